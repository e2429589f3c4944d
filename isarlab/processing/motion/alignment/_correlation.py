"""Alignment by correlation with a running reference, which follows a target whose profile changes as it turns."""

import numpy as np

from isarlab.core import Real
from isarlab.processing.motion.alignment._envelopes import Envelopes

_MEMORY_PULSES = 32
_WARM_UP_PULSES = 96


def running_correlation(envelopes: Envelopes, block: int = 1) -> Real:
    """Each pulse's shift. With `block`, runs of that many pulses are summed and shift as one, to beat noise."""
    pulses = len(envelopes.harmonics)
    sums = envelopes.harmonics if block == 1 else np.add.reduceat(envelopes.harmonics, np.arange(0, pulses, block))
    shift = np.zeros(len(sums))
    # A reference of one pulse is noisy, so it is first built up backwards to the start.
    order = [*range(min(len(sums), _WARM_UP_PULSES) - 1, 0, -1), *range(len(sums))]
    reference = sums[order[0]].copy()
    for index in order[1:]:
        shift[index] = envelopes.one_best_lag(envelopes.to_bins(sums[index] * reference.conj()))
        reference *= 1 - 1 / _MEMORY_PULSES
        reference += sums[index] * envelopes.ramp(shift[index])
    return np.repeat(shift, block)[:pulses]
