"""Finds where the target is in three dimensions, from a coarse volume of everywhere that it could be."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_erosion

from isarlab.core import Capture, Grid, Mask, Real, geometry_of, wavenumber
from isarlab.processing.imaging import SURVEY_WINDOW, backproject, detection_threshold, middle_part
from isarlab.processing.volumes._zones import Zone

_MOST_CELLS, _VOXELS_PER_CELL = 72, 1.3
_MOST_PATCHES = 8
# Smeared aliases and sidelobes lie higher in a volume than in a plane. The target is what stands above the first of
# these floors that leaves the edge of the zone dark.
_FLOORS_DB = (-35, -30, -25, -20)
# One frequency leaves each point a cone of blur, before and behind it.
_FLOORS_OF_ONE_FREQUENCY_DB = (-15, -12, -9)
# In steps of one ratio, as the depth of focus grows with the depth; and a share of the best plane's contrast.
_DEPTHS, _LEAST_CONTRAST = 40, 0.01
_MARGIN_VOXELS, _MARGIN_SHARE = 2, 0.05


@dataclass(frozen=True)
class Found:
    """The box (3, 2) about the target; what the viewer should know; and whether its echoes overflow the zone."""

    box_m: Real
    remark: str = ""
    overflows: bool = False


def find_in_space(capture: Capture, zone: Zone) -> Found:
    if zone.focused_axis is not None:
        return _depths_in_focus(capture, zone.box_m, zone.focused_axis)
    sizes_m = np.ptp(zone.box_m, axis=1)
    patches = _patches(capture, sizes_m)
    cells_m = np.min([finest_cells_m(patch, zone.box_m.mean(axis=1)) for patch in patches], axis=0)
    counts = np.clip(_VOXELS_PER_CELL * sizes_m / cells_m, 12, 1.5 * _VOXELS_PER_CELL * _MOST_CELLS).astype(int) + 1
    grid = Grid(*(np.linspace(low_m, high_m, count) for (low_m, high_m), count in zip(zone.box_m, counts, strict=True)))
    power = np.max(
        [np.square(abs(backproject(patch, grid, SURVEY_WINDOW)[0])).sum(axis=0) for patch in patches], axis=0
    )
    inside = np.broadcast_to(zone.holds(grid.x_m, grid.y_m[:, None], grid.axes_m[0][:, None, None]), grid.shape)
    edge = inside & ~binary_erosion(inside)
    for floor_db in _FLOORS_DB + _FLOORS_OF_ONE_FREQUENCY_DB * (capture.frequency_hz.size == 1):
        lit = inside & (power > detection_threshold(power[inside], 10 ** (floor_db / 10)))
        if not lit.any():
            return Found(zone.box_m, "no echo stands out, so all that was searched is shown")
        if not (lit & edge).any():
            return Found(_box_m(lit, grid), f"echoes under {floor_db} dB may reach past the frame" * (floor_db > -30))
    # The box also ends where the range profiles do, or near the antennas, and an echo there is no alias.
    steps_m = sizes_m / (counts - 1)
    z_m, y_m, x_m = (axis[at] for axis, at in zip(grid.axes_m, np.nonzero(lit & edge), strict=True))
    beyond = (
        zone.holds(*(np.array([x_m, y_m, z_m]) + step_m[:, None]))
        for step_m in np.r_[np.diag(steps_m), -np.diag(steps_m)]
    )
    overflows = not zone.is_finely_stepped and not all(one.all() for one in beyond)
    return Found(_box_m(lit, grid), "echoes reach the edge of the space searched, so the scene may be cut", overflows)


def _depths_in_focus(capture: Capture, box_m: Real, axis: int) -> Found:
    """Clutter grows with depth, so an echo is judged against the rest of its own plane."""
    cells_m = finest_cells_m(capture, box_m @ [0.75, 0.25])
    counts = np.clip(np.ptp(box_m, axis=1) / cells_m, 12, 2 * _MOST_CELLS).astype(int) + 1
    axes_m = [np.linspace(low_m, high_m, count) for (low_m, high_m), count in zip(box_m, counts, strict=True)]
    near_m, far_m = sorted(box_m[axis], key=abs)
    axes_m[axis] = np.sort(np.geomspace(near_m, far_m, _DEPTHS))
    power = np.square(abs(backproject(capture, Grid(*axes_m), "none")[0])).sum(axis=0)
    planes = np.moveaxis(power.T, axis, 0).reshape(_DEPTHS, -1)
    contrast = planes / (np.median(planes, axis=1, keepdims=True) + 1e-30)
    lit = np.flatnonzero(contrast.max(axis=1) > detection_threshold(contrast, _LEAST_CONTRAST))
    if lit.size == 0:
        return Found(box_m, "no echo stands out, so all that was searched is shown")
    box_m = box_m.copy()
    box_m[axis] = axes_m[axis][np.clip([lit[0] - _MARGIN_VOXELS, lit[-1] + _MARGIN_VOXELS], 0, _DEPTHS - 1)]
    return Found(box_m, "one frequency has no range, so the depths at which echoes come to a focus are shown")


def finest_cells_m(capture: Capture, place_m: Real) -> Real:
    """(3): the finest detail along x, y and z, from the spread of the spatial frequencies at that place."""
    geometry, k = geometry_of(capture), wavenumber(capture.frequency_hz)
    sight = (geometry if geometry.far_field else replace(geometry, focus_m=place_m)).sight()
    return 2 * np.pi / np.maximum(np.ptp(np.concatenate([k.min() * sight, k.max() * sight]), axis=0), 1e-9)


def _patches(capture: Capture, sizes_m: Real) -> list[Capture]:
    """The capture; or, if it resolves the box into too many cells, some parts of its aperture that do not."""
    geometry, k = geometry_of(capture), wavenumber(capture.frequency_hz)
    if (sizes_m <= 1.5 * _MOST_CELLS * finest_cells_m(capture, geometry.focus_m)).all():
        return [capture]
    widest = 2 * np.pi * _MOST_CELLS / sizes_m.max()
    narrowed = middle_part(capture, 1.0, min(1.0, widest / max(float(np.ptp(k)), 1e-9)))
    sight = geometry.sight()
    # The first is in the middle of the aperture, and each next as far as can be from those before it.
    away, patches = np.linalg.norm(sight - sight.mean(axis=0), axis=1), list[Capture]()
    middle, away = int(away.argmin()), np.full(len(sight), np.inf)
    while len(patches) < _MOST_PATCHES and away[middle] > widest / k.mean():
        apart = abs(sight - sight[middle]).max(axis=1)
        valid = capture.valid.copy()
        valid[capture.valid] = apart <= max(widest / k.mean() / 2, np.sort(apart)[: min(64, apart.size)][-1])
        patches.append(replace(narrowed, valid=valid))
        away = np.minimum(away, apart)
        middle = int(away.argmax())
    return patches


def _box_m(lit: Mask, grid: Grid) -> Real:
    places = np.argwhere(lit)
    margins = (_MARGIN_VOXELS + _MARGIN_SHARE * np.ptp(places, axis=0)).astype(int)
    ends = np.clip([places.min(axis=0) - margins, places.max(axis=0) + margins], 0, np.array(grid.shape) - 1)
    return np.array([axis[its] for axis, its in zip(grid.axes_m, ends.T, strict=True)])[::-1]
