"""Controllers that count in bearings, and so can reach an angle by more than one turn."""

import math
from abc import abstractmethod

from isarlab.drivers._connection import UnsafeError
from isarlab.drivers.turntable._polled import PolledTable

# Of a turn: how far it may go the wrong way before it is stopped.
_WRONG_WAY = 0.015


class AzimuthTable(PolledTable):
    """One turn is chosen for all the moves, so that the table never unwinds in mid-sector."""

    counts_clockwise = True
    _limits = -math.inf, math.inf
    """Of the controller's own count."""
    _turns: float | None = None
    """The controller's count, less the position."""
    _count: float | None = None
    _nearest = math.inf

    def keep_within(self, low: float, high: float, in_one_move: bool = False) -> None:
        now = self._unwrapped()
        nearest = round((now - (low + high) / 2) / self._turn)
        shifts = [self._turn * turns for turns in range(nearest - 2, nearest + 3)]
        fitting = [shift for shift in shifts if self._limits[0] <= low + shift and high + shift <= self._limits[1]]
        if not fitting:
            raise UnsafeError(
                f"azimuths {low:g} to {high:g} lie across an end stop of the {self.identity}, which would make it "
                f"unwind a whole turn; set zero_position so that they lie from {self._limits[0]:g} to "
                f"{self._limits[1]:g}, and turn the target on the table by as much"
            )
        self._turns = min(fitting, key=lambda shift: (max(low + shift - now, now - high - shift, 0), abs(shift)))

    def position(self) -> float:
        position = self._unwrapped() - (self._turns or 0.0)
        if self._moving and self._target is not None:
            self._nearest = min(self._nearest, abs(position - self._target))
            if abs(position - self._target) > self._nearest + _WRONG_WAY * self._turn:
                raise UnsafeError(
                    f"the {self.identity} turns away from {self._target:g}, the long way round; "
                    "set zero_position so that the sector keeps clear of its end stop"
                )
        return position

    def _start(self, position: float, speed_per_s: float) -> None:
        if self._turns is None:
            self.keep_within(position, position)
        count = position + (self._turns or 0.0)
        if not self._limits[0] <= count <= self._limits[1]:
            raise UnsafeError(f"azimuth {count:g} is beyond the limits of the {self.identity}")
        distance = count - self._unwrapped()
        self._nearest = abs(distance)
        self._seek(count, distance)

    def _unwrapped(self) -> float:
        """Some report a bearing from 0 to 360 whatever their count."""
        reading = self._reading()
        last = reading if self._count is None else self._count
        self._count = reading - self._turn * round((reading - last) / self._turn)
        return self._count

    @abstractmethod
    def _reading(self) -> float: ...

    @abstractmethod
    def _seek(self, count: float, distance: float) -> None: ...
