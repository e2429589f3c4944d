"""Range alignment from start to end: measure, drop outlier pulses, and smooth what is only noise."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from isarlab.core import Mask, Real
from isarlab.processing._spectrum import power_of
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion.alignment._correlation import running_correlation
from isarlab.processing.motion.alignment._entropy import mean_profile_entropy, minimum_entropy_shifts
from isarlab.processing.motion.alignment._envelopes import Envelopes
from isarlab.processing.motion.alignment._walk import Walk, fit_walk, robust_deviation

ALIGNMENTS = ("auto", "correlation", "entropy", "none")

_FEWEST_CELLS = 4
_BLOCK_PULSES = 8
_NEIGHBOURS = 33
# Scatter this many times what noise and scintillation explain is the target's, or the range gate's, own.
_JITTER_RATIO = 1.7


@dataclass(frozen=True)
class Alignment:
    """For the pulses in `kept`: their shifts, with no mean, and the terms of polynomial that they need."""

    kept: Mask
    shift: Real
    terms: int
    jitter: bool = False
    is_clear: bool = True
    """Whether each pulse on its own shows where the target is."""


def align(aperture: Aperture, method: str) -> Alignment:
    times, still = aperture.times, np.zeros(aperture.times.size)
    if method == "none" or aperture.cells < _FEWEST_CELLS:
        return Alignment(np.ones(times.size, bool), still, 0)
    envelopes = Envelopes(aperture)
    measured = running_correlation(envelopes)
    if method != "correlation":
        measured = minimum_entropy_shifts(envelopes, measured)
    walk = fit_walk(times, measured, envelopes.cells)
    noise, clarity = _precision(envelopes, measured)
    # Noise alone correlates this well with a reference somewhere, so below it no single pulse is to be trusted.
    clear = clarity > np.sqrt(2 * np.log(envelopes.cells)) + 2
    jitter = bool(clear and walk.scatter > _JITTER_RATIO * noise)
    if not clear:
        walk = _faint_walk(envelopes, times, walk)
    # A lone jump that is far beyond the noise is real, too, where each pulse is clear.
    jumps = clear & (abs(walk.residual) > max(6 * walk.scatter, 1)) & (clarity > 12)
    shift = walk.smooth + np.where(jitter | jumps, walk.residual, 0)
    kept = ~_outliers(envelopes, shift)
    if np.unique(times[kept]).size < 2:
        kept[:] = True
    return Alignment(kept, shift[kept] - shift[kept].mean(), walk.terms, jitter, bool(clear))


def _faint_walk(envelopes: Envelopes, times: Real, walk: Walk) -> Walk:
    """The best of several starts, each judged once it is smooth and so cannot have fitted the noise."""
    blocks = fit_walk(times, running_correlation(envelopes, _BLOCK_PULSES), envelopes.cells)
    starts = [Walk(0 * times, 0 * times, 1), walk, blocks]
    best = min(starts, key=lambda start: mean_profile_entropy(envelopes, start.smooth))
    if best is starts[0]:
        return best
    again = fit_walk(times, minimum_entropy_shifts(envelopes, best.smooth), envelopes.cells)
    return min(best, again, key=lambda start: mean_profile_entropy(envelopes, start.smooth))


def _precision(envelopes: Envelopes, shift: Real) -> tuple[float, float]:
    """The pulse-to-pulse error of a shift, in cells, and the height of a correlation peak over the noise there."""
    aligned = envelopes.aligned(shift)
    aligned[:, 0] = 0
    mean, changes = aligned.mean(axis=0), np.diff(aligned, axis=0) / np.float32(np.sqrt(2))
    variance = power_of(aligned - mean).mean(axis=0) + 1e-12
    signal = np.maximum(abs(mean) ** 2 - variance / shift.size, 1e-30)
    # A profile varies most in its bright cells, and those are the ones that steer.
    slope = envelopes.to_bins(1j * envelopes.rad_per_cell * mean).astype(float)
    spread = envelopes.bins / envelopes.cells * (envelopes.to_bins(changes).var(axis=0) @ slope**2)
    return float(np.sqrt(spread) / (slope @ slope + 1e-30)), float(signal.sum() / np.sqrt(signal @ variance / 2))


def _outliers(envelopes: Envelopes, shift: Real) -> Mask:
    """Pulses that are empty, or far less like their neighbours than the others are."""
    profiles = envelopes.to_bins(envelopes.aligned(shift))
    profiles -= profiles.mean(axis=1, keepdims=True)
    neighbours = _sums_of_neighbours(profiles)
    norms = np.sqrt(np.einsum("pb,pb->p", profiles, profiles) * np.einsum("pb,pb->p", neighbours, neighbours))
    likeness = np.einsum("pb,pb->p", profiles, neighbours) / np.maximum(norms, 1e-30)
    usual = median_filter(likeness, _NEIGHBOURS, mode="mirror")
    unlike = likeness < 0.5 * usual
    far_off = usual - likeness > 5 * robust_deviation(likeness - usual)
    loud = envelopes.energy > 8 * median_filter(envelopes.energy, _NEIGHBOURS, mode="mirror")
    return (envelopes.energy == 0) | (unlike & far_off) | (loud & (unlike | (usual < 0.3)))


def _sums_of_neighbours(profiles: Real) -> Real:
    """A running sum of whole rows, which is several times faster than a filter that strides down each column."""
    half, sums = _NEIGHBOURS // 2, np.empty_like(profiles)
    running = profiles[:half].sum(axis=0, dtype=np.float64)
    for pulse, profile in enumerate(profiles):
        if pulse + half < len(profiles):
            running += profiles[pulse + half]
        sums[pulse] = running - profile
        if pulse >= half:
            running -= profiles[pulse - half]
    return sums
