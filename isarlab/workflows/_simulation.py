"""Joins simulators to drivers, by swapping a campaign's addresses."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import yaml

from isarlab.acquisition import Access
from isarlab.acquisition.campaign import (
    OWN_OBJECT,
    Campaign,
    CampaignSource,
    InstrumentSettings,
    SdrSettings,
    SimulationSettings,
    campaign_of_text,
    read_campaign,
)
from isarlab.core import InputError
from isarlab.sim_hardware import (
    BURST_FAULTS,
    MOVE_FAULTS,
    QUIRKS,
    SWEEP_FAULTS,
    Bench,
    Clock,
    DrivenClock,
    Fault,
    SimulatedOperator,
)
from isarlab.sim_hardware.instruments import HOST, Instrument, Server, simulator_for
from isarlab.sim_hardware.instruments.sdr import SimulatedRadio, profile_of
from isarlab.sim_hardware.instruments.tracker import SimulatedTracker, TrackerErrors
from isarlab.sim_hardware.physics import Cylinder, Flight, Mesh, Plate, Point, Room, Scene, Shape, Sphere, Stand

_ROLES = ("radar", "turntable", "tracker")
_BACKLASH_DEG = 0.02


@dataclass(frozen=True)
class Simulation:
    campaign: Campaign
    """Addressed to the simulators."""
    bench: Bench
    instruments: dict[str, Any]
    radio: SimulatedRadio

    def access(self, access: Access, prompt: Callable[[str], str] | None = None) -> Access:
        """With the operator and the SDR, which have no address, simulated too. `prompt` hears each question."""
        operator = SimulatedOperator(self.bench)

        def ask(question: str) -> str:
            answer = prompt(question) if prompt else ""
            done = operator(question)
            return answer or done

        return replace(access, simulated=True, prompt=ask, make_radio=lambda _: self.radio, clock=self.bench.clock.now)

    def campaign_text(self) -> bytes:
        return _as_text(self.campaign).encode()


def read_for_simulation(source: CampaignSource, own: Collection[str] = ()) -> tuple[Campaign, str]:
    return read_campaign(source, {"fault": SWEEP_FAULTS + MOVE_FAULTS + BURST_FAULTS, "quirk": QUIRKS}, own)


def is_served_campaign(text: str) -> bool:
    """Whether it is, to the letter, what `campaign_text` gives."""
    try:
        campaign = campaign_of_text(text, "")
    except InputError:
        return False
    served = [settings for role in _ROLES if _is_served(settings := getattr(campaign, role))]
    return _as_text(campaign) == text and all(HOST in settings.address for settings in served)


def _as_text(campaign: Campaign) -> str:
    return yaml.safe_dump(campaign.model_dump(mode="json", exclude_unset=True), sort_keys=False)


def _is_served(settings: InstrumentSettings | None) -> bool:
    return settings is not None and settings.driver not in ("manual", "soapysdr", OWN_OBJECT)


@contextmanager
def simulated(campaign: Campaign, own_ports: bool = False, start_deg: float = 0.0) -> Iterator[Simulation]:
    """Serves the instruments on free loopback ports; with `own_ports`, a loopback address in the campaign is kept."""
    simulation = campaign.simulation
    assert simulation is not None
    bench = _bench(campaign, simulation, start_deg)
    with ExitStack() as servers:
        addresses: dict[str, str] = {}
        instruments: dict[str, Any] = {}
        front: Instrument
        for role in _ROLES:
            settings = getattr(campaign, role)
            if not _is_served(settings):
                continue
            if role == "tracker":
                errors = TrackerErrors(**simulation.track_errors.model_dump())
                instruments[role] = front = SimulatedTracker(bench, settings.driver, settings.site, errors)
                address = f"socket://{HOST}:{{}}"
            else:
                made = simulator_for(settings.driver, bench, settings.address, settings.all_options)
                instruments[role], front, address = made
            own = (
                re.search(r"(?:127\.0\.0\.1|localhost):+(?:hislip\d*,)?(\d+)", settings.address) if own_ports else None
            )
            try:
                server = servers.enter_context(Server(front, int(own[1]) if own else 0))
            except (OSError, OverflowError) as error:
                raise InputError(f"cannot serve the {role} at {settings.address} ({error}); try --free-ports") from None
            addresses[role] = address.format(server.port)
        servers.callback(bench.closing.set)
        yield Simulation(
            campaign.with_addresses(**addresses),
            bench,
            instruments,
            SimulatedRadio(bench, simulation.ideal, campaign.radar.address),
        )


def _bench(campaign: Campaign, settings: SimulationSettings, start_deg: float) -> Bench:
    room = None if settings.ideal or settings.flight else Room(**settings.room.model_dump(exclude_none=True))
    return Bench(
        _scene(campaign, settings, room),
        seed=settings.seed,
        units_per_deg=campaign.turntable.units_per_deg if campaign.turntable else 1.0,
        backlash_deg=_BACKLASH_DEG * (not settings.ideal) if settings.backlash_deg is None else settings.backlash_deg,
        start_deg=start_deg,
        faults=tuple(Fault(**fault.model_dump()) for fault in settings.faults),
        quirks=settings.quirks,
        flight=Flight(**settings.flight.model_dump()) if settings.flight else None,
        clock=_clock(campaign, settings),
        room=room,
        converter=(getattr(campaign.radar, "frequency_multiplier", 1.0), campaign.radar.frequency_offset_hz),
        zero_position=campaign.turntable.zero_position if campaign.turntable else 0.0,
    )


def _scene(campaign: Campaign, settings: SimulationSettings, room: Room | None) -> Scene:
    stand = Stand(**campaign.geometry.model_dump()) if campaign.geometry else Stand(0.0)
    points = tuple(Point(**scatterer.model_dump()) for scatterer in settings.scatterers)
    shapes: list[Shape] = [Plate(**plate.model_dump()) for plate in settings.plates]
    shapes += [Cylinder(**cylinder.model_dump()) for cylinder in settings.cylinders]
    shapes += [Sphere(**sphere.model_dump()) for sphere in settings.spheres]
    if settings.sphere_diameter_m:
        shapes.append(Sphere((0, 0, 0), settings.sphere_diameter_m))
    for one in settings.meshes:
        shapes.append(mesh := Mesh(one.path, one.unit_m, one.centre_m, one.turn_deg))
        if mesh.reach_m > stand.range_m:
            raise InputError(f"{one.path} reaches {mesh.reach_m:.3g} m, past the antenna; set unit_m, as in 1 mm")
    scene = Scene(points, stand, tuple(shapes), room.floor if room else None)
    if shapes:
        # The facets are cut now, and any refusal given, so that the first sweep does not outlast its time-out.
        scene.transmission(np.array([campaign.radar.stop_hz]), np.zeros(1))
    return scene


def _clock(campaign: Campaign, settings: SimulationSettings) -> Clock:
    """Whatever the runner times by the computer's own clock must run in real time."""
    is_sdr = isinstance(campaign.radar, SdrSettings)
    if campaign.turntable:
        if campaign.turntable.rotation == "continuous":
            return Clock(1.0)
        return DrivenClock() if is_sdr and settings.speed is None else Clock(settings.speed)
    timed = is_sdr and profile_of(campaign.radar.address, settings.quirks).has_time
    return DrivenClock() if timed and settings.speed is None else Clock(1.0)
