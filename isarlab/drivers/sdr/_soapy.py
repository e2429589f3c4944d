"""A full-duplex SDR, through SoapySDR: send a burst, and take what comes back.

The binding takes only Python's own numbers, passes buffers by bare address, and ignores a setting that an SDR lacks.
So everything is cast, buffers are complex64, and settings are read back.
"""

import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from isarlab.core import Complex, InstrumentError
from isarlab.drivers._connection import UnsafeError
from isarlab.drivers.sdr._binding import soapy_module
from isarlab.drivers.sdr._streams import RunningStreams, TimedStreams, UntimedStreams

_TX, _RX = 0, 1
_WORST_TUNING_HZ = 100.0
# SDRs round their rate. This much moves a target at 10 km by a centimetre.
_WORST_RATE_ERROR = 1e-6


def open_device(address: str) -> Any:
    return soapy_module().Device(address)


@dataclass(frozen=True, kw_only=True)
class RadioRequest:
    """None leaves a gain at the SDR's lowest for sending and its middle for receiving, and a port as it is."""

    sample_rate_hz: float
    receivers: int
    first_hz: float
    tx_gain_db: float | None
    rx_gain_db: float | None
    tx_antenna: str | None
    rx_antenna: str | None
    stream_args: Mapping[str, Any]


class SoapyRadio:
    def __init__(self, address: str, make_device: Callable[[str], Any] = open_device) -> None:
        self._hold = ExitStack()
        self._tuned_hz: float | None = None
        with self._errors(f"cannot open the SDR '{address}'"), ExitStack() as on_failure:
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

    def configure(self, request: RadioRequest) -> None:
        """Everything but the transmit gain, which stays at its lowest until `switch_on`."""
        device, receivers = self._device, request.receivers
        if device.getNumChannels(_RX) < receivers:
            raise UnsafeError(f"{self.identity} has no second receiver for 'reference: channel'")
        # These take two receivers only with two transmitters. The second is sent zeros.
        transmitters = receivers if self._is("B2[01]0|bladerf") else 1
        arguments = {"meta": "meta"} if self._is("bladerf") and receivers > 1 else {}  # Or it drops the time stamps.
        arguments |= {name: str(value) for name, value in request.stream_args.items()}
        with self._errors(f"{self.identity} refuses its settings"):
            self._chains = [
                (way, channel) for way, count in ((_TX, transmitters), (_RX, receivers)) for channel in range(count)
            ]
            for chain in self._chains:
                self._set_up(chain, request)
            self.tx_gain_db, self.rx_gain_db = self._gain_db((_TX, 0), request), float(device.getGain(_RX, 0))
            self.tune(request.first_hz)  # A LimeSDR calibrates itself there when its streams start.
            tx, rx = (self._stream(way, count, arguments) for way, count in ((_TX, transmitters), (_RX, receivers)))
            kind = UntimedStreams if not self.has_time else RunningStreams if self._is("lime") else TimedStreams
            self._streams = kind(device, tx, rx, transmitters, receivers, request.sample_rate_hz)

    def switch_on(self) -> None:
        device = self._device
        with self._errors(f"{self.identity} refuses its settings"):
            self._hold.callback(device.setGain, _TX, 0, device.getGainRange(_TX, 0).minimum())
            device.setGain(_TX, 0, self.tx_gain_db)
            self.tx_gain_db = float(device.getGain(_TX, 0))
            self._streams.start()

    @property
    def sent_s(self) -> float:
        return self._streams.sent_s

    def least_burst_s(self) -> float:
        return self._streams.least_burst_s()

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
                    f"{self.identity} tunes to {taken_hz[0]:.10g} Hz for {frequency_hz:.10g}, which must be out of its "
                    "band; behind a converter, give frequency_offset_hz"
                )
            self._tuned_hz, self._taken_hz = frequency_hz, float(taken_hz[0])
        return self._taken_hz

    def exchange(self, burst: Complex, at_s: float, start_s: float, count: int) -> Complex:
        """(receiver, sample), from `start_s` on. With no hardware time: longer, and from earlier."""
        with self._errors(f"{self.identity} has gone"):
            return self._streams.exchange(burst, at_s, start_s, count)

    def close(self) -> None:
        """Lowers the transmit gain, and ends both streams."""
        with suppress(RuntimeError):
            self._hold.close()

    def _is(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.identity, re.IGNORECASE))

    def _set_up(self, chain: tuple[int, int], request: RadioRequest) -> None:
        device, sending = self._device, chain[0] == _TX
        device.setSampleRate(*chain, float(request.sample_rate_hz))
        if abs(device.getSampleRate(*chain) / request.sample_rate_hz - 1) > _WORST_RATE_ERROR:
            raise UnsafeError(f"{self.identity} samples at {device.getSampleRate(*chain):.10g} Hz; ask for that")
        device.setBandwidth(*chain, float(request.sample_rate_hz))
        if port := request.tx_antenna if sending else request.rx_antenna:
            if port not in (ports := [str(name) for name in device.listAntennas(*chain)]):
                raise UnsafeError(f"{self.identity} has no antenna port '{port}'; choose from {', '.join(ports)}")
            device.setAntenna(*chain, port)
        if not sending and device.hasGainMode(*chain):
            # Some USRPs say that they have an AGC, and throw when it is set. Theirs is never on.
            with suppress(RuntimeError):
                device.setGainMode(*chain, False)
        gain_db = self._gain_db(chain, request)
        device.setGain(*chain, float(device.getGainRange(*chain).minimum()) if sending else gain_db)

    def _gain_db(self, chain: tuple[int, int], request: RadioRequest) -> float:
        limits = self._device.getGainRange(*chain)
        low_db, high_db = limits.minimum(), limits.maximum()
        gain_db = request.tx_gain_db if chain[0] == _TX else request.rx_gain_db
        if gain_db is None:
            return float(low_db if chain[0] == _TX else (low_db + high_db) / 2)
        if not low_db <= gain_db <= high_db:
            raise UnsafeError(f"{gain_db:g} dB is outside the gains {low_db:g} to {high_db:g}")
        return float(gain_db)

    def _stream(self, direction: int, channels: int, arguments: dict[str, str]) -> Any:
        stream = self._device.setupStream(direction, "CF32", list(range(channels)), arguments)
        self._hold.callback(self._device.closeStream, stream)
        self._hold.callback(self._device.deactivateStream, stream)
        return stream

    @staticmethod
    @contextmanager
    def _errors(what: str) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:
            raise InstrumentError(f"{what}: {error}") from error
