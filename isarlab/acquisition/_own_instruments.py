"""A script's own objects, behind the protocols of a VNA and a turntable. They stay open, as the script owns them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, ClassVar

import numpy as np

from isarlab.core import Complex, InputError, InstrumentError, finite_real, numeric
from isarlab.drivers.turntable import Turntable
from isarlab.drivers.vna import SweepRequest, SweepSetup


class OwnVna:
    """Needs `sweep()`, and either `frequency_hz` or a `configure` as a driver has."""

    may_repeat = True

    def __init__(self, instrument: Any) -> None:
        if not hasattr(instrument, "sweep") or not any(hasattr(instrument, n) for n in ("frequency_hz", "configure")):
            raise InputError("an object handed in as the radar needs sweep(), and frequency_hz or configure(request)")
        self._instrument, self.identity = instrument, _identity(instrument)
        self.most_points = getattr(instrument, "most_points", 1 << 62)

    def configure(self, request: SweepRequest) -> SweepSetup:
        self._shape = len(request.channels), request.points
        with faults_of(self.identity):
            setup = self._instrument.configure(request) if hasattr(self._instrument, "configure") else None
            if isinstance(setup, SweepSetup):
                return setup
            if not hasattr(self._instrument, "frequency_hz"):
                raise InputError(f"{self.identity} must have frequency_hz, or return a SweepSetup from configure")
            frequency_hz = finite_real("the radar's frequency_hz", self._instrument.frequency_hz).ravel()
            return SweepSetup(frequency_hz, None, None, float(getattr(self._instrument, "sweep_s", 0.0)))

    def sweep(self) -> Complex:
        with faults_of(self.identity):
            samples = np.atleast_2d(numeric("the radar's sweep", self._instrument.sweep()))
        if samples.shape != self._shape or samples.dtype.kind != "c":
            raise InputError(
                f"{self.identity}.sweep() gave {samples.dtype} of shape {samples.shape}; "
                f"it must be complex, of (channel, frequency) = {self._shape}"
            )
        return samples.astype(complex)

    def close(self) -> None:
        """The script closes it."""


class OwnTable:
    """Needs `position()`, and a `move_to` that returns when the move has ended, or a driver's `start` and `wait`."""

    counts_clockwise: ClassVar[bool] = False
    forgets_position: ClassVar[bool] = False
    poll_s: ClassVar[float] = 0.1

    def __init__(self, instrument: Any, continuous: bool) -> None:
        self._instrument, self.identity = instrument, _identity(instrument)
        self._can_start = hasattr(instrument, "start") and hasattr(instrument, "wait")
        self._target: float | None = None
        if not callable(getattr(instrument, "position", None)) or not (
            self._can_start or hasattr(instrument, "move_to")
        ):
            raise InputError("an object handed in as the table needs position(), and move_to(angle) or start and wait")
        if continuous and not self._can_start:
            raise InputError("to turn continuously, the table needs start(position, speed_per_s) and wait(settle_s)")

    def position(self) -> float:
        with faults_of(self.identity):
            return float(finite_real("the table's position", self._instrument.position()))

    def start(self, position: float, speed_per_s: float) -> None:
        self._target = float(position)
        if self._can_start:
            with faults_of(self.identity):
                self._instrument.start(self._target, speed_per_s)

    def wait(self, settle_s: float) -> float:
        with faults_of(self.identity):
            if self._can_start:
                self._instrument.wait(settle_s)
            else:
                self._instrument.move_to(self._target)
                time.sleep(settle_s)
        self._target = None
        return self.position()

    def home(self) -> None:
        if not hasattr(self._instrument, "home"):
            raise InputError(f"{self.identity} has no home(); leave 'home' out of the campaign")
        with faults_of(self.identity):
            self._instrument.home()

    def close(self) -> None:
        if self._target is not None and hasattr(self._instrument, "stop"):
            with suppress(InstrumentError), faults_of(self.identity):
                self._instrument.stop()


def own_table(instrument: Any, continuous: bool, sense_is_known: bool) -> Turntable:
    if not sense_is_known and getattr(instrument, "counts_clockwise", False):
        raise InputError("this table usually counts clockwise; say which way yours does, with turntable.sense")
    table = OwnTable(instrument, continuous)
    vars(table).update(
        {name: getattr(instrument, name) for name in ("forgets_position", "poll_s") if hasattr(instrument, name)}
    )
    return table


def _identity(instrument: Any) -> str:
    identity = getattr(instrument, "identity", None)
    return identity if isinstance(identity, str) else type(instrument).__name__


@contextmanager
def faults_of(identity: str) -> Iterator[None]:
    """A failed connection is tried again, as a driver's is. Any other exception is the script's own, and passes."""
    import pyvisa

    try:
        yield
    except (OSError, pyvisa.Error) as error:
        raise InstrumentError(f"{identity} failed: {error or type(error).__name__}") from error
