"""A table that accelerates, cruises and brakes, and remembers where it was."""

import math
import threading

import numpy as np

from isarlab.core import Real

_REMEMBERED_PHASES = 256


class Motion:
    """Position against time, as phases of constant acceleration. The last phase is always rest."""

    def __init__(self, acceleration: float, backlash: float = 0.0, start: float = 0.0) -> None:
        self._acceleration, self._play = acceleration, backlash / 2
        self._lock = threading.RLock()
        self._phases = [(0.0, start, 0.0, 0.0, start)]
        """Start time, position, speed and acceleration of the motor, and where the load then is."""

    @property
    def rest_time_s(self) -> float:
        return self._phases[-1][0]

    @property
    def rest_position(self) -> float:
        return self._phases[-1][1]

    def position(self, time_s: Real | float) -> Real:
        return self._state(time_s)[0]

    def load(self, time_s: Real | float) -> Real:
        """The table itself, which the motor pushes only once the play is taken up."""
        position, _, load = self._state(time_s)
        return np.clip(load, position - self._play, position + self._play)

    def speed(self, time_s: float) -> float:
        return float(self._state(time_s)[1])

    def move(self, now_s: float, target: float, speed: float) -> None:
        """Starts once any earlier move has ended."""
        with self._lock:
            start_s, start = max(now_s, self.rest_time_s), self.rest_position
            if target == start:
                return
            sign, distance = math.copysign(1, target - start), abs(target - start)
            top = min(speed, math.sqrt(distance * self._acceleration))
            ramp_s = top / self._acceleration
            ramp = top * ramp_s / 2
            cruise_s = max(0.0, distance - 2 * ramp) / top
            self._extend(
                self._phases[-_REMEMBERED_PHASES:],
                (start_s, start, 0.0, sign * self._acceleration),
                (start_s + ramp_s, start + sign * ramp, sign * top, 0.0),
                (start_s + ramp_s + cruise_s, target - sign * ramp, sign * top, -sign * self._acceleration),
                (start_s + 2 * ramp_s + cruise_s, target, 0.0, 0.0),
            )

    def brake(self, now_s: float, at_once: bool = False) -> None:
        """Drops whatever was planned, and comes to rest."""
        with self._lock:
            position, speed, _ = (float(value) for value in self._state(now_s))
            ramp_s = 0.0 if at_once else abs(speed) / self._acceleration
            self._extend(
                [phase for phase in self._phases if phase[0] <= now_s],
                (now_s, position, speed, -math.copysign(self._acceleration, speed)),
                (now_s + ramp_s, position + speed * ramp_s / 2, 0.0, 0.0),
            )

    def _extend(
        self, kept: list[tuple[float, float, float, float, float]], *new: tuple[float, float, float, float]
    ) -> None:
        for phase in new:
            kept.append((*phase, min(max(kept[-1][4], phase[1] - self._play), phase[1] + self._play)))
        self._phases = kept

    def _state(self, time_s: Real | float) -> tuple[Real, Real, Real]:
        phases = np.array(self._phases)
        index = np.maximum(np.searchsorted(phases[:, 0], time_s, side="right") - 1, 0)
        start_s, position, speed, acceleration, load = phases[index].T
        elapsed_s = np.maximum(time_s - start_s, 0)
        return position + elapsed_s * (speed + acceleration * elapsed_s / 2), speed + acceleration * elapsed_s, load
