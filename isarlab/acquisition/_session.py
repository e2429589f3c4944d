"""What a run is given besides its campaign, and its hold on a journal."""

import json
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TextIO

from filelock import FileLock, Timeout

from isarlab.acquisition._campaign import InstrumentSettings
from isarlab.core import Capture, InputError, Progress, Settings
from isarlab.drivers import Connection
from isarlab.drivers.sdr import open_device
from isarlab.formats.native import Journal, journal_path, to_record

# How the instruments are reached and waited for changes nothing that is measured.
_FREE_TO_CHANGE = {"address", "timeout_s", "baud", "dtr", "retries", "limits_deg", "tolerance_deg", "speed", "faults"}


@dataclass(frozen=True)
class Session:
    """Attributes:
    run: the capture's name; the journal lies beside it.
    text: the campaign file.
    progress: called once a sweep is on the disk, and not before.
    """

    run: Path
    text: str = ""
    simulated: bool = False
    progress: Progress = lambda done, total: None
    prompt: Callable[[str], str] = input
    transcript: TextIO | None = None
    keep_raw: bool = False
    return_to_zero: bool = False
    make_radio: Callable[[str], Any] = open_device

    def connection(self, role: str, settings: InstrumentSettings, **more: Any) -> Connection:
        def record(way: str, data: bytes) -> None:
            entry = {"time": round(time.time(), 4), "role": role, "way": way, "data": data.decode("latin-1")}
            with suppress(OSError):  # The measurement matters more than its log.
                print(json.dumps(entry), file=self.transcript, flush=True)

        shared = settings.model_dump(include={"address", "timeout_s", "baud", "dtr"})
        return Connection(**shared, record=record if self.transcript else None, prompt=self.prompt, **more)

    def existing_journal(self, campaign: Settings) -> Journal | None:
        """The unfinished run's journal, provided that it was begun with the same settings."""
        if not journal_path(self.run).exists():
            return None
        journal = Journal(journal_path(self.run))
        before, now = journal.header["settings"], self._settings(campaign)
        # A setting that a later release adds has its default in an older journal.
        for name in (name for name in before if before[name] != now.get(name, before[name])):
            journal.close()
            raise InputError(f"{name} was {before[name]} when {self.run} began and is now {now[name]}; change it back")
        return journal

    def new_journal(self, campaign: Settings, planned: Capture, frequency_hz: Any, dtype: str = "<c16") -> Journal:
        """`planned` has one frequency for the sake of its size."""
        record = to_record(replace(planned, epoch_utc=datetime.now(UTC).isoformat())) | {"frequency_hz": frequency_hz}
        channels, pulses, _ = record.pop("samples").shape
        shape = channels, pulses, len(frequency_hz)
        return Journal.create(journal_path(self.run), record, shape, dtype, self._settings(campaign))

    def _settings(self, campaign: Settings) -> dict[str, Any]:
        content = campaign.model_dump(mode="json", exclude=set() if self.simulated else {"simulation"})
        return dict(_flattened(content | {"--simulate": self.simulated, "--raw": self.keep_raw}))


class Stopwatch:
    """Seconds since a journal's epoch, on a clock that no time server steps."""

    def __init__(self, journal: Journal) -> None:
        self.epoch = datetime.fromisoformat(journal.header["record"]["epoch_utc"])
        self._offset_s = time.time() - self.epoch.timestamp() - time.perf_counter()

    def __call__(self) -> float:
        return time.perf_counter() + self._offset_s


def require_same_instruments(journal: Journal, identities: Mapping[str, str]) -> None:
    for role, before in json.loads(journal.header["record"]["instruments"]).items():
        if identities.get(role, before) != before:
            raise InputError(f"the run began on the {role} '{before}', and this is '{identities[role]}'")


@contextmanager
def sole_use(run: Path) -> Iterator[None]:
    """The system drops the lock however the process ends."""
    lock = FileLock(run.with_name(f".{run.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"another process is measuring {run}; wait for it, or choose another name") from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows keeps an open file.
            Path(lock.lock_file).unlink()
        lock.release()


def _flattened(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in content.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif name not in _FREE_TO_CHANGE:
            yield prefix + name, value
