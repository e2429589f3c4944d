"""The bounds and the sampling rule of She, Gray and Bogner (2001)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import InputError


def autofocus_vector_variance(pulses: int, cells: int, snr_db: float) -> float:
    """The bound (55) on one element of the motion vector D: its modulus and phase, the common phase included."""
    snr = _checked_snr(pulses, cells, snr_db)
    return (1 - 1 / (2 * pulses)) / (cells * snr) + 1 / (2 * pulses * snr)


def autofocus_phase_variance(pulses: int, cells: int, snr_db: float) -> float:
    """The bound, in rad^2, on one pulse's phase once the common phase, which no image depends on, is removed."""
    snr = _checked_snr(pulses, cells, snr_db)
    return (1 - 1 / pulses) / (2 * cells * snr)


def separation_variance_m2(
    separation_m: float, wavelength_m: float, angle_deg: ArrayLike, snr_db: float, bearing_deg: float = 0.0
) -> float:
    """The bound on the distance between two equal points in one range cell: (A.5), since (54) has a stray square.

    `angle_deg` lists the aspects, `bearing_deg` turns the pair from the x axis, and the SNR is one point's.
    """
    across = np.sin(np.radians(np.asarray(angle_deg, float) + bearing_deg))
    information = float(np.sum((across * np.sin(2 * np.pi * separation_m * across / wavelength_m)) ** 2))
    return wavelength_m**2 / (32 * np.pi**2 * 10 ** (snr_db / 10) * information) if information else math.inf


def largest_angle_step_deg(wavelength_m: float, x_m: float, y_m: float, angle_deg: float = 0.0) -> float:
    """The rule (14): the turn between pulses that changes the phase of a point at (x, y) by a quarter cycle at most."""
    angle = math.radians(angle_deg)
    lever_m = abs(x_m * math.cos(angle)) + abs(y_m * math.sin(angle))
    return math.degrees(wavelength_m / (8 * lever_m)) if lever_m else math.inf


def _checked_snr(pulses: int, cells: int, snr_db: float) -> float:
    if pulses < 1 or cells < 1:
        raise InputError("a bound needs at least one pulse and one cell")
    return 10 ** (snr_db / 10)
