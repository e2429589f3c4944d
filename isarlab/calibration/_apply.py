"""Applies a calibration, always in this order: background and drift, gate, reference or delay, crosstalk, clutter."""

from dataclasses import replace
from typing import Any

import numpy as np

from isarlab.calibration._background import raw_sweeps, rows_for
from isarlab.calibration._band import Band, Gate
from isarlab.calibration._channels import CROSS_POLAR, is_named_cross_polar
from isarlab.calibration._crosstalk import reciprocity_db, unmix, warn_of_swapped_cables
from isarlab.calibration._matching import cut_to, indices_in, require_raw, settings_of, warn_of_other_settings
from isarlab.calibration._room import UNFITTED_DRIFT_DB, without_room
from isarlab.calibration._scaling import Scaling, scaling_for
from isarlab.core import (
    LINEAR,
    Calibration,
    Capture,
    Complex,
    InputError,
    Real,
    centre_range_m,
    matrix_rows,
    warn,
)

GateChoice = tuple[float, float] | str
DriftChoice = float | str

# A gate's margin and skirt take this many cells on each side, which must fit in the unambiguous range too.
_GATE_EDGE_CELLS = 8
_FEWEST_CLUTTER_PULSES = 8


def apply_calibration(
    capture: Capture, calibration: Calibration, gate_m: GateChoice, drift: DriftChoice, remove_clutter: bool
) -> Capture:
    require_raw("capture", capture)
    capture = _calibrated_channels(capture, calibration)
    scaling, absolute = scaling_for(capture, calibration), calibration.response is not None
    warn_of_other_settings("calibration", calibration.settings, settings_of(capture))
    band = _band_if_even(capture, needed=not isinstance(gate_m, str) or not isinstance(drift, str))
    span_m = _gate_span_m(gate_m, band, capture, scaling.located)
    rows = None if calibration.crosstalk is None else matrix_rows(capture.channels)
    order: list[str] = []
    facts: dict[str, Any] = {"order": order}

    channels, errors = list(raw_sweeps(capture)), calibration.errors
    if calibration.background is not None:
        background = cut_to("background", calibration.background, capture.frequency_hz, capture.channels)
        if rows and band:
            warn_of_swapped_cables(raw_sweeps(capture), raw_sweeps(background), capture.channels, band, scaling)
        removed = without_room(capture, background, band, drift, scaling, span_m)
        channels, facts = removed.channels, facts | removed.facts
        errors = errors and replace(errors, drift_db=removed.drift_db, room_db=removed.room_db)
        order.append("background")
    elif errors:
        errors = replace(errors, drift_db=UNFITTED_DRIFT_DB)

    gates = [Gate(band, *(centre_m + np.array(span_m))) for centre_m in scaling.centre_m] if band and span_m else []
    floor_db = None if band is None else _noise_floor_db(channels, band, gates, scaling)
    if gates:
        channels = [gate.apply(sweeps, gain) for gate, sweeps, gain in zip(gates, channels, scaling.gains, strict=True)]
        order.append("gate")
    else:
        channels = [sweeps * gain.astype(sweeps.dtype) for sweeps, gain in zip(channels, scaling.gains, strict=True)]
    if scaling.by_pulse is not None:
        channels = [sweeps * scaling.by_pulse[:, None].astype(sweeps.real.dtype) for sweeps in channels]
    if scaling.step:
        order.append(scaling.step)
    if rows and calibration.crosstalk is not None:
        steps = indices_in("calibration", calibration.frequency_hz, (), capture.frequency_hz, ())[1]
        unmix([channels[row] for row in rows], calibration.crosstalk[..., steps])
        order.append("crosstalk")
    elif errors:
        errors = replace(errors, cross_polar_db=None)

    if remove_clutter:
        channels = _without_clutter(channels)
        order.append("clutter")
    if not order:
        raise InputError("there is nothing to calibrate with; give a background, a reference, a cable delay or a gate")

    trusted_hz = _trusted_hz(capture.frequency_hz, gates, calibration.facts.get("trusted_hz"))
    facts["noise_floor_dbsm" if absolute else "noise_floor_db"] = floor_db
    facts |= {name: value for name, value in calibration.facts.items() if name != "trusted_hz"}
    if rows:
        low_hz, high_hz = (0, np.inf) if trusted_hz is None else trusted_hz
        trusted = (capture.frequency_hz >= low_hz) & (capture.frequency_hz <= high_hz)
        noise_power = 0.0 if floor_db is None else 10 ** (floor_db / 10)
        facts["reciprocity_db"] = reciprocity_db([channels[row] for row in rows], trusted, noise_power)
    else:
        facts.pop("isolation_after_db", None)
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
        errors=errors,
        provenance=capture.provenance.after("calibrate", result="dBsm" if absolute else "relative, not dBsm", **facts),
    )


def require_fit(calibration: Calibration, planned: Capture, frequency_hz: Real) -> None:
    """Raises if it could not be applied to a capture with these poses and channels, and those frequencies."""
    channels = _calibrated_channels(planned, calibration).channels
    indices_in("calibration", calibration.frequency_hz, calibration.channels, frequency_hz, channels)
    if calibration.response is not None and calibration.range_m is None:
        raise InputError("the calibration does not state its range, so it cannot serve a campaign")
    if calibration.background is not None:
        rows_for(planned, calibration.background)


def _calibrated_channels(capture: Capture, calibration: Calibration) -> Capture:
    """A capture has one scale, so a channel that cannot be given in dBsm is left out of it."""
    refused = dict(calibration.refused)
    if calibration.crosstalk is not None:
        if matrix_rows(capture.channels) is None:
            own = np.median(abs(calibration.crosstalk), axis=2).argmax(axis=1) == np.arange(4)
            alone = [name for name, is_own in zip(LINEAR, own, strict=True) if is_own and name[0] == name[1]]
            reason = "the horns' crosstalk can be taken out only with all of HH, HV, VH and VV"
            refused |= {name: reason for name in capture.channels if name.upper() in set(LINEAR) - set(alone)}
    # The first release let a sphere's leakage stand as the response of a cross-polar channel.
    elif str(calibration.facts.get("reference")).startswith(("sphere of", "plate of", "trihedral of", "cylinder of")):
        refused |= dict.fromkeys(filter(is_named_cross_polar, calibration.channels), CROSS_POLAR)
    kept = tuple(name for name in capture.channels if name not in refused)
    for name in (name for name in capture.channels if name in refused):
        if not kept:
            raise InputError(f"{name} cannot be calibrated: {refused[name]}")
        warn(f"{name} is left out: {refused[name]}")
    return cut_to("capture", capture, capture.frequency_hz, kept)


def _band_if_even(capture: Capture, needed: bool) -> Band | None:
    try:
        return Band(capture.frequency_hz)
    except InputError:
        if needed:
            raise
        warn("the frequencies are too few or uneven for a range gate or a drift fit, so neither is made")
        return None


def _gate_span_m(gate_m: GateChoice, band: Band | None, capture: Capture, located: bool) -> tuple[float, float] | None:
    """By default half the stand-off each way, which shuts out the leakage and cuts no target that fits the beam."""
    if not isinstance(gate_m, str):
        return gate_m
    ranges_m = centre_range_m(capture)
    if gate_m == "none" or band is None or not located or ranges_m is None:
        return None
    half_m = float(ranges_m.min() / 2 + np.ptp(ranges_m))
    return (-half_m, half_m) if half_m < band.period_m / 2 - _GATE_EDGE_CELLS * band.cell_m else None


def _noise_floor_db(channels: list[Complex], band: Band, gates: list[Gate], scaling: Scaling) -> float:
    """Of one calibrated sample, in the noisiest channel."""
    noise = np.array([band.noise_power(sweeps) for sweeps in channels]) * (gates[0].noise_share if gates else 1)
    noise *= 1 if scaling.by_pulse is None else scaling.by_pulse.max() ** 2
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
