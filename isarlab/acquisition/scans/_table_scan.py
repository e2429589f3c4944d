"""What the two turntable scans share: the geometry, and knowing where the table is from one connection to the next."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from isarlab.acquisition._journal_writer import JournalWriter
from isarlab.acquisition._session import Parked, Session, Stopwatch
from isarlab.acquisition._station import Station
from isarlab.acquisition.campaign import TURNTABLE, Campaign
from isarlab.acquisition.scans._counts import Count, take_zero
from isarlab.acquisition.scans._geometry import geometry_arrays, pulse_entries
from isarlab.acquisition.scans._scan import Poses
from isarlab.core import Complex, InstrumentError, warn
from isarlab.drivers import PositionLostError
from isarlab.formats.native import Journal


def last_angle_deg(journal: Journal) -> float:
    """That of the last sweep; or, before the first, where the table stood when the journal began."""
    if pulses := journal.pulses():
        return journal.sweep(pulses[-1])[1].get("angle_deg", 0.0)
    return journal.header.get("stood_deg", 0.0)


class TableScan(ABC):
    sweeps_in_a_commit = 1
    dtype = "<c16"

    def __init__(self, campaign: Campaign, session: Session, station: Station) -> None:
        self._table, self._geometry = campaign.lab_table, campaign.lab_geometry
        self._session, self._station = session, station
        self.poses = Poses({"angle_deg": self._table.angles_deg})
        self._position_known = False
        # Someone has just started the run. After a fault in the night no one is there to ask.
        self._attended = True
        self._previous: Complex | None = None

    def prepare(self) -> dict[str, Any]:
        positioner = self._station.positioner
        positioner.plan(self._run_up_deg())
        take_zero(TURNTABLE, self._station, self._session)
        self._position_known = True
        # Reading the angle also raises if the controller is locked.
        return {"stood_deg": positioner.read(), "zero_deg": positioner.zero}

    def planned_arrays(self) -> dict[str, Any]:
        return {"time_s": np.zeros(len(self.poses)), **geometry_arrays(self._geometry, self.poses.columns)}

    def note_fault(self, writer: JournalWriter, fault: InstrumentError | None) -> None:
        self._writer, self._attended = writer, fault is None
        self._count = Count(TURNTABLE, writer, writer.journal.header.get("zero_deg", 0.0), "zero_deg", "doubt")
        if isinstance(fault, PositionLostError):
            self._count.note_doubt()

    def begin(self, writer: JournalWriter, reconnected: set[str]) -> None:
        self._clock = Stopwatch(writer.journal.header["record"]["epoch_utc"])
        self._position_known &= "turntable" not in reconnected
        if not self._position_known:
            with self._station.using("turntable"):
                self._find_position()
            self._position_known = True

    def end(self) -> None:
        self._writer.commit()
        self._writer.wait()
        positioner = self._station.positioner
        try:
            angle_deg = self._rest_deg()
            if positioner.parks_at_zero:
                with self._station.using("turntable"):
                    angle_deg = positioner.go(0.0)
        except InstrumentError as error:
            if self._session.park_at_end:
                raise
            warn(f"all is measured, but the table did not come back to zero: {error}")
            return
        self._writer.note("facts", Parked(angle_deg, positioner.zero).facts(positioner.axis))

    def close(self) -> None:  # noqa: B027
        """The station holds the instruments."""

    def _run_up_deg(self) -> float:
        """How far the table goes beyond the first and the last angle. Signed."""
        return 0.0

    def _entries(self, time_s: float, angle_deg: float) -> dict[str, Any]:
        return {"time_s": time_s, "angle_deg": angle_deg, **pulse_entries(self._geometry, {"angle_deg": angle_deg})}

    def _find_position(self) -> None:
        journal, positioner = self._writer.journal, self._station.positioner
        positioner.plan(self._run_up_deg())
        places_deg, sweeps = self._whereabouts(journal)
        if self._writer.stored == len(self.poses) and positioner.parks_at_zero:
            parked = journal.notes("facts")
            places_deg, sweeps = ((0.0,), ()) if parked else ((*places_deg, 0.0), sweeps)
        self._count.restore(self._station, places_deg, sweeps, self._session.access.prompt if self._attended else None)

    @abstractmethod
    def _whereabouts(self, journal: Journal) -> tuple[tuple[float, ...], tuple[tuple[float, Complex], ...]]:
        """`LastKnown`'s places and sweeps."""

    @abstractmethod
    def _rest_deg(self) -> float:
        """Where the table stands once every pose is measured."""
