"""A part of a capture's band."""

from dataclasses import replace
from typing import Any

import numpy as np

from isarlab.core import Capture, InputError, geometry_of, has_geometry
from isarlab.processing._trajectory import trajectory


def within_band(capture: Capture, low_hz: float, high_hz: float) -> Capture:
    inside = (capture.frequency_hz >= low_hz) & (capture.frequency_hz <= high_hz)
    if not inside.any():
        raise InputError(f"no frequency of the capture lies from {low_hz:g} to {high_hz:g} Hz")
    later = _starting_later(capture, (capture.dwell_s or 0.0) * int(inside.argmax()))
    return replace(capture, samples=capture.samples[..., inside], frequency_hz=capture.frequency_hz[inside], **later)


def in_trusted_band(capture: Capture) -> Capture:
    return capture if capture.trusted_hz is None else within_band(capture, *capture.trusted_hz)


def _starting_later(capture: Capture, by_s: float) -> dict[str, Any]:
    """A target that moves during a sweep has moved on by the first frequency that is kept."""
    if not by_s or capture.time_s is None:
        return {}
    moved: dict[str, Any] = {"time_s": capture.time_s + by_s}
    if not has_geometry(capture) or capture.valid.sum() < 2:
        return moved
    before_m, after_m = geometry_of(capture).antennas_m, trajectory(capture)(np.array([by_s]))[:, :, 0]
    if capture.angle_deg is not None:
        moved["angle_deg"] = np.array(capture.angle_deg)
        # Seen from the target, the antenna goes clockwise.
        turned = (before_m[0, :, :2] @ [1, 1j]) / (after_m[0, :, :2] @ [1, 1j])
        moved["angle_deg"][capture.valid] += np.angle(turned, deg=True)
        return moved
    for name, places_m in zip(("antenna_m", "receiver_m"), after_m, strict=False):
        moved[name] = np.array(getattr(capture, name))
        moved[name][capture.valid] = places_m
    return moved
