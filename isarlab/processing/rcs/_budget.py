"""The uncertainty of each row of an RCS pattern, term by term. docs/calibration.md explains each."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.ndimage import uniform_filter

from isarlab.core import CROSS_POLAR_TERM, DB_PER_NEPER, CalibrationErrors, Capture, Complex, Real, row_blocks
from isarlab.processing._spectrum import power_of

_RAYLEIGH_DB = 5.57
# Pulses and frequencies, from the middle, to measure the noise by.
_ENOUGH = 512


@dataclass
class Budget:
    """One channel's standard deviations. Each broadcasts to (pulse, frequency).

    Attributes:
        scaling_db: by term, errors that multiply the echo.
        adding: by term, errors that add to it: the amplitude of their part that is in phase with it.
    """

    scaling_db: dict[str, Real | float]
    adding: dict[str, Real | float]

    @classmethod
    def of_bench(cls, errors: CalibrationErrors | None, noise_power: float) -> "Budget":
        errors = errors or CalibrationErrors(reference_db=0.0, placing_db=0.0)
        room = 0.0 if errors.room_db is None else 10 ** (errors.room_db / 20)
        return cls(
            {"reference": errors.reference_db, "placing": errors.placing_db, "background and drift": errors.drift_db},
            {"noise": np.sqrt(noise_power / 2), "background and drift": room / np.sqrt(2)},
        )

    def write_in_decibels(self, values: Complex, budget_db: Real, terms: tuple[str, ...]) -> None:
        """Fills (term, pulse, frequency), whose root sum of squares is the uncertainty."""
        adding = {term: amplitude for term, amplitude in self.adding.items() if np.any(amplitude)}
        for rows in row_blocks(*values.shape):
            level = (abs(values[rows]) + 1e-30).astype(np.float32)
            shares = {term: _part(amplitude, values, rows) / level for term, amplitude in adding.items()}
            # Past this, a share's square would overflow, and says nothing more.
            shares = {term: np.minimum(share, 1e15) for term, share in shares.items()}
            whole = np.sqrt(sum(map(np.square, shares.values()), np.zeros_like(level))) + np.float32(1e-12)
            per_share_db = _in_decibels(whole) / whole
            for term, its_db in zip(terms, budget_db, strict=True):
                its_db[rows] = _part(self.scaling_db.get(term, 0.0), values, rows)
                if term in shares:
                    its_db[rows] = np.sqrt(its_db[rows] ** 2 + (per_share_db * shares[term]) ** 2)


def _part(figure: Real | float, values: Complex, rows: slice) -> Real:
    return np.broadcast_to(figure, values.shape)[rows].astype(np.float32)


def _in_decibels(share: Real) -> Real:
    """For an error of that share of the amplitude.

    While it is small, two deviations reach as far down as the echo can be. Once it rivals the echo, the truth is
    anything of the error's own size, and the level's spread is that of a Rayleigh amplitude about it.
    """
    small_db = -float(DB_PER_NEPER) / 2 * np.log(np.maximum(1 - 2 * share, 1e-9))
    return np.minimum(small_db, np.sqrt(_RAYLEIGH_DB**2 + (float(DB_PER_NEPER) / 2 * np.log(1 + 2 * share)) ** 2))


def noise_power_of(capture: Capture, sweeps: Complex, unexplained: Complex | None) -> float:
    """Of one sample: as calibration found it, or else from the median of what is left, most of which is empty."""
    if capture.noise_floor_db is not None:
        return 10 ** (capture.noise_floor_db / 10)
    left = sweeps if unexplained is None else unexplained
    if left.size < 8:
        return 0.0
    left = left[*(slice(max(0, size - _ENOUGH) // 2, (size + _ENOUGH) // 2) for size in left.shape)]
    window = np.outer(*(np.kaiser(size, 9) if size >= 8 else np.ones(size) for size in left.shape))
    return float(
        np.median(power_of(scipy.fft.fft2(np.multiply(left, window, dtype=np.complex64))))
        / np.log(2)
        / np.sum(window**2)
    )


def add_cross_polar_floor(budgets: list[Budget], values: Complex, floor_db: float) -> None:
    """Each channel is left with that much of all the others, half of it in phase."""
    powers = power_of(values)
    whole = powers.sum(axis=0)
    for budget, own in zip(budgets, powers, strict=True):
        budget.adding[CROSS_POLAR_TERM] = 10 ** (floor_db / 20) * np.sqrt(abs(whole - own) / 2)


def smoothed_rms(values: Complex) -> Real:
    """Over a few neighbouring pulses and frequencies, as one sample of an error says little of its size."""
    return np.sqrt(abs(uniform_filter(power_of(values), 5, mode="nearest")))
