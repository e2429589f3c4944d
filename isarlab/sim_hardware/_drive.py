"""One axis of the simulated bench, as its controller sees it."""

import threading

from isarlab.core import Real
from isarlab.sim_hardware._clock import Clock
from isarlab.sim_hardware._faults import MOVE_FAULTS, Faults
from isarlab.sim_hardware.physics import Motion

# In each unit, per second squared.
_ACCELERATION = {"deg": 20.0, "mm": 100.0}


class Drive:
    """`gearing` is the controller's units in one of `unit`, and it reads `zero_position` at the place 0."""

    def __init__(
        self,
        clock: Clock,
        faults: Faults,
        quirks: tuple[str, ...],
        closing: threading.Event,
        unit: str = "deg",
        gearing: float = 1.0,
        backlash: float = 0.0,
        start: float = 0.0,
        zero_position: float = 0.0,
    ) -> None:
        self.clock, self.faults, self.quirks, self.closing = clock, faults, quirks, closing
        self.unit, self.gearing, self.zero_position = unit, gearing, zero_position
        self.motor = Motion(
            _ACCELERATION[unit] * abs(gearing), backlash * abs(gearing), zero_position + start * gearing
        )

    def place(self, time_s: Real | float) -> Real:
        """Where the load truly is."""
        sense = -1 if "reversed-sense" in self.quirks else 1
        return sense * (self.motor.load(time_s) - self.zero_position) / self.gearing

    def start_move(self, target: float, speed: float) -> str | None:
        """A move that a fault strikes gets half way; the fault's kind is returned, for the controller to act on."""
        fault = self.faults.next(MOVE_FAULTS)
        self.motor.move(self.clock.now(), (self.motor.rest_position + target) / 2 if fault else target, speed)
        return fault.kind if fault else None

    def polled_position(self) -> float:
        """For a client that polls: a clock that leaps lets some time pass at each reading."""
        self.clock.leap(min(0.5, self.motor.rest_time_s - self.clock.now()))
        return float(self.motor.position(self.clock.now()))

    @property
    def moving(self) -> bool:
        return self.clock.now() < self.motor.rest_time_s
