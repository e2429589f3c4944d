"""isarlab scatterers"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import say, say_facts
from isarlab.cli._options import Align, Autofocus, Channel, Count, Input, output_option


def scatterers(
    source: Input,
    outputs: Annotated[list[Path], output_option("A table (.csv, .json), or markers over the image (.png).")],
    count: Count = None,
    refine: Annotated[bool, typer.Option(help="Refine the matrix pencil's estimate by maximum likelihood.")] = True,
    window_lengths: Annotated[
        tuple[int, int] | None,
        typer.Option(metavar="K L", help="The pencil's windows, along frequency and pulses. By default half of each."),
    ] = None,
    align: Align = None,
    autofocus: Autofocus = None,
    channel: Channel = None,
) -> None:
    """Fit point scatterers, with their standard errors."""
    from isarlab import pipeline
    from isarlab.formats import load, write_bytes
    from isarlab.formats.native import write_scatterers
    from isarlab.workflows import check_outputs

    capture = load(source)
    check_outputs(outputs, (".csv", ".json", ".png"), [source])
    capture = pipeline.prepare(capture if channel is None else capture.select_channel(channel), align, autofocus)
    fit = pipeline.find_scatterers(capture, count=count, refine=refine, window_lengths=window_lengths)
    say_facts(
        {
            name: f"{sum(point.channel == name for point in fit.points)} scatterers leave {left:.2%} of the energy"
            for name, left in fit.residual_energy.items()
        }
    )
    for output in outputs:
        if output.suffix.lower() == ".png":
            from isarlab.reports import image_figure, png

            write_bytes(
                output,
                png(
                    image_figure(
                        pipeline.form_image(capture, interval="all", rotation="none"), source.name, 40, fit.points
                    )
                ),
            )
        else:
            write_scatterers(output, fit)
        say(f"Wrote {output}")
