"""Least squares through an operator that is known only by what it does."""

from collections.abc import Callable

import numpy as np

from isarlab.core import Complex, Mask, Progress, Real
from isarlab.processing._spectrum import power_of


def conjugate_gradients(
    forward: Callable[[Complex], Complex],
    adjoint: Callable[[Complex], Complex],
    samples: Complex,
    weights: Real | Mask,
    steps: int,
    negligible_energy: float = 0.0,
    progress: Progress | None = None,
) -> tuple[Complex, Complex]:
    """The image that fits the samples, favouring pixels by their weights; and what it leaves of the samples.

    SciPy's solvers work in double precision, which doubles the cost of each projection.
    """
    image, residual = np.zeros(weights.shape, np.complex64), samples
    direction, previous = np.zeros_like(image), np.inf
    for step in range(steps):
        gradient = adjoint(residual)
        size = float((weights * power_of(gradient)).sum(dtype=np.float64))
        if size == 0 or power_of(residual).sum() < negligible_energy:
            break
        direction, previous = weights * gradient + size / previous * direction, size
        echoes = forward(direction)
        length = size / float(power_of(echoes).sum(dtype=np.float64))
        image, residual = image + length * direction, residual - length * echoes
        if progress:
            progress(step + 1, steps)
    return image, residual
