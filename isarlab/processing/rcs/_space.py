"""Where the transform looks for the target of a scan with height in it, and a first picture of it."""

from dataclasses import replace

import numpy as np

from isarlab.core import Capture, Grid, Real, geometry_of, wavenumber
from isarlab.processing.imaging import backproject, lay_grid
from isarlab.processing.volumes import target_box_m, zone_of

# The voxels must hold every spatial frequency that any part of the box is seen at, with a little to spare.
_VOXELS_PER_CYCLE = 1.15
# On coarser voxels a point has far sidelobes, which a box's edge would cut: 0.15 of it at 1.15, and 0.01 at this.
_VOXELS_PER_CYCLE_TO_CUT = 2.0
_FEWEST_VOXELS = 8


def target_space(capture: Capture, to_cut: bool) -> tuple[Grid, Real]:
    """A grid, and the amplitudes (channel, z, y, x) on it."""
    zone, geometry, k = zone_of(capture), geometry_of(capture), wavenumber(capture.frequency_hz)
    box_m = target_box_m(capture, zone)[0]
    corners_m = np.stack(np.meshgrid(*box_m), axis=-1).reshape(-1, 3)
    views = [geometry] if geometry.far_field else [replace(geometry, focus_m=corner_m) for corner_m in corners_m]

    def cycle_m(sight: Real) -> Real:
        return 2 * np.pi / np.ptp(np.concatenate([k.min() * sight, k.max() * sight]), axis=0)

    voxels_m = cycle_m(np.concatenate([view.sight() for view in views])) / _VOXELS_PER_CYCLE
    if to_cut:
        voxels_m = np.minimum(voxels_m, cycle_m(geometry.sight()) / _VOXELS_PER_CYCLE_TO_CUT)
    voxels_m = np.minimum(voxels_m, np.ptp(box_m, axis=1) / _FEWEST_VOXELS)
    grid = lay_grid(box_m.ravel().tolist(), voxels_m.tolist(), len(capture.channels), aligned=True)
    unambiguous = zone.holds(grid.x_m, grid.y_m[:, None], grid.axes_m[0][:, None, None])
    return grid, abs(backproject(capture, grid, "hamming")[0]) * unambiguous
