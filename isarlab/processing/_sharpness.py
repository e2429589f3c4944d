"""How well focused an image is."""

import numpy as np
from scipy.special import entr

from isarlab.core._arrays import Complex


def entropy(values: Complex) -> float:
    """-sum of p ln p, with p each pixel's share of the power. Lower is sharper; 0 for an empty image."""
    power = np.square(abs(values), dtype=np.float64)
    return float(entr(power / power.sum()).sum()) if power.any() else 0.0


def contrast(values: Complex) -> float:
    """The standard deviation of the power over its mean. Higher is sharper; 1 for noise, 0 for an empty image."""
    power = np.square(abs(values), dtype=np.float64)
    return float(power.std() / power.mean()) if power.any() else 0.0
