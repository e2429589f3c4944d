"""The walk in range that focusing has found."""

import numpy as np

from isarlab.core import SPEED_OF_LIGHT_M_S, Capture, Real

_LEAST_WALK_CELLS = 4.0


def walk_m(focused: Capture, over_the_ground: bool = True) -> Real:
    """The target's range at each pulse, less a constant; or its range from the gate."""
    assert focused.range_correction_m is not None
    gate_m = focused.reference_range_m if over_the_ground else None
    return focused.range_correction_m + (0 if gate_m is None else gate_m)


def walked_cells(focused: Capture, over_the_ground: bool = True) -> float:
    span_m = np.ptp(walk_m(focused, over_the_ground)[focused.valid])
    return float(span_m * 2 * np.ptp(focused.frequency_hz) / SPEED_OF_LIGHT_M_S)


def own_walk_cells(capture: Capture) -> float:
    """How far one part of a turning target can walk from another, if their Dopplers are not to alias."""
    band_share = np.ptp(capture.frequency_hz) / capture.frequency_hz.mean()
    return max(_LEAST_WALK_CELLS, float(capture.valid.size * band_share))
