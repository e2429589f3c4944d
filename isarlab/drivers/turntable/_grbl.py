"""A table on the X axis of a GRBL 1.1 controller. Checked against isarlab's simulator; never run on hardware."""

import time
from contextlib import suppress
from dataclasses import dataclass

from isarlab.core._errors import InstrumentError
from isarlab.drivers._link import LinkError, SerialLink

_POLL_S = 0.25
_REPLY_TIMEOUT_S = 3.0
# Opening the port restarts an Arduino, which then says nothing for two seconds.
_START_TIMEOUT_S = 3.5
_ARRIVAL_TOLERANCE = 0.05
_REPORTS_BETWEEN_OFFSETS = 10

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
    """Works in work coordinates, so angle zero is wherever the user has zeroed X."""

    def __init__(self, address: str, baud: int = 115200) -> None:
        self._link = SerialLink(address, baud)
        self._work_offset: float | None = None
        self._awake = False
        self._moving = False
        self.identity = "GRBL"
        try:
            self._wake()
            self._command("G21 G90 G94")
        except BaseException:
            self._link.close()
            raise

    def move_to(self, position: float, speed_per_s: float, settle_s: float) -> float:
        self._moving = True
        self._command(f"G1 X{position:.4f} F{60 * speed_per_s:.3f}")
        # 'ok' only means accepted. A dwell on a line of its own is answered when the move and the dwell have ended.
        self._command(f"G4 P{max(settle_s, 0.01):.3f}", patience_s=settle_s + _REPLY_TIMEOUT_S)
        self._moving = False
        status = self._status()
        for _ in range(_REPORTS_BETWEEN_OFFSETS):
            # The work offset comes only in some reports.
            if self._work_offset is not None or abs(status.position - position) <= _ARRIVAL_TOLERANCE:
                break
            time.sleep(_POLL_S)
            status = self._status()
        return status.position

    def close(self) -> None:
        if self._moving:
            with suppress(InstrumentError):
                self._stop()
        self._link.close()

    def _stop(self) -> None:
        """Holds, then clears the move with a reset, which keeps the position once the table is at rest."""
        self._link.write(b"!")
        deadline = time.monotonic() + 10 * _REPLY_TIMEOUT_S
        while self._status().state not in ("Hold:0", "Idle", "Alarm") and time.monotonic() < deadline:
            time.sleep(_POLL_S)
        self._link.write(b"\x18")

    def _wake(self) -> None:
        deadline = time.monotonic() + _START_TIMEOUT_S
        status = None
        while status is None:
            if time.monotonic() > deadline:
                raise LinkError(f"no GRBL controller answers at {self._link.address}; check the port and the baud rate")
            self._link.write(b"?")
            status = self._await_status(_POLL_S)
        if status.state == "Alarm":
            raise InstrumentError(f"the GRBL controller at {self._link.address} cannot move: {_ERRORS['9']}")
        if status.state != "Idle":
            raise InstrumentError(f"the GRBL controller is in state {status.state}; let it finish or reset it")
        self._awake = True
        with suppress(_RefusedError):
            self._command("$I")

    def _command(self, line: str, patience_s: float = _REPLY_TIMEOUT_S) -> None:
        """Waits for 'ok' for as long as the table moves, and `patience_s` beyond."""
        self._link.write(line.encode("ascii") + b"\n")  # CR LF would earn two replies.
        last: _Status | None = None
        deadline = time.monotonic() + patience_s
        while time.monotonic() < deadline:
            reply = self._read(_POLL_S)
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
                raise _RefusedError(f"the GRBL controller refused '{line}' with {reply}: {reason}")
        if last is None:
            raise LinkError(f"the GRBL controller at {self._link.address} did not answer '{line}'; check the cable")
        raise InstrumentError(
            f"the table stands at X{last.position:g} in state {last.state} and does not finish its move"
        )

    def _status(self) -> _Status:
        self._link.write(b"?")
        status = self._await_status(_REPLY_TIMEOUT_S)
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
        raw = self._link.read_until(b"\n", timeout_s)
        if raw is None:
            return None
        line = raw.decode("ascii", "replace").strip()
        if line.startswith("<"):
            return self._parse_status(line)
        if line.startswith("ALARM:") and self._awake:
            reason = _ALARMS.get(line.removeprefix("ALARM:"), "see GRBL's list of alarms")
            raise InstrumentError(f"the GRBL controller raised {line}: {reason}; home the table again")
        if line.lower().startswith("grbl"):
            if self._awake:
                raise InstrumentError("the GRBL controller restarted and lost its position; zero the table again")
            self.identity = line.partition(" [")[0]
        if line.startswith("[VER:"):
            self.identity += f" {line}"
        return line

    def _parse_status(self, line: str) -> _Status:
        state, *rest = line.strip("<>").split("|")
        fields = {name: value.split(",")[0] for name, _, value in (field.partition(":") for field in rest)}
        try:
            if "WCO" in fields:
                self._work_offset = float(fields["WCO"])
            if "WPos" in fields:
                return _Status(state, float(fields["WPos"]))
            return _Status(state, float(fields["MPos"]) - (self._work_offset or 0.0))
        except (KeyError, ValueError):
            raise LinkError(f"cannot read the status {line!r:.80}; the controller must run GRBL 1.1 or later") from None


class _RefusedError(InstrumentError):
    pass
