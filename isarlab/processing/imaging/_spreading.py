"""Undoes the fall of echoes with distance, so that a calibrated point reads the same wherever it stands."""

import numpy as np

from isarlab.core import Capture, Grid, Real, geometry_of, is_whole_circle
from isarlab.processing._windows import window_weights

_GROUPS = 24


def mean_spreading(capture: Capture, grid: Grid, window: str) -> Real | float:
    """(y, x): a point's echo over that of the same point at the centre, averaged as the window averages the pulses."""
    geometry = geometry_of(capture)
    if geometry.far_field:
        return 1.0
    aspect_rad = geometry.aspect_rad()
    weights = window_weights("none" if is_whole_circle(aspect_rad) else window, aspect_rad)
    total = np.zeros(grid.shape, np.float32)
    for group in np.array_split(np.argsort(aspect_rad), min(_GROUPS, aspect_rad.size)):
        share = np.float32(weights[group].sum() / weights.sum())
        for x_m, y_m, z_m in geometry.antennas_m[:, group[(group.size - 1) // 2 : group.size // 2 + 1]].mean(axis=1):
            squares = ((grid.x_m - x_m) ** 2 + z_m**2).astype(np.float32) + ((grid.y_m[:, None] - y_m) ** 2).astype(
                np.float32
            )
            share = share * (np.float32(x_m**2 + y_m**2 + z_m**2) / (squares + 1e-9)) ** (1 / len(geometry.antennas_m))
        total += share
    return total
