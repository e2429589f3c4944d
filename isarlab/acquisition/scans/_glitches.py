"""Sweeps that look wrong. Any of them could be the target's own doing, so a second sweep decides."""

import numpy as np

from isarlab.core import Complex

# A spike is a few points, so the level that 85 % of a sweep stays under is still the sweep's own.
_USUAL_QUANTILE = 0.85
# Noise, or many echoes, peak at under 3 times that level; and no echo triples in one step.
_SPIKE_OVER_USUAL, _SPIKE_OVER_PREVIOUS = 6, 3
# A spike that comes again in the same place, at about the same size, is no glitch.
_AGREEMENT = 0.5


def suspicion(sweep: Complex, previous: Complex | None) -> str | None:
    size = abs(sweep)
    if previous is not None and np.array_equal(sweep, previous):
        return "repeats the one before"
    if (size == 0).any():
        return "has points that are exactly zero"
    peak, usual = size.max(axis=1), np.quantile(size, _USUAL_QUANTILE, axis=1)
    sudden = previous is None or peak > _SPIKE_OVER_PREVIOUS * abs(previous).max(axis=1)
    if ((peak > _SPIKE_OVER_USUAL * usual) & sudden).any():
        return "has a spike"
    return None


def agree(first: Complex, second: Complex) -> bool:
    return bool((abs(first - second).max(axis=1) <= _AGREEMENT * abs(first).max(axis=1)).all())
