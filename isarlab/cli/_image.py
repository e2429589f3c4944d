"""isarlab image"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._options import Align, Autofocus, Channel, Count, Input, Subaperture, output_option


def image(
    source: Input,
    outputs: Annotated[list[Path], output_option("A picture (.png), a report (.html) or pixels (.h5, .npz, .mat).")],
    method: Annotated[
        str, typer.Option(metavar="M", help="auto, backprojection, range-doppler, sparse or music.")
    ] = "auto",
    extent_m: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(metavar="X0 X1 Y0 Y1", help="The area to image. By default the target is found and framed."),
    ] = None,
    pixel_m: Annotated[
        float | None, typer.Option(metavar="P", help="By default, about a quarter of a resolution cell.")
    ] = None,
    window: Annotated[str, typer.Option(metavar="W", help="taylor, hann, hamming, blackman or none.")] = "taylor",
    count: Count = None,
    align: Align = None,
    autofocus: Autofocus = None,
    subaperture: Subaperture = None,
    channel: Channel = None,
    dynamic_range_db: Annotated[float, typer.Option(min=1, metavar="DB", help="Span of the colour bar.")] = 40,
) -> None:
    """Form an image, and say what was chosen. Motion is removed first where the geometry is unknown."""
    from isarlab.cli._imaging import IMAGE_SUFFIXES, image_to_files
    from isarlab.cli._outputs import check_outputs, refuse_to_replace_captures
    from isarlab.formats._files import load

    capture = load(source)
    check_outputs(outputs, IMAGE_SUFFIXES, [source])
    refuse_to_replace_captures(outputs)
    if channel is not None:
        capture = capture.select_channel(channel)
    image_to_files(
        capture,
        source.name,
        outputs,
        dynamic_range_db,
        method=method,
        extent_m=extent_m,
        pixel_m=pixel_m,
        window=window,
        count=count,
        focusing=(align, autofocus, subaperture),
    )
