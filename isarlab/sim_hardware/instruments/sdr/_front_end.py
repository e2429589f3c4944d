"""An SDR's settings, with the names and the refusals of SoapySDR's device interface."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.sdr._profiles import profile_of

TX, RX = 0, 1
_RECALIBRATION_STEP_HZ = 100e6


class FrontEnd:
    """Each retune leaves a new phase."""

    def __init__(self, bench: Bench, address: str) -> None:
        self._bench, self._quirks, self._profile = bench, bench.quirks, profile_of(address, bench.quirks)
        self._random = np.random.default_rng(bench.seed)
        self._rate_hz, self._centre_hz, self._calibrated_hz, self._phase = 1e6, 1e9, 1e9, 1 + 0j
        self._ports = [names[0] for names in self._profile.ports]
        self.gains_db = [self._profile.gains_db[1], self._profile.gains_db[0]]

    def getDriverKey(self) -> str:
        return self._profile.keys[0]

    def getHardwareKey(self) -> str:
        return self._profile.keys[1]

    def getNumChannels(self, direction: int) -> int:
        return 0 if direction == TX and "receive-only" in self._quirks else len(self._profile.fastest_hz)

    def getFullDuplex(self, direction: int, channel: int) -> bool:
        return "half-duplex" not in self._quirks

    def hasHardwareTime(self) -> bool:
        return self._profile.has_time

    def setSampleRate(self, direction: int, channel: int, rate_hz: float) -> None:
        self._rate_hz = min(exactly(rate_hz, float), self._profile.fastest_hz[channel])
        if clock_hz := self._profile.clock_hz:
            self._rate_hz = clock_hz / round(clock_hz / self._rate_hz)

    def getSampleRate(self, direction: int, channel: int) -> float:
        return self._rate_hz

    def setBandwidth(self, direction: int, channel: int, width_hz: float) -> None:
        exactly(width_hz, float)

    def listAntennas(self, direction: int, channel: int) -> tuple[str, ...]:
        return self._profile.ports[direction]

    def setAntenna(self, direction: int, channel: int, name: str) -> None:
        self._ports[direction] = exactly(name, str)

    def hasGainMode(self, direction: int, channel: int) -> bool:
        return direction == RX

    def setGainMode(self, direction: int, channel: int, automatic: bool) -> None:
        if exactly(automatic, bool) or self._profile.agc_throws:
            raise RuntimeError("set_rx_agc() is not supported on this SDR")

    def getGainRange(self, direction: int, channel: int) -> Any:
        low_db, high_db = self._profile.gains_db
        return SimpleNamespace(minimum=lambda: low_db, maximum=lambda: high_db)

    def setGain(self, direction: int, channel: int, gain_db: float) -> None:
        exactly(gain_db, float)
        if channel == 0:
            self.gains_db[direction] = gain_db

    def getGain(self, direction: int, channel: int) -> float:
        return self.gains_db[direction]

    def setFrequency(self, direction: int, channel: int, frequency_hz: float) -> None:
        profile, clock = self._profile, self._bench.clock
        self._centre_hz = min(max(exactly(frequency_hz, float), profile.band_hz[0]), profile.band_hz[1])
        self._centre_hz += 2 * ("tuning-error" in self._quirks)
        self._phase, taken_s = np.exp(2j * np.pi * self._random.random()), profile.retune_s * (channel == 0)
        if abs(self._centre_hz - self._calibrated_hz) > _RECALIBRATION_STEP_HZ:
            self._calibrated_hz, taken_s = self._centre_hz, taken_s + profile.recalibration_s
        if taken_s:
            clock.wait_until(clock.now() + taken_s, self._bench.closing)

    def getFrequency(self, direction: int, channel: int) -> float:
        return self._centre_hz

    @property
    def _is_deaf(self) -> bool:
        on_first = any(port == names[0] for port, names in zip(self._ports, self._profile.ports, strict=True))
        return on_first and self._centre_hz > self._profile.deaf_ports_above_hz


def exactly(value: Any, kind: type) -> Any:
    """The real binding refuses NumPy's numbers."""
    if type(value) is not kind:
        raise TypeError(f"expected {kind.__name__}, not {type(value).__name__}")
    return value
