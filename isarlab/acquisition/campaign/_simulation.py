"""The `simulation` section, which only the simulators read."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, PrivateAttr, ValidationInfo

from isarlab.acquisition.campaign._quantities import (
    Angle,
    Coordinate,
    Frequency,
    Level,
    Positive,
    Range,
    Size,
    Wait,
    within,
)
from isarlab.core import Quantity, Settings, require_choice


def _known_to_simulator(what: str) -> AfterValidator:
    def check(word: str, info: ValidationInfo) -> str:
        if simulator := (info.context or {}).get("simulator"):
            require_choice(what, word, simulator[what])
        return word

    return AfterValidator(check)


class ScattererSettings(Settings):
    x_m: Coordinate
    y_m: Coordinate
    z_m: Coordinate = 0.0
    rcs_dbsm: Level = 0.0
    phase_deg: Angle = 0.0
    kind: Literal["point", "wire", "dihedral", "trihedral"] = "point"
    tilt_deg: Angle = 0.0
    turn_deg: Angle = 0.0
    matrix: tuple[tuple[complex, complex], tuple[complex, complex]] | None = None

    def conflicts(self) -> Iterator[str]:
        if self.matrix and not all(abs(element) < 1e6 for row in self.matrix for element in row):
            yield "matrix must hold finite numbers of about 1; rcs_dbsm gives the level"
        if self.matrix and self.kind != "point":
            yield f"a {self.kind} has a matrix of its own; leave out one of kind and matrix"


_Place = tuple[Coordinate, Coordinate, Coordinate]


class PlateSettings(Settings):
    width_m: Size
    height_m: Size
    centre_m: _Place = (0.0, 0.0, 0.0)
    turn_deg: Angle = 0.0
    tilt_deg: Angle = 0.0

    @property
    def reach_m(self) -> float:
        return math.hypot(*self.centre_m[:2]) + self.width_m / 2


class CylinderSettings(Settings):
    from_m: _Place
    to_m: _Place
    diameter_m: Size

    def conflicts(self) -> Iterator[str]:
        if self.from_m == self.to_m:
            yield "from_m and to_m are the same place"

    @property
    def reach_m(self) -> float:
        return max(math.hypot(*end_m[:2]) for end_m in (self.from_m, self.to_m)) + self.diameter_m / 2


class SphereSettings(Settings):
    diameter_m: Size
    centre_m: _Place = (0.0, 0.0, 0.0)

    @property
    def reach_m(self) -> float:
        return math.hypot(*self.centre_m[:2]) + self.diameter_m / 2


class MeshSettings(Settings):
    file: str
    unit_m: Annotated[Positive, within(1e-9, 1e4, "m")] = 1.0
    centre_m: _Place = (0.0, 0.0, 0.0)
    turn_deg: Angle = 0.0
    _folder: Path = PrivateAttr(Path())

    def model_post_init(self, context: Any) -> None:
        self._folder = (context or {}).get("folder", Path())

    @property
    def path(self) -> Path:
        """`file` counts from the campaign file's folder."""
        return self._folder / self.file


class FaultSettings(Settings):
    kind: Annotated[str, _known_to_simulator("fault")]
    at: int = Field(1, ge=1)
    every: int | None = Field(None, ge=1)
    delay_s: Wait = 5.0


class SwingSettings(Settings):
    amplitude_deg: Annotated[Quantity, within(0, 90, "deg")]
    period_s: Wait
    phase_deg: Angle = 0.0


class FlightSettings(Settings):
    range_m: Range
    azimuth_deg: Angle
    speed_m_s: Annotated[Quantity, within(0, 1e5, "m/s")]
    heading_deg: Angle
    height_m: Coordinate = 0.0
    turn_deg_s: Annotated[Quantity, within(-1e4, 1e4, "deg/s")] = 0.0
    acceleration_m_s2: Annotated[Quantity, within(-1e3, 1e3, "m/s2")] = 0.0
    turn_change_deg_s2: Annotated[Quantity, within(-1e3, 1e3, "deg/s2")] = 0.0
    roll: SwingSettings | None = None
    pitch: SwingSettings | None = None
    yaw: SwingSettings | None = None

    def conflicts(self) -> Iterator[str]:
        if abs(self.height_m) >= self.range_m:
            yield "height_m must be less than range_m"


class RotorSettings(Settings):
    centre_m: _Place
    radius_m: Size
    rate_hz: Annotated[Quantity, within(-1e4, 1e4, "Hz")]
    blades: int = Field(3, ge=1, le=64)
    rcs_dbsm: Level = 0.0
    axis: Literal["forward", "up"] = "forward"


class OtherTargetSettings(Settings):
    flight: FlightSettings
    scatterers: tuple[ScattererSettings, ...]


class ClutterSettings(Settings):
    range_m: Range
    rcs_dbsm: Level
    sway_m: Annotated[Quantity, within(0, 100, "m")] = 0.0
    sway_hz: Frequency = 0.7


class InterferenceSettings(Settings):
    frequency_hz: Frequency
    level_db: Level
    bandwidth_hz: Frequency = 1e6


class TrackErrorSettings(Settings):
    rate_hz: Annotated[Positive, within(1e-3, 1e4, "Hz")] = 10.0
    range_m: Annotated[Quantity, within(0, 1e6, "m")] = 5.0
    angle_deg: Annotated[Quantity, within(0, 360, "deg")] = 0.1
    wild_share: Quantity = Field(0.01, ge=0, le=1)


class RoomSettings(Settings):
    """A key left out keeps the simulator's own figure."""

    cable_delay_s: Annotated[Quantity, within(-1e-3, 1e-3, "s")] | None = None
    ripple_db: Annotated[Quantity, within(-20, 20, "dB")] | None = None
    leakage_dbsm: Level | None = None
    wall_dbsm: Level | None = None
    wall_m: Range | None = None
    mount_dbsm: Level | None = None
    mount_offset_m: Coordinate | None = None
    floor_db: Annotated[Quantity, within(-300, 0, "dB")] | None = None
    floor_depth_m: Size | None = None
    drift_db: Annotated[Quantity, within(-20, 20, "dB")] | None = None
    drift_s: Annotated[Quantity, within(-1e-6, 1e-6, "s")] | None = None


class HornSettings(Settings):
    """Likewise."""

    isolation_db: Annotated[Quantity, within(3, 300, "dB")] | None = None
    imbalance_db: Annotated[Quantity, within(-40, 40, "dB")] | None = None
    imbalance_deg: Angle | None = None
    imbalance_s: Annotated[Quantity, within(-1e-6, 1e-6, "s")] | None = None


class SimulationSettings(Settings):
    ideal: bool = False
    speed: Annotated[Positive, within(1e-3, 1e9)] | None = None
    seed: int = Field(0, ge=0)
    scatterers: tuple[ScattererSettings, ...] = ()
    plates: tuple[PlateSettings, ...] = ()
    cylinders: tuple[CylinderSettings, ...] = ()
    spheres: tuple[SphereSettings, ...] = ()
    meshes: tuple[MeshSettings, ...] = ()
    faults: tuple[FaultSettings, ...] = ()
    quirks: tuple[Annotated[str, _known_to_simulator("quirk")], ...] = ()
    sphere_diameter_m: Size | None = None
    backlash_deg: Annotated[Quantity, within(0, 360, "deg")] | None = None
    backlash_m: Annotated[Quantity, within(0, 0.2, "m")] = 0.0
    room: RoomSettings = RoomSettings()
    horns: HornSettings = HornSettings()
    flight: FlightSettings | None = None
    rotors: tuple[RotorSettings, ...] = ()
    other_targets: tuple[OtherTargetSettings, ...] = ()
    clutter: tuple[ClutterSettings, ...] = ()
    interference: tuple[InterferenceSettings, ...] = ()
    track_errors: TrackErrorSettings = TrackErrorSettings.model_validate({})

    def conflicts(self) -> Iterator[str]:
        if self.flight is None and (self.rotors or self.other_targets or self.clutter):
            yield "rotors, other_targets and clutter are for the field, and need a flight; a lab has its room"

    @property
    def has_matrices(self) -> bool:
        return any(one.kind != "point" or one.matrix for one in self.scatterers)

    @property
    def has_solids(self) -> bool:
        return bool(self.plates or self.cylinders or self.spheres or self.meshes)

    @property
    def reach_m(self) -> float:
        """How far the target reaches from the axis, meshes apart."""
        solids: list[PlateSettings | CylinderSettings | SphereSettings] = [*self.plates, *self.cylinders, *self.spheres]
        return max([0.0, *(math.hypot(one.x_m, one.y_m) for one in self.scatterers), *(one.reach_m for one in solids)])
