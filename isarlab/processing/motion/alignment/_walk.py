"""Separates measured shifts into a smooth walk, true jitter and estimation noise."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from isarlab.core import Real
from isarlab.processing.motion.alignment._envelopes import nearest_turn

_MOST_TERMS = 40
_GUIDE_PULSES = 11


@dataclass(frozen=True)
class Walk:
    smooth: Real
    residual: Real
    terms: int

    @property
    def scatter(self) -> float:
        return robust_deviation(self.residual)


def robust_deviation(values: Real) -> float:
    return 1.4826 * float(np.median(abs(values)))


def polynomial_basis(times: Real, terms: int) -> Real:
    """(pulse, term): orthonormal over these times, by rising degree."""
    scaled = 2 * (times - times.min()) / max(float(np.ptp(times)), 1e-30) - 1
    return np.linalg.qr(np.polynomial.legendre.legvander(scaled, min(terms, times.size) - 1))[0]


def fit_walk(times: Real, shift: Real, period: float) -> Walk:
    """A polynomial through shifts that wrap and that may be wild, of the degree that the BIC prefers."""
    smooth = _guide(shift, period)
    basis = polynomial_basis(times, int(np.clip(times.size // 6, 2, _MOST_TERMS)))
    terms = 1
    # The degree is let up by stages, so that the curve cannot settle on the guide's own bias at the ends.
    for most in (4, 4, 8, 16, _MOST_TERMS, _MOST_TERMS):
        residual = nearest_turn(shift - smooth, period)
        local = _guide(residual, period)
        rest = nearest_turn(residual - local, period)
        # A wild shift is replaced by its neighbours' median, and so has no pull.
        tame = smooth + local + np.where(abs(rest) <= max(5 * robust_deviation(rest), 0.25), rest, 0)
        coefficients = basis[:, :most].T @ tame
        left = np.maximum(tame @ tame - np.cumsum(coefficients**2), 1e-6 * times.size)
        terms = int(np.argmin(times.size * np.log(left) + np.log(times.size) * np.arange(left.size))) + 1
        smooth = basis[:, :terms] @ coefficients[:terms]
    return Walk(smooth, nearest_turn(shift - smooth, period), terms)


def _guide(shift: Real, period: float) -> Real:
    """A running median on the circle, unwrapped."""
    half = min(_GUIDE_PULSES // 2, (shift.size - 1) // 2)
    windows = sliding_window_view(np.pad(shift, half, mode="reflect"), 2 * half + 1)
    spread = abs(nearest_turn(windows[:, :, None] - windows[:, None, :], period)).sum(axis=2)
    return np.unwrap(windows[np.arange(shift.size), spread.argmin(axis=1)], period=period)
