"""Joins simulators to drivers, by swapping a campaign's addresses."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import yaml

from isarlab.acquisition import Access
from isarlab.acquisition.campaign import (
    OWN_OBJECT,
    TURNTABLE,
    Axis,
    Campaign,
    CampaignSource,
    FlightSettings,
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
    Wiring,
)
from isarlab.sim_hardware.instruments import HOST, Instrument, Server, SimulatedSwitch, simulator_for
from isarlab.sim_hardware.instruments.sdr import SimulatedRadio, profile_of
from isarlab.sim_hardware.instruments.tracker import SimulatedTracker, TrackerErrors
from isarlab.sim_hardware.physics import (
    IDEAL_FEEDS,
    Clutter,
    Cylinder,
    Feeds,
    Flight,
    Interferer,
    Mesh,
    Outdoors,
    Plate,
    Point,
    Room,
    Rotor,
    Scene,
    Shape,
    Sphere,
    Stand,
    Swing,
)

_BACKLASH_DEG = 0.02


@dataclass(frozen=True)
class Simulation:
    campaign: Campaign
    """Addressed to the simulators."""
    bench: Bench
    instruments: dict[str, Any]
    radio: SimulatedRadio
    addresses: dict[str, str]
    """By role: 'radar', 'polarisation', 'tracker' or an axis's name."""

    def access(self, access: Access, prompt: Callable[[str], str] | None = None) -> Access:
        """With the operator and the SDR, which have no address, simulated too. `prompt` hears each question."""
        operator = SimulatedOperator(self.bench)

        def ask(question: str) -> str:
            answer = prompt(question) if prompt else ""
            done = operator(question)
            return answer or done

        def switch(channel: str) -> None:
            if access.own_switch:
                access.own_switch(channel)
            assert self.bench.wiring is not None
            self.bench.wiring.connected = (channel,)

        return replace(
            access,
            simulated=True,
            prompt=ask,
            own_switch=switch,
            make_radio=lambda _: self.radio,
            clock=self.bench.clock.now,
        )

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
    return _as_text(campaign) == text and all(HOST in settings.address for settings, _ in _served(campaign).values())


def _as_text(campaign: Campaign) -> str:
    return yaml.safe_dump(campaign.model_dump(mode="json", exclude_unset=True), sort_keys=False)


def _served(campaign: Campaign) -> dict[str, tuple[Any, list[Axis]]]:
    """By role, each instrument that has an address, and its axes. A shared controller goes by the first of them."""
    found: dict[str, tuple[Any, list[Axis]]] = {"radar": (campaign.radar, [])}
    found |= {axes[0].name: (axes[0].instrument, axes) for axes in campaign.controllers}
    found |= {"tracker": (campaign.tracker, [])} if campaign.tracker else {}
    found = {role: its for role, its in found.items() if its[0].driver not in ("manual", "soapysdr", OWN_OBJECT)}
    switch = campaign.polarisation
    return found | ({"polarisation": (switch, [])} if switch and switch.address else {})


@contextmanager
def simulated(
    campaign: Campaign, own_ports: bool = False, places: Mapping[str, float] | None = None
) -> Iterator[Simulation]:
    """Serves the instruments on free loopback ports; with `own_ports`, a loopback address in the campaign is kept.

    `places` are where the axes stand, by name, if not at zero.
    """
    simulation = campaign.simulation
    assert simulation is not None
    bench = _bench(campaign, simulation, places or {})
    with ExitStack() as servers:
        addresses: dict[str, str] = {}
        instruments: dict[str, Any] = {}
        front: Instrument
        for role, (settings, axes) in _served(campaign).items():
            if role == "tracker":
                errors = TrackerErrors(**simulation.track_errors.model_dump())
                instruments[role] = front = SimulatedTracker(bench, settings.driver, settings.site, errors)
                address = f"socket://{HOST}:{{}}"
            elif role == "polarisation":
                assert bench.wiring is not None
                instruments[role] = front = SimulatedSwitch(bench.wiring, replies=settings.done == "reply")
                address = f"TCPIP::{HOST}::{{}}::SOCKET" if "::" in settings.address else f"socket://{HOST}:{{}}"
            else:
                drives = {axis.letter: bench.drives[axis.name] for axis in axes}
                made = simulator_for(settings.driver, bench, settings.address, settings.all_options, drives)
                instruments[role], front, address = made
            own = (
                re.search(r"(?:127\.0\.0\.1|localhost):+(?:hislip\d*,)?(\d+)", settings.address) if own_ports else None
            )
            try:
                server = servers.enter_context(Server(front, int(own[1]) if own else 0))
            except (OSError, OverflowError) as error:
                raise InputError(f"cannot serve the {role} at {settings.address} ({error}); try --free-ports") from None
            addresses |= dict.fromkeys([role, *(axis.name for axis in axes)], address.format(server.port))
        servers.callback(bench.closing.set)
        yield Simulation(
            campaign.with_addresses(**addresses),
            bench,
            instruments,
            SimulatedRadio(bench, simulation.ideal, campaign.radar.address),
            addresses,
        )


def _bench(campaign: Campaign, settings: SimulationSettings, places: Mapping[str, float]) -> Bench:
    room = None if settings.ideal or settings.flight else Room(**settings.room.model_dump(exclude_none=True))
    backlash_deg = _BACKLASH_DEG * (not settings.ideal) if settings.backlash_deg is None else settings.backlash_deg
    bench = Bench(
        _scene(campaign, settings, room),
        seed=settings.seed,
        units_per_deg=campaign.turntable.units_per_deg if campaign.turntable else 1.0,
        backlash_deg=backlash_deg,
        start_deg=places.get(TURNTABLE, 0.0),
        faults=tuple(Fault(**fault.model_dump()) for fault in settings.faults),
        quirks=settings.quirks,
        flight=_flight(settings.flight) if settings.flight else None,
        clock=_clock(campaign, settings),
        room=room,
        converter=(getattr(campaign.radar, "frequency_multiplier", 1.0), campaign.radar.frequency_offset_hz),
        zero_position=campaign.turntable.zero_position if campaign.turntable else 0.0,
    )
    for axis in (axis for axis in campaign.all_axes if axis.name != TURNTABLE):
        backlash = backlash_deg if axis.unit == "deg" else axis.per_reading * settings.backlash_m
        bench.add_axis(axis.name, axis.unit, axis.gearing, backlash, places.get(axis.name, 0.0), axis.zero_position)
    bench.outdoors = Outdoors(
        tuple(Rotor(**one.model_dump()) for one in settings.rotors),
        tuple(
            (_flight(one.flight), tuple(Point(**its.model_dump()) for its in one.scatterers))
            for one in settings.other_targets
        ),
        tuple(Clutter(**one.model_dump()) for one in settings.clutter),
        tuple(Interferer(**one.model_dump()) for one in settings.interference),
    )
    if campaign.polarisation:
        parameters = dict(zip(campaign.channels, campaign.parameters, strict=True))
        bench.wiring = Wiring(parameters, campaign.polarisation.commands)
        swapped = tuple(side for side in ("receive", "transmit") if f"swapped-{side}-cables" in settings.quirks)
        usual = IDEAL_FEEDS if settings.ideal else Feeds()
        bench.feeds = replace(usual, **settings.horns.model_dump(exclude_none=True), swapped=swapped)
    return bench


def _flight(settings: FlightSettings) -> Flight:
    values = settings.model_dump(exclude_none=True)
    values |= {name: Swing(**item) for name, item in values.items() if isinstance(item, dict)}
    return Flight(**values)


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
    if campaign.all_axes:
        if campaign.keeps_moving:
            return Clock(1.0)
        return DrivenClock() if is_sdr and settings.speed is None else Clock(settings.speed)
    timed = is_sdr and profile_of(campaign.radar.address, settings.quirks).has_time
    return DrivenClock() if timed and settings.speed is None else Clock(1.0)
