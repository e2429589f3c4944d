"""The time that all instruments of one bench share."""

import threading
import time


class Clock:
    """Runs at `speed` times real time. With no speed it runs in real time, but leaps over every wait.

    Leaping keeps cause and effect: a client that does not wait for the table still finds it moving.
    """

    def __init__(self, speed: float | None = None) -> None:
        self._speed = speed
        self._origin = time.perf_counter()
        self.epoch_s = time.time()
        self._leapt_s = 0.0
        self._lock = threading.Lock()

    def now(self) -> float:
        return (time.perf_counter() - self._origin) * (self._speed or 1.0) + self._leapt_s

    def step(self, duration_s: float) -> None:
        """For a clock that an SDR drives; this one runs by itself."""

    def release(self) -> None:
        """Likewise."""

    def leap(self, duration_s: float) -> None:
        """Only a clock with no speed does."""
        if self._speed is None:
            with self._lock:
                self._leapt_s += max(0.0, duration_s)

    def wait_until(self, moment_s: float, interrupt: threading.Event) -> bool:
        """False if `interrupt` was set first."""
        if self._speed is None:
            self.leap(moment_s - self.now())
        else:
            while (left_s := moment_s - self.now()) > 0 and not interrupt.wait(left_s / self._speed):
                pass
        return not interrupt.is_set()


class DrivenClock(Clock):
    """Keeps real time until an SDR first steps it, and then moves only by steps, so a slow computer is never late."""

    def __init__(self) -> None:
        super().__init__(None)
        self._driven_s: float | None = None

    def now(self) -> float:
        return super().now() if self._driven_s is None else self._driven_s

    def step(self, duration_s: float) -> None:
        self._driven_s = self.now() + max(0.0, duration_s)

    def leap(self, duration_s: float) -> None:
        self.step(duration_s)

    def release(self) -> None:
        """The SDR is closed, so it keeps real time again from here."""
        self._leapt_s += self.now() - super().now()
        self._driven_s = None
