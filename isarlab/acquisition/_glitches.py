"""Sweeps that look wrong. Any of them could be the target's own doing, so a second sweep decides."""

import numpy as np

from isarlab.core import Complex


def suspicion(sweep: Complex, previous: Complex | None) -> str | None:
    size = abs(sweep)
    if previous is not None and np.array_equal(sweep, previous):
        return "repeats the one before"
    if (size == 0).any():
        return "has points that are exactly zero"
    peak, usual = size.max(axis=1), np.quantile(size, 0.85, axis=1)
    if ((peak > 6 * usual) & (previous is None or peak > 3 * abs(previous).max(axis=1))).any():
        return "has a spike"
    return None


def agree(first: Complex, second: Complex) -> bool:
    return bool((abs(first - second).max(axis=1) <= 0.5 * abs(first).max(axis=1)).all())
