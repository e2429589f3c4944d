"""Range profiles and range gates on an evenly stepped band."""

import math
from functools import lru_cache

import numpy as np
import scipy.fft

from isarlab.core import SPEED_OF_LIGHT_M_S, Complex, InputError, Mask, Real, thread_count, wavenumber
from isarlab.processing import peak_offsets

_KAISER_BETA = 6.0
_MARGIN_CELLS, _SKIRT_CELLS = 3.0, 5.0
_TRUSTED_ERROR = 0.004


@lru_cache(16)
def kaiser(count: int, beta: float) -> Real:
    """Kept, as one calibration asks for the same few some hundred times."""
    window = np.kaiser(count, beta)
    window.flags.writeable = False
    return window


class Band:
    """Ranges repeat every `period_m`."""

    def __init__(self, frequency_hz: Real) -> None:
        steps_hz = np.diff(frequency_hz)
        if frequency_hz.size < 8:
            raise InputError("this step needs at least 8 evenly spaced frequencies")
        if abs(steps_hz - steps_hz.mean()).max() > 0.01 * abs(steps_hz.mean()):
            odd = int(abs(steps_hz - np.median(steps_hz)).argmax())
            fault = f"the step there is {steps_hz[odd]:.6g} Hz" if steps_hz[odd] else "that point is repeated"
            raise InputError(f"this step needs evenly spaced frequencies; see {frequency_hz[odd]:.9g} Hz: {fault}")
        self.frequency_hz, self.wavenumbers = frequency_hz, wavenumber(frequency_hz)
        self._signed_period_m = SPEED_OF_LIGHT_M_S / (2 * float(steps_hz.mean()))
        self.period_m = abs(self._signed_period_m)
        self.cell_m = self.period_m / frequency_hz.size

    def ranges_m(self, size: int, about_m: float) -> Real:
        """The range of each bin of an inverse FFT of that size, within half a period of `about_m`."""
        beyond_m = np.arange(size) / size * self._signed_period_m - about_m
        return about_m + beyond_m - self.period_m * np.rint(beyond_m / self.period_m)

    def bin_m(self, size: int) -> float:
        """From one bin of that inverse FFT to the next; negative for a descending sweep."""
        return self._signed_period_m / size

    def apart_m(self, one_m: float, other_m: float) -> float:
        """How far the first range lies beyond the second, within half a period."""
        return math.remainder(one_m - other_m, self.period_m)

    def power(self, sweeps: Complex, window: Real, padding: int = 4) -> Real:
        """The mean power profile of the sweeps, in which a unit point reads 1."""
        profiles = scipy.fft.ifft(sweeps * (window / window.sum()), padding * window.size, norm="forward")
        return (abs(profiles) ** 2).reshape(-1, profiles.shape[-1]).mean(axis=0)

    def peak_m(self, sweeps: Complex, about_m: float, reach_m: float = np.inf) -> float:
        """The range of the strongest echo through a Hann window, between bins."""
        power = self.power(sweeps, np.hanning(self.frequency_hz.size), 8)
        ranges_m = self.ranges_m(power.size, about_m)
        top = int(np.argmax(power * (abs(ranges_m - about_m) <= reach_m)))
        offset = np.clip(peak_offsets(np.sqrt(power), np.array(top)), -0.5, 0.5)
        return float(ranges_m[top] + offset * self.bin_m(power.size))

    def noise_power(self, sweeps: Complex) -> float:
        """Of one sample, from the median of the range profile, most of which is empty."""
        window = kaiser(self.frequency_hz.size, 12)
        few = sweeps[:: max(1, len(sweeps) // 16)]
        power = abs(scipy.fft.ifft(few * window, norm="forward")) ** 2
        return float(np.median(power) / np.log(2) / (window @ window))


class Gate:
    """Passes the ranges from `near_m` to `far_m` unchanged.

    Gating smears the band's edges. So the band is tapered first, which keeps each echo within the gate, and then
    divided by what the gate makes of the taper. What error is left is found by passing test points through.
    """

    def __init__(self, band: Band, near_m: float, far_m: float) -> None:
        middle_m, half_m = (near_m + far_m) / 2, (far_m - near_m) / 2
        if not half_m > 0:
            raise InputError(f"the gate must run from a nearer range to a farther one, not {near_m:g} to {far_m:g} m")
        self._count = band.frequency_hz.size
        size = scipy.fft.next_fast_len(self._count + 16)
        outside = (abs(band.ranges_m(size, middle_m) - middle_m) - half_m) / band.cell_m - _MARGIN_CELLS
        self._shape = (np.cos(np.pi / 2 * (outside / _SKIRT_CELLS).clip(0, 1)) ** 2).astype(np.float32)
        self.noise_share = float(np.mean(self._shape**2))
        self._taper, self._undo = kaiser(self._count, _KAISER_BETA), np.ones(self._count, complex)
        tests = np.exp(-1j * np.outer(middle_m + half_m * np.linspace(-1, 1, 9), band.wavenumbers))
        self._undo = tests[4] / self.apply(tests[4])
        bad = abs(self.apply(tests) - tests).max(axis=0) > _TRUSTED_ERROR
        # Noise, and echoes from outside, are raised most where the taper is lowest.
        bad |= self._taper < 0.1
        self.trusted: Mask = _middle_run(~bad)

    def apply(self, sweeps: Complex, gain: Complex | float = 1.0) -> Complex:
        """The gated sweeps, times `gain`."""
        workers = thread_count() if sweeps.size > 1 << 17 else 1
        padded = np.zeros((*sweeps.shape[:-1], self._shape.size), sweeps.dtype)
        np.multiply(sweeps, self._taper.astype(sweeps.real.dtype), out=padded[..., : self._count])
        profiles = scipy.fft.ifft(padded, overwrite_x=True, workers=workers)
        profiles *= self._shape
        gated = scipy.fft.fft(profiles, overwrite_x=True, workers=workers)[..., : self._count]
        return gated * (self._undo * gain).astype(sweeps.dtype)


def _middle_run(good: Mask) -> Mask:
    runs = np.cumsum(~good)
    return good & (runs == runs[good.size // 2])
