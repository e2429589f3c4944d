"""For writing a driver. Register its class under the entry-point group `isarlab.vna` or `isarlab.turntable`."""

from isarlab.core import InstrumentError
from isarlab.drivers import Connection, Link, PositionLostError, UnsafeError, open_link
from isarlab.drivers.turntable import Turntable
from isarlab.drivers.vna import Scpi, SweepRequest, SweepSetup, Vna
from isarlab.sim_hardware.instruments import SimulatedBench

__all__ = [
    "Connection",
    "InstrumentError",
    "Link",
    "PositionLostError",
    "Scpi",
    "SimulatedBench",
    "SweepRequest",
    "SweepSetup",
    "Turntable",
    "UnsafeError",
    "Vna",
    "open_link",
]
