"""What the two turntable scans share: the geometry, and knowing where the table is from one connection to the next."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from isarlab.acquisition._journal_writer import JournalWriter
from isarlab.acquisition._lost_position import LastKnown, find_table
from isarlab.acquisition._session import Session, Stopwatch
from isarlab.acquisition._station import Station
from isarlab.acquisition.campaign import Campaign, GeometrySettings
from isarlab.acquisition.scans._scan import Poses
from isarlab.core import Complex, InstrumentError, Real, antenna_positions, warn
from isarlab.drivers import PositionLostError
from isarlab.formats.native import Journal


def geometry_arrays(geometry: GeometrySettings, angle_deg: Real) -> dict[str, Any]:
    """A capture's, for raw sweeps at those angles."""
    common = {"reference_range_m": 0.0, "beamwidth_deg": geometry.beamwidth_deg}
    if geometry.elevation_deg == geometry.separation_m == 0:
        return {"angle_deg": angle_deg, "range_m": geometry.range_m, **common}
    middle_m = antenna_positions(angle_deg, geometry.range_m, geometry.elevation_deg)
    if geometry.separation_m == 0:
        return {"antenna_m": middle_m, **common}
    to_the_left_m = antenna_positions(angle_deg + 90, geometry.separation_m / 2)
    return {"antenna_m": middle_m + to_the_left_m, "receiver_m": middle_m - to_the_left_m, **common}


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
        positioner, parked = self._station.positioner, self._session.parked
        positioner.plan(self._run_up_deg())
        if self._table.home:
            positioner.home()
        elif parked:
            known = LastKnown(parked.zero_deg, (parked.angle_deg,))
            sweep, frequency_hz = self._station.sweep_still_target, self._station.radar.frequency_hz
            find_table(positioner, known, sweep, frequency_hz, self._session.access.prompt)
        elif doubt := positioner.zero_a_new_run():
            warn(doubt)
        self._position_known = True
        # Reading the angle also raises if the controller is locked.
        return {"stood_deg": positioner.angle_deg(), "zero_deg": positioner.zero_deg}

    def planned_arrays(self) -> dict[str, Any]:
        return {"time_s": np.zeros(len(self.poses)), **geometry_arrays(self._geometry, self.poses.columns["angle_deg"])}

    def note_fault(self, writer: JournalWriter, fault: InstrumentError | None) -> None:
        self._writer, self._attended = writer, fault is None
        if isinstance(fault, PositionLostError):
            self._note_doubt()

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
            if self._parks_at_zero:
                with self._station.using("turntable"):
                    angle_deg = positioner.go(0.0)
        except InstrumentError as error:
            if self._session.park_at_end:
                raise
            warn(f"all is measured, but the table did not come back to zero: {error}")
            return
        self._writer.note("facts", {"table_left_deg": angle_deg + 0.0, "table_zero_deg": positioner.zero_deg or None})

    def close(self) -> None:  # noqa: B027
        """The station holds the instruments."""

    @property
    def _parks_at_zero(self) -> bool:
        """The next stage or run opens the port anew, and some controllers then count from wherever they stand."""
        return self._station.positioner.table.forgets_position and not self._table.home and self._table.allows(0)

    def _run_up_deg(self) -> float:
        """How far the table goes beyond the first and the last angle. Signed."""
        return 0.0

    def _entries(self, time_s: float, angle_deg: float) -> dict[str, Any]:
        arrays = geometry_arrays(self._geometry, np.array(angle_deg))
        places: dict[str, Any] = {name: arrays[name] for name in ("antenna_m", "receiver_m") if name in arrays}
        return {"time_s": time_s, "angle_deg": angle_deg, **places}

    def _find_position(self) -> None:
        journal, positioner = self._writer.journal, self._station.positioner
        positioner.plan(self._run_up_deg())
        if self._table.home:
            positioner.home()
            return
        zeros_deg = [journal.header.get("zero_deg", 0.0), *journal.notes("zero_deg")]
        places_deg, sweeps = self._whereabouts(journal)
        if self._writer.stored == len(self.poses) and self._parks_at_zero:
            parked = journal.notes("facts")
            places_deg, sweeps = ((0.0,), ()) if parked else ((*places_deg, 0.0), sweeps)
        known = LastKnown(zeros_deg[-1], places_deg, sweeps, self._doubts())
        ask = self._session.access.prompt if self._attended else None
        find_table(
            positioner, known, self._station.sweep_still_target, self._station.radar.frequency_hz, ask, self._note_doubt
        )
        if self._doubts() or positioner.zero_deg != known.zero_deg:
            self._writer.note("zero_deg", positioner.zero_deg)

    def _note_doubt(self) -> None:
        """A kill must not make a broken count look whole, so the doubt is stored. The next zero ends it."""
        self._writer.note("doubt", len(self._writer.journal.notes("zero_deg")))

    def _doubts(self) -> int:
        return self._writer.journal.notes("doubt").count(len(self._writer.journal.notes("zero_deg")))

    @abstractmethod
    def _whereabouts(self, journal: Journal) -> tuple[tuple[float, ...], tuple[tuple[float, Complex], ...]]:
        """`LastKnown`'s places and sweeps."""

    @abstractmethod
    def _rest_deg(self) -> float:
        """Where the table stands once every pose is measured."""
