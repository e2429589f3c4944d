"""For writing a driver. Register its class under the entry-point group `isarlab.vna` or `isarlab.turntable`."""

from isarlab.core import InstrumentError
from isarlab.drivers import Connection, PositionLostError, UnsafeError
from isarlab.drivers.turntable import Turntable
from isarlab.drivers.vna import SweepRequest, SweepSetup, Vna

__all__ = [
    "Connection",
    "InstrumentError",
    "PositionLostError",
    "SweepRequest",
    "SweepSetup",
    "Turntable",
    "UnsafeError",
    "Vna",
]
