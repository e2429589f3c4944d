"""A Newport ESP301 with a rotation stage on axis 1."""

import re
import socket

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments._server import lines

_ERRORS = {
    0: "NO ERROR DETECTED",
    6: "COMMAND DOES NOT EXIST",
    9: "AXIS NUMBER OUT OF RANGE",
    38: "COMMAND PARAMETER MISSING",
    103: "FOLLOWING ERROR THRESHOLD EXCEEDED",
    113: "MOTOR NOT ENABLED",
}


class SimulatedEsp301:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._errors: list[int] = []
        self._powered, self._speed, self._zero = False, 10.0, 0.0

    def converse(self, connection: socket.socket) -> None:
        for line in lines(connection, b"\r"):
            for command in filter(None, line.replace(" ", "").upper().split(";")):
                if (reply := self._run(command)) is not None:
                    connection.sendall(f"{reply}\r\n".encode())

    def _run(self, command: str) -> str | None:
        if command == "VE?":
            return "ESP301 Version 3.0.0 simulated"
        if command in ("TB?", "TE?"):
            code = self._errors.pop(0) if self._errors else 0
            return f"{code}, {int(2500 * self._bench.clock.now())}, {_ERRORS[code]}" if command == "TB?" else str(code)
        match = re.fullmatch(r"(\d?)(SN\?|MD\?|TP\??|MO|MF|ST|OR|DH|VA|PA)([-+]?\d*\.?\d+)?", command)
        if match is None or match[1] != "1" or (match[2] in ("VA", "PA") and not match[3]):
            self._errors.append(6 if match is None else 9 if match[1] != "1" else 38)
            return None
        return self._run_on_axis(match[2], float(match[3] or 0))

    def _run_on_axis(self, word: str, value: float) -> str | None:
        bench = self._bench
        if word.startswith("TP"):
            return f"{bench.polled_position() - self._zero:.5f}"
        if word in ("SN?", "MD?"):
            bench.polled_position()
            return "7" if word == "SN?" else f"{not bench.moving:d}"
        if word in ("MO", "MF"):
            self._powered = word == "MO"
        elif word == "ST":
            bench.motor.brake(bench.clock.now())
        elif word == "DH":
            self._zero = bench.motor.rest_position - value
        elif word == "VA":
            self._speed = max(value, 1e-6)
        elif not self._powered:
            self._errors.append(113)
        elif word == "OR":
            self._zero = 0.0
            bench.motor.move(bench.clock.now(), 0.0, 40 * abs(bench.units_per_deg))
        elif (fault := bench.start_move(value + self._zero, self._speed)) == "stall":
            self._errors.append(103)
        elif fault:
            bench.motor.brake(bench.clock.now(), at_once=True)
            self._powered, self._zero = False, bench.motor.rest_position
        return None
