"""Stretches of a long capture: the one asked for, a sequence of them, or the one that images best."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from isarlab.core import Capture, Complex, InputError, Real, with_pulses
from isarlab.processing._sharpness import power_entropy
from isarlab.processing._slow_time import clock_time
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion._focusing import Request, compensate_motion
from isarlab.processing.motion.autofocus import Imager, noise_power, range_doppler_imager

_PLACES_TRIED = 12
_FIRST_LENGTH = 256
# A width needs longer parts than a likeness does, to stand out from the taper's own and from the noise.
_SPREAD_PARTS = 4
_AGREEMENT_PARTS = 8
_FEWEST_PART_PULSES = 16
_STILL_CELLS = 0.01
# Smear raises the entropy as fast as the spread's logarithm, so a weight under 1 is what makes it a loss.
_SPREAD_WEIGHT = 0.7
_DISAGREEMENT_WEIGHT = 3


def pulses_between(capture: Capture, first: float, last: float) -> Capture:
    """In seconds; in pulses where there are no times."""
    times = clock_time(capture)
    inside = np.flatnonzero((times >= first) & (times <= last))
    if inside.size < 2:
        raise InputError(
            f"fewer than two pulses lie from {first:g} to {last:g}; they span {times.min():g} to {times.max():g}"
        )
    return stretch_of(capture, int(inside[0]), int(inside[-1] - inside[0]) + 1)


def stretches(capture: Capture, count: int, length: int | None = None) -> list[Capture]:
    """Evenly spread; by default each overlaps the next by half."""
    pulses = capture.valid.size
    length = min(length or 2 * pulses // (count + 1), pulses)
    if length < 8:
        raise InputError(f"{pulses} pulses are too few for {count} frames")
    return [stretch_of(capture, round(start), length) for start in np.linspace(0, pulses - length, count)]


def best_interval(capture: Capture, length: int | None = None) -> Capture:
    """Tries places along the capture; then, unless `length` is given, other lengths about the best."""
    pulses = capture.valid.size
    first_length = min(length or _FIRST_LENGTH, pulses // 2)
    starts = np.linspace(0, pulses - first_length, min(_PLACES_TRIED, 4 * pulses // first_length - 3)).astype(int)
    scores = {(int(start), first_length): _score(stretch_of(capture, start, first_length)) for start in starts}
    # The places tried may straddle the edge of a good spell, so the best is moved by ever smaller steps.
    step = (pulses - first_length) // (starts.size - 1) // 2
    while step >= max(first_length // 16, 1):
        best = max(scores, key=scores.__getitem__)[0]
        for start in (best - step, best + step):
            if 0 <= start <= pulses - first_length:
                scores[start, first_length] = _score(stretch_of(capture, start, first_length))
        step //= 2
    middle = max(scores, key=scores.__getitem__)[0] + first_length // 2
    for other in () if length else (first_length // 2, 2 * first_length, 4 * first_length, 8 * first_length):
        if 16 <= other <= pulses:
            start = int(np.clip(middle - other // 2, 0, pulses - other))
            scores[start, other] = _score(stretch_of(capture, start, other))
    return stretch_of(capture, *max(scores, key=scores.__getitem__))


def same_stretch(capture: Capture, stretch: Capture) -> Capture:
    """Of a capture with the same pulses as the one that the stretch was cut from."""
    (ends,) = stretch.provenance.steps[-1].settings.values()
    start = int(abs(clock_time(capture) - ends[0]).argmin())
    return stretch_of(capture, start, stretch.valid.size)


def stretch_of(capture: Capture, start: int, length: int) -> Capture:
    ends = clock_time(capture)[[start, start + length - 1]].round(6).tolist()
    step = capture.provenance.after("interval", **{"interval_pulses" if capture.time_s is None else "interval_s": ends})
    return replace(with_pulses(capture, slice(start, start + length)), provenance=step)


def _score(stretch: Capture) -> float:
    """Higher for a sharper image, a wider turn and a steadier one.

    Entropy alone would prize a target that is not turning. But an unsteady turn also spreads the image, by smearing
    it. So the turn is credited only at the slowest rate that any part of the stretch shows, and the parts must agree
    on the image. A rocking so fast that each part holds half a period or more can still pass for a turn.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            aperture = Aperture.of(compensate_motion(stretch, Request("auto", "min-entropy")).capture)
    except InputError:
        return -np.inf
    imager = range_doppler_imager(aperture)
    power = _bright(power_of(imager.image(aperture.samples)))
    if not power.any():
        return -np.inf
    turn = _SPREAD_WEIGHT * np.log(_least_spread(aperture, imager))
    return float(turn - power_entropy(power) - _DISAGREEMENT_WEIGHT * _disagreement(aperture, imager))


def _least_spread(aperture: Aperture, imager: Imager) -> float:
    """The target's rms width in Doppler, which goes as its rate of turn, in cells of the whole aperture."""
    doppler, variances = Spectrum(aperture.times, 2), []
    for taper, power in _images_of_parts(aperture, imager, _SPREAD_PARTS):
        if not power.any():
            return _STILL_CELLS
        still = power_of(doppler(taper[None]))[0]
        # Missing pulses throw lobes far and wide, which are no sign of a turn.
        far = abs(np.fft.fftfreq(still.size)) * np.ptp(aperture.times[taper != 0]) > 3
        power *= power >= min(float(2 * still.max(where=far, initial=0) / still.max()), 0.5) * power.max()
        # Even a still target is as wide as the taper's own spectrum, cut off at the same depth.
        still *= still >= still.max() * (power[power > 0].min() / power.max())
        variances.append(_variance(power.sum(axis=(0, 2))) - _variance(still))
    return max(float(aperture.times[-1] * np.sqrt(max(min(variances, default=0), 0))), _STILL_CELLS)


def _disagreement(aperture: Aperture, imager: Imager) -> float:
    """The Jensen-Shannon divergence of the parts' images, which is 0 if they are alike."""
    entropies = []
    total: Real = np.zeros(1, np.float32)
    for _, power in _images_of_parts(aperture, imager, _AGREEMENT_PARTS):
        if power.any():
            entropies.append(power_entropy(power))
            total = total + power / power.sum()
    return power_entropy(total) - float(np.mean(entropies)) if entropies else 0.0


def _images_of_parts(aperture: Aperture, imager: Imager, most: int) -> Iterator[tuple[Complex, Real]]:
    """The taper and the bright pixels of each part. Parts overlap by half, and `most` would fit end to end."""
    parts = int(np.clip(aperture.times.size // _FEWEST_PART_PULSES, 2, most))
    for middle in np.arange(1, 2 * parts) / (2 * parts):
        offsets = parts * (aperture.times / aperture.times[-1] - middle)
        taper = np.where(abs(offsets) < 0.5, np.cos(np.pi * offsets), 0).astype(np.complex64)
        # A part that is mostly a gap says nothing of the turn.
        if np.count_nonzero(taper) >= aperture.times.size / parts / 2:
            yield taper, _bright(power_of(imager.image(aperture.samples * taper[:, None])))


def _bright(power: Real) -> Real:
    """Without noise and far sidelobes."""
    return power * (power > max(12 * noise_power(power), 3e-3 * float(power.max())))


def _variance(spectrum: Real) -> float:
    """Of a periodic spectrum about its centroid, in cycles squared."""
    share, turns = spectrum / spectrum.sum(), np.exp(2j * np.pi * np.arange(spectrum.size) / spectrum.size)
    return float(share @ (np.angle(turns * (share @ turns).conj()) / (2 * np.pi)) ** 2)
