"""The text shell of a NanoVNA. It takes any band, and prints noise beyond its own."""

import socket
from dataclasses import dataclass

import numpy as np

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments._server import lines
from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper

_WIDEST_HZ = 4000
_PANEL_DELAY_S = 3e-9
_SKIP_DELAY = 16


@dataclass(frozen=True)
class _Unit:
    info: str
    version: str
    points: range
    highest_hz: float
    is_dislords: bool = False
    prints_a_scan: bool = True


_H4 = _Unit("Board: NanoVNA-H 4", "1.2.52", range(2, 402), 1.5e9, is_dislords=True)
_BY_QUIRK = {
    "old-firmware": _Unit("Board: NanoVNA", "0.8.0", range(2, 102), 1.5e9),
    "nanovna-f-v2": _Unit("Model: NanoVNA-F_V2", "0.5.0", range(11, 302), 3e9, prints_a_scan=False),
    "sv4401a": _Unit("Model: SV4401A", "0.6.2", range(101, 1002), 4.4e9),
}


class SimulatedNanoVna:
    """An -H4, unless a quirk names another. 'left-misconfigured' has an electrical delay set on an -H4's panel."""

    def __init__(self, bench: Bench) -> None:
        self._unit = next((unit for quirk, unit in _BY_QUIRK.items() if quirk in bench.quirks), _H4)
        sweeper = self.sweeper = Sweeper(bench, 50e3, self._unit.highest_hz)
        sweeper.if_bandwidth_hz, sweeper.power_dbm, sweeper.measurements_per_point = 200, -10, 2
        self._delay_s = _PANEL_DELAY_S * ("left-misconfigured" in bench.quirks)
        self._columns: list[list[str]] = [[], [], []]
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
        if word in ("version", "info", "edelay", "frequencies") and not arguments:
            replies = {"version": [self._unit.version], "info": [self._unit.info, "Simulated"]}
            return (replies | {"edelay": [f"{1e12 * self._delay_s:f}"], "frequencies": self._columns[0]})[word]
        if word in ("pause", "resume"):
            self.free_running = word == "resume"
            return []
        if word not in ("scan", "data", "recall", "power", *["bandwidth"] * self._unit.is_dislords):
            return [f"{word}?"]
        numbers = [int(argument) for argument in arguments if argument.isdigit()]
        if word == "bandwidth":
            self.sweeper.if_bandwidth_hz = _WIDEST_HZ / (numbers[0] + 1) if numbers else self.sweeper.if_bandwidth_hz
            width_hz = self.sweeper.if_bandwidth_hz
            return [f"bandwidth {_WIDEST_HZ / width_hz - 1:.0f} ({int(width_hz)}Hz)"]
        if len(numbers) != len(arguments) or len(numbers) not in ((3, 4) if word == "scan" else (1,)):
            return [f"usage: {word}"]
        if word == "data":
            return self._columns[1 + numbers[0] % 2]
        return self._scan(*numbers) if word == "scan" else []

    def _scan(self, start_hz: int, stop_hz: int, points: int, mask: int = 0) -> list[str]:
        if not 0 < start_hz <= stop_hz:
            return ["frequency range is invalid"]
        if points not in self._unit.points:
            return [f"sweep points exceeds range {self._unit.points[-1]}"]
        sweeper, self.free_running = self.sweeper, False
        sweeper.start_hz, sweeper.stop_hz, sweeper.points = start_hz, stop_hz, points
        sweeper.trigger()
        sweeper.wait()
        delay_s = 0.0 if mask & _SKIP_DELAY and self._unit.is_dislords else self._delay_s
        traces = (sweeper.trace(name) * np.exp(2j * np.pi * sweeper.frequency_hz * delay_s) for name in ("S11", "S21"))
        self._columns = [[f"{hz:.0f}" for hz in sweeper.frequency_hz]]
        self._columns += [[f"{value.real:.9f} {value.imag:.9f}" for value in trace] for trace in traces]
        shown = [column for bit, column in enumerate(self._columns) if mask >> bit & 1 and self._unit.prints_a_scan]
        return [" ".join(row) for row in zip(*shown, strict=True)]
