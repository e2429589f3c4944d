"""How an echo falls with distance and with the antennas' pattern. Undone, a point reads the same wherever it stands."""

import numpy as np

from isarlab.core import Capture, Grid, Real, geometry_of, has_pattern, is_whole_circle, two_way_field
from isarlab.processing._windows import window_weights

# The gain changes slowly with aspect, so this many pulses stand for all.
_GROUPS = 24
# Farther down the beam than 20 dB, undoing it would only raise noise.
_LEAST_PATTERN = 0.1


def mean_gain(capture: Capture, grid: Grid, window: str) -> Real | float:
    """(y, x): a point's echo over that of the same point at the centre, averaged as the window averages the pulses.

    Distance counts only where the capture is in square metres.
    """
    geometry, absolute = geometry_of(capture), capture.scale == "sqrt(m2)"
    if geometry.far_field or not (absolute or has_pattern(capture)):
        return 1.0
    aspect_rad = geometry.aspect_rad()
    weights = window_weights("none" if is_whole_circle(aspect_rad) else window, aspect_rad)
    x_m, y_m = grid.x_m.astype(np.float32), grid.y_m[:, None].astype(np.float32)
    even, in_beam = np.zeros((2, *grid.shape), np.float32)
    for group in np.array_split(np.argsort(aspect_rad), min(_GROUPS, aspect_rad.size)):
        middle = group[(group.size - 1) // 2 : group.size // 2 + 1]
        antennas_m = geometry.antennas_m[:, middle].mean(axis=1).astype(np.float32)
        share = np.float32(weights[group].sum() / weights.sum())
        for ax_m, ay_m, az_m in antennas_m if absolute else ():
            squares_m2 = (x_m - ax_m) ** 2 + az_m**2 + (y_m - ay_m) ** 2
            share = share * ((ax_m**2 + ay_m**2 + az_m**2) / (squares_m2 + 1e-9)) ** (1 / len(antennas_m))
        even += share
        in_beam += share * two_way_field(capture, antennas_m, x_m, y_m) if has_pattern(capture) else share
    return np.maximum(in_beam, _LEAST_PATTERN * even)
