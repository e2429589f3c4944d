"""A full-duplex radio, through SoapySDR: send a burst, and take what comes back.

The binding takes only Python's own numbers, passes buffers by bare address, and ignores a setting that a radio lacks.
So everything is cast, buffers are complex64, and settings are read back.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np

from isarlab.core import Complex, DamagedBurstError, InstrumentError
from isarlab.drivers._connection import UnsafeError
from isarlab.drivers.sdr._binding import soapy_module

_TX, _RX = 0, 1
_END_BURST, _HAS_TIME = 2, 4
_TIMEOUT, _UNSUPPORTED = -1, -5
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
_WORST_TUNING_HZ = 100.0


def open_device(address: str) -> Any:
    return soapy_module().Device(address)


class SoapyRadio:
    def __init__(self, address: str, make_device: Callable[[str], Any] = open_device) -> None:
        self._hold = ExitStack()
        self._tuned_hz: float | None = None
        self._statuses = 0
        with self._errors(f"cannot open the radio '{address}'"), ExitStack() as on_failure:
            device = self._device = make_device(address)
            on_failure.callback(device.close)
            self.identity = f"{device.getDriverKey()} {device.getHardwareKey()}"
            if not device.getNumChannels(_TX):
                raise UnsafeError(f"{self.identity} cannot transmit, so it cannot be a radar by itself")
            if not device.getFullDuplex(_TX, 0):
                raise UnsafeError(
                    f"{self.identity} is half-duplex: it cannot hear an echo, or its own phase, as it sends"
                )
            self.has_time = bool(device.hasHardwareTime())
            self._hold.push(on_failure.pop_all())

    def configure(
        self, sample_rate_hz: float, receivers: int, tx_gain_db: float | None, rx_gain_db: float | None
    ) -> None:
        device = self._device
        if device.getNumChannels(_RX) < receivers:
            raise UnsafeError(f"{self.identity} has no second receiver; use the direct path as the reference")
        with self._errors(f"{self.identity} refuses its settings"):
            self._chains = [(_TX, 0), *((_RX, channel) for channel in range(receivers))]
            for chain in self._chains:
                device.setSampleRate(*chain, float(sample_rate_hz))
                if abs(device.getSampleRate(*chain) / sample_rate_hz - 1) > 1e-7:
                    raise UnsafeError(
                        f"{self.identity} samples at {device.getSampleRate(*chain):.10g} Hz; ask for that"
                    )
                device.setBandwidth(*chain, float(sample_rate_hz))
                limits = device.getGainRange(*chain)
                gain_db = tx_gain_db if chain[0] == _TX else rx_gain_db
                if gain_db is None:
                    gain_db = limits.minimum() if chain[0] == _TX else (limits.minimum() + limits.maximum()) / 2
                if not limits.minimum() <= gain_db <= limits.maximum():
                    raise UnsafeError(
                        f"{gain_db:g} dB is outside the gains {limits.minimum():g} to {limits.maximum():g}"
                    )
                if chain[0] == _RX:
                    device.setGainMode(*chain, False)
                device.setGain(*chain, float(gain_db))
            self.tx_gain_db, self.rx_gain_db = float(device.getGain(_TX, 0)), float(device.getGain(_RX, 0))
            self._tx, self._rx = (self._stream(*kind) for kind in ((_TX, [0]), (_RX, list(range(receivers)))))
            self._hold.callback(device.setGain, _TX, 0, device.getGainRange(_TX, 0).minimum())
            self._receivers, self._sample_rate_hz = receivers, sample_rate_hz
            device.activateStream(self._tx)

    def now_s(self) -> float:
        if not self.has_time:
            return time.perf_counter()
        with self._errors(f"{self.identity} has gone"):
            return self._device.getHardwareTime() / 1e9

    def tune(self, frequency_hz: float) -> float:
        """Returns the frequency that it took."""
        if frequency_hz != self._tuned_hz:
            with self._errors(f"{self.identity} cannot tune to {frequency_hz:g} Hz"):
                for chain in self._chains:
                    self._device.setFrequency(*chain, float(frequency_hz))
                taken_hz = [self._device.getFrequency(*chain) for chain in self._chains]
            if max(abs(hz - frequency_hz) for hz in taken_hz) > _WORST_TUNING_HZ:
                raise UnsafeError(
                    f"{self.identity} tunes to {taken_hz[0]:.10g} Hz for {frequency_hz:.10g}; is it in band?"
                )
            self._tuned_hz, self._taken_hz = frequency_hz, float(taken_hz[0])
        return self._taken_hz

    def exchange(self, burst: Complex, at_s: float, lead: int, count: int) -> Complex:
        """(receiver, sample), from `lead` samples before the burst. With no hardware time: longer, and from earlier."""
        device, burst = self._device, np.ascontiguousarray(burst, np.complex64)
        with self._errors(f"{self.identity} has gone"):
            try:
                if not self.has_time:
                    return self._exchange_untimed(burst, at_s, lead, count)
                start_ns = round(1e9 * (at_s - lead / self._sample_rate_hz))
                patience_us = _PATIENCE_US + max(0, round(1e6 * (at_s - self.now_s())))
                self._write(burst, _HAS_TIME, round(1e9 * at_s), patience_us)
                _check(device.activateStream(self._rx, _HAS_TIME | _END_BURST, start_ns, int(count)))
                return self._read(count, patience_us, start_ns)
            finally:
                device.deactivateStream(self._rx)
                self._check_transmitter()

    def close(self) -> None:
        """Lowers the transmit gain, and ends both streams."""
        with suppress(RuntimeError):
            self._hold.close()

    def _stream(self, direction: int, channels: list[int]) -> Any:
        stream = self._device.setupStream(direction, "CF32", channels)
        self._hold.callback(self._device.closeStream, stream)
        self._hold.callback(self._device.deactivateStream, stream)
        return stream

    def _exchange_untimed(self, burst: Complex, at_s: float, lead: int, count: int) -> Complex:
        time.sleep(max(0, at_s - self.now_s()))
        size = int(self._device.getStreamMTU(self._rx))
        _check(self._device.activateStream(self._rx))
        self._read(_STALE_BUFFERS * size, _PATIENCE_US)
        quiet = self._read(lead, _PATIENCE_US)
        self.sent_s = self.now_s()
        self._write(burst, 0, 0, _PATIENCE_US)
        return np.hstack([quiet, self._read(count + _LATENCY_BUFFERS * size, _PATIENCE_US)])

    def _write(self, burst: Complex, flags: int, time_ns: int, patience_us: int) -> None:
        sent, size = 0, int(self._device.getStreamMTU(self._tx))
        while sent < burst.size:
            # Some radios drop the end-of-burst flag from a write that is longer than their buffer.
            part = burst[sent : sent + size]
            ending = _END_BURST if sent + part.size == burst.size else 0
            result = self._device.writeStream(self._tx, [part], part.size, flags | ending, time_ns, patience_us)
            sent, flags = sent + _check(result.ret or _TIMEOUT), 0

    def _read(self, count: int, patience_us: int, start_ns: int | None = None) -> Complex:
        record, taken = np.empty((self._receivers, count), np.complex64), 0
        while taken < count:
            result = self._device.readStream(
                self._rx, list(record[:, taken:]), int(count - taken), timeoutUs=patience_us
            )
            got = _check(result.ret or _TIMEOUT)
            late = (result.timeNs - (start_ns or 0)) * 1e-9 * self._sample_rate_hz - taken
            if start_ns is not None and result.flags & _HAS_TIME and abs(late) > 1.5:
                raise DamagedBurstError("dropped samples")
            taken += got
        return record

    def _check_transmitter(self) -> None:
        code = self._device.readStreamStatus(self._tx, timeoutUs=0).ret
        self._statuses += 1
        # A LimeSDR's first status is a false time error.
        if code < 0 and code not in (_TIMEOUT, _UNSUPPORTED) and self._statuses > 1:
            _check(code)

    @staticmethod
    @contextmanager
    def _errors(what: str) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:
            raise InstrumentError(f"{what}: {error}") from error


def _check(code: int) -> int:
    if code < 0:
        raise DamagedBurstError(_CODES.get(code, f"stream error {code}"))
    return code
