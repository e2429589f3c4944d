"""The interval to image of a target whose axis of turn keeps moving, as a ship's does."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from isarlab.core import Capture, Complex, Progress, Real
from isarlab.processing._spectrum import power_of
from isarlab.processing.motion._aperture import Aperture, Correction
from isarlab.processing.motion._intervals import stretch_of
from isarlab.processing.motion._quality import POOR_DB, focus_loss
from isarlab.processing.motion._target_model import bright_pixels
from isarlab.processing.motion.autofocus import autofocus_phasors, range_doppler_imager

_PEAKS_TRIED, _SHORTEST, _LONGER = 3, 48, 1.35
# The spread's largest over its least. A steady turn's varies by a fifth or so, as its points come and go.
_SWINGING = 2.0
# A blur costs resolution, and level as well.
_BLUR_WEIGHT = 2.0
# In power. A slanted hull resolves little more than a straight one does.
_LINE_SHARE = 0.1


def steadiest_interval(focused: Capture, in_any_case: bool, progress: Progress | None = None) -> Capture | None:
    """For a target whose axis of turn moves: about a peak of its spread in Doppler, as long as stays in focus.

    The spread is taken about the target's own line through range and Doppler, so a ship's side view is preferred.
    It is None where that spread hardly changes, unless it is wanted `in_any_case`.
    """
    aperture, pulses = Aperture.of(focused), focused.valid.size
    look = int(np.clip(pulses // 16, 32, 128))
    starts = np.arange(0, pulses - look + 1, look // 2)
    spreads = np.array([_spread_across(aperture, int(start), look) for start in starts])
    spreads = uniform_filter1d(spreads, 3, mode="nearest")
    if not in_any_case and spreads.max() < _SWINGING * spreads[spreads > 0].min(initial=np.inf):
        return None
    peaks = np.flatnonzero(spreads >= maximum_filter1d(spreads, 5, mode="nearest"))
    best, peaks = (-np.inf, stretch_of(focused, 0, pulses)), peaks[np.argsort(-spreads[peaks])[:_PEAKS_TRIED]]
    for done, peak in enumerate(peaks, 1):
        length, blurred = max(look, _SHORTEST), 0
        while length < pulses and blurred < 2:
            start = int(np.clip(starts[peak] + (look - length) // 2, 0, pulses - length))
            stretch = stretch_of(focused, start, length)
            loss_db = _loss_db(stretch)
            inside = abs(starts + look / 2 - start - length / 2) <= length / 2
            score = 10 * np.log10(spreads[inside].mean() * length + 1e-30) - _BLUR_WEIGHT * loss_db
            best = max(best, (score, stretch), key=lambda pair: pair[0])
            length, blurred = int(length * _LONGER), blurred + 1 if loss_db > POOR_DB else 0
        if progress:
            progress(done, peaks.size)
    return best[1]


def _spread_across(aperture: Aperture, start: int, length: int) -> float:
    """The rms Doppler about the target's line, in cycles for each pulse, from the range cells' own mean Dopplers."""
    inside = (aperture.pulses >= start) & (aperture.pulses < start + length)
    if inside.sum() < length / 2:
        return 0.0
    part = aperture.keeping(inside)
    part = replace(part, samples=part.corrected(Correction(0 * part.times, np.angle(_phasors(part)))))
    imager = range_doppler_imager(part)
    power = (power_of(imager.image(part.samples)) * bright_pixels(part, imager, part.samples)).sum(axis=0)
    rows, columns = np.nonzero(power)
    if np.unique(columns).size < 2:
        return 0.0
    weights = power[rows, columns].astype(float) / power.sum(dtype=float)
    doppler, along = (
        _about_the_centroid(index / size, weights) for index, size in zip((rows, columns), power.shape, strict=True)
    )
    line = np.polynomial.Polynomial.fit(along, doppler, 1, w=np.sqrt(weights))(along)
    return float(np.sqrt(weights @ (doppler - line) ** 2 + _LINE_SHARE * weights @ line**2))


def _phasors(part: Aperture) -> Complex:
    return autofocus_phasors(part.range_cells(0 * part.times), part.times, "min-entropy")


def _about_the_centroid(turns: Real, weights: Real) -> Real:
    phasors = np.exp(2j * np.pi * turns)
    return np.angle(phasors * (weights @ phasors).conj()) / (2 * np.pi)


def _loss_db(stretch: Capture) -> float:
    if stretch.valid.sum() < _SHORTEST / 2:
        return np.inf
    aperture = Aperture.of(replace(stretch, even_time=None))
    loss = focus_loss(aperture.range_cells(0 * aperture.times) * _phasors(aperture), aperture.times)
    return np.inf if loss is None else loss.worst_db
