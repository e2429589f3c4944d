"""The one runner. It takes a campaign's poses in order, and commits a sweep for each to the journal."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import asdict, replace
from datetime import UTC, datetime

import numpy as np

from isarlab.acquisition._journal_writer import JournalWriter
from isarlab.acquisition._retries import with_retries
from isarlab.acquisition._session import Session
from isarlab.acquisition._station import Station
from isarlab.acquisition.campaign import Campaign, SdrSettings
from isarlab.acquisition.scans import Scan, scan_of
from isarlab.core import Capture, InputError, InstrumentError
from isarlab.formats.native import Journal, RawRecording, describe_raw, journal_path, provenance_of, to_record


def run_to_journal(campaign: Campaign, session: Session, resume: bool) -> None:
    """Begins a journal, or goes on with the one that is there, until it holds every pose."""
    with ExitStack() as stack:
        journal = stack.enter_context(closing(Journal(journal_path(session.capture_file)))) if resume else None
        if journal is None or len(journal.pulses()) < journal.shape[1] or session.park_at_end:
            station = stack.enter_context(closing(Station(campaign, session.access)))
            station.connect()
            _require_same_instruments(session.provenance.instruments, station)
            scan = stack.enter_context(closing(scan_of(campaign, session, station)))
            if journal is None:
                station.warn_of_ignored_settings()
                journal = stack.enter_context(closing(_new_journal(campaign, session, station, scan)))
            raw = None
            if session.keep_raw:
                raw = stack.enter_context(closing(RawRecording(session.capture_file, resume=bool(journal.pulses()))))
            writer = stack.enter_context(closing(JournalWriter(journal, session.progress, raw)))
            with_retries(
                lambda fault: _measure_the_rest(session, station, scan, writer, fault),
                lambda: writer.stored,
                campaign.retries,
                lambda text: writer.note("fault", text),
                session.stop,
            )
        if session.keep_raw and isinstance(radar := campaign.radar, SdrSettings):
            recipe = radar.model_dump(include={"compression", "reference", "reference_path_m", "step_s"})
            describe_raw(session.capture_file, journal, recipe | {"waveform": asdict(radar.waveform_plan())})


def _measure_the_rest(
    session: Session, station: Station, scan: Scan, writer: JournalWriter, fault: InstrumentError | None
) -> None:
    record = writer.journal.header["record"]
    try:
        scan.note_fault(writer, fault)
        reconnected = station.connect()
        _require_same_instruments(provenance_of(record).instruments, station)
        if not np.array_equal(station.radar.frequency_hz, record["frequency_hz"]):
            raise InputError("the radar now sweeps other frequencies than when the run began")
        scan.begin(writer, reconnected)
        for row in np.setdiff1d(np.arange(len(scan.poses)), writer.journal.pulses()).tolist():
            session.raise_if_stopped()
            scan.approach(scan.poses[row], meanwhile=writer.wait)
            writer.add_sweep(row, *scan.measure(scan.poses[row]))
            if writer.taken >= scan.sweeps_in_a_commit:
                writer.commit()
        scan.end()
    finally:
        writer.commit()
        writer.wait()


def _new_journal(campaign: Campaign, session: Session, station: Station, scan: Scan) -> Journal:
    radar, header = station.radar, scan.prepare()
    provenance = replace(session.provenance, instruments=station.identities).after(
        "acquire", simulated=session.access.simulated, **radar.settings, **session.facts
    )
    # One frequency stands for all, for the sake of its size.
    planned = Capture(
        np.zeros((len(campaign.channels), len(scan.poses), 1)),
        radar.frequency_hz[:1],
        **scan.planned_arrays(),
        channels=campaign.channels,
        epoch_utc=datetime.now(UTC).isoformat(),
        provenance=provenance,
    )
    record = to_record(planned) | {"frequency_hz": radar.frequency_hz}
    channels, pulses, _ = record.pop("samples").shape
    shape = channels, pulses, radar.frequency_hz.size
    session.on_start()
    return Journal.create(journal_path(session.capture_file), record, shape, scan.dtype, **header, **session.header)


def _require_same_instruments(before: Mapping[str, str], station: Station) -> None:
    for role, identity in station.identities.items():
        if before.get(role, identity) != identity:
            raise InputError(f"the run began on the {role} '{before[role]}', and this is '{identity}'")
