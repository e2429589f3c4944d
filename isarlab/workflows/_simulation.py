"""Joins simulators to drivers, by swapping a campaign's addresses."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from isarlab.acquisition import Campaign, SdrSettings, Session, SimulationSettings
from isarlab.core import InputError, require_choice
from isarlab.formats import write_bytes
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
from isarlab.sim_hardware.instruments import HOST, SIMULATORS, Server
from isarlab.sim_hardware.instruments.sdr import SimulatedRadio
from isarlab.sim_hardware.instruments.tracker import SimulatedTracker, TrackerErrors
from isarlab.sim_hardware.physics import Flight, Point, Room, Scene

_BACKLASH_DEG = 0.02


@dataclass(frozen=True)
class Simulation:
    campaign: Campaign
    """Addressed to the simulators."""
    bench: Bench
    instruments: dict[str, Any]
    radio: SimulatedRadio

    def session(self, session: Session) -> Session:
        """With the operator and the radio simulated too, neither of which has an address."""
        return replace(session, simulated=True, prompt=SimulatedOperator(self.bench), make_radio=lambda _: self.radio)

    def write_campaign(self, path: Path) -> None:
        write_bytes(
            path, yaml.safe_dump(self.campaign.model_dump(mode="json", exclude_unset=True), sort_keys=False).encode()
        )


@contextmanager
def simulated(campaign: Campaign, own_ports: bool = False, start_deg: float = 0.0) -> Iterator[Simulation]:
    """Serves the instruments on free loopback ports; with `own_ports`, a loopback address in the campaign is kept."""
    simulation = campaign.simulation
    if simulation is None:
        raise InputError("the campaign has no 'simulation' section; add one that lists the scatterers")
    bench = _bench(campaign, simulation, start_deg)
    bench.sphere_diameter_m = simulation.sphere_diameter_m
    with ExitStack() as servers:
        addresses: dict[str, str] = {}
        instruments: dict[str, Any] = {}
        for role in ("radar", "turntable", "tracker"):
            settings = getattr(campaign, role)
            if settings is None or settings.driver in ("manual", "soapysdr"):
                continue
            if role == "tracker":
                errors = TrackerErrors(**simulation.track_errors.model_dump())
                instruments[role], address = (
                    SimulatedTracker(bench, settings.driver, settings.site, errors),
                    f"socket://{HOST}:{{}}",
                )
            elif settings.driver in SIMULATORS:
                make, address = SIMULATORS[settings.driver]
                instruments[role] = make(bench)
            else:
                raise InputError(f"there is no simulator for the driver '{settings.driver}'")
            own = re.search(r"(?:127\.0\.0\.1|localhost):+(\d+)", settings.address) if own_ports else None
            try:
                server = servers.enter_context(Server(instruments[role], int(own[1]) if own else 0))
            except (OSError, OverflowError) as error:
                raise InputError(f"cannot serve the {role} at {settings.address} ({error}); try --free-ports") from None
            addresses[role] = address.format(server.port)
        servers.callback(bench.closing.set)
        yield Simulation(campaign.at(**addresses), bench, instruments, SimulatedRadio(bench, simulation.ideal))


def _bench(campaign: Campaign, settings: SimulationSettings, start_deg: float) -> Bench:
    for fault in settings.faults:
        require_choice("fault", fault.kind, SWEEP_FAULTS + MOVE_FAULTS + BURST_FAULTS)
    for quirk in settings.quirks:
        require_choice("quirk", quirk, QUIRKS)
    if (campaign.schedule is None) != (settings.flight is None):
        raise InputError("a field campaign's simulation needs a 'flight', and a lab campaign's has none")
    points = tuple(Point(**scatterer.model_dump()) for scatterer in settings.scatterers)
    return Bench(
        Scene(points, **campaign.geometry.model_dump()) if campaign.geometry else Scene(points, 0.0),
        seed=settings.seed,
        units_per_deg=campaign.turntable.units_per_deg if campaign.turntable else 1.0,
        backlash_deg=0.0 if settings.ideal else _BACKLASH_DEG,
        start_deg=start_deg,
        faults=tuple(Fault(**fault.model_dump()) for fault in settings.faults),
        quirks=settings.quirks,
        flight=Flight(**settings.flight.model_dump()) if settings.flight else None,
        clock=_clock(campaign, settings),
        room=None if settings.ideal or settings.flight else Room(**settings.room.model_dump(exclude_none=True)),
    )


def _clock(campaign: Campaign, settings: SimulationSettings) -> Clock:
    """Whatever the runner times by the computer's own clock must run in real time."""
    is_sdr = isinstance(campaign.radar, SdrSettings)
    if campaign.turntable:
        if campaign.turntable.rotation == "continuous":
            return Clock(1.0)
        return DrivenClock() if is_sdr and settings.speed is None else Clock(settings.speed)
    return (
        DrivenClock() if is_sdr and settings.speed is None and "no-hardware-time" not in settings.quirks else Clock(1.0)
    )
