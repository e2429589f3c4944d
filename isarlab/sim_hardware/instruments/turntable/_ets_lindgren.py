"""An ETS-Lindgren table on a Model 2090 or on an EMCenter. It turns without end, unless it has 'end-stops'."""

import re
import socket

from isarlab.sim_hardware._drive import Drive
from isarlab.sim_hardware.instruments._server import lines

_SPEED_DEG_S = 12.0
_COMMAND_ERROR, _EXECUTION_ERROR = 32, 16
_END_STOPS = -5.0, 365.0


class SimulatedEts2090:
    identity = "EMCO,2090,SIMULATED,REV 0.00"
    end = b"\n"

    def __init__(self, drive: Drive) -> None:
        self._drive, self._endless = drive, drive.unit == "deg" and "end-stops" not in drive.quirks
        self._tenths = False
        self.latched = 0

    def converse(self, connection: socket.socket) -> None:
        for line in lines(connection, self.end):
            if line.strip() and (reply := self.answer(line.strip().upper())) is not None:
                connection.sendall(f"{reply}\n".encode())

    def answer(self, command: str) -> str | None:
        drive, turn = self._drive, 360 * abs(self._drive.gearing)
        fixed = {"*IDN?": self.identity, "TYP?": f"TT NRM {'' if self._endless else 'NON'}CONT"}
        fixed |= {"CL?": f"{_END_STOPS[0]:.1f}", "WL?": f"{_END_STOPS[1]:.1f}", "*OPC?": f"{not drive.moving:d}"}
        if command in fixed:
            return fixed[command]
        if command == "CP?":
            position = round(drive.polled_position(), self._tenths)
            return f"{position % turn if self._endless else position:.{self._tenths:d}f}"
        if command in ("ERR?", "*ESR?"):
            latched, self.latched = self.latched, 0
            return str(latched)
        if command in ("N1", "N2"):
            self._tenths = command == "N2"
        elif command == "ST":
            drive.motor.brake(drive.clock.now())
        elif match := re.fullmatch(r"SK([PN]?) (-?\d+\.?\d*)", command):
            self._seek(round(float(match[2]), 1) if self._tenths else int(float(match[2])), match[1], turn)
        else:
            self.latched = _COMMAND_ERROR
        return None

    def _seek(self, target: float, way: str, turn: float) -> None:
        drive = self._drive
        if self._drive.unit == "deg" and not self._endless and not _END_STOPS[0] <= target <= _END_STOPS[1]:
            self.latched = _EXECUTION_ERROR
            return
        drive.motor.brake(drive.clock.now())
        if self._endless:
            ahead = (target - drive.motor.rest_position) % turn
            target = drive.motor.rest_position + ahead - turn * (way == "N" or (not way and ahead > turn / 2))
        drive.start_move(target, _SPEED_DEG_S)


class SimulatedEmCenter(SimulatedEts2090):
    """With the quirk 'old-firmware' it wants a colon after the slot and the device."""

    identity = "ETS-Lindgren, EMControl 7006-001, 0.0.0"
    end = b"\r"

    def __init__(self, drive: Drive) -> None:
        super().__init__(drive)
        self.latched = int("left-misconfigured" in drive.quirks)

    def answer(self, command: str) -> str | None:
        match = re.fullmatch(f"[1-7][AB]{':' * ('old-firmware' in self._drive.quirks)}([^:]*)", command)
        if match is None or (self.latched and match[1].startswith("SK")):
            return "ERROR"
        return super().answer(match[1]) or ("ERROR" if self.latched > 1 else "OK")
