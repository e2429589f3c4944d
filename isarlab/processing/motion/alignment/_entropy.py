"""Global alignment: the shifts that give the mean profile its least entropy.

The entropy of the mean profile m falls whenever a pulse moves to where it correlates best with ln m. Each pulse is
left out of its own m, since otherwise its noise holds it where it is.
"""

import numpy as np
import scipy.fft

from isarlab.core import Real
from isarlab.processing._sharpness import entropy
from isarlab.processing.motion.alignment._envelopes import Envelopes

_MOST_PASSES = 6
_SETTLED_CELLS = 0.02


def minimum_entropy_shifts(envelopes: Envelopes, start: Real) -> Real:
    shift = start
    for _ in range(_MOST_PASSES):
        aligned = envelopes.aligned(shift)
        others = envelopes.to_bins(aligned.sum(axis=0) - aligned)
        # The floor keeps empty cells, whose logarithm is steep and means nothing, from deciding.
        weights = scipy.fft.rfft(np.log(np.maximum(others, 0) + np.float32(0.3 * shift.size)))
        weights[:, 0] = 0
        step = envelopes.best_lag(envelopes.to_bins(aligned * weights.conj()))
        # A few pulses that all move at once swap places unless they go part of the way.
        shift = shift + step * (0.5 if shift.size < 4 else 1)
        if np.median(abs(step)) < _SETTLED_CELLS:
            break
    return shift


def mean_profile_entropy(envelopes: Envelopes, shift: Real) -> float:
    return entropy(envelopes.to_bins(envelopes.aligned(shift).mean(axis=0)))
