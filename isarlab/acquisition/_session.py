"""What the runner is given besides its campaign."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from isarlab.acquisition._access import Access
from isarlab.acquisition.campaign import Axis
from isarlab.core import Progress, Provenance, RunStoppedError


@dataclass(frozen=True)
class Parked:
    """Where a stage left an axis, and the axis's place at a count of zero."""

    place: float
    zero: float

    def facts(self, axis: Axis) -> dict[str, float | None]:
        left, zero = _keys_of(axis)
        return {left: self.place + 0.0, zero: self.zero or None}

    @classmethod
    def among(cls, facts: Mapping[str, Any], axis: Axis) -> Self | None:
        left, zero = _keys_of(axis)
        return cls(facts[left], facts.get(zero) or 0.0) if left in facts else None


def _keys_of(axis: Axis) -> tuple[str, str]:
    name = axis.noun.removesuffix(" axis")
    return f"{name}_left_{axis.unit}", f"{name}_zero_{axis.unit}"


@dataclass(frozen=True, kw_only=True)
class Session:
    """One stage of a run.

    Attributes:
        capture_file: the journal lies beside it.
        access: to the instruments and the operator.
        provenance: the campaign's text, the run's identity, and the instruments that its earlier stages used.
        facts: for the capture's first step.
        header: for a new journal's header.
        parked: where the stage before left each axis, by its name.
        park_at_end: whether another stage follows.
        keep_raw: whether an SDR's I/Q is kept.
        on_start: called when the instruments are ready, just before a new journal replaces any old one.
        progress: called once a sweep is on the disk, and not before.
        stop: ends the run between two sweeps.
    """

    capture_file: Path
    access: Access
    provenance: Provenance
    facts: Mapping[str, Any] = field(default_factory=dict)
    header: Mapping[str, Any] = field(default_factory=dict)
    parked: Mapping[str, Parked] = field(default_factory=dict)
    park_at_end: bool = False
    keep_raw: bool = False
    on_start: Callable[[], None] = lambda: None
    progress: Progress = lambda done, total: None
    stop: threading.Event = field(default_factory=threading.Event)

    def raise_if_stopped(self) -> None:
        if self.stop.is_set():
            raise RunStoppedError("stopped on request")


class Stopwatch:
    """Seconds since an epoch, on a clock that no time server steps."""

    def __init__(self, epoch_utc: str) -> None:
        self.epoch_s = datetime.fromisoformat(epoch_utc).timestamp()
        self._offset_s = time.time() - self.epoch_s - time.perf_counter()

    def __call__(self) -> float:
        return time.perf_counter() + self._offset_s
