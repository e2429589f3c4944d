"""Whether a background, a reference or a saved calibration belongs with a capture."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from isarlab.core import LINEAR, Capture, InputError, Real, require_phase, warn

_SETTINGS = ("if_bandwidth_hz", "power_dbm", "tx_gain_db", "rx_gain_db", "simulated")


def settings_of(capture: Capture) -> dict[str, Any]:
    acquired = next((step.settings for step in capture.provenance.steps if step.name == "acquire"), {})
    found = {name: acquired.get(name) for name in _SETTINGS} | {
        "instrument": capture.provenance.instruments.get("radar")
    }
    return {name: value for name, value in found.items() if value is not None}


def warn_of_other_settings(what: str, theirs: Mapping[str, Any], ours: Mapping[str, Any]) -> None:
    for name in (name for name in theirs if ours.get(name, theirs[name]) != theirs[name]):
        warn(f"{name} is {theirs[name]} in the {what} and {ours[name]} here, so levels may be wrong")


def require_raw(what: str, capture: Capture) -> None:
    require_phase(capture)
    if capture.scale != "uncalibrated":
        raise InputError(f"the {what} is calibrated already, and would be calibrated twice; give the raw sweeps")
    if capture.phase_correction_deg is not None:
        raise InputError(f"the {what} has been focused, which moves the room; calibrate first and focus after")
    if not capture.valid.any():
        raise InputError(f"no pulse of the {what} is valid")


def indices_in(
    what: str, frequency_hz: Real, channels: tuple[str, ...], wanted_hz: Real, wanted: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Where the wanted channels and frequencies are among another measurement's."""
    channels, wanted = (
        tuple(name.upper() if name.upper() in LINEAR else name for name in names) for names in (channels, wanted)
    )
    if missing := [name for name in wanted if name not in channels]:
        raise InputError(
            f"the {what} has no channel {missing[0]}, only {', '.join(channels)}; choose one with --channel"
        )
    order = np.argsort(frequency_hz)
    steps = order[np.rint(np.interp(wanted_hz, frequency_hz[order], np.arange(order.size))).astype(int)]
    if not np.allclose(frequency_hz[steps], wanted_hz, rtol=2e-7, atol=1):
        raise InputError(
            f"the {what}'s band ({_band(frequency_hz)}) does not hold the frequencies here ({_band(wanted_hz)})"
        )
    return np.array([channels.index(name) for name in wanted]), steps


def cut_to(what: str, other: Capture, frequency_hz: Real, channels: tuple[str, ...]) -> Capture:
    rows, steps = indices_in(what, other.frequency_hz, other.channels, frequency_hz, channels)
    if other.channels == channels and np.array_equal(steps, np.arange(other.frequency_hz.size)):
        return other
    return replace(
        other, samples=other.samples[rows][..., steps], frequency_hz=other.frequency_hz[steps], channels=channels
    )


def _band(frequency_hz: Real) -> str:
    return f"{frequency_hz.size} points from {frequency_hz.min() / 1e9:g} to {frequency_hz.max() / 1e9:g} GHz"
