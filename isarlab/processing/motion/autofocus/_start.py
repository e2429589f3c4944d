"""A first focus that needs no image, for pulses whose phases are random.

In a cell with one strong scatterer, the product of neighbouring pulses is A exp(j w gap) exp(j step): the cell's
Doppler times the pulse's phase step. Across cells and pulses that is a matrix of rank one. Its singular vectors give
the steps however widely the Dopplers are spread, which is where a Doppler centroid fails.
"""

import numpy as np

from isarlab.core import Complex, Real, phasor
from isarlab.processing._spectrum import power_of, unit
from isarlab.processing.motion.autofocus._eigenvector import principal_eigenvector


def lag_product_phasors(cells: Complex, times: Real) -> Complex:
    products = cells[:, 1:] * cells[:, :-1].conj()
    # Each cell is weighted as its product's signal is to its noise, so that a bright, mixed cell does not rule.
    energy = power_of(cells).mean(axis=1)
    products /= np.maximum(energy + np.median(energy), 1e-30)[:, None] ** 0.75
    gaps = np.diff(times)
    usual = np.median(gaps[(gaps > 0.5) & (gaps < 1.5)]) if ((gaps > 0.5) & (gaps < 1.5)).any() else gaps.max()
    near = abs(gaps - usual) <= 0.25 * usual
    dopplers = products[:, near] @ principal_eigenvector(products[:, near], tolerance=1e-2).conj()
    dopplers *= unit(np.sum(dopplers * abs(dopplers))).conj()
    expected = abs(dopplers)[:, None] * phasor(np.outer(np.angle(dopplers), gaps / usual))
    steps = unit(np.einsum("cp,cp->p", expected, products.conj()))
    return np.cumprod(np.concatenate([[1], steps]))


def strongest_cells(cells: Complex, most: int) -> Complex:
    """At most that many, leaving out those that add little but noise."""
    energy = power_of(cells).mean(axis=1)
    order = np.argsort(-energy)[:most]
    floor = np.quantile(energy, 0.2) * (1 + 2 / np.sqrt(cells.shape[1]))
    count = np.count_nonzero(energy[order] > max(floor, 1e-4 * energy.max()))
    return cells[order[: max(count, 16)]]
