"""Joins simulators to drivers, by swapping a campaign's addresses."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from isarlab.acquisition._campaign import Campaign
from isarlab.core._errors import InputError, require_choice
from isarlab.formats._atomic import write_bytes
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._faults import MOVE_FAULTS, QUIRKS, SWEEP_FAULTS, Fault
from isarlab.sim_hardware._operator import SimulatedOperator
from isarlab.sim_hardware._registry import SIMULATORS
from isarlab.sim_hardware._scene import Point, Scene
from isarlab.sim_hardware._server import Server

_BACKLASH_DEG = 0.02


@dataclass(frozen=True)
class Simulation:
    campaign: Campaign
    """Addressed to the simulators."""
    bench: Bench
    instruments: dict[str, Any]
    prompt: Callable[[str], str]

    def write_campaign(self, path: Path) -> None:
        write_bytes(
            path, yaml.safe_dump(self.campaign.model_dump(mode="json", exclude_unset=True), sort_keys=False).encode()
        )


@contextmanager
def simulated(campaign: Campaign, own_ports: bool = False, start_deg: float = 0.0) -> Iterator[Simulation]:
    """Serves the instruments on free loopback ports; with `own_ports`, a loopback address in the campaign is kept."""
    bench = _bench(campaign, start_deg)
    with ExitStack() as servers:
        addresses, instruments = {}, {}
        for role in ("radar", "turntable"):
            settings = getattr(campaign, role)
            if settings.driver == "manual":
                continue
            if settings.driver not in SIMULATORS:
                raise InputError(f"there is no simulator for the driver '{settings.driver}'")
            make, address = SIMULATORS[settings.driver]
            own = re.search(r"(?:127\.0\.0\.1|localhost):+(\d+)", settings.address) if own_ports else None
            instruments[role] = make(bench)
            try:
                server = servers.enter_context(Server(instruments[role], int(own[1]) if own else 0))
            except (OSError, OverflowError) as error:
                raise InputError(f"cannot serve the {role} at {settings.address} ({error}); try --free-ports") from None
            addresses[role] = address.format(server.port)
        servers.callback(bench.closing.set)
        yield Simulation(campaign.at(**addresses), bench, instruments, SimulatedOperator(bench))


def _bench(campaign: Campaign, start_deg: float) -> Bench:
    settings = campaign.simulation
    if settings is None:
        raise InputError("the campaign has no 'simulation' section; add one that lists the scatterers")
    for fault in settings.faults:
        require_choice("fault", fault.kind, SWEEP_FAULTS + MOVE_FAULTS)
    for quirk in settings.quirks:
        require_choice("quirk", quirk, QUIRKS)
    points = tuple(Point(**scatterer.model_dump()) for scatterer in settings.scatterers)
    return Bench(
        Scene(points, campaign.geometry.range_m, campaign.geometry.elevation_deg),
        # The runner times a continuous turn by the computer's clock.
        1.0 if campaign.turntable.rotation == "continuous" else settings.speed,
        settings.seed,
        campaign.turntable.units_per_deg,
        backlash_deg=0.0 if settings.ideal else _BACKLASH_DEG,
        start_deg=start_deg,
        faults=tuple(Fault(**fault.model_dump()) for fault in settings.faults),
        quirks=settings.quirks,
    )
