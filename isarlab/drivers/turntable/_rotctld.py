"""Any rotator that Hamlib's rotctld serves, on its azimuth axis. The speed is the rotator's own."""

from dataclasses import replace

from isarlab.core import InstrumentError
from isarlab.drivers._connection import Connection, LinkError
from isarlab.drivers._link import SerialLink
from isarlab.drivers.turntable._azimuth import AzimuthTable

_CODES = {
    "-1": "bad parameter",
    "-4": "not implemented",
    "-5": "the rotator timed out",
    "-6": "I/O error",
    "-8": "protocol error",
    "-9": "rejected",
    "-11": "unavailable",
}
# These count whole degrees, and add 360 to a negative azimuth, whatever limits they state.
_GS_232_MODELS = range(601, 700)
# A rotator that cannot read its target back exactly has arrived once it has stood this long, this near.
_DEAD_BAND_S, _DEAD_BAND = 0.4, 1.0


class Rotctld(AzimuthTable):
    end = "\n"
    stop_command = "S"

    def __init__(self, connection: Connection) -> None:
        address = connection.address if "://" in connection.address else f"socket://{connection.address}"
        self._serial = SerialLink(replace(connection, address=address), 9600)
        super().__init__(connection, self._serial)

    def _reading(self) -> float:
        azimuth = self._link.number(self._checked(self._ask("p"), "p"), "p")
        self._elevation = self._link.number(self._link.read_line("p"), "p")
        return azimuth

    def _identify(self) -> str:
        """Protocol, model and limits come first. Before Hamlib 4.5.1 they have no names, and there is no end mark."""
        if (first := self._ask("\\dump_state")).startswith("RPRT"):
            raise LinkError(f"{self._link.address} answered \\dump_state with {first!r:.40}, as no rotctld does")
        lines = [self._link.read_line("\\dump_state") for _ in range(3)]
        model, low, high = (self._link.number(line.rpartition("=")[2], "\\dump_state") for line in lines)
        if "=" in lines[1]:
            any(self._link.read_line("\\dump_state") == "done" for _ in range(100))
        else:
            self._serial.fall_silent(0.2)
        if model in _GS_232_MODELS:
            low, self.resolution = max(low, 0), 1.0
        self._limits = low, high
        self._reading()
        return f"Hamlib rotator model {model:g}, azimuth {low:g} to {high:g}"

    def _seek(self, count: float, distance: float) -> None:
        command = f"P {count:.3f} {self._elevation:.3f}"
        self._checked(self._ask(command), command)

    def _arrived(self, position: float, still_s: float | None) -> bool:
        """There is no word of arrival."""
        if still_s is None or self._target is None:
            return False
        return abs(position - self._target) < (_DEAD_BAND if still_s > _DEAD_BAND_S else 0.011)

    def _checked(self, reply: str, command: str) -> str:
        if reply.startswith("RPRT") and (code := reply.split()[-1]) != "0":
            raise InstrumentError(f"rotctld refused '{command}': {_CODES.get(code, reply)}")
        return reply
