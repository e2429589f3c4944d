"""The LibreVNA program's SCPI server: text data, no error queue, and one client at a time."""

import socket
from contextlib import suppress

from isarlab.core import Complex
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._scpi import ScpiError, ScpiInstrument, choice, number
from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper

_PARAMETERS = ("S11", "S21", "S12", "S22")
_MOST_POINTS = 4501
_COMMAND_ERROR = 32


class SimulatedLibreVna(ScpiInstrument):
    """Version 1.6.5, which drives both ports at each point, and misses a trigger that comes within a point of the end.

    'old-firmware' is 1.4, whose *OPC? does not wait. 'librevna-1.6.0' has no choice of sweep type.
    'left-misconfigured' has the user's traces paused.
    """

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._version = next(
            (text for quirk, text in (("old-firmware", "1.4.0"), ("librevna-1.6.0", "1.6.0")) if quirk in bench.quirks),
            "1.6.5",
        )
        serial = "SIMULATED" if self._version == "1.6.5" else "dummy_serial"
        super().__init__(f"LibreVNA,LibreVNA-GUI,{serial},{self._version}", error_queue=False)
        sweeper = self.sweeper = Sweeper(bench, 100e3, 6e9)
        sweeper.measurements_per_point = 2
        self._client: socket.socket | None = None
        self.free_running, self._deaf_until_s = True, 0.0
        self._traces = {name: name for name in _PARAMETERS}
        self._paused: dict[str, Complex | None] = dict.fromkeys(_PARAMETERS * ("left-misconfigured" in bench.quirks))
        for header, name, kind, low, high in (
            ("VNA:FREQuency:START", "start_hz", float, 100e3, 6e9),
            ("VNA:FREQuency:STOP", "stop_hz", float, 100e3, 6e9),
            ("VNA:ACQuisition:POINTS", "points", int, 2, 65535),
            ("VNA:ACQuisition:IFBW", "if_bandwidth_hz", float, 10, 50e3),
            ("VNA:ACQuisition:DWELLtime", "dwell_s", float, 0, 0.01),
            ("VNA:STIMulus:LVL", "power_dbm", float, -40, 0),
        ):
            self.on(header, lambda text, n=name, k=kind, a=low, b=high: setattr(sweeper, n, k(number(text, a, b))))
            self.on(f"{header}?", lambda name=name: f"{getattr(sweeper, name):.12g}")
        for header, word in (("DEVice:MODE", "VNA"), ("VNA:SWEEP", "FREQUENCY"), ("VNA:ACQuisition:AVG", "1")):
            self.fixed(header, word)
        if self._version == "1.6.5":
            self.fixed("VNA:SWEEPTYPE", "LIN")
        self.on("VNA:FREQuency:CENTer", lambda text: sweeper.set_band("CENT", number(text)))
        self.on("VNA:FREQuency:SPAN", lambda text: sweeper.set_band("SPAN", number(text)))
        self.on("*RST", sweeper.preset)
        self.on("DEVice:CONNect", lambda: None)
        self.on("DEVice:CONNect?", lambda: "Not connected" if "unplugged" in bench.quirks else "SIMULATED")
        self.on("DEVice:SETUP:LOAD?", lambda name: str(name.endswith(".setup")).upper())
        self.on("DEVice:STAtus:ADCOVERload?", lambda: str(sweeper.compression < 0.95).upper())
        self.on("DEVice:STAtus:UNLOcked?", lambda: "FALSE")
        self.on("DEVice:STAtus:UNLEVel?", lambda: "FALSE")
        self.on("VNA:ACQuisition:SINGLE", self._single)
        self.on("VNA:ACQuisition:STOP", self._stop)
        self.on("*ESR?", self._event_status)
        self.on("*OPC?", self._complete)
        self._add_trace_commands()

    def converse(self, connection: socket.socket) -> None:
        evicted, self._client = self._client, connection
        if evicted is not None:
            with suppress(OSError):
                evicted.shutdown(socket.SHUT_RDWR)
        super().converse(connection)

    def send(self, connection: socket.socket, reply: bytes) -> None:
        self.sweeper.send(connection, reply)

    def _add_trace_commands(self) -> None:
        def define(text: str) -> None:
            name, _, parameter = text.partition(" ")
            self._traces[self._known(name)] = choice(parameter, *_PARAMETERS)

        def set_type(text: str) -> None:
            choice(text.partition(" ")[2], "OVERWRITE")

        def resume(name: str) -> None:
            self._paused.pop(self._known(name), None)

        self.on("VNA:TRACe:LIST?", lambda: ",".join(self._traces))
        self.on("VNA:TRACe:NEW", lambda name: self._traces.update({name: "S11"}))
        self.on("VNA:TRACe:PARAMeter", define)
        self.on("VNA:TRACe:PARAMeter?", lambda name: self._traces[self._known(name)])
        self.on("VNA:TRACe:TYPE", set_type)
        self.on("VNA:TRACe:RESUME", resume)
        self.on("VNA:TRACe:DATA?", self._data)

    def _known(self, name: str) -> str:
        if name not in self._traces:
            raise ScpiError(-224, "no such trace")
        return name

    def _single(self, text: str) -> None:
        self.free_running, sweeper, now_s = (
            choice(text, "TRUE", "FALSE") == "FALSE",
            self.sweeper,
            self._bench.clock.now(),
        )
        if self._version != "1.6.5" or now_s > self._deaf_until_s:
            sweeper.trigger()
            self._deaf_until_s = now_s + sweeper.sweep_s * (1 + 1 / sweeper.points)

    def _stop(self) -> None:
        self.free_running, self._deaf_until_s = False, 0.0

    def _complete(self) -> str | None:
        if self._version != "1.4.0":
            self.sweeper.wait()
        return "1" if self.sweeper.points <= _MOST_POINTS else None

    def _event_status(self) -> str:
        status = _COMMAND_ERROR if self.errors else 0
        self.errors.clear()
        return str(status)

    def _data(self, name: str) -> str:
        trace = self.sweeper.trace(self._traces[self._known(name)])
        if name in self._paused:
            held = self._paused[name]
            trace = self._paused[name] = held if held is not None and held.size == trace.size else trace
        points = zip(self.sweeper.frequency_hz, trace, strict=True)
        return (
            ",".join(f"[{hz:.0f},{value.real:.6g},{value.imag:.6g}]" for hz, value in points)
            if trace.any()
            else "EMPTY"
        )
