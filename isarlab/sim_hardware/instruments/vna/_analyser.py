"""What the simulated SCPI VNAs share: one channel and a linear sweep."""

import re
import socket
from typing import ClassVar

import numpy as np

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._scpi import Reply, ScpiError, ScpiInstrument, choice, number, quoted, switch
from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper

_SEGMENTED_SWEEP_S = 1e4
TRACE_PROCESSING = (
    ("CALCulate1[:SELected]:TRANsform:TIME:STATe", "OFF"),
    ("CALCulate1[:SELected]:FILTer[:GATE]:TIME:STATe", "OFF"),
    ("CALCulate1[:SELected]:MATH:FUNCtion", "NORMal"),
    ("CALCulate1[:SELected]:CORRection:EDELay:TIME", "0"),
)


class SimulatedAnalyser(ScpiInstrument):
    """With the quirk 'left-misconfigured' it starts as a careless user left it: segmented, averaging, and so on."""

    identity: ClassVar[str]
    band_hz: ClassVar[tuple[float, float]]
    most_points: ClassVar[int]
    if_bandwidths_hz: ClassVar[list[float]] = [step * 10**decade for decade in range(7) for step in (1, 2, 3, 5, 7)]
    ports = 4
    analog = False
    channel = "1"
    """The suffix that headers may carry."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(self.identity)
        self._bench = bench
        sweeper = self.sweeper = Sweeper(bench, *self.band_hz)
        self.free_running = True
        self.traces: dict[str, str] = {}
        self.selected = ""
        self.segmented = self.averaging = self.misconfigured = "left-misconfigured" in bench.quirks
        self.processing: set[str] = set()
        """The headers of whatever is being done to the user's own traces."""
        sense = f"[SENSe{self.channel}]"
        for word in ("STARt", "STOP", "CENTer", "SPAN"):
            self.on(f"{sense}:FREQuency:{word}", lambda text, name=word[:4]: self.set_band(name, number(text)))
            self.on(f"{sense}:FREQuency:{word}?", lambda name=word[:4]: f"{sweeper.band[name]:+.11E}")
        power = f"SOURce{self.channel}:POWer1[:LEVel][:IMMediate][:AMPLitude]"
        self.on(power, lambda text: setattr(sweeper, "power_dbm", number(text, -60, 10)))
        self.on(f"{power}?", lambda: f"{sweeper.power_dbm:+.11E}")
        for header in (f"{sense}:BWIDth[:RESolution]", f"{sense}:BANDwidth[:RESolution]"):
            self.on(header, self.set_if_bandwidth)
            self.on(f"{header}?", lambda: f"{sweeper.if_bandwidth_hz:+.11E}")
        self.on(
            f"{sense}:SWEep:POINts", lambda text: setattr(sweeper, "points", int(number(text, 2, self.most_points)))
        )
        self.on(f"{sense}:SWEep:POINts?", lambda: f"{sweeper.points:+d}")
        self.on("*OPC?", self.complete)
        self.on("*WAI", sweeper.wait)
        self.on("*ESR?", lambda: "+32" if self.errors else "+0")
        for header in ("*RST", "SYSTem:PRESet"):
            self.on(header, self.preset)
        self.on("MMEMory:LOAD[:STATe]", self._recall)
        self.on("ABORt", lambda: None)
        self.on(f"{sense}:CORRection[:STATe]", lambda text: setattr(sweeper, "corrected", switch(text)))
        self.on(f"{sense}:CORRection[:STATe]?", lambda: f"{sweeper.corrected:d}")
        self.average_count, self._averaged = 16 if self.misconfigured else 1, self.misconfigured
        self.on(f"{sense}:AVERage:COUNt", self.set_average_count)
        self.on(f"{sense}:AVERage:COUNt?", lambda: f"{self.average_count:+d}")
        self.on(f"{sense}:AVERage:CLEar", lambda: setattr(self, "_averaged", False))

    def answer(self, message: str) -> bytes:
        """A campaign's own commands for a switch are taken as the VNA's control lines would take them."""
        return b"" if self._bench.wiring and self._bench.wiring.obey(message) else super().answer(message)

    def preset(self) -> None:
        self.sweeper.preset()
        self.free_running, self.number_type = True, ""
        self.segmented = self.averaging = self.misconfigured = False
        self.traces, self.selected = {self._first_trace: "S11"}, self._first_trace
        self.processing.clear()

    def set_band(self, name: str, value_hz: float) -> None:
        self.sweeper.set_band(name, value_hz)
        # The quirk's calibration was made over the lower half of the band.
        self.sweeper.corrected &= name != "STOP" or value_hz <= self.band_hz[1] / 2

    def add_processing(self, *settings: tuple[str, str]) -> None:
        """Each header, with the word that switches it off. The last user has left them all on."""
        for header, off in settings:

            def switch_off(text: str, header: str = header, off: str = off) -> None:
                choice(text, off, "0")
                self.processing.discard(header)

            self.on(header, switch_off)
            self.processing |= {header} if self.misconfigured else set()

    def add_bench_top_commands(self, source_switch: bool = True) -> None:
        """Those that all but the hand-held models have."""
        self.on(
            "SENSe1:SWEep:TYPE", lambda text: setattr(self, "segmented", choice(text, "LINear", "SEGMent") == "SEGM")
        )
        self.on("SENSe1:SWEep:TYPE?", lambda: "SEGM" if self.segmented else "LIN")
        self.on("SENSe1:AVERage[:STATe]", lambda text: setattr(self, "averaging", switch(text)))
        self.on("SENSe1:AVERage[:STATe]?", lambda: f"{self.averaging:d}")
        if source_switch:
            self.on("OUTPut[:STATe]", lambda text: setattr(self.sweeper, "source_on", switch(text)))
            self.on("OUTPut[:STATe]?", lambda: f"{self.sweeper.source_on:d}")
        self.on(
            "FORMat:BORDer",
            lambda text: setattr(self, "byte_order", ">" if choice(text, "NORMal", "SWAPped") == "NORM" else "<"),
        )

    def add_sized_formats(self, sign: str = "") -> None:
        def set_format(kind: str, bits: str = "32") -> None:
            binary = choice(kind, "REAL", "ASCii") == "REAL"
            self.number_type = {"32": "f4", "64": "f8"}[choice(bits, "32", "64")] if binary else ""

        self.on("FORMat[:DATA]", set_format)
        self.on(
            "FORMat[:DATA]?",
            lambda: {"": "ASC,{}0", "f4": "REAL,{}32", "f8": "REAL,{}64"}[self.number_type].format(sign),
        )

    def add_named_formats(self) -> None:
        types = {"REAL": "f8", "REAL32": "f4", "ASC": ""}
        self.on(
            "FORMat:DATA", lambda text: setattr(self, "number_type", types[choice(text, "REAL", "REAL32", "ASCii")])
        )
        self.on("FORMat:DATA?", lambda: next(name for name, kind in types.items() if kind == self.number_type))

    def add_stepping(self) -> None:
        """A choice of sweep, and a dwell."""
        self.on(
            "SENSe1:SWEep:GENeration", lambda text: setattr(self, "analog", choice(text, "STEPped", "ANALog") == "ANAL")
        )
        self.on("SENSe1:SWEep:GENeration?", lambda: "ANAL" if self.analog else "STEP")
        self.on("SENSe1:SWEep:DWELl", lambda text: setattr(self.sweeper, "dwell_s", number(text, 0)))

    def add_sweep_time(self) -> None:
        self.on("SENSe1:SWEep:TIME?", lambda: f"{self.sweeper.sweep_s:+.11E}")
        self.on("SENSe1:SWEep:TIME", lambda text: setattr(self.sweeper, "slowed_sweep_s", number(text, 0)))

    def add_continuous_switch(self) -> None:
        self.on(f"INITiate{self.channel}:CONTinuous", lambda text: setattr(self, "free_running", switch(text)))
        self.on(f"INITiate{self.channel}:CONTinuous?", lambda: f"{self.free_running:d}")
        self.on(f"INITiate{self.channel}[:IMMediate]", self.trigger)

    def add_numbered_traces(self, most: int) -> None:
        def set_count(text: str) -> None:
            self.traces = {str(n): self.traces.get(str(n), "S11") for n in range(1, int(number(text, 1, most)) + 1)}

        def define(trace: int, first: str, *rest: str) -> None:
            self.traces[self.known(str(trace))] = self.parameter(first, *rest)

        self.traces, self.selected, self._first_trace = {"1": "S11"}, "1", "1"
        root = f"CALCulate{self.channel}:PARameter"
        self.on(f"{root}:COUNt", set_count)
        self.on(f"{root}:COUNt?", lambda: str(len(self.traces)))
        self.on(f"{root}#:DEFine", define)
        self.on(f"{root}#:DEFine?", lambda trace: self.traces[self.known(str(trace))])
        self.on(f"{root}#:SELect", lambda trace: setattr(self, "selected", self.known(str(trace))))

    def add_named_traces(self, first: str, define: str, catalogue: str, quote: str) -> None:
        def add(name: str, parameter: str) -> None:
            if quoted(name) in self.traces:
                raise ScpiError(-221, "Settings conflict; duplicate name")
            self.traces[quoted(name)] = self.parameter(parameter.strip("'\""))

        self.traces, self.selected, self._first_trace = {first: "S11"}, first, first
        self.define_trace = add
        self.on(define, add)
        self.on(catalogue, lambda: quote + ",".join(",".join(pair) for pair in self.traces.items()) + quote)
        self.on("CALCulate1:PARameter:DELete", lambda name: self.traces.__delitem__(self.known(quoted(name))))
        self.on("CALCulate1:PARameter:DELete:ALL", lambda: self.traces.clear())
        self.on(
            "CALCulate1:PARameter:SELect", lambda name, fast="": setattr(self, "selected", self.known(quoted(name)))
        )
        self.on("CALCulate1:PARameter:SELect?", lambda: f"{quote}{self.selected}{quote}")
        self.on("CALCulate1:DATA?", lambda kind: choice(kind, "SDATA") and self.data())

    def known(self, trace: str) -> str:
        if trace not in self.traces:
            raise ScpiError(-224, "Illegal parameter value; no such trace")
        return trace

    def parameter(self, *words: str) -> str:
        if not re.fullmatch(f"S[1-{self.ports}]{{2}}", name := ",".join(words).upper()):
            raise ScpiError(-224, "Illegal parameter value")
        return name

    @staticmethod
    def ratio(pattern: str, text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ScpiError(-224, "Illegal parameter value")
        return text.replace(",", "_")

    def set_average_count(self, text: str) -> None:
        self.average_count = int(number(text, 1, 65536))

    def _recall(self, *arguments: str) -> None:
        """Every state is the preset, with a port calibration."""
        if not arguments or "." not in quoted(arguments[-1]):
            raise ScpiError(-256, "File name not found")
        self.preset()
        self.sweeper.corrected = True

    def set_if_bandwidth(self, text: str) -> None:
        asked_hz = number(text, 1, self.if_bandwidths_hz[-1])
        self.sweeper.if_bandwidth_hz = next(width for width in self.if_bandwidths_hz if width >= asked_hz)

    def trigger(self) -> None:
        if self.segmented:
            self.sweeper.slowed_sweep_s = _SEGMENTED_SWEEP_S
        # It steps by itself at narrow bandwidths.
        self.sweeper.ramped = self.analog and self.sweeper.if_bandwidth_hz > 1e3
        self.sweeper.trigger()

    def complete(self) -> str | None:
        self.sweeper.wait()
        return "+1"

    def axis(self) -> Reply:
        return self.numbers(self.sweeper.frequency_hz)

    def data(self, name: str = "") -> Reply:
        if self.free_running and not self.sweeper.busy:
            self.sweeper.trigger(ago_s=self.sweeper.sweep_s)
        trace = self.sweeper.trace(self.traces[self.known(name or self.selected)])
        if self.averaging and self._averaged:  # The running average still holds what came before.
            trace = trace / 2
        if self.processing:
            trace = trace * 1j ** np.arange(trace.size)
        return self.numbers(trace.view(float))

    def send(self, connection: socket.socket, reply: bytes) -> None:
        bare = reply.startswith(b"#") and "no-block-terminator" in self._bench.quirks
        self.sweeper.send(connection, reply[:-1] if bare else reply)
