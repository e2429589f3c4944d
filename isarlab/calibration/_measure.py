"""Learns a bench from its empty room and a reference target."""

from dataclasses import replace
from math import remainder
from typing import Any

import numpy as np

from isarlab.calibration._background import fit_drift, raw_sweeps, room_for, zero_range_m
from isarlab.calibration._band import Band, Gate
from isarlab.calibration._matching import cut_to, require_raw, settings_of, warn_of_other_settings
from isarlab.calibration._standards import Standard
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

_LEAST_SNR_DB, _GOOD_SNR_DB = 10.0, 30.0
_PLACEMENT_M = 0.005
# Mismatches in the cables put copies of an echo up to about this far from it, and those are part of the response.
_RIPPLE_REACH_M = 1.0


def measure_calibration(
    like: Capture,
    *,
    background: Capture | None = None,
    reference: Capture | None = None,
    standard: Standard | None = None,
    reference_background: Capture | None = None,
    reference_range_m: float | None = None,
    cable_delay_s: float | None = None,
) -> Calibration:
    """Learn what `calibrate` needs, for the band and the channels of the capture `like`.

    Args:
        like: a capture of the target, or any other taken the same way.
        background: the empty room: one sweep, several at one angle, or one for each angle.
        reference: the reference target. Its sweeps are averaged.
        standard: what the reference is. Without it the reference only gives the cables' delay, from its range.
        reference_background: the room without the reference, if that differs from `background`.
        reference_range_m: antenna to reference. By default the reference's own `range_m`, or else the target's.
        cable_delay_s: the known two-way delay of the cables, for a bench with no reference.
    """
    if reference is None and (standard or reference_background or reference_range_m):
        raise InputError("a reference target is described, but no measurement of it is given; add the reference")
    if reference is not None and cable_delay_s is not None:
        raise InputError("the reference gives the cables' delay; leave one of the two out")
    given = {"background": background, "reference": reference, "reference's background": reference_background}
    parts, settings = {}, settings_of(reference or background or like)
    for what, capture in given.items():
        if capture is not None:
            require_raw(what, capture)
            warn_of_other_settings(what, settings_of(capture), settings)
            parts[what] = cut_to(what, _referred_as(like, capture), like.frequency_hz, like.channels)
    known: dict[str, Any] = {"frequency_hz": like.frequency_hz, "channels": like.channels, "settings": settings}
    known["background"] = parts.get("background")
    if reference is None:
        delay_m = None if cable_delay_s is None else np.full(len(like.channels), cable_delay_s * SPEED_OF_LIGHT_M_S / 2)
        return Calibration(**known, delay_m=delay_m)

    ranges_m = next((found for one in (reference, like) if (found := centre_range_m(one)) is not None), None)
    range_m = reference_range_m or (None if ranges_m is None else float(ranges_m.mean()))
    if standard is None and range_m is None:
        raise InputError(
            "say what the reference is, as with --sphere-diameter-m, or give its range for the delay alone"
        )
    if reference_range_m and standard and centre_range_m(like) is None:
        raise InputError("the reference has a range of its own, so the target needs one too; give its range_m")
    band = Band(like.frequency_hz)
    echoes, noises = _reference_echoes(
        parts["reference"], parts.get("reference's background"), known["background"], band
    )
    room_removed = parts.get("background", parts.get("reference's background")) is not None
    if not room_removed:
        warn("the reference has no background, so the room's echoes near it become part of the calibration")
    peaks_m = np.array([_reference_peak_m(echo, band, range_m, room_removed) for echo in echoes])
    delay_m = peaks_m + (standard.front_m if standard else 0.0) - (range_m or 0.0)
    if standard is None:
        return Calibration(**known, delay_m=delay_m)

    gates = [Gate(band, peak_m - _RIPPLE_REACH_M, peak_m + _RIPPLE_REACH_M) for peak_m in peaks_m]
    gated = np.stack([gate.apply(echo) for gate, echo in zip(gates, echoes, strict=True)])
    snr_db = 10 * np.log10(np.median(abs(gated) ** 2, axis=1) / (noises * gates[0].noise_share + 1e-300) + 1e-30)
    _judge_strength(snr_db, like.channels)
    response = (
        gated / standard.amplitude(like.frequency_hz) * np.exp(1j * wavenumber(like.frequency_hz) * (range_m or 0.0))
    )
    parts_db = standard.uncertainty_db, 6.14 * 10 ** (-snr_db.min() / 20), 17.4 * _PLACEMENT_M / (range_m or np.inf)
    facts = {
        "reference": standard.name,
        "reference_snr_db": round(float(snr_db.min()), 1),
        "uncertainty_db": round(float(np.linalg.norm(parts_db)), 2),
        "trusted_hz": like.frequency_hz[gates[0].trusted][[0, -1]].tolist() if gates[0].trusted.any() else None,
    }
    return Calibration(**known, response=response, delay_m=delay_m, range_m=range_m, facts=facts)


def _referred_as(like: Capture, capture: Capture) -> Capture:
    """A sweep that states no range, such as a bare Touchstone file, has its zero of phase where the target's is."""
    zero_m = zero_range_m(like)
    if zero_m is None or capture.reference_range_m is not None or centre_range_m(capture) is not None:
        return capture
    return replace(capture, reference_range_m=np.array(zero_m.mean()))


def _reference_echoes(
    reference: Capture, own_room: Capture | None, room: Capture | None, band: Band
) -> tuple[Complex, Real]:
    """(channel, frequency) with the room taken out, as the bench was at the target's background; and its noise."""
    sweeps, empty = raw_sweeps(reference), own_room or room
    if empty is None:
        return sweeps.mean(axis=1), np.array([band.noise_power(channel.mean(axis=0)[None]) for channel in sweeps])
    echoes = []
    for index, (channel, its_room) in enumerate(zip(sweeps, room_for(reference, empty, band), strict=True)):
        drift = fit_drift(channel, its_room[0], band)
        echo = ((drift.undone(channel, band) if drift else channel) - its_room).mean(axis=0, keepdims=True)
        if (
            own_room is not None
            and room is not None
            and (between := fit_drift(its_room[:1], raw_sweeps(room)[index, 0], band))
        ):
            echo = between.undone(echo, band)
        echoes.append(echo[0])
    return np.stack(echoes), np.array([band.noise_power(echo[None]) for echo in echoes])


def _reference_peak_m(echo: Complex, band: Band, range_m: float | None, room_removed: bool) -> float:
    """Cables only add range, so the echo is sought in the period that starts a little before its true place."""
    about_m = (range_m or 0.0) + 0.45 * band.period_m
    peak_m = band.peak_m(echo, about_m)
    if room_removed or range_m is None:
        return peak_m
    # With the room still in, the strongest echo may be the leakage, and the reference is then one stand-off beyond.
    beyond_m, reach_m = peak_m + range_m, 0.1 * range_m
    power = band.power(echo, np.kaiser(echo.size, 9))
    there = power[abs(band.ranges_m(power.size, beyond_m) - beyond_m) <= reach_m].max(initial=0)
    if there > max(300 * np.median(power), 1e-5 * power.max()) and abs(range_m % band.period_m) > 2 * reach_m:
        return about_m + remainder(band.peak_m(echo, beyond_m, reach_m) - about_m, band.period_m)
    return peak_m


def _judge_strength(snr_db: Real, channels: tuple[str, ...]) -> None:
    weak = f"the reference is weak in {channels[snr_db.argmin()]}: {snr_db.min():.0f} dB above the noise"
    if snr_db.min() < _LEAST_SNR_DB:
        raise InputError(f"{weak}; was it in place? Use a larger one, average more, or choose another channel")
    if snr_db.min() < _GOOD_SNR_DB:
        warn(f"{weak}; a larger one or more averaging would lower the uncertainty")
