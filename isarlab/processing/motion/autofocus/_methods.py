"""The autofocus methods by name."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from isarlab.core import Complex, Real
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion.autofocus import _she
from isarlab.processing.motion.autofocus._duan import bridge_gaps, weighted_eigenvector_passes
from isarlab.processing.motion.autofocus._han import ml_eigenvector_passes
from isarlab.processing.motion.autofocus._min_entropy import minimum_entropy_phasors, sharpness, softening
from isarlab.processing.motion.autofocus._pga import pga_passes
from isarlab.processing.motion.autofocus._start import lag_product_phasors, strongest_cells

_MOST_CELLS = 256

SHE: dict[str, Callable[[Complex], Complex]] = {
    "conventional": _she.conventional,
    "capon": _she.capon,
    "signal-subspace": _she.signal_subspace,
    "noise-subspace": _she.noise_subspace,
    "dominant-scatterer": _she.dominant_scatterer,
    "doppler-centroid": _she.doppler_centroid,
}
ITERATIVE: dict[str, Callable[[Complex, Real], Iterator[Complex]]] = {
    "pga": pga_passes,
    "ml-eigenvector": ml_eigenvector_passes,
    "weighted-eigenvector": weighted_eigenvector_passes,
}
AUTOFOCUSES = ("auto", *SHE, *ITERATIVE, "min-entropy", "none")


def autofocus_phasors(cells: Complex, times: Real, method: str, subaperture: int | None = None) -> Complex:
    """What to multiply each pulse of `cells` (cell, pulse) by."""
    if method in SHE:
        return _she.by_subapertures(SHE[method], cells, subaperture or times.size)
    cells = strongest_cells(cells, _MOST_CELLS)
    starts = [np.ones(times.size, complex), lag_product_phasors(cells, times), _she.doppler_centroid(cells)]
    start = bridge_gaps(cells, times, sharpest(cells, times, starts))
    if method in ITERATIVE:
        return start * last(ITERATIVE[method](cells * start.astype(np.complex64), times))
    # Entropy has local minima, above all across gaps. Duan's passes move all phases at once, and so jump them.
    jumped = start * last(weighted_eigenvector_passes(cells * start.astype(np.complex64), times), most=8)
    return minimum_entropy_phasors(cells, times, sharpest(cells, times, [start, jumped]))


def sharpest(cells: Complex, times: Real, candidates: list[Complex]) -> Complex:
    doppler = Spectrum(times, 2)
    powers = [power_of(doppler(cells * phasors.astype(np.complex64))) for phasors in candidates]
    floor = min(softening(power) for power in powers)
    return candidates[int(np.argmax([sharpness(power, floor)[0] for power in powers]))]


def last(passes: Iterator[Complex], most: int | None = None) -> Complex:
    return deque(islice(passes, most), maxlen=1)[0]
