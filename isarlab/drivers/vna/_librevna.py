"""LibreVNA, through the SCPI server of its GUI program, version 1.6 or later."""

import re

import numpy as np

from isarlab.core import Complex, InstrumentError, Real
from isarlab.drivers._connection import Connection, LinkError
from isarlab.drivers.vna._protocol import SweepRequest, require_channels
from isarlab.drivers.vna._scpi import Scpi
from isarlab.drivers.vna._scpi_analyser import ScpiAnalyser

_ERROR_BITS = 0b111100


class _WithoutErrorQueue(Scpi):
    def raise_errors(self, after: str) -> None:
        if int(self.number("*ESR?")) & _ERROR_BITS:
            raise InstrumentError(f"{self.link.address} reports an error after {after}")


class LibreVna(ScpiAnalyser):
    family = "librevna"
    most_points = 4501  # A longer sweep is accepted and never ends.
    prepare = ("DEV:MODE VNA", "VNA:SWEEP FREQUENCY", "VNA:SWEEPTYPE LIN", "VNA:ACQ:AVG 1")
    trigger = "VNA:ACQ:SINGLE TRUE"
    if_bandwidth = "VNA:ACQ:IFBW"
    power = "VNA:STIM:LVL"
    sweep_time_query = None
    source_on = ()
    source_off = ("VNA:ACQ:STOP",)
    conversation = _WithoutErrorQueue

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection)
        try:
            if [int(part) for part in re.findall(r"\d+", self.identity.rpartition(",")[2])[:2]] < [1, 6]:
                raise InstrumentError(
                    f"'{self.identity}' can report a sweep done before it is; upgrade to 1.6 or later"
                )
            if "Not connected" in self.identity:
                self.identity = self._scpi.query("DEV:CONN", "*IDN?")
            if "Not connected" in self.identity:
                raise InstrumentError(f"the LibreVNA program at {connection.address} has no unit attached; plug it in")
        except BaseException:
            self.close()
            raise

    def _prepare(self) -> None:
        self._scpi.query("*ESR?")
        super()._prepare()

    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        require_channels(channels, ("S11", "S21", "S12", "S22"))
        return list(channels)

    def _tune(self, request: SweepRequest) -> Real:
        headers = "VNA:FREQ:START", "VNA:FREQ:STOP", "VNA:ACQ:POINTS"
        values = request.start_hz, request.stop_hz, request.points
        self._scpi.command(*(f"{header} {value:.0f}" for header, value in zip(headers, values, strict=True)))
        # The trace's own frequencies have only six digits.
        start_hz, stop_hz, points = (self._scpi.number(f"{header}?") for header in headers)
        return np.linspace(start_hz, stop_hz, int(points))

    def _trace(self, selection: str) -> Complex:
        reply = self._scpi.query(f"VNA:TRAC:DATA? {selection}")
        try:
            table = np.array(re.sub(r"[\[\]]", "", reply).split(","), float).reshape(self._setup.frequency_hz.size, 3)
        except ValueError:
            raise LinkError(f"{self._scpi.link.address} sent an empty or short trace for {selection}") from None
        if not np.allclose(table[:, 0], self._setup.frequency_hz, rtol=1e-5):
            raise InstrumentError("the LibreVNA swept other frequencies than were set; was its window used meanwhile?")
        return table[:, 1] + 1j * table[:, 2]
