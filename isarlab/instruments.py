"""For writing a driver. Register its class under the entry-point group `isarlab.vna` or `isarlab.turntable`."""

from isarlab.core._errors import InstrumentError
from isarlab.drivers._connection import Connection, PositionLostError, UnsafeError
from isarlab.drivers.turntable._protocol import Turntable
from isarlab.drivers.vna._protocol import SweepRequest, SweepSetup, Vna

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
