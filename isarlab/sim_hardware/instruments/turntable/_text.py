"""The controller that a campaign's own templates describe. It shows only that they fit together."""

import re
import socket
from collections.abc import Mapping
from string import Formatter
from typing import Any

from isarlab.sim_hardware._drive import Drive
from isarlab.sim_hardware.instruments._server import lines

_SPEED_DEG_S = 10.0


class SimulatedTextTable:
    """It says that it is busy only from the second time that it is asked, as some controllers do."""

    def __init__(self, drive: Drive, words: Mapping[str, Any]) -> None:
        self._drive, self._words = drive, words
        self._moves = [_pattern(line) for line in words["move"].splitlines()]
        self._fields: dict[str, str] = {}
        self._asked = False

    def converse(self, connection: socket.socket) -> None:
        words = self._words
        for line in lines(connection, (words["line_end"] or "\n").encode()):
            if (reply := self._answer(line)) is not None:
                connection.sendall((reply + words["reply_end"]).encode())
            if words["done"] and (self._moves[-1].fullmatch(line) or line == words["home"]):
                self._drive.clock.wait_until(self._drive.motor.rest_time_s, self._drive.closing)
                connection.sendall(words["done"].encode())

    def _answer(self, line: str) -> str | None:
        drive, words = self._drive, self._words
        if line == words["position"]:
            return words["position_reply"].replace("*", "").replace("{position}", f"{drive.polled_position():.4f}")
        if line == words["busy"]:
            busy, self._asked = drive.moving and self._asked, True
            return words["busy_reply"].replace("*", "") if busy else "-"
        if line == words["identify"]:
            return "a simulated text controller"
        if match := next(filter(None, (move.fullmatch(line) for move in self._moves)), None):
            self._fields |= match.groupdict()
            if match.re is self._moves[-1]:
                self._move({name: float(text) for name, text in self._fields.items()})
        elif line == words["home"]:
            self._move({"position": 0.0})
        elif line == words["stop"]:
            drive.motor.brake(drive.clock.now())
        elif line not in words["setup"]:
            return "?"
        return words["reply"] and words["reply"].replace("*", "")

    def _move(self, fields: dict[str, float]) -> None:
        drive, self._asked = self._drive, False
        target = fields["position"] if "position" in fields else drive.motor.rest_position + fields["distance"]
        drive.start_move(target, fields.get("speed", _SPEED_DEG_S * abs(drive.gearing)))


def _pattern(template: str) -> re.Pattern[str]:
    parts = Formatter().parse(template)
    return re.compile(
        "".join(re.escape(text) + (rf"(?P<{name}> *[-+.\de]+)" if name else "") for text, name, _, _ in parts)
    )
