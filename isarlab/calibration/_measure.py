"""Learns a bench from its empty room and a reference target."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from isarlab.calibration._background import zero_range_m
from isarlab.calibration._band import Band
from isarlab.calibration._channels import CROSS_POLAR, leaking_channels
from isarlab.calibration._matching import cut_to, require_raw, settings_of, warn_of_other_settings
from isarlab.calibration._polar import with_crosstalk
from isarlab.calibration._polar_echoes import polar_echoes
from isarlab.calibration._reference import (
    Placing,
    judge_place,
    response_of,
)
from isarlab.calibration._sighting import Rooms, Sighting, sighting
from isarlab.calibration._standards import Standard, View, may_depolarise, seen_from
from isarlab.calibration._whitt import MOST_STANDARDS
from isarlab.core import (
    DB_PER_NEPER,
    LINEAR,
    SPEED_OF_LIGHT_M_S,
    Calibration,
    CalibrationErrors,
    Capture,
    InputError,
    PolarStandard,
    centre_range_m,
    matrix_rows,
    polar_standard,
    require_distinct_tilts,
    single_threaded_blas,
    warn,
    wavenumber,
)

PolarReference = tuple[str, float, Capture]

_LEAST_SNR_DB, _GOOD_SNR_DB = 10.0, 30.0
# What a tape measure gives.
_PLACEMENT_M = 0.005
_SAME_RANGE_M = 1e-5


@single_threaded_blas()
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
    polar_references: Sequence[PolarReference] = (),
    sphere_only: bool = False,
) -> Calibration:
    """Learn what `calibrate` needs, for the band, the channels and the antennas of the capture `like`.

    A channel that the reference cannot calibrate, is left out, and is named in `refused`. So are the
    cross-polar ones, unless `polar_references` fix the whole scattering matrix.

    Args:
        like: a capture of the target, or any other taken the same way.
        background: the empty room: one sweep, several at one pose, or one for each pose.
        reference: the reference target. Its sweeps are averaged.
        standard: what the reference is. Without it the reference only gives the cables' delay, from its range.
        reference_background: the room without the reference, if that differs from `background`.
        reference_range_m: antenna to reference. By default the reference's own `range_m`, or else the target's.
        cable_delay_s: the known two-way delay of the cables, for a bench with no reference.
        drift: whether to fit the drift between the background and the reference.
        polar_references: two or more of (kind, tilt_deg, capture), where the kind is 'wire' or 'dihedral', and the
            tilt is from H towards V. They stand where the reference did. Their levels and phases need not be known.
        sphere_only: calibrate the matrix by the sphere alone, which holds only for one reciprocal antenna.

    Returns:
        The calibration, which may be saved and used for other targets.

    Example:
        >>> isarlab.measure_calibration(raw, background=room, reference=sphere, standard=standard).channels
        ('S21',)
    """
    standards, is_polar = [], bool(polar_references) or sphere_only
    if is_polar:
        standards = _polar_standards(like, polar_references, standard, sphere_only)
        not_in_the_matrix = {
            name: "it is no element of the scattering matrix" for name in like.channels if name.upper() not in LINEAR
        }
        like = cut_to("capture", like, like.frequency_hz, LINEAR)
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
    rooms = Rooms(room, own_room, drift)
    if is_polar:
        assert standard is not None
        captures = [
            measured,
            *(
                matched(str(one), _at_one_range(its))
                for one, (*_, its) in zip(standards, polar_references, strict=True)
            ),
        ]
        view = View.of(like, reference, placing.range_m)
        amplitude = seen_from(standard, band.frequency_hz, view)[0] * view.in_beam
        echoes = polar_echoes(list(filter(None, captures)), standards, rooms, amplitude, band, placing)
        scalar = _with_responses(known, echoes.of_sphere, {}, standard, view, band, placing)
        if scalar.refused:
            raise InputError(next(iter(scalar.refused.values())))
        return replace(with_crosstalk(scalar, echoes, standards, band), refused=not_in_the_matrix)
    sightings = {name: sighting(measured, rooms, name, band, placing) for name in like.channels}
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


def _polar_standards(
    like: Capture, references: Sequence[PolarReference], standard: Standard | None, sphere_only: bool
) -> list[PolarStandard]:
    if any(not (isinstance(one, tuple | list) and len(one) == 3 and isinstance(one[2], Capture)) for one in references):
        raise InputError("each polar reference is a kind, a tilt and a capture, as in ('wire', 45, capture)")
    standards = [polar_standard(kind, tilt_deg) for kind, tilt_deg, _ in references]
    if standards and sphere_only:
        raise InputError("the sphere alone is for a bench with no polar references; leave one of the two out")
    if standard is None or standard.name.startswith("cylinder"):
        raise InputError("the scattering matrix needs a reference that treats H and V alike, such as a sphere; add one")
    if matrix_rows(like.channels) is None:
        raise InputError(
            f"the scattering matrix needs the channels HH, HV, VH and VV, and the capture has "
            f"{', '.join(like.channels)}; say which is which with --polarisation HH=S31,HV=S32,VH=S41,VV=S42"
        )
    if len(standards) > MOST_STANDARDS:
        raise InputError(f"at most {MOST_STANDARDS} polar references can be used, not {len(standards)}")
    if standards:
        require_distinct_tilts(standards)
    return standards


def _with_responses(
    known: Calibration,
    sightings: dict[str, Sighting],
    refused: dict[str, str],
    standard: Standard,
    view: View,
    band: Band,
    placing: Placing,
) -> Calibration:
    amplitude, model_db = seen_from(standard, band.frequency_hz, view)
    amplitude = amplitude * view.in_beam
    responses, snrs_db = {}, {}
    for name, seen in sightings.items():
        if name in refused:
            continue
        snr_db = -np.inf
        if seen.echo:
            response = response_of(seen.change, seen.room, amplitude, seen.echo, seen.echoes, band, placing)
            noise = band.noise_power(seen.change[None]) * response.noise_share
            snr_db = 10 * np.log10(np.median(abs(response.values * amplitude) ** 2) / (noise + 1e-300) + 1e-30)
        if seen.echo is None or snr_db < _LEAST_SNR_DB:
            level = f"{snr_db:.0f} dB above the noise" if seen.echo else "no new echo stands out"
            refused[name] = (
                f"the reference is weak in {name}: {level}; was it in place? Use a larger one, or average more"
            )
            continue
        judge_place(seen.echo, seen.echoes, band, placing, name)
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
