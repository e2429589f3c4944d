"""A table on one axis of a GRBL 1.1, grblHAL or FluidNC controller."""

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

from isarlab.core import InstrumentError
from isarlab.drivers._connection import Connection, LinkError, PositionLostError, UnsafeError
from isarlab.drivers._link import SerialLink

# Opening the port restarts an Arduino, which then says nothing for two seconds.
_SHORTEST_START_S = 3.0
_LONGEST_MOVE_S = 300
_ARRIVAL_TOLERANCE = 0.002
_REPORTS_BETWEEN_OFFSETS = 10
_AXES = "XYZABC"
_POSITIONS = ("MPos", "WPos", "WCO")

_ERRORS = {
    "8": "it is not idle",
    "9": "it is locked by an alarm; home it with $H or unlock it with $X",
    "15": "the move is out of range",
    "20": "it does not support that command",
    "22": "it has no feed rate",
}
_ALARMS = {"1": "a hard limit was hit", "2": "the move is past a soft limit", "3": "it was reset while moving"}


@dataclass(frozen=True)
class _Status:
    state: str
    position: float


class Grbl:
    """Works in work coordinates, so angle zero is wherever the user has zeroed the axis."""

    counts_clockwise: ClassVar[bool] = False
    forgets_position: ClassVar[bool] = True
    poll_s: ClassVar[float] = 0.2

    def __init__(self, connection: Connection) -> None:
        self._axis = (connection.axis or "X").upper()
        if self._axis not in list(_AXES):
            raise UnsafeError(f"a GRBL axis is one of {', '.join(_AXES)}, not '{self._axis}'")
        self._link = SerialLink(connection, 115200)
        self._work_offset: float | None = None
        self._awake = self._moving = False
        self._target = 0.0
        self.identity = "GRBL"
        try:
            self._wake()
        except BaseException:
            self._link.close()
            raise

    def position(self) -> float:
        while self._read(0) is not None:  # Reports that it sent unasked are old by now.
            pass
        status = self._status()
        if status.state == "Alarm":
            raise PositionLostError(f"the GRBL controller at {self._link.address} cannot move: {_ERRORS['9']}")
        return status.position

    def start(self, position: float, speed_per_s: float) -> None:
        self._target, self._moving = position, True
        self._command(f"G21 G90 G94 G1 {self._axis}{position:.4f} F{60 * speed_per_s:.3f}")

    def wait(self, settle_s: float) -> float:
        # 'ok' only means accepted. A dwell on a line of its own is answered when the move and the dwell have ended.
        self._command(f"G4 P{max(settle_s, 0.01):.3f}", extra_s=settle_s)
        self._moving = False
        position = self.position()
        for _ in range(_REPORTS_BETWEEN_OFFSETS):
            # The work offset comes only in some reports.
            if self._work_offset is not None or abs(position - self._target) <= _ARRIVAL_TOLERANCE:
                return position
            time.sleep(self.poll_s)
            position = self.position()
        self._work_offset = 0.0
        return position

    def home(self) -> None:
        self._moving = True
        self._command("$H", extra_s=_LONGEST_MOVE_S)  # Grbl gives no reports while it homes.
        self._moving = False

    def close(self) -> None:
        if self._moving:
            with suppress(InstrumentError):
                self._stop()
        self._link.close()

    def _stop(self) -> None:
        """Holds, then clears the move with a reset, which keeps the position once the table is at rest."""
        self._awake = False
        self._link.write(b"!")
        deadline = time.monotonic() + 10 * self._link.timeout_s
        while self._status().state not in ("Hold:0", "Idle", "Alarm") and time.monotonic() < deadline:
            time.sleep(self.poll_s)
        self._link.write(b"\x18")
        self._first_status()

    def _wake(self) -> None:
        status, deadline = self._first_status(), time.monotonic() + _LONGEST_MOVE_S
        while status.state in ("Run", "Jog", "Home", "Hold:1") and time.monotonic() < deadline:
            time.sleep(self.poll_s)  # A run that was killed has left a move to finish.
            status = self._status()
        if status.state not in ("Idle", "Alarm", "Hold:0"):
            raise UnsafeError(f"the GRBL controller is in state {status.state}; look at the table, then reset it")
        if status.state == "Hold:0":
            self._stop()
        while self._read(0.05) is not None and time.monotonic() < deadline:
            deadline = min(deadline, time.monotonic() + 0.3)  # Replies that were owed to the killed run.
        with suppress(_RefusedError):
            self._command("$I")
        self._awake = True

    def _first_status(self) -> _Status:
        deadline = time.monotonic() + max(self._link.timeout_s, _SHORTEST_START_S)
        while time.monotonic() < deadline:
            self._link.write(b"?")
            if status := self._await_status(self.poll_s):
                return status
        raise LinkError(f"no GRBL controller answers at {self._link.address}; check the port, baud and dtr")

    def _command(self, line: str, extra_s: float = 0.0) -> None:
        """Waits for 'ok' for as long as the table moves, and the time-out and `extra_s` beyond."""
        self._link.write(line.encode("ascii") + b"\n")  # CR LF would earn two replies.
        patience_s = self._link.timeout_s + extra_s + 2 * self.poll_s
        last: _Status | None = None
        deadline = time.monotonic() + patience_s
        while time.monotonic() < deadline:
            reply = self._read(self.poll_s)
            if reply == "ok":
                return
            if reply is None:
                self._link.write(b"?")
            elif isinstance(reply, _Status):
                if last is None or reply.position != last.position:
                    deadline = time.monotonic() + patience_s
                last = reply
            elif reply.startswith("error:"):
                reason = _ERRORS.get(reply.removeprefix("error:"), "see GRBL's list of errors")
                self._link.write(b"\n")  # grblHAL repeats an error until it gets a blank line.
                self._read(self._link.timeout_s)
                if reply == "error:9" and self._awake:
                    raise PositionLostError(f"the GRBL controller cannot move: {reason}")
                raise _RefusedError(f"the GRBL controller refused '{line}' with {reply}: {reason}")
        if last is None:
            raise LinkError(f"the GRBL controller at {self._link.address} did not answer '{line}'; check the cable")
        raise InstrumentError(
            f"the table stands at {last.position:g} in state {last.state} and does not finish its move"
        )

    def _status(self) -> _Status:
        self._link.write(b"?")
        status = self._await_status(self._link.timeout_s)
        if status is None:
            raise LinkError(f"the GRBL controller at {self._link.address} gave no status; check the cable")
        return status

    def _await_status(self, timeout_s: float) -> _Status | None:
        deadline = time.monotonic() + timeout_s
        while (left_s := deadline - time.monotonic()) > 0:
            if isinstance(reply := self._read(left_s), _Status):
                return reply
        return None

    def _read(self, timeout_s: float) -> _Status | str | None:
        """The next line, after dealing with whatever the controller says unasked."""
        raw = self._link.poll_line(timeout_s)
        if raw is None:
            return None
        line = raw.decode("ascii", "replace").strip()
        if line.startswith("<"):
            return self._parse_status(line)
        if line.startswith("ALARM:") and self._awake:
            reason = _ALARMS.get(line.removeprefix("ALARM:"), "see GRBL's list of alarms")
            kind = PositionLostError if line == "ALARM:3" else UnsafeError
            raise kind(f"the GRBL controller raised {line}: {reason}; home the table again")
        # FluidNC's banner can be any text, so whatever is not of the protocol counts as one.
        if line and not line.startswith(("ok", "error:", "[", "ALARM:", "$", ">")) and self._awake:
            raise PositionLostError("the GRBL controller restarted and lost its position")
        if line.startswith("[VER:"):
            self.identity = f"GRBL {line[5:].strip(':]')}"
        return line

    def _parse_status(self, line: str) -> _Status:
        state, *rest = line.strip("<>").split("|")
        parts = (field.partition(":") for field in rest)
        try:
            fields = {name: value.split(",")[_AXES.index(self._axis)] for name, _, value in parts if name in _POSITIONS}
            if "WCO" in fields:
                self._work_offset = float(fields["WCO"])
            if "WPos" in fields:
                return _Status(state, float(fields["WPos"]))
            return _Status(state, float(fields["MPos"]) - (self._work_offset or 0.0))
        except (LookupError, ValueError):
            raise LinkError(
                f"cannot read the status {line!r:.80}; the controller must run GRBL 1.1 or later and have that axis"
            ) from None


class _RefusedError(InstrumentError):
    pass
