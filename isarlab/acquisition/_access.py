"""How the instruments and the operator are reached."""

import json
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from isarlab.acquisition.campaign import InstrumentSettings, PolarisationSettings
from isarlab.drivers import Connection
from isarlab.drivers.sdr import open_device


@dataclass(frozen=True)
class Access:
    """What lies between the runner and the bench.

    Attributes:
        prompt: asks the operator, and returns the answer. It raises EOFError if no one is there.
        log: takes all wire traffic, as lines of JSON.
        simulated: only recorded; nothing is done differently for it.
        make_radio: from an address to a SoapySDR device.
        clock: the instruments' own time, by which a sweep is timed.
        own_radar: a script's own object, in place of a driver.
        own_tables: likewise, by the axis's name.
        own_switch: a script's own function, which takes a channel's name and sets the polarisation.
    """

    prompt: Callable[[str], str] = input
    log: Callable[[str], None] | None = None
    simulated: bool = False
    make_radio: Callable[[str], Any] = open_device
    clock: Callable[[], float] = time.perf_counter
    own_radar: Any = None
    own_tables: Mapping[str, Any] = field(default_factory=dict)
    own_switch: Callable[[str], object] | None = None

    def connection(self, role: str, settings: InstrumentSettings | PolarisationSettings, **more: Any) -> Connection:
        def record(way: str, data: bytes) -> None:
            entry = {"time": round(time.time(), 4), "role": role, "way": way, "data": data.decode("latin-1")}
            if self.log:
                self.log(json.dumps(entry))

        shared = settings.model_dump(include={"address", "timeout_s", "baud", "dtr"})
        more |= {"prompt": self.prompt, "clock": self.clock, "options": getattr(settings, "all_options", {})}
        return Connection(**shared, record=record if self.log else None, **more)
