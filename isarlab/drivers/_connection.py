"""What a driver is given to reach its instrument, and what it may raise."""

from collections.abc import Callable
from dataclasses import dataclass

from isarlab.core import InstrumentError


class LinkError(InstrumentError):
    """The connection failed or fell silent. A late reply may still come, so the link is of no further use."""


class PositionLostError(InstrumentError):
    """The controller restarted, so what it reports may no longer be where the table is."""


class UnsafeError(InstrumentError):
    """Something that a person must look at. It is never retried."""


@dataclass(frozen=True, kw_only=True)
class Connection:
    """Attributes:
    address: a VISA resource, a serial port or a pyserial URL.
    timeout_s: the wait for a reply that should be prompt. Sweeps and moves add their own time.
    baud: None for the driver's usual rate.
    dtr: the level of that line, which holds some boards in reset.
    axis: which axis or device of a controller that has several.
    units_per_turn: the controller's units in one turn of the table.
    record: takes '>' or '<' and the bytes, for a transcript.
    prompt: shows a line to the operator, and returns the line typed.
    """

    address: str
    timeout_s: float = 3.0
    baud: int | None = None
    dtr: bool = True
    axis: str | None = None
    units_per_turn: float = 360.0
    record: Callable[[str, bytes], None] | None = None
    prompt: Callable[[str], str] = input
