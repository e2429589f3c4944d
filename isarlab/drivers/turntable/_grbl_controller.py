"""A GRBL 1.1, grblHAL or FluidNC controller as a whole: waking it, homing it, stopping it, and its offsets."""

import re
import time
from contextlib import suppress

import numpy as np

from isarlab.core import InstrumentError, Real
from isarlab.drivers._connection import Connection, LinkError, PositionLostError, UnsafeError
from isarlab.drivers._link import SerialLink
from isarlab.drivers.turntable._grbl_wire import LOCKED, POLL_S, GrblWire, RefusedError, Status, numbers_in

# Opening the port restarts an Arduino, which then says nothing for two seconds.
_SHORTEST_START_S = 3.0
_LONGEST_MOVE_S = 300
_REPORTS_BETWEEN_OFFSETS = 10
AXES = "XYZABC"
_MM_IN_AN_INCH = 25.4


class GrblController:
    """Attributes:
    restarted: whether opening the port has restarted it.
    fresh_positions: what each axis reads just after a restart.
    """

    def __init__(self, connection: Connection) -> None:
        self._link = SerialLink(connection, 115200)
        self._wire = GrblWire(self._link)
        self._moving, self._at_home, self._unit, self._why_locked = False, False, 1.0, LOCKED
        try:
            self._wake()
        except BaseException:
            self._link.close()
            raise

    def positions(self) -> Real:
        status = self._fresh_status()
        if status.state == "Alarm":
            raise PositionLostError(f"the GRBL controller at {self._link.address} cannot move: {self._why_locked}")
        return self._unit * np.array(status.positions)

    def start(self, letter: str, position: float, speed_per_s: float) -> None:
        self._moving, self._at_home = True, False
        self._wire.command(f"G21 G90 G94 G1 {letter}{position:.4f} F{60 * speed_per_s:.3f}")

    def wait(self, settle_s: float) -> None:
        # 'ok' only means accepted. A dwell on a line of its own is answered when the move and the dwell have ended.
        self._wire.command(f"G4 P{max(settle_s, 0.01):.3f}", extra_s=settle_s)
        self._moving = False

    def require_homing(self) -> None:
        if self._settings.get("$22") == "0":
            raise UnsafeError("homing is not enabled on the GRBL controller; set $22=1, or leave 'home' out")

    def home(self) -> None:
        """All its axes, and so only once for those that share it."""
        self.require_homing()
        if not self._at_home:
            self._moving = True
            self._wire.command("$H", extra_s=_LONGEST_MOVE_S)  # Grbl gives no reports while it homes.
            self._moving, self._at_home = False, True

    def close(self) -> None:
        if self._moving:
            with suppress(InstrumentError):
                self._stop()
        self._link.close()

    def _stop(self) -> None:
        """Holds, then clears the move with a reset, which keeps the count once the table is at rest."""
        wire, self._wire.awake = self._wire, False
        self._link.write(b"!")
        deadline = time.monotonic() + 10 * self._link.timeout_s
        while self._fresh_status().state not in ("Hold:0", "Idle", "Alarm") and time.monotonic() < deadline:
            time.sleep(POLL_S)
        offset = wire.work_offset
        self._link.write(b"\x18")
        after = self._first_status()
        # A reset also drops G92 and the choice of coordinates. After a restart they would mean nothing anyway.
        if after and after.state == "Idle" and offset is not None and self._passing_offset and not wire.lost:
            self._read_settings()
            self._read_offsets()
            dropped = offset - (0.0 if wire.work_offset is None else wire.work_offset)
            positions = self._unit * (np.array(self._fresh_status().positions) - dropped)
            words = [f"{AXES[column]}{positions[column]:.4f}" for column in np.flatnonzero(dropped)]
            if words:
                wire.command(f"G21 G92 {' '.join(words)}")
            self._read_offsets()

    def _fresh_status(self) -> Status:
        while self._wire.read(0) is not None:  # Reports that have not been read are old by now.
            pass
        return self._wire.status()

    def _wake(self) -> None:
        wire, deadline = self._wire, time.monotonic() + _LONGEST_MOVE_S
        status = self._first_status() or self._after_a_reset()
        while status.state in ("Run", "Jog", "Home", "Hold:1") and time.monotonic() < deadline:
            time.sleep(POLL_S)  # A run that was killed has left a move to finish.
            status = wire.status()
        if status.state not in ("Idle", "Alarm", "Hold:0"):
            raise UnsafeError(f"the GRBL controller is in state {status.state}; look at the table, then reset it")
        saw_banner = wire.saw_banner
        if status.state == "Hold:0":
            self._await_offset()
            self._passing_offset = bool(np.any(wire.work_offset))  # While it holds, it cannot be asked which kind.
            self._stop()
        while wire.read(0.05) is not None and time.monotonic() < deadline:
            deadline = min(deadline, time.monotonic() + 0.3)  # Replies that were owed to the killed run.
        versions = [line[5:].strip(":]") for line in self._lines("$I") if line.startswith("[VER:")]
        self.identity = " ".join(["GRBL", *versions[:1]])
        self._read_settings()
        self._read_offsets()
        self.restarted = saw_banner and np.allclose(
            self._unit * np.array(wire.status().positions), self.fresh_positions, 0, 1e-3
        )
        wire.awake = True

    def _first_status(self) -> Status | None:
        deadline = time.monotonic() + max(self._link.timeout_s, _SHORTEST_START_S)
        while time.monotonic() < deadline:
            if status := self._wire.try_status(POLL_S):
                return status
        return None

    def _after_a_reset(self) -> Status:
        """After a hard limit GRBL answers nothing but a reset, and then stays locked."""
        self._link.write(b"\x18")
        if status := self._wire.try_status(POLL_S) or self._wire.try_status(POLL_S):
            self._why_locked = "it had stopped at a hard limit; look at the table, then home it with $H"
            return status
        raise LinkError(f"no GRBL controller answers at {self._link.address}; check the port, baud and dtr")

    def _read_settings(self) -> None:
        self._settings = dict(line.partition("=")[::2] for line in self._lines("$$"))
        self._unit = _MM_IN_AN_INCH if self._settings.get("$13") == "1" else 1.0

    def _read_offsets(self) -> None:
        """Reports give the work offset only now and then. After a restart, that of G54 alone is left."""
        offsets = dict(re.findall(r"\[(G5\d|G92):([^]]*)", " ".join(self._lines("$#"))))
        chosen = re.search(r"\bG5[4-9]\b", " ".join(self._lines("$G")))
        try:
            known = {name: numbers_in(values) for name, values in offsets.items()}
            self._wire.work_offset = known[chosen[0] if chosen else "G54"] + known["G92"]
            self.fresh_positions = -self._unit * known["G54"]
            self._passing_offset = not np.array_equal(self._wire.work_offset, known["G54"])
        except (LookupError, ValueError):
            self._await_offset()
            self.fresh_positions, self._passing_offset = np.zeros(len(self._wire.status().positions)), False

    def _await_offset(self) -> None:
        for _ in range(_REPORTS_BETWEEN_OFFSETS):
            if self._wire.work_offset is None:
                self._wire.status()

    def _lines(self, query: str) -> list[str]:
        with suppress(RefusedError):
            return self._wire.command(query)
        return []
