"""The chirps of an SDR radar, and the frequencies that they measure."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy.fft

from isarlab.core._arrays import Complex, Real
from isarlab.core._errors import InputError
from isarlab.core._geometry import SPEED_OF_LIGHT_M_S

# An SDR's filters roll off beyond this share of its sample rate.
_USABLE_SHARE = 0.9
_FEWEST_GATE_SAMPLES = 64
# Echoes near the gate's edges are clipped, so the gate is this much wider than the swath.
_GATE_OVER_SWATH = 1.25


@dataclass(frozen=True)
class Waveform:
    """One up-chirp, sent at each of `steps` sub-bands. Its ends are tapered, and only its flat middle is kept.

    The numbers are tied so that de-chirping and matched filtering give the same frequencies, with no interpolation:
    a gate of `gate` samples makes their step the sample rate over `gate`, and a stretch of `length` samples has
    `beats` beat frequencies in that gate.
    """

    start_hz: float
    sample_rate_hz: float
    steps: int
    kept: int
    gate: int
    length: int
    beats: int
    guard_hz: float

    @classmethod
    def design(cls, start_hz: float, stop_hz: float, sample_rate_hz: float, pulse_s: float, swath_m: float) -> Self:
        widest_hz = _USABLE_SHARE * sample_rate_hz
        if widest_hz * pulse_s < 128:
            raise InputError(f"pulse_s is too short to compress; make it at least {128 / widest_hz:.3g} s")
        band_hz = stop_hz - start_hz
        # The taper must outlast the ripple that a chirp's ends put on its spectrum.
        share = max(0.04, 2 / math.sqrt(min(widest_hz, 1.3 * band_hz) * pulse_s))
        steps = math.ceil(band_hz / (widest_hz * max(1 - 2 * share, 0.3)))
        sweep_hz = band_hz / steps / max(1 - 2 * share, 0.3)
        wanted = _GATE_OVER_SWATH * 2 * swath_m / SPEED_OF_LIGHT_M_S * sample_rate_hz
        gate = int(scipy.fft.next_fast_len(math.ceil(max(wanted, _FEWEST_GATE_SAMPLES * sample_rate_hz / sweep_hz))))
        kept = max(1, round(band_hz / steps * gate / sample_rate_hz))
        length = int(scipy.fft.next_fast_len(math.ceil(1.03 * pulse_s * sample_rate_hz) + gate))
        beats = math.ceil(sweep_hz / pulse_s * length * gate / sample_rate_hz**2)
        return cls(start_hz, sample_rate_hz, steps, kept, gate, length, beats, (sweep_hz - band_hz / steps) / 2)

    @property
    def step_hz(self) -> float:
        return self.sample_rate_hz / self.gate

    @property
    def rate_hz_s(self) -> float:
        return self.sample_rate_hz**2 * self.beats / (self.length * self.gate)

    @property
    def pulse_s(self) -> float:
        return (self.kept * self.step_hz + 2 * self.guard_hz) / self.rate_hz_s

    @property
    def frequency_hz(self) -> Real:
        return self.start_hz + self.step_hz * (np.arange(self.steps * self.kept) + 0.5)

    @cached_property
    def bins(self) -> np.ndarray:
        """The kept frequencies of one sub-band, in steps from its centre."""
        return np.arange(self.kept) - self.kept // 2

    @cached_property
    def centres_hz(self) -> Real:
        return self.frequency_hz[self.kept // 2 :: self.kept]

    @cached_property
    def burst(self) -> Complex:
        """What is sent. It ends in zeros, since some SDRs go on sending their last sample."""
        count = math.ceil(self.pulse_s * self.sample_rate_hz)
        return self.chirp((np.arange(count + 16) - count // 2) / self.sample_rate_hz)

    @property
    def middle(self) -> int:
        """The sample of the burst at which the chirp passes through its centre frequency."""
        return (self.burst.size - 16) // 2

    def chirp(self, time_s: Real) -> Complex:
        from_end = (self.pulse_s / 2 - abs(time_s)) / (self.guard_hz / self.rate_hz_s)
        envelope = np.sin(np.pi / 2 * from_end.clip(0, 1)) ** 2
        return (envelope * np.exp(1j * np.pi * self.rate_hz_s * time_s**2)).astype(np.complex64)
