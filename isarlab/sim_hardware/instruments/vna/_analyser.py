"""What the simulated SCPI analysers share: one channel, a linear sweep and two ports."""

import socket
from typing import ClassVar

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._scpi import Reply, ScpiError, ScpiInstrument, choice, number, quoted, switch
from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper

PARAMETERS = ("S11", "S21", "S12", "S22")
_SEGMENTED_SWEEP_S = 1e4


class SimulatedAnalyser(ScpiInstrument):
    """With the quirk 'left-misconfigured' it starts as a careless user left it: segmented, and averaging."""

    identity: ClassVar[str]
    band_hz: ClassVar[tuple[float, float]]
    most_points: ClassVar[int]
    if_bandwidths_hz: ClassVar[list[float]] = [step * 10**decade for decade in range(7) for step in (1, 2, 3, 5, 7)]
    channel = "1"
    """The suffix that headers may carry."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(self.identity)
        self._bench = bench
        sweeper = self.sweeper = Sweeper(bench, *self.band_hz)
        self.free_running = True
        self.traces: dict[str, str] = {}
        self.selected = ""
        self.segmented = self.averaging = "left-misconfigured" in bench.quirks
        sense = f"[SENSe{self.channel}]"
        for header, name, low, high in (
            (f"{sense}:FREQuency:STARt", "start_hz", *self.band_hz),
            (f"{sense}:FREQuency:STOP", "stop_hz", *self.band_hz),
            (f"SOURce{self.channel}:POWer[:LEVel]", "power_dbm", -60, 10),
        ):
            self.on(header, lambda text, n=name, low=low, high=high: setattr(sweeper, n, number(text, low, high)))
            self.on(f"{header}?", lambda name=name: f"{getattr(sweeper, name):+.11E}")
        for header in (f"{sense}:BWIDth[:RESolution]", f"{sense}:BANDwidth[:RESolution]"):
            self.on(header, self.set_if_bandwidth)
            self.on(f"{header}?", lambda: f"{sweeper.if_bandwidth_hz:+.11E}")
        self.on(
            f"{sense}:SWEep:POINts", lambda text: setattr(sweeper, "points", int(number(text, 2, self.most_points)))
        )
        self.on(f"{sense}:SWEep:POINts?", lambda: f"{sweeper.points:+d}")
        self.on("*OPC?", self.complete)
        self.on("*WAI", sweeper.wait)

    def add_bench_top_commands(self) -> None:
        """Those that all but the hand-held models have."""
        self.on(
            "SENSe1:SWEep:TYPE", lambda text: setattr(self, "segmented", choice(text, "LINear", "SEGMent") == "SEGM")
        )
        self.on("SENSe1:AVERage[:STATe]", lambda text: setattr(self, "averaging", switch(text)))
        self.on("SENSe1:AVERage[:STATe]?", lambda: f"{self.averaging:d}")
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

        def define(trace: int, text: str) -> None:
            self.traces[self.known(str(trace))] = choice(text, *PARAMETERS)

        self.traces, self.selected = {"1": "S11"}, "1"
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
            self.traces[quoted(name)] = choice(parameter.strip("'\""), *PARAMETERS)

        self.traces, self.selected = {first: "S11"}, first
        self.on(define, add)
        self.on(catalogue, lambda: quote + ",".join(",".join(pair) for pair in self.traces.items()) + quote)
        self.on("CALCulate1:PARameter:DELete", lambda name: self.traces.__delitem__(self.known(quoted(name))))
        self.on(
            "CALCulate1:PARameter:SELect", lambda name, fast="": setattr(self, "selected", self.known(quoted(name)))
        )
        self.on("CALCulate1:PARameter:SELect?", lambda: f"{quote}{self.selected}{quote}")
        self.on("CALCulate1:DATA?", lambda kind: choice(kind, "SDATA") and self.data())

    def known(self, trace: str) -> str:
        if trace not in self.traces:
            raise ScpiError(-224, "Illegal parameter value; no such trace")
        return trace

    def set_if_bandwidth(self, text: str) -> None:
        asked_hz = number(text, 1, self.if_bandwidths_hz[-1])
        self.sweeper.if_bandwidth_hz = next(width for width in self.if_bandwidths_hz if width >= asked_hz)

    def trigger(self) -> None:
        if self.segmented:
            self.sweeper.slowed_sweep_s = _SEGMENTED_SWEEP_S
        self.sweeper.trigger()

    def complete(self) -> str:
        self.sweeper.wait()
        return "+1"

    def axis(self) -> Reply:
        return self.numbers(self.sweeper.frequency_hz)

    def data(self) -> Reply:
        if self.free_running and not self.sweeper.busy:
            self.sweeper.trigger(ago_s=self.sweeper.sweep_s)
        trace = self.sweeper.trace(self.traces[self.known(self.selected)])
        if self.averaging:  # The running average still holds what came before.
            trace = trace / 2
        return self.numbers(trace.view(float))

    def send(self, connection: socket.socket, reply: bytes) -> None:
        bare = reply.startswith(b"#") and "no-block-terminator" in self._bench.quirks
        self.sweeper.send(connection, reply[:-1] if bare else reply)
