"""One burst out and one record in, in the three ways that SDRs keep time."""

import time
from typing import Any

import numpy as np

from isarlab.core import Complex, DamagedBurstError

_END_BURST, _HAS_TIME = 2, 4
_TIMEOUT, _OVERFLOW, _UNSUPPORTED = -1, -4, -5
_CODES = {
    -1: "timeout",
    -2: "late or broken stream",
    -3: "corruption",
    -4: "overflow",
    -6: "late burst",
    -7: "underflow",
}
_PATIENCE_US = 500_000
_STALE_BUFFERS = 10
_LATENCY_BUFFERS = 8
_MOST_LEFT_OVER = 64


class TimedStreams:
    """The receiver is started at a time, for a count of samples. `sent_s` is when the last burst went out."""

    def __init__(self, device: Any, tx: Any, rx: Any, transmitters: int, receivers: int, rate_hz: float) -> None:
        self._device, self._tx, self._rx, self._rate_hz = device, tx, rx, rate_hz
        self._transmitters, self._receivers, self._bursts = transmitters, receivers, 0
        self._buffer = np.empty((receivers, int(device.getStreamMTU(rx))), np.complex64)

    def start(self) -> None:
        self._device.activateStream(self._tx)

    def least_burst_s(self) -> float:
        return 0.0

    def exchange(self, burst: Complex, at_s: float, start_s: float, count: int) -> Complex:
        """(receiver, sample), from `start_s` on."""
        self.sent_s, self._bursts = at_s, self._bursts + 1
        try:
            record = self._exchange(np.ascontiguousarray(burst, np.complex64), at_s, start_s, count)
        except DamagedBurstError:
            self._end_record(damaged=True)
            self._transmitter_fault()
            raise
        self._end_record(damaged=False)
        _check(self._transmitter_fault())
        return record

    def _exchange(self, burst: Complex, at_s: float, start_s: float, count: int) -> Complex:
        patience_us = _PATIENCE_US + max(0, round(1e6 * at_s - self._device.getHardwareTime() / 1e3))
        self._write(burst, _HAS_TIME, round(1e9 * at_s), patience_us)
        return self._record(round(1e9 * start_s), count, patience_us)

    def _record(self, start_ns: int, count: int, patience_us: int) -> Complex:
        _check(self._device.activateStream(self._rx, _HAS_TIME | _END_BURST, start_ns, int(count)))
        return self._read(count, patience_us, start_ns)

    def _end_record(self, damaged: bool) -> None:
        self._device.deactivateStream(self._rx)
        # The rest of a damaged record would be taken for the start of the next.
        for _ in range(_MOST_LEFT_OVER * damaged):
            if self._read_buffer(0).ret in (0, _TIMEOUT):
                break

    def _write(self, burst: Complex, flags: int, time_ns: int, patience_us: int) -> None:
        sent, size = 0, int(self._device.getStreamMTU(self._tx))
        while sent < burst.size:
            # Some SDRs drop the end-of-burst flag from a write that is longer than their buffer.
            part = burst[sent : sent + size]
            ending = _END_BURST if sent + part.size == burst.size else 0
            parts = [part, *[np.zeros_like(part)] * (self._transmitters - 1)]
            result = self._device.writeStream(self._tx, parts, part.size, flags | ending, time_ns, patience_us)
            sent, flags = sent + _check(result.ret or _TIMEOUT), 0

    def _read(self, count: int, patience_us: int, start_ns: int | None = None, first: Complex | None = None) -> Complex:
        record, taken = np.empty((self._receivers, count), np.complex64), 0 if first is None else first.shape[1]
        record[:, :taken] = first if taken else 0
        while taken < count:
            result = self._device.readStream(
                self._rx, list(record[:, taken:]), int(count - taken), timeoutUs=patience_us
            )
            got = _check(result.ret or _TIMEOUT)
            late = (result.timeNs - (start_ns or 0)) * 1e-9 * self._rate_hz - taken
            if start_ns is not None and result.flags & _HAS_TIME and abs(late) > 1.5:
                raise DamagedBurstError("dropped samples")
            taken += got
        return record

    def _read_buffer(self, patience_us: int) -> Any:
        return self._device.readStream(self._rx, list(self._buffer), self._buffer.shape[1], timeoutUs=patience_us)

    def _transmitter_fault(self) -> int:
        """All that it has to report is read, so that none is charged to a later burst."""
        fault = 0
        for index in range(_MOST_LEFT_OVER):
            code = self._device.readStreamStatus(self._tx, timeoutUs=0).ret
            if code in (_TIMEOUT, _UNSUPPORTED):
                break
            # A LimeSDR's first status is a false time error.
            fault = fault if self._bursts == 1 and index == 0 else min(fault, code)
        return fault


class RunningStreams(TimedStreams):
    """A LimeSDR's clock is the stamp of its last received packet. So it receives always, and records are cut out."""

    def start(self) -> None:
        super().start()
        _check(self._device.activateStream(self._rx))

    def _record(self, start_ns: int, count: int, patience_us: int) -> Complex:
        deadline_s = time.monotonic() + 2 * patience_us / 1e6
        while time.monotonic() < deadline_s:
            result = self._read_buffer(patience_us)
            if result.ret == _OVERFLOW:  # Of samples that no one wanted.
                continue
            got, early = _check(result.ret or _TIMEOUT), round((start_ns - result.timeNs) * 1e-9 * self._rate_hz)
            if early < 0:
                raise DamagedBurstError("late burst")
            if early < got:
                return self._read(count, patience_us, start_ns, self._buffer[:, early : min(got, early + count)])
        raise DamagedBurstError("the computer falling behind")

    def _end_record(self, damaged: bool) -> None:
        """The stamps tell what is left of this record from the next."""


class UntimedStreams(TimedStreams):
    """The record is longer, and from earlier, and the burst must be found in it."""

    def least_burst_s(self) -> float:
        return (_STALE_BUFFERS + _LATENCY_BUFFERS) * self._buffer.shape[1] / self._rate_hz

    def _exchange(self, burst: Complex, at_s: float, start_s: float, count: int) -> Complex:
        time.sleep(max(0, at_s - time.perf_counter()))
        size = self._buffer.shape[1]
        _check(self._device.activateStream(self._rx))
        self._read(_STALE_BUFFERS * size, _PATIENCE_US)
        quiet = self._read(round((at_s - start_s) * self._rate_hz), _PATIENCE_US)
        self.sent_s = time.perf_counter()
        self._write(burst, 0, 0, _PATIENCE_US)
        return np.hstack([quiet, self._read(count + _LATENCY_BUFFERS * size, _PATIENCE_US)])

    def _end_record(self, damaged: bool) -> None:
        self._device.deactivateStream(self._rx)


def _check(code: int) -> int:
    if code < 0:
        raise DamagedBurstError(_CODES.get(code, f"stream error {code}"))
    return code
