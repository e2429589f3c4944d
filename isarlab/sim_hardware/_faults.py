"""When the simulated instruments misbehave."""

import threading
from dataclasses import dataclass

SWEEP_FAULTS = ("late-reply", "dropped-connection", "short-block", "glitched-sweep")
MOVE_FAULTS = ("stall", "controller-reset")
BURST_FAULTS = ("overflow", "underflow", "late-burst", "clipping")
QUIRKS = (
    "no-block-terminator",
    "old-firmware",
    "left-misconfigured",
    "fragmented-replies",
    "frozen-trace",
    "overloaded",
    "port-calibration",
    "unplugged",
    "swapped-receive-cables",
    "swapped-transmit-cables",
    "e5080",
    "fieldfox-a.07",
    "librevna-1.6.0",
    "nanovna-f-v2",
    "sv4401a",
    "reversed-sense",
    "reset-on-connect",
    "reports-inches",
    "no-homing",
    "work-offset",
    "hard-limit",
    "end-stops",
    "gs-232",
    "grblhal",
    "fluidnc",
    "half-duplex",
    "receive-only",
    "no-hardware-time",
    "tuning-error",
    "false-first-status",
    "phase-jump",
    "holds-last-sample",
    "other-targets",
    "relative-bearings",
)


@dataclass(frozen=True)
class Fault:
    """Strikes the sweep, move or burst numbered `at`, counting from 1, and each `every` after it."""

    kind: str
    at: int = 1
    every: int | None = None
    delay_s: float = 5.0


class Faults:
    def __init__(self, faults: tuple[Fault, ...] = ()) -> None:
        self._faults = faults
        self._counts: dict[tuple[str, ...], int] = {SWEEP_FAULTS: 0, MOVE_FAULTS: 0, BURST_FAULTS: 0}
        self._lock = threading.Lock()
        self.struck: list[str] = []

    @property
    def sweeps(self) -> int:
        return self._counts[SWEEP_FAULTS]

    def next(self, kinds: tuple[str, ...]) -> Fault | None:
        """Counts one sweep or one move, and gives the fault that is due."""
        with self._lock:
            count = self._counts[kinds] = self._counts[kinds] + 1
            for fault in self._faults:
                since = count - fault.at
                if fault.kind in kinds and (since == 0 or (since > 0 and fault.every and since % fault.every == 0)):
                    self.struck.append(fault.kind)
                    return fault
        return None
