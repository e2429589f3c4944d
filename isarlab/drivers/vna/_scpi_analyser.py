"""What the SCPI VNAs share. A dialect is a few command strings, and a way to define traces."""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import ClassVar

import numpy as np

from isarlab.core import Complex, InstrumentError, Real, warn
from isarlab.drivers._connection import Connection, UnsafeError
from isarlab.drivers._link import VisaLink
from isarlab.drivers.vna._families import require_family
from isarlab.drivers.vna._protocol import SweepRequest, SweepSetup, too_strong
from isarlab.drivers.vna._ratios import Ratio, ratio_of
from isarlab.drivers.vna._scpi import Scpi

# A port calibration makes it sweep once from each of up to four ports, and a hand-held unit is slow to retune.
_MOST_PASSES, _SLOWEST_RETUNE_S = 5, 1e-3
_RECALL_S = 30.0
TRACE_PROCESSING_OFF = (
    "TRAN:TIME:STAT OFF",
    "FILT:TIME:STAT OFF",
    "MATH:FUNC NORM",
    "CORR:EDEL:TIME 0",
    "CORR:OFFS:PHAS 0",
    "CONV OFF",
)


class ScpiAnalyser(ABC):
    """Uses channel 1 without a preset, so that the user's port calibration stays."""

    family: ClassVar[str]
    most_points: int
    prepare: ClassVar[tuple[str, ...]]
    """Stops free running, and sets a linear sweep, binary data and no averaging, which would blend angles."""
    prepare_if_known: ClassVar[tuple[str, ...]] = ()
    """Undoes what the last user may have left, on the models that have it."""
    plain_trace: ClassVar[tuple[str, ...]] = ()
    """Likewise for each trace, where the user's own are reused."""
    trigger: ClassVar[str]
    axis_query: str | None = None
    """With none, the frequencies follow from the start and the stop."""
    data_query: ClassVar[str]
    recall: ClassVar[str]
    dwell: ClassVar[tuple[str, ...]] = ()
    sense = "SENS1"
    if_bandwidth = "SENS1:BWID"
    power = "SOUR1:POW"
    sweep_time_query: str | None = "SENS1:SWE:TIME?"
    correction_query: str | None = "SENS1:CORR:STAT?"
    source_on: tuple[str, ...] = ("OUTP ON",)
    source_off: tuple[str, ...] = ("OUTP OFF",)
    conversation = Scpi

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._scpi = self.conversation(VisaLink(connection))
        self._selections: list[str] = []
        self._corrected: bool | None = None
        self._number_type, self._touched = "<f8", False
        self.features = {"source_off", "state", "setup", *["dwell_s"] * bool(self.dwell)}
        try:
            self.identity = self._scpi.query("*IDN?")
            require_family(self.family, self.identity, connection.address)
            self._identify()
        except BaseException:
            self._scpi.link.close()
            raise

    def configure(self, request: SweepRequest) -> SweepSetup:
        scpi, first = self._scpi, not self._selections
        if first:
            self._take_over(request)
        frequency_hz = self._tune(request)
        if_bandwidth_hz = scpi.number(f"{self.if_bandwidth}?")
        guess_s = frequency_hz.size * (1 / if_bandwidth_hz + (request.dwell_s or 0))
        sweep_s = scpi.number(self.sweep_time_query) if self.sweep_time_query else guess_s
        power_dbm = None if request.power_dbm is None else scpi.number(f"{self.power}?")
        if self._corrected and not self._correction():
            self._corrected = False
            warn("the VNA switched its port calibration off for this sweep; calibrate it over this band")
        if first and not request.source_off and not too_strong(request, power_dbm):
            scpi.command(*self.source_on)
        stated = self.sweep_time_query is not None
        self._setup = SweepSetup(frequency_hz, if_bandwidth_hz, power_dbm, sweep_s, stated, self._corrected)
        return self._setup

    def sweep(self) -> Complex:
        clock, points = self._connection.clock, self._setup.frequency_hz.size
        start_s = clock()
        self._scpi.query(
            self.trigger, "*OPC?", extra_s=_MOST_PASSES * (self._setup.sweep_s + points * _SLOWEST_RETUNE_S)
        )
        self.swept_s = clock() - start_s
        traces = np.stack([self._trace(selection) for selection in self._selections])
        self._scpi.raise_errors("a sweep")
        if self.source_on and not self._scpi.number("OUTP?"):
            raise InstrumentError("the VNA's source was switched off during the run")
        return traces

    def command(self, text: str) -> None:
        """The user's own, as for a switch on the control lines. Returns when it has been carried out."""
        self._scpi.command(text)
        self._scpi.query("*OPC?")

    def close(self) -> None:
        with suppress(InstrumentError):
            if self._touched and self._scpi.link.failed:
                # On the old link this could be run late, and switch the source off under the next connection.
                self._scpi.link.close()
                self._scpi = self.conversation(VisaLink(self._connection))
            if self._touched:
                self._scpi.offer(*self.source_off)
        self._scpi.link.close()

    def _identify(self) -> None:  # noqa: B027
        """Allows for the model and its firmware, or refuses them."""

    def _take_over(self, request: SweepRequest) -> None:
        """The user's state and commands go first, so that ours have the last word. Each may switch the source on."""
        scpi, self._touched = self._scpi, True
        scpi.send("*CLS")
        self._enter_mode()
        if request.state:
            self._recall(request.state)
        for command in request.setup:
            scpi.offer(*self.source_off)
            scpi.command(command)
        scpi.offer(*self.source_off)
        self._corrected = self._correction()
        self._prepare()
        self._selections = self._define_traces(request.channels)
        for selection in self._selections if self.plain_trace else ():
            scpi.command(selection)
            scpi.offer(*self.plain_trace)
        settings = (self.if_bandwidth, request.if_bandwidth_hz), (self.power, request.power_dbm)
        scpi.command(*(f"{header} {value:.12g}" for header, value in settings if value is not None))
        if request.dwell_s is not None:
            scpi.command(*(command.format(request.dwell_s) for command in self.dwell))

    def _enter_mode(self) -> None:  # noqa: B027
        """For an instrument that is not always a VNA."""

    def _recall(self, state: str) -> None:
        self._scpi.send(self.recall.format(state))
        self._scpi.query("*OPC?", extra_s=_RECALL_S)
        self._scpi.raise_errors(f"recalling the state {state}")

    def _prepare(self) -> None:
        self._scpi.offer(*self.prepare_if_known)
        self._scpi.command(*self.prepare)

    def _correction(self) -> bool | None:
        reply = self.correction_query and self._scpi.ask_if_known(self.correction_query, self.identity)
        return reply.lstrip("+") in ("1", "ON") if reply else None

    @abstractmethod
    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        """Returns the command that selects each."""

    def _parameter(self, channel: str) -> str:
        return self._ratio(ratio, channel) if (ratio := ratio_of(channel)) else channel

    def _ratio(self, ratio: Ratio, channel: str) -> str:
        raise UnsafeError(f"this VNA cannot measure {channel}, or any receiver ratio; choose an S-parameter")

    def _tune(self, request: SweepRequest) -> Real:
        start, stop, count = (f"{self.sense}:{header}" for header in ("FREQ:STAR", "FREQ:STOP", "SWE:POIN"))
        scpi = self._scpi
        scpi.command(f"{start} {request.start_hz:.12g}", f"{stop} {request.stop_hz:.12g}", f"{count} {request.points}")
        points = int(scpi.number(f"{count}?"))
        if self.axis_query is None:
            return np.linspace(scpi.number(f"{start}?"), scpi.number(f"{stop}?"), points)
        frequency_hz = scpi.array(self._selections[0], self.axis_query, count=points)
        # Not every family can be told its byte order; the frequencies show which it uses.
        with np.errstate(all="ignore"):
            self._number_type = "<f8" if ((frequency_hz > 1e3) & (frequency_hz < 1e13)).all() else ">f8"
        return frequency_hz.view(self._number_type).astype(float)

    def _trace(self, selection: str) -> Complex:
        count = 2 * self._setup.frequency_hz.size
        parts = self._scpi.array(selection, self.data_query, count=count, number_type=self._number_type)
        return parts.astype(float).view(complex)

    def _numbered_traces(self, channels: tuple[str, ...], calculate: str) -> list[str]:
        self._scpi.command(f"{calculate}:PAR:COUN {len(channels)}")
        for number, name in enumerate(channels, 1):
            self._scpi.command(f"{calculate}:PAR{number}:DEF {self._parameter(name)}")
        return [f"{calculate}:PAR{number}:SEL" for number in range(1, len(channels) + 1)]

    def _delete_own_traces(self, catalogue_query: str) -> None:
        for name in self._scpi.query(catalogue_query).strip("\"'").split(","):
            if name.lower().startswith("isarlab_") and name.isidentifier():
                self._scpi.command(f"CALC1:PAR:DEL '{name}'")


def own_trace(channel: str) -> str:
    return f"isarlab_{channel.replace('/', '_')}"
