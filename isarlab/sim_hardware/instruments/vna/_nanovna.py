"""The text shell of a NanoVNA-H4."""

import socket

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments._server import lines
from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper

_HIGHEST_HZ = 2.7e9


class SimulatedNanoVna:
    """With the quirk 'old-firmware' it is the original unit, with 101 points."""

    def __init__(self, bench: Bench) -> None:
        self.sweeper = Sweeper(bench, 50e3, 900e6)
        self.sweeper.if_bandwidth_hz, self.sweeper.power_dbm = 200, -10
        self._original = "old-firmware" in bench.quirks
        self.free_running = True

    def converse(self, connection: socket.socket) -> None:
        for line in lines(connection, b"\r"):
            line = line.replace("\n", "")[:63]
            connection.sendall(f"{line}\r\n".encode())
            reply = "".join(f"{text}\r\n" for text in self._run(*line.split())) if line.strip() else ""
            self.sweeper.send(connection, f"{reply}ch> ".encode())

    def _run(self, word: str, *arguments: str) -> list[str]:
        if len(arguments) > 4:
            return ["too many arguments, max 4"]
        if word == "version":
            return ["0.8.0" if self._original else "1.2.52"]
        if word == "info":
            return ["Board: NanoVNA" if self._original else "Board: NanoVNA-H 4", "Simulated"]
        if word in ("pause", "resume"):
            self.free_running = word == "resume"
            return []
        if word != "scan":
            return [f"{word}?"]
        if len(arguments) != 4 or not all(argument.isdigit() for argument in arguments):
            return ["usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]"]
        return self._scan(*map(int, arguments))

    def _scan(self, start_hz: int, stop_hz: int, points: int, mask: int) -> list[str]:
        most = 101 if self._original else 401
        if not 0 < start_hz <= stop_hz <= _HIGHEST_HZ:
            return ["frequency range is invalid"]
        if not 2 <= points <= most:
            return [f"sweep points exceeds range {most}"]
        sweeper, self.free_running = self.sweeper, False
        sweeper.start_hz, sweeper.stop_hz, sweeper.points = start_hz, stop_hz, points
        sweeper.trigger()
        sweeper.wait()
        columns = [[f"{hz:.0f}" for hz in sweeper.frequency_hz]]
        columns += [[f"{value.real:.9f} {value.imag:.9f}" for value in sweeper.trace(name)] for name in ("S11", "S21")]
        shown = [column for bit, column in enumerate(columns) if mask >> bit & 1]
        return [" ".join(row) for row in zip(*shown, strict=True)]
