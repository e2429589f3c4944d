"""ETS-Lindgren turntables on a Model 2090 or an EMCenter. The speed is the preset chosen on the controller."""

import re
from contextlib import suppress

from isarlab.core import InstrumentError
from isarlab.drivers._connection import Connection, LinkError, UnsafeError
from isarlab.drivers._link import open_link
from isarlab.drivers.turntable._azimuth import AzimuthTable

# Of a turn. A plain seek takes the shorter way, so past this the direction is forced.
_LONGEST_PLAIN_SEEK = 0.45
_COMMAND_OR_EXECUTION_ERROR = 0b110000


class Ets2090(AzimuthTable):
    end = "\n"
    stop_command = "ST"
    resolution = 0.1

    def __init__(self, connection: Connection) -> None:
        self._is_linear = connection.unit != "deg"
        super().__init__(connection, open_link(connection, 115200))

    def keep_within(self, low: float, high: float, in_one_move: bool = False) -> None:
        if self._endless and in_one_move and high - low >= self._turn:
            raise UnsafeError("one seek of this table cannot make a whole turn; shorten the sector, or step it")
        super().keep_within(low, high)

    def _reading(self) -> float:
        return self._link.number(self._ask("CP?").split()[0], "CP?")

    def _identify(self) -> str:
        identity = self._ask("*IDN?")
        self._errors()
        self._set("N2")  # N1 would drop the tenths.
        # A table of unknown type is sent signed angles, and is stopped if it turns the wrong way.
        self._endless = not self._is_linear and bool(re.search(r"\bCONT\b", self._ask_if_known("TYP?")))
        with suppress(ValueError, IndexError):
            if not (self._endless or self._is_linear):
                low, high = (float(self._ask_if_known(query).split()[0]) for query in ("CL?", "WL?"))
                self._limits = low, high
        self._has_status = self._errors().isdigit()
        return identity

    def _seek(self, count: float, distance: float) -> None:
        if not self._endless:
            self._set(f"SK {count:.1f}")
        elif abs(distance) >= self._turn:
            raise UnsafeError("one seek of this table cannot make a whole turn; turn it back to the sector first")
        else:
            way = "" if abs(distance) < _LONGEST_PLAIN_SEEK * self._turn else "P" if distance > 0 else "N"
            self._set(f"SK{way} {round(count, 1) % self._turn:.1f}")
        if self._has_status and int(self._link.number(self._errors(), "*ESR?")) & _COMMAND_OR_EXECUTION_ERROR:
            raise InstrumentError(f"the controller refused to seek {count:.1f}; is it in local mode, or at a limit?")

    def _arrived(self, position: float, still_s: float | None) -> bool:
        """*OPC? does not block here. DIR? would not do: it passes through 0 on a reversal."""
        if (done := self._ask("*OPC?")) in ("0", "1"):
            return done == "1" and still_s is not None
        return still_s is not None and abs(position - (self._target or 0.0)) <= self.resolution

    def _set(self, command: str) -> None:
        self._send(command)

    def _errors(self) -> str:
        """Reading them clears them."""
        return self._ask_if_known("*ESR?")

    def _ask_if_known(self, query: str) -> str:
        self._send(query)
        return (self._link.poll_line(self._link.timeout_s / 3) or b"").decode("ascii", "replace").strip()


class EmCenter(Ets2090):
    """Commands carry the slot and the device, and settings are answered."""

    end = "\r"

    def __init__(self, connection: Connection) -> None:
        self._prefix = connection.axis or "1A"
        if not re.fullmatch("[1-7][AB]", self._prefix):
            raise UnsafeError(f"an EMCenter's axis is a slot and a device, as in 5A, not '{self._prefix}'")
        super().__init__(connection)

    def _identify(self) -> str:
        """The manuals put no colon after the prefix, but some firmware may want one."""
        for prefix in (self._prefix, f"{self._prefix}:"):
            self._prefix = prefix
            if self._errors().isdigit():
                identity = super()._identify()
                self._has_status = False
                return identity
        raise LinkError(f"no EMCenter card answers as {self._prefix[:2]} at {self._link.address}; check axis")

    def _send(self, command: str) -> None:
        super()._send(self._prefix + command)

    def _set(self, command: str) -> None:
        if (reply := self._ask(command)) != "OK":
            raise InstrumentError(f"the EMCenter answered '{command}' with {reply!r:.60}")

    def _errors(self) -> str:
        """A latched error blocks motion until it is read."""
        return self._ask_if_known("ERR?")
