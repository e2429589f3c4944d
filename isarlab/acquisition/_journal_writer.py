"""Commits to the journal on a thread of its own, so that the disk works while the table moves."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from isarlab.core import Complex, Progress
from isarlab.formats.native import Journal, RawRecording


class JournalWriter:
    """At most one commit is under way, which keeps memory flat. `progress` is called on the caller's own thread."""

    def __init__(self, journal: Journal, progress: Progress, raw: RawRecording | None) -> None:
        self.journal, self.raw, self._progress = journal, raw, progress
        self.stored = len(journal.pulses())
        self._sweeps: list[tuple[int, Complex, dict[str, Any]]] = []
        self._fixes: list[Any] = []
        self._thread = ThreadPoolExecutor(1)
        self._commit: Future[int] | None = None

    @property
    def taken(self) -> int:
        """Sweeps that wait for the next commit."""
        return len(self._sweeps)

    def add_sweep(self, pulse: int, samples: Complex, entries: dict[str, Any]) -> None:
        self._sweeps.append((pulse, samples, entries))

    def add_fixes(self, *fixes: Any) -> None:
        self._fixes += fixes

    def note(self, kind: str, content: Any) -> None:
        """On the disk when this returns."""
        self.wait()
        self.journal.add_notes(kind, content)

    def commit(self) -> None:
        """Begins to store what has been added."""
        self.wait()
        if self._sweeps or self._fixes:
            sweeps, fixes, self._sweeps, self._fixes = self._sweeps, self._fixes, [], []
            self._commit = self._thread.submit(self._store, sweeps, fixes)

    def wait(self) -> None:
        """Until the commit that is under way has reached the disk."""
        commit, self._commit = self._commit, None
        if commit and (count := commit.result()):
            self.stored += count
            self._progress(self.stored, self.journal.shape[1])

    def close(self) -> None:
        self._thread.shutdown()

    def _store(self, sweeps: list[tuple[int, Complex, dict[str, Any]]], fixes: list[Any]) -> int:
        if self.raw:
            self.raw.flush()
        if fixes:
            self.journal.add_notes("fix", *fixes)
        self.journal.add_sweeps(*sweeps)
        return len(sweeps)
