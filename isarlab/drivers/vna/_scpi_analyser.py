"""What the SCPI analysers share. A dialect is a few command strings, and a way to define traces."""

import re
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import ClassVar

import numpy as np

from isarlab.core import Complex, InstrumentError, Real
from isarlab.drivers._connection import Connection
from isarlab.drivers._link import VisaLink
from isarlab.drivers.vna._protocol import SweepRequest, SweepSetup
from isarlab.drivers.vna._scpi import Scpi

_FAMILIES = {
    "keysight-pna": r",\s*(N52|E836)",
    "keysight-ena": r",\s*E50[67]",
    "keysight-fieldfox": r",\s*N99",
    "copper-mountain": r"^CMT\b",
    "rohde-schwarz": r"^Rohde",
    "librevna": r"^LibreVNA",
}


class ScpiAnalyser(ABC):
    """Uses channel 1 without a preset, so that the user's port calibration stays."""

    family: ClassVar[str]
    most_points: int
    prepare: ClassVar[tuple[str, ...]]
    """Stops free running, and sets a linear sweep, binary data and no averaging, which would blend angles."""
    trigger: ClassVar[str]
    axis_query: ClassVar[str]
    data_query: ClassVar[str]
    sense = "SENS1"
    if_bandwidth = "SENS1:BWID"
    power = "SOUR1:POW"
    sweep_time_query: str | None = "SENS1:SWE:TIME?"
    source_on: tuple[str, ...] = ("OUTP ON",)
    source_off: tuple[str, ...] = ("OUTP OFF",)
    conversation = Scpi

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._scpi = self.conversation(VisaLink(connection))
        self._selections: list[str] = []
        self._number_type = "<f8"
        try:
            self.identity = self._scpi.query("*IDN?")
            for family, pattern in _FAMILIES.items():
                if family != self.family and re.search(pattern, self.identity):
                    raise InstrumentError(f"{connection.address} is '{self.identity}'; set the driver to {family}")
        except BaseException:
            self._scpi.link.close()
            raise

    def configure(self, request: SweepRequest) -> SweepSetup:
        scpi, first = self._scpi, not self._selections
        if first:
            scpi.send("*CLS")
            self._prepare()
            self._selections = self._define_traces(request.channels)
            settings = (self.if_bandwidth, request.if_bandwidth_hz), (self.power, request.power_dbm)
            scpi.command(*(f"{header} {value:.12g}" for header, value in settings if value is not None))
        frequency_hz = self._tune(request)
        if_bandwidth_hz = scpi.number(f"{self.if_bandwidth}?")
        sweep_s = frequency_hz.size / if_bandwidth_hz
        sweep_s = scpi.number(self.sweep_time_query) if self.sweep_time_query else sweep_s
        power_dbm = None if request.power_dbm is None else scpi.number(f"{self.power}?")
        if first and (power_dbm is None or request.power_dbm is None or power_dbm <= request.power_dbm + 0.5):
            scpi.command(*self.source_on)
        self._setup = SweepSetup(frequency_hz, if_bandwidth_hz, power_dbm, sweep_s)
        return self._setup

    def sweep(self) -> Complex:
        # A port calibration makes it sweep once from each of up to four ports.
        self._scpi.query(self.trigger, "*OPC?", extra_s=5 * self._setup.sweep_s)
        traces = np.stack([self._trace(selection) for selection in self._selections])
        self._scpi.raise_errors("a sweep")
        if self.source_on and not self._scpi.number("OUTP?"):
            raise InstrumentError("the analyser's source was switched off during the run")
        return traces

    def close(self) -> None:
        with suppress(InstrumentError):
            if self._selections and self._scpi.link.failed:
                # On the old link this could be run late, and switch the source off under the next connection.
                self._scpi.link.close()
                self._scpi = self.conversation(VisaLink(self._connection))
            if self._selections:
                self._scpi.query(*self.source_off, "*IDN?")
        self._scpi.link.close()

    def _prepare(self) -> None:
        self._scpi.command(*self.prepare)

    @abstractmethod
    def _define_traces(self, channels: tuple[str, ...]) -> list[str]:
        """Returns the command that selects each."""

    def _tune(self, request: SweepRequest) -> Real:
        self._scpi.command(
            f"{self.sense}:FREQ:STAR {request.start_hz:.12g}",
            f"{self.sense}:FREQ:STOP {request.stop_hz:.12g}",
            f"{self.sense}:SWE:POIN {request.points}",
        )
        points = int(self._scpi.number(f"{self.sense}:SWE:POIN?"))
        payload = self._scpi.block(self._selections[0], self.axis_query, size=8 * points)
        # Not every family can be told its byte order; the frequencies show which it uses.
        with np.errstate(all="ignore"):
            plausible = (np.frombuffer(payload, "<f8") > 1e3) & (np.frombuffer(payload, "<f8") < 1e13)
        self._number_type = "<f8" if plausible.all() else ">f8"
        return np.frombuffer(payload, self._number_type).astype(float)

    def _trace(self, selection: str) -> Complex:
        payload = self._scpi.block(selection, self.data_query, size=16 * self._setup.frequency_hz.size)
        return np.frombuffer(payload, self._number_type).astype(float).view(complex)

    def _numbered_traces(self, channels: tuple[str, ...], calculate: str) -> list[str]:
        self._scpi.command(f"{calculate}:PAR:COUN {len(channels)}")
        self._scpi.command(*(f"{calculate}:PAR{number}:DEF {name}" for number, name in enumerate(channels, 1)))
        return [f"{calculate}:PAR{number}:SEL" for number in range(1, len(channels) + 1)]

    def _delete_own_traces(self, catalogue_query: str) -> None:
        for name in self._scpi.query(catalogue_query).strip("\"'").split(",")[::2]:
            if re.fullmatch(r"isarlab_S\d\d", name, re.IGNORECASE):
                self._scpi.command(f"CALC1:PAR:DEL '{name}'")
