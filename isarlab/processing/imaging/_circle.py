"""The near-field path for an antenna on a circle about the centre: spherical waves become plane waves.

By Graf's addition theorem and Debye's form of the Hankel function, for a pixel at radius r < R and bearing psi,

    sqrt(R / d) exp(j k (d - R)) = sum over n of M_n j^n J_n(k r) exp(j n (theta - psi)),
    M_n = exp(j k R (sqrt(1 - s^2) - 1 + s asin s)) / (1 - s^2)^(1/4),    s = n / (k R),

and a plane wave is the same series with M_n = 1. So the adjoint takes four steps:

1. weight each sweep's range profile by sqrt(d / R), keeping only the ranges that the grid spans;
2. sum over pulses into angular harmonics (an FFT; or a NUFFT, so that the angles may be uneven or repeated);
3. multiply by M_n and transform back to evenly spaced plane waves;
4. sum those on the grid, as in the far field.

J_n(k r) dies out past n = k r, so M_n is tapered away there. Step 3 is then a filter that reaches only about
asin(r / R) in angle, and a sector needs to be padded by no more than that.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.fft
from scipy.special import erfc

from isarlab.core import Complex, Geometry, Grid, Real, phasor, row_blocks
from isarlab.processing.imaging._band_resampler import BandResampler, wavenumber_axis
from isarlab.processing.imaging._harmonics import harmonics_of, whole_steps_rad
from isarlab.processing.imaging._path import PHASE_TOLERANCE_RAD
from isarlab.processing.imaging._plane_waves import PlaneWaves
from isarlab.processing.imaging._resampled import Resampled

_LARGEST_SINE = 0.9
_LARGEST_MODEL_ERROR = 3e-4
# The taper is erfc over this many of its own scale lengths. Its tail in angle is a Gaussian, which is down by
# 90 dB at _TAPER_TAIL divided by the taper's width in harmonics.
_TAPER_SCALES = 6.0
_TAPER_TAIL = 39.0


@dataclass(frozen=True)
class CircleLayout:
    """The sizes of the four steps, cheap to work out before anything is planned."""

    radius_m: float
    reach_m: float
    range_bounds_m: tuple[float, float]
    aspect_rad: Real
    period_rad: float
    taper_width: float
    shape: tuple[int, int]
    """(wavenumber, angle) of the plane waves."""

    @classmethod
    def fit(
        cls, geometry: Geometry, wavenumbers: Real, grid: Grid, tolerance: float = _LARGEST_MODEL_ERROR
    ) -> Self | None:
        """The layout, or None unless the series above is right for this geometry and grid."""
        radius_m = _circle_radius_m(geometry, float(wavenumbers.max()))
        reach_m = float(np.hypot(abs(grid.x_m).max(), abs(grid.y_m).max()))
        if radius_m is None or reach_m >= _LARGEST_SINE * radius_m:
            return None
        near_m, far_m = geometry.range_bounds_m(grid.x_m, grid.y_m)
        bounds_m = float(near_m.min()), float(far_m.max())
        lowest, step, count = wavenumber_axis(wavenumbers, bounds_m[1] - bounds_m[0])
        if _model_error(lowest, radius_m, reach_m) > tolerance:
            return None

        aspect_rad = geometry.aspect_rad()
        sector_rad = float(np.ptp(aspect_rad))
        fewest, most = (float(_highest_harmonic(k * reach_m)) for k in (lowest, lowest + step * count))
        # A wider taper needs less padding but finer angles; this width balances the two.
        width = float(np.sqrt(2 * _TAPER_TAIL * most / (sector_rad + 2 * reach_m / radius_m + 1e-9)))
        width = min(width, _LARGEST_SINE * lowest * radius_m - fewest)
        if width < 1:
            return None
        padding_rad = np.arcsin((fewest + width) / (lowest * radius_m)) + _TAPER_TAIL / width
        period_rad = float(min(sector_rad + 2 * padding_rad, 2 * np.pi))
        period_rad = whole_steps_rad(period_rad, aspect_rad)
        if period_rad == 2 * np.pi:
            width = 1.0
        angles = scipy.fft.next_fast_len(int((most + width) * period_rad / np.pi) + 2)
        return cls(radius_m, reach_m, bounds_m, aspect_rad, period_rad, width, (count, angles))


class CircleOfWaves:
    """Steps 2 to 4, between sweeps (even wavenumber, pulse) and the grid. If `alone`, it starts no threads."""

    def __init__(self, layout: CircleLayout, wavenumbers: Real, grid: Grid, alone: bool = False) -> None:
        count, angles = layout.shape
        first_rad = layout.aspect_rad.min()
        turns = (layout.aspect_rad - first_rad) / layout.period_rad
        self._harmonics = harmonics_of(turns, angles, count, alone)
        self._filter = _spherical_to_plane(layout, wavenumbers)
        # The period is centred on the sector, so the last of these angles lie before the first pulse.
        before_rad = (layout.period_rad - np.ptp(layout.aspect_rad)) / 2
        angle_rad = (
            first_rad + (layout.period_rad * np.arange(angles) / angles + before_rad) % layout.period_rad - before_rad
        )
        sine, cosine = np.sin(angle_rad), np.cos(angle_rad)
        self._plane_waves = PlaneWaves(
            layout.shape,
            lambda rows: (np.outer(wavenumbers[rows], sine), np.outer(wavenumbers[rows], cosine), 0.0),
            grid,
            alone,
        )

    def adjoint(self, sweeps: Complex) -> Complex:
        harmonics = self._harmonics.to_modes(sweeps)
        harmonics *= self._filter
        return self._plane_waves.adjoint(scipy.fft.fft(harmonics, norm="forward", overwrite_x=True))

    def forward(self, values: Complex) -> Complex:
        harmonics = scipy.fft.ifft(self._plane_waves.forward(values), overwrite_x=True)
        harmonics *= self._filter.conj()
        return self._harmonics.to_points(harmonics)


def plan_circle(
    layout: CircleLayout, offset_m: Real, wavenumbers: Real, grid: Grid, spreading: bool
) -> Resampled | None:
    """The planned path, or None if the grid comes so near the antenna that the range weight cannot be fitted."""
    band = BandResampler(
        wavenumbers, *layout.range_bounds_m, gain=lambda u: (1 + u / layout.radius_m) ** (0.5 - 2 * spreading)
    )
    if band.error > _LARGEST_MODEL_ERROR:
        return None
    return Resampled("near-field circle", CircleOfWaves(layout, band.wavenumbers, grid), band, offset_m, wavenumbers)


def _circle_radius_m(geometry: Geometry, highest_wavenumber: float) -> float | None:
    if geometry.far_field or len(geometry.antennas_m) != 1:
        return None
    x_m, y_m, z_m = geometry.antennas_m[0].T
    radii_m = np.hypot(x_m, y_m)
    radius_m = float(radii_m.mean())
    off_circle_m = np.hypot(radii_m - radius_m, z_m).max()
    return radius_m if highest_wavenumber * off_circle_m <= PHASE_TOLERANCE_RAD else None


def _model_error(wavenumber: float, radius_m: float, reach_m: float) -> float:
    """The first terms that the two asymptotic forms drop, less the part that they share."""
    sine = reach_m / radius_m
    cosine = np.sqrt(1 - sine**2)
    of_distance = (1 / (1 - sine) - 1) / 8
    of_harmonic = (3 / cosine + 5 * sine**2 / cosine**3 - 3) / 24
    return float((of_distance + of_harmonic) / (wavenumber * radius_m))


def _highest_harmonic(kr: Real | float) -> Real:
    """Past this order, J_n(k r) is below 1e-5."""
    return kr + 4 * np.cbrt(kr) + 4


def _spherical_to_plane(layout: CircleLayout, wavenumbers: Real) -> Complex:
    """(wavenumber, harmonic): M_n, tapered, in the FFT's order."""
    angles = layout.shape[1]
    index = np.arange(angles)
    order = 2 * np.pi / layout.period_rad * np.arange(angles // 2 + 1)
    result = np.empty(layout.shape, np.complex64)
    for rows in row_blocks(*layout.shape):
        k = wavenumbers[rows, None]
        sine = np.minimum(order / (k * layout.radius_m), _LARGEST_SINE)
        cosine = np.sqrt(1 - sine**2)
        phase = k * layout.radius_m * (sine * np.arcsin(sine) - sine**2 / (1 + cosine))
        into_taper = (order - _highest_harmonic(k * layout.reach_m)) / layout.taper_width
        gain = erfc(_TAPER_SCALES * (into_taper - 0.5)) / (2 * np.sqrt(cosine))
        # Far down the taper the gain would be denormal in single precision, which is slow.
        gain[into_taper > 1.2] = 0
        result[rows] = (phasor(phase) * gain.astype(np.float32))[:, np.minimum(index, angles - index)]
    return result
