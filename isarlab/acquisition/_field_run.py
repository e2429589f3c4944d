"""Runs a campaign on a moving target into its journal. Pulses keep to a schedule, so a lost one shifts no other."""

import time
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import asdict
from typing import Any

import numpy as np

from isarlab.acquisition._campaign import Campaign, RadarSettings, ScheduleSettings, SdrSettings
from isarlab.acquisition._gate import Gate
from isarlab.acquisition._retries import undisturbed, with_retries
from isarlab.acquisition._sdr_radar import SdrRadar
from isarlab.acquisition._session import Session, Stopwatch, require_same_instruments
from isarlab.acquisition._station import analyser_of, open_vna
from isarlab.core import Capture, Complex, DamagedBurstError, InputError, InstrumentError, Provenance, warn
from isarlab.drivers import UnsafeError
from isarlab.drivers.tracker import LiveTracker
from isarlab.formats.native import Journal, RawRecording

# Pulses come too fast for a commit each, so this much may be lost to a kill.
_COMMIT_EVERY_S = 0.25
_NOTICE_S = 0.1
_MOST_DAMAGED_IN_A_ROW = 200


def run_field_campaign(campaign: Campaign, session: Session) -> None:
    with ExitStack() as stack:
        journal = session.existing_journal(campaign)
        if journal:
            stack.callback(journal.close)
        raw = (
            stack.enter_context(closing(RawRecording(session.run, resume=bool(journal)))) if session.keep_raw else None
        )
        run = stack.enter_context(closing(_Run(campaign, session, raw)))
        if journal is None:
            journal = stack.enter_context(closing(run.new_journal()))
        if len(journal.pulses()) < journal.shape[1]:
            run.measure_all(journal, stack.enter_context(ThreadPoolExecutor(1)))
        if raw:
            assert isinstance(campaign.radar, SdrSettings)
            recipe = campaign.radar.model_dump(include={"compression", "reference", "reference_path_m", "step_s"})
            raw.describe(journal, recipe | {"waveform": asdict(campaign.radar.waveform_plan())})


class _AnalyserInTheField:
    """An analyser, behind the same calls as a radio."""

    now_s = staticmethod(time.perf_counter)

    def __init__(self, settings: RadarSettings, session: Session) -> None:
        vna = open_vna(settings, session)
        self.identity, self.close, self.channels = vna.identity, vna.close, settings.channels
        try:
            self._analyser = analyser_of(vna, settings)
            if self._analyser.is_split:
                raise InputError("a moving target needs its sweep in one piece; measure fewer points")
        except BaseException:
            vna.close()
            raise
        setup = self._analyser.setup
        self.frequency_hz, self.dwell_s = setup.frequency_hz, setup.sweep_s / settings.points
        self.details = {"if_bandwidth_hz": setup.if_bandwidth_hz, "power_dbm": setup.power_dbm}

    def measure(self, at_s: float, gate_m: float, rate_m_s: float, zero_s: float) -> tuple[Complex, dict[str, Any]]:
        time.sleep(max(0, zero_s + at_s - self.now_s()))
        time_s = self.now_s() - zero_s + self.dwell_s / 2
        return self._analyser.sweep(), {"time_s": time_s, "reference_range_m": 0.0}


class _Run:
    def __init__(self, campaign: Campaign, session: Session, raw: RawRecording | None) -> None:
        assert campaign.schedule is not None
        self._campaign, self._session, self._raw = campaign, session, raw
        self._schedule: ScheduleSettings = campaign.schedule
        self._radar = self._connect()
        self._tracker: LiveTracker | None = None
        self._sweeps: list[tuple[int, Complex, dict[str, Any]]] = []
        self._fixes: list[tuple[float, float, float, float]] = []
        self._commit: Future[None] | None = None
        self._damage: Counter[str] = Counter()
        self._damaged_in_a_row = 0
        self._now_s = 0.0

    def close(self) -> None:
        with undisturbed():
            self._radar.close()
            if self._tracker:
                self._tracker.close()

    def new_journal(self) -> Journal:
        radar, pulses = self._radar, self._schedule.pulses
        provenance = Provenance(self._session.text, {"radar": radar.identity})
        planned = Capture(
            np.zeros((len(radar.channels), pulses, 1)),
            radar.frequency_hz[:1],
            time_s=np.arange(pulses) / self._schedule.prf_hz,
            dwell_s=radar.dwell_s,
            reference_range_m=np.zeros(pulses),
            channels=radar.channels,
            provenance=provenance.after("acquire", simulated=self._session.simulated, **radar.details),
        )
        return self._session.new_journal(self._campaign, planned, radar.frequency_hz, "<c8")

    def measure_all(self, journal: Journal, writer: ThreadPoolExecutor) -> None:
        self._journal, self._writer, self._stopwatch = journal, writer, Stopwatch(journal)
        self._next = self._stored = len(journal.pulses())
        self._first: tuple[int, float] | None = None
        require_same_instruments(journal, {"radar": self._radar.identity})
        self._set_clock()
        try:
            self._start_tracking()
            with_retries(self._measure, lambda: self._next, self._campaign.retries, self._note_fault)
            self._follow_for(self._schedule.lead_s if self._tracker else 0)
        finally:
            self._flush()
            self._await_commit()
        if self._damage:
            causes = ", ".join(f"{cause}: {count}" for cause, count in self._damage.most_common())
            warn(f"{self._damage.total()} pulses are marked invalid ({causes})")
        if self._tracker and self._tracker.bad_lines:
            warn(f"the tracker sent {self._tracker.bad_lines} bad lines, which were skipped")

    def _connect(self) -> SdrRadar | _AnalyserInTheField:
        radar = self._campaign.radar
        if isinstance(radar, SdrSettings):
            return SdrRadar(radar, self._session, self._raw)
        return _AnalyserInTheField(radar, self._session)

    def _set_clock(self) -> None:
        """The radar's own clock is the capture's from here on; the computer's only ties it to UTC."""
        self._zero_s = self._radar.now_s() - self._stopwatch()
        self._tick()

    def _tick(self) -> float:
        self._now_s = self._radar.now_s() - self._zero_s
        return self._now_s

    def _start_tracking(self) -> None:
        settings, epoch_s = self._campaign.tracker, self._stopwatch.epoch.timestamp()
        if settings is None:
            return
        self._gate = Gate(settings, epoch_s)
        connection = self._session.connection("tracker", settings)
        self._tracker = LiveTracker(settings.driver, connection, lambda: epoch_s + self._now_s, settings.heading_deg)
        self._follow_for(self._schedule.lead_s, choose=False)
        deadline_s = time.monotonic() + settings.wait_s
        while not abs(age_s := self._gate.age_s(self._now_s)) < settings.coast_s:
            if time.monotonic() > deadline_s:
                clock = (
                    f"its fixes are {age_s:.1f} s old; set clock_offset_s" if np.isfinite(age_s) else "check the target"
                )
                raise UnsafeError(f"the tracker has given no usable track in {settings.wait_s:g} s; {clock}")
            self._follow_for(0.1)

    def _follow_for(self, duration_s: float, choose: bool = True) -> None:
        end_s = self._tick() + duration_s
        while self._tick() < end_s:
            time.sleep(0.005)
            self._take_fixes(choose)

    def _take_fixes(self, choose: bool = True) -> None:
        if self._tracker:
            self._fixes += self._gate.take(self._tracker.new_fixes(), self._now_s, choose)

    def _measure(self, fault: InstrumentError | None) -> None:
        if fault:
            self._radar.close()
            self._radar = self._connect()
            self._set_clock()
        self._first = self._first or (self._next, self._tick() + _NOTICE_S)
        flushed_s, period_s = self._now_s, 1 / self._schedule.prf_hz
        while self._next < self._schedule.pulses:
            at_s = self._first[1] + (self._next - self._first[0]) * period_s
            self._take_fixes()
            try:
                if self._tick() > at_s + period_s / 2:
                    raise DamagedBurstError("the computer falling behind")
                self._sweeps.append((self._next, *self._radar.measure(at_s, *self._aim(at_s), self._zero_s)))
                self._damaged_in_a_row = 0
            except DamagedBurstError as error:
                self._note_damage(str(error), at_s)
            self._next += 1
            if at_s - flushed_s > _COMMIT_EVERY_S:
                flushed_s = at_s
                self._flush()

    def _aim(self, at_s: float) -> tuple[float, float]:
        if self._campaign.tracker is None:
            return self._campaign.geometry.range_m if self._campaign.geometry else 0.0, 0.0
        if self._gate.age_s(at_s) > self._campaign.tracker.coast_s:
            self._follow_for(at_s - self._now_s)
            raise DamagedBurstError("a lost track")
        return self._gate.range_and_rate(at_s)

    def _note_damage(self, cause: str, at_s: float) -> None:
        self._damage[cause] += 1
        self._damaged_in_a_row += cause not in ("a lost track", "the computer falling behind")
        if self._damaged_in_a_row >= _MOST_DAMAGED_IN_A_ROW:
            raise UnsafeError(
                f"{_MOST_DAMAGED_IN_A_ROW} pulses in a row were lost to {cause}; check the gains and prf_hz"
            )
        self._sweeps.append(
            (self._next, np.zeros(self._journal.shape[::2], np.complex64), {"time_s": at_s, "valid": False})
        )

    def _flush(self) -> None:
        sweeps, fixes, self._sweeps, self._fixes = self._sweeps, self._fixes, [], []

        def commit() -> None:
            if self._raw:
                self._raw.flush()
            self._journal.add_notes("fix", *fixes)
            self._journal.add_sweeps(*sweeps)
            self._stored += len(sweeps)
            self._session.progress(self._stored, self._schedule.pulses)

        # At most one commit is under way, which is what keeps memory flat.
        self._await_commit()
        self._commit = self._writer.submit(commit)

    def _note_fault(self, text: str) -> None:
        self._await_commit()
        self._journal.add_notes("fault", text)

    def _await_commit(self) -> None:
        commit, self._commit = self._commit, None
        if commit:
            commit.result()
