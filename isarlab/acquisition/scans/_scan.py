"""A table of poses, and what the runner asks of whatever takes the bench through them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from isarlab.acquisition._journal_writer import JournalWriter
from isarlab.core import Complex, InstrumentError, Real

Pose: TypeAlias = Mapping[str, float]


@dataclass(frozen=True)
class Poses:
    """One row for each sweep, in the order of measuring. One column for each thing that is set for it."""

    columns: Mapping[str, Real]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, row: int) -> Pose:
        return {name: float(column[row]) for name, column in self.columns.items()}


class Scan(Protocol):
    poses: Poses
    sweeps_in_a_commit: int
    dtype: str
    """Of the stored samples."""

    def prepare(self) -> dict[str, Any]:
        """Raises if a new run cannot start, before anything is discarded. Returns keys for the journal's header."""

    def planned_arrays(self) -> dict[str, Any]:
        """The capture's arrays, other than its samples, as they stand before any sweep."""

    def note_fault(self, writer: JournalWriter, fault: InstrumentError | None) -> None:
        """Called before each attempt, and before the instruments are reconnected."""

    def begin(self, writer: JournalWriter, reconnected: set[str]) -> None:
        """Called before the first sweep, and again after each fault."""

    def approach(self, pose: Pose, meanwhile: Callable[[], None]) -> None:
        """Goes to the pose. `meanwhile` awaits the last commit, and is called unless the pulses cannot wait."""

    def measure(self, pose: Pose) -> tuple[Complex, dict[str, Any]]:
        """The samples (channel, frequency), and the pulse's entries in the capture's other arrays."""

    def end(self) -> None: ...

    def close(self) -> None: ...
