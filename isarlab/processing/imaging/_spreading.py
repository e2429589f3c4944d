"""How an echo falls with distance and with the antennas' pattern. Undone, a point reads the same wherever it stands."""

import numpy as np

from isarlab.core import (
    Capture,
    Grid,
    InputError,
    Real,
    aperture_of,
    geometry_of,
    has_geometry,
    has_pattern,
    two_way_field,
)
from isarlab.processing._aperture_weights import pulse_weights
from isarlab.processing.imaging._gain_in_space import LEAST_PATTERN, mean_gain_in_space, nodes_of, on_grid

# The gain changes slowly with aspect, so this many pulses stand for all.
_GROUPS = 24


def mean_gain(capture: Capture, grid: Grid, window: str) -> Real | float:
    """(y, x): a point's echo over that of the same point at the centre, averaged as the window averages the pulses.

    Distance counts only where the capture is in square metres.
    """
    geometry, absolute = geometry_of(capture), capture.scale == "sqrt(m2)"
    if geometry.far_field or not (absolute or has_pattern(capture)):
        return 1.0
    aspect_rad = geometry.aspect_rad()
    weights = pulse_weights(capture, window)
    if capture.aim_m is not None or aperture_of(geometry, capture.frequency_hz).kind != "arc":
        return mean_gain_in_space(capture, grid, weights)
    # Well clear of the antennas the spreading is smooth. A pattern may be a table, with corners.
    smooth = geometry.clearance_m(grid.x_m, grid.y_m) > max(map(np.ptp, grid.axes_m)) and not has_pattern(capture)
    nodes_m = nodes_of(grid)[0]
    rows_m, columns_m = nodes_m[1:] if smooth else grid.axes_m
    x_m, y_m = columns_m.astype(np.float32), rows_m[:, None].astype(np.float32)
    even, in_beam = np.zeros((2, rows_m.size, columns_m.size), np.float32)
    for group in np.array_split(np.argsort(aspect_rad), min(_GROUPS, aspect_rad.size)):
        middle = group[(group.size - 1) // 2 : group.size // 2 + 1]
        antennas_m = geometry.antennas_m[:, middle].mean(axis=1).astype(np.float32)
        share = np.float32(weights[group].sum() / weights.sum())
        for ax_m, ay_m, az_m in antennas_m if absolute else ():
            squares_m2 = (x_m - ax_m) ** 2 + az_m**2 + (y_m - ay_m) ** 2
            share = share * ((ax_m**2 + ay_m**2 + az_m**2) / (squares_m2 + 1e-9)) ** (1 / len(antennas_m))
        even += share
        in_beam += share * two_way_field(capture, antennas_m, x_m, y_m) if has_pattern(capture) else share
    return on_grid(even, nodes_m, grid) if smooth else np.maximum(in_beam, LEAST_PATTERN * even)


def range_weights(capture: Capture, grid: Grid, power: float) -> Real:
    """(y, x): a pixel's mean distance from the antennas to that power, over the centre's; by a rail, over 1 m."""
    if not 0 < power <= 4:
        raise InputError(f"the range weighting is a power of the range, from 0 to 4, not {power:g}")
    if capture.scale == "sqrt(m2)":
        raise InputError("a calibrated image has its fall with range undone already, so leave out the range weighting")
    if not has_geometry(capture) or (geometry := geometry_of(capture)).far_field:
        raise InputError("range weighting needs the antenna's range or its positions; add range_m")
    antennas_m = geometry.antennas_m[:, np.unique(np.linspace(0, geometry.offset_m.size - 1, _GROUPS).astype(int))]
    antennas_m = antennas_m.reshape(-1, 3).astype(np.float32)
    x_m, y_m = grid.x_m.astype(np.float32), grid.y_m[:, None].astype(np.float32)
    distance_m = sum(np.sqrt((x_m - x) ** 2 + z**2 + (y_m - y) ** 2) for x, y, z in antennas_m) / len(antennas_m)
    return (distance_m / (1 if geometry.focus_m.any() else np.linalg.norm(antennas_m, axis=1).mean())) ** power
