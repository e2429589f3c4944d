"""Phase gradient autofocus, and the loop that it shares with Han's method.

Each pass moves every cell's peak to zero Doppler, windows out the other scatterers, and estimates the phase that is
left. PGA estimates it from neighbouring pulses: (11) in Han, Hu and Yu (2006).
"""

from collections.abc import Callable, Iterator

import numpy as np

from isarlab.core import Complex, Real, phasor
from isarlab.processing._peaks import peak_places
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion.autofocus._she import doppler_centroid

_MOST_PASSES = 30
_SETTLED_RAD = 0.01
_NARROWEST_CELLS = 4
_SHRINK = 0.7


def pga_passes(cells: Complex, times: Real) -> Iterator[Complex]:
    return windowed_passes(cells, times, doppler_centroid)


def windowed_passes(cells: Complex, times: Real, estimate: Callable[[Complex], Complex]) -> Iterator[Complex]:
    """The whole correction after each pass, until a pass changes little."""
    doppler = Spectrum(times, 2)
    offset = abs(np.fft.fftfreq(doppler.size, 1 / doppler.cells))
    total, half_width = np.ones(times.size, complex), doppler.cells / 2
    for _ in range(_MOST_PASSES):
        spectra = doppler(without_doppler(cells * total.astype(np.complex64), times))
        blur = power_of(spectra).sum(axis=0)
        # The window holds twice the blur's -10 dB width, and closes no faster than the blur can follow.
        half_width = max(min(2 * offset[blur >= 0.1 * blur.max()].max(), half_width), _SHRINK * half_width)
        spectra *= offset <= max(half_width, _NARROWEST_CELLS)
        step = estimate(doppler.adjoint(spectra))
        total = total * step
        yield total
        if is_settled(step, times):
            return


def without_doppler(cells: Complex, times: Real) -> Complex:
    """Moves each cell's strongest scatterer to zero Doppler, by a linear phase so that gaps do not matter."""
    doppler = Spectrum(times, 4)
    return at_zero_doppler(cells, times, peak_places(abs(doppler(cells))) / doppler.size)


def at_zero_doppler(cells: Complex, times: Real, cycles: Real) -> Complex:
    return cells * phasor(2 * np.pi * np.outer(cycles - np.rint(cycles), times))


def is_settled(step: Complex, times: Real, tolerance_rad: float = _SETTLED_RAD) -> bool:
    """Whether a correction is small, apart from a constant and a linear phase."""
    level = without_doppler(step[None].astype(np.complex64), times)[0]
    return bool(np.angle(level * level.mean().conj()).std() < tolerance_rad)
