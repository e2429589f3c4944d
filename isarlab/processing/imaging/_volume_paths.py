"""Chooses the path for a volume."""

from collections.abc import Iterator

import numpy as np

from isarlab.core import Complex, Geometry, Grid, Progress, Real, part_of
from isarlab.processing.imaging._any_position import AnyPosition
from isarlab.processing.imaging._cylindrical_scan import CylinderLayout, CylindricalScan
from isarlab.processing.imaging._path import ProjectionPath, is_even
from isarlab.processing.imaging._planar_scan import PlanarLayout, PlanarScan, Plane
from isarlab.processing.imaging._plane_waves import plan_far_field

# In voxel-pulses. A scan's path is taken up to this cost, even where the kernel would be quicker.
_CHEAP = 1e8
# A slab's farthest depth over its nearest. The spectrum is as wide as the nearest needs, and as fine as the farthest.
_DEEPEST_SLAB = 2.0
_LARGEST_FIT_ERROR = 1e-3


def plan_volume_path(geometry: Geometry, wavenumbers: Real, grid: Grid, spreading: bool) -> ProjectionPath:
    assert grid.z_m is not None
    highest = float(wavenumbers.max())
    if geometry.far_field and all(is_even(axis_m, highest) for axis_m in grid.axes_m):
        return plan_far_field(geometry, wavenumbers, grid)
    if not spreading and (plane := Plane.fit(geometry, highest)):
        slabs = list(_slabs(plane, geometry, wavenumbers, grid))
        return slabs[0][1] if len(slabs) == 1 else _Slabs(slabs, plane.normal, grid)
    layout = CylinderLayout.fit(geometry, wavenumbers, grid)
    if layout and layout.cost(wavenumbers, grid) < _kernel_cost(geometry, grid):
        path = CylindricalScan(layout, geometry, wavenumbers, grid, spreading)
        if path.error < _LARGEST_FIT_ERROR:
            return path
    return AnyPosition(geometry, wavenumbers, grid, spreading)


def _slabs(plane: Plane, geometry: Geometry, wavenumbers: Real, grid: Grid) -> Iterator[tuple[slice, ProjectionPath]]:
    axes_m = list(grid.axes_m)
    beyond_m = axes_m[plane.normal] - plane.at_m
    depths_m, clear = abs(beyond_m), plane.is_clear(axes_m, float(wavenumbers.min()))
    least_m = depths_m[clear].min() if clear.any() else depths_m.max() + 1
    # Slabs of one ratio of depths, numbered from the plane outwards; 0 is too near for the spectrum.
    ratios = np.log(np.maximum(depths_m, least_m) / least_m) / np.log(_DEEPEST_SLAB)
    numbers = np.floor(ratios * np.ceil(ratios.max()) / (ratios.max() + 1e-9)) + 1
    numbers *= np.sign(beyond_m) * clear
    starts = [0, *(np.flatnonzero(np.diff(numbers)) + 1), numbers.size]
    for run in map(slice, starts, starts[1:]):
        axes_m[plane.normal] = grid.axes_m[plane.normal][run]
        part = Grid(*axes_m[::-1])
        layout = PlanarLayout(plane, wavenumbers, axes_m) if numbers[run.start] else None
        if layout and layout.cost < _kernel_cost(geometry, part):
            yield run, PlanarScan(layout, geometry)
        else:
            yield run, AnyPosition(geometry, wavenumbers, part, spreading=False)


def _kernel_cost(geometry: Geometry, grid: Grid) -> float:
    return max(_CHEAP, geometry.offset_m.size * float(np.prod(grid.shape, dtype=float)))


class _Slabs:
    """A path for each run of one of the volume's axes."""

    def __init__(self, slabs: list[tuple[slice, ProjectionPath]], axis: int, grid: Grid) -> None:
        self._slabs = [((*[slice(None)] * axis, run), path) for run, path in slabs]
        self._shape = grid.shape
        self.name = " and ".join(sorted({path.name for _, path in slabs}, reverse=True))

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        values = np.empty(self._shape, np.complex64)
        for index, (place, path) in enumerate(self._slabs):
            values[place] = path.adjoint(samples, part_of(progress, index, len(self._slabs)))
        return values

    def forward(self, values: Complex) -> Complex:
        return np.sum([path.forward(values[place]) for place, path in self._slabs], axis=0)
