"""Sums of plane waves on an even grid, by one type-1 NUFFT. On its own, this is the far-field path."""

from collections.abc import Callable

import numpy as np

from isarlab.core import Complex, Geometry, Grid, Progress, Real, phasor, row_blocks
from isarlab.processing.imaging._nufft import Nufft2d, real_type, wrapped
from isarlab.processing.imaging._path import even_step

Waves = Callable[[slice], tuple[Real, Real, Real | float]]
"""Gives kx, ky and the phase at the origin, for some rows of a table of waves."""


class PlaneWaves:
    """adjoint(c)[y, x] = sum of c exp(j (kx x + ky y + phase)) over a table of waves."""

    name = "far-field"

    def __init__(self, shape: tuple[int, int], waves: Waves, grid: Grid) -> None:
        x_step, y_step = even_step(grid.x_m), even_step(grid.y_m)
        x_middle = grid.x_m[0] + x_step * (grid.x_m.size // 2)
        y_middle = grid.y_m[0] + y_step * (grid.y_m.size // 2)
        along_y, along_x = np.empty((2, *shape), real_type(grid.shape))
        self._to_middle = np.empty(shape, np.complex64)
        for rows in row_blocks(*shape):
            kx, ky, phase = waves(rows)
            along_x[rows], along_y[rows] = wrapped(kx * x_step), wrapped(ky * y_step)
            self._to_middle[rows] = phasor(kx * x_middle + ky * y_middle + phase)
        self._nufft = Nufft2d(grid.shape, (along_y.ravel(), along_x.ravel()))

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        return self._nufft.to_modes(np.multiply(samples, self._to_middle, dtype=np.complex64).ravel())

    def forward(self, values: Complex) -> Complex:
        samples = self._nufft.to_points(values).reshape(self._to_middle.shape)
        samples *= self._to_middle.conj()
        return samples


def plan_far_field(geometry: Geometry, wavenumbers: Real, grid: Grid) -> PlaneWaves:
    look = geometry.look()

    def waves(pulses: slice) -> tuple[Real, Real, Real]:
        return (
            np.outer(look[pulses, 0], wavenumbers),
            np.outer(look[pulses, 1], wavenumbers),
            np.outer(geometry.offset_m[pulses], wavenumbers),
        )

    return PlaneWaves((len(look), wavenumbers.size), waves, grid)
