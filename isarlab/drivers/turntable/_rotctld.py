"""Any rotator that Hamlib's rotctld serves, on its azimuth axis. The speed is the rotator's own."""

from dataclasses import replace

from isarlab.core import InstrumentError
from isarlab.drivers._connection import Connection, LinkError, UnsafeError
from isarlab.drivers._link import SerialLink
from isarlab.drivers.turntable._polled import PolledTable

_CODES = {
    "-1": "bad parameter",
    "-4": "not implemented",
    "-5": "the rotator timed out",
    "-6": "I/O error",
    "-8": "protocol error",
    "-9": "rejected",
    "-11": "unavailable",
}


class Rotctld(PolledTable):
    counts_clockwise = True
    end = "\n"
    stop_command = "S"

    def __init__(self, connection: Connection) -> None:
        address = connection.address if "://" in connection.address else f"socket://{connection.address}"
        super().__init__(connection, SerialLink(replace(connection, address=address), 9600))

    def position(self) -> float:
        azimuth = self._link.number(self._checked(self._ask("p"), "p"), "p")
        self._elevation = self._link.number(self._link.read_line("p"), "p")
        return self._near_target(azimuth)

    def _identify(self) -> str:
        self._send("\\dump_state")
        lines: list[str] = []
        while (line := self._link.read_line("\\dump_state")) != "done":
            if len(lines) > 100 or line.startswith("RPRT"):
                raise LinkError(f"{self._link.address} does not answer as the rotctld of Hamlib 4 does")
            lines.append(line)
        state = dict(line.split("=", 1) for line in lines if "=" in line)
        self._limits = [self._link.number(state.get(name, ""), name) for name in ("min_az", "max_az")]
        self.position()
        return f"Hamlib rotator model {lines[1]}, azimuth {self._limits[0]:g} to {self._limits[1]:g}"

    def _start(self, position: float, speed_per_s: float) -> None:
        turns = (position + self._turn * count for count in (0, 1, -1, 2, -2))
        azimuth = next((value for value in turns if self._limits[0] <= value <= self._limits[1]), None)
        if azimuth is None:
            raise UnsafeError(f"azimuth {position:g} is beyond the limits of the {self.identity}")
        command = f"P {azimuth:.3f} {self._elevation:.3f}"
        self._checked(self._ask(command), command)

    def _arrived(self, position: float, still: bool) -> bool:
        """There is no word of arrival."""
        return still and self._target is not None and abs(position - self._target) < 0.011

    def _checked(self, reply: str, command: str) -> str:
        if reply.startswith("RPRT") and (code := reply.split()[-1]) != "0":
            raise InstrumentError(f"rotctld refused '{command}': {_CODES.get(code, reply)}")
        return reply
