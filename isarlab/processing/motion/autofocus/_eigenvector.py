"""The principal eigenvector of a covariance over range cells, without forming the covariance."""

import numpy as np

from isarlab.core import Complex

_MOST_STEPS = 200


def principal_eigenvector(cells: Complex, start: Complex | None = None, tolerance: float = 1e-4) -> Complex:
    """Of the sum of z z^H over the rows z of `cells` (cell, pulse), by power iteration."""
    vector = cells[np.argmax(np.linalg.norm(cells, axis=1))] if start is None else start.astype(cells.dtype)
    vector = vector / max(float(np.linalg.norm(vector)), 1e-30)
    for _ in range(_MOST_STEPS):
        previous, vector = vector, covariance_times(cells, vector)
        vector /= max(float(abs(vector).max()), 1e-30)
        vector /= max(float(np.linalg.norm(vector)), 1e-30)
        if np.linalg.norm(vector - previous) < tolerance:
            break
    return vector


def covariance_times(cells: Complex, vector: Complex) -> Complex:
    return (cells @ vector.conj()).conj() @ cells
