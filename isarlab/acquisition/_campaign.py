"""The campaign file. docs/campaign.md describes each key."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, field_validator, model_validator

from isarlab.core import SPEED_OF_LIGHT_M_S, Quantity, Real, Settings, Waveform, require_choice
from isarlab.drivers import driver_class
from isarlab.drivers.tracker import TRACKERS
from isarlab.formats import read_yaml

Positive = Annotated[Quantity, Field(gt=0)]

_MOST_ANGLES = 1_000_000


class InstrumentSettings(Settings):
    driver: Annotated[str, AfterValidator(str.lower)]
    address: str = ""
    timeout_s: Positive = 3.0
    baud: int | None = Field(None, gt=0)
    dtr: bool = True

    @model_validator(mode="after")
    def _check_address(self) -> Self:
        if not self.address and self.driver != "manual":
            raise ValueError("address is missing; add it")
        return self


class BandSettings(InstrumentSettings):
    start_hz: Positive
    stop_hz: Positive

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.stop_hz <= self.start_hz:
            raise ValueError("stop_hz must be above start_hz")
        if self.stop_hz < 1e4:
            raise ValueError(f"stop_hz is only {self.stop_hz:g} Hz; write a unit, as in 12 GHz")
        return self


class SdrSettings(BandSettings):
    sample_rate_hz: Positive
    waveform: Literal["lfm", "fmcw"] = "lfm"
    pulse_s: Positive
    swath_m: Positive
    step_s: Positive = 5e-3
    compression: Literal["dechirp", "matched"] = "dechirp"
    reference: Literal["direct-path", "channel", "none"] = "direct-path"
    reference_path_m: Quantity = Field(0.0, ge=0)
    tx_gain_db: Quantity | None = None
    rx_gain_db: Quantity | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.pulse_s * self.sample_rate_hz > 1e8 or self.swath_m * self.sample_rate_hz > 1e16:
            raise ValueError("pulse_s or swath_m needs more than 1e8 samples in a burst")
        steps = self.waveform_plan().steps
        if steps > 1 and self.reference == "none":
            raise ValueError(f"this band needs {steps} tunings, each of which leaves a random phase; set a reference")
        if steps > 1 and self.step_s <= self.pulse_s:
            raise ValueError("step_s must be longer than pulse_s")
        return self

    def waveform_plan(self) -> Waveform:
        return Waveform.design(self.start_hz, self.stop_hz, self.sample_rate_hz, self.pulse_s, self.swath_m)


class RadarSettings(BandSettings):
    channels: tuple[str, ...] = Field(("S21",), min_length=1)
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


class TrackerSettings(InstrumentSettings):
    target: str | None = None
    site: tuple[Quantity, Quantity, Quantity] | None = None
    heading_deg: Quantity | None = None
    clock_offset_s: Quantity = 0.0
    wait_s: Positive = 60.0
    coast_s: Positive = 5.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_choice("driver", self.driver, TRACKERS)
        if self.driver != "nmea" and self.site is None:
            raise ValueError("site is missing; give the radar's [latitude, longitude, height]")
        return self


class ScheduleSettings(Settings):
    prf_hz: Positive
    duration_s: Positive
    lead_s: Quantity = Field(5.0, ge=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= self.pulses <= 10 * _MOST_ANGLES:
            raise ValueError(f"prf_hz and duration_s must give from 1 to {10 * _MOST_ANGLES} pulses")
        return self

    @property
    def pulses(self) -> int:
        return round(self.prf_hz * self.duration_s)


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


class FlightSettings(Settings):
    range_m: Positive
    azimuth_deg: Quantity
    speed_m_s: Quantity = Field(ge=0)
    heading_deg: Quantity
    height_m: Quantity = 0.0
    turn_deg_s: Quantity = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs(self.height_m) >= self.range_m:
            raise ValueError("height_m must be less than range_m")
        return self


class TrackErrorSettings(Settings):
    rate_hz: Positive = 10.0
    range_m: Quantity = Field(5.0, ge=0)
    angle_deg: Quantity = Field(0.1, ge=0)
    wild_share: Quantity = Field(0.01, ge=0, le=1)


class RoomSettings(Settings):
    """A key left out keeps the simulator's own figure."""

    cable_delay_s: Quantity | None = None
    ripple_db: Quantity | None = None
    leakage_dbsm: Quantity | None = None
    wall_dbsm: Quantity | None = None
    mount_dbsm: Quantity | None = None
    drift_db: Quantity | None = None
    drift_s: Quantity | None = None


class CalibrationSettings(Settings):
    sphere_diameter_m: Positive
    averages: int = Field(16, ge=1)
    background: Literal["single", "each-angle"] = "single"


class SimulationSettings(Settings):
    ideal: bool = False
    speed: Positive | None = None
    seed: int = Field(0, ge=0)
    scatterers: tuple[ScattererSettings, ...] = ()
    faults: tuple[FaultSettings, ...] = ()
    quirks: tuple[str, ...] = ()
    sphere_diameter_m: Positive | None = None
    room: RoomSettings = RoomSettings()
    flight: FlightSettings | None = None
    track_errors: TrackErrorSettings = TrackErrorSettings.model_validate({})


class Campaign(Settings):
    """A lab campaign has a turntable and a geometry. A field campaign has a schedule, and usually a tracker."""

    radar: RadarSettings | SdrSettings
    turntable: TurntableSettings | None = None
    geometry: GeometrySettings | None = None
    tracker: TrackerSettings | None = None
    schedule: ScheduleSettings | None = None
    calibration: CalibrationSettings | None = None
    retries: int = Field(5, ge=0, le=100)
    simulation: SimulationSettings | None = None

    @field_validator("radar", mode="before")
    @classmethod
    def _read_radar(cls, radar: Any) -> Any:
        # Chosen here, so that an error speaks of the one kind of radar that was meant.
        is_sdr = isinstance(radar, dict) and (
            str(radar.get("driver")).lower() == "soapysdr" or "sample_rate_hz" in radar
        )
        if is_sdr:
            require_choice("driver", str(radar.get("driver")).lower(), ["soapysdr"])
        return (SdrSettings if is_sdr else RadarSettings).model_validate(radar)

    @model_validator(mode="after")
    def _check(self) -> Self:
        radar, is_sdr = self.radar, isinstance(self.radar, SdrSettings)
        if (self.turntable is None) == (self.schedule is None) or (self.turntable and self.tracker):
            raise ValueError("a campaign needs a turntable, or else a schedule, with a tracker if there is one")
        if self.geometry is None and (self.turntable or (is_sdr and self.tracker is None)):
            raise ValueError("geometry is missing; add it, with range_m")
        if self.calibration and (is_sdr or self.turntable is None):
            raise ValueError("a guided calibration needs an analyser and a turntable")
        moving = self.turntable is None or self.turntable.rotation == "continuous"
        if isinstance(radar, RadarSettings) and moving and radar.averages > 1:
            raise ValueError("averages would blur a target that keeps moving; lower if_bandwidth_hz instead")
        if isinstance(radar, SdrSettings):
            steps = radar.waveform_plan().steps
            if self.schedule and self.schedule.prf_hz * (radar.pulse_s + (steps - 1) * radar.step_s) >= 1:
                raise ValueError(f"prf_hz leaves no time for {steps} bursts; lower it, or shorten step_s")
            if (
                radar.waveform == "lfm"
                and self.geometry
                and self.geometry.range_m < SPEED_OF_LIGHT_M_S * radar.pulse_s / 2
            ):
                raise ValueError("the echo comes back while the pulse is still going out; set 'waveform: fmcw'")
        return self

    @property
    def table(self) -> TurntableSettings:
        """The turntable of a campaign that is known to be a lab one."""
        assert self.turntable is not None
        return self.turntable

    @property
    def stand(self) -> GeometrySettings:
        """Likewise, where its antenna stands."""
        assert self.geometry is not None
        return self.geometry

    @property
    def channels(self) -> tuple[str, ...]:
        return self.radar.channels if isinstance(self.radar, RadarSettings) else ("RX0",)

    def at(self, **addresses: str) -> Self:
        """The same campaign, with the named sections' instruments elsewhere."""
        moved = {role: getattr(self, role).model_copy(update={"address": place}) for role, place in addresses.items()}
        return self.model_copy(update=moved)


def read_campaign(path: Path) -> tuple[Campaign, str]:
    """The settings, and the text that is stored with the capture."""
    content, text = read_yaml(path)
    return Campaign.read(content, str(path)), text
