"""Duan, Zhang and Xing, "A weighted eigenvector autofocus method for sparse-aperture ISAR imaging", 2013, section 3.1.

No window is used, so gaps do no harm. Instead each cell is weighted by how far its dominant scatterer stands above
all else in it.
"""

from collections.abc import Iterator

import numpy as np

from isarlab.core import Complex, Real
from isarlab.processing._peaks import peak_places
from isarlab.processing._spectrum import Spectrum, power_of, unit
from isarlab.processing.motion.autofocus._eigenvector import principal_eigenvector
from isarlab.processing.motion.autofocus._pga import at_zero_doppler, is_settled, without_doppler

_DOMINANT_VARIANCE = 0.2
_FEWEST_CELLS = 128
_MOST_PASSES = 40
_LONG_GAP = 8
_MOST_BLOCKS = 32


def weighted_eigenvector_passes(cells: Complex, times: Real, weighted: bool = True) -> Iterator[Complex]:
    """The whole correction after each pass. Without `weighted` it is the plain method that the paper compares with."""
    cells = _dominant_cells(cells)
    total = np.ones(times.size, complex)
    for _ in range(_MOST_PASSES):
        centred = without_doppler(cells * total.astype(np.complex64), times)
        if weighted:
            centred *= np.sqrt(cell_weights(power_of(centred.mean(axis=1)), power_of(centred).mean(axis=1)))[:, None]
        step = unit(principal_eigenvector(centred, start=np.ones(times.size, np.complex64))).conj()
        total = total * step
        yield total
        if is_settled(step, times, 0.002):
            return


def cell_weights(scatterer: Real, energy: Real) -> Real:
    """The geometric mean of the paper's weight, the cell's SNR, and the weight that gives every cell equal power.

    The SNR alone runs away: fitting the phases to the best cell raises its SNR, until no other counts and the image
    is focused for that one scatterer.
    """
    snr = scatterer / np.maximum(energy - scatterer, 1e-3 * energy + 1e-30)
    return np.sqrt(snr / (energy + 1e-6 * energy.max()))


def bridge_gaps(cells: Complex, times: Real, phasors: Complex) -> Complex:
    """Ties together the phases of blocks of pulses that long gaps part.

    Until they are tied, a cell's highest peak may be any grating lobe. So its Doppler is taken from the blocks'
    power spectra, which have none.
    """
    blocks = np.concatenate([[0], np.cumsum(np.diff(times) > _LONG_GAP)])
    lengths = np.bincount(blocks)
    if not 1 < lengths.size <= _MOST_BLOCKS or lengths.max() < 4:
        return phasors
    doppler = Spectrum(times, 2)
    for _ in range(4):
        turned = cells * phasors.astype(np.complex64)
        power = np.sum([power_of(doppler(turned * (blocks == block))) for block in range(lengths.size)], axis=0)
        turned = at_zero_doppler(turned, times, peak_places(power) / doppler.size)
        turned *= np.sqrt(cell_weights(power.max(axis=1) / (lengths**2).sum(), power_of(cells).mean(axis=1)))[:, None]
        phasors = phasors * unit(principal_eigenvector(turned)).conj()
    return phasors


def _dominant_cells(cells: Complex) -> Complex:
    """Those of low normalised amplitude variance. In noise few pass, so the next steadiest make up the number."""
    variance = 1 - abs(cells).mean(axis=1) ** 2 / np.maximum(power_of(cells).mean(axis=1), 1e-30)
    return cells[np.argsort(variance)[: max(_FEWEST_CELLS, np.count_nonzero(variance < _DOMINANT_VARIANCE))]]
