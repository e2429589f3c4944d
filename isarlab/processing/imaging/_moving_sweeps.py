"""Projection for a target that moves during each sweep.

Within one sweep, a pixel's phase is a smooth function of time, so it can be interpolated from a few instants. Each
sweep therefore becomes a few still pulses, at Chebyshev instants, whose samples carry the Lagrange weights. Any path
can take those. The centre's own motion, which may be many wavelengths, is put back exactly.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln

from isarlab.core import (
    Capture,
    Complex,
    Geometry,
    Grid,
    InputError,
    Progress,
    Real,
    geometry_of,
    phasor,
    row_blocks,
    wavenumber,
)
from isarlab.processing._trajectory import trajectory
from isarlab.processing.imaging._gain_in_space import interpolation
from isarlab.processing.imaging._path import PHASE_TOLERANCE_RAD, ProjectionPath

_MOST_INSTANTS = 64


class MovingSweeps:
    def __init__(self, capture: Capture, grid: Grid, plan_still: Callable[[Geometry], ProjectionPath]) -> None:
        start = geometry_of(capture)
        wavenumbers = wavenumber(capture.frequency_hz)
        delays_s = (capture.dwell_s or 0.0) * np.arange(wavenumbers.size)
        antennas_after = trajectory(capture)

        count = _instants_needed(start, antennas_after(delays_s[-1:])[:, :, 0], grid, float(wavenumbers.max()))
        instants_s = delays_s[-1] * (1 + np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2
        self._weights = interpolation(instants_s, delays_s).T.astype(np.float32)
        antennas_m = antennas_after(instants_s).reshape(len(start.antennas_m), -1, 3)
        self._still = plan_still(Geometry(antennas_m, np.zeros(antennas_m.shape[1]), start.far_field))
        self.name = self._still.name

        self._to_centre = np.ones((start.offset_m.size, wavenumbers.size), np.complex64)
        if capture.reference_range_m is not None:
            reference_m = np.broadcast_to(capture.reference_range_m, capture.valid.shape)[capture.valid, None]
            for steps in row_blocks(wavenumbers.size, len(reference_m)):
                centre_m = np.linalg.norm(antennas_after(delays_s[steps]), axis=-1).mean(axis=0)
                self._to_centre[:, steps] = phasor((centre_m - reference_m) * wavenumbers[steps])

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        still = (samples * self._to_centre)[:, None] * self._weights
        return self._still.adjoint(still.reshape(-1, samples.shape[1]), progress)

    def forward(self, values: Complex) -> Complex:
        still = self._still.forward(values).reshape(-1, *self._weights.shape)
        return (still * self._weights).sum(axis=1) * self._to_centre.conj()


def _instants_needed(start: Geometry, end_m: Real, grid: Grid, highest_wavenumber: float) -> int:
    """From the bound on Chebyshev interpolation of exp(j b t) over |t| <= 1, which is 2 (b / 2)^n / n!."""

    def ranges_m(antennas_m: Real) -> Real:
        x_m, y_m = (np.linspace(axis[0], axis[-1], 5) for axis in (grid.x_m, grid.y_m))
        probes_m = np.stack(np.meshgrid(x_m, y_m, [0.0] if grid.z_m is None else grid.z_m[[0, -1]]), axis=-1).reshape(
            -1, 1, 1, 3
        )
        if start.far_field:
            return -(antennas_m * probes_m).sum(axis=-1)
        return np.linalg.norm(antennas_m - probes_m, axis=-1) - np.linalg.norm(antennas_m, axis=-1)

    swing_rad = highest_wavenumber * abs(ranges_m(end_m) - ranges_m(start.antennas_m)).max() / 2
    counts = np.arange(2, _MOST_INSTANTS + 1)
    enough = counts * np.log(swing_rad / 2 + 1e-12) - gammaln(counts + 1) < np.log(PHASE_TOLERANCE_RAD / 2)
    if not enough.any():
        raise InputError(
            f"the grid's edge moves {swing_rad / np.pi:.0f} cycles of phase during one sweep; "
            "check dwell_s and time_s, or make the extent smaller"
        )
    # One more, for the curvature of the motion.
    return int(counts[enough][0]) + 1
