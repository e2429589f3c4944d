"""A whole campaign, and the rules between its sections."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import Field, field_validator

from isarlab.acquisition.campaign._field import ScheduleSettings, TrackerSettings
from isarlab.acquisition.campaign._lab import CalibrationSettings, GeometrySettings, TurntableSettings
from isarlab.acquisition.campaign._radar import RadarSettings, SdrSettings
from isarlab.acquisition.campaign._simulation import SimulationSettings
from isarlab.core import SPEED_OF_LIGHT_M_S, Settings
from isarlab.drivers.sdr import too_fast_for_the_model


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
        return (SdrSettings if _is_sdr(radar) else RadarSettings).model_validate(radar)

    @classmethod
    def faults_of_layout(cls, data: Mapping[str, Any], context: Mapping[str, Any]) -> Iterator[str]:
        is_sdr, in_lab = _is_sdr(data.get("radar")), "turntable" in data
        if in_lab == ("schedule" in data) or (in_lab and "tracker" in data):
            yield "a campaign needs a turntable, or else a schedule, with a tracker if there is one"
        if "geometry" not in data and (in_lab or (is_sdr and "tracker" not in data)):
            yield "geometry is missing; add it, with range_m"
        if "calibration" in data and (is_sdr or not in_lab):
            yield "a guided calibration needs a VNA and a turntable"
        if context.get("simulator"):
            simulation = data.get("simulation")
            if simulation is None:
                yield "the campaign has no 'simulation' section; add one that lists the scatterers"
            elif isinstance(simulation, dict) and ("schedule" in data) != (simulation.get("flight") is not None):
                yield "a field campaign's simulation needs a 'flight', and a lab campaign's has none"

    def conflicts(self) -> Iterator[str]:
        radar = self.radar
        moving = self.turntable is None or self.turntable.rotation == "continuous"
        if isinstance(radar, RadarSettings) and moving and radar.averages > 1:
            yield "averages would blur a target that keeps moving; lower if_bandwidth_hz instead"
        if isinstance(radar, SdrSettings):
            steps = radar.waveform_plan().steps
            if self.schedule and self.schedule.prf_hz * (radar.pulse_s + (steps - 1) * radar.step_s) >= 1:
                yield f"prf_hz leaves no time for {steps} bursts; lower it, or shorten step_s"
            if self.schedule:
                yield from too_fast_for_the_model(
                    radar.address, steps, radar.step_s, radar.pulse_s, self.schedule.prf_hz
                )
            if self.geometry and self.geometry.range_m < radar.nearest_target_m:
                yield (
                    f"a target nearer than {radar.nearest_target_m:.3g} m can be taken for the radio's own leakage, "
                    "and put at zero range; feed a coupler to the second receiver, and set 'reference: channel'"
                )
            blind_m = SPEED_OF_LIGHT_M_S * radar.pulse_s / 2
            if radar.waveform == "lfm" and self.geometry and self.geometry.range_m < blind_m:
                yield "the echo comes back while the pulse is still going out; set 'waveform: fmcw'"
        for name, section in (("calibration", self.calibration), ("simulation", self.simulation)):
            diameter_m = section.sphere_diameter_m if section else None
            if diameter_m and self.geometry and diameter_m > self.geometry.range_m:
                yield f"{name}.sphere_diameter_m is {diameter_m:g} m, which is more than range_m; is it in millimetres?"
        if self.simulation and self.simulation.has_solids:
            if isinstance(radar, SdrSettings) or self.geometry is None or self.turntable is None:
                yield "solid targets are simulated only for a VNA and a turntable; give scatterers instead"
            elif self.simulation.reach_m > self.geometry.range_m:
                yield "the simulated target reaches past the antenna; are its sizes in millimetres?"

    @property
    def lab_table(self) -> TurntableSettings:
        """The turntable of a campaign that is known to be a lab one."""
        assert self.turntable is not None
        return self.turntable

    @property
    def lab_geometry(self) -> GeometrySettings:
        """The geometry of a campaign that is known to be a lab one."""
        assert self.geometry is not None
        return self.geometry

    @property
    def channels(self) -> tuple[str, ...]:
        return self.radar.channels if isinstance(self.radar, RadarSettings) else ("RX0",)

    def with_addresses(self, **addresses: str) -> Self:
        """The same campaign, with the named sections' instruments elsewhere."""
        moved = {role: getattr(self, role).model_copy(update={"address": place}) for role, place in addresses.items()}
        return self.model_copy(update=moved)


def _is_sdr(radar: Any) -> bool:
    return isinstance(radar, dict) and (str(radar.get("driver")).lower() == "soapysdr" or "sample_rate_hz" in radar)
