"""Keeping an axis's count from one connection, and one stage, to the next."""

from collections.abc import Callable

from isarlab.acquisition._journal_writer import JournalWriter
from isarlab.acquisition._lost_position import LastKnown, find_table
from isarlab.acquisition._session import Session
from isarlab.acquisition._station import Station
from isarlab.core import Complex, warn

Sweeps = tuple[tuple[float, Complex], ...]


def take_zero(name: str, station: Station, session: Session) -> None:
    """At the start of a stage."""
    positioner = station.positioners[name]
    if not positioner.axis.home and (parked := session.parked.get(name)):
        known = LastKnown(parked.zero, (parked.place,))
        find_table(positioner, known, station.sweep_still_target, station.radar.frequency_hz, session.access.prompt)
    elif doubt := positioner.home_or_zero():
        warn(doubt)


class Count:
    """One axis's zero, and the doubts about it, as notes of those two kinds in the journal."""

    def __init__(self, name: str, writer: JournalWriter, first_zero: float, zero_kind: str, doubt_kind: str) -> None:
        self._name, self._writer, self._first_zero = name, writer, first_zero
        self._zero_kind, self._doubt_kind = zero_kind, doubt_kind

    def note_doubt(self) -> None:
        """A kill must not make a broken count look whole, so the doubt is stored. The next zero ends it."""
        self._writer.note(self._doubt_kind, len(self._zeros()))

    def restore(
        self, station: Station, places: tuple[float, ...], sweeps: Sweeps, ask: Callable[[str], str] | None
    ) -> None:
        """Homes the axis, or finds it from `LastKnown`'s places and sweeps."""
        positioner = station.positioners[self._name]
        if positioner.axis.home:
            positioner.home()
            return
        known = LastKnown([self._first_zero, *self._zeros()][-1], places, sweeps, self._doubts())
        find_table(positioner, known, station.sweep_still_target, station.radar.frequency_hz, ask, self.note_doubt)
        if self._doubts() or positioner.zero != known.zero:
            self._writer.note(self._zero_kind, positioner.zero)

    def _zeros(self) -> list[float]:
        return self._writer.journal.notes(self._zero_kind)

    def _doubts(self) -> int:
        return self._writer.journal.notes(self._doubt_kind).count(len(self._zeros()))
