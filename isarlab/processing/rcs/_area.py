"""Where the transform looks for the target, and a first picture of it.

Past the unambiguous cross-range every part has ghosts. They explain the sweeps nearly as well as the part does, but
have another near field, so they are kept out. A part that is really out there is told by being brighter than its alias.
"""

import numpy as np
from scipy.ndimage import maximum_filter, shift

from isarlab.core import Capture, Grid, Mask, Real, geometry_of, is_whole_circle, resolution_of
from isarlab.processing.imaging import Extent, axis_cells_m, backproject, frame_target, lay_grid, survey_profiles

# Seen from near by, a point's spatial frequencies are turned, and so need more room than the centre's. A whole circle
# holds them all already.
_PIXELS_PER_CELL, _PIXELS_PER_CELL_OF_A_CIRCLE = 2.2, 1.3
# With one frequency, the area goes no nearer to the antenna than this share of the stand-off.
_REACH_WITHOUT_RANGE = 0.4
# Over more than this a ghost is smeared round an arc, and the range profiles bound the target.
_WIDEST_WITH_GHOSTS_DEG = 120
# In amplitude. A flat face's ghost can be as bright as the face.
_OVER_ITS_ALIAS, _FAINTEST_BEYOND = 1.5, 0.1
_FAINTEST, _OVER_THE_FLOOR = 3e-3, 10.0
_MARGIN_PIXELS = 10


def target_area(capture: Capture) -> tuple[Grid, Real]:
    """A grid, and the amplitudes (channel, y, x) on it."""
    resolution, grid = resolution_of(capture), _grid(capture)
    pictures = abs(backproject(capture, grid, "blackman")[0])
    if resolution.range_extent_m is None:
        return grid, pictures
    picture, wide = pictures.max(axis=0), (resolution.aperture_deg or 0) > _WIDEST_WITH_GHOSTS_DEG
    real = _within_reach(capture, grid) if wide else ~_ghosts(capture, grid, picture)
    lit = real & (picture >= max(_FAINTEST * picture.max(), _OVER_THE_FLOOR * np.quantile(picture, 0.1)))
    if not lit.any():
        return grid, pictures
    rows, columns = (slice(max(0, at.min() - _MARGIN_PIXELS), at.max() + _MARGIN_PIXELS + 1) for at in np.nonzero(lit))
    return Grid(grid.x_m[columns], grid.y_m[rows]), (pictures * real)[:, rows, columns]


def _within_reach(capture: Capture, grid: Grid) -> Mask:
    """No farther from the centre than any echo's range, which does not alias with the angle's step."""
    geometry, profiles = geometry_of(capture), survey_profiles(capture, "blackman")
    levels = abs(profiles.values).max(axis=(0, 1))
    lit = levels >= min(levels.max(), max(_FAINTEST_BEYOND**2 * levels.max(), 2 * np.median(levels)))
    half_turn_rad = min(float(np.ptp(geometry.aspect_rad())), np.pi) / 2
    reach_m = abs(profiles.range_m[lit]).max() / np.linalg.norm(geometry.look(), axis=1).min() / np.sin(half_turn_rad)
    return np.hypot(grid.x_m, grid.y_m[:, None]) <= reach_m


def _ghosts(capture: Capture, grid: Grid, picture: Real) -> Mask:
    look = geometry_of(capture).look()
    look = look[np.argsort(geometry_of(capture).aspect_rad())[np.linspace(0, len(look) - 1, 15).astype(int)]]
    across = np.stack([look[:, 1], -look[:, 0]], axis=1) / np.linalg.norm(look, axis=1, keepdims=True)
    hz, pixel_m = capture.frequency_hz, float(grid.x_m[1] - grid.x_m[0])
    periods_m = (resolution_of(capture).cross_range_extent_m or 0.0) * hz.max() / np.linspace(hz.min(), hz.max(), 3)
    # Wide enough to bridge the gaps between the few angles and frequencies that are tried.
    nearby = maximum_filter(picture, 1 + 2 * int(0.08 * periods_m[0] / pixel_m))
    across_m = across[7, 0] * grid.x_m + across[7, 1] * grid.y_m[:, None]
    alias = np.zeros_like(picture)
    for side in (-1, 1):
        for step_m in (side * period_m * direction for period_m in periods_m for direction in across):
            moved = shift(nearby, np.rint(step_m[::-1] / pixel_m), order=0)
            alias = np.maximum(alias, moved * (side * across_m > 0))
    parts = picture > np.maximum(_OVER_ITS_ALIAS * alias, _FAINTEST_BEYOND * picture.max())
    return (abs(across_m) > periods_m[1] / 2) & ~maximum_filter(parts, _MARGIN_PIXELS + 1)


def _grid(capture: Capture) -> Grid:
    resolution, geometry = resolution_of(capture), geometry_of(capture)
    if resolution.range_extent_m is None:
        # One frequency has no range to find the target by, so the area is what the angles' steps allow.
        nearest_m = np.inf if geometry.far_field else np.linalg.norm(geometry.antennas_m, axis=-1).min()
        half_m = float(min((resolution.cross_range_extent_m or 0) / 2, _REACH_WITHOUT_RANGE * nearest_m))
        extent: Extent = -half_m, half_m, -half_m, half_m
    else:
        extent = frame_target(capture).extent
    fineness = _PIXELS_PER_CELL_OF_A_CIRCLE if is_whole_circle(geometry.aspect_rad()) else _PIXELS_PER_CELL
    pixel_m = min(axis_cells_m(capture)) / fineness
    return lay_grid(extent, (pixel_m, pixel_m), 1, aligned=True)
