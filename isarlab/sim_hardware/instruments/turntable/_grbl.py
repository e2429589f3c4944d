"""A GRBL 1.1, grblHAL or FluidNC controller, each of whose axes has a home switch at zero."""

import queue
import re
import socket
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware._drive import Drive
from isarlab.sim_hardware.physics import Motion

_BANNERS = {"grblhal": "GrblHAL 1.1f ['$' or '$HELP' for help]", "fluidnc": "Turntable in bay 2, ready"}
_WORD = re.compile(r"([A-Z])([-+]?(?:\d+\.?\d*|\.\d+))")
_STEPS_PER_DEG = 1000
_TOP_SPEED_DEG_S = 60.0
_REPORTS_BETWEEN_OFFSETS = 10


class _RefusedError(Exception):
    """Carries GRBL's error number."""


@dataclass
class _Axis:
    drive: Drive
    stored_offset: float
    switch: float
    machine_zero: float
    passing_offset: float = 0.0

    @property
    def work_offset(self) -> float:
        return self.stored_offset + self.passing_offset

    @property
    def top_speed(self) -> float:
        return _TOP_SPEED_DEG_S * abs(self.drive.gearing)


class SimulatedGrbl:
    """Lines are run in order by one thread, while the immediate bytes act at once, even during a dwell.

    G54's offset outlasts a restart, and G92's not even a reset. After a 'hard-limit' it answers only a reset.
    """

    def __init__(self, bench: Bench, drives: Mapping[str | None, Drive] | None = None) -> None:
        self._bench, self._clock = bench, bench.clock
        used = {(letter or "X").upper(): drive for letter, drive in (drives or {None: bench}).items()}
        offset = 5.0 * ("work-offset" in bench.quirks)
        self._axes = {
            letter: _Axis(used[letter], offset, -offset, -offset)
            if letter in used
            else _Axis(Drive(bench.clock, bench.faults, bench.quirks, bench.closing), 0.0, 0.0, 0.0)
            for letter in "XYZABC"[: max(3, *("XYZABC".find(letter) + 1 for letter in used))]
        }
        # It is given one axis to move at a time.
        self._latest = self._axes["X"]
        self._lock = threading.RLock()
        self._changed = threading.Event()
        self._resets = 0
        self._held_target: float | None = None
        self._per_report_unit = 25.4 if "reports-inches" in bench.quirks else 1.0
        self._halted = self._alarm = "hard-limit" in bench.quirks
        self._repeated_error = ""
        self._banner = next(
            (text for quirk, text in _BANNERS.items() if quirk in bench.quirks), "Grbl 1.1h ['$' for help]"
        )
        self._say: Callable[..., None] = lambda *_: None
        self._restore_modes()

    def converse(self, connection: socket.socket) -> None:
        def say(*lines: str) -> None:
            with suppress(OSError):
                connection.sendall("".join(f"{line}\r\n" for line in lines).encode())

        waiting: queue.SimpleQueue[tuple[int, str] | None] = queue.SimpleQueue()
        worker = threading.Thread(target=self._work, args=(waiting, say), daemon=True)
        worker.start()
        # A real board takes a while to start, so its banner is never lost when the client empties its buffer.
        banner: list[str] = []
        if "reset-on-connect" in self._bench.quirks:
            self._say = lambda *lines: banner.extend(lines)
            self._power_cycle()
        self._say = say
        line = ""
        try:
            while data := connection.recv(4096):
                say(*banner)
                banner.clear()
                for character in data.decode("latin-1"):
                    if character == "\r" and "grblhal" in self._bench.quirks:
                        continue
                    if character in "\r\n":  # On Grbl each ends a line, so CR LF earns two replies.
                        waiting.put((self._resets, line))
                        line = ""
                    elif character in "?!~\x18":
                        line = "" if character == "\x18" else line
                        say(*self._immediate(character))
                    else:
                        line += character
        finally:
            waiting.put(None)

    def _work(self, waiting: "queue.SimpleQueue[tuple[int, str] | None]", say: Callable[..., None]) -> None:
        while (item := waiting.get()) is not None:
            resets, line = item
            if resets != self._resets or self._halted:
                continue
            try:
                if line and self._repeated_error:
                    raise _RefusedError(self._repeated_error)
                self._repeated_error = ""
                replies = [*self._run(re.sub(r"\(.*?\)|;.*|\s", "", line).upper()), "ok"]
            except _RefusedError as error:
                replies = [f"error:{error}"]
                self._repeated_error = str(error) if "grblhal" in self._bench.quirks else ""
            if "fluidnc" in self._bench.quirks:  # It can be set to report unasked.
                replies.insert(0, self._immediate("?")[0])
            if resets == self._resets:
                say(*replies)

    def _power_cycle(self) -> None:
        """The table stays where it is, and the count starts again from there."""
        with self._lock:
            self._motor.brake(self._clock.now(), at_once=True)
            for axis in self._axes.values():
                axis.machine_zero = axis.drive.motor.rest_position
            self._say(*self._immediate("\x18"))

    def _restore_modes(self) -> None:
        self._feed_per_s = 0.0
        self._rapid = True
        self._relative = False
        self._reports = 0
        for axis in self._axes.values():
            axis.passing_offset = 0.0

    @property
    def _motor(self) -> Motion:
        return self._latest.drive.motor

    def _reported(self, value: Callable[[_Axis], float]) -> str:
        digits = 3 if self._per_report_unit == 1 else 4
        return ",".join(f"{value(axis) / self._per_report_unit:.{digits}f}" for axis in self._axes.values())

    def _immediate(self, character: str) -> list[str]:
        with self._lock:
            now_s = self._clock.now()
            moving = now_s < self._motor.rest_time_s
            if character == "?":
                return [] if self._halted else [self._status(now_s, moving)]
            self._changed.set()
            if character == "!" and not self._alarm:
                self._held_target = self._motor.rest_position if self._held_target is None else self._held_target
                self._motor.brake(now_s)
            elif character == "~" and self._held_target is not None and not moving:
                self._motor.move(now_s, self._held_target, self._speed())
                self._held_target = None
            elif character == "\x18":
                self._motor.brake(now_s, at_once=True)
                self._resets += 1
                self._held_target, self._halted = None, False
                self._alarm |= moving
                self._restore_modes()
                return ["ALARM:3"] * moving + ["", self._banner] + ["[MSG:'$H'|'$X' to unlock]"] * self._alarm
            return []

    def _status(self, now_s: float, moving: bool) -> str:
        held = self._held_target is not None
        state = "Alarm" if self._alarm else f"Hold:{moving:d}" if held else "Run" if moving else "Idle"
        offset = (
            "" if self._reports % _REPORTS_BETWEEN_OFFSETS else f"|WCO:{self._reported(lambda axis: axis.work_offset)}"
        )
        self._reports += 1
        positions = self._reported(lambda axis: float(axis.drive.motor.position(now_s)) - axis.machine_zero)
        return f"<{state}|MPos:{positions}|FS:{60 * abs(self._motor.speed(now_s)):.0f},0{offset}>"

    def _run(self, line: str) -> list[str]:
        if line == "$I":
            return ["[VER:1.1h.20190825:simulated]", "[OPT:V,15,128]"]
        if line == "$$":
            return [
                f"$13={self._per_report_unit != 1:d}",
                f"$22={'no-homing' not in self._bench.quirks:d}",
                "$110=3600",
            ]
        if line == "$#":
            return [
                f"[G54:{self._reported(lambda axis: axis.stored_offset)}]",
                f"[G92:{self._reported(lambda axis: axis.passing_offset)}]",
            ]
        if line == "$G":
            return [f"[GC:G{not self._rapid:d} G54 G17 G21 G{90 + self._relative} G94 F{60 * self._feed_per_s:.0f}]"]
        if line == "$H" and "no-homing" in self._bench.quirks:
            raise _RefusedError(5)
        if line == "$H":
            for axis in self._axes.values():
                self._dwell(0)
                self._latest = axis
                self._motor.move(self._clock.now(), axis.switch, axis.top_speed)
                self._dwell(0)
                axis.machine_zero = axis.switch
            self._alarm = False
            return []
        if line == "$X":
            was_locked, self._alarm = self._alarm, False
            return ["[MSG:Caution: Unlocked]"] * was_locked
        if line.startswith("$"):
            raise _RefusedError(3)
        if line and self._alarm:
            raise _RefusedError(9)
        if _WORD.sub("", line):
            raise _RefusedError(2 if line[0].isalpha() else 1)
        words = [(letter, float(value)) for letter, value in _WORD.findall(line)]
        self._run_block({value for letter, value in words if letter == "G"}, dict(words))
        return []

    def _run_block(self, codes: set[float], words: dict[str, float]) -> None:
        if codes - {0, 1, 4, 10, 21, 90, 91, 92, 94} or words.keys() - {*"GFPL", *self._axes}:
            raise _RefusedError(36 if "A" in words and "grblhal" in self._bench.quirks else 20)
        if 1 in codes and not words.get("F", self._feed_per_s):
            raise _RefusedError(22)
        if 4 in codes and "P" not in words:
            raise _RefusedError(28)
        self._feed_per_s = words["F"] / 60 if "F" in words else self._feed_per_s
        self._rapid = 0 in codes or (self._rapid and 1 not in codes)
        self._relative = 91 in codes or (self._relative and 90 not in codes)
        # A dwell comes before a move on the same line, and so does not wait for it.
        if 4 in codes and not self._dwell(words["P"]):
            return
        for letter, axis in self._axes.items():
            if letter not in words:
                continue
            if axis is not self._latest and not codes & {10, 92} and not self._dwell(0):
                return
            with self._lock:
                held = self._held_target if axis is self._latest else None
                planned = axis.drive.motor.rest_position if held is None else held
                change = planned - axis.machine_zero - words[letter] - axis.work_offset
                if 92 in codes:
                    axis.passing_offset, self._reports = axis.passing_offset + change, 0
                elif 10 in codes:
                    axis.stored_offset, self._reports = axis.stored_offset + change, 0
                else:
                    self._latest = axis
                    self._move(words[letter] + (planned if self._relative else axis.work_offset + axis.machine_zero))

    def _move(self, target: float) -> None:
        drive = self._latest.drive
        steps_per_unit = _STEPS_PER_DEG / abs(drive.gearing)
        target = round(target * steps_per_unit) / steps_per_unit
        fault = "stall" if self._held_target is not None else drive.start_move(target, self._speed())
        if fault == "stall":
            self._held_target = target
        elif fault:
            self._clock.wait_until(min(self._motor.rest_time_s, self._clock.now() + 1), self._bench.closing)
            self._power_cycle()

    def _speed(self) -> float:
        top = self._latest.top_speed
        return top if self._rapid else min(self._feed_per_s, top)

    def _dwell(self, duration_s: float) -> bool:
        """Waits out the motion and then the duration; false if a reset came first."""
        resets = self._resets
        while resets == self._resets and not self._bench.closing.is_set():
            with self._lock:
                self._changed.clear()
                held, end_s = self._held_target is not None, max(self._clock.now(), self._motor.rest_time_s)
            if held:
                self._changed.wait(0.1)
            elif self._clock.wait_until(end_s + duration_s, self._changed):
                return True
        return False
