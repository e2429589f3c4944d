"""Sweeps that look wrong. Any of them could be the target's own doing, so a second sweep decides."""

from collections.abc import Callable

import numpy as np

from isarlab.acquisition._station import Station
from isarlab.core import Complex, InstrumentError
from isarlab.drivers import FrozenTraceError

# A spike is a few points, so the level that 85 % of a sweep stays under is still the sweep's own.
_USUAL_QUANTILE = 0.85
# Noise, or many echoes, peak at under 3 times that level; and no echo triples in one step.
_SPIKE_OVER_USUAL, _SPIKE_OVER_PREVIOUS = 6, 3
# A spike that comes again in the same place, at about the same size, is no glitch.
_AGREEMENT = 0.5


def checked_sweep(
    station: Station, previous: Complex | None, clock: Callable[[], float], where: str
) -> tuple[float, Complex]:
    """Of a target at rest, with its time."""
    time_s, sweep = clock(), station.sweep_still_target()
    if problem := suspicion(sweep, previous):
        first, time_s, sweep = sweep, clock(), station.sweep_still_target()
        with station.using("radar"):
            if previous is not None and np.array_equal(sweep, previous):
                raise FrozenTraceError
            if not sweep.any(axis=1).all():
                raise InstrumentError("the radar gives nothing but zeros; is its trace being measured?")
            if suspicion(sweep, previous) and not _agree(first, sweep):
                raise InstrumentError(f"the sweep at {where} {problem}, and so does the next")
    return time_s, sweep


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


def _agree(first: Complex, second: Complex) -> bool:
    return bool((abs(first - second).max(axis=1) <= _AGREEMENT * abs(first).max(axis=1)).all())
