"""The LibreVNA program's SCPI server: text data, no error queue, and one client at a time."""

import socket
from contextlib import suppress

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._analyser import PARAMETERS
from isarlab.sim_hardware.instruments.vna._scpi import ScpiInstrument, choice, number
from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper

_MOST_POINTS = 4501
_COMMAND_ERROR = 32


class SimulatedLibreVna(ScpiInstrument):
    """With the quirk 'old-firmware' it is version 1.4, whose *OPC? does not wait."""

    def __init__(self, bench: Bench) -> None:
        self._old = "old-firmware" in bench.quirks
        super().__init__(f"LibreVNA,LibreVNA-GUI,SIMULATED,{'1.4.0' if self._old else '1.6.0'}", error_queue=False)
        sweeper = self.sweeper = Sweeper(bench, 100e3, 6e9)
        self._client: socket.socket | None = None
        self.free_running = True
        for header, name, kind, low, high in (
            ("VNA:FREQuency:START", "start_hz", float, 100e3, 6e9),
            ("VNA:FREQuency:STOP", "stop_hz", float, 100e3, 6e9),
            ("VNA:ACQuisition:POINTS", "points", int, 2, 65535),
            ("VNA:ACQuisition:IFBW", "if_bandwidth_hz", float, 10, 50e3),
            ("VNA:STIMulus:LVL", "power_dbm", float, -40, 0),
        ):
            self.on(header, lambda text, n=name, k=kind, a=low, b=high: setattr(sweeper, n, k(number(text, a, b))))
            self.on(f"{header}?", lambda name=name: f"{getattr(sweeper, name):.12g}")
        for header, word in (
            ("DEVice:MODE", "VNA"),
            ("VNA:SWEEP", "FREQUENCY"),
            ("VNA:SWEEPTYPE", "LIN"),
            ("VNA:ACQuisition:AVG", "1"),
        ):
            self.fixed(header, word)
        self.on("DEVice:CONNect", lambda: None)
        self.on("DEVice:CONNect?", lambda: "SIMULATED")
        self.on("VNA:ACQuisition:SINGLE", self._single)
        self.on("VNA:ACQuisition:STOP", lambda: setattr(self, "free_running", False))
        self.on("VNA:TRACe:DATA?", self._data)
        self.on("*ESR?", self._event_status)
        self.on("*OPC?", self._complete)

    def converse(self, connection: socket.socket) -> None:
        evicted, self._client = self._client, connection
        if evicted is not None:
            with suppress(OSError):
                evicted.shutdown(socket.SHUT_RDWR)
        super().converse(connection)

    def send(self, connection: socket.socket, reply: bytes) -> None:
        self.sweeper.send(connection, reply)

    def _single(self, text: str) -> None:
        self.free_running = choice(text, "TRUE", "FALSE") == "FALSE"
        self.sweeper.trigger()

    def _complete(self) -> str | None:
        if not self._old:
            self.sweeper.wait()
        return "1" if self.sweeper.points <= _MOST_POINTS else None

    def _event_status(self) -> str:
        status = _COMMAND_ERROR if self.errors else 0
        self.errors.clear()
        return str(status)

    def _data(self, name: str) -> str:
        trace = self.sweeper.trace(choice(name, *PARAMETERS))
        points = zip(self.sweeper.frequency_hz, trace, strict=True)
        return (
            ",".join(f"[{hz:.6g},{value.real:.6g},{value.imag:.6g}]" for hz, value in points)
            if trace.any()
            else "EMPTY"
        )
