"""Applies a calibration, always in this order: background and drift, range gate, reference or delay, clutter."""

from dataclasses import replace
from typing import Any

import numpy as np

from isarlab.calibration._background import fit_drift, raw_sweeps, room_for
from isarlab.calibration._band import Band, Gate
from isarlab.calibration._matching import cut_to, indices_in, require_raw, settings_of, warn_of_other_settings
from isarlab.core import (
    SPEED_OF_LIGHT_M_S,
    Calibration,
    Capture,
    Complex,
    InputError,
    Real,
    centre_range_m,
    warn,
    wavenumber,
)

GateChoice = tuple[float, float] | str
DriftChoice = float | str


def apply_calibration(
    capture: Capture, calibration: Calibration, gate_m: GateChoice, drift: DriftChoice, remove_clutter: bool
) -> Capture:
    require_raw("capture", capture)
    rows, steps = indices_in(
        "calibration", calibration.frequency_hz, calibration.channels, capture.frequency_hz, capture.channels
    )
    warn_of_other_settings("calibration", calibration.settings, settings_of(capture))
    band = _band_if_even(capture, needed=not isinstance(gate_m, str) or not isinstance(drift, str))
    facts: dict[str, Any] = {"order": []}
    sweeps = raw_sweeps(capture)
    if calibration.background is not None:
        background = cut_to("background", calibration.background, capture.frequency_hz, capture.channels)
        sweeps = _without_room(sweeps, room_for(capture, background, band), band, drift, facts)

    ranges_m = centre_range_m(capture)
    absolute, delayed = calibration.response is not None, calibration.delay_m is not None
    if absolute and (ranges_m is None) != (calibration.range_m is None):
        raise InputError(
            "only one of the capture and the calibration states its range; give range_m to both or neither"
        )
    range_m = 0.0 if ranges_m is None else float(ranges_m[capture.valid].mean())
    delay_m = np.zeros(rows.size) if calibration.delay_m is None else calibration.delay_m[rows]
    wavenumbers = wavenumber(capture.frequency_hz)
    gains = np.exp(1j * np.outer(delay_m + range_m, wavenumbers))
    if calibration.response is not None:
        spreading = (range_m / calibration.range_m) ** 2 if calibration.range_m else 1.0
        gains = spreading * np.exp(1j * wavenumbers * range_m) / calibration.response[np.ix_(rows, steps)]

    span_m = _span_m(gate_m, band, ranges_m, located=absolute or (delayed and ranges_m is not None))
    gates = [Gate(band, *(np.array(span_m) + place_m + range_m)) for place_m in delay_m] if band and span_m else []
    if band is not None:
        noise = np.array([band.noise_power(channel) for channel in sweeps]) * (gates[0].noise_share if gates else 1)
        floor_db = 10 * np.log10((noise * np.median(abs(gains) ** 2, axis=1)).max() + 1e-30)
        facts["noise_floor_dbsm" if absolute else "noise_floor_db"] = round(float(floor_db), 1)
    parts = [
        gates[index].apply(channel, gain) if gates else channel * gain.astype(channel.dtype)
        for index, (channel, gain) in enumerate(zip(sweeps, gains, strict=True))
    ]
    facts["order"] += ["gate"] * bool(gates) + ["reference"] * absolute + ["cable delay"] * (delayed and not absolute)
    if remove_clutter:
        if capture.valid.sum() < 8:
            raise InputError("stationary clutter is the mean over the turn, which needs at least 8 pulses")
        parts = [part - part.mean(axis=0) for part in parts]
        facts["order"].append("clutter")
    if not facts["order"]:
        raise InputError("there is nothing to calibrate with; give a background, a reference, a cable delay or a gate")

    trusted_hz = _trusted_hz(capture.frequency_hz, gates, calibration.facts.get("trusted_hz"))
    facts |= {name: value for name, value in calibration.facts.items() if name != "trusted_hz"}
    facts["gate_m"] = None if not gates or span_m is None else [round(edge, 3) for edge in span_m]
    facts["trusted_hz"] = None if trusted_hz is None else trusted_hz.tolist()
    facts["cable_delay_ns"] = (
        round(2e9 * float(delay_m[0]) / SPEED_OF_LIGHT_M_S, 4)
        if delayed and (ranges_m is not None or not absolute)
        else None
    )
    centred = ranges_m is not None or absolute
    # Sweeps are now referred to one range. Where the antenna's own varies, the capture must say so.
    zero_m: Any = range_m if ranges_m is not None and np.ptp(ranges_m) > 1e-9 else None
    if not centred and capture.reference_range_m is not None:
        zero_m = 0.0
    return replace(
        capture,
        samples=_in_place(parts, capture),
        reference_range_m=zero_m,
        scale="sqrt(m2)" if absolute else "relative",
        trusted_hz=trusted_hz,
        provenance=capture.provenance.after("calibrate", result="dBsm" if absolute else "relative, not dBsm", **facts),
    )


def _band_if_even(capture: Capture, needed: bool) -> Band | None:
    try:
        return Band(capture.frequency_hz)
    except InputError:
        if needed:
            raise
        warn("the frequencies are too few or uneven for a range gate or a drift fit, so neither is made")
        return None


def _without_room(sweeps: Complex, room: Complex, band: Band | None, drift: DriftChoice, facts: dict[str, Any]) -> Any:
    parts = []
    for channel, its_room in zip(sweeps, room, strict=True):
        anchor_m = None if isinstance(drift, str) else drift
        found = fit_drift(channel, its_room[0], band, anchor_m) if band and drift != "none" else None
        part = found.undone(channel, band) if found and band else channel.copy()
        part -= its_room.astype(part.dtype)
        parts.append(part)
        if found and abs(found.facts()["gain_drift_db"]) >= abs(facts.get("gain_drift_db", 0)):
            facts |= found.facts()
    if "gain_drift_db" not in facts and drift != "none":
        facts["drift"] = "not fitted: the room has no strong echo that is clear of the target"
    facts["order"].append("background")
    return parts


def _span_m(gate_m: GateChoice, band: Band | None, ranges_m: Real | None, located: bool) -> tuple[float, float] | None:
    """By default half the stand-off each way, which shuts out the leakage and cuts no target that fits the beam."""
    if not isinstance(gate_m, str):
        return gate_m
    if gate_m == "none" or band is None or not located or ranges_m is None:
        return None
    half_m = float(ranges_m.min() / 2 + np.ptp(ranges_m))
    return (-half_m, half_m) if half_m < band.period_m / 2 - 8 * band.cell_m else None


def _trusted_hz(frequency_hz: Real, gates: list[Gate], of_reference: list[float] | None) -> Real | None:
    trusted = np.all([gate.trusted for gate in gates], axis=0) & np.ones(frequency_hz.size, bool)
    if of_reference:
        trusted &= (frequency_hz >= min(of_reference)) & (frequency_hz <= max(of_reference))
    if not trusted.any():
        raise InputError("the gate is too narrow for this band, and leaves no frequency to trust; widen it")
    return None if trusted.all() else np.array([frequency_hz[trusted].min(), frequency_hz[trusted].max()])


def _in_place(parts: list[Complex], capture: Capture) -> Complex:
    samples = np.zeros(capture.samples.shape, parts[0].dtype)
    for channel, part in zip(samples, parts, strict=True):
        channel[slice(None) if capture.valid.all() else capture.valid] = part
    samples.flags.writeable = False
    return samples
