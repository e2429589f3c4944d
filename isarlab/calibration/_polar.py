"""Turns the standards' echoes into a calibration of the whole scattering matrix, and judges what they show."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from isarlab.calibration._band import Band
from isarlab.calibration._polar_echoes import PolarEchoes
from isarlab.calibration._polar_fit import PolarFit, least_squares, mixing_of
from isarlab.calibration._sarabandi import sphere_only_solution
from isarlab.calibration._whitt import Horns, eigenvector_solution
from isarlab.core import DB_PER_NEPER, LINEAR, Calibration, Complex, InputError, PolarStandard, warn

# Four standard deviations of a tilt that is set with a spirit level.
_WRONG_TILT_DEG = 2.0
# The poorest horns leak 16 dB down.
_IMPLAUSIBLE_ISOLATION_DB = 14.0
_LEAST_LEAK_SNR_DB = 20.0


def with_crosstalk(
    scalar: Calibration, echoes: PolarEchoes, standards: Sequence[PolarStandard], band: Band
) -> Calibration:
    """`scalar` is what the sphere gives in its two strong channels. With no standards, it is Sarabandi's method."""
    assert scalar.errors is not None
    low_hz, high_hz = sorted(scalar.facts["trusted_hz"] or (0, np.inf))
    trusted = np.flatnonzero(echoes.trusted & (band.frequency_hz >= low_hz) & (band.frequency_hz <= high_hz))
    if trusted.size == 0:
        raise InputError("a wall is so near the standards that their gate leaves no frequency to trust; move the mount")
    good = slice(trusted[0], trusted[-1] + 1)
    fit = _from_standards(echoes, standards, band, good) if standards else _from_the_sphere(echoes, band, good)
    receive, transmit = _by_cable(fit.horns)
    before_db = -20 * np.log10(max(_rms(leak[good]) for horn in (receive, transmit) for leak in _leaks(horn)) + 1e-15)
    _judge_horns(fit.horns, before_db, receive[good], transmit[good])

    # Each channel's own element is the one that it mostly hears.
    own = np.arange(4) ^ (2 * fit.horns.swapped[0] + fit.horns.swapped[1])
    gains = fit.mixing[:, np.arange(4), own].T
    floor_db = 20 * np.log10(fit.floor) if standards else -before_db
    errors = replace(
        scalar.errors,
        reference_db=float(np.hypot(scalar.errors.reference_db, DB_PER_NEPER * fit.gain_error)),
        cross_polar_db=float(floor_db),
        cross_polar_sign_known=fit.horns.sign_known,
    )
    facts: dict[str, Any] = {
        "uncertainty_db": round(float(np.hypot(errors.reference_db, errors.placing_db)), 2),
        "trusted_hz": sorted(band.frequency_hz[trusted[[0, -1]]].tolist()),
        "polar_references": ", ".join(map(str, standards)) or "none: the sphere alone, as for one reciprocal antenna",
        "isolation_before_db": round(float(before_db), 1),
        "isolation_after_db": round(-float(floor_db), 1) if standards else None,
        "cross_polar_sign": None if fit.horns.sign_known else "assumed",
    }
    for name, horn in (("receive", receive), ("transmit", transmit)):
        imbalance = (horn[:, 1, 1] / horn[:, 0, 0])[good]
        facts[f"{name}_imbalance_db"] = round(float(20 * np.log10(np.median(abs(imbalance)))), 2)
        facts[f"{name}_imbalance_phase_deg"] = round(float(np.angle(imbalance[imbalance.size // 2], deg=True)), 1)
    centres_m = [band.peak_m(gain, centre_m, 0.5) for gain, centre_m in zip(gains, echoes.centres_m, strict=True)]
    range_m = scalar.range_m or 0.0
    return replace(
        scalar,
        channels=LINEAR,
        response=gains * np.exp(1j * band.wavenumbers * range_m),
        crosstalk=fit.mixing.transpose(1, 2, 0) / gains[:, None],
        delay_m=np.array(centres_m) - range_m,
        facts=dict(scalar.facts) | facts,
        errors=errors,
    )


def _from_standards(echoes: PolarEchoes, standards: Sequence[PolarStandard], band: Band, good: slice) -> PolarFit:
    sphere, *others = echoes.values.swapaxes(0, 1).reshape(1 + len(standards), -1, 2, 2)
    start = eigenvector_solution(sphere, others, standards, band.frequency_hz)
    fit = least_squares(start, echoes.values, echoes.noise, standards, good)
    _judge_tilts(standards, fit)
    if not start.sign_known:
        warn(
            "these standards look the same in a mirror, so the sign of HV and VH is a guess, and with it the sense of "
            "every tilt and the hand of circular polarisation; add a wire at 45 deg, or a dihedral at 22.5 deg"
        )
    return fit


def _from_the_sphere(echoes: PolarEchoes, band: Band, good: slice) -> PolarFit:
    sphere = echoes.values[:, 0]
    snr = float(np.median(abs(sphere[good]) ** 2 / (echoes.noise[good, 0] + 1e-300), axis=0).min())
    if "HH" not in echoes.of_sphere:
        raise InputError("the sphere's echo is in HV and VH, so one horn's H and V cables are swapped; mend that")
    if (snr_db := 10 * np.log10(snr + 1e-30)) < _LEAST_LEAK_SNR_DB:
        raise InputError(
            f"the sphere's leak into HV and VH is weak: {snr_db:.0f} dB above the noise, where "
            f"{_LEAST_LEAK_SNR_DB:.0f} are needed to calibrate by it alone; average more, or add two tilted wires"
        )
    warn(
        "the sphere alone calibrates HV and VH only if one reciprocal antenna sends and receives, and leaks alike both "
        "ways; with two horns they can be many dB wrong. Their sign is a guess, and with it the sense of every tilt"
    )
    horns = sphere_only_solution(sphere.reshape(-1, 2, 2), band.frequency_hz)
    return PolarFit(horns, mixing_of(horns.receive, horns.transmit), np.zeros(0), np.inf, float(snr**-0.5 / 2))


def _by_cable(horns: Horns) -> tuple[Complex, Complex]:
    """Each as (frequency, cable, polarisation), with each cable's own polarisation on the diagonal."""
    receive, transmit = (
        horn[:, ::-1] if swapped else horn
        for horn, swapped in zip((horns.receive, horns.transmit.swapaxes(1, 2)), horns.swapped, strict=True)
    )
    return receive, transmit


def _leaks(horn: Complex) -> tuple[Complex, Complex]:
    return horn[:, 0, 1] / horn[:, 0, 0], horn[:, 1, 0] / horn[:, 1, 1]


def _rms(values: Complex) -> float:
    return float(np.sqrt(np.mean(abs(values) ** 2)))


def _judge_tilts(standards: Sequence[PolarStandard], fit: PolarFit) -> None:
    """The echoes give the angles between the standards, and nothing of where they all count from."""
    errors_deg = fit.tilts_deg - [one.tilt_deg for one in standards]
    if np.ptp(errors_deg) <= _WRONG_TILT_DEG:
        return
    if len(standards) == 2:
        first, second = standards
        finding = (
            f"the {first} and the {second} measure {abs(np.diff(fit.tilts_deg)[0]):.1f} deg apart, "
            f"not {abs(first.tilt_deg - second.tilt_deg):g}"
        )
    else:
        errors_deg -= np.median(errors_deg)
        worst = int(abs(errors_deg).argmax())
        finding = (
            f"the {standards[worst]} measures {standards[worst].tilt_deg + errors_deg[worst]:.1f} deg by the others"
        )
    warn(f"{finding}; check the stated tilts, as the whole basis is turned by a share of that error")


def _judge_horns(horns: Horns, isolation_db: float, receive: Complex, transmit: Complex) -> None:
    if isolation_db < _IMPLAUSIBLE_ISOLATION_DB:
        turn = np.mean([np.median((to_v - to_h).real) / 2 for to_v, to_h in map(_leaks, (receive, transmit))])
        warn(
            f"the horns' isolation comes out as only {isolation_db:.0f} dB, with both turned about "
            f"{np.degrees(np.arctan(turn)):.0f} deg; if they are level, the tilts are wrong or the files mixed up"
        )
    elif all(horns.swapped):
        warn(
            "H and V seem swapped on both horns, which is corrected; but if the cables are right, the tilts were "
            "counted from V instead of H, and the result has H and V swapped"
        )
    elif any(horns.swapped):
        warn(
            f"the {'receiving' if horns.swapped[0] else 'transmitting'} horn's H and V cables are swapped; "
            "that is corrected, as long as the target is measured with them as they are"
        )
