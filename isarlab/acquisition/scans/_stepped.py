"""A table that stops and settles at each angle."""

from collections.abc import Callable
from typing import Any

from isarlab.acquisition.scans._glitches import checked_sweep
from isarlab.acquisition.scans._scan import Pose
from isarlab.acquisition.scans._table_scan import TableScan, last_angle_deg
from isarlab.core import Complex
from isarlab.formats.native import Journal


class SteppedScan(TableScan):
    def approach(self, pose: Pose, meanwhile: Callable[[], None]) -> None:
        with self._station.using("turntable"):
            self._read_deg = self._station.positioner.move_to(pose["angle_deg"], meanwhile)

    def measure(self, pose: Pose) -> tuple[Complex, dict[str, Any]]:
        time_s, sweep = checked_sweep(self._station, self._previous, self._clock, f"{self._read_deg:g} deg")
        self._previous = sweep
        return sweep, self._entries(time_s, self._read_deg)

    def _whereabouts(self, journal: Journal) -> tuple[tuple[float, ...], tuple[tuple[float, Complex], ...]]:
        stored = self._writer.stored
        latest = [journal.sweep(pulse) for pulse in reversed(journal.pulses()[-2:])]
        # A sweep's commit overlaps the move to the next angle, so the table can be two ahead of the journal.
        ahead_deg = self.poses.columns["angle_deg"][stored : stored + 2].tolist()
        # After each new connection, the next angle is approached from before it.
        if back_deg := self._table.direction * self._table.backlash_deg:
            ahead_deg += [angle_deg - back_deg for angle_deg in ahead_deg[:1]]
        return (last_angle_deg(journal), *ahead_deg), tuple((entries["angle_deg"], sweep) for sweep, entries in latest)

    def _rest_deg(self) -> float:
        with self._station.using("turntable"):
            return self._station.positioner.read()
