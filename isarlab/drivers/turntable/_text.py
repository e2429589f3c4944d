"""Any controller that takes lines of text, described in the campaign file's `options`."""

import math
import re
import time
from string import Formatter
from typing import Any, ClassVar

from isarlab.core import InputError, InstrumentError
from isarlab.drivers._connection import Connection, LinkError, UnsafeError
from isarlab.drivers._link import open_link
from isarlab.drivers.turntable._polled import PolledTable

_MOVE_FIELDS = ("position", "distance", "speed")
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
# Some controllers say that they are busy only this long after a move, and a coarse count rests as long within one.
_SLOW_TO_SHOW_S = 0.5
_SLOWEST_SHARE_OF_SPEED = 0.1
_LONGEST_HOMING_S = 300
_MOST_STRAY_LINES = 20


class TextTable(PolledTable):
    """With no query for its position, it counts its own relative moves from where it stood when the port opened."""

    options: ClassVar[dict[str, Any]] = {
        **dict.fromkeys(("move", "reply", "done", "position", "busy", "busy_reply", "stop", "home", "identify")),
        "position_reply": "{position}",
        "setup": (),
        "line_end": "\n",
        "reply_end": "\n",
        "wake_s": 0.0,
        "forgets_position": True,
    }

    def __init__(self, connection: Connection) -> None:
        self._words = words = self.options | dict(connection.options)
        self.check_options(words)
        self.end, self.stop_command = words["line_end"], words["stop"] or ""
        self.forgets_position = bool(words["forgets_position"]) or not words["position"]
        self.restarted, self.reports_while_moving = not words["position"], not words["done"]
        self._counted, self._patience_s, self._began = 0.0, 0.0, False
        super().__init__(connection, open_link(connection))

    @staticmethod
    def check_options(words: dict[str, Any]) -> None:
        texts = [words[name] for name in words if name not in ("setup", "wake_s", "forgets_position")]
        if not isinstance(words["setup"], list | tuple) or not isinstance(words["wake_s"], int | float):
            raise InputError("the option setup is a list of lines, and wake_s a time")
        if not all(text is None or (isinstance(text, str) and text.isascii()) for text in (*texts, *words["setup"])):
            raise InputError("each command and reply must be ASCII text; put one that looks like a number in quotes")
        try:
            fields = {name for _, name, _, _ in Formatter().parse(words["move"] or "") if name is not None}
            if fields <= set(_MOVE_FIELDS):
                (words["move"] or "").format(**dict.fromkeys(_MOVE_FIELDS, 1.0))
        except (ValueError, KeyError, AttributeError, IndexError) as error:
            raise InputError(
                f"the option move cannot be filled in ({error}); write it as in 'GO {{position:.2f}}'"
            ) from None
        if not fields & {"position", "distance"} or not fields <= set(_MOVE_FIELDS):
            raise InputError("the option move needs {position} or {distance}, may have {speed}, and nothing else")
        if not words["position"] and not ("distance" in fields and words["done"]):
            raise InputError(
                "nothing would confirm the position; give the option position, or else done and {distance}"
            )
        if words["position_reply"].count("{position}") != 1 or bool(words["busy"]) != bool(words["busy_reply"]):
            raise InputError("the option position_reply needs {position} once, and busy goes with busy_reply")

    def position(self) -> float:
        if not self._words["position"]:
            return self._counted
        self._send(self._words["position"])
        return float(self._await(self._words["position_reply"], self._words["position"])[1])

    def wait(self, settle_s: float) -> float:
        if not self._words["done"]:
            return super().wait(settle_s)
        if self._link.poll_line(self._link.timeout_s + self._patience_s, self._words["done"].encode()) is None:
            raise LinkError(f"the table at {self._link.address} did not say '{self._words['done']}' after its move")
        self._moving, self._counted = False, self._target or 0.0
        time.sleep(settle_s)
        return self.position()

    def require_homing(self) -> None:
        if not self._words["home"]:
            raise UnsafeError("this table has no option home; give it, or leave 'home' out of the campaign")

    def home(self) -> None:
        self.require_homing()
        self._from, self._target, self._moving, self._patience_s = math.nan, 0.0, True, _LONGEST_HOMING_S
        self._began, self._sent_s = False, time.monotonic()
        self._command(self._words["home"])
        self.wait(0)

    def _identify(self) -> str:
        time.sleep(self._words["wake_s"])
        while self._link.poll_line(0.05, self._words["reply_end"].encode()):  # A board's greeting.
            pass
        for command in self._words["setup"]:
            self._command(command)
        if not self._words["identify"]:
            return "a text controller"
        self._send(self._words["identify"])
        return self._await("*", self._words["identify"])[0]

    def _start(self, position: float, speed_per_s: float) -> None:
        self._from, self._began, self._sent_s = self.position(), False, time.monotonic()
        # The distance is what the template can say of it, so that rounding does not add up over the moves.
        spec = next((spec for _, name, spec, _ in Formatter().parse(self._words["move"]) if name == "distance"), None)
        distance = float(format(position - self._from, spec or ""))
        self._target = self._from + distance
        self._patience_s = abs(distance) / speed_per_s / _SLOWEST_SHARE_OF_SPEED
        self._command(self._words["move"].format(position=position + 0.0, distance=distance, speed=speed_per_s))

    def _arrived(self, position: float, still_s: float | None) -> bool:
        if self._words["busy"]:
            self._send(self._words["busy"])
            if _pattern(self._words["busy_reply"]).fullmatch(self._await("*", self._words["busy"])[0]):
                self._began = True
                return False
        if still_s is None:
            return False
        there = abs(position - (self._target or 0.0)) < 1e-6
        return there or self._began or (still_s > _SLOW_TO_SHOW_S and position != self._from)

    def _command(self, lines: str) -> None:
        for line in lines.splitlines():
            self._send(line)
            if self._words["reply"] and not _pattern(self._words["reply"]).fullmatch(said := self._await("*", line)[0]):
                raise InstrumentError(f"the table answered '{line}' with {said!r:.60}")

    def _await(self, form: str, about: str) -> re.Match[str]:
        """Lines of another form, such as an echo, are passed over."""
        line = ""
        for _ in range(_MOST_STRAY_LINES):
            try:
                line = self._link.read_line(about, end=self._words["reply_end"].encode()).strip(
                    "\0" + self._words["reply_end"]
                )
            except LinkError:
                if not line:
                    raise
                break
            if line != about and (match := _pattern(form).fullmatch(line)):
                return match
        raise LinkError(f"the table answered '{about}' with {line!r:.60}, which is not of the form '{form}'")


def _pattern(form: str) -> re.Pattern[str]:
    return re.compile(re.escape(form).replace(r"\*", ".*?").replace(r"\{position\}", r"\s*" + _NUMBER))
