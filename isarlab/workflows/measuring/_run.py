"""Takes a run through its stages, from wherever it has got to."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from isarlab.acquisition import Access, Session, run_to_journal
from isarlab.acquisition.campaign import Campaign, measuring_settings
from isarlab.core import Calibration, Capture, InputError, IsarlabError, Progress, Provenance, RunStoppedError
from isarlab.formats import load, save, write_record
from isarlab.formats.native import Journal, journal_path
from isarlab.workflows.measuring._passes import joined_passes
from isarlab.workflows.measuring._run_files import SPHERE_KEY, Options, RunFiles, changed_setting
from isarlab.workflows.measuring._stages import TARGET, Stage, Subject
from isarlab.workflows.measuring._stored import StoredStage, stored_journal
from isarlab.workflows.viewer import Watcher

# A script or a simulator may answer yes for ever.
_MOST_TRIES_AT_A_STANDARD = 3


@dataclass(frozen=True)
class Observer:
    """Attributes:
    progress: called when a sweep is on the disk, with the stage's sweeps so far and in all.
    report: takes a line for each file written.
    stop: ends the run between two sweeps.
    watch: takes the live page's address. Without it none is served.
    """

    progress: Progress
    report: Callable[[str], None]
    stop: threading.Event = field(default_factory=threading.Event)
    watch: Callable[[str], None] | None = None


class Run:
    def __init__(
        self,
        campaign: Campaign,
        text: str,
        options: Options,
        files: RunFiles,
        access: Access,
        observer: Observer,
        watcher: Watcher | None,
    ) -> None:
        self._watcher = watcher
        self._campaign, self._text, self._options = campaign, text, options
        self._files, self._access, self._observer = files, access, observer

    def complete(self, subject: Subject) -> None:
        """Measures what is missing, and sees that each of its files is there."""
        for stage in subject.stages:
            self._complete_stage(stage)
        if subject.is_joined:
            capture = joined_passes([load(stage.files[0]) for stage in subject.stages], self._campaign.channels)
            for path in subject.files:
                self.write_result(capture, path)

    def calibration_from(self, background: Subject, reference: Subject, *polar: Subject) -> Calibration:
        """The standards are judged before the target goes on, while they can still be measured again."""
        self.complete(background)
        stored = [self._files.stored.get(stage.name) for stage in reference.stages]
        if not all(one and one.finished for one in stored):
            for one in filter(None, stored):
                self._require_same_sphere(one)
        for subject in (reference, *polar):
            self.complete(subject)
        for tries_left in reversed(range(_MOST_TRIES_AT_A_STANDARD)):
            try:
                calibration = self._judged(background, reference, polar)
                break
            except InputError as error:
                index = getattr(error, "standard", None)
                at_fault, noun = (reference, "sphere") if index is None else (polar[index], "standard")
                if not tries_left or not self._wants_again(noun, error, at_fault):
                    raise InputError(f"{error}; resume=True offers to measure it again") from error
            self._measure_again(at_fault)
        self._require_same_sphere(self._files.stored[reference.stages[0].name])
        return calibration

    def write_result(self, value: Calibration | Capture, path: Path) -> None:
        self._files.require_free_for_result(path)
        save(value, path)
        self._observer.report(f"Wrote {path}")

    def _complete_stage(self, stage: Stage) -> None:
        stored = self._files.stored.get(stage.name)
        if stored is None or not stored.finished:
            if stage.instruction:
                self._ask(stage.instruction)
            self._measure(stage, resume=stored is not None)
        elif absent := [path for path in stage.files if not path.exists()]:
            capture = load(stored.path)
            for path in absent:
                save(capture, path)
                self._observer.report(f"Wrote {path}")

    def _measure_again(self, subject: Subject) -> None:
        """All its passes are given up together, so that a resumed run cannot join old ones to new."""
        first = subject.stages[0]
        self._files.give_up(*(path for stage in subject.stages for path in stage.files))
        for stage in subject.stages[1:]:
            del self._files.stored[stage.name]
        self._measure(first, resume=False)
        self.complete(subject)

    def _judged(self, background: Subject, reference: Subject, polar: Sequence[Subject]) -> Calibration:
        from isarlab.calibration import Standard, measure_calibration

        room, sphere, *others = (load(subject.files[0]) for subject in (background, reference, *polar))
        return measure_calibration(
            sphere,
            background=room,
            reference=sphere,
            standard=Standard.sphere(_sphere_m(self._files.stored[reference.stages[0].name].campaign)),
            polar_references=[(*one, its) for one, its in zip(self._campaign.polar_standards, others, strict=True)],
        )

    def _wants_again(self, noun: str, error: InputError, subject: Subject) -> bool:
        question = f"The {noun} cannot be used: {error}. {subject.stages[0].instruction}. Measure it again? [Y/n] "
        try:
            return self._access.prompt(question).strip().lower() in ("", "y", "yes")
        except EOFError:
            return False

    def _require_same_sphere(self, stored: StoredStage) -> None:
        before_m, now_m = _sphere_m(stored.campaign), _sphere_m(self._campaign)
        if before_m != now_m:
            raise changed_setting(stored, SPHERE_KEY, before_m, now_m)

    def _ask(self, instruction: str) -> None:
        if self._observer.stop.is_set():
            raise RunStoppedError("stopped on request")
        if self._access.simulated:
            self._observer.report(f"{instruction} (simulated)")
        try:
            self._access.prompt(f"{instruction}, then press Enter: ")
        except EOFError:
            raise InputError("this campaign needs someone at the keyboard, and the input has ended") from None

    def _measure(self, stage: Stage, resume: bool) -> None:
        observer, capture_file = self._observer, stage.files[0]
        campaign = stage.campaign_for(self._campaign)
        with self._saying_what_is_kept(stage, resume):
            if self._watcher:
                self._watcher.begin_stage(stage.name, capture_file, has_image=stage.subject == TARGET)
            run_to_journal(campaign, self._session(stage, campaign), resume)
            measured = stored_journal(capture_file, journal_path(capture_file))
            self._files.make_way_for(stage, measured)
            with closing(Journal(journal_path(capture_file))) as journal:
                for path in stage.files:
                    write_record(path, journal.record(streamed=path.suffix.lower() in (".h5", ".hdf5")))
            self._files.finish(stage, measured)
        for path in stage.files:
            _, sweeps, points = journal.shape
            observer.report(f"Wrote {path}: {sweeps} {'sweep' if sweeps == 1 else 'sweeps'} of {points} points")

    @contextmanager
    def _saying_what_is_kept(self, stage: Stage, resume: bool) -> Iterator[None]:
        """Our own errors say it in their message. Ctrl-C and a script's own exceptions pass, with a note."""
        try:
            yield
        except BaseException as error:
            if not (kept := self._kept(stage, resume)):
                raise
            if isinstance(error, IsarlabError | OSError):
                kind = type(error) if isinstance(error, IsarlabError) else IsarlabError
                raise kind(f"{error}; {kept}") from error
            error.add_note(kept)
            raise

    def _kept(self, stage: Stage, resume: bool) -> str | None:
        with suppress(InputError), closing(Journal(journal_path(stage.files[0]))) as journal:
            if resume or journal.header["record"].get("run_id") == self._files.run_id:
                count = f"{len(journal.pulses())} of {journal.shape[1]} sweeps"
                return f"{count} are kept under the name {stage.files[0]}, and resume=True goes on"
        return None

    def _session(self, stage: Stage, campaign: Campaign) -> Session:
        files, options = self._files, self._options
        finished = [stored for stored in files.stored.values() if stored.finished]
        latest = max(finished, key=lambda stored: stored.epoch_utc, default=None)
        flags = {"--simulate": options.simulate, "--raw": options.raw}
        facts = {"stage": stage.name} if self._campaign.calibration or stage.channel else {}
        return Session(
            capture_file=stage.files[0],
            access=self._access,
            provenance=Provenance(self._text, latest.provenance.instruments if latest else {}, run_id=files.run_id),
            facts=facts | ({"saved_calibration": options.calibration} if options.calibration else {}),
            header={"settings": measuring_settings(campaign, options.simulate) | flags, "discards": files.discarded},
            parked=latest.parked if latest else {},
            park_at_end=not stage.is_last,
            keep_raw=options.raw,
            on_start=files.discard_old_journals,
            progress=self._observer.progress,
            stop=self._observer.stop,
        )


def _sphere_m(campaign: Campaign) -> float:
    assert campaign.calibration is not None
    return campaign.calibration.sphere_diameter_m
