"""GRBL's line protocol: commands and their 'ok', status reports, and whatever it says unasked."""

import time
from dataclasses import dataclass

import numpy as np

from isarlab.core import InstrumentError, Real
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
    """`positions`, one for each axis, are in work coordinates, and in the unit of the reports."""

    state: str
    positions: tuple[float, ...]


def numbers_in(values: str) -> Real:
    return np.array([float(value) for value in values.split(",")])


class GrblWire:
    """Attributes:
    awake: whether a banner or an alarm is news, and so an error. Until then a banner only sets `saw_banner`.
    lost: whether it has restarted since.
    work_offset: from work to machine coordinates, in the unit of the reports. None until it is known.
    """

    def __init__(self, link: Link) -> None:
        self.link = link
        self.awake = self.saw_banner = self.lost = False
        self.work_offset: Real | None = None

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
                if last is None or reply.positions != last.positions:
                    deadline = time.monotonic() + patience_s
                last = reply
            elif reply.startswith("error:"):
                raise self._refusal(line, reply)
            else:
                said.append(reply)
        if last is None:
            raise LinkError(f"the GRBL controller at {self.link.address} did not answer '{line}'; check the cable")
        where = ", ".join(f"{position:g}" for position in last.positions)
        raise InstrumentError(f"the table stands at {where} in state {last.state} and does not finish its move")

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
            fields = {name: numbers_in(values) for name, _, values in parts if name in _POSITIONS}
            self.work_offset = fields.get("WCO", self.work_offset)
            offset = 0.0 if self.work_offset is None else self.work_offset
            return Status(state, tuple((fields["WPos"] if "WPos" in fields else fields["MPos"] - offset).tolist()))
        except (LookupError, ValueError):
            raise LinkError(f"cannot read the status {line!r:.80}; the controller must run GRBL 1.1 or later") from None
