"""A rotation or linear stage on a Newport ESP300 or ESP301."""

import time
from typing import Self

from isarlab.core import InstrumentError
from isarlab.drivers._connection import Connection, LinkError, PositionLostError, UnsafeError
from isarlab.drivers._link import Link, open_link
from isarlab.drivers.turntable._polled import PolledTable

_UNITS = {"deg": (7, "degrees; is it a rotation stage?"), "mm": (2, "millimetres; is it a linear stage?")}
_MOTOR_OFF = 13
_LIMITS = (4, 5, 6, 7)
_LONGEST_HOMING_S = 300


class NewportEsp301(PolledTable):
    forgets_position = True
    end = "\r"

    def __init__(self, connection: Connection, link: Link | None = None) -> None:
        self._axis, self._unit = connection.axis or "1", connection.unit
        if self._axis not in ("1", "2", "3"):
            raise UnsafeError(f"an ESP301's axis is 1, 2 or 3, not '{self._axis}'")
        self.stop_command = f"{self._axis}ST"
        self._powered, self._others = False, list[Self]()
        super().__init__(connection, link or open_link(connection, 19200, rtscts=True))

    def on_axis(self, connection: Connection) -> Self:
        self._others.append(type(self)(connection, self._link))
        return self._others[-1]

    def close(self) -> None:
        for other in self._others:
            other._stop()
        super().close()

    def position(self) -> float:
        return self._link.number(self._ask(f"{self._axis}TP"), "TP")

    def require_homing(self) -> None:
        """Every stage has a home switch."""

    def home(self) -> None:
        self._moving, deadline = True, time.monotonic() + _LONGEST_HOMING_S
        self._command("OR")
        while not self._arrived(0, None):
            if time.monotonic() > deadline:
                raise UnsafeError("the ESP301 does not find its home switch")
            time.sleep(self.poll_s)
        self._moving = False

    def _identify(self) -> str:
        identity = self._ask("VE?")
        code, words = _UNITS[self._unit]
        if self._link.number(self._ask(f"{self._axis}SN?"), "SN?") != code:
            raise UnsafeError(f"axis {self._axis} of the ESP301 is not in {words}")
        for _ in range(10):  # Errors from before we came.
            if not self._error()[0]:
                break
        return identity

    def _start(self, position: float, speed_per_s: float) -> None:
        self._command(f"VA{speed_per_s:.5f}")
        self._command(f"PA{position:.5f}")

    def _arrived(self, position: float, still_s: float | None) -> bool:
        done = self._ask(f"{self._axis}MD?") == "1"
        if done:
            self._raise_error("a move")
        return done

    def _command(self, command: str) -> None:
        if not self._powered:
            self._send(f"{self._axis}MO")
            self._powered = True
        self._send(self._axis + command)
        self._raise_error(command)

    def _raise_error(self, after: str) -> None:
        code, text = self._error()
        if code > 100 and code % 100 == _MOTOR_OFF:
            raise PositionLostError("the ESP301's motor went off, so it may have restarted and lost its position")
        if code:
            kind = UnsafeError if code > 100 and code % 100 in _LIMITS else InstrumentError
            raise kind(f"the ESP301 reports {code}, {text}, after {after}")

    def _error(self) -> tuple[int, str]:
        fields = self._ask("TB?").split(",", 2)
        if len(fields) != 3:
            raise LinkError(f"{self._link.address} answered TB? with {fields[0]!r:.60}, out of step")
        return int(self._link.number(fields[0], "TB?")), fields[2].strip()
