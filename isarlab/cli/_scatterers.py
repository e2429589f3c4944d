"""isarlab scatterers"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._antennas import AntennaGain, Beamwidth, with_pattern
from isarlab.cli._console import say, say_facts
from isarlab.cli._options import (
    Align,
    Autofocus,
    Channel,
    Count,
    Input,
    Overwrite,
    Sector,
    output_option,
)
from isarlab.cli._pictures import Styling, with_styling


@with_styling
def scatterers(
    source: Input,
    outputs: Annotated[
        list[Path], output_option("A table (.csv, .json), or numbers over the image (.png, .pdf, .svg).")
    ],
    styling: Styling,
    count: Count = None,
    refine: Annotated[bool, typer.Option(help="Refine the matrix pencil's estimate by maximum likelihood.")] = True,
    window_lengths: Annotated[
        tuple[int, int] | None,
        typer.Option(metavar="K L", help="The pencil's windows, along frequency and pulses. By default half of each."),
    ] = None,
    sector_deg: Sector = None,
    joint: Annotated[bool, typer.Option(help="Give HH, HV, VH and VV one place for each point, and its kind.")] = True,
    align: Align = None,
    autofocus: Autofocus = None,
    beamwidth_deg: Beamwidth = None,
    antenna_gain: AntennaGain = None,
    channel: Channel = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit point scatterers, with their standard errors."""
    import isarlab
    from isarlab.core import PICTURE_SUFFIXES
    from isarlab.pipeline import prepare
    from isarlab.processing import within_sector
    from isarlab.reports import scatterer_facts
    from isarlab.workflows import Outputs

    capture, files = (
        with_pattern(isarlab.load(source), beamwidth_deg, antenna_gain),
        Outputs([source, antenna_gain], overwrite),
    )
    files.check(outputs, (".csv", ".json", *PICTURE_SUFFIXES))
    capture = within_sector(capture if channel is None else capture.select_channel(channel), sector_deg)
    capture = prepare(capture, align=align, autofocus=autofocus)
    fit = isarlab.find_scatterers(capture, count=count, refine=refine, window_lengths=window_lengths, joint=joint)
    say_facts(
        {
            name: f"{sum(point.channel == name for point in fit.points)} scatterers leave {left:.2%} of the energy"
            for name, left in fit.residual_energy.items()
        }
    )
    say_facts(scatterer_facts(fit))
    for output in outputs:
        if output.suffix.lower() in PICTURE_SUFFIXES:
            from isarlab.reports import draw_image, picture

            image = isarlab.form_image(capture, interval="all", rotation="none")
            look = styling.look(source.name)
            files.write(picture(draw_image(image, look, fit.points)[0], look, output.suffix), output)
        else:
            files.save(fit, output)
        say(f"Wrote {output}")
