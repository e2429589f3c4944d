"""The measuring part of a simulated network analyser, whatever its dialect."""

from dataclasses import dataclass

import numpy as np

from isarlab.core._arrays import Complex, Real
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._scene import receiver_noise

_STEP_OVERHEAD_S = 10e-6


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
        sweep = _Sweep(
            self._sweeps[-1].number + 1 if self._sweeps else 0,
            self.frequency_hz,
            start_s + self.sweep_s * (np.arange(self.points) + 0.5) / self.points,
            start_s + self.sweep_s,
            self.if_bandwidth_hz,
            self.power_dbm,
            self.source_on,
        )
        self._sweeps = [*self._sweeps[-1:], sweep]

    def wait(self) -> None:
        if self._sweeps:
            self._bench.clock.wait_until(self._sweeps[-1].end_s, self._bench.closing)

    def trace(self, parameter: str) -> Complex:
        """Every S-parameter sees the same scene, with noise of its own."""
        trace = np.zeros(self.points, complex)
        now_s = self._bench.clock.now()
        for sweep in self._sweeps if self.busy else self._sweeps[-1:]:
            if np.array_equal(sweep.frequency_hz, self.frequency_hz):
                random = np.random.default_rng([self._bench.seed, sweep.number, *parameter.encode()])
                values = receiver_noise(random, self.points, sweep.if_bandwidth_hz, sweep.power_dbm)
                if sweep.source_on:
                    values += self._bench.transmission(sweep.frequency_hz, sweep.time_s)
                trace = np.where(sweep.time_s <= now_s, values, trace)
        return trace
