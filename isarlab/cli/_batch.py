"""isarlab batch"""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import complain, progress_bar, say
from isarlab.cli._options import (
    Align,
    Autofocus,
    Channel,
    Count,
    DynamicRange,
    Extent,
    Method,
    Overwrite,
    Pixel,
    Range,
    Window,
)
from isarlab.core import IsarlabError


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
    cmap: Annotated[str, typer.Option(metavar="NAME", help="Any of Matplotlib's colour maps.")] = "inferno",
    limits_db: Annotated[
        tuple[float, float] | None, typer.Option(metavar="LOW HIGH", help="The ends of the colour bar.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Local processes. By default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, which must see the same files.")
    ] = None,
    redo: Annotated[bool, typer.Option("--redo", help="Form the images that are up to date, too.")] = False,
    overwrite: Overwrite = False,
) -> None:
    """Image many captures, or many aspects of one, by one recipe. What is done is skipped."""
    import isarlab

    with progress_bar("Imaging") as progress:
        result = isarlab.batch(
            sources,
            folder,
            aspect_window_deg=aspect_window_deg,
            aspect_step_deg=aspect_step_deg,
            calibration=calibration,
            method=method,
            extent_m=extent_m,
            pixel_m=pixel_m,
            window=window,
            count=count,
            align=align,
            autofocus=autofocus,
            channel=channel,
            range_m=range_m,
            dynamic_range_db=dynamic_range_db,
            cmap=cmap,
            limits_db=limits_db,
            workers=workers,
            scheduler=scheduler,
            redo=redo,
            overwrite=overwrite,
            progress=progress,
        )
    for item in (item for item in result.items if item.status != "skipped"):
        for note in [item.error] if item.error else item.warnings:
            complain("failed" if item.error else "warning", f"{item.name}: {note}")
    counts = Counter(item.status for item in result.items)
    say(f"{counts['imaged']} imaged, {counts['skipped']} skipped as done, {counts['failed']} failed")
    say(f"Wrote {folder / 'index.html'} and {folder / 'summary.csv'}")
    if result.failed:
        raise IsarlabError(f"{len(result.failed)} of {len(result.items)} images failed; the index says why")
