"""Controllers that must be asked, again and again, whether a move has ended."""

import time
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import ClassVar

from isarlab.core import InstrumentError
from isarlab.drivers._connection import Connection, UnsafeError
from isarlab.drivers._link import Link


class PolledTable(ABC):
    counts_clockwise: ClassVar[bool] = False
    forgets_position = False
    poll_s: ClassVar[float] = 0.02
    end: str
    stop_command: str

    def __init__(self, connection: Connection, link: Link) -> None:
        self._link, self._turn = link, connection.units_per_turn
        self._target: float | None = None
        self._moving = False
        try:
            self.identity = self._identify()
        except BaseException:
            link.close()
            raise

    def start(self, position: float, speed_per_s: float) -> None:
        self._target, self._moving = position, True
        self._start(position, speed_per_s)

    def wait(self, settle_s: float) -> float:
        last, changed_s = None, time.monotonic()
        while True:
            position, now_s = self.position(), time.monotonic()
            changed_s = changed_s if position == last else now_s
            if self._arrived(position, still_s=now_s - changed_s if position == last else None):
                self._moving = False
                break
            if now_s - changed_s > self._link.timeout_s:
                break  # Stalled, or within its dead band: the runner tells which.
            last = position
            time.sleep(self.poll_s)
        time.sleep(settle_s)
        return self.position()

    def require_homing(self) -> None:
        raise UnsafeError(f"{self.identity} cannot home; leave 'home' out of the campaign")

    def home(self) -> None:
        self.require_homing()

    def close(self) -> None:
        self._stop()
        self._link.close()

    def _stop(self) -> None:
        if self._moving and self.stop_command:
            with suppress(InstrumentError):
                self._send(self.stop_command)
                self._link.poll_line(0.1)  # Closing with a reply unread can reset the link before the stop is acted on.

    @abstractmethod
    def position(self) -> float: ...

    @abstractmethod
    def _identify(self) -> str: ...

    @abstractmethod
    def _start(self, position: float, speed_per_s: float) -> None: ...

    @abstractmethod
    def _arrived(self, position: float, still_s: float | None) -> bool:
        """`still_s` is how long it has read the same; None if it has just changed."""

    def _send(self, command: str) -> None:
        self._link.write((command + self.end).encode("ascii"))

    def _ask(self, query: str) -> str:
        self._send(query)
        return self._link.read_line(query)
