"""Narrow-band interference: frequencies at which some other transmitter is heard."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from isarlab.core import Capture, Complex, Mask, Real
from isarlab.processing._spectrum import Spectrum, in_steps, power_of
from isarlab.processing._windows import window_weights

# In power, over the neighbouring frequencies. Noise passes the second in one sample of 3,000.
_LOUD_FREQUENCY, _LOUD_SAMPLE = 3.0, 8.0
_FEWEST_FREQUENCIES, _FEWEST_PULSES = 24, 8
# Of the band, for the median. Interference that is half as wide is not narrow.
_NEIGHBOURHOOD = 0.3
_MOSTLY_ON = 0.3
# The emptiest ranges, over what the suspect samples give on average.
_EVEN_OVER_RANGE = 0.2
# A hull of twenty points was up to seven times as loud as usual, where they add in phase.
_LOUDER_THAN_A_TARGET, _IN_STEP = 15.0, 0.7


def interfered_samples(capture: Capture) -> Mask | None:
    """(pulse, frequency), or None if there is none."""
    if capture.frequency_hz.size < _FEWEST_FREQUENCIES or capture.valid.sum() < _FEWEST_PULSES:
        return None
    sweeps = capture.samples if capture.valid.all() else capture.samples[:, capture.valid]
    if not (peak := abs(sweeps).max()):
        return None
    power = power_of((sweeps / peak).astype(np.complex64)).sum(axis=0)
    levels = power.mean(axis=0)
    usual = median_filter(levels, int(_NEIGHBOURHOOD * levels.size) | 1, mode="mirror")
    if not (loud := levels > _LOUD_FREQUENCY * usual).any():
        return None
    loud &= (levels > _LOUDER_THAN_A_TARGET * usual) | ~_moving_with_the_rest(sweeps / peak, loud)
    if not loud.any():
        return None
    struck = loud & (power > _LOUD_SAMPLE * usual)
    struck |= loud & (np.median(power, axis=0) > usual * _LOUD_FREQUENCY / 2) | (struck.mean(axis=0) > _MOSTLY_ON)
    # A row of even points has peaks in frequency too, but interference alone spreads its power over all ranges.
    few = slice(None, None, max(1, len(power) // 64))
    heard, suspect = (_profile(capture, sweeps[:, few] / peak * kept) for kept in (True, struck[few]))
    if np.quantile(heard, 0.1) < _EVEN_OVER_RANGE * suspect.mean():
        return None
    every = np.zeros(capture.samples.shape[1:], bool)
    every[capture.valid] = struck
    return every


def _moving_with_the_rest(sweeps: Complex, loud: Mask) -> Mask:
    """(frequency): whether the phase steps from pulse to pulse as at the quiet frequencies near by."""
    steps = (sweeps[:, 1:] * sweeps[:, :-1].conj()).sum(axis=0)
    near = uniform_filter1d(steps * ~loud, 9, axis=1)
    return (steps * near.conj()).real.sum(axis=0) > _IN_STEP * abs(steps * near).sum(axis=0)


def _profile(capture: Capture, sweeps: Complex) -> Real:
    band = in_steps(capture.frequency_hz)
    return power_of(Spectrum(band, 1)(sweeps * window_weights("hamming", band))).mean(axis=(0, 1))
