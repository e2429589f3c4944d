"""isarlab rcs"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import progress_bar, say, say_facts
from isarlab.cli._options import Channel, Input, Overwrite, output_option

Region = tuple[float, float, float, float] | None


def rcs(
    source: Input,
    outputs: Annotated[
        list[Path], output_option("A table (.csv), a polar plot (.png), a report (.html) or arrays (.h5, .npz, .mat).")
    ],
    frequency_hz: Annotated[
        float | None, typer.Option(metavar="F", help="For the plot and the statistics. By default the middle one.")
    ] = None,
    sector_deg: Annotated[tuple[float, float] | None, typer.Option(metavar="A B", help="For the statistics.")] = None,
    far_field: Annotated[bool, typer.Option(help="Turn a near-field measurement into the far field.")] = True,
    keep_m: Annotated[Region, typer.Option(metavar="X0 X1 Y0 Y1", help="The RCS of this region alone.")] = None,
    remove_m: Annotated[Region, typer.Option(metavar="X0 X1 Y0 Y1", help="Leave this region out.")] = None,
    channel: Channel = None,
    overwrite: Overwrite = False,
) -> None:
    """RCS against angle and frequency, from a calibrated capture."""
    import isarlab
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.reports import rcs_facts, rcs_picture, rcs_report
    from isarlab.workflows import Outputs

    capture, files = isarlab.load(source), Outputs([source], overwrite)
    files.check(outputs, (".csv", ".png", ".html", *RECORD_SUFFIXES))
    capture = capture if channel is None else capture.select_channel(channel)
    with progress_bar("Fitting the image") as progress:
        pattern = isarlab.rcs(capture, far_field=far_field, keep_m=keep_m, remove_m=remove_m, progress=progress)
    facts = rcs_facts(pattern, frequency_hz, sector_deg)
    say_facts(facts)
    picture = b""
    for output in outputs:
        if (suffix := output.suffix.lower()) in (".png", ".html"):
            picture = picture or rcs_picture(pattern, source.name, frequency_hz)
            files.write(picture if suffix == ".png" else rcs_report(source.name, pattern, picture, facts), output)
        else:
            files.save(pattern, output)
        say(f"Wrote {output}")
