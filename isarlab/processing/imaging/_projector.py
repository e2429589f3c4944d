"""Back-projection and its adjoint, planned once along the fastest path that is right for the geometry."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import (
    Capture,
    Complex,
    Geometry,
    Grid,
    InputError,
    Progress,
    Real,
    geometry_of,
    numeric,
    part_of,
    require_memory,
    wavenumber,
)
from isarlab.processing.imaging._circle import CircleLayout, plan_circle
from isarlab.processing.imaging._path import ProjectionPath, is_even
from isarlab.processing.imaging._plane_waves import plan_far_field
from isarlab.processing.imaging._resampled import Reduced, reduced

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

_BYTES_PER_PIXEL = 64
# A plane wave of the circle path costs about as much as this many pixel-pulses of the any-position kernel.
_WAVE_COST = 100
# Up to here the circle path is done before the kernel's compiler has loaded.
_FEW_WAVES = 1 << 21


class Projector:
    """The conjugate sum between a capture's samples and a grid, and its adjoint.

    adjoint(s)[y, x] = sum over valid pulses p and frequencies f of s[p, f] exp(+j 4 pi f (d - reference_range) / c),

    where d is half the two-way path to the pixel. There is no window and no scaling. Only the capture's axes and
    geometry are used, so one projector serves any samples taken the same way. Results are complex64, and within
    -60 dB of that sum in double precision; or -40 dB on the paths for planar and cylindrical scans. On a grid with
    `z_m`, the pixels are voxels (z, y, x).
    """

    def __init__(self, capture: Capture, grid: Grid) -> None:
        require_grid_memory(grid.shape)
        self._sample_shape = capture.samples.shape[1:]
        self._grid_shape = grid.shape
        self._valid = slice(None) if capture.valid.all() else capture.valid
        wavenumbers = wavenumber(capture.frequency_hz)
        self._path: ProjectionPath
        if capture.dwell_s and wavenumbers.size > 1:
            from isarlab.processing.imaging._moving_sweeps import MovingSweeps

            self._path = MovingSweeps(capture, grid, lambda still: plan_path(still, wavenumbers, grid))
        else:
            self._path = plan_path(geometry_of(capture), wavenumbers, grid)

    @property
    def path(self) -> str:
        """Which was chosen: 'far-field', 'near-field circle', 'factorised' or 'any-position'; or for voxels also
        'planar scan' or 'cylindrical scan'.
        """
        return self._path.name

    def adjoint(self, samples: ArrayLike, *, progress: Progress | None = None) -> Complex:
        """(..., pulse, frequency) to (..., y, x). On the slow path, `progress(done, total)` is called as it goes."""
        stack = _checked("samples", samples, self._sample_shape, "pulse, frequency")
        count = int(np.prod(stack.shape[:-2]))

        def project(index: int, one: Complex) -> Complex:
            return self._path.adjoint(np.asarray(one[self._valid], np.complex64), part_of(progress, index, count))

        return _each(stack, 2, self._grid_shape, project)

    def forward(self, values: ArrayLike) -> Complex:
        """(..., y, x) to (..., pulse, frequency): the echoes of a point at each pixel. Invalid pulses are zero."""

        def project(_: int, one: Complex) -> Complex:
            echoes = self._path.forward(np.asarray(one, np.complex64))
            if echoes.shape == self._sample_shape:
                return echoes
            samples = np.zeros(self._sample_shape, np.complex64)
            samples[self._valid] = echoes
            return samples

        axes = len(self._grid_shape)
        return _each(
            _checked("values", values, self._grid_shape, ", ".join("zyx"[-axes:])), axes, self._sample_shape, project
        )

    def _reduced(self, samples: Complex) -> Reduced:
        """The least-squares problem for one channel's valid pulses."""
        return reduced(self._path, samples)

    def as_linear_operator(self) -> "LinearOperator":
        """For SciPy's and PyLops's solvers: `forward` from flattened pixels to flattened samples, with its adjoint."""
        from scipy.sparse.linalg import LinearOperator

        return LinearOperator(
            (math.prod(self._sample_shape), math.prod(self._grid_shape)),
            matvec=lambda values: self.forward(values.reshape(self._grid_shape)).ravel(),
            rmatvec=lambda samples: self.adjoint(samples.reshape(self._sample_shape)).ravel(),
            dtype=np.complex64,
        )


def require_grid_memory(shape: tuple[float, ...], channels: int = 1) -> None:
    word = "pixels" if len(shape) == 2 else "voxels"
    require_memory(
        _BYTES_PER_PIXEL * channels * math.prod(shape),
        f"a grid of {' x '.join(f'{count:.6g}' for count in shape[::-1])} {word}",
        f"make the {word} larger or the extent smaller",
    )


def plan_path(geometry: Geometry, wavenumbers: Real, grid: Grid, spreading: bool = False) -> ProjectionPath:
    """With `spreading`, echoes fall as the square of the distance, relative to the centre's."""
    if grid.z_m is not None:
        from isarlab.processing.imaging._volume_paths import plan_volume_path  # Numba is slow to import.

        return plan_volume_path(geometry, wavenumbers, grid, spreading)
    if all(is_even(axis_m, float(wavenumbers.max())) for axis_m in (grid.x_m, grid.y_m)):
        if geometry.far_field:
            return plan_far_field(geometry, wavenumbers, grid)
        layout = CircleLayout.fit(geometry, wavenumbers, grid)
        worthwhile = max(_FEW_WAVES, geometry.offset_m.size * grid.x_m.size * grid.y_m.size / _WAVE_COST)
        if layout and layout.shape[0] * layout.shape[1] <= worthwhile:
            circle = plan_circle(layout, geometry.offset_m, wavenumbers, grid, spreading)
            if circle:
                return circle
    from isarlab.processing.imaging._any_position import AnyPosition, cost_ns  # Numba is slow to import.
    from isarlab.processing.imaging._factorised import plan_factorised

    factorised = plan_factorised(geometry, wavenumbers, grid, spreading, cost_ns(geometry, wavenumbers, grid))
    return factorised or AnyPosition(geometry, wavenumbers, grid, spreading)


def _checked(name: str, value: ArrayLike, shape: tuple[int, ...], axes: str) -> Complex:
    array = numeric(name, value)
    if array.shape[-len(shape) :] != shape:
        raise InputError(f"{name} has shape {array.shape}, but this projector was planned for ({axes}) = {shape}")
    return array


def _each(stack: Complex, axes: int, shape: tuple[int, ...], project: Callable[[int, Complex], Complex]) -> Complex:
    """Projects the last `axes` of a stack; a lone one is spared the copy."""
    leading = stack.shape[:-axes]
    if np.prod(leading) == 1:
        return project(0, stack.reshape(stack.shape[-axes:])).reshape(*leading, *shape)
    result = np.empty((*leading, *shape), np.complex64)
    for count, index in enumerate(np.ndindex(leading)):
        result[index] = project(count, stack[index])
    return result
