"""What the simulated instruments have in common: one clock, the axes and one scene."""

import threading
from dataclasses import replace

import numpy as np

from isarlab.core import Complex, Real
from isarlab.sim_hardware._clock import Clock
from isarlab.sim_hardware._drive import Drive
from isarlab.sim_hardware._faults import Fault, Faults
from isarlab.sim_hardware._wiring import Wiring
from isarlab.sim_hardware.physics import IDEAL_FEEDS, Flight, Outdoors, Point, Room, Scene, Shape, delayed


class Bench(Drive):
    """It is the turntable's drive too. `units_per_deg` is the gearing from counter-clockwise degrees.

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
        common = clock or Clock(speed), Faults(faults), quirks, threading.Event()
        super().__init__(*common, "deg", units_per_deg, backlash_deg, start_deg, zero_position)
        self.scene, self.seed, self.flight, self.room, self.converter = scene, seed, flight, room, converter
        self.random = np.random.default_rng(seed)
        self.on_table = scene
        """The target; or, during a guided run, the sphere or nothing."""
        self.drives: dict[str, Drive] = {"turntable": self}
        self.wiring: Wiring | None = None
        """None where no polarisation is named, and every parameter hears the same."""
        self.feeds, self.outdoors = IDEAL_FEEDS, Outdoors()
        self._latest: tuple[Real, Complex] | None = None

    def add_axis(
        self, name: str, unit: str, gearing: float, backlash: float, start: float, zero_position: float
    ) -> None:
        """It moves the horns as `Stand` says of that name."""
        common = self.clock, self.faults, self.quirks, self.closing
        self.drives[name] = Drive(*common, unit, gearing, backlash, start, zero_position)

    def table_deg(self, time_s: Real | float) -> Real:
        return self.place(time_s)

    def put_on_table(self, *shapes: Shape, points: tuple[Point, ...] = ()) -> None:
        """In place of the target."""
        self.on_table = replace(self.scene, points=points, shapes=shapes)

    def transmission(self, frequency_hz: Real, time_s: Real, parameter: str = "S21") -> Complex:
        frequency_hz = self.converter[0] * frequency_hz + self.converter[1]
        if self.wiring:
            if self._latest is None or self._latest[0] is not time_s:  # One sweep is read once for each parameter.
                self._latest = time_s, self._matrices(frequency_hz, time_s)
            return self._latest[1][:, *self.wiring.element(parameter)]
        if self.flight is not None:
            return np.sum([0j * frequency_hz, *(delayed(frequency_hz, *path) for path in self._paths(time_s))], axis=0)
        table_deg, scene = self.table_deg(time_s), self._as_seen(time_s)
        total = scene.transmission(frequency_hz, table_deg)
        if self.room is None:
            return total
        total += self.room.echoes(scene, frequency_hz, table_deg)
        return total * self.room.cables(frequency_hz, self.faults.sweeps)

    @property
    def has_echoes(self) -> bool:
        return bool(self.on_table.points or self.outdoors.rotors or self.outdoors.others or self.outdoors.clutter)

    def interference(self, frequency_hz: Real, bandwidth_hz: float) -> Real:
        """For a receiver at those sub-bands: the amplitude of other transmitters, over that of its noise."""
        frequency_hz = self.converter[0] * frequency_hz + self.converter[1]
        return sum((one.is_heard(frequency_hz, bandwidth_hz) for one in self.outdoors.interferers), 0 * frequency_hz)

    def echoes(self, time_s: Real) -> tuple[Real, Complex]:
        """(point, time) twice: the distances, and the echoes' sizes."""
        distances_m, sizes = zip(*self._paths(time_s), strict=True)
        return np.array(distances_m), np.array(sizes)

    def _matrices(self, frequency_hz: Real, time_s: Real) -> Complex:
        """(frequency, receive, transmit), at the VNA's ports."""
        table_deg, scene, sweeps = self.table_deg(time_s), self._as_seen(time_s), self.faults.sweeps
        total = scene.matrices(frequency_hz, table_deg)
        if self.room is None:
            return self.feeds.distorted(total, frequency_hz, 0.0)
        total += self.room.matrices(scene, frequency_hz, table_deg)
        total = self.feeds.distorted(total, frequency_hz, self.room.log_drift(frequency_hz, sweeps))
        return total * self.room.cables(frequency_hz, sweeps)[:, None, None]

    def _as_seen(self, time_s: Real) -> Scene:
        """The other axes are taken to stand still through a sweep, where they are at its start."""
        moved: dict[str, float] = {}
        for name, drive in self.drives.items():
            if drive is not self:
                place = float(drive.place(float(np.min(time_s))))
                moved |= {f"{name}_m": place / 1000} if drive.unit == "mm" else {f"{name}_deg": place}
        return self.on_table.with_horns_moved(**moved) if moved else self.on_table

    def _paths(self, time_s: Real) -> list[tuple[Real, Complex]]:
        if self.flight is not None:
            return [self.flight.path(time_s, point) for point in self.on_table.points] + self.outdoors.paths(
                time_s, self.flight
            )
        route = self._as_seen(time_s).stand.direct_route(self.table_deg(time_s))
        return [point.path(route) for point in self.on_table.points]
