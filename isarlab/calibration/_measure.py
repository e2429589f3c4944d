"""Learns a bench from its empty room and a reference target."""

from dataclasses import dataclass, replace

import numpy as np

from isarlab.calibration._background import raw_sweeps, room_for, zero_range_m
from isarlab.calibration._band import Band
from isarlab.calibration._channels import CROSS_POLAR, leaking_channels
from isarlab.calibration._drift import fit_drift, nearer_than_target
from isarlab.calibration._echoes import Echo, Echoes, few_of
from isarlab.calibration._matching import cut_to, require_raw, settings_of, warn_of_other_settings
from isarlab.calibration._reference import (
    Placing,
    echoes_for,
    judge_place,
    reference_among,
    reference_in_the_room_m,
    response_of,
)
from isarlab.calibration._standards import Standard, View, may_depolarise, seen_from
from isarlab.core import (
    DB_PER_NEPER,
    SPEED_OF_LIGHT_M_S,
    Calibration,
    CalibrationErrors,
    Capture,
    Complex,
    InputError,
    centre_range_m,
    warn,
    wavenumber,
)

_LEAST_SNR_DB, _GOOD_SNR_DB = 10.0, 30.0
# What a tape measure gives.
_PLACEMENT_M = 0.005
_SAME_RANGE_M = 1e-5


def measure_calibration(
    like: Capture,
    *,
    background: Capture | None = None,
    reference: Capture | None = None,
    standard: Standard | None = None,
    reference_background: Capture | None = None,
    reference_range_m: float | None = None,
    cable_delay_s: float | None = None,
    drift: bool = True,
) -> Calibration:
    """Learn what `calibrate` needs, for the band, the channels and the antennas of the capture `like`.

    A channel that the reference cannot calibrate, such as a cross-polar one, is left out, and is named in `refused`.

    Args:
        like: a capture of the target, or any other taken the same way.
        background: the empty room: one sweep, several at one pose, or one for each pose.
        reference: the reference target. Its sweeps are averaged.
        standard: what the reference is. Without it the reference only gives the cables' delay, from its range.
        reference_background: the room without the reference, if that differs from `background`.
        reference_range_m: antenna to reference. By default the reference's own `range_m`, or else the target's.
        cable_delay_s: the known two-way delay of the cables, for a bench with no reference.
        drift: whether to fit the drift between the background and the reference.
    """
    if reference is None and (standard or reference_background or reference_range_m):
        raise InputError("a reference target is described, but no measurement of it is given; add the reference")
    if reference is not None and cable_delay_s is not None:
        raise InputError("the reference gives the cables' delay; leave one of the two out")
    reference = reference and _at_one_range(reference)
    settings = settings_of(reference or background or like)

    def matched(what: str, capture: Capture | None) -> Capture | None:
        if capture is None:
            return None
        require_raw(what, capture)
        warn_of_other_settings(what, settings_of(capture), settings)
        return cut_to(what, _referred_as(like, capture), like.frequency_hz, like.channels)

    room, own_room = matched("background", background), matched("reference's background", reference_background)
    known = Calibration(frequency_hz=like.frequency_hz, channels=like.channels, background=room, settings=settings)
    if reference is None or (measured := matched("reference", reference)) is None:
        delay_m = None if cable_delay_s is None else np.full(len(like.channels), cable_delay_s * SPEED_OF_LIGHT_M_S / 2)
        return replace(known, delay_m=delay_m)

    placing, band = _placing(like, reference, standard, reference_range_m), Band(like.frequency_hz)
    if room is None and own_room is None:
        warn("the reference has no background, so the room's echoes near it become part of the calibration")
    sightings = {name: _sighting(name, measured, own_room, room, band, placing, drift) for name in like.channels}
    if standard is None:
        return replace(
            known, delay_m=np.array([one.peak_m(band, placing) - placing.echo_m for one in sightings.values()])
        )
    refused = {}
    if not may_depolarise(standard):
        whole_room = reference_background or background
        refused = dict.fromkeys(leaking_channels(like.channels, reference, whole_room, band), CROSS_POLAR)
    return _with_responses(
        known, sightings, refused, standard, View.of(like, reference, placing.range_m), band, placing
    )


@dataclass(frozen=True)
class _Sighting:
    """One channel's reference less the room, and the room, as the bench was at the target's background."""

    change: Complex
    room: Complex
    echoes: Echoes
    echo: Echo | None

    def peak_m(self, band: Band, placing: Placing) -> float:
        """Finer than the echo's own range, and some echo's even where none looks new."""
        if self.echo is None:
            return band.peak_m(self.change, placing.echo_m + 0.45 * band.period_m)
        return band.peak_m(self.change, self.echo.range_m, band.cell_m)


def _sighting(
    channel: str,
    reference: Capture,
    own_room: Capture | None,
    room: Capture | None,
    band: Band,
    placing: Placing,
    drift: bool,
) -> _Sighting:
    reference = reference.select_channel(channel)
    own_room, room = (one and one.select_channel(channel) for one in (own_room, room))
    sweeps, empty = raw_sweeps(reference)[0], own_room or room
    if empty is None:
        sweep = sweeps.mean(axis=0)
        found = Echo(reference_in_the_room_m(sweep, band, placing), float(np.median(abs(sweep))), 0.0)
        return _Sighting(sweep, 0 * sweep, Echoes([found], []), found)
    # A first look, with the drift still in, says where the echoes that drift may be fitted on end.
    rooms = room_for(reference, empty, None, [None])[0]
    first = reference_among(echoes_for(few_of(sweeps - rooms), few_of(rooms), band, placing), band, placing)
    if first and drift:
        span_m = nearer_than_target(first.range_m + placing.front_m, placing.range_m, band)
        rooms = room_for(reference, empty, band, [span_m])[0]
        fit = fit_drift(sweeps, rooms[0], band, span_m)
        sweeps = fit.undone(sweeps, band) if fit else sweeps
        if own_room and room and (between := fit_drift(rooms[:1], raw_sweeps(room)[0, 0], band, span_m)):
            sweeps, rooms = (between.undone(one.mean(axis=0, keepdims=True), band) for one in (sweeps, rooms))
    change, its_room = (sweeps - rooms).mean(axis=0), rooms.mean(axis=0)
    echoes = echoes_for(change, its_room, band, placing)
    return _Sighting(change, its_room, echoes, reference_among(echoes, band, placing))


def _with_responses(
    known: Calibration,
    sightings: dict[str, _Sighting],
    refused: dict[str, str],
    standard: Standard,
    view: View,
    band: Band,
    placing: Placing,
) -> Calibration:
    amplitude, model_db = seen_from(standard, band.frequency_hz, view)
    amplitude = amplitude * view.in_beam
    responses, snrs_db = {}, {}
    for name, sighting in sightings.items():
        if name in refused:
            continue
        snr_db = -np.inf
        if sighting.echo:
            response = response_of(
                sighting.change, sighting.room, amplitude, sighting.echo, sighting.echoes, band, placing
            )
            noise = band.noise_power(sighting.change[None]) * response.noise_share
            snr_db = 10 * np.log10(np.median(abs(response.values * amplitude) ** 2) / (noise + 1e-300) + 1e-30)
        if sighting.echo is None or snr_db < _LEAST_SNR_DB:
            level = f"{snr_db:.0f} dB above the noise" if sighting.echo else "no new echo stands out"
            refused[name] = (
                f"the reference is weak in {name}: {level}; was it in place? Use a larger one, or average more"
            )
            continue
        judge_place(sighting.echo, sighting.echoes, band, placing, name)
        responses[name], snrs_db[name] = response, float(snr_db)
    if not responses:
        weak = [reason for reason in refused.values() if reason != CROSS_POLAR]
        raise InputError(weak[0] if weak else f"{', '.join(refused)} cannot be calibrated: {CROSS_POLAR}")
    weakest = min(snrs_db, key=snrs_db.__getitem__)
    if snrs_db[weakest] < _GOOD_SNR_DB:
        warn(
            f"the reference is weak in {weakest}: {snrs_db[weakest]:.0f} dB above the noise; "
            "a larger one or more averaging would lower the uncertainty"
        )

    # Half of the noise's power is in phase with the echo. The ripple that is measured holds that noise too.
    # A target's echo has as much ripple of its own, by way of the floor, but in another phase.
    noise_db = DB_PER_NEPER / np.sqrt(2) * 10 ** (-snrs_db[weakest] / 20)
    ripple_db = max(noise_db, *(np.sqrt(2) * response.multipath_db for response in responses.values()))
    errors = CalibrationErrors(
        reference_db=float(np.hypot(model_db, ripple_db)),
        placing_db=2 * DB_PER_NEPER * _PLACEMENT_M / (placing.range_m or np.inf),
    )
    trusted_hz = band.frequency_hz[np.all([response.trusted for response in responses.values()], axis=0)]
    facts = {
        "reference": standard.name,
        "reference_snr_db": round(snrs_db[weakest], 1),
        "uncertainty_db": round(float(np.hypot(errors.reference_db, errors.placing_db)), 2),
        "trusted_hz": trusted_hz[[0, -1]].tolist() if trusted_hz.size else None,
    }
    to_its_place = np.exp(1j * wavenumber(band.frequency_hz) * (placing.range_m or 0.0))
    return replace(
        known,
        channels=tuple(responses),
        response=np.stack([response.values * to_its_place for response in responses.values()]),
        delay_m=np.array([sightings[name].peak_m(band, placing) - placing.echo_m for name in responses]),
        range_m=placing.range_m,
        facts=facts,
        errors=errors,
        refused=refused,
    )


def _at_one_range(reference: Capture) -> Capture:
    """Sweeps from different ranges cannot be averaged, so of a scan only the nearest are kept."""
    ranges_m = centre_range_m(reference)
    if ranges_m is None or not reference.valid.any():
        return reference
    return replace(reference, valid=reference.valid & (ranges_m < ranges_m[reference.valid].min() + _SAME_RANGE_M))


def _placing(like: Capture, reference: Capture, standard: Standard | None, given_m: float | None) -> Placing:
    ranges_m = next((found[one.valid] for one in (reference, like) if (found := centre_range_m(one)) is not None), None)
    if given_m is not None and not 0 < given_m < np.inf:
        raise InputError(f"the reference's range must be above zero, not {given_m}")
    if given_m is None and ranges_m is not None and np.ptp(ranges_m) > _PLACEMENT_M:
        raise InputError("the antenna's range varies, so the reference's is unknown; give its range")
    range_m = given_m or (None if ranges_m is None else float(ranges_m.mean()))
    if standard is None and range_m is None:
        raise InputError(
            "say what the reference is, as with --sphere-diameter-m, or give its range for the delay alone"
        )
    if given_m and standard and centre_range_m(like) is None:
        raise InputError("the reference has a range of its own, so the target needs one too; give its range_m")
    return Placing(range_m, standard.front_m if standard else 0.0)


def _referred_as(like: Capture, capture: Capture) -> Capture:
    """A sweep that states no range, such as a bare Touchstone file, has its zero of phase where the target's is."""
    zero_m = zero_range_m(like)
    if zero_m is None or capture.reference_range_m is not None or centre_range_m(capture) is not None:
        return capture
    return replace(capture, reference_range_m=np.array(zero_m.mean()))
