"""isarlab compare"""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import complain, progress_bar, say, say_facts
from isarlab.cli._options import Basis, Channel, Extent, FrequencyOfACut, Overwrite, Pixel, Window, output_option
from isarlab.cli._pictures import PICTURES, Styling, with_styling


@with_styling
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A capture, a solver's export, or an image.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="Another. The change is B over A.")],
    outputs: Annotated[
        list[Path], output_option(f"{PICTURES}, a report (.html), a table (.csv) or arrays (.h5, .npz, .mat).")
    ],
    styling: Styling,
    sector_deg: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="A B", help="Give this sector's change, in place of the usual ones."),
    ] = None,
    region_m: Annotated[
        tuple[float, float, float, float] | None, typer.Option(metavar="X0 X1 Y0 Y1", help="Likewise for a region.")
    ] = None,
    frequency_hz: FrequencyOfACut = None,
    far_field: Annotated[bool, typer.Option(help="Transform a near-field measurement to the far field.")] = True,
    extent_m: Extent = None,
    pixel_m: Pixel = None,
    window: Window = "taylor",
    basis: Basis = None,
    channel: Channel = None,
    overwrite: Overwrite = False,
) -> None:
    """Set two runs, or a run and a solver's export, on one scale, and say what has changed."""
    import isarlab
    from isarlab.core import PICTURE_SUFFIXES
    from isarlab.formats import RECORD_SUFFIXES, load_any
    from isarlab.reports import comparison_facts, comparison_report
    from isarlab.workflows import Cut, Outputs, picture_of

    runs = [load_any(first), load_any(second)]
    if basis is not None:
        runs = [isarlab.change_basis(run, basis) for run in runs]  # type: ignore[type-var]
    if channel is not None:  # A run with one channel may call it anything.
        runs = [run.select_channel(channel) if len(run.channels) > 1 else run for run in runs]
    files, look = Outputs([first, second, styling.outline], overwrite), styling.look("")
    files.check(outputs, (*PICTURE_SUFFIXES, ".html", ".csv", *RECORD_SUFFIXES))
    names = (first.name, second.name) if first.name != second.name else (str(first), str(second))
    with progress_bar("Comparing") as progress, warnings.catch_warnings(record=True) as caught:
        result = isarlab.compare(
            *runs,  # type: ignore[arg-type]
            names=names,
            sectors_deg=sector_deg and [sector_deg],
            regions_m=region_m and [region_m],
            extent_m=extent_m,
            pixel_m=pixel_m,
            window=window,
            far_field=far_field,
            progress=progress,
        )
    notes = list(dict.fromkeys(str(warning.message) for warning in caught))
    for note in notes:
        complain("warning", note)
    say_facts(comparison_facts(result))
    for output in outputs:
        if (suffix := output.suffix.lower()) in PICTURE_SUFFIXES:
            files.write(picture_of(result, suffix, look, Cut(frequency_hz)), output)
        elif suffix == ".html":
            files.write(comparison_report(result, look, frequency_hz, notes), output)
        else:
            files.save(result, output)
        say(f"Wrote {output}")
