"""What the simulated instruments have in common: one clock, one table and one scene."""

import threading

from isarlab.core._arrays import Complex, Real
from isarlab.sim_hardware._clock import Clock
from isarlab.sim_hardware._motion import Motion
from isarlab.sim_hardware._scene import Scene

_TABLE_ACCELERATION_DEG_S2 = 20.0


class Bench:
    """`units_per_deg` is the gearing from the table's counter-clockwise degrees to its controller's units."""

    def __init__(self, scene: Scene, speed: float | None = None, seed: int = 0, units_per_deg: float = 1.0) -> None:
        self.scene = scene
        self.seed = seed
        self.units_per_deg = units_per_deg
        self.clock = Clock(speed)
        self.motor = Motion(_TABLE_ACCELERATION_DEG_S2 * abs(units_per_deg))
        self.closing = threading.Event()

    def table_deg(self, time_s: Real | float) -> Real:
        return self.motor.position(time_s) / self.units_per_deg

    def transmission(self, frequency_hz: Real, time_s: Real) -> Complex:
        return self.scene.transmission(frequency_hz, self.table_deg(time_s))
