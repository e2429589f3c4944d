"""What the simulated instruments have in common: one clock, one table and one scene."""

import threading
from dataclasses import replace

import numpy as np

from isarlab.core import Complex, Real
from isarlab.sim_hardware._clock import Clock
from isarlab.sim_hardware._faults import MOVE_FAULTS, Fault, Faults
from isarlab.sim_hardware.physics import Flight, Motion, Point, Room, Scene, Shape, delayed

TABLE_ACCELERATION_DEG_S2 = 20.0


class Bench:
    """`units_per_deg` is the gearing from the table's counter-clockwise degrees to its controller's units.

    The controller reads `zero_position` at angle 0. `converter` is a multiplier and an offset, from the radar's
    frequency to the antenna's.
    """

    def __init__(
        self,
        scene: Scene,
        speed: float | None = None,
        seed: int = 0,
        units_per_deg: float = 1.0,
        backlash_deg: float = 0.0,
        start_deg: float = 0.0,
        faults: tuple[Fault, ...] = (),
        quirks: tuple[str, ...] = (),
        flight: Flight | None = None,
        clock: Clock | None = None,
        room: Room | None = None,
        converter: tuple[float, float] = (1.0, 0.0),
        zero_position: float = 0.0,
    ) -> None:
        self.scene, self.seed, self.units_per_deg, self.quirks = scene, seed, units_per_deg, quirks
        self.clock, self.faults = clock or Clock(speed), Faults(faults)
        self.flight, self.room, self.converter, self.zero_position = flight, room, converter, zero_position
        self.random = np.random.default_rng(seed)
        self.on_table = scene
        """The target; or, during a guided run, the sphere or nothing."""
        gear = abs(units_per_deg)
        self.motor = Motion(
            TABLE_ACCELERATION_DEG_S2 * gear, backlash_deg * gear, zero_position + start_deg * units_per_deg
        )
        self.closing = threading.Event()

    def table_deg(self, time_s: Real | float) -> Real:
        sense = -1 if "reversed-sense" in self.quirks else 1
        return sense * (self.motor.load(time_s) - self.zero_position) / self.units_per_deg

    def put_on_table(self, *shapes: Shape, points: tuple[Point, ...] = ()) -> None:
        """In place of the target."""
        self.on_table = replace(self.scene, points=points, shapes=shapes)

    def transmission(self, frequency_hz: Real, time_s: Real) -> Complex:
        frequency_hz = self.converter[0] * frequency_hz + self.converter[1]
        if self.flight is not None:
            return np.sum([0j * frequency_hz, *(delayed(frequency_hz, *path) for path in self._paths(time_s))], axis=0)
        table_deg = self.table_deg(time_s)
        total = self.on_table.transmission(frequency_hz, table_deg)
        if self.room is None:
            return total
        total += self.room.echoes(self.on_table, frequency_hz, table_deg)
        return total * self.room.cables(frequency_hz, self.faults.sweeps)

    def echoes(self, time_s: Real) -> tuple[Real, Complex]:
        """(point, time) twice: the distances, and the echoes' sizes."""
        distances_m, sizes = zip(*self._paths(time_s), strict=True)
        return np.array(distances_m), np.array(sizes)

    def _paths(self, time_s: Real) -> list[tuple[Real, Complex]]:
        if self.flight is not None:
            return [self.flight.path(time_s, point) for point in self.on_table.points]
        route = self.scene.stand.direct_route(self.table_deg(time_s))
        return [point.path(route) for point in self.on_table.points]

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
