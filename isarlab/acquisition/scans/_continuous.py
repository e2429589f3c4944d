"""A table that keeps turning while the radar sweeps."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from isarlab.acquisition._journal_writer import JournalWriter
from isarlab.acquisition.scans._glitches import suspicion
from isarlab.acquisition.scans._scan import Pose
from isarlab.acquisition.scans._steady_turn import SteadyTurn, run_up_deg
from isarlab.acquisition.scans._table_scan import TableScan, last_angle_deg
from isarlab.core import Complex, InstrumentError
from isarlab.drivers import FrozenTraceError
from isarlab.formats.native import Journal


class ContinuousScan(TableScan):
    """Whatever fails, the table is left turning, so every fault counts as the table's too."""

    _turn: SteadyTurn | None = None
    _doubted_deg: float | None = None

    def prepare(self) -> dict[str, Any]:
        self._station.ready_for_motion(turning=True)
        return super().prepare()

    def planned_arrays(self) -> dict[str, Any]:
        return super().planned_arrays() | {"dwell_s": self._station.radar.dwell_s}

    def begin(self, writer: JournalWriter, reconnected: set[str]) -> None:
        self._station.ready_for_motion(turning=True)
        super().begin(writer, reconnected)
        self._turn = None

    def approach(self, pose: Pose, meanwhile: Callable[[], None]) -> None:
        meanwhile()
        station = self._station
        with station.using("turntable"):
            self._turn = self._turn or SteadyTurn(
                station.positioner, pose["angle_deg"], station.radar.sweep_s, self._clock
            )
            self._turn.await_angle(pose["angle_deg"])

    def measure(self, pose: Pose) -> tuple[Complex, dict[str, Any]]:
        assert self._turn is not None
        station, planned_deg = self._station, pose["angle_deg"]
        with station.using("turntable"):
            time_s, sweep = self._clock() + station.radar.dwell_s / 2, station.sweep_still_target()
            # The table cannot wait for a second opinion, so it comes round again; once is enough.
            if (problem := suspicion(sweep, self._previous)) and planned_deg != self._doubted_deg:
                self._doubted_deg = planned_deg
                with station.using("radar"):
                    raise InstrumentError(f"the sweep at {planned_deg:g} deg {problem}")
            if self._previous is not None and np.array_equal(sweep, self._previous):
                raise FrozenTraceError
            self._previous = sweep
            return sweep, self._entries(time_s, self._turn.angle_at(time_s, planned_deg))

    def _whereabouts(self, journal: Journal) -> tuple[tuple[float, ...], tuple[tuple[float, Complex], ...]]:
        # Sweeps taken on the move match none taken at rest.
        margin_deg, angles_deg = self._run_up_deg(), self.poses.columns["angle_deg"]
        back_deg = self._table.direction * self._table.backlash_deg
        return (last_angle_deg(journal), angles_deg[0] - margin_deg - back_deg, angles_deg[-1] + margin_deg), ()

    def _rest_deg(self) -> float:
        if self._turn is not None:
            with suppress(InstrumentError):  # All is measured, and closing stops the table anyway.
                self._station.positioner.table.wait(0)
        with self._station.using("turntable"):
            return self._station.positioner.read()

    def _run_up_deg(self) -> float:
        return run_up_deg(self._station.positioner, self._station.radar.sweep_s)
