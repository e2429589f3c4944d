"""The files of one run: which are its own, which it may discard, and what of it is done.

Every stage carries the run's identity. An old run that is overwritten stays whole until the first stage of the new one
is measured. Meanwhile that stage's journal lists its files, so that a resumed run neither takes them for its own nor
discards anything else.
"""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from isarlab.acquisition.campaign import Campaign, measuring_settings
from isarlab.core import InputError
from isarlab.formats import read_labels
from isarlab.formats.native import discard_journal, journal_path
from isarlab.workflows.measuring._passes import JOINING_STEP
from isarlab.workflows.measuring._stages import Stage
from isarlab.workflows.measuring._stored import StoredStage, fingerprint, stored_capture, stored_journal

SPHERE_KEY = "calibration.sphere_diameter_m"
_START_AGAIN = "move it away, or start again with overwrite=True"


@dataclass(frozen=True)
class Options:
    """Those that a resumed run must share. `calibration` is the fingerprint of a saved one."""

    simulate: bool
    raw: bool
    calibration: str | None


class RunFiles:
    """Attributes:
    run_id: new, or that of the run to resume.
    stored: by name, the stages that have begun.
    discarded: by file name, the fingerprints of old files that the user has given up.
    """

    def __init__(self, stages: Sequence[Stage], results: Sequence[Path], raw_files: Sequence[Path]) -> None:
        self._stages, self._results, self._raw_files = stages, results, raw_files
        self._captures = [path for stage in stages for path in stage.files]
        self.paths = [*self._captures, *results, *raw_files]
        self.run_id = uuid.uuid4().hex
        self.stored: dict[str, StoredStage] = {}
        self.discarded: dict[str, str] = {}
        self._old_journals: list[Path] = []

    def begin(self, overwrite: bool) -> None:
        """As a new run."""
        unfinished = [path for path in self.paths if journal_path(path).exists()]
        existing = [path for path in self.paths if path.exists()]
        if overwrite:
            self._old_journals = [journal_path(path) for path in unfinished]
            self.give_up(*existing)
        elif unfinished:
            raise InputError(
                f"{unfinished[0]} is unfinished; add resume=True to go on, or overwrite=True to discard it"
            )
        elif existing:
            raise InputError(f"{existing[0]} exists; choose another name, or add overwrite=True to replace it")

    def resume(self, campaign: Campaign, options: Options) -> None:
        """Takes up whatever there is, provided that it is all of one run, with these settings."""
        for stage in self._stages:
            if (journal := journal_path(stage.files[0])).exists():
                self.stored[stage.name] = found = stored_journal(stage.files[0], journal)
                # The first release kept no list, and wrote over the file that its journal was named for.
                unlisted = {found.path.name: fingerprint(found.path)} if found.path.exists() else {}
                self.discarded |= found.header.get("discards", unlisted)
        for stage in self._stages:
            self._take_up_captures(stage)
        if not self.stored:
            self.begin(overwrite=False)
            return
        self.run_id = self._common_identity()
        journals = {stored.path for stored in self.stored.values() if not stored.finished}
        for path in self.paths:
            if path not in journals and journal_path(path).exists():
                raise InputError(f"{path} is the name of another unfinished run; {_START_AGAIN}")
        for name, stored in self.stored.items():
            _require_same_settings(name, stored, campaign, options)
            if stored.finished and (absent := [path for path in self._raw_files if not path.exists()]):
                raise InputError(f"{stored.path} is finished, but its raw I/Q, {absent[0]}, is not there")
        for path in self._results:
            self.require_free_for_result(path)

    def give_up(self, *paths: Path) -> None:
        self.discarded |= {path.name: fingerprint(path) for path in paths if path.is_file()}

    def discard_old_journals(self) -> None:
        """The first stage's own is replaced in one step by the new one."""
        own = journal_path(self._stages[0].files[0])
        for path in self._old_journals:
            if path != own:
                discard_journal(path)
        self._old_journals = []

    def make_way_for(self, stage: Stage, measured: StoredStage) -> None:
        """Once a stage is measured, and before its capture is written. What is then replaced is left until it is."""
        for path in stage.files:
            if self._is_there(path) and not _is_same_measurement(self._capture(path), measured):
                raise InputError(f"{path} has appeared during the run, and would be lost; move it away")
        for path in reversed([*self._captures, *self._results]):
            if path not in stage.files and path.exists() and not self._is_there(path):
                path.unlink()

    def finish(self, stage: Stage, measured: StoredStage) -> None:
        discard_journal(journal_path(stage.files[0]))
        self.stored[stage.name], self.discarded = replace(measured, finished=True), {}

    def require_free_for_result(self, path: Path) -> None:
        """A calibration, or a calibrated or joined capture, is made again on each resume, and only this run's own."""
        if not self._is_there(path):
            return
        with suppress(InputError):
            labels = read_labels(path, ("format", "steps", "run_id", "background_run_id"))
            is_derived = any(f'"{step}"' in labels.get("steps", "") for step in ("calibrate", JOINING_STEP))
            is_result = labels.get("format") == "isarlab-calibration" or is_derived
            theirs = labels.get("run_id") or labels.get("background_run_id") or ""
            if is_result and theirs in {stored.provenance.run_id for stored in self.stored.values()}:
                return
        raise InputError(f"{path} is not of this run, and would be lost; {_START_AGAIN}")

    def _is_there(self, path: Path) -> bool:
        """And not given up."""
        return path.exists() and self.discarded.get(path.name) != fingerprint(path)

    def _capture(self, path: Path) -> StoredStage:
        try:
            return stored_capture(path)
        except InputError as error:
            raise InputError(f"{str(error).removesuffix('; copy it again')}; {_START_AGAIN}") from None

    def _take_up_captures(self, stage: Stage) -> None:
        for path in filter(self._is_there, stage.files):
            found = self._capture(path)
            first = self.stored.setdefault(stage.name, found)
            if not _is_same_measurement(found, first):
                raise InputError(f"{path} is another measurement than the {first.path} to resume; {_START_AGAIN}")

    def _common_identity(self) -> str:
        stages = [self.stored[stage.name] for stage in self._stages if stage.name in self.stored]
        # The first release gave no identity. Its stages are of one run if they were measured in order.
        nameless = [stored.epoch_utc for stored in stages if not stored.provenance.run_id]
        identities = [stored.provenance.run_id or f"begun {nameless[0]}" for stored in stages]
        if len(set(identities)) > 1 or nameless != sorted(nameless):
            names = ", ".join(str(stored.path) for stored in stages)
            raise InputError(
                f"{names} are not all of one run, so they cannot be joined; start again with overwrite=True"
            )
        return identities[0]


@contextmanager
def sole_use(path: Path) -> Iterator[None]:
    """The system drops the lock however the process ends."""
    lock = FileLock(path.with_name(f".{path.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"another process is measuring {path}; wait for it, or choose another name") from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows keeps an open file.
            Path(lock.lock_file).unlink()
        lock.release()


def changed_setting(stored: StoredStage, name: str, before: Any, now: Any) -> InputError:
    before, now = ("not given" if value is None else value for value in (before, now))
    return InputError(f"{name} was {before} when {stored.path} began and is now {now}; change it back")


def _is_same_measurement(one: StoredStage, other: StoredStage) -> bool:
    return (one.provenance.run_id, one.epoch_utc) == (other.provenance.run_id, other.epoch_utc)


def _require_same_settings(name: str, stored: StoredStage, campaign: Campaign, options: Options) -> None:
    if stored.facts.get("stage", name) != name:
        raise InputError(f"{stored.path} holds the {stored.facts['stage']}, not the {name}; {_START_AGAIN}")
    before: Mapping[str, Any] = {
        "--simulate": bool(stored.facts.get("simulated")),
        "--raw": stored.header.get("settings", {}).get("--raw", options.raw),
        "--calibration": stored.facts.get("saved_calibration"),
        **measuring_settings(stored.campaign, options.simulate),
    }
    now = {
        "--simulate": options.simulate,
        "--raw": options.raw,
        "--calibration": options.calibration,
        **measuring_settings(campaign, options.simulate),
    }
    for key in {**before, **now}:
        # The sphere's size concerns the sphere alone, and is compared when that has been judged.
        if before.get(key) != now.get(key) and key != SPHERE_KEY:
            raise changed_setting(stored, key, before.get(key), now.get(key))
