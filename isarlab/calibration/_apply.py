"""Applies a calibration, always in this order: background and drift, range gate, reference or delay, clutter."""

from dataclasses import dataclass, replace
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

# A gate's margin and skirt take this many cells on each side, which must fit in the unambiguous range too.
_GATE_EDGE_CELLS = 8
_FEWEST_CLUTTER_PULSES = 8


@dataclass(frozen=True)
class _Scaling:
    """What takes raw sweeps to the centre, and to square metres if there is a reference.

    Attributes:
        gains: (channel, frequency), to multiply by.
        centre_m: (channel), the centre's range in the raw sweeps, cables included.
        located: whether that is really known.
        step: what to call this in the provenance; empty if it does nothing but refer the phase.
        cable_delay_ns: of the first channel, where it is known.
        reference_range_m: of the result.
    """

    gains: Complex
    centre_m: Real
    located: bool
    step: str
    cable_delay_ns: float | None
    reference_range_m: Any


def apply_calibration(
    capture: Capture, calibration: Calibration, gate_m: GateChoice, drift: DriftChoice, remove_clutter: bool
) -> Capture:
    require_raw("capture", capture)
    scaling, absolute = _scaling(capture, calibration), calibration.response is not None
    warn_of_other_settings("calibration", calibration.settings, settings_of(capture))
    band = _band_if_even(capture, needed=not isinstance(gate_m, str) or not isinstance(drift, str))
    order: list[str] = []
    facts: dict[str, Any] = {"order": order}

    channels = list(raw_sweeps(capture))
    if calibration.background is not None:
        background = cut_to("background", calibration.background, capture.frequency_hz, capture.channels)
        channels, drift_facts = _without_room(channels, room_for(capture, background, band), band, drift)
        facts |= drift_facts
        order.append("background")

    span_m = _gate_span_m(gate_m, band, capture, scaling.located)
    gates = [Gate(band, *(centre_m + np.array(span_m))) for centre_m in scaling.centre_m] if band and span_m else []
    floor_db = None if band is None else _noise_floor_db(channels, band, gates, scaling)
    facts["noise_floor_dbsm" if absolute else "noise_floor_db"] = floor_db
    if gates:
        channels = [gate.apply(sweeps, gain) for gate, sweeps, gain in zip(gates, channels, scaling.gains, strict=True)]
        order.append("gate")
    else:
        channels = [sweeps * gain.astype(sweeps.dtype) for sweeps, gain in zip(channels, scaling.gains, strict=True)]
    if scaling.step:
        order.append(scaling.step)

    if remove_clutter:
        channels = _without_clutter(channels)
        order.append("clutter")
    if not order:
        raise InputError("there is nothing to calibrate with; give a background, a reference, a cable delay or a gate")

    trusted_hz = _trusted_hz(capture.frequency_hz, gates, calibration.facts.get("trusted_hz"))
    facts |= {name: value for name, value in calibration.facts.items() if name != "trusted_hz"}
    facts["gate_m"] = [round(edge, 3) for edge in span_m] if gates and span_m else None
    facts["trusted_hz"] = None if trusted_hz is None else trusted_hz.tolist()
    facts["cable_delay_ns"] = scaling.cable_delay_ns
    return replace(
        capture,
        samples=_among_invalid_pulses(channels, capture),
        reference_range_m=scaling.reference_range_m,
        scale="sqrt(m2)" if absolute else "relative",
        trusted_hz=trusted_hz,
        noise_floor_db=floor_db,
        provenance=capture.provenance.after("calibrate", result="dBsm" if absolute else "relative, not dBsm", **facts),
    )


def require_fit(calibration: Calibration, planned: Capture, frequency_hz: Real) -> None:
    """Raises if it could not be applied to a capture with these poses and channels, and those frequencies."""
    indices_in("calibration", calibration.frequency_hz, calibration.channels, frequency_hz, planned.channels)
    if calibration.response is not None and calibration.range_m is None:
        raise InputError("the calibration does not state its range, so it cannot serve a campaign")
    if calibration.background is not None:
        room_for(planned, calibration.background, None)


def _scaling(capture: Capture, calibration: Calibration) -> _Scaling:
    rows, steps = indices_in(
        "calibration", calibration.frequency_hz, calibration.channels, capture.frequency_hz, capture.channels
    )
    ranges_m, wavenumbers = centre_range_m(capture), wavenumber(capture.frequency_hz)
    range_m = 0.0 if ranges_m is None else float(ranges_m[capture.valid].mean())
    delay_m = np.zeros(rows.size) if calibration.delay_m is None else calibration.delay_m[rows]
    delay_ns = None if calibration.delay_m is None else round(2e9 * float(delay_m[0]) / SPEED_OF_LIGHT_M_S, 4)
    # Sweeps are referred to one range. Where the antenna's own varies, the capture must say so.
    zero_m = range_m if ranges_m is not None and np.ptp(ranges_m) > 1e-9 else None

    if calibration.response is None:
        if ranges_m is None and capture.reference_range_m is not None:
            zero_m = 0.0
        gains = np.exp(1j * np.outer(delay_m + range_m, wavenumbers))
        step = "" if delay_ns is None else "cable delay"
        return _Scaling(gains, delay_m + range_m, bool(step) and ranges_m is not None, step, delay_ns, zero_m)

    if (ranges_m is None) != (calibration.range_m is None):
        raise InputError(
            "only one of the capture and the calibration states its range; give range_m to both or neither"
        )
    spreading = (range_m / calibration.range_m) ** 2 if calibration.range_m else 1.0
    gains = spreading * np.exp(1j * wavenumbers * range_m) / calibration.response[np.ix_(rows, steps)]
    # With no range to take off it, the reference's delay is not the cables' alone.
    return _Scaling(gains, delay_m + range_m, True, "reference", None if ranges_m is None else delay_ns, zero_m)


def _band_if_even(capture: Capture, needed: bool) -> Band | None:
    try:
        return Band(capture.frequency_hz)
    except InputError:
        if needed:
            raise
        warn("the frequencies are too few or uneven for a range gate or a drift fit, so neither is made")
        return None


def _without_room(
    channels: list[Complex], rooms: Complex, band: Band | None, drift: DriftChoice
) -> tuple[list[Complex], dict[str, Any]]:
    """The sweeps of each channel, and the facts of the largest drift."""
    anchor_m = None if isinstance(drift, str) else drift
    results, fits = [], []
    for sweeps, room in zip(channels, rooms, strict=True):
        if band and drift != "none" and (fit := fit_drift(sweeps, room[0], band, anchor_m)):
            result = fit.undone(sweeps, band)
            fits.append(fit.facts())
        else:
            result = sweeps.copy()
        result -= room.astype(result.dtype)
        results.append(result)
    if fits or drift == "none":
        return results, max(fits, key=lambda facts: abs(facts["gain_drift_db"]), default={})
    return results, {"drift": "not fitted: the room has no strong echo that is clear of the target"}


def _gate_span_m(gate_m: GateChoice, band: Band | None, capture: Capture, located: bool) -> tuple[float, float] | None:
    """By default half the stand-off each way, which shuts out the leakage and cuts no target that fits the beam."""
    if not isinstance(gate_m, str):
        return gate_m
    ranges_m = centre_range_m(capture)
    if gate_m == "none" or band is None or not located or ranges_m is None:
        return None
    half_m = float(ranges_m.min() / 2 + np.ptp(ranges_m))
    return (-half_m, half_m) if half_m < band.period_m / 2 - _GATE_EDGE_CELLS * band.cell_m else None


def _noise_floor_db(channels: list[Complex], band: Band, gates: list[Gate], scaling: _Scaling) -> float:
    """Of one calibrated sample, in the noisiest channel."""
    noise = np.array([band.noise_power(sweeps) for sweeps in channels]) * (gates[0].noise_share if gates else 1)
    return round(float(10 * np.log10((noise * np.median(abs(scaling.gains) ** 2, axis=1)).max() + 1e-30)), 1)


def _without_clutter(channels: list[Complex]) -> list[Complex]:
    if len(channels[0]) < _FEWEST_CLUTTER_PULSES:
        raise InputError(
            f"stationary clutter is the mean over the turn, which needs at least {_FEWEST_CLUTTER_PULSES} pulses"
        )
    return [sweeps - sweeps.mean(axis=0) for sweeps in channels]


def _trusted_hz(frequency_hz: Real, gates: list[Gate], of_reference: list[float] | None) -> Real | None:
    trusted = np.all([gate.trusted for gate in gates], axis=0) & np.ones(frequency_hz.size, bool)
    if of_reference:
        trusted &= (frequency_hz >= min(of_reference)) & (frequency_hz <= max(of_reference))
    if not trusted.any():
        raise InputError("the gate is too narrow for this band, and leaves no frequency to trust; widen it")
    return None if trusted.all() else np.array([frequency_hz[trusted].min(), frequency_hz[trusted].max()])


def _among_invalid_pulses(channels: list[Complex], capture: Capture) -> Complex:
    samples = np.zeros(capture.samples.shape, channels[0].dtype)
    for whole, sweeps in zip(samples, channels, strict=True):
        whole[slice(None) if capture.valid.all() else capture.valid] = sweeps
    samples.flags.writeable = False
    return samples
