"""Tapers against sidelobes. They are functions of position, so they suit any order and spacing of samples."""

import numpy as np

from isarlab.core import Real, require_choice, typical_step


def _taylor(level_sidelobes: int, sidelobe_db: float) -> tuple[float, ...]:
    a_squared = (np.arccosh(10 ** (sidelobe_db / 20)) / np.pi) ** 2
    orders = np.arange(1, level_sidelobes)
    zeros_squared = level_sidelobes**2 * (a_squared + (orders - 0.5) ** 2) / (a_squared + (level_sidelobes - 0.5) ** 2)
    terms = [
        (-1) ** (m + 1) * np.prod(1 - m**2 / zeros_squared) / np.prod(1 - m**2 / orders[orders != m] ** 2)
        for m in orders
    ]
    return (1.0, *terms)


# Each is a sum of cosines, given by its coefficients.
WINDOWS: dict[str, tuple[float, ...]] = {
    "taylor": _taylor(6, 40),
    "hann": (0.5, 0.5),
    "hamming": (0.54, 0.46),
    "blackman": (0.42, 0.5, 0.08),
    "none": (1.0,),
}
DEFAULT_WINDOW = "taylor"


def window_weights(name: str, positions: Real) -> Real:
    """A weight for each sample. The window ends half a step outside them, so that none is thrown away."""
    require_choice("window", name, WINDOWS)
    length = float(np.ptp(positions)) + typical_step(positions)
    if length == 0:
        return np.ones(positions.size)
    turns = (positions - (positions.min() + positions.max()) / 2) / length
    terms = np.array(WINDOWS[name])
    return np.cos(2 * np.pi * np.outer(turns, np.arange(terms.size))) @ terms / terms.sum()
