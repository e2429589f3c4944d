"""The campaign file. docs/campaign.md describes each key."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from isarlab.core._arrays import Real
from isarlab.core._errors import require_choice
from isarlab.core._settings import Quantity, Settings
from isarlab.drivers._registry import TURNTABLES, VNAS
from isarlab.formats._yaml import read_yaml

Positive = Annotated[Quantity, Field(gt=0)]

_MOST_ANGLES = 1_000_000


class RadarSettings(Settings):
    driver: str
    address: str
    channels: tuple[str, ...] = Field(("S21",), min_length=1)
    start_hz: Positive
    stop_hz: Positive
    points: int = Field(ge=2, le=10_000_000)
    if_bandwidth_hz: Positive | None = None
    power_dbm: Quantity | None = None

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
        require_choice("driver", self.driver, VNAS)
        if self.stop_hz <= self.start_hz:
            raise ValueError("stop_hz must be above start_hz")
        if self.stop_hz < 1e4:
            raise ValueError(f"stop_hz is only {self.stop_hz:g} Hz; write a unit, as in 12 GHz")
        return self


class TurntableSettings(Settings):
    driver: str
    address: str
    start_deg: Quantity
    stop_deg: Quantity
    step_deg: Quantity
    settle_s: Quantity = Field(0.05, ge=0)
    speed_deg_s: Positive = 10.0
    units_per_deg: Positive = 1.0
    sense: Literal["counter-clockwise", "clockwise"] = "counter-clockwise"
    baud: int | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_choice("driver", self.driver, TURNTABLES)
        if self.step_deg == 0 or (self.step_deg < 0 and self.stop_deg > self.start_deg):
            raise ValueError("step_deg never leads from start_deg to stop_deg; make it positive")
        if abs((self.stop_deg - self.start_deg) / self.step_deg) > _MOST_ANGLES:
            raise ValueError(f"step_deg gives more than {_MOST_ANGLES} angles; make it larger")
        return self

    @property
    def angles_deg(self) -> Real:
        """From the start towards the stop, which is included if a step lands on it."""
        turn_deg = self.stop_deg - self.start_deg
        steps = int(abs(turn_deg / self.step_deg) + 1e-6)
        return self.start_deg + np.copysign(self.step_deg, turn_deg) * np.arange(steps + 1)

    @property
    def signed_units_per_deg(self) -> float:
        return -self.units_per_deg if self.sense == "clockwise" else self.units_per_deg


class GeometrySettings(Settings):
    range_m: Positive
    elevation_deg: Quantity = Field(0.0, gt=-90, lt=90)


class ScattererSettings(Settings):
    x_m: Quantity
    y_m: Quantity
    z_m: Quantity = 0.0
    rcs_dbsm: Quantity = Field(0.0, le=100)
    phase_deg: Quantity = 0.0


class SimulationSettings(Settings):
    ideal: bool = False
    speed: Positive | None = None
    seed: int = Field(0, ge=0)
    scatterers: tuple[ScattererSettings, ...] = ()


class Campaign(Settings):
    radar: RadarSettings
    turntable: TurntableSettings
    geometry: GeometrySettings
    simulation: SimulationSettings | None = None

    def at(self, radar_address: str, turntable_address: str) -> Self:
        """The same campaign, on instruments elsewhere."""
        return self.model_copy(
            update={
                "radar": self.radar.model_copy(update={"address": radar_address}),
                "turntable": self.turntable.model_copy(update={"address": turntable_address}),
            }
        )


def read_campaign(path: Path) -> tuple[Campaign, str]:
    """The settings, and the text that is stored with the capture."""
    content, text = read_yaml(path)
    return Campaign.read(content, str(path)), text
