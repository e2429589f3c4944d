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
    # On so short a row, NumPy's own FFT and exponential cost less to call than ours.
    per_cell = 1j * envelopes.rad_per_cell
    for index in order[1:]:
        shift[index] = lag = envelopes.one_best_lag(np.fft.irfft(sums[index] * reference.conj(), envelopes.bins))
        reference *= 1 - 1 / _MEMORY_PULSES
        reference += sums[index] * np.exp(lag * per_cell)
    return np.repeat(shift, block)[:pulses]
