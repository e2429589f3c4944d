"""A propeller or a rotor lights its own range cells all across Doppler, and says nothing of the target's size."""

import numpy as np

from isarlab.core import Real
from isarlab.processing.imaging._echo_finder import detection_threshold

_SECTORS = 32
# A banded row lights this many sectors at least, and this many times as many as the usual row of the target does.
_LEAST_SECTORS, _OVER_THE_USUAL = 8, 3
_MOST_BANDED_SHARE = 0.4
# In power, beside the bright rows' peaks. A mast's points are as bright as the rest, and a blade's echo is spread thin.
_THIN = 0.1


def without_doppler_bands(power: Real) -> Real:
    """Of (range, Doppler): with the faint pixels of such rows dimmed, in the sectors that no other row lights."""
    lit = power > detection_threshold(power)
    if power.shape[1] < _SECTORS or not lit.any():
        return power
    sectors = np.arange(power.shape[1]) * _SECTORS // power.shape[1]
    by_sector = np.logical_or.reduceat(lit, np.searchsorted(sectors, np.arange(_SECTORS)), axis=1)
    counts = by_sector.sum(axis=1)
    banded = counts >= max(_LEAST_SECTORS, _OVER_THE_USUAL * np.median(counts[counts > 0]))
    if not 0 < banded.sum() <= _MOST_BANDED_SHARE * np.count_nonzero(counts):
        return power
    # The window spreads a band's strongest lines to the rows beside it.
    banded = np.convolve(np.pad(banded, 2, mode="wrap"), np.ones(5), "valid") > 0
    if not (peaks := power[~banded & (counts > 0)].max(axis=1)).size:
        return power
    usual = np.quantile(peaks, 0.5, weights=np.sqrt(peaks), method="inverted_cdf")
    thin = power < _THIN * usual
    bright_sectors = np.logical_or.reduceat(~thin, np.searchsorted(sectors, np.arange(_SECTORS)), axis=1)
    # A row that is bright in many sectors is all band.
    thin |= (bright_sectors.sum(axis=1) >= 2 * _LEAST_SECTORS)[:, None]
    elsewhere = by_sector[~banded].sum(axis=0)[sectors] == 0
    return np.where(banded[:, None] & elsewhere & thin, np.minimum(power, np.median(power)), power)
