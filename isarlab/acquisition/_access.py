"""How the instruments and the operator are reached."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TextIO

from isarlab.acquisition.campaign import InstrumentSettings
from isarlab.drivers import Connection
from isarlab.drivers.sdr import open_device


@dataclass(frozen=True)
class Access:
    """Attributes:
    prompt: asks the operator, and returns the answer. It raises EOFError if no one is there.
    transcript: takes all wire traffic.
    simulated: only recorded; nothing is done differently for it.
    make_radio: from an address to a SoapySDR device.
    own_radar: a script's own object, in place of a driver.
    own_table: likewise.
    """

    prompt: Callable[[str], str] = input
    transcript: TextIO | None = None
    simulated: bool = False
    make_radio: Callable[[str], Any] = open_device
    own_radar: Any = None
    own_table: Any = None

    def connection(self, role: str, settings: InstrumentSettings, **more: Any) -> Connection:
        def record(way: str, data: bytes) -> None:
            entry = {"time": round(time.time(), 4), "role": role, "way": way, "data": data.decode("latin-1")}
            with suppress(OSError):  # The measurement matters more than its log.
                print(json.dumps(entry), file=self.transcript, flush=True)

        shared = settings.model_dump(include={"address", "timeout_s", "baud", "dtr"})
        return Connection(**shared, record=record if self.transcript else None, prompt=self.prompt, **more)
