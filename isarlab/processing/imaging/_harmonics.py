"""Sums over the pulses into angular harmonics: by an FFT where the angles lie on even steps, and else by a NUFFT."""

import numpy as np
import scipy.fft

from isarlab.core import Complex, Real, typical_step
from isarlab.processing.imaging._nufft import Nufft1d, wrapped
from isarlab.processing.imaging._path import PHASE_TOLERANCE_RAD

# An FFT much longer than both the pulses and the harmonics would be slower.
_LONGEST_FFT = 3


def whole_steps_rad(period_rad: float, aspect_rad: Real) -> float:
    """A period no shorter, which is a convenient count of the angles' steps; or the whole circle."""
    step_rad = _step(aspect_rad)
    if not period_rad / 2**20 < step_rad < period_rad / 16:
        return period_rad
    return min(step_rad * scipy.fft.next_fast_len(int(period_rad / step_rad) + 1), 2 * np.pi)


def harmonics_of(turns: Real, harmonics: int, batch: int, alone: bool) -> "Nufft1d | _OnSteps":
    """For pulses at those parts of a period, from 0. The harmonics are in the FFT's order."""
    size = round(1 / step) if (step := _step(turns)) else 0
    if harmonics <= size <= _LONGEST_FFT * max(harmonics, turns.size):
        slots = np.rint(turns * size).astype(int)
        on_steps = np.pi * harmonics * abs(turns - slots / size).max() <= PHASE_TOLERANCE_RAD
        if on_steps and np.unique(slots % size).size == slots.size:
            return _OnSteps(slots % size, size, harmonics)
    return Nufft1d(harmonics, wrapped(2 * np.pi * turns), batch=batch, fft_order=True, alone=alone)


def _step(values: Real) -> float:
    """The usual one, refined over the whole span."""
    step = typical_step(values)
    return step and float(np.ptp(values)) / max(round(np.ptp(values) / step), 1)


class _OnSteps:
    def __init__(self, slots: np.ndarray, size: int, harmonics: int) -> None:
        self._size, self._positive, self._negative = size, (harmonics + 1) // 2, harmonics // 2
        self._slots = slots
        self._by_slot = np.zeros(size, int)
        self._by_slot[slots] = np.arange(slots.size)
        self._empty = np.setdiff1d(np.arange(size), slots)

    def to_modes(self, sweeps: Complex) -> Complex:
        padded = sweeps.take(self._by_slot, axis=1)
        padded[:, self._empty] = 0
        spectrum = scipy.fft.ifft(padded, norm="forward", overwrite_x=True)
        return np.hstack([spectrum[:, : self._positive], spectrum[:, self._size - self._negative :]])

    def to_points(self, modes: Complex) -> Complex:
        spectrum = np.zeros((len(modes), self._size), np.complex64)
        spectrum[:, : self._positive], spectrum[:, self._size - self._negative :] = np.hsplit(modes, [self._positive])
        return scipy.fft.fft(spectrum, overwrite_x=True).take(self._slots, axis=1)
