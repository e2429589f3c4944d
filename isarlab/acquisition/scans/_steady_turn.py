"""A table that keeps turning: when it will pass an angle, and where it was at a moment."""

import time
from collections.abc import Callable

import numpy as np

from isarlab.acquisition._positioner import Positioner
from isarlab.acquisition.campaign import Axis
from isarlab.core import InstrumentError

_RUN_UP_S = 1.0
# Readings closer together than this give a speed that is mostly the jitter of their timing.
_SHORTEST_POLL_S = 0.1
# Besides its sweep, each step needs time for the transfer and the commit.
_STEP_OVERHEAD_S = 0.1
_STEP_MARGIN = 1.3


def turning_speed_deg_s(axis: Axis, sweep_s: float, poll_s: float) -> float:
    return min(axis.speed_per_s, abs(axis.step) / max(_STEP_MARGIN * sweep_s + _STEP_OVERHEAD_S, poll_s))


def run_up_deg(positioner: Positioner, sweep_s: float) -> float:
    """How far before the first angle the turn begins, and how far past the last it ends. Signed."""
    axis = positioner.axis
    speed_deg_s = turning_speed_deg_s(axis, sweep_s, _poll_s(positioner))
    return axis.direction * (speed_deg_s * _RUN_UP_S + 2 * abs(axis.step))


def _poll_s(positioner: Positioner) -> float:
    return max(positioner.table.poll_s, _SHORTEST_POLL_S)


class SteadyTurn:
    """Runs up before `first_deg` and out past the last angle, so that every sweep is at a steady speed."""

    def __init__(self, positioner: Positioner, first_deg: float, sweep_s: float, clock: Callable[[], float]) -> None:
        self._positioner, self._axis, self._clock = positioner, positioner.axis, clock
        self._poll_s, margin_deg = _poll_s(positioner), run_up_deg(positioner, sweep_s)
        positioner.move_to(first_deg - margin_deg)
        speed_deg_s = turning_speed_deg_s(self._axis, sweep_s, self._poll_s)
        positioner.start(self._axis.places[-1] + margin_deg, speed_deg_s)
        self._time_s, self._angle_deg, self._rate_deg_s = clock(), first_deg - margin_deg, 0.0
        self._moved_s = self._time_s

    def await_angle(self, angle_deg: float) -> None:
        while (left_s := self._due_s(angle_deg) - self._clock()) > 2 * self._poll_s:
            time.sleep(self._poll_s)
            self._read()
        time.sleep(max(0, left_s))

    def angle_at(self, time_s: float, planned_deg: float) -> float:
        """Interpolated between the reading before that moment and a new one."""
        then_s, then_deg, rate_deg_s = self._time_s, self._angle_deg, self._rate_deg_s
        self._read()
        angle_deg = float(np.interp(time_s, [then_s, self._time_s], [then_deg, self._angle_deg]))
        unsteady_deg = abs(self._rate_deg_s - rate_deg_s) * (self._time_s - then_s)
        if max(abs(angle_deg - planned_deg), 2 * unsteady_deg) > self._axis.tolerance:
            raise InstrumentError(
                f"the table did not pass {planned_deg:g} deg steadily and in time; slow it, or step it"
            )
        return angle_deg

    def _due_s(self, angle_deg: float) -> float:
        if self._rate_deg_s * self._axis.direction <= 0:
            return np.inf
        return self._time_s + (angle_deg - self._angle_deg) / self._rate_deg_s

    def _read(self) -> None:
        before_s, angle_deg = self._clock(), self._positioner.read()
        time_s = (before_s + self._clock()) / 2
        self._rate_deg_s = (angle_deg - self._angle_deg) / (time_s - self._time_s)
        self._time_s, self._angle_deg = time_s, angle_deg
        if self._rate_deg_s * self._axis.direction > 0:
            self._moved_s = time_s
        elif time_s - self._moved_s > self._axis.instrument.timeout_s:
            raise InstrumentError(f"the table stands at {angle_deg:g} deg when it should be turning")
