"""Axes that step and settle, one at a time, through every combination of their places.

A restarted controller counts from wherever its axes stand. Along a line, the echoes tell where that is, as for a
table alone. They cannot at a line's start, or for the other axes, so those moves are noted before and after.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from isarlab.acquisition._journal_writer import JournalWriter
from isarlab.acquisition._session import Parked, Session, Stopwatch
from isarlab.acquisition._station import Station
from isarlab.acquisition.campaign import Axis, Campaign
from isarlab.acquisition.scans._counts import Count, Sweeps, take_zero
from isarlab.acquisition.scans._geometry import geometry_arrays, pulse_entries
from isarlab.acquisition.scans._glitches import checked_sweep
from isarlab.acquisition.scans._order import Order, quickest_order
from isarlab.acquisition.scans._scan import Pose, Poses
from isarlab.core import Complex, InstrumentError, warn
from isarlab.drivers import PositionLostError
from isarlab.formats.native import Journal

# The search by echoes needs this many stored sweeps of the present line.
_SWEEPS_TO_SEARCH = 2


def last_places(journal: Journal) -> dict[str, tuple[float, ...]]:
    """By the axis's name, where it stands; or, if a move was cut off, the places along that."""
    pulses = journal.pulses()
    read = journal.sweep(pulses[-1])[1]["places"] if pulses else journal.header["stood"]
    noted = {note["axis"]: tuple(note["places"]) for note in journal.notes("move") if note["pulse"] >= len(pulses)}
    return {name: (place,) for name, place in read.items()} | noted


class SeveralAxesScan:
    sweeps_in_a_commit = 1
    dtype = "<c16"

    def __init__(self, campaign: Campaign, session: Session, station: Station) -> None:
        self._geometry, self._session, self._station = campaign.lab_geometry, session, station
        self._follow(quickest_order(campaign.all_axes))
        self._counted: set[str] = set()
        # By name, for the axes that have been brought to a pose's place on this connection.
        self._sent_to: dict[str, float] = {}
        self._read: dict[str, float] = {}
        self._previous: Complex | None = None

    def prepare(self) -> dict[str, Any]:
        positioners, order = self._station.positioners, self._order
        for positioner in positioners.values():
            positioner.plan()
        for name in positioners:
            take_zero(name, self._station, self._session)
        self._counted = set(positioners)
        return {
            "order": [[axis.name, bool(way)] for axis, way in zip(order.axes, order.to_and_fro, strict=True)],
            "stood": {name: positioner.read() for name, positioner in positioners.items()},
            "zeros": {name: positioner.zero for name, positioner in positioners.items()},
        }

    def planned_arrays(self) -> dict[str, Any]:
        return {"time_s": np.zeros(len(self.poses)), **geometry_arrays(self._geometry, self._order.readings())}

    def note_fault(self, writer: JournalWriter, fault: InstrumentError | None) -> None:
        # Someone has just started the run. After a fault in the night no one is there to ask.
        self._writer, self._ask = writer, self._session.access.prompt if fault is None else None
        if isinstance(fault, PositionLostError):
            for name in self._station.to_connect - {"radar"}:
                self._count(name).note_doubt()

    def begin(self, writer: JournalWriter, reconnected: set[str]) -> None:
        header, positioners = writer.journal.header, self._station.positioners
        self._clock, self._pulse = Stopwatch(header["record"]["epoch_utc"]), writer.stored
        names, ways = zip(*header["order"], strict=True)
        self._follow(Order(tuple(positioners[name].axis for name in names), ways))
        self._counted -= reconnected
        for axis in (axis for axis in self._order.axes if axis.name not in self._counted):
            self._sent_to.pop(axis.name, None)
            with self._station.using(axis.name):
                positioners[axis.name].plan()
                self._count(axis.name).restore(self._station, *self._whereabouts(axis), self._ask)
                self._note(axis, positioners[axis.name].read())
            self._counted.add(axis.name)

    def approach(self, pose: Pose, meanwhile: Callable[[], None]) -> None:
        in_line = self._pulse % self._line
        if in_line <= _SWEEPS_TO_SEARCH:
            meanwhile()
        for axis in (axis for axis in self._order.axes if self._sent_to.get(axis.name) != pose[axis.name]):
            positioner, place = self._station.positioners[axis.name], pose[axis.name]
            with self._station.using(axis.name):
                if axis is self._order.axes[-1] and in_line >= _SWEEPS_TO_SEARCH:
                    self._read[axis.name] = positioner.move_to(place, meanwhile)
                else:
                    self._note(axis, self._standing(axis), *positioner.route_to(place))
                    self._read[axis.name] = positioner.move_to(place)
                    self._note(axis, self._read[axis.name])
            self._sent_to[axis.name] = place

    def measure(self, pose: Pose) -> tuple[Complex, dict[str, Any]]:
        axes, read = self._order.axes, self._read
        where = ", ".join(f"{axis.name} {axis.worded(read[axis.name])}" for axis in axes)
        time_s, self._previous = checked_sweep(self._station, self._previous, self._clock, where)
        self._pulse += 1
        readings = {axis.reading: read[axis.name] / axis.per_reading for axis in axes}
        return self._previous, {"time_s": time_s, "places": dict(read), **pulse_entries(self._geometry, readings)}

    def end(self) -> None:
        self._writer.commit()
        self._writer.wait()
        facts: dict[str, Any] = {}
        for name, positioner in self._station.positioners.items():
            try:
                with self._station.using(name):
                    place = self._standing(positioner.axis)
                    if positioner.parks_at_zero:
                        self._sent_to.pop(name, None)
                        self._note(positioner.axis, place, 0.0)
                        self._note(positioner.axis, place := positioner.go(0.0))
            except InstrumentError as error:
                if self._session.park_at_end:
                    raise
                warn(f"all is measured, but the {positioner.axis.noun} did not come back to zero: {error}")
                break
            facts |= Parked(place, positioner.zero).facts(positioner.axis)
        self._writer.note("facts", facts)

    def close(self) -> None:
        """The station holds the instruments."""

    def _follow(self, order: Order) -> None:
        self._order, self.poses, self._line = order, Poses(order.places()), order.axes[-1].places.size

    def _count(self, name: str) -> Count:
        return Count(name, self._writer, self._writer.journal.header["zeros"][name], f"zero {name}", f"doubt {name}")

    def _note(self, axis: Axis, *places: float) -> None:
        self._writer.note("move", {"pulse": self._pulse, "axis": axis.name, "places": places})

    def _standing(self, axis: Axis) -> float:
        """Its controller may have restarted while it stood, which is best found out before it moves."""
        place = self._station.positioners[axis.name].read()
        if axis.name in self._sent_to and abs(place - self._read[axis.name]) > axis.tolerance:
            raise PositionLostError(
                f"the {axis.noun} was left at {axis.worded(self._read[axis.name])} and now reads {axis.worded(place)}"
            )
        return place

    def _whereabouts(self, axis: Axis) -> tuple[tuple[float, ...], Sweeps]:
        journal, stored = self._writer.journal, self._writer.stored
        places, in_line = last_places(journal)[axis.name], stored % self._line
        if axis is not self._order.axes[-1] or in_line < _SWEEPS_TO_SEARCH:
            return places, ()
        latest = (journal.sweep(pulse) for pulse in (stored - 1, stored - 2))
        sweeps = tuple((entries["places"][axis.name], sweep) for sweep, entries in latest)
        # A sweep's commit overlaps the next move, so the axis can be two ahead of the journal.
        ahead = self.poses.columns[axis.name][stored : stored + min(2, self._line - in_line)].tolist()
        short = [place - axis.direction * axis.backlash for place in ahead if axis.backlash]
        return tuple(dict.fromkeys([*places, sweeps[0][0], *ahead, *short])), sweeps
