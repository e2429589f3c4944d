"""Runs a turntable campaign into its journal, stepped or continuous."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

import numpy as np

from isarlab.acquisition import _glitches
from isarlab.acquisition._campaign import Campaign
from isarlab.acquisition._continuous import SteadyTurn
from isarlab.acquisition._retries import with_retries
from isarlab.acquisition._session import Session, Stopwatch, require_same_instruments
from isarlab.acquisition._station import Station
from isarlab.core import Capture, Complex, InputError, InstrumentError, Provenance, antenna_positions, warn
from isarlab.drivers import PositionLostError
from isarlab.formats.native import Journal


def run_lab_campaign(campaign: Campaign, session: Session) -> None:
    """Begins a journal, or goes on with the one that is there, until it holds every angle."""
    with ExitStack() as stack:
        journal = session.existing_journal(campaign)
        if journal:
            stack.callback(journal.close)
            if len(journal.pulses()) == journal.shape[1]:
                return
        station = stack.enter_context(closing(Station(campaign, session)))
        station.connect_vna()
        station.connect_table(_zero_deg(journal))
        if campaign.table.rotation == "continuous" and station.analyser.is_split:
            raise InputError("a table that keeps turning needs its sweep in one piece; measure fewer points")
        resumed = journal is not None
        if journal is None:
            _warn_of_ignored_settings(campaign, station)
            if not campaign.table.home:
                station.positioner.angle_deg()  # Raises if the controller is locked.
            planned = _planned_capture(campaign, session, station)
            journal = stack.enter_context(
                closing(session.new_journal(campaign, planned, station.analyser.setup.frequency_hz))
            )
        writer = stack.enter_context(ThreadPoolExecutor(1))
        run = _Run(campaign, session, station, journal, writer, resumed)
        with_retries(run.measure, run.done.sum, campaign.retries, lambda text: journal.add_notes("fault", text))
        # The next run opens the port anew, and some controllers then count from wherever they stand.
        if session.return_to_zero and campaign.table.allows(0):
            station.positioner.start(0, campaign.table.speed_deg_s)
            station.positioner.table.wait(0)


class _Run:
    def __init__(
        self,
        campaign: Campaign,
        session: Session,
        station: Station,
        journal: Journal,
        writer: ThreadPoolExecutor,
        resumed: bool,
    ) -> None:
        self._campaign, self._session, self._station = campaign, session, station
        self._journal, self._writer, self._clock = journal, writer, Stopwatch(journal)
        self._angles_deg = campaign.table.angles_deg
        self.done = np.isin(np.arange(self._angles_deg.size), journal.pulses())
        self._previous: Complex | None = None
        self._commit: Future[None] | None = None
        self._position_in_doubt, self._position_lost = resumed or campaign.table.home, False
        self._doubted = -1
        self._broken: set[str] = set()

    def measure(self, fault: InstrumentError | None) -> None:
        try:
            self._recover(fault)
            if self._campaign.table.rotation == "stepped":
                self._step_through()
            else:
                with self._using("turntable"):  # Whatever fails, the table is left turning.
                    self._turn_through()
        finally:
            self._await_commit()

    def _recover(self, fault: InstrumentError | None) -> None:
        station = self._station
        self._position_lost |= isinstance(fault, PositionLostError)
        if "turntable" in self._broken:
            self._position_in_doubt = True
            station.connect_table(_zero_deg(self._journal))
        if "radar" in self._broken:
            station.connect_vna()
        self._broken.clear()
        require_same_instruments(self._journal, station.identities)
        if not np.array_equal(station.analyser.setup.frequency_hz, self._journal.header["record"]["frequency_hz"]):
            raise InputError("the analyser now sweeps other frequencies than when the run began")
        if self._position_in_doubt:
            with self._using("turntable"), self._using("radar"):
                station.find_position(self._journal, self._position_lost)
            self._position_in_doubt = self._position_lost = False

    def _step_through(self) -> None:
        for pulse in np.flatnonzero(~self.done).tolist():
            with self._using("turntable"):
                angle_deg = self._station.positioner.move_to(self._angles_deg[pulse])
            self._await_commit()
            with self._using("radar"):
                time_s, sweep = self._clock(), self._station.analyser.sweep()
                if problem := _glitches.suspicion(sweep, self._previous):
                    first, time_s, sweep = sweep, self._clock(), self._station.analyser.sweep()
                    if _glitches.suspicion(sweep, self._previous) and not _glitches.agree(first, sweep):
                        raise InstrumentError(f"the sweep at {angle_deg:g} deg {problem}, and so does the next")
            self._store(pulse, sweep, time_s, angle_deg)

    def _turn_through(self) -> None:
        analyser, pulses = self._station.analyser, np.flatnonzero(~self.done).tolist()
        sweep_s, positioner = analyser.setup.sweep_s, self._station.positioner
        turn = SteadyTurn(positioner, self._campaign.table, self._angles_deg[pulses[0]], sweep_s, self._clock)
        for pulse in pulses:
            self._await_commit()
            turn.await_angle(self._angles_deg[pulse])
            with self._using("radar"):
                time_s, sweep = self._clock() + sweep_s / self._journal.shape[2] / 2, analyser.sweep()
                # The table cannot wait for a second opinion, so it comes round again; once is enough.
                if (problem := _glitches.suspicion(sweep, self._previous)) and pulse != self._doubted:
                    self._doubted = pulse
                    raise InstrumentError(f"the sweep at {self._angles_deg[pulse]:g} deg {problem}")
            self._store(pulse, sweep, time_s, turn.angle_at(time_s, self._angles_deg[pulse]))
        self._await_commit()
        with suppress(InstrumentError):  # All is measured, and closing stops the table anyway.
            positioner.table.wait(0)

    def _store(self, pulse: int, sweep: Complex, time_s: float, angle_deg: float) -> None:
        """The commit overlaps the next move, and is awaited before the next sweep."""
        geometry = self._campaign.stand
        arrays: dict[str, Any] = {"time_s": time_s, "angle_deg": angle_deg}
        if geometry.elevation_deg:
            arrays["antenna_m"] = antenna_positions(np.array(angle_deg), geometry.range_m, geometry.elevation_deg)

        def commit() -> None:
            self._journal.add_sweeps((pulse, sweep, arrays))
            self.done[pulse] = True
            self._session.progress(int(self.done.sum()), self.done.size)

        self._previous, self._commit = sweep, self._writer.submit(commit)

    def _await_commit(self) -> None:
        commit, self._commit = self._commit, None
        if commit:
            commit.result()

    @contextmanager
    def _using(self, role: str) -> Iterator[None]:
        """After a fault only that instrument is reconnected, since opening some controllers restarts them."""
        try:
            yield
        except InstrumentError:
            self._broken.add(role)
            raise


def _zero_deg(journal: Journal | None) -> float:
    return ([0.0, *journal.notes("zero_deg")] if journal else [0.0])[-1]


def _warn_of_ignored_settings(campaign: Campaign, station: Station) -> None:
    for name in ("if_bandwidth_hz", "power_dbm"):
        asked, got = getattr(campaign.radar, name, None), getattr(station.analyser.setup, name)
        if asked is not None and got is None:
            warn(f"{name} cannot be set on this analyser, which keeps its own")
        elif asked is not None and abs(got - asked) > 0.01 * abs(asked) + 0.05:
            warn(f"the analyser took {name} {got:g} for the {asked:g} asked for")


def _planned_capture(campaign: Campaign, session: Session, station: Station) -> Capture:
    geometry, setup, angle_deg = campaign.stand, station.analyser.setup, campaign.table.angles_deg
    level, turning = geometry.elevation_deg == 0, campaign.table.rotation == "continuous"
    provenance = Provenance(session.text, dict(station.identities)).after(
        "acquire",
        simulated=session.simulated,
        **station.details,
    )
    return Capture(
        np.zeros((len(campaign.channels), angle_deg.size, 1)),
        setup.frequency_hz[:1],
        time_s=np.zeros(angle_deg.size),
        dwell_s=setup.sweep_s / setup.frequency_hz.size if turning else None,
        angle_deg=angle_deg if level else None,
        range_m=geometry.range_m if level else None,
        antenna_m=None if level else antenna_positions(angle_deg, geometry.range_m, geometry.elevation_deg),
        reference_range_m=0.0,
        channels=campaign.channels,
        provenance=provenance,
    )
