"""The sections of a field campaign: `schedule` and `tracker`."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import field_validator

from isarlab.acquisition.campaign._instrument import InstrumentSettings
from isarlab.acquisition.campaign._quantities import MOST_POSES, Angle, Coordinate, Pause, Positive, Wait, within
from isarlab.core import Quantity, Settings, require_choice
from isarlab.drivers.tracker import TRACKERS

_Latitude = Annotated[Quantity, within(-90, 90, "deg")]
_Longitude = Annotated[Quantity, within(-360, 360, "deg")]


class TrackerSettings(InstrumentSettings):
    target: str | None = None
    site: tuple[_Latitude, _Longitude, Coordinate] | None = None
    heading_deg: Angle | None = None
    clock_offset_s: Annotated[Quantity, within(-1e10, 1e10, "s")] = 0.0
    wait_s: Wait = 60.0
    coast_s: Wait = 5.0

    @field_validator("driver")
    @classmethod
    def _check_driver(cls, driver: str) -> str:
        require_choice("driver", driver, TRACKERS)
        return driver

    def conflicts(self) -> Iterator[str]:
        if self.driver != "nmea" and self.site is None:
            yield "site is missing; give the radar's [latitude, longitude, height]"


class ScheduleSettings(Settings):
    prf_hz: Annotated[Positive, within(1e-5, 1e9, "Hz")]
    duration_s: Annotated[Positive, within(1e-9, 1e8, "s")]
    lead_s: Pause = 5.0

    def conflicts(self) -> Iterator[str]:
        if not 1 <= self.pulses <= 10 * MOST_POSES:
            yield f"prf_hz and duration_s must give from 1 to {10 * MOST_POSES} pulses"

    @property
    def pulses(self) -> int:
        return round(self.prf_hz * self.duration_s)
