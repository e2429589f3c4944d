"""Han, Hu and Yu, "An autofocus algorithm for ISAR based on the maximum likelihood estimation", 2006.

PGA's loop, with the phases of all pulses estimated at once as the principal eigenvector (8), so that errors do not
add up from pulse to pulse.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import entr

from isarlab.core import Complex, Real
from isarlab.processing._spectrum import Spectrum, power_of, unit
from isarlab.processing.motion.autofocus._eigenvector import principal_eigenvector
from isarlab.processing.motion.autofocus._pga import windowed_passes

_FEWEST_CELLS = 16


def ml_eigenvector_passes(cells: Complex, times: Real) -> Iterator[Complex]:
    """`cells` are those with energy; of them, the half whose Doppler spectra have the least entropy are used."""
    power = power_of(Spectrum(times, 2)(cells))
    entropies = entr(power / np.maximum(power.sum(axis=1, keepdims=True), 1e-30)).sum(axis=1)
    entropies[~power.any(axis=1)] = np.inf
    chosen = cells[np.argsort(entropies)[: max(_FEWEST_CELLS, len(cells) // 2)]]
    return windowed_passes(chosen, times, lambda centred: unit(principal_eigenvector(centred)).conj())
