"""The magnitudes of the range profiles, kept as harmonics so that they shift by any part of a cell."""

import math

import numpy as np
import scipy.fft

from isarlab.core import Complex, Real, row_blocks, small_phasor
from isarlab.processing._peaks import peak_places
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion._aperture import Aperture

_UPSAMPLING = 2


class Envelopes:
    """Each is scaled to unit rms, so that no burst outvotes the rest. Shifts are in cells, and wrap.

    Attributes:
        harmonics: (pulse, harmonic).
        energy: (pulse), before the scaling.
    """

    def __init__(self, aperture: Aperture) -> None:
        transform = Spectrum(aperture.band, _UPSAMPLING)
        power = power_of(transform(aperture.samples)).sum(axis=0)
        self.cells, self.bins = transform.cells, transform.size
        self.energy = power.mean(axis=1)
        power /= np.maximum(self.energy, 1e-30)[:, None]
        self.harmonics: Complex = scipy.fft.rfft(np.sqrt(power, out=power))
        self.rad_per_cell = (2 * np.pi * np.arange(self.harmonics.shape[1]) / self.cells).astype(np.float32)

    def ramp(self, shift: Real) -> Complex:
        return small_phasor(np.multiply.outer(np.asarray(shift % self.cells, np.float32), self.rad_per_cell))

    def aligned(self, shift: Real) -> Complex:
        result = np.empty_like(self.harmonics)
        for rows in row_blocks(*result.shape):
            np.multiply(self.harmonics[rows], self.ramp(shift[rows]), out=result[rows])
        return result

    def to_bins(self, harmonics: Complex) -> Real:
        return scipy.fft.irfft(harmonics, self.bins)

    def best_lag(self, correlation: Real) -> Real:
        return nearest_turn(peak_places(correlation) * self.cells / self.bins, self.cells)

    def one_best_lag(self, correlation: Real) -> float:
        """`best_lag` for a single pulse, in scalars: in a loop, NumPy's overhead would outweigh the work."""
        top = int(correlation.argmax())
        before, at, after = (correlation.item((top + step) % self.bins) for step in (-1, 0, 1))
        place = top + (after - before) / max(2 * (2 * at - before - after), 1e-30)
        return math.remainder(place * self.cells / self.bins, self.cells)


def nearest_turn(values: Real, period: float) -> Real:
    return values - period * np.rint(values / period)
