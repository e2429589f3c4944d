"""Tapers against sidelobes. They are functions of position, so they suit any order and spacing of samples."""

import warnings
from typing import Any, Self

import numpy as np

from isarlab.core import InputError, Real, finite_real, suggest, typical_step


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
_MOST_WEIGHTS = 1 << 14


class _Weights(str):
    """A window that was given as an array. It passes for its own name wherever a name is kept or shown."""

    weights: Real

    @classmethod
    def of(cls, weights: Real) -> Self:
        named = cls(f"{weights.size}-point")
        named.weights = weights
        return named


def window_named(window: Any) -> str:
    """From one of our names; one of SciPy's, as 'kaiser:6' or ('kaiser', 6); or an array of weights."""
    if isinstance(window, tuple | list) and window and isinstance(window[0], str):
        window = ":".join(map(str, window))
    if not isinstance(window, str):
        weights = finite_real("window", window)
        if weights.ndim != 1 or not weights.size or not weights.sum() > 0:
            raise InputError("a window's weights must be one row of numbers, whose sum is above zero")
        return _Weights.of(weights)
    if window not in WINDOWS and not isinstance(window, _Weights):
        _from_scipy(window, 64)
    return window


def window_weights(name: str, positions: Real) -> Real:
    """A weight for each sample. The window ends half a step outside them, so that none is thrown away."""
    step = typical_step(positions)
    length = float(np.ptp(positions)) + step
    if length == 0:
        return np.ones(positions.size)
    turns = (positions - (positions.min() + positions.max()) / 2) / length
    if name in WINDOWS:
        terms = np.array(WINDOWS[name])
        return np.cos(2 * np.pi * np.outer(turns, np.arange(terms.size))) @ terms / terms.sum()
    weights = (
        name.weights if isinstance(name, _Weights) else _from_scipy(name, min(round(length / step), _MOST_WEIGHTS))
    )
    laid = np.interp(turns, (np.arange(weights.size) + 0.5) / weights.size - 0.5, weights)
    return laid / laid.max() if laid.sum() > 0 else np.ones(positions.size)


def _from_scipy(name: str, count: int) -> Real:
    from scipy.signal import get_window, windows  # Slow to import.

    kind, *words = name.split(":")
    try:
        numbers = [int(word) if word.isdecimal() else float(word) for word in words]
        with warnings.catch_warnings(action="ignore"):
            weights = np.asarray(get_window((kind, *numbers) if numbers else kind, count, fftbins=False), float)
    except (ValueError, TypeError, ArithmeticError):
        if kind in windows.__all__:
            raise InputError(
                f"the window '{name}' needs other numbers; give them as in kaiser:6 or taylor:4:30"
            ) from None
        raise InputError(
            f"unknown window '{kind}'; {suggest(kind, sorted({*WINDOWS, *windows.__all__} - {'get_window'}))}"
        ) from None
    if not (np.isfinite(weights).all() and (weights.sum() > 0 or count < 3)):
        raise InputError(f"the window '{name}' has no weight; check its numbers")
    return weights
