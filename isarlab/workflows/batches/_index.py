"""A batch's index page and summary table."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from isarlab.formats import write_bytes
from isarlab.formats.native import write_csv
from isarlab.reports import Page
from isarlab.workflows.batches._jobs import IMAGE_SUFFIX, Job, Outcome

_FIGURES = ("pulses", "method", "channel", "peak", "peak_unit", "peak_x_m", "peak_y_m", "entropy", "contrast")


def write_index(folder: Path, jobs: Sequence[Job], outcomes: Mapping[str, Outcome]) -> None:
    pairs = [(job, outcomes.get(job.name, Outcome(error="not run"))) for job in jobs]
    write_csv(
        folder / "summary.csv",
        ["name", "source", "status", "aspect_first_deg", "aspect_last_deg", *_FIGURES, "image", "message"],
        (_row(*pair) for pair in pairs),
    )
    failed = [(job.name, outcome.error) for job, outcome in pairs if outcome.error]
    page = Page(f"Batch {folder.resolve().name}")
    page.paragraph(f"{len(jobs) - len(failed)} of {len(jobs)} images are formed. summary.csv holds their figures.")
    if failed:
        page.heading("Failed")
        page.facts(failed)
    page.heading("Images")
    page.gallery(
        (job.output(".png").name, job.name, [_peak(outcome), *outcome.warnings])
        for job, outcome in pairs
        if not outcome.error
    )
    write_bytes(folder / "index.html", page.render())


def _row(job: Job, outcome: Outcome) -> list[object]:
    return [
        job.name,
        str(job.source),
        "failed" if outcome.error else "done",
        *(job.aspect_deg or (None, None)),
        *map(outcome.figures.get, _FIGURES),
        None if outcome.error else job.output(IMAGE_SUFFIX).name,
        outcome.error or "; ".join(outcome.warnings),
    ]


def _peak(outcome: Outcome) -> str:
    figures = outcome.figures
    place = "" if figures["peak_x_m"] is None else f" at ({figures['peak_x_m']:.3f}, {figures['peak_y_m']:.3f}) m"
    return f"Peak {figures['peak']:.1f} {figures['peak_unit']}{place}"
