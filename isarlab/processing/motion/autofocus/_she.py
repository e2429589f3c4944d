"""She, Gray and Bogner, "Autofocus for inverse synthetic aperture radar (ISAR) imaging", Signal Processing 81(2), 2001.

Every range cell is taken to hold one vector D, the phase history of the motion, times a constant (9). Its covariance
C is averaged over all cells (36). With only v^H v = M asked of the steering vector, all four criteria peak at C's
principal eigenvector; here each is maximised over vectors of unit modulus, which is what D is.

The model has no rotation, so over a long aperture it locks to the strongest Doppler. Sub-apertures shorten it.
"""

from collections.abc import Callable

import numpy as np

from isarlab.core import Complex
from isarlab.processing._spectrum import power_of, unit
from isarlab.processing.motion.autofocus._eigenvector import covariance_times, principal_eigenvector

_MOST_STEPS = 300


def conventional(cells: Complex) -> Complex:
    """Maximises v^H C v (21)."""
    return _ascend(cells, unit(principal_eigenvector(cells))).conj()


def capon(cells: Complex) -> Complex:
    """Maximises 1 / (v^H C^-1 v) (24). C is loaded with its mean eigenvalue, as it is singular with few cells.

    With C = U L U^H, the loaded inverse is (I - U L / (L + load) U^H) / load, and v^H v is fixed. So this is the
    conventional criterion with the eigenvalues flattened, and needs only the thin SVD of the data.
    """
    _, singular, vectors = np.linalg.svd(cells, full_matrices=False)
    eigenvalues = singular**2
    flattened = eigenvalues / (eigenvalues + eigenvalues.sum() / cells.shape[1] + 1e-30)
    return _ascend(np.sqrt(flattened)[:, None] * vectors, unit(vectors[0])).conj()


def signal_subspace(cells: Complex) -> Complex:
    """Maximises |u1^H v|^2 (29), which the phases of the principal eigenvector u1 do exactly."""
    return unit(principal_eigenvector(cells)).conj()


def noise_subspace(cells: Complex) -> Complex:
    """Minimises v^H (I - u1 u1^H) v (33). That is M - |u1^H v|^2, so it is the signal subspace's answer."""
    return signal_subspace(cells)


def dominant_scatterer(cells: Complex) -> Complex:
    """The phases of one cell (40): the steadiest of those that hold a tenth of the strongest one's energy."""
    energy = power_of(cells).mean(axis=1)
    strong = np.flatnonzero(energy >= 0.1 * energy.max())
    return unit(cells[strong[np.argmax(abs(cells[strong]).mean(axis=1) ** 2 / energy[strong])]]).conj()


def doppler_centroid(cells: Complex) -> Complex:
    """Sub-apertures of two pulses (45)."""
    steps = unit(np.einsum("cp,cp->p", cells[:, :-1], cells[:, 1:].conj()))
    return np.cumprod(np.concatenate([[1], steps]))


def by_subapertures(method: Callable[[Complex], Complex], cells: Complex, length: int) -> Complex:
    """Runs a method on sub-apertures that overlap by half, and joins their phases where they overlap."""
    pulses = cells.shape[1]
    joined: Complex = np.zeros(pulses, complex)
    for start in [*range(0, pulses - length, max(1, length // 2)), max(0, pulses - length)]:
        part = slice(start, start + length)
        phasors = method(cells[:, part])
        joined[part] += phasors * unit(np.vdot(phasors, joined[part]))
    return unit(joined)


def _ascend(factor: Complex, vector: Complex) -> Complex:
    """Each step raises the convex form |factor v*|^2, as it maximises the form's tangent over unit moduli."""
    for _ in range(_MOST_STEPS):
        previous, vector = vector, unit(covariance_times(factor, vector))
        if abs(vector - previous).max() < 1e-4:
            break
    return vector
