"""From a campaign file to captures on the disk, guarding what is there already."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TextIO

from isarlab.acquisition import (
    Campaign,
    Session,
    beside,
    read_campaign,
    run_field_campaign,
    run_lab_campaign,
    sole_use,
    stages_of,
)
from isarlab.core import InputError, IsarlabError, Progress
from isarlab.formats import RECORD_SUFFIXES, write_record
from isarlab.formats.native import SIGMF_SUFFIXES, Journal, journal_path
from isarlab.workflows._outputs import check_outputs
from isarlab.workflows._simulation import simulated
from isarlab.workflows._watch import watching


@dataclass(frozen=True)
class Options:
    say: Callable[[str], None]
    progress_bar: Callable[[str], AbstractContextManager[Progress]]
    simulate: bool = False
    resume: bool = False
    overwrite: bool = False
    watch: bool = False
    verbose: bool = False
    transcript: Path | None = None
    raw: bool = False


def measure(campaign_file: Path, outputs: Sequence[Path], options: Options) -> None:
    campaign, text = read_campaign(campaign_file)
    check_outputs(outputs, RECORD_SUFFIXES)
    if options.raw and not (campaign.schedule and campaign.radar.driver == "soapysdr"):
        raise InputError("--raw keeps the I/Q of a radio in a field campaign, and this is not one")
    run = outputs[0]
    with ExitStack() as stack:
        stack.enter_context(sole_use(run))
        stages = stages_of(campaign, outputs)
        for stage in stages:
            stage.finished = _is_finished(
                [*stage.outputs, *(run.with_suffix(suffix) for suffix in SIGMF_SUFFIXES if options.raw)], options
            )
        if all(stage.finished for stage in stages) and not campaign.calibration:
            options.say(f"{run} is complete already")
            return
        session = Session(run, text, transcript=stack.enter_context(opened(options.transcript)), keep_raw=options.raw)
        if options.simulate:
            simulation = stack.enter_context(simulated(campaign, start_deg=_last_angle_deg(run)))
            campaign, session = simulation.campaign, simulation.session(session)
        for stage in (stage for stage in stages if not stage.finished):
            if stage.instruction:
                _ask(session, stage.instruction, options)
            its_session = replace(session, run=stage.outputs[0], return_to_zero=stage is not stages[-1])
            _run_to_files(stage.adapt(campaign), its_session, stage.outputs, options)
        if campaign.calibration:
            _calibrate(run, campaign.calibration.sphere_diameter_m, options)


def _ask(session: Session, instruction: str, options: Options) -> None:
    if session.simulated:
        options.say(f"{instruction} (simulated)")
    try:
        session.prompt(f"{instruction}, then press Enter: ")
    except EOFError:
        raise InputError("a guided campaign needs someone at the keyboard, and the input has ended") from None


def _calibrate(run: Path, sphere_diameter_m: float, options: Options) -> None:
    from isarlab.calibration import Standard, measure_calibration
    from isarlab.formats import load, save
    from isarlab.pipeline import calibrate

    target, background, reference = load(run), load(beside(run, "background")), load(beside(run, "reference"))
    known = measure_calibration(
        target, background=background, reference=reference, standard=Standard.sphere(sphere_diameter_m)
    )
    for name, value in (("calibration", known), ("calibrated", calibrate(target, known))):
        save(value, beside(run, name))
        options.say(f"Wrote {beside(run, name)}")


@contextmanager
def opened(transcript: Path | None) -> Iterator[TextIO | None]:
    if transcript is not None and transcript.suffix.lower() not in (".jsonl", ".log", ".txt"):
        raise InputError(f"cannot write {transcript}; end a transcript's name with .jsonl, .log or .txt")
    with transcript.open("a", encoding="utf-8") if transcript else nullcontext() as file:
        yield file


def _is_finished(outputs: Sequence[Path], options: Options) -> bool:
    run, unfinished = outputs[0], journal_path(outputs[0])
    if options.resume and options.overwrite:
        raise InputError("--resume keeps the run and --overwrite discards it; choose one")
    if options.overwrite:
        if unfinished.exists():
            unfinished.unlink()
    elif unfinished.exists():
        if not options.resume:
            raise InputError(f"{run} is unfinished; add --resume to go on, or --overwrite to discard it")
    elif options.resume and run.exists():
        return True
    elif existing := [output for output in outputs if output.exists()]:
        raise InputError(f"{existing[0]} exists; choose another name, or add --overwrite to replace it")
    return False


def _last_angle_deg(run: Path) -> float:
    """A real table is where the killed run left it, so a simulated one starts there."""
    if not journal_path(run).exists():
        return 0.0
    with closing(Journal(journal_path(run))) as journal:
        return next((journal.sweep(pulse)[1].get("angle_deg", 0.0) for pulse in journal.pulses()[-1:]), 0.0)


def _run_to_files(campaign: Campaign, session: Session, outputs: Sequence[Path], options: Options) -> None:
    run, unfinished = session.run, journal_path(session.run)
    try:
        # A bar would be drawn over a manual table's questions.
        quiet = options.verbose or (campaign.turntable is not None and campaign.turntable.driver == "manual")
        with watching(run, options.say) if options.watch else nullcontext(), options.progress_bar("Measuring") as bar:
            lines = lambda done, total: options.say(f"Stored sweep {done} of {total}")  # noqa: E731
            runner = run_lab_campaign if campaign.turntable else run_field_campaign
            runner(campaign, replace(session, progress=lines if quiet else bar))
        with closing(Journal(unfinished)) as journal:
            for output in outputs:
                write_record(output, journal.record(streamed=output.suffix.lower() in (".h5", ".hdf5")))
            journal.delete()
    except (IsarlabError, OSError, KeyboardInterrupt) as error:
        if not unfinished.exists():
            raise
        with closing(Journal(unfinished)) as journal:
            kept = f"{len(journal.pulses())} of {journal.shape[1]} sweeps are kept under the name {run}"
        raise IsarlabError(f"{str(error) or 'interrupted'}; {kept}, and --resume goes on") from error
    for output in outputs:
        options.say(f"Wrote {output}: {journal.shape[1]} sweeps of {journal.shape[2]} points")
