"""Stretches of a long capture: the one asked for, a sequence of them, or the one that images best."""

import warnings
from dataclasses import replace

import numpy as np

from isarlab.core._capture import Capture, with_pulses
from isarlab.core._errors import InputError
from isarlab.processing._aperture import Aperture, Correction
from isarlab.processing._focusing import compensate_motion
from isarlab.processing._sharpness import power_entropy
from isarlab.processing._slow_time import slow_time
from isarlab.processing.autofocus._judge import pixel_power, range_doppler_imager
from isarlab.processing.autofocus._min_entropy import noise_power

_PLACES_TRIED = 12
_FIRST_LENGTH = 256


def interval(capture: Capture, first: float, last: float) -> Capture:
    """In seconds; in pulses where there are no times."""
    times = slow_time(capture)
    inside = np.flatnonzero((times >= first) & (times <= last))
    if inside.size < 2:
        raise InputError(
            f"fewer than two pulses lie from {first:g} to {last:g}; they span {times.min():g} to {times.max():g}"
        )
    return _stretch(capture, int(inside[0]), int(inside[-1] - inside[0]) + 1)


def stretches(capture: Capture, count: int, length: int | None = None) -> list[Capture]:
    """Evenly spread; by default each overlaps the next by half."""
    pulses = capture.valid.size
    length = min(length or 2 * pulses // (count + 1), pulses)
    if length < 8:
        raise InputError(f"{pulses} pulses are too few for {count} frames")
    return [_stretch(capture, round(start), length) for start in np.linspace(0, pulses - length, count)]


def best_interval(capture: Capture, length: int | None = None) -> Capture:
    """Tries places along the capture; then, unless `length` is given, other lengths about the best."""
    pulses = capture.valid.size
    first_length = min(length or _FIRST_LENGTH, pulses // 2)
    starts = np.linspace(0, pulses - first_length, min(_PLACES_TRIED, 2 * pulses // first_length - 1)).astype(int)
    scores = {(int(start), first_length): _score(_stretch(capture, start, first_length)) for start in starts}
    middle = max(scores, key=scores.__getitem__)[0] + first_length // 2
    for other in () if length else (first_length // 2, 2 * first_length, 4 * first_length, 8 * first_length):
        if 16 <= other <= pulses:
            start = int(np.clip(middle - other // 2, 0, pulses - other))
            scores[start, other] = _score(_stretch(capture, start, other))
    return _stretch(capture, *max(scores, key=scores.__getitem__))


def _stretch(capture: Capture, start: int, length: int) -> Capture:
    ends = slow_time(capture)[[start, start + length - 1]].round(6).tolist()
    step = capture.provenance.after("interval", **{"interval_pulses" if capture.time_s is None else "interval_s": ends})
    return replace(with_pulses(capture, slice(start, start + length)), provenance=step)


def _score(stretch: Capture) -> float:
    """Sharpness against the image's spread in Doppler. Entropy alone would prize a target that is not turning."""
    try:
        with warnings.catch_warnings(action="ignore"):
            aperture = Aperture.of(compensate_motion(stretch, "auto", "min-entropy", None))
    except InputError:
        return -np.inf
    power = pixel_power(aperture, range_doppler_imager(aperture), Correction.none(aperture.times.size))
    power = power * (power > max(12 * noise_power(power), 3e-3 * power.max()))
    if not power.any():
        return -np.inf
    by_doppler = power.sum(axis=(0, 2)) / power.sum()
    turns = np.exp(2j * np.pi * np.arange(by_doppler.size) / by_doppler.size)
    spread = by_doppler.size * np.sqrt(by_doppler @ np.angle(turns / (by_doppler @ turns)) ** 2)
    return float(np.log(spread) - power_entropy(power))
