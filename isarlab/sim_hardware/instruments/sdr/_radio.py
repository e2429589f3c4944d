"""A full-duplex radio with SoapySDR's device interface. It echoes whatever it is given to send, and knows no chirp."""

from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy.fft
from scipy.constants import speed_of_light

from isarlab.core import Complex
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._faults import BURST_FAULTS

_TX, _RX, _END_BURST, _HAS_TIME = 0, 1, 2, 4
_TIMEOUT, _OVERFLOW, _UNSUPPORTED, _TIME_ERROR, _UNDERFLOW = -1, -4, -5, -6, -7
_MTU = 4096
_GAINS_DB = (0.0, 60.0)
_ISOLATION = 10 ** (-110 / 20)
_REFERENCE_LEVEL = 0.2
_NOISE_RMS = 1e-4
_LATENCY_SAMPLES = 5.3
_DC_OFFSET, _IMAGE = 0.01 - 0.007j, 0.02 + 0.015j
_SKIRT = 64


@dataclass
class _Stream:
    channels: list[int]
    samples: list[Complex] = field(default_factory=list)
    time_s: float | None = None


class SimulatedRadio:
    """Each retune leaves a new phase. Unless `ideal`, the receiver has a DC offset and an I/Q imbalance.

    Quirks: 'half-duplex', 'receive-only', 'no-hardware-time' (stale buffers too), 'tuning-error' of 2 Hz,
    'false-first-status', 'phase-jump' of the second receiver, and 'holds-last-sample'.
    """

    def __init__(self, bench: Bench, ideal: bool = False) -> None:
        self._bench, self._quirks, self._ideal = bench, bench.quirks, ideal
        self._random = np.random.default_rng(bench.seed)
        self._timed = "no-hardware-time" not in bench.quirks
        self._second_phase = 1j ** self._random.integers(1, 4) if "phase-jump" in bench.quirks else 1
        self._rate_hz, self._centre_hz, self._phase = 1e6, 1e9, 1 + 0j
        self.gains_db = [_GAINS_DB[1], _GAINS_DB[0]]
        self.carrier_left_on = False
        self._statuses = [_TIME_ERROR] * ("false-first-status" in bench.quirks)
        self._sent: tuple[Complex, float] | None = None
        self._waiting: Complex = np.zeros((1, 0), np.complex64)
        self._error, self._read, self._start_s, self._readings = 0, 0, 0.0, 0
        self._fault: str | None = None

    def getDriverKey(self) -> str:
        return "simulated"

    def getHardwareKey(self) -> str:
        return "radio"

    def getNumChannels(self, direction: int) -> int:
        return 2 if direction == _RX else int("receive-only" not in self._quirks)

    def getFullDuplex(self, direction: int, channel: int) -> bool:
        return "half-duplex" not in self._quirks

    def hasHardwareTime(self) -> bool:
        return self._timed

    def getHardwareTime(self) -> int:
        # Many readings with no burst between them are a client waiting, for which a driven clock moves on.
        self._readings += 1
        self._bench.clock.step(0.02 if self._readings > 4 else 0.0)
        return round(1e9 * self._bench.clock.now())

    def setSampleRate(self, direction: int, channel: int, rate_hz: float) -> None:
        self._rate_hz = min(_exactly(rate_hz, float), 500e6)

    def getSampleRate(self, direction: int, channel: int) -> float:
        return self._rate_hz

    def setBandwidth(self, direction: int, channel: int, width_hz: float) -> None:
        _exactly(width_hz, float)

    def setGainMode(self, direction: int, channel: int, automatic: bool) -> None:
        _exactly(automatic, bool)

    def getGainRange(self, direction: int, channel: int) -> Any:
        return SimpleNamespace(minimum=lambda: _GAINS_DB[0], maximum=lambda: _GAINS_DB[1])

    def setGain(self, direction: int, channel: int, gain_db: float) -> None:
        self.gains_db[direction] = _exactly(gain_db, float)

    def getGain(self, direction: int, channel: int) -> float:
        return self.gains_db[direction]

    def setFrequency(self, direction: int, channel: int, frequency_hz: float) -> None:
        self._centre_hz = _exactly(frequency_hz, float) + 2 * ("tuning-error" in self._quirks)
        self._phase = np.exp(2j * np.pi * self._random.random())

    def getFrequency(self, direction: int, channel: int) -> float:
        return self._centre_hz

    def setupStream(self, direction: int, form: str, channels: list[int]) -> _Stream:
        return _Stream(channels)

    def getStreamMTU(self, stream: _Stream) -> int:
        return _MTU

    def closeStream(self, stream: _Stream) -> None:
        """Nothing is held."""

    def close(self) -> None:
        """Nothing is held."""

    def deactivateStream(self, stream: _Stream) -> int:
        stream.samples, self._sent, self._readings = [], None, 0
        return 0

    def activateStream(self, stream: _Stream, flags: int = 0, timeNs: int = 0, numElems: int = 0) -> int:
        self._error, self._read, self._start_s = 0, 0, _exactly(timeNs, int) / 1e9
        if not flags & _HAS_TIME:
            # What an untimed radio hands over first is left from before.
            self._waiting = self._noise(len(stream.channels), 3 * _MTU) * np.complex64(0.1 / _NOISE_RMS)
            return 0
        if not self._timed:
            return _UNSUPPORTED
        if self._start_s < self._bench.clock.now() or self._fault == "late-burst":
            self._error = _TIME_ERROR
            return 0
        self._waiting = self._record(len(stream.channels), _exactly(numElems, int))
        end_s = self._start_s + numElems / self._rate_hz
        self._bench.clock.step(end_s - self._bench.clock.now())
        self._bench.clock.wait_until(end_s, self._bench.closing)
        return 0

    def writeStream(
        self, stream: _Stream, buffers: list[Complex], count: int, flags: int = 0, timeNs: int = 0, timeoutUs: int = 0
    ) -> Any:
        if buffers[0].dtype != np.complex64:
            raise AssertionError("a real radio would send this buffer as garbage")
        if not stream.samples:
            stream.time_s = _exactly(timeNs, int) / 1e9 if flags & _HAS_TIME and self._timed else None
        taken = min(_exactly(count, int), _MTU, int(self._random.integers(_MTU // 4, 2 * _MTU)))
        stream.samples.append(buffers[0][:taken].copy())
        if flags & _END_BURST and taken == count:
            burst, stream.samples = np.concatenate(stream.samples), []
            self.carrier_left_on = "holds-last-sample" in self._quirks and bool(burst[-1])
            fault = self._bench.faults.next(BURST_FAULTS)
            self._fault = fault.kind if fault else None
            if self._fault == "underflow":
                burst[burst.size // 2 :] = 0
                self._statuses.append(_UNDERFLOW)
            self._sent = burst, self._bench.clock.now() if stream.time_s is None else stream.time_s
            if not self._timed:
                self._start_s = self._sent[1] - self._random.uniform(100, 5 * _MTU) / self._rate_hz
                self._waiting = self._record(len(self._waiting), 16 * _MTU + 4 * burst.size)
        return SimpleNamespace(ret=taken, flags=0, timeNs=0)

    def readStream(
        self, stream: _Stream, buffers: list[Complex], count: int, flags: int = 0, timeoutUs: int = 0
    ) -> Any:
        if self._fault == "overflow" and self._read and self._sent:
            self._error, self._fault = _OVERFLOW, None
        if not self._timed and not self._waiting.size:
            self._waiting = self._flawed(self._noise(len(buffers), _MTU))
        taken = min(_exactly(count, int), self._waiting.shape[1], int(self._random.integers(_MTU // 8, _MTU)))
        if self._error or not taken:
            return SimpleNamespace(ret=self._error or _TIMEOUT, flags=0, timeNs=0)
        for buffer, samples in zip(buffers, self._waiting, strict=True):
            buffer[:taken] = samples[:taken]
        time_ns = round(1e9 * (self._start_s + self._read / self._rate_hz))
        self._waiting, self._read = self._waiting[:, taken:], self._read + taken
        return SimpleNamespace(ret=taken, flags=_HAS_TIME * self._timed, timeNs=time_ns)

    def readStreamStatus(self, stream: _Stream, timeoutUs: int = 0) -> Any:
        return SimpleNamespace(
            ret=_UNSUPPORTED if not self._timed else self._statuses.pop(0) if self._statuses else _TIMEOUT
        )

    def _record(self, receivers: int, count: int) -> Complex:
        record = self._noise(receivers, count)
        if self._sent is not None:
            burst, sent_s = self._sent
            gain = self._phase * 10 ** (sum(self.gains_db) / 20) * (1e4 if self._fault == "clipping" else 1)
            middle_s = sent_s + burst.size / 2 / self._rate_hz
            still = np.zeros(1)
            self._add(record[0], still, still, np.array([gain * _ISOLATION]))
            if receivers > 1:
                self._add(record[1], still, still, np.array([_REFERENCE_LEVEL * self._phase * self._second_phase]))
            if self._bench.on_table.points:
                distances_m, sizes = self._bench.echoes(np.array([middle_s - 1e-4, middle_s + 1e-4]))
                rates = 2 * np.diff(distances_m)[:, 0] / 2e-4 / speed_of_light
                self._add(record[0], 2 * distances_m.mean(axis=1) / speed_of_light, rates, gain * sizes.mean(axis=1))
        return self._flawed(record)

    def _add(self, record: Complex, delays_s: np.ndarray, rates: np.ndarray, sizes: np.ndarray) -> None:
        """Delayed copies of the burst, each with its carrier's phase and Doppler shift."""
        assert self._sent is not None
        burst, sent_s = self._sent
        places = (sent_s - self._start_s + delays_s) * self._rate_hz + _LATENCY_SAMPLES
        first = int(places.min()) - _SKIRT
        size = scipy.fft.next_fast_len(burst.size + int(np.ptp(places)) + 2 * _SKIRT)
        turns = np.outer(places - first, np.fft.fftfreq(size)) + (self._centre_hz * delays_s % 1)[:, None]
        copies = scipy.fft.ifft(scipy.fft.fft(burst, size) * _turned(-turns))
        from_middle_s = (np.arange(size) - (places - first)[:, None] - burst.size / 2) / self._rate_hz
        echo = sizes.astype(np.complex64) @ (copies * _turned(-self._centre_hz * rates[:, None] * from_middle_s))
        low, high = max(first, 0), min(first + size, record.size)
        if low < high:
            record[low:high] += echo[low - first : high - first]

    def _noise(self, receivers: int, count: int) -> Complex:
        return self._random.standard_normal((receivers, 2 * count), np.float32).view(np.complex64) * np.float32(
            _NOISE_RMS / 2**0.5
        )

    def _flawed(self, record: Complex) -> Complex:
        if not self._ideal:
            record = record + np.complex64(_IMAGE) * record.conj() + np.complex64(_DC_OFFSET)
        return record.view(np.float32).clip(-1, 1).view(np.complex64)


def _turned(turns: np.ndarray) -> Complex:
    angle = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    return np.cos(angle) + 1j * np.sin(angle)


def _exactly(value: Any, kind: type) -> Any:
    """The real binding refuses NumPy's numbers."""
    if type(value) is not kind:
        raise TypeError(f"expected {kind.__name__}, not {type(value).__name__}")
    return value
