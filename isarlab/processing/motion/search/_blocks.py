"""Short blocks of pulses, each imaged coherently. Their powers add up once the target's drift in Doppler is known."""

import numpy as np
import scipy.fft

from isarlab.core import Complex
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion.alignment import robust_deviation
from isarlab.processing.motion.autofocus import Imager

_RANGE_PADDING = 1.5


class Blocks:
    """Pulses are taken to their nearest step. Pixels are (block and channel, Doppler, range)."""

    def __init__(self, aperture: Aperture, count: int) -> None:
        slots = np.rint(aperture.times).astype(int)
        self.length = -(-(int(slots[-1]) + 1) // count)
        self._blocks, self._places = np.divmod(slots, self.length)
        self._shape = int(self._blocks[-1]) + 1, len(aperture.samples), 2 * self.length
        self._in_range = Spectrum(aperture.band, _RANGE_PADDING)
        self.imager = Imager(self._image, self._adjoint)

    def drift(self, samples: Complex) -> tuple[float, float]:
        """The quadratic phase, in radians for each step squared, that brings the blocks into line; and its score.

        Doppler is periodic, so this tries every drift that there is. Their common envelope is left out of the score, as
        it is what proposed this walk.
        """
        count, _, bins = self._shape
        power = power_of(self._image(samples)).reshape(*self._shape, -1).sum(axis=1)
        lags = scipy.fft.rfft(power, axis=1)[:, 1:-1].swapaxes(0, 1)
        pairs = lags @ lags.conj().swapaxes(1, 2)
        # A drift of d bins a block turns the pairs m blocks apart by lag m d / bins. So gather them by lag times m.
        series = np.zeros(2 * bins * count, complex)
        for apart in range(1, count):
            series[apart * np.arange(1, len(pairs) + 1)] += np.trace(pairs, -apart, axis1=1, axis2=2)
        scores = scipy.fft.ifft(series).real
        scores -= np.median(scores)
        best = int(scores.argmax())
        cycles = (best / scores.size + 0.5) % 1 - 0.5
        return np.pi * cycles / self.length, float(scores[best] / (robust_deviation(scores) + 1e-30))

    def _image(self, samples: Complex) -> Complex:
        profiles = self._in_range(samples)
        padded = np.zeros((*self._shape, profiles.shape[-1]), np.complex64)
        padded[self._blocks, :, self._places] = profiles.swapaxes(0, 1)
        pixels = scipy.fft.ifft(padded, axis=2, norm="forward", overwrite_x=True)
        return pixels.reshape(-1, *pixels.shape[2:])

    def _adjoint(self, pixels: Complex) -> Complex:
        padded = scipy.fft.fft(pixels.reshape(*self._shape, -1), axis=2, overwrite_x=True)
        return self._in_range.adjoint(padded[self._blocks, :, self._places].swapaxes(0, 1))
