"""A whole campaign, and the rules between its sections."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import Field, field_validator

from isarlab.acquisition.campaign._axes import AxesSettings
from isarlab.acquisition.campaign._axis import Axis
from isarlab.acquisition.campaign._field import ScheduleSettings, TrackerSettings
from isarlab.acquisition.campaign._instrument import OWN_OBJECT, InstrumentSettings
from isarlab.acquisition.campaign._lab import CalibrationSettings, GeometrySettings, TurntableSettings
from isarlab.acquisition.campaign._polarisation import Feed, PolarisationSettings
from isarlab.acquisition.campaign._quantities import MOST_POSES
from isarlab.acquisition.campaign._radar import RadarSettings, SdrSettings
from isarlab.acquisition.campaign._simulation import SimulationSettings
from isarlab.core import LINEAR, SPEED_OF_LIGHT_M_S, PolarStandard, Settings, matrix_rows
from isarlab.drivers import driver_class
from isarlab.drivers.sdr import too_fast_for_the_model
from isarlab.drivers.vna import source_port


class Campaign(Settings):
    """A lab campaign has a geometry, and a turntable or other axes. A field campaign has a schedule."""

    radar: RadarSettings | SdrSettings
    polarisation: PolarisationSettings | None = None
    turntable: TurntableSettings | None = None
    axes: AxesSettings | None = None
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
        is_sdr, in_lab = _is_sdr(data.get("radar")), "turntable" in data or "axes" in data
        if in_lab == ("schedule" in data) or (in_lab and "tracker" in data):
            yield "a campaign needs a turntable or axes, or else a schedule, with a tracker if there is one"
        if "geometry" not in data and (in_lab or (is_sdr and "tracker" not in data)):
            yield "geometry is missing; add it, with range_m"
        if "calibration" in data and (is_sdr or not in_lab):
            yield "a guided calibration needs a VNA and a turntable or axes"
        if context.get("simulator"):
            simulation = data.get("simulation")
            if simulation is None:
                yield "the campaign has no 'simulation' section; add one that lists the scatterers"
            elif isinstance(simulation, dict) and ("schedule" in data) != (simulation.get("flight") is not None):
                yield "a field campaign's simulation needs a 'flight', and a lab campaign's has none"

    def conflicts(self) -> Iterator[str]:
        radar = self.radar
        yield from self._conflicts_of_axes()
        yield from self._conflicts_of_polarisation()
        if isinstance(radar, RadarSettings) and self.keeps_moving and radar.averages > 1:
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
                    f"a target nearer than {radar.nearest_target_m:.3g} m can be taken for the SDR's own leakage, "
                    "and put at zero range; feed a coupler to the second receiver, and set 'reference: channel'"
                )
            blind_m = SPEED_OF_LIGHT_M_S * radar.pulse_s / 2
            if radar.waveform == "lfm" and self.geometry and self.geometry.range_m < blind_m:
                yield "the echo comes back while the pulse is still going out; set 'waveform: fmcw'"
        for name, section in (("calibration", self.calibration), ("simulation", self.simulation)):
            diameter_m = section.sphere_diameter_m if section else None
            if diameter_m and self.geometry and diameter_m > self.geometry.range_m:
                yield f"{name}.sphere_diameter_m is {diameter_m:g} m, which is more than range_m; is it in millimetres?"
        if self.simulation and self.simulation.flight and (self.polarisation or self.simulation.has_matrices):
            yield "polarisation is simulated only in the lab; a flight takes plain points, and S-parameters"
        if self.simulation and self.simulation.has_solids:
            if isinstance(radar, SdrSettings) or self.geometry is None or not self.all_axes:
                yield "solid targets are simulated only for a VNA and a turntable; give scatterers instead"
            elif self.simulation.reach_m > self.geometry.range_m:
                yield "the simulated target reaches past the antenna; are its sizes in millimetres?"

    def _conflicts_of_polarisation(self) -> Iterator[str]:
        settings, named = self.polarisation, self.channels[0] in LINEAR
        if self.calibration and self.calibration.polar_references and not matrix_rows(self.channels):
            yield "calibration.polar_references needs all four polarisations; set 'channels: [HH, HV, VH, VV]'"
        if settings is None:
            if named:
                yield (
                    "say how each polarisation is had, as in 'polarisation: {by: hand}' or "
                    "'polarisation: {by: ports, parameters: {HH: S31, HV: S32, VH: S41, VV: S42}}'"
                )
        elif not named:
            yield "the polarisation section needs a VNA whose channels are polarisations, as in [HH, HV, VH, VV]"
        elif conflicts := list(settings.conflicts_with(self.channels)):
            yield from conflicts
        elif self.keeps_moving and (len(self.feeds) > 1 or len(set(map(source_port, self.parameters))) > 1):
            yield (
                "the channels would be swept one after another, and a target that keeps moving changes their phases "
                "between; set 'rotation: stepped', or transmit one polarisation"
            )

    def _conflicts_of_axes(self) -> Iterator[str]:
        if (
            self.geometry
            and abs(self.geometry.elevation_deg) == 90
            and not (self.axes and (self.axes.x or self.axes.y))
        ):
            yield "geometry.elevation_deg must lie between -90 and 90, unless a frame looks straight down or up"
        if self.axes and self.keeps_moving:
            yield "with more axes the table stops at each angle; set 'rotation: stepped'"
        if (poses := math.prod(axis.places.size for axis in self.all_axes)) > MOST_POSES + 1:
            yield f"the axes give {poses} poses, which is more than {MOST_POSES}; make the steps larger"
        for first, *others in (axes for axes in self.controllers if len(axes) > 1):
            names, driver = " and ".join(axis.name for axis in (first, *others)), first.instrument.driver
            letters = {axis.letter and axis.letter.upper() for axis in (first, *others)}
            if not hasattr(driver_class("turntable", driver), "on_axis"):
                yield f"{names} have one address, which the driver {driver} cannot share"
            elif None in letters or len(letters) <= len(others):
                yield f"{names} share a controller, so give each an 'axis' of its own"
            elif driver == "grbl" and any(axis.home != first.home for axis in others):
                yield f"GRBL homes all its axes together, so give {names} the same 'home'"

    @property
    def all_axes(self) -> tuple[Axis, ...]:
        """The turntable first. A field campaign has none."""
        others = [settings.as_axis(name) for name, settings in self.axes.given.items()] if self.axes else []
        return (self.turntable.as_axis(), *others) if self.turntable else tuple(others)

    @property
    def controllers(self) -> list[list[Axis]]:
        """The axes, with those at one address together."""
        groups: dict[tuple[str, str], list[Axis]] = {}
        for axis in self.all_axes:
            driver = axis.instrument.driver
            place = axis.name if driver in ("manual", OWN_OBJECT) else axis.instrument.address
            groups.setdefault((driver, place), []).append(axis)
        return list(groups.values())

    @property
    def keeps_moving(self) -> bool:
        """Whether the target moves during a sweep."""
        return self.schedule is not None or (self.turntable is not None and self.turntable.rotation == "continuous")

    def instrument(self, role: str) -> InstrumentSettings | PolarisationSettings | None:
        """The radar's, the tracker's, the polarisation's, or an axis's."""
        return self.axes.given[role] if self.axes and role in self.axes.given else getattr(self, role)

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

    @property
    def parameters(self) -> tuple[str, ...]:
        """What the VNA measures for each channel."""
        return tuple(map(self.polarisation.parameter, self.channels)) if self.polarisation else self.channels

    @property
    def feeds(self) -> list[Feed]:
        return self.polarisation.feeds(self.channels) if self.polarisation else [Feed(self.channels, None)]

    @property
    def passes(self) -> list[str]:
        """The channels that each take the whole scan, as horns are turned by hand: in turn, one horn at a time."""
        by_hand = self.polarisation is not None and self.polarisation.by == "hand"
        return [name for name in ("HH", "HV", "VV", "VH") if by_hand and name in self.channels]

    @property
    def polar_standards(self) -> list[PolarStandard]:
        """Those of a guided run."""
        return self.calibration.polar_standards if self.calibration and matrix_rows(self.channels) else []

    def with_one_channel(self, name: str) -> Self:
        return self.model_copy(update={"radar": self.radar.model_copy(update={"channels": (name,)})})

    def with_addresses(self, **addresses: str) -> Self:
        """The same campaign, with the named sections' instruments elsewhere."""
        moved: dict[str, Any] = {
            role: settings.model_copy(update={"address": place})
            for role, place in addresses.items()
            if (settings := self.instrument(role))
        }
        if self.axes:
            of_axes = {name: moved.pop(name) for name in self.axes.given if name in moved}
            moved["axes"] = self.axes.model_copy(update=of_axes)
        return self.model_copy(update=moved)


def _is_sdr(radar: Any) -> bool:
    return isinstance(radar, dict) and (str(radar.get("driver")).lower() == "soapysdr" or "sample_rate_hz" in radar)
