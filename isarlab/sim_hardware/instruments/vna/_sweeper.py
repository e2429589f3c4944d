"""The measuring part of a simulated VNA, whatever its dialect."""

import socket
import time
from dataclasses import dataclass

import numpy as np

from isarlab.core import Complex, Real
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._faults import SWEEP_FAULTS, Fault
from isarlab.sim_hardware.physics import receiver_noise

_STEP_OVERHEAD_S = 10e-6
_SHORTEST_BLOCK = 32
# An overloaded receiver reads 3 dB low at this source power.
_SATURATING_DBM = -5.0


@dataclass(frozen=True)
class _Sweep:
    number: int
    frequency_hz: Real
    time_s: Real
    """When each point is measured."""
    end_s: float
    if_bandwidth_hz: float
    power_dbm: float
    source_on: bool
    glitched: bool
    ramped: bool


class Sweeper:
    """Steps through frequency in bench time. A trace read during a sweep ends in the previous sweep's points."""

    def __init__(self, bench: Bench, start_hz: float, stop_hz: float) -> None:
        self._bench = bench
        self._lowest_hz, self._highest_hz = start_hz, stop_hz
        self.preset()
        self.corrected, self.ramped = "port-calibration" in bench.quirks, False
        self.measurements_per_point = 1
        self.unmeasured = 0j
        self.fault: Fault | None = None
        self._sweeps: list[_Sweep] = []
        self._frozen: dict[tuple[str, int], Complex] = {}

    def preset(self) -> None:
        self.start_hz, self.stop_hz = self._lowest_hz, self._highest_hz
        self.points = 201
        self.if_bandwidth_hz = 1e3
        self.power_dbm = -5.0
        self.source_on, self.corrected = True, False
        self.slowed_sweep_s = self.dwell_s = 0.0

    @property
    def band(self) -> dict[str, float]:
        low_hz, high_hz = self.start_hz, self.stop_hz
        return {"STAR": low_hz, "STOP": high_hz, "CENT": (low_hz + high_hz) / 2, "SPAN": high_hz - low_hz}

    def set_band(self, name: str, value_hz: float) -> None:
        """One of `band`. A centre narrows the span to fit, and one end pushes the other."""
        band = self.band | {name: value_hz}
        if name in ("CENT", "SPAN"):
            half_hz = min(band["SPAN"] / 2, band["CENT"] - self._lowest_hz, self._highest_hz - band["CENT"])
            ends_hz = band["CENT"] - half_hz, band["CENT"] + half_hz
        else:
            ends_hz = min(band["STAR"], value_hz), max(band["STOP"], value_hz)
            ends_hz = (value_hz, ends_hz[1]) if name == "STAR" else (ends_hz[0], value_hz)
        self.start_hz, self.stop_hz = (min(max(hz, self._lowest_hz), self._highest_hz) for hz in ends_hz)

    @property
    def compression(self) -> float:
        overloaded = "overloaded" in self._bench.quirks
        return (1 + overloaded * 10 ** ((self.power_dbm - _SATURATING_DBM) / 10)) ** -0.5

    @property
    def frequency_hz(self) -> Real:
        return np.linspace(self.start_hz, self.stop_hz, self.points)

    @property
    def sweep_s(self) -> float:
        point_s = self.measurements_per_point * (1 / self.if_bandwidth_hz + _STEP_OVERHEAD_S + self.dwell_s)
        return max(self.points * point_s, self.slowed_sweep_s)

    @property
    def busy(self) -> bool:
        return bool(self._sweeps) and self._bench.clock.now() < self._sweeps[-1].end_s

    def trigger(self, ago_s: float = 0.0) -> None:
        start_s = self._bench.clock.now() - ago_s
        glitched = self.draw_fault()
        sweep = _Sweep(
            self._sweeps[-1].number + 1 if self._sweeps else 0,
            self.frequency_hz,
            start_s + self.sweep_s * (np.arange(self.points) + 0.5) / self.points,
            start_s + self.sweep_s * (2 if self.corrected else 1),  # Once more, from the other port.
            self.if_bandwidth_hz,
            self.power_dbm,
            self.source_on,
            glitched,
            self.ramped,
        )
        self._sweeps = [*self._sweeps[-1:], sweep]

    def draw_fault(self) -> bool:
        """Counts a sweep. Returns whether it is glitched; a fault of the wire waits in `fault` for the reply."""
        fault = self._bench.faults.next(SWEEP_FAULTS)
        glitched = fault is not None and fault.kind == "glitched-sweep"
        self.fault = None if glitched else fault
        return glitched

    def send(self, connection: socket.socket, reply: bytes) -> None:
        fault = self.fault
        if fault and (fault.kind != "short-block" or len(reply) >= _SHORTEST_BLOCK):
            self.fault = None
            if fault.kind == "dropped-connection":
                raise ConnectionAbortedError
            if fault.kind == "late-reply":
                self._bench.closing.wait(fault.delay_s)
            else:
                reply = reply[: len(reply) // 2]
        if "fragmented-replies" in self._bench.quirks and isinstance(connection, socket.socket):
            connection.sendall(reply[: len(reply) // 3])
            time.sleep(0.03)
            reply = reply[len(reply) // 3 :]
        connection.sendall(reply)

    def wait(self) -> None:
        if self._sweeps:
            self._bench.clock.wait_until(self._sweeps[-1].end_s, self._bench.closing)

    def trace(self, parameter: str) -> Complex:
        """Each parameter has noise of its own."""
        trace = np.full(self.points, self.unmeasured)
        now_s = self._bench.clock.now()
        for sweep in self._sweeps if self.busy else self._sweeps[-1:]:
            if np.array_equal(sweep.frequency_hz, self.frequency_hz):
                random = np.random.default_rng([self._bench.seed, sweep.number, *parameter.encode()])
                values = receiver_noise(random, self.points, sweep.if_bandwidth_hz, sweep.power_dbm)
                values *= np.hypot(1, self._bench.interference(sweep.frequency_hz, sweep.if_bandwidth_hz))
                if sweep.source_on:
                    values += self._echo(sweep, parameter)
                if sweep.glitched:
                    values[random.integers(self.points) :][:3] += 100 * abs(values).max()
                trace = np.where(sweep.time_s <= now_s, values, trace)
        if "frozen-trace" in self._bench.quirks:
            return self._frozen.setdefault((parameter, self.points), trace)
        return trace

    def _echo(self, sweep: _Sweep, parameter: str) -> Complex:
        echo = self._bench.transmission(sweep.frequency_hz, sweep.time_s, parameter)
        echo = echo * (sweep.frequency_hz <= self._highest_hz)
        if sweep.ramped:
            # The source has moved on when a late echo comes: by half an IF bandwidth at half the unambiguous range.
            offsets = np.arange(echo.size) / echo.size
            echo = np.fft.fft(np.fft.ifft(echo) * 0.5 ** (2 * offsets**2))
        return self.compression * echo
