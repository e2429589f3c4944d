"""The measuring part of a simulated network analyser, whatever its dialect."""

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


class Sweeper:
    """Steps through frequency in bench time. A trace read during a sweep ends in the previous sweep's points."""

    def __init__(self, bench: Bench, start_hz: float, stop_hz: float) -> None:
        self._bench = bench
        self.start_hz, self.stop_hz = start_hz, stop_hz
        self.points = 201
        self.if_bandwidth_hz = 1e3
        self.power_dbm = -5.0
        self.source_on = True
        self.slowed_sweep_s = 0.0
        self.unmeasured = 0j
        self.fault: Fault | None = None
        self._sweeps: list[_Sweep] = []

    @property
    def frequency_hz(self) -> Real:
        return np.linspace(self.start_hz, self.stop_hz, self.points)

    @property
    def sweep_s(self) -> float:
        return max(self.points * (1 / self.if_bandwidth_hz + _STEP_OVERHEAD_S), self.slowed_sweep_s)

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
            start_s + self.sweep_s,
            self.if_bandwidth_hz,
            self.power_dbm,
            self.source_on,
            glitched,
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
        if "fragmented-replies" in self._bench.quirks:
            connection.sendall(reply[: len(reply) // 3])
            time.sleep(0.03)
            reply = reply[len(reply) // 3 :]
        connection.sendall(reply)

    def wait(self) -> None:
        if self._sweeps:
            self._bench.clock.wait_until(self._sweeps[-1].end_s, self._bench.closing)

    def trace(self, parameter: str) -> Complex:
        """Every S-parameter sees the same scene, with noise of its own."""
        trace = np.full(self.points, self.unmeasured)
        now_s = self._bench.clock.now()
        for sweep in self._sweeps if self.busy else self._sweeps[-1:]:
            if np.array_equal(sweep.frequency_hz, self.frequency_hz):
                random = np.random.default_rng([self._bench.seed, sweep.number, *parameter.encode()])
                values = receiver_noise(random, self.points, sweep.if_bandwidth_hz, sweep.power_dbm)
                if sweep.source_on:
                    values += self._bench.transmission(sweep.frequency_hz, sweep.time_s)
                if sweep.glitched:
                    values[random.integers(self.points) :][:3] += 100 * abs(values).max()
                trace = np.where(sweep.time_s <= now_s, values, trace)
        return trace
