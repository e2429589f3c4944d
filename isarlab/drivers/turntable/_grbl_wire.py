"""GRBL's line protocol: commands and their 'ok', status reports, and whatever it says unasked."""

import time
from dataclasses import dataclass

from isarlab.core import InstrumentError
from isarlab.drivers._connection import LinkError, PositionLostError, UnsafeError
from isarlab.drivers._link import Link

POLL_S = 0.2
LOCKED = "it is locked by an alarm; home it with $H or unlock it with $X"
_POSITIONS = ("MPos", "WPos", "WCO")
_ERRORS = {
    "5": "homing is not enabled; set $22=1",
    "8": "it is not idle",
    "9": LOCKED,
    "15": "the move is out of range",
    "20": "it does not support that command",
    "22": "it has no feed rate",
}
_ALARMS = {
    "1": "a hard limit was hit; home the table again",
    "2": "the move is past a soft limit; set limits_deg inside them",
    "3": "it was reset while moving; home the table again",
    "8": "the home switch stayed closed; raise $27",
    "9": "homing found no switch; stock GRBL homes Z first, so build it to home only the table's axis",
}


class RefusedError(InstrumentError):
    pass


@dataclass(frozen=True)
class Status:
    """`position` is in work coordinates, and in the unit of the reports."""

    state: str
    position: float


class GrblWire:
    """One axis of it.

    Attributes:
        awake: whether a banner or an alarm is news, and so an error. Until then a banner only sets `saw_banner`.
        lost: whether it has restarted since.
        work_offset: from work to machine coordinates, in the unit of the reports. None until it is known.
    """

    def __init__(self, link: Link, column: int) -> None:
        self.link, self._column = link, column
        self.awake = self.saw_banner = self.lost = False
        self.work_offset: float | None = None

    def command(self, line: str, extra_s: float = 0.0) -> list[str]:
        """What it says before 'ok'. That is awaited for as long as the table moves, and the time-out beyond."""
        self.link.write(line.encode("ascii") + b"\n")  # CR LF would earn two replies.
        patience_s, said = self.link.timeout_s + extra_s + 2 * POLL_S, list[str]()
        last: Status | None = None
        deadline = time.monotonic() + patience_s
        while time.monotonic() < deadline:
            reply = self.read(POLL_S)
            if reply == "ok":
                return said
            if reply is None:
                self.link.write(b"?")
            elif isinstance(reply, Status):
                if last is None or reply.position != last.position:
                    deadline = time.monotonic() + patience_s
                last = reply
            elif reply.startswith("error:"):
                raise self._refusal(line, reply)
            else:
                said.append(reply)
        if last is None:
            raise LinkError(f"the GRBL controller at {self.link.address} did not answer '{line}'; check the cable")
        raise InstrumentError(
            f"the table stands at {last.position:g} in state {last.state} and does not finish its move"
        )

    def status(self) -> Status:
        if status := self.try_status(self.link.timeout_s):
            return status
        raise LinkError(f"the GRBL controller at {self.link.address} gave no status; check the cable")

    def try_status(self, timeout_s: float) -> Status | None:
        self.link.write(b"?")
        deadline = time.monotonic() + timeout_s
        while (left_s := deadline - time.monotonic()) > 0:
            if isinstance(reply := self.read(left_s), Status):
                return reply
        return None

    def read(self, timeout_s: float) -> Status | str | None:
        raw = self.link.poll_line(timeout_s)
        if raw is None:
            return None
        line = raw.decode("ascii", "replace").strip()
        if line.startswith("<"):
            return self._parse_status(line)
        if line.startswith("ALARM:") and self.awake:
            reason = _ALARMS.get(line.removeprefix("ALARM:"), "see GRBL's list of alarms")
            raise (PositionLostError if line == "ALARM:3" else UnsafeError)(
                f"the GRBL controller raised {line}: {reason}"
            )
        # FluidNC's banner can be any text, so whatever is not of the protocol counts as one.
        if line and not line.startswith(("ok", "error:", "[", "ALARM:", "$", ">")):
            if self.awake:
                self.lost = True
                raise PositionLostError("the GRBL controller restarted and lost its position")
            self.saw_banner = True
        return line

    def of_axis(self, values: str) -> float:
        return float(values.split(",")[self._column])

    def _refusal(self, line: str, reply: str) -> InstrumentError:
        self.link.write(b"\n")  # grblHAL repeats an error until it gets a blank line.
        self.read(self.link.timeout_s)
        if reply == "error:9" and self.awake:
            return PositionLostError(f"the GRBL controller cannot move: {LOCKED}")
        reason = _ERRORS.get(reply.removeprefix("error:"), "see GRBL's list of errors")
        kind = UnsafeError if reply == "error:5" else RefusedError
        return kind(f"the GRBL controller refused '{line}' with {reply}: {reason}")

    def _parse_status(self, line: str) -> Status:
        state, *rest = line.strip("<>").split("|")
        parts = (field.partition(":") for field in rest)
        try:
            fields = {name: self.of_axis(values) for name, _, values in parts if name in _POSITIONS}
            self.work_offset = fields.get("WCO", self.work_offset)
            return Status(state, fields["WPos"] if "WPos" in fields else fields["MPos"] - (self.work_offset or 0.0))
        except (LookupError, ValueError):
            raise LinkError(
                f"cannot read the status {line!r:.80}; the controller must run GRBL 1.1 or later and have that axis"
            ) from None
