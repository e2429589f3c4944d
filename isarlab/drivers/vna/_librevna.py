"""LibreVNA, through the SCPI server of its GUI program, version 1.6 or later."""

import re

import numpy as np

from isarlab.core import Complex, InstrumentError, Real
from isarlab.drivers._connection import LinkError, OverloadError, UnsafeError
from isarlab.drivers.vna._protocol import SweepRequest, require_channels
from isarlab.drivers.vna._scpi import Scpi
from isarlab.drivers.vna._scpi_analyser import ScpiAnalyser, own_trace

_ERROR_BITS = 0b111100
_FLAGS = {
    "DEV:STA:ADCOVER?": (OverloadError, "receiver is overloaded; lower power_dbm or fit an attenuator"),
    "DEV:STA:UNLO?": (InstrumentError, "synthesiser is unlocked; check its reference"),
    "DEV:STA:UNLEV?": (InstrumentError, "source is unlevelled; choose a power_dbm that it can give"),
}


class _WithoutErrorQueue(Scpi):
    def errors(self) -> list[str]:
        return ["an error"] if int(self.number("*ESR?")) & _ERROR_BITS else []


class LibreVna(ScpiAnalyser):
    family = "librevna"
    most_points = 4501  # A longer sweep is accepted and never ends.
    prepare = ("VNA:SWEEP FREQUENCY", "VNA:ACQ:AVG 1")
    prepare_if_known = ("VNA:SWEEPTYPE LIN",)  # From 1.6.1.
    # From 1.6.2 it ignores a trigger until it has seen that the last sweep is over, unless it is stopped first.
    trigger = "VNA:ACQ:STOP;:VNA:ACQ:SINGLE TRUE"
    dwell = ("VNA:ACQ:DWELL {:.6g}",)
    if_bandwidth = "VNA:ACQ:IFBW"
    power = "VNA:STIM:LVL"
    sweep_time_query = correction_query = None
    source_on = ()
    source_off = ("VNA:ACQ:STOP",)
    conversation = _WithoutErrorQueue

    def sweep(self) -> Complex:
        traces = super().sweep()
        for query in self._flags:
            if self._scpi.query(query) == "TRUE":
                kind, trouble = _FLAGS[query]
                raise kind(f"the LibreVNA's {trouble}")
        return traces

    def _identify(self) -> None:
        if [int(part) for part in re.findall(r"\d+", self.identity.rpartition(",")[2])[:2]] < [1, 6]:
            raise UnsafeError(f"'{self.identity}' can report a sweep done before it is; upgrade to 1.6 or later")
        # Before 1.6.3 the identity does not show whether a unit is there.
        if self._scpi.query("DEV:CONN?") == "Not connected":
            self._scpi.offer("DEV:CONN")
            if self._scpi.query("DEV:CONN?") == "Not connected":
                raise InstrumentError(
                    f"the LibreVNA program at {self._connection.address} has no unit attached; plug it in"
                )
            self.identity = self._scpi.query("*IDN?")

    def _enter_mode(self) -> None:
        self._scpi.errors()
        self._scpi.command("DEV:MODE VNA")
        self._flags = [query for query in _FLAGS if self._scpi.ask_if_known(query, self.identity)]

    def _recall(self, state: str) -> None:
        if self._scpi.query(f"DEV:SETUP:LOAD? {state}") != "TRUE":
            raise UnsafeError(f"the LibreVNA program cannot load the state {state}; give the path of a .setup file")

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        """The user's traces may be paused, gated or held at their maximum, so ours are used where they can be made."""
        require_channels(channels, ("S11", "S21", "S12", "S22"))
        scpi, names = self._scpi, []
        there = (scpi.ask_if_known("VNA:TRAC:LIST?", self.identity) or "").split(",")
        for channel in channels:
            name = own_trace(channel)
            scpi.offer(*[f"VNA:TRAC:NEW {name}"] * (name not in there), f"VNA:TRAC:PARAM {name} {channel}")
            names.append(name if scpi.ask_if_known(f"VNA:TRAC:PARAM? {name}", self.identity) == channel else channel)
            scpi.offer(f"VNA:TRAC:RESUME {names[-1]}", f"VNA:TRAC:TYPE {names[-1]} OVERWRITE")
        return names

    def _tune(self, request: SweepRequest) -> Real:
        headers = "VNA:FREQ:START", "VNA:FREQ:STOP", "VNA:ACQ:POINTS"
        values = request.start_hz, request.stop_hz, request.points
        self._scpi.command(*(f"{header} {value:.0f}" for header, value in zip(headers, values, strict=True)))
        start_hz, stop_hz, points = (self._scpi.number(f"{header}?") for header in headers)
        return np.linspace(start_hz, stop_hz, int(points))

    def _trace(self, selection: str) -> Complex:
        reply = self._scpi.query(f"VNA:TRAC:DATA? {selection}")
        try:
            table = np.array(re.sub(r"[\[\]]", "", reply).split(","), float).reshape(self._setup.frequency_hz.size, 3)
        except ValueError:
            raise LinkError(f"{self._scpi.link.address} sent an empty or short trace for {selection}") from None
        if not np.allclose(table[:, 0], self._setup.frequency_hz, rtol=1e-5):
            raise InstrumentError("the LibreVNA swept other frequencies than were set; is it on a logarithmic sweep?")
        return table[:, 1] + 1j * table[:, 2]
