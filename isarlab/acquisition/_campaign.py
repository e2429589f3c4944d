"""The campaign file. docs/campaign.md describes each key."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from isarlab.core._arrays import Real
from isarlab.core._settings import Quantity, Settings
from isarlab.drivers._registry import driver_class
from isarlab.formats._yaml import read_yaml

Positive = Annotated[Quantity, Field(gt=0)]

_MOST_ANGLES = 1_000_000


class InstrumentSettings(Settings):
    driver: str
    address: str = ""
    timeout_s: Positive = 3.0
    baud: int | None = Field(None, gt=0)
    dtr: bool = True

    @model_validator(mode="after")
    def _check_address(self) -> Self:
        if not self.address and self.driver != "manual":
            raise ValueError("address is missing; add it")
        return self


class RadarSettings(InstrumentSettings):
    channels: tuple[str, ...] = Field(("S21",), min_length=1)
    start_hz: Positive
    stop_hz: Positive
    points: int = Field(ge=2, le=10_000_000)
    if_bandwidth_hz: Positive | None = None
    power_dbm: Quantity | None = None
    averages: int = Field(1, ge=1)
    most_points: int | None = Field(None, ge=4)

    @field_validator("channels", mode="before")
    @classmethod
    def _read_channels(cls, channels: Any) -> Any:
        names = [str(name).upper() for name in (channels if isinstance(channels, list | tuple) else [channels])]
        # These go into instrument commands, so nothing else may pass.
        if not all(re.fullmatch("S[1-4][1-4]", name) for name in names) or len(set(names)) < len(names):
            raise ValueError(f"must be distinct S-parameters, as in [S11, S21], not {channels}")
        return names

    @model_validator(mode="after")
    def _check(self) -> Self:
        driver_class("vna", self.driver)
        if self.stop_hz <= self.start_hz:
            raise ValueError("stop_hz must be above start_hz")
        if self.stop_hz < 1e4:
            raise ValueError(f"stop_hz is only {self.stop_hz:g} Hz; write a unit, as in 12 GHz")
        return self


class TurntableSettings(InstrumentSettings):
    start_deg: Quantity
    stop_deg: Quantity
    step_deg: Quantity
    rotation: Literal["stepped", "continuous"] = "stepped"
    settle_s: Quantity = Field(0.05, ge=0)
    speed_deg_s: Positive = 10.0
    gear_ratio: Positive = 1.0
    sense: Literal["counter-clockwise", "clockwise"] | None = None
    axis: str | None = None
    home: bool = False
    limits_deg: tuple[Quantity, Quantity] | None = None
    backlash_deg: Quantity = Field(0.0, ge=0)
    tolerance_deg: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        driver_class("turntable", self.driver)
        if self.step_deg == 0 or (self.step_deg < 0 and self.stop_deg > self.start_deg):
            raise ValueError("step_deg never leads from start_deg to stop_deg; make it positive")
        if abs((self.stop_deg - self.start_deg) / self.step_deg) > _MOST_ANGLES:
            raise ValueError(f"step_deg gives more than {_MOST_ANGLES} angles; make it larger")
        if self.rotation == "continuous" and self.driver == "manual":
            raise ValueError("a manual table cannot turn continuously")
        for angle_deg in (self.start_deg - self.direction * self.backlash_deg, self.angles_deg[-1]):
            if not self.allows(angle_deg):
                raise ValueError(f"the campaign needs {angle_deg:g} deg, which is outside limits_deg")
        return self

    @property
    def direction(self) -> int:
        return -1 if self.stop_deg < self.start_deg else 1

    @property
    def angles_deg(self) -> Real:
        """From the start towards the stop, which is included if a step lands on it."""
        steps = int(abs((self.stop_deg - self.start_deg) / self.step_deg) + 1e-6)
        return self.start_deg + self.direction * abs(self.step_deg) * np.arange(steps + 1)

    @property
    def units_per_deg(self) -> float:
        """From counter-clockwise degrees of the table to the controller's units."""
        clockwise = self.sense == "clockwise" if self.sense else driver_class("turntable", self.driver).counts_clockwise
        return -self.gear_ratio if clockwise else self.gear_ratio

    def allows(self, angle_deg: float) -> bool:
        return self.limits_deg is None or min(self.limits_deg) - 1e-9 <= angle_deg <= max(self.limits_deg) + 1e-9


class GeometrySettings(Settings):
    range_m: Positive
    elevation_deg: Quantity = Field(0.0, gt=-90, lt=90)


class ScattererSettings(Settings):
    x_m: Quantity
    y_m: Quantity
    z_m: Quantity = 0.0
    rcs_dbsm: Quantity = Field(0.0, le=100)
    phase_deg: Quantity = 0.0


class FaultSettings(Settings):
    kind: str
    at: int = Field(1, ge=1)
    every: int | None = Field(None, ge=1)
    delay_s: Positive = 5.0


class SimulationSettings(Settings):
    ideal: bool = False
    speed: Positive | None = None
    seed: int = Field(0, ge=0)
    scatterers: tuple[ScattererSettings, ...] = ()
    faults: tuple[FaultSettings, ...] = ()
    quirks: tuple[str, ...] = ()


class Campaign(Settings):
    radar: RadarSettings
    turntable: TurntableSettings
    geometry: GeometrySettings
    retries: int = Field(5, ge=0, le=100)
    simulation: SimulationSettings | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.turntable.rotation == "continuous" and self.radar.averages > 1:
            raise ValueError("averages would blend angles on a table that keeps turning; lower if_bandwidth_hz instead")
        return self

    def at(self, **addresses: str) -> Self:
        """The same campaign, with the named sections' instruments elsewhere."""
        moved = {role: getattr(self, role).model_copy(update={"address": place}) for role, place in addresses.items()}
        return self.model_copy(update=moved)


def read_campaign(path: Path) -> tuple[Campaign, str]:
    """The settings, and the text that is stored with the capture."""
    content, text = read_yaml(path)
    return Campaign.read(content, str(path)), text
