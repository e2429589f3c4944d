"""Straight and curved range walks, by a Radon transform of the pulses' envelopes.

Along a walk, each harmonic of the envelope turns at a rate in proportion to its order. So one FFT along time gives
every speed at once, however often the target wraps round the range window. It needs no phase, and so no coherence.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.optimize import minimize

from isarlab.core import Complex, Real, small_phasor
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion.alignment import Envelopes, polynomial_basis, robust_deviation

# Between two walks that are tried, the ends of the aperture differ by this much. Harmonics beyond this share of the
# cells hold little, and would need finer steps.
_STEP_CELLS, _HARMONICS_SHARE = 0.75, 0.7
_MOST_BENDS = 64
# In deviations. Most targets fly gently, so of two faint walks the straighter is tried first.
_HARDEST_PENALTY = 1.0
_PADDING = 3
_MOST_TERMS = 8
# For a quick look: few harmonics, and so long steps. One bright line can then add no more than this to a walk.
_FEW_HARMONICS, _MOST_OF_ONE_LINE = 24, 8.0


@dataclass(frozen=True)
class Walk:
    """In cells: from end to end, and from the middle to the ends' mean. `score` is in standard deviations."""

    slope: float
    bend: float
    score: float

    def shift(self, times: Real) -> Real:
        time = times / times[-1] - 0.5
        return self.slope * time + 4 * self.bend * time**2


def likeliest_walks(envelopes: Envelopes, times: Real, most_slope: float, most_bend: float, count: int) -> list[Walk]:
    """The peaks of the transform, best first."""
    step = max(_STEP_CELLS, most_bend / _MOST_BENDS)
    orders = max(2, int(_HARMONICS_SHARE * envelopes.cells * _STEP_CELLS / step))
    slopes, bends = _either_way(most_slope, step), _either_way(most_bend, step)
    scores = _transform(envelopes.harmonics[:, 1 : orders + 1], envelopes.cells, times, slopes, bends, robust=False)
    rows, columns = np.nonzero(scores == maximum_filter(scores, 3, mode="nearest"))
    best = np.argsort(_HARDEST_PENALTY * abs(bends[rows]) / bends[-1] - scores[rows, columns])[:count]
    return [Walk(slopes[columns[at]], bends[rows[at]], float(scores[rows[at], columns[at]])) for at in best]


def another_walk(envelopes: Envelopes, times: Real, most_slope: float, most_bend: float, least: float) -> Walk:
    """Quickly, for envelopes in which one target already stands still: the best walk of anything else."""
    orders = min(_FEW_HARMONICS, envelopes.cells // 2)
    step = envelopes.cells / orders / 2
    harmonics = envelopes.harmonics[:, 1 : orders + 1]
    slopes, bends = _either_way(most_slope, step), _either_way(min(most_bend, 4 * step), step)
    scores = _transform(harmonics - harmonics.mean(axis=0), envelopes.cells, times, slopes, bends, robust=True)
    scores[np.hypot(slopes, 2 * bends[:, None]) < least] = -np.inf
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    return Walk(slopes[column], bends[row], float(scores[row, column]))


def followed(envelopes: Envelopes, times: Real, start: Real) -> tuple[Real, int]:
    """The polynomial walk near `start` that makes the mean envelope sharpest, and its terms.

    The harmonics come in by octaves, since the low ones reach far and the high ones are exact.
    """
    basis = polynomial_basis(times, _MOST_TERMS)[:, 1:] * np.sqrt(times.size)
    top = max(2, int(_HARMONICS_SHARE * envelopes.cells))
    shift, terms, far = _climbed(envelopes, start, basis[:, :2], top), 3, start
    for orders in np.unique(np.maximum(top >> np.arange(5), 2)):
        far = _climbed(envelopes, far, basis[:, :3], orders)
    # The low harmonics of a faint target lead astray.
    if _likelihood(envelopes, far, top) > _likelihood(envelopes, shift, top) + np.log(times.size) / 2:
        shift, terms = far, 4
    for more in range(terms + 1, basis.shape[1] + 2):
        trial = _climbed(envelopes, shift, basis[:, : more - 1], top)
        gain = _likelihood(envelopes, trial, top) - _likelihood(envelopes, shift, top)
        # As in the BIC: each term gains half a unit from noise alone.
        if gain > np.log(times.size) / 2 * (more - terms):
            shift, terms = trial, more
    return shift - shift.mean(), terms


def _likelihood(envelopes: Envelopes, shift: Real, orders: int) -> float:
    """Its logarithm, for an envelope that is unknown and steady, but for a constant."""
    harmonics = envelopes.aligned(shift)[:, 1 : orders + 1]
    noise = float(np.mean(power_of(np.diff(harmonics, axis=0)))) / 2 * len(harmonics) + 1e-30
    total = power_of(harmonics.sum(axis=0)) / noise
    # A harmonic that hardly stands above the noise is mostly noise, and counts for that much less.
    return float(total.sum() * max(0.0, 1 - 1 / total.mean()))


def _climbed(envelopes: Envelopes, start: Real, basis: Real, orders: int) -> Real:
    rad_per_cell = envelopes.rad_per_cell[1 : orders + 1]
    harmonics = envelopes.aligned(start)[:, 1 : orders + 1]
    unit = 1 / float(rad_per_cell[-1])
    scale = float(power_of(harmonics.sum(axis=0)).sum()) + 1e-30

    def cost(terms: Real) -> tuple[float, Real]:
        turned = harmonics * small_phasor(np.multiply.outer((unit * basis @ terms).astype(np.float32), rad_per_cell))
        total = turned.sum(axis=0)
        by_shift = -2 * (turned @ (rad_per_cell * total.conj())).imag
        return -float(power_of(total).sum()) / scale, -unit * basis.T @ by_shift / scale

    best = minimize(cost, np.zeros(basis.shape[1]), jac=True, method="L-BFGS-B", options={"maxiter": 25, "gtol": 1e-3})
    return start + unit * basis @ best.x


def _either_way(most: float, step: float) -> Real:
    return step * np.arange(-np.ceil(most / step), np.ceil(most / step) + 1)


def _transform(harmonics: Complex, cells: int, times: Real, slopes: Real, bends: Real, robust: bool) -> Real:
    """(bend, slope), in standard deviations. `robust` discounts the beats within a bright target's own range cells."""
    along_time, by_order = Spectrum(times, _PADDING), np.ascontiguousarray(harmonics.T)
    turns_per_cell = np.arange(1, len(by_order) + 1)[:, None] / cells
    bins = np.rint(turns_per_cell * slopes / times[-1] * along_time.size).astype(np.int32) % along_time.size
    bins += along_time.size * np.arange(len(by_order), dtype=np.int32)[:, None]
    per_bend_rad = (2 * np.pi * turns_per_cell * Walk(0, 1, 0).shift(times)).astype(np.float32)
    scores = np.empty((bends.size, slopes.size))
    for row, bend in zip(scores, bends, strict=True):
        power = power_of(along_time(by_order * small_phasor(np.float32(bend) * per_bend_rad)))
        if robust:
            power /= power.mean(axis=0) + 1e-30
            np.minimum(power, _MOST_OF_ONE_LINE, out=power)
        row[:] = power.ravel().take(bins).sum(axis=0)
    scores -= np.median(scores.ravel()[::7])
    return scores / (robust_deviation(scores.ravel()[::7]) + 1e-30)
