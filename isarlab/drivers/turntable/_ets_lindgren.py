"""ETS-Lindgren turntables on a Model 2090 or an EMCenter. The speed is the preset chosen on the controller."""

import re

from isarlab.core import InstrumentError
from isarlab.drivers._connection import Connection, UnsafeError
from isarlab.drivers._link import open_link
from isarlab.drivers.turntable._polled import PolledTable


class Ets2090(PolledTable):
    counts_clockwise = True
    end = "\n"
    stop_command = "ST"

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection, open_link(connection, 115200))

    def position(self) -> float:
        return self._near_target(self._link.number(self._ask("CP?").split()[0], "CP?"))

    def _identify(self) -> str:
        identity = self._ask("*IDN?")
        self._set("N2")  # N1 would drop the tenths.
        return identity

    def _start(self, position: float, speed_per_s: float) -> None:
        self._set(f"SK {position % self._turn if position <= 0 else position:.1f}")

    def _arrived(self, position: float, still: bool) -> bool:
        """*OPC? does not block here. DIR? would not do: it passes through 0 on a reversal."""
        return self._ask("*OPC?") == "1" and still

    def _set(self, command: str) -> None:
        self._send(command)


class EmCenter(Ets2090):
    """Commands carry the slot and the device, and settings are answered."""

    end = "\r"

    def __init__(self, connection: Connection) -> None:
        self._prefix = connection.axis or "1A"
        if not re.fullmatch("[1-7][AB]", self._prefix):
            raise UnsafeError(f"an EMCenter's axis is a slot and a device, as in 5A, not '{self._prefix}'")
        super().__init__(connection)

    def _identify(self) -> str:
        self._ask("ERR?")  # A latched error blocks motion until it is read.
        return super()._identify()

    def _send(self, command: str) -> None:
        super()._send(f"{self._prefix}:{command}")

    def _set(self, command: str) -> None:
        if (reply := self._ask(command)) != "OK":
            raise InstrumentError(f"the EMCenter answered '{command}' with {reply!r:.60}")
