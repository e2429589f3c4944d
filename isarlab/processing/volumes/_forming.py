"""From a capture to its voxels."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from isarlab.core import (
    Capture,
    Complex,
    Grid,
    InputError,
    Progress,
    Real,
    geometry_of,
    has_geometry,
    has_pattern,
    resolution_of,
    spot_cells_m,
    warn,
)
from isarlab.processing._aperture_weights import WIDE_SPREAD, pulse_weights
from isarlab.processing._windows import DEFAULT_WINDOW
from isarlab.processing.imaging import backproject, lay_grid, mean_gain_in_space, require_grid_memory, round_down
from isarlab.processing.volumes._survey import find_in_space
from isarlab.processing.volumes._zones import Zone, zone_of

# Voxels to a cell: as many as keep a point's peak within 0.1 dB, and as few as do not miss it.
_FINEST, _COARSEST = 6.0, 1.5
# What a default volume is made finer up to: voxels, and voxels times pulses, which is a few seconds on the kernel.
_USUAL_VOXELS, _USUAL_WORK = 4e6, 4e9
_MOST_VOXELS = 256**3


def require_height(capture: Capture) -> None:
    if not has_geometry(capture):
        raise InputError("a volume needs the antenna's angles or positions, and this capture has neither")
    resolution = resolution_of(capture)
    if resolution.aperture_deg is None:
        raise InputError("every valid pulse has the same aspect, so there is no cross-range; a volume needs two axes")
    if resolution.height_m is None:
        raise InputError(
            "this aperture is a single cut, with no height in it, so it makes no volume; scan in elevation or height "
            "too, or use 'isarlab image'"
        )


def check_box(extent_m: Sequence[float] | None, voxel_m: float | None) -> None:
    if voxel_m is not None and not 0 < voxel_m < math.inf:
        raise InputError(f"the voxel size must be above zero, not {voxel_m}")
    if extent_m is not None and not (
        len(extent_m) == 6 and np.isfinite(extent_m).all() and np.less(extent_m[::2], extent_m[1::2]).all()
    ):
        raise InputError(f"the box must be X0 X1 Y0 Y1 Z0 Z1, each pair in ascending order, not {extent_m}")


def voxels_of(
    capture: Capture,
    grid: Grid | None,
    extent_m: Sequence[float] | None,
    voxel_m: float | None,
    window: str,
    progress: Progress | None,
) -> tuple[Complex, Grid, dict[str, Any]]:
    """(channel, z, y, x), their grid, and what was chosen."""
    framed, remarks, zone = grid is None and extent_m is None, list[str](), zone_of(capture)
    window = _usual_window(capture) if window == "auto" else window
    if framed:
        box_m, remarks = target_box_m(capture, zone)
    else:
        box_m = (
            np.array(extent_m).reshape(3, 2)
            if grid is None
            else np.array([axis[[0, -1]] for axis in grid.axes_m[::-1]])
        )
    cells_m = _cells_m(capture, box_m)
    if grid is None:
        sizes_m = [voxel_m] * 3 if voxel_m else _default_voxels_m(capture, box_m, cells_m)
        grid = lay_grid(box_m.ravel().tolist(), sizes_m, len(capture.channels), aligned=framed)
        if (worst := max(np.divide(sizes_m, cells_m))) > 1.05:
            warn(f"the voxels are {worst:.2g} resolution cells wide, so a point between them reads low or is missed")
    require_grid_memory(grid.shape, len(capture.channels))
    if not framed and (zone.too_narrow or not zone.holds(*np.meshgrid(*box_m)).all()):
        _warn_of_coarse_steps(zone, "the target" if zone.too_narrow else "this extent")

    values, path = backproject(capture, grid, window, progress)
    if not geometry_of(capture).far_field and (capture.scale == "sqrt(m2)" or has_pattern(capture)):
        values /= mean_gain_in_space(capture, grid, pulse_weights(capture, window))
    if framed and not (inside := zone.holds(grid.x_m, grid.y_m[:, None], grid.axes_m[0][:, None, None])).all():
        values *= inside
        remarks.append("the corners beyond the unambiguous space would show aliases, and are blank")
    framing = {"framing": "; ".join(filter(None, remarks))} if any(remarks) else {}
    return values, grid, framing | {"window": window, "path": path}


def _usual_window(capture: Capture) -> str:
    """Over a wide aperture a taper raises the rings about a point, and hides the parts that face its ends."""
    return "none" if np.ptp(geometry_of(capture).sight(), axis=0).max() > WIDE_SPREAD else DEFAULT_WINDOW


def target_box_m(capture: Capture, zone: Zone) -> tuple[Real, list[str]]:
    """(3, 2), and remarks on it."""
    if zone.too_narrow:
        _warn_of_coarse_steps(zone, "the target")
    found = find_in_space(capture, zone)
    if found.overflows and not zone.too_narrow:
        _warn_of_coarse_steps(zone, "the target")
    return found.box_m, [zone.remark, found.remark]


def _warn_of_coarse_steps(zone: Zone, what: str) -> None:
    warn(
        f"the scan is too coarse for its band: its steps are unambiguous over {zone.across_m:.2g} m, and {what} "
        "reaches past the unambiguous space, so the volume may show aliases; take finer steps, or a lower band"
    )


def _cells_m(capture: Capture, box_m: Real) -> Real:
    """(3): near a scan they vary, so the finest at a few places."""
    geometry = geometry_of(capture)
    places_m = [box_m @ [1 - share, share] for share in (0.3, 0.5, 0.7)]
    views = [geometry] if geometry.far_field else [replace(geometry, focus_m=place_m) for place_m in places_m]
    return np.min([spot_cells_m(view.sight(), capture.frequency_hz) for view in views], axis=0)


def _default_voxels_m(capture: Capture, box_m: Real, cells_m: Real) -> list[float]:
    sizes_m = np.ptp(box_m, axis=1)
    cells_m = np.minimum(cells_m, sizes_m / 4)
    usual = _USUAL_VOXELS if geometry_of(capture).far_field else min(_USUAL_VOXELS, _USUAL_WORK / capture.valid.sum())
    usual_fineness, most_fineness = np.cbrt(np.array([usual, _MOST_VOXELS]) / np.prod(sizes_m / cells_m))
    fineness = min(np.clip(usual_fineness, _COARSEST, _FINEST), most_fineness)
    return [round_down(float(cell_m / fineness)) for cell_m in cells_m]
