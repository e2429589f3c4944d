"""A full-duplex SDR with SoapySDR's device interface. It echoes whatever it is given to send, and knows no chirp."""

from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy.fft
from scipy.constants import speed_of_light

from isarlab.core import Complex
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._faults import BURST_FAULTS
from isarlab.sim_hardware.instruments.sdr._front_end import RX, FrontEnd, exactly

_END_BURST, _HAS_TIME = 2, 4
_TIMEOUT, _OVERFLOW, _UNSUPPORTED, _TIME_ERROR, _UNDERFLOW = -1, -4, -5, -6, -7
_MTU = 4096
_ISOLATION = 10 ** (-110 / 20)
_REFERENCE_LEVEL = 0.2
_NOISE_RMS = 1e-4
_BACKLOG_SAMPLES = 8 * _MTU
_DC_OFFSET, _IMAGE = 0.01 - 0.007j, 0.02 + 0.015j
_SKIRT = 64


@dataclass
class _Stream:
    direction: int
    channels: list[int]
    samples: list[Complex] = field(default_factory=list)
    time_s: float | None = None


class SimulatedRadio(FrontEnd):
    """Its streams. Unless `ideal`, the receiver has a DC offset and an I/Q imbalance.

    Quirks: 'half-duplex', 'receive-only', 'no-hardware-time' (stale buffers too), 'tuning-error' of 2 Hz,
    'false-first-status', 'phase-jump' of the second receiver, and 'holds-last-sample'.
    """

    def __init__(self, bench: Bench, ideal: bool = False, address: str = "") -> None:
        super().__init__(bench, address)
        self._ideal, self._timed = ideal, self._profile.has_time
        self._second_phase = 1j ** self._random.integers(1, 4) if "phase-jump" in bench.quirks else 1
        self.carrier_left_on = False
        self._statuses = [_TIME_ERROR] * ("false-first-status" in bench.quirks or self._profile.clock_needs_receiver)
        self._sent: tuple[Complex, float] | None = None
        self._waiting: Complex = np.zeros((1, 0), np.complex64)
        self._error, self._read, self._start_s, self._readings = 0, 0, 0.0, 0
        self._fault: str | None = None
        self._channels: dict[int, int] = {}
        self._running, self._last_stamp_s = False, 0.0

    def getHardwareTime(self) -> int:
        # Many readings with no burst between them are a client waiting, for which a driven clock moves on.
        self._readings += 1
        self._bench.clock.step(0.02 if self._readings > 4 else 0.0)
        if self._running or not self._profile.clock_needs_receiver:
            self._last_stamp_s = self._bench.clock.now()
        return round(1e9 * self._last_stamp_s)

    def setupStream(self, direction: int, form: str, channels: list[int], arguments: dict[str, str]) -> _Stream:
        self._channels[direction] = len(channels)
        if self._profile.pairs_channels and len(set(self._channels.values())) > 1:
            raise RuntimeError("one transmitter with two receivers is not supported")
        if self._profile.stamps_need_asking and len(channels) > 1:
            self._timed = arguments.get("meta") == "meta"
        return _Stream(direction, channels)

    def getStreamMTU(self, stream: _Stream) -> int:
        if stream.direction == RX and self._profile.buffer_s:
            return 1 << int(self._profile.buffer_s * self._rate_hz).bit_length()
        return _MTU

    def closeStream(self, stream: _Stream) -> None:
        self._channels.pop(stream.direction, None)

    def close(self) -> None:
        self._bench.clock.release()

    def deactivateStream(self, stream: _Stream) -> int:
        stream.samples, self._sent, self._readings = [], None, 0
        self._running &= stream.direction != RX
        self._waiting = self._waiting[:, :0]
        return 0

    def activateStream(self, stream: _Stream, flags: int = 0, timeNs: int = 0, numElems: int = 0) -> int:
        self._error, self._read, self._start_s = 0, 0, exactly(timeNs, int) / 1e9
        if stream.direction != RX:
            return 0
        if not flags & _HAS_TIME and self._timed:
            self._running, self._start_s = True, self._bench.clock.now()
            return 0
        if not flags & _HAS_TIME:
            # What an untimed SDR hands over first is left from before.
            self._waiting = self._noise(len(stream.channels), 3 * _MTU) * np.complex64(0.1 / _NOISE_RMS)
            return 0
        if not self._timed:
            return _UNSUPPORTED
        if self._start_s < self._bench.clock.now() or self._fault == "late-burst":
            self._error = _TIME_ERROR
            return 0
        self._waiting = self._record(len(stream.channels), exactly(numElems, int))
        end_s = self._start_s + numElems / self._rate_hz
        self._bench.clock.step(end_s - self._bench.clock.now())
        self._bench.clock.wait_until(end_s, self._bench.closing)
        return 0

    def writeStream(
        self, stream: _Stream, buffers: list[Complex], count: int, flags: int = 0, timeNs: int = 0, timeoutUs: int = 0
    ) -> Any:
        if buffers[0].dtype != np.complex64:
            raise AssertionError("a real SDR would send this buffer as garbage")
        assert len(buffers) == len(stream.channels)
        if not stream.samples:
            stream.time_s = exactly(timeNs, int) / 1e9 if flags & _HAS_TIME and self._timed else None
        taken = min(exactly(count, int), _MTU, int(self._random.integers(_MTU // 4, 2 * _MTU)))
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
            if self._running:
                self._readings = 0
                self._statuses += [_TIME_ERROR] * (
                    self._fault == "late-burst" or self._sent[1] < self._bench.clock.now()
                )
            elif not self._timed:
                self._start_s = self._sent[1] - self._random.uniform(100, 5 * _MTU) / self._rate_hz
                self._waiting = self._record(len(self._waiting), 16 * _MTU + 4 * burst.size)
        return SimpleNamespace(ret=taken, flags=0, timeNs=0)

    def readStream(
        self, stream: _Stream, buffers: list[Complex], count: int, flags: int = 0, timeoutUs: int = 0
    ) -> Any:
        if self._running and not self._waiting.size:
            self._run_on(len(buffers))
        if self._fault == "overflow" and self._read and self._sent and not self._running:
            self._error, self._fault = _OVERFLOW, None
        if not self._timed and not self._waiting.size:
            self._waiting = self._flawed(self._noise(len(buffers), _MTU))
        taken = min(exactly(count, int), self._waiting.shape[1], int(self._random.integers(_MTU // 8, _MTU)))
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

    def _run_on(self, receivers: int) -> None:
        """The next stretch of a receiver that never stops. What lay long unread is lost."""
        clock, rate_hz = self._bench.clock, self._rate_hz
        self._start_s += self._read / rate_hz
        self._start_s += max(0, int((clock.now() - self._start_s) * rate_hz) - _BACKLOG_SAMPLES) / rate_hz
        self._read, count = 0, _BACKLOG_SAMPLES
        ahead = (self._sent[1] - self._start_s) * rate_hz if self._sent else np.inf
        # Far ahead of a burst no one keeps the samples, so none are made.
        idle = ahead > 2 * count
        self._waiting = np.zeros((receivers, count), np.complex64) if idle else self._record(receivers, count)
        clock.step(self._start_s - clock.now())

    def _record(self, receivers: int, count: int) -> Complex:
        record = self._noise(receivers, count)
        if self._sent is not None and not self._is_deaf:
            burst, sent_s = self._sent
            gain = self._phase * 10 ** (sum(self.gains_db) / 20) * (1e4 if self._fault == "clipping" else 1)
            middle_s = sent_s + burst.size / 2 / self._rate_hz
            still = np.zeros(1)
            self._add(record[0], still, still, np.array([gain * _ISOLATION]))
            if receivers > 1:
                self._add(record[1], still, still, np.array([_REFERENCE_LEVEL * self._phase * self._second_phase]))
            if self._bench.has_echoes:
                distances_m, sizes = self._bench.echoes(np.array([middle_s - 1e-4, middle_s + 1e-4]))
                rates = 2 * np.diff(distances_m)[:, 0] / 2e-4 / speed_of_light
                self._add(record[0], 2 * distances_m.mean(axis=1) / speed_of_light, rates, gain * sizes.mean(axis=1))
        carrier_hz = self._centre_hz + self._bench.converter[1]
        for other in self._bench.outdoors.interferers:
            if size := _NOISE_RMS * other.is_heard(carrier_hz, self._rate_hz):
                offset_hz = other.frequency_hz - carrier_hz + other.bandwidth_hz * self._random.uniform(-0.5, 0.5)
                record[0] += size * _turned(offset_hz / self._rate_hz * np.arange(count) + self._random.random())
        return self._flawed(record)

    def _add(self, record: Complex, delays_s: np.ndarray, rates: np.ndarray, sizes: np.ndarray) -> None:
        """Delayed copies of the burst, each with its carrier's phase and Doppler shift."""
        assert self._sent is not None
        burst, sent_s = self._sent
        places = (sent_s - self._start_s + delays_s) * self._rate_hz + self._profile.loop_samples
        first = int(places.min()) - _SKIRT
        size = scipy.fft.next_fast_len(burst.size + int(np.ptp(places)) + 2 * _SKIRT)
        if not -size < first < record.size:
            return
        carrier_hz = self._centre_hz + self._bench.converter[1]
        turns = np.outer(places - first, np.fft.fftfreq(size)) + (carrier_hz * delays_s % 1)[:, None]
        copies = scipy.fft.ifft(scipy.fft.fft(burst, size) * _turned(-turns))
        from_middle_s = (np.arange(size) - (places - first)[:, None] - burst.size / 2) / self._rate_hz
        echo = sizes.astype(np.complex64) @ (copies * _turned(-carrier_hz * rates[:, None] * from_middle_s))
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
