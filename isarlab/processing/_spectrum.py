"""Fourier transforms along an axis that may have gaps or uneven steps."""

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from isarlab.core import Complex, Real, thread_count, typical_step
from isarlab.processing.imaging import Nufft1d, wrapped

_ON_LATTICE = 0.01


def in_steps(values: Real) -> Real:
    """Positions counted in the usual step from the lowest; whole numbers if they all but are."""
    step = typical_step(values)
    if not step:
        return np.zeros(values.size)
    # The median step is too rough to count a long axis with, so it is refined over the whole span.
    gaps = np.rint(np.diff(np.sort(values)) / step)
    positions = (values - values.min()) / (np.ptp(values) / gaps.sum())
    return np.rint(positions) if abs(positions - np.rint(positions)).max() < _ON_LATTICE else positions


class Spectrum:
    """X[m] = sum of x exp(+j 2 pi position m / size) along one axis, in the FFT's order, with its adjoint."""

    def __init__(self, positions: Real, padding: float, axis: int = -1) -> None:
        self.cells = int(np.rint(positions.max())) + 1
        self.size = self.cells if padding == 1 else int(scipy.fft.next_fast_len(int(np.ceil(self.cells * padding))))
        self._positions, self._axis = positions, axis
        slots = positions.astype(int)
        self._on_lattice = np.array_equal(slots, positions) and np.unique(slots).size == slots.size
        where = slice(slots.size) if np.array_equal(slots, np.arange(slots.size)) else slots
        self._slots = (..., where, *[slice(None)] * (-1 - axis))
        self._plans: dict[int, Nufft1d] = {}

    def __call__(self, values: Complex) -> Complex:
        if not self._on_lattice:
            return self._off_lattice(values, to_modes=True)
        shape = list(values.shape)
        shape[self._axis] = self.size
        padded = np.zeros(shape, np.complex64)
        padded[self._slots] = values
        return scipy.fft.ifft(padded, axis=self._axis, norm="forward", overwrite_x=True, workers=_workers(padded))

    def adjoint(self, spectrum: Complex) -> Complex:
        """Uses up `spectrum`."""
        if not self._on_lattice:
            return self._off_lattice(spectrum, to_modes=False)
        return scipy.fft.fft(spectrum, axis=self._axis, overwrite_x=True, workers=_workers(spectrum))[self._slots]

    def _off_lattice(self, values: Complex, to_modes: bool) -> Complex:
        moved = np.moveaxis(values, self._axis, -1)
        rows = moved.reshape(-1, moved.shape[-1])
        if len(rows) not in self._plans:
            points = wrapped(2 * np.pi * self._positions / self.size)
            self._plans[len(rows)] = Nufft1d(self.size, points, len(rows), fft_order=True)
        plan = self._plans[len(rows)]
        result = plan.to_modes(rows) if to_modes else plan.to_points(rows)
        return np.moveaxis(result.reshape(*moved.shape[:-1], -1), -1, self._axis)


def power_of(values: Complex) -> Real:
    power = abs(values)
    return np.square(power, out=power)


def unit(values: ArrayLike) -> Complex:
    """The phasors of the values; one where a value is zero."""
    return np.exp(1j * np.angle(np.asarray(values)))


def _workers(values: Complex) -> int:
    return thread_count() if values.size >= 1 << 17 else 1
