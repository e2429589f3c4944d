"""What a driver is given to reach its instrument, and what it may raise."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from isarlab.core import InstrumentError


class LinkError(InstrumentError):
    """The connection failed or fell silent. A late reply may still come, so the link is of no further use."""


class PositionLostError(InstrumentError):
    """The controller restarted, so what it reports may no longer be where the table is."""


class UnsafeError(InstrumentError):
    """Something that a person must look at. It is never retried."""


class FrozenTraceError(InstrumentError):
    def __init__(self, message: str = "") -> None:
        usual = "the VNA's trace is frozen: it gives the very same numbers again; is it paused or held?"
        super().__init__(message or usual)


class OverloadError(InstrumentError):
    """The receiver is past its linear range."""


@dataclass(frozen=True, kw_only=True)
class Connection:
    """How to reach one instrument.

    Attributes:
        address: a VISA resource, a serial port or a pyserial URL.
        timeout_s: the wait for a reply that should be prompt. Sweeps and moves add their own time.
        baud: None for the driver's usual rate.
        dtr: the level of that line, which holds some boards in reset.
        axis: which axis or device of a controller that has several.
        units_per_turn: the controller's units in one turn of the table.
        unit: 'deg', or 'mm' for a linear axis. The controller's own units may still be geared.
        moves: what the operator calls it, such as 'table' or 'height axis'.
        record: takes '>' or '<' and the bytes, for a transcript.
        prompt: shows a line to the operator, and returns the line typed.
        options: the driver's own settings: its class's `options`, with the campaign's values in their place.
        clock: seconds, for timing a sweep.
    """

    address: str
    timeout_s: float = 3.0
    baud: int | None = None
    dtr: bool = True
    axis: str | None = None
    units_per_turn: float = 360.0
    unit: str = "deg"
    moves: str = "table"
    record: Callable[[str, bytes], None] | None = None
    prompt: Callable[[str], str] = input
    options: Mapping[str, Any] = field(default_factory=dict)
    clock: Callable[[], float] = field(default_factory=lambda: time.perf_counter)
