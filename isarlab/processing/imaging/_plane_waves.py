"""Sums of plane waves on an even grid, by one type-1 NUFFT. On its own, this is the far-field path."""

from collections.abc import Callable

import numpy as np

from isarlab.core import Complex, Geometry, Grid, Progress, Real, phasor, row_blocks
from isarlab.processing.imaging._band_resampler import BandResampler, wavenumber_axis
from isarlab.processing.imaging._nufft import NufftNd, real_type, wrapped
from isarlab.processing.imaging._path import ProjectionPath, even_step
from isarlab.processing.imaging._resampled import Resampled

Waves = Callable[[slice], tuple[Real | float, ...]]
"""Gives kx, ky, for a volume kz, and the phase at the origin, for some rows of a table of waves."""
# A grid that fills a small part of the unambiguous range needs fewer wavenumbers than were swept.
_WORTH_RESAMPLING = 0.5


class PlaneWaves:
    """adjoint(c)[y, x] = sum of c exp(j (kx x + ky y + phase)) over a table of waves; and likewise in a volume."""

    name = "far-field"

    def __init__(self, shape: tuple[int, int], waves: Waves, grid: Grid, alone: bool = False) -> None:
        steps_m = [even_step(axis) for axis in grid.axes_m]
        middles_m = [axis[0] + step * (axis.size // 2) for axis, step in zip(grid.axes_m, steps_m, strict=True)]
        points = np.empty((len(steps_m), *shape), real_type(grid.shape))
        self._to_middle = np.empty(shape, np.complex64)
        for rows in row_blocks(*shape):
            *along, phase = waves(rows)
            for axis, k in enumerate(along[::-1]):
                points[axis, rows], phase = wrapped(np.asarray(k * steps_m[axis])), phase + k * middles_m[axis]
            self._to_middle[rows] = phasor(np.asarray(phase))
        self._nufft = NufftNd(grid.shape, tuple(axis.ravel() for axis in points), alone)

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        return self._nufft.to_modes(np.multiply(samples, self._to_middle, dtype=np.complex64).ravel())

    def forward(self, values: Complex) -> Complex:
        samples = self._nufft.to_points(values).reshape(self._to_middle.shape)
        samples *= self._to_middle.conj()
        return samples


def plan_far_field(geometry: Geometry, wavenumbers: Real, grid: Grid) -> ProjectionPath:
    look = -geometry.sight()[:, : len(grid.shape)]
    near_m, far_m = geometry.range_bounds_m(grid.x_m, grid.y_m, grid.z_m)
    bounds_m = float(near_m.min()), float(far_m.max())
    if wavenumber_axis(wavenumbers, bounds_m[1] - bounds_m[0])[2] < _WORTH_RESAMPLING * wavenumbers.size:
        band = BandResampler(wavenumbers, *bounds_m, gain=np.ones_like)
        few = PlaneWaves(
            (band.wavenumbers.size, len(look)),
            lambda rows: (*(np.outer(band.wavenumbers[rows], part) for part in look.T), 0.0),
            grid,
        )
        return Resampled(few.name, few, band, geometry.offset_m, wavenumbers)

    def waves(pulses: slice) -> tuple[Real, ...]:
        return tuple(np.outer(part[pulses], wavenumbers) for part in (*look.T, geometry.offset_m))

    return PlaneWaves((len(look), wavenumbers.size), waves, grid)
