"""A part of a capture's turn."""

from dataclasses import replace

import numpy as np

from isarlab.core import Capture, InputError, has_geometry, valid_angles_deg, with_pulses


def within_sector(capture: Capture, sector_deg: tuple[float, float] | None) -> Capture:
    """It runs counter-clockwise from the first angle to the second, so 350 to 10 spans 20 degrees."""
    if sector_deg is None:
        return capture
    if not has_geometry(capture):
        raise InputError("a sector needs each pulse's angle or position; choose an interval of time instead")
    first_deg, last_deg = map(float, sector_deg)
    span_deg = 360 if last_deg - first_deg >= 360 else (last_deg - first_deg) % 360
    inside = np.zeros(capture.valid.size, bool)
    inside[capture.valid] = (valid_angles_deg(capture) - first_deg + 1e-6) % 360 <= span_deg + 2e-6
    if inside.sum() < 2:
        raise InputError(f"fewer than two pulses lie from {first_deg:g} to {last_deg:g} deg")
    step = capture.provenance.after("aspect window", aspect_deg=[first_deg, last_deg])
    return replace(with_pulses(capture, inside), provenance=step)
