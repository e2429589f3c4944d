"""isarlab batch"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import complain, progress_bar, say
from isarlab.cli._options import Align, Autofocus, Channel, Count, DynamicRange, Extent, Method, Pixel, Range, Window
from isarlab.core import InputError, IsarlabError


def batch(
    sources: Annotated[
        list[Path], typer.Argument(metavar="INPUT...", help="Captures, patterns such as '*.h5', or folders of them.")
    ],
    folder: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="For the images, index and table.")],
    aspect_window_deg: Annotated[
        float | None, typer.Option(metavar="W", help="Image each capture in windows of this many degrees.")
    ] = None,
    aspect_step_deg: Annotated[
        float | None, typer.Option(metavar="S", help="From one window to the next. By default their width.")
    ] = None,
    calibration: Annotated[Path | None, typer.Option(metavar="FILE", help="Apply this saved calibration.")] = None,
    method: Method = "auto",
    extent_m: Extent = None,
    pixel_m: Pixel = None,
    window: Window = "taylor",
    count: Count = None,
    align: Align = None,
    autofocus: Autofocus = None,
    channel: Channel = None,
    range_m: Range = None,
    dynamic_range_db: DynamicRange = 40,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Local processes. By default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, which must see the same files.")
    ] = None,
    redo: Annotated[bool, typer.Option("--redo", help="Form the images that are up to date, too.")] = False,
) -> None:
    """Image many captures, or many aspects of one, by one recipe. What is done is skipped."""
    from isarlab.formats import load_calibration
    from isarlab.workflows import check_outputs
    from isarlab.workflows.batches import (
        Outcome,
        Recipe,
        earlier_outcome,
        on_cluster,
        on_processes,
        plan_jobs,
        write_index,
    )

    if workers and scheduler:
        raise InputError("--workers is for local processes, and a cluster has its own; leave one of the two out")
    imaging = {"method": method, "extent_m": extent_m, "pixel_m": pixel_m, "window": window, "count": count}
    imaging |= {"align": align, "autofocus": autofocus}
    if calibration:
        load_calibration(calibration)
    recipe = Recipe(imaging, channel, range_m, calibration and calibration.resolve(), dynamic_range_db)
    check_outputs([folder / "index.html", folder / "summary.csv"], (".html", ".csv"), [])
    jobs = plan_jobs(sources, folder, recipe, aspect_window_deg, aspect_step_deg)
    outcomes: dict[str, Outcome] = {job.name: found for job in jobs if not redo and (found := earlier_outcome(job))}
    skipped, waiting = len(outcomes), [job for job in jobs if job.name not in outcomes]
    try:
        with progress_bar("Imaging") as progress:
            for job, outcome in on_cluster(waiting, scheduler) if scheduler else on_processes(waiting, workers):
                outcomes[job.name] = outcome
                for note in [outcome.error] if outcome.error else outcome.warnings:
                    complain("failed" if outcome.error else "warning", f"{job.name}: {note}")
                progress(len(outcomes) - skipped, len(waiting))
    finally:
        if outcomes:
            write_index(folder, jobs, outcomes)
    failed = sum(bool(outcome.error) for outcome in outcomes.values())
    say(f"{len(waiting) - failed} imaged, {skipped} skipped as done, {failed} failed")
    say(f"Wrote {folder / 'index.html'} and {folder / 'summary.csv'}")
    if failed:
        raise IsarlabError(f"{failed} of {len(jobs)} images failed; the index says why")
