"""A Newport ESP301 with a stage on each axis that is used."""

import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._drive import Drive
from isarlab.sim_hardware.instruments._server import lines

_ERRORS = {
    0: "NO ERROR DETECTED",
    6: "COMMAND DOES NOT EXIST",
    9: "AXIS NUMBER OUT OF RANGE",
    38: "COMMAND PARAMETER MISSING",
    103: "FOLLOWING ERROR THRESHOLD EXCEEDED",
    113: "MOTOR NOT ENABLED",
}


@dataclass
class _Stage:
    drive: Drive
    powered: bool = False
    speed: float = 10.0
    zero: float = 0.0


class SimulatedEsp301:
    def __init__(self, bench: Bench, drives: Mapping[str | None, Drive] | None = None) -> None:
        self._bench = bench
        self._errors: list[int] = []
        self._stages = {number or "1": _Stage(drive) for number, drive in (drives or {None: bench}).items()}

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
            text = _ERRORS[code if code < 100 else 100 + code % 100]
            return f"{code}, {int(2500 * self._bench.clock.now())}, {text}" if command == "TB?" else str(code)
        match = re.fullmatch(r"(\d?)(SN\?|MD\?|TP\??|MO|MF|ST|OR|DH|VA|PA)([-+]?\d*\.?\d+)?", command)
        if match is None or match[1] not in self._stages or (match[2] in ("VA", "PA") and not match[3]):
            self._errors.append(6 if match is None else 38 if match[1] in self._stages else 9)
            return None
        return self._run_on_axis(match[1], match[2], float(match[3] or 0))

    def _run_on_axis(self, number: str, word: str, value: float) -> str | None:
        stage = self._stages[number]
        drive = stage.drive
        if word.startswith("TP"):
            return f"{drive.polled_position() - stage.zero:.5f}"
        if word in ("SN?", "MD?"):
            drive.polled_position()
            return {"deg": "7", "mm": "2"}[drive.unit] if word == "SN?" else f"{not drive.moving:d}"
        if word in ("MO", "MF"):
            stage.powered = word == "MO"
        elif word == "ST":
            drive.motor.brake(drive.clock.now())
        elif word == "DH":
            stage.zero = drive.motor.rest_position - value
        elif word == "VA":
            stage.speed = max(value, 1e-6)
        elif not stage.powered:
            self._errors.append(100 * int(number) + 13)
        elif word == "OR":
            stage.zero = 0.0
            drive.motor.move(drive.clock.now(), 0.0, 40 * abs(drive.gearing))
        elif (fault := drive.start_move(value + stage.zero, stage.speed)) == "stall":
            self._errors.append(100 * int(number) + 3)
        elif fault:
            for each in self._stages.values():
                each.drive.motor.brake(drive.clock.now(), at_once=True)
                each.powered, each.zero = False, each.drive.motor.rest_position
        return None
