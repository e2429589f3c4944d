"""Joins simulators to drivers, by swapping a campaign's addresses."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from isarlab.acquisition._campaign import Campaign
from isarlab.core._errors import InputError
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._grbl import SimulatedGrbl
from isarlab.sim_hardware._keysight_pna import SimulatedPna
from isarlab.sim_hardware._scene import Point, Scene
from isarlab.sim_hardware._server import HOST, Instrument, Server

_VISA = f"TCPIP::{HOST}::{{}}::SOCKET"
_SERIAL = f"socket://{HOST}:{{}}"

_SIMULATORS: dict[str, tuple[Callable[[Bench], Instrument], str]] = {
    "keysight-pna": (SimulatedPna, _VISA),
    "grbl": (SimulatedGrbl, _SERIAL),
}


@contextmanager
def simulated(campaign: Campaign) -> Iterator[Campaign]:
    """Serves the campaign's instruments on free loopback ports, and yields the campaign addressed to them."""
    settings = campaign.simulation
    if settings is None:
        raise InputError("the campaign has no 'simulation' section; add one that lists the scatterers")
    points = tuple(Point(**scatterer.model_dump()) for scatterer in settings.scatterers)
    scene = Scene(points, campaign.geometry.range_m, campaign.geometry.elevation_deg)
    bench = Bench(scene, settings.speed, settings.seed, campaign.turntable.signed_units_per_deg)
    make_vna, vna_address = _SIMULATORS[campaign.radar.driver]
    make_table, table_address = _SIMULATORS[campaign.turntable.driver]
    with Server(make_vna(bench)) as vna, Server(make_table(bench)) as table:
        try:
            yield campaign.at(vna_address.format(vna.port), table_address.format(table.port))
        finally:
            bench.closing.set()
