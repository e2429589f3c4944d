"""How well focused an image is."""

import numpy as np

from isarlab.core import Complex, Real


def entropy(values: Complex | Real) -> float:
    """-sum of p ln p, with p each pixel's share of the power. Lower is sharper; 0 for an empty image."""
    return power_entropy(np.square(abs(values), dtype=np.float64))


def power_entropy(power: Real) -> float:
    total = float(power.sum(dtype=np.float64))
    if total == 0:
        return 0.0
    share = power / total
    return -float((share * np.log(np.maximum(share, 1e-37))).sum(dtype=np.float64))


def contrast(values: Complex) -> float:
    """The standard deviation of the power over its mean. Higher is sharper; 1 for noise, 0 for an empty image."""
    power = np.square(abs(values), dtype=np.float64)
    return float(power.std() / power.mean()) if power.any() else 0.0
