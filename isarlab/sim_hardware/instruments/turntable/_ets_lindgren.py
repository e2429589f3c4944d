"""An ETS-Lindgren table that turns without end, on a Model 2090 or on an EMCenter."""

import re
import socket

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments._server import lines

_SPEED_DEG_S = 12.0
_COMMAND_ERROR = 32


class SimulatedEts2090:
    identity = "EMCO,2090,SIMULATED,REV 0.00"
    end = b"\n"

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._tenths = False
        self.latched = 0

    def converse(self, connection: socket.socket) -> None:
        for line in lines(connection, self.end):
            if line.strip() and (reply := self.answer(line.strip().upper())) is not None:
                connection.sendall(f"{reply}\n".encode())

    def answer(self, command: str) -> str | None:
        bench, turn = self._bench, 360 * abs(self._bench.units_per_deg)
        if command == "*IDN?":
            return self.identity
        if command == "*OPC?":
            return f"{not bench.moving:d}"
        if command == "CP?":
            return f"{round(bench.polled_position(), self._tenths) % turn:.{self._tenths:d}f}"
        if command in ("ERR?", "*ESR?"):
            latched, self.latched = self.latched, 0
            return str(latched)
        if command in ("N1", "N2"):
            self._tenths = command == "N2"
        elif command == "ST":
            bench.motor.brake(bench.clock.now())
        elif match := re.fullmatch(r"SK (\d+\.?\d*)", command):
            bench.motor.brake(bench.clock.now())
            target = int(float(match[1]) * 10) / 10 if self._tenths else int(float(match[1]))
            bench.start_move(target - turn * round((target - bench.motor.rest_position) / turn), _SPEED_DEG_S)
        else:
            self.latched = _COMMAND_ERROR
        return None


class SimulatedEmCenter(SimulatedEts2090):
    identity = "ETS-Lindgren, EMControl 7006-001, 0.0.0"
    end = b"\r"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.latched = int("left-misconfigured" in bench.quirks)

    def answer(self, command: str) -> str | None:
        match = re.fullmatch("[1-7][AB]:(.*)", command)
        if match is None or (self.latched and match[1].startswith("SK")):
            return "ERROR"
        return super().answer(match[1]) or ("ERROR" if self.latched == _COMMAND_ERROR else "OK")
