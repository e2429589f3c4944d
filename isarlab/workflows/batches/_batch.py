"""A whole batch: plan it, run what is not yet done, and write its index."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from numpy.typing import ArrayLike

from isarlab.core import BatchItem, BatchResult, InputError, Progress, thread_count
from isarlab.formats import load_calibration
from isarlab.processing import DEFAULT_WINDOW, window_named
from isarlab.workflows._outputs import Outputs
from isarlab.workflows._plotting import look_of
from isarlab.workflows.batches._index import index_page
from isarlab.workflows.batches._jobs import IMAGE_SUFFIX, Job, Outcome, Recipe, earlier_outcome, run_job
from isarlab.workflows.batches._plan import plan_jobs
from isarlab.workflows.batches._workers import on_cluster, on_processes

# So few are drawn sooner here than workers can be started.
_FEW_PICTURES = 16


def batch(
    sources: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    folder: str | os.PathLike[str],
    *,
    aspect_window_deg: float | None = None,
    aspect_step_deg: float | None = None,
    calibration: str | os.PathLike[str] | None = None,
    method: str = "auto",
    extent_m: tuple[float, float, float, float] | None = None,
    pixel_m: float | None = None,
    window: str | ArrayLike = DEFAULT_WINDOW,
    count: int | None = None,
    align: str | None = None,
    autofocus: str | None = None,
    channel: str | None = None,
    range_m: float | None = None,
    dynamic_range_db: float = 40.0,
    cmap: str = "inferno",
    limits_db: tuple[float, float] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    redo: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> BatchResult:
    """Image many captures, or many aspects of one, by one recipe. What is up to date is skipped.

    Args:
        sources: captures, patterns such as 'runs/*.h5', or folders of them.
        folder: for the images, index.html and summary.csv.
        aspect_window_deg: image each capture in windows this wide.
        aspect_step_deg: from one window to the next. By default their width.
        calibration: the file of a saved calibration, to apply first.
        method, extent_m, pixel_m, window, count, align, autofocus: as in `form_image`.
        channel: use this one alone.
        range_m: antenna to centre, if the captures do not say.
        dynamic_range_db: the span of the colour bar, which all the pictures share, under the highest peak of any.
        cmap, limits_db: as in `plot`.
        workers: local processes. By default one for each core.
        scheduler: the address of a Dask cluster to run on instead, which must see the same files.
        redo: form the images that are up to date, too.
        overwrite: replace files that are not isarlab's own results.
        progress: called with the images done, and all that are to do.

    Returns:
        An item for each image. One that fails stops no other and raises nothing, so look at `failed`.

    Example:
        >>> len(isarlab.batch("capture.h5", "aspects", aspect_window_deg=15, workers=1).items)
        2
    """
    if workers and scheduler:
        raise InputError("--workers is for local processes, and a cluster has its own; leave one of the two out")
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more, not {workers}")
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else [Path(source) for source in sources]
    folder, calibration_file = Path(folder), None if calibration is None else Path(calibration).resolve()
    if calibration_file:
        load_calibration(calibration_file)
    look_of(cmap=cmap, limits_db=limits_db, range_db=dynamic_range_db)
    imaging = {
        "method": method,
        "extent_m": extent_m,
        "pixel_m": pixel_m,
        "window": window_named(window),
        "count": count,
    }
    imaging |= {"align": align, "autofocus": autofocus}
    recipe = Recipe(
        imaging,
        channel,
        range_m,
        calibration_file,
        float(dynamic_range_db),
        cmap,
        limits_db and (limits_db[0], limits_db[1]),
    )
    jobs = plan_jobs(paths, folder, recipe, aspect_window_deg, aspect_step_deg)

    outputs = Outputs([*dict.fromkeys(job.source for job in jobs if job.source.is_file())], overwrite)
    index, summary = folder / "index.html", folder / "summary.csv"
    outputs.check([index, summary], (".html", ".csv"))
    earlier = {job.name: found for job in jobs if not redo and (found := earlier_outcome(job))}
    waiting = [replace(job, overwrite=overwrite) for job in jobs if job.name not in earlier]
    outcomes: dict[str, Outcome] = {}
    try:
        for job, outcome in on_cluster(waiting, scheduler) if scheduler else on_processes(waiting, workers):
            outcomes[job.name] = outcome
            if progress:
                progress(len(outcomes), len(waiting))
        stale = [] if limits_db else _off_the_shared_scale(jobs, earlier | outcomes, overwrite)
        if len(stale) <= _FEW_PICTURES:
            redrawn: Iterable[tuple[Job, Outcome]] = ((job, run_job(job, thread_count())) for job in stale)
        else:
            redrawn = on_cluster(stale, scheduler) if scheduler else on_processes(stale, workers)
        for job, outcome in redrawn:
            if outcome.error:
                earlier.pop(job.name, None)
                outcomes[job.name] = outcome
    finally:
        result = BatchResult(tuple(_item(job, earlier, outcomes) for job in jobs))
        if earlier or outcomes:
            outputs.save(result, summary)
            outputs.write(index_page(folder, result), index)
    return result


def _off_the_shared_scale(jobs: Sequence[Job], outcomes: Mapping[str, Outcome], overwrite: bool) -> list[Job]:
    """A picture is first drawn under its own peak, since the highest is known only at the end."""
    figures = {job.name: outcomes[job.name].figures for job in jobs if not outcomes[job.name].error}
    stale = []
    for job in (job for job in jobs if job.name in figures and len(figures) > 1):
        top_db = max(its["peak"] for its in figures.values() if its["peak_unit"] == figures[job.name]["peak_unit"])
        shared_db = top_db - job.recipe.dynamic_range_db, top_db
        if outcomes[job.name].shared_db != list(shared_db):
            stale.append(replace(job, overwrite=overwrite, shared_db=shared_db))
    return stale


def _item(job: Job, earlier: Mapping[str, Outcome], outcomes: Mapping[str, Outcome]) -> BatchItem:
    outcome = earlier.get(job.name) or outcomes.get(job.name, Outcome(error="not run"))
    return BatchItem(
        name=job.name,
        source=job.source,
        aspect_deg=job.aspect_deg,
        status="failed" if outcome.error else "skipped" if job.name in earlier else "imaged",
        image_file=None if outcome.error else job.output(IMAGE_SUFFIX),
        figures=outcome.figures,
        warnings=tuple(outcome.warnings),
        error=outcome.error,
    )
