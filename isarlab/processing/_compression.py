"""From a burst's I/Q record to the frequency samples of a capture, by de-chirping or by matched filtering."""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from isarlab.core import SPEED_OF_LIGHT_M_S, Complex, DamagedBurstError, Waveform

_FULL_SCALE = 0.99
_BURSTS_BETWEEN_FITS = 64
# Of the band's energy in the reference's gate, a sound reference holds far more than this.
_LEAST_REFERENCE_SHARE = 0.5
# In amplitude, for the first arrival: an echo may be this much stronger, but its sidelobes and the noise are not.
_ECHO_OVER_ARRIVAL, _ARRIVAL_OVER_MEDIAN = 30.0, 10.0


@dataclass(frozen=True)
class Burst:
    """What is known of one record besides its samples."""

    step: int
    centre_hz: float
    time_s: float
    gate_m: float
    rate_m_s: float
    """How fast the target's range is expected to grow."""
    timed: bool = True


def first_arrival(samples: Complex, waveform: Waveform, upsampling: int = 16) -> float:
    """The sample, with its fraction, at which the earliest copy of the burst begins."""
    _require_unclipped(samples)
    size = scipy.fft.next_fast_len(samples.size + waveform.burst.size)
    frequency_hz = np.fft.fftfreq(size, 1 / waveform.sample_rate_hz)
    taper = np.cos(np.pi * (frequency_hz / (waveform.kept * waveform.step_hz)).clip(-0.5, 0.5)) ** 4
    spectrum = scipy.fft.fft(samples - samples.mean(), size) * scipy.fft.fft(waveform.burst, size).conj() * taper
    likeness = abs(scipy.fft.ifft(np.fft.fftshift(spectrum), upsampling * size))[: upsampling * samples.size]
    least = max(likeness.max() / _ECHO_OVER_ARRIVAL, _ARRIVAL_OVER_MEDIAN * float(np.median(likeness)))
    tops = np.flatnonzero((likeness > least) & (likeness >= np.roll(likeness, -1)))
    if tops.size == 0:
        raise DamagedBurstError("no clear reference")
    return tops[0] / upsampling


def _require_unclipped(record: Complex) -> None:
    parts = record.view(np.float32)
    if not (parts.max() < _FULL_SCALE and parts.min() > -_FULL_SCALE):
        raise DamagedBurstError("clipping")


class Compressor:
    """`reference` is 'direct-path', 'channel' or 'none'. It gives each burst its zero of delay and of phase."""

    def __init__(self, waveform: Waveform, method: str, reference: str, reference_path_m: float = 0.0) -> None:
        self._waveform, self._method, self._reference = waveform, method, reference
        self._reference_s = 2 * reference_path_m / SPEED_OF_LIGHT_M_S
        self.lead = waveform.length // 2 - waveform.middle + waveform.gate // 2
        """The samples before the burst, which are quiet."""
        time_s = (np.arange(waveform.length) - waveform.length // 2) / waveform.sample_rate_hz
        replica = waveform.chirp(time_s)
        self._mixer = np.exp(-1j * np.pi * waveform.rate_hz_s * time_s**2).astype(np.complex64)
        self._beats = np.fft.fftfreq(waveform.beats, 1 / waveform.beats).round().astype(int)
        beat_hz = self._beats * waveform.sample_rate_hz / waveform.length
        # Removes the residual video phase; the sign puts zero time at the middle of the stretch.
        self._deskew = np.exp(
            1j * np.pi * (2 * self._beats * (waveform.length // 2) / waveform.length - beat_hz**2 / waveform.rate_hz_s)
        )
        self._filter = scipy.fft.fft(replica).conj()
        self._lags = np.fft.fftfreq(waveform.gate, 1 / waveform.gate).round().astype(int)
        self._response = self._spectrum(replica)
        self._taper = np.hanning(waveform.kept + 2)[1:-1]
        self._baseband_hz = waveform.bins * waveform.step_hz
        self._flaws: dict[int, tuple[int, complex]] = {}
        """By step: the bursts until the next fit, and the I/Q image's share."""

    def record_length(self, gate_m: float) -> int:
        return self._start(self.lead, 2 * gate_m / SPEED_OF_LIGHT_M_S) + self._waveform.length + self._waveform.gate

    def compress(self, record: Complex, burst: Burst) -> Complex:
        """(frequency) for one sub-band, referred to the gate's range. `record` is (receiver, sample)."""
        waveform = self._waveform
        _require_unclipped(record)
        offsets = record[:, : self.lead // 2].mean(axis=1)
        sent, gain = float(self.lead), complex(1)
        if self._reference != "none":
            sent, gain = self._find_reference(record[-1], offsets[-1], burst)
        beyond_s = 2 * burst.gate_m / SPEED_OF_LIGHT_M_S - self._reference_s
        start = self._start(sent, beyond_s)
        spectrum = self._spectrum(self._stretch(record[0], start, offsets[0], burst.step)) / self._response
        remainder_s = (sent + waveform.middle - start - waveform.length // 2) / waveform.sample_rate_hz + beyond_s
        return spectrum * np.exp(2j * np.pi * (self._baseband_hz * remainder_s + burst.centre_hz * beyond_s)) / gain

    def _start(self, sent: float, delay_s: float) -> int:
        """Where the stretch begins that has an echo of that delay in its middle."""
        return (
            round(sent + delay_s * self._waveform.sample_rate_hz) + self._waveform.middle - self._waveform.length // 2
        )

    def _stretch(self, samples: Complex, start: int, offset: complex, step: int) -> Complex:
        if not 0 <= start <= samples.size - self._waveform.length:
            raise DamagedBurstError("gate outside the record")
        stretch = samples[start : start + self._waveform.length] - offset
        if image := self._flaws.get(step, (0, 0j))[1]:
            stretch -= np.complex64(image) * stretch.conj()
        return stretch

    def _spectrum(self, stretch: Complex) -> Complex:
        """The kept frequencies of whatever lies in the gate."""
        if self._method == "matched":
            gated = scipy.fft.ifft(scipy.fft.fft(stretch) * self._filter, overwrite_x=True)[self._lags]
            return scipy.fft.fft(gated)[self._waveform.bins]
        beats = scipy.fft.fft(stretch * self._mixer, overwrite_x=True)[self._beats]
        return scipy.fft.ifft(beats * self._deskew)[self._waveform.bins]

    def _find_reference(self, samples: Complex, offset: complex, burst: Burst) -> tuple[float, complex]:
        """The sample, with its fraction, at which the burst begins in the record, and the burst's gain."""
        waveform, sent = self._waveform, self.lead
        if not burst.timed:
            sent = round(first_arrival(samples, waveform, upsampling=1))
        start = self._start(sent, 0)
        spectrum = self._spectrum(self._stretch(samples, start, offset, burst.step)) / self._response * self._taper
        coarse = scipy.fft.ifft(spectrum, 4 * waveform.kept)
        cycles = (abs(coarse).argmax() / coarse.size + 0.5) % 1 - 0.5
        slope = 2j * np.pi * waveform.bins
        for _ in range(3):  # Newton's method on the peak's power.
            terms = spectrum * np.exp(slope * cycles)
            value, first, second = terms.sum(), terms @ slope, terms @ slope**2
            cycles -= (value.conj() * first).real / min(abs(first) ** 2 + (value.conj() * second).real, -1e-300)
        if not abs(value) ** 2 > _LEAST_REFERENCE_SHARE * self._taper.sum() * (abs(spectrum) ** 2 / self._taper).sum():
            raise DamagedBurstError("no clear reference")
        exact = sent + float(cycles) * waveform.gate
        if self._reference == "direct-path":
            self._fit_imbalance(samples, offset, exact, burst.step)
        return exact, complex(value / self._taper.sum())

    def _fit_imbalance(self, samples: Complex, offset: complex, sent: float, step: int) -> None:
        """The direct path arrives as a x + b x*; subtracting b / a* of any record's conjugate cancels its image."""
        due, image = self._flaws.get(step, (0, 0j))
        if due == 0:
            index = round(sent) + np.arange(self._waveform.burst.size)
            chirp = self._waveform.chirp((index - sent - self._waveform.middle) / self._waveform.sample_rate_hz)
            direct, mirrored = np.linalg.lstsq(np.stack([chirp, chirp.conj()], axis=1), samples[index] - offset)[0]
            due, image = _BURSTS_BETWEEN_FITS, complex(mirrored / direct.conjugate())
        self._flaws[step] = due - 1, image

    def dwell_s(self, step_s: float) -> float:
        """The even time from one frequency to the next that the capture states."""
        waveform = self._waveform
        return waveform.step_hz / waveform.rate_hz_s if waveform.steps == 1 else step_s / waveform.kept

    def joined(self, parts: list[tuple[Complex, Burst]], step_s: float) -> tuple[Complex, float]:
        """One sweep and its start. Frequencies come in bursts, so the expected motion is moved to the even times."""
        waveform = self._waveform
        within_s = waveform.middle / waveform.sample_rate_hz + self._baseband_hz / waveform.rate_hz_s
        true_s = np.concatenate([burst.time_s + within_s for _, burst in parts])
        early_s = true_s - self.dwell_s(step_s) * np.arange(true_s.size)
        start_s = float(early_s.mean())
        phase = 4 * np.pi / SPEED_OF_LIGHT_M_S * waveform.frequency_hz * parts[0][1].rate_m_s * (early_s - start_s)
        return np.concatenate([part for part, _ in parts]) * np.exp(1j * phase), start_s
