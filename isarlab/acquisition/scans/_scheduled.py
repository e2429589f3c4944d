"""A target that moves by itself. Pulses keep to a schedule, so a lost one shifts no other."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from isarlab.acquisition._journal_writer import JournalWriter
from isarlab.acquisition._radar import Aim
from isarlab.acquisition._session import Session, Stopwatch
from isarlab.acquisition._station import Station
from isarlab.acquisition.campaign import Campaign
from isarlab.acquisition.scans._range_gate import RangeGate
from isarlab.acquisition.scans._scan import Pose, Poses
from isarlab.core import Complex, DamagedBurstError, InstrumentError, warn
from isarlab.drivers import UnsafeError
from isarlab.drivers.tracker import LiveTracker

# Pulses come too fast for a commit each, so this much may be lost to a kill.
_COMMIT_EVERY_S = 0.25
_NOTICE_S = 0.1
_LONGEST_STANDSTILL_S = 2.0
_MOST_DAMAGED_IN_A_ROW = 200
# These pass by themselves, and are no reason to stop.
_LOST_TRACK, _TOO_LATE = "a lost track", "the computer falling behind"


class ScheduledScan:
    dtype = "<c8"

    def __init__(self, campaign: Campaign, session: Session, station: Station) -> None:
        assert campaign.schedule is not None
        self._campaign, self._schedule, self._session, self._station = campaign, campaign.schedule, session, station
        self.poses = Poses({"time_s": np.arange(self._schedule.pulses) / self._schedule.prf_hz})
        self.sweeps_in_a_commit = max(1, int(_COMMIT_EVERY_S * self._schedule.prf_hz))
        self._damage: Counter[str] = Counter()
        self._damaged_in_a_row = 0
        self._epoch_s, self._now_s = time.time(), 0.0
        self._delay_s: float | None = None
        """From a pose's time to the radar's clock."""
        self._gate: RangeGate | None = None
        self._tracker: LiveTracker | None = None
        if settings := campaign.tracker:
            connection = session.access.connection("tracker", settings)
            self._tracker = LiveTracker(
                settings.driver, connection, lambda: self._epoch_s + self._now_s, settings.heading_deg
            )

    def prepare(self) -> dict[str, Any]:
        self._station.ready_for_motion(turning=False)
        return {}

    def planned_arrays(self) -> dict[str, Any]:
        dwell_s = self._station.radar.dwell_s
        return {**self.poses.columns, "dwell_s": dwell_s, "reference_range_m": np.zeros(len(self.poses))}

    def note_fault(self, writer: JournalWriter, fault: InstrumentError | None) -> None:
        self._writer = writer

    def begin(self, writer: JournalWriter, reconnected: set[str]) -> None:
        self._station.ready_for_motion(turning=False)
        # The radar's own clock is the capture's from here on; the computer's only ties it to UTC.
        stopwatch = Stopwatch(writer.journal.header["record"]["epoch_utc"])
        with self._station.using("radar"):
            self._station.radar.set_clock(stopwatch())
            self._epoch_s, _ = stopwatch.epoch_s, self._tick()
            if self._gate is None:
                self._await_track()

    def approach(self, pose: Pose, meanwhile: Callable[[], None]) -> None:
        self._take_fixes()

    def measure(self, pose: Pose) -> tuple[Complex, dict[str, Any]]:
        with self._station.using("radar"):
            if self._delay_s is None:
                self._delay_s = self._tick() + _NOTICE_S - pose["time_s"]
            at_s = pose["time_s"] + self._delay_s
            try:
                if self._tick() > at_s + 0.5 / self._schedule.prf_hz:
                    raise DamagedBurstError(_TOO_LATE)
                sweep = self._station.radar.sweep(self._aim(at_s))
            except DamagedBurstError as error:
                self._note_damage(str(error))
                return np.zeros(self._writer.journal.shape[::2], np.complex64), {"time_s": at_s, "valid": False}
        self._damaged_in_a_row = 0
        entries: dict[str, Any] = {"time_s": sweep.time_s, "reference_range_m": sweep.reference_range_m}
        if raw := self._writer.raw:
            entries["bursts"] = [
                asdict(burst) | {"start": raw.append(record), "count": record.shape[1]}
                for burst, record in sweep.bursts
            ]
        return sweep.samples, entries

    def end(self) -> None:
        self._writer.commit()
        if self._tracker:
            with self._station.using("radar"):
                self._follow_for(self._schedule.lead_s)
        if self._damage:
            causes = ", ".join(f"{cause}: {count}" for cause, count in self._damage.most_common())
            warn(f"{self._damage.total()} pulses are marked invalid ({causes})")
        if self._tracker and self._tracker.bad_lines:
            warn(f"the tracker sent {self._tracker.bad_lines} bad lines, which were skipped")

    def close(self) -> None:
        if self._tracker:
            self._tracker.close()

    def _tick(self) -> float:
        self._now_s = self._station.radar.now_s()
        return self._now_s

    def _await_track(self) -> None:
        if (settings := self._campaign.tracker) is None:
            return
        self._gate = RangeGate(settings, self._epoch_s)
        self._follow_for(self._schedule.lead_s, choose=False)
        deadline_s = time.monotonic() + settings.wait_s
        while not abs(age_s := self._gate.age_s(self._now_s)) < settings.coast_s:
            if time.monotonic() > deadline_s:
                mend = (
                    f"its fixes are {age_s:.1f} s old; set clock_offset_s" if np.isfinite(age_s) else "check the target"
                )
                raise UnsafeError(f"the tracker has given no usable track in {settings.wait_s:g} s; {mend}")
            self._follow_for(0.1)

    def _follow_for(self, duration_s: float, choose: bool = True) -> None:
        start_s, began_s = self._tick(), time.monotonic()
        while self._tick() < start_s + duration_s:
            if self._now_s == start_s and time.monotonic() - began_s > _LONGEST_STANDSTILL_S:
                raise InstrumentError("the radar's clock stands still")
            self._session.raise_if_stopped()
            time.sleep(0.005)
            self._take_fixes(choose)

    def _take_fixes(self, choose: bool = True) -> None:
        if self._tracker and self._gate:
            self._writer.add_fixes(*self._gate.take(self._tracker.new_fixes(), self._now_s, choose))

    def _aim(self, at_s: float) -> Aim:
        if self._gate is None or self._campaign.tracker is None:
            return Aim(self._campaign.geometry.range_m if self._campaign.geometry else 0.0, at_s=at_s)
        if self._gate.age_s(at_s) > self._campaign.tracker.coast_s:
            self._follow_for(at_s - self._now_s)
            raise DamagedBurstError(_LOST_TRACK)
        return Aim(*self._gate.range_and_rate(at_s), at_s)

    def _note_damage(self, cause: str) -> None:
        self._damage[cause] += 1
        self._damaged_in_a_row += cause not in (_LOST_TRACK, _TOO_LATE)
        if self._damaged_in_a_row >= _MOST_DAMAGED_IN_A_ROW:
            raise UnsafeError(
                f"{_MOST_DAMAGED_IN_A_ROW} pulses in a row were lost to {cause}; check the gains and prf_hz"
            )
