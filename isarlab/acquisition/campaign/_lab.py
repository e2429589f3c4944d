"""The sections of a lab campaign: `turntable`, `geometry` and `calibration`."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from isarlab.acquisition.campaign._axes import in_degrees
from isarlab.acquisition.campaign._axis import TURNTABLE, Axis
from isarlab.acquisition.campaign._instrument import OWN_OBJECT, DrivenSettings, known_driver
from isarlab.acquisition.campaign._quantities import (
    MOST_POSES,
    Angle,
    Averages,
    Coordinate,
    Pause,
    Positive,
    Range,
    Size,
    within,
)
from isarlab.core import PolarStandard, Quantity, Real, Settings, polar_standard, require_distinct_tilts
from isarlab.drivers import driver_class


class TurntableSettings(DrivenSettings):
    kind = "turntable"
    driver: Annotated[str, known_driver("turntable")]
    start_deg: Angle
    stop_deg: Angle
    step_deg: Angle
    rotation: Literal["stepped", "continuous"] = "stepped"
    settle_s: Pause = 0.05
    speed_deg_s: Annotated[Positive, within(1e-5, 1e4, "deg/s")] = 10.0
    gear_ratio: Annotated[Positive, within(1e-6, 1e7)] = 1.0
    sense: Literal["counter-clockwise", "clockwise"] | None = None
    zero_position: Coordinate = 0.0
    axis: str | None = None
    home: bool = False
    limits_deg: tuple[Quantity, Quantity] | None = None
    backlash_deg: Annotated[Quantity, within(0, 360, "deg")] = 0.0
    tolerance_deg: Annotated[Positive, within(1e-9, 360, "deg")] | None = None

    @field_validator("step_deg")
    @classmethod
    def _check_step(cls, step_deg: float, info: ValidationInfo) -> float:
        span_deg = info.data["stop_deg"] - info.data["start_deg"] if {"start_deg", "stop_deg"} <= {*info.data} else 0
        if step_deg == 0 or step_deg < 0 < span_deg:
            raise ValueError("it never leads from start_deg to stop_deg; make it positive")
        if abs(span_deg) > MOST_POSES * abs(step_deg):
            raise ValueError(f"it gives more than {MOST_POSES} angles; make it larger")
        return step_deg

    def conflicts(self) -> Iterator[str]:
        yield from super().conflicts()
        if self.rotation == "continuous" and self.driver == "manual":
            yield "a manual table cannot turn continuously"
        yield from self.as_axis().beyond_limits()

    def as_axis(self) -> Axis:
        return Axis(
            name=TURNTABLE,
            instrument=self,
            letter=self.axis,
            gearing=self.units_per_deg,
            continuous=self.rotation == "continuous",
            **self.model_dump(include={"zero_position", "home", "settle_s"}),
            **in_degrees(self),
        )

    @property
    def direction(self) -> int:
        return self.as_axis().direction

    @property
    def angles_deg(self) -> Real:
        return self.as_axis().places

    @property
    def units_per_deg(self) -> float:
        """From counter-clockwise degrees of the table to the controller's units."""
        if self.sense or self.driver == OWN_OBJECT:
            clockwise = self.sense == "clockwise"
        else:
            clockwise = driver_class("turntable", self.driver).counts_clockwise
        return -self.gear_ratio if clockwise else self.gear_ratio

    def allows(self, angle_deg: float) -> bool:
        return self.as_axis().allows(angle_deg)


class GeometrySettings(Settings):
    range_m: Range
    elevation_deg: Quantity = Field(0.0, ge=-90, le=90)
    beamwidth_deg: Annotated[Positive, within(1, 180, "deg")] | None = None
    separation_m: Annotated[Quantity, within(0, 1e4, "m")] = 0.0

    def conflicts(self) -> Iterator[str]:
        if self.separation_m > self.range_m:
            yield f"separation_m is {self.separation_m:g} m, which is more than range_m; is it in millimetres?"


class CalibrationSettings(Settings):
    sphere_diameter_m: Size
    averages: Averages = 16
    background: Literal["single", "each-angle", "once"] = "single"
    polar_references: tuple[str, ...] | None = None

    @field_validator("polar_references", mode="before")
    @classmethod
    def _read_standards(cls, entries: Any) -> Any:
        """YAML reads 'wire: 45', with a space, as a dictionary."""
        standards = []
        for entry in entries if isinstance(entries, list | tuple) else [entries]:
            for kind, tilt in entry.items() if isinstance(entry, dict) else [str(entry).partition(":")[::2]]:
                standards.append(polar_standard(str(kind), tilt))
        if standards:
            require_distinct_tilts(standards)
        if len(set(standards)) < len(standards):
            raise ValueError("it names one standard twice")
        return [f"{kind}:{tilt_deg:g}" for kind, tilt_deg in standards]

    @property
    def polar_standards(self) -> list[PolarStandard]:
        names = ("wire:0", "wire:45") if self.polar_references is None else self.polar_references
        return [polar_standard(*name.split(":")) for name in names]
