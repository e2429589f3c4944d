"""isarlab image"""

from pathlib import Path
from typing import Annotated, Any

import typer

from isarlab.cli._options import (
    Align,
    Autofocus,
    Channel,
    Count,
    DynamicRange,
    Extent,
    Heading,
    Input,
    Method,
    Pixel,
    Range,
    Site,
    Subaperture,
    Target,
    TrackFile,
    TrackOffset,
    Window,
    output_option,
)
from isarlab.core import InputError, require_choice


def image(
    source: Input,
    outputs: Annotated[
        list[Path],
        output_option("A picture (.png), a report (.html), an animation (.gif) or pixels (.h5, .npz, .mat)."),
    ],
    method: Method = "auto",
    extent_m: Extent = None,
    pixel_m: Pixel = None,
    window: Window = "taylor",
    count: Count = None,
    align: Align = None,
    autofocus: Autofocus = None,
    subaperture: Subaperture = None,
    track: TrackFile = None,
    site: Site = None,
    target: Target = None,
    track_offset_s: TrackOffset = None,
    heading_deg: Heading = None,
    rotation: Annotated[
        str, typer.Option(metavar="M", help="With no geometry or track: auto estimates the turn; none keeps Doppler.")
    ] = "auto",
    interval: Annotated[
        str,
        typer.Option(metavar="T0:T1", help="The seconds to image; or best, all, or auto for best in a long capture."),
    ] = "auto",
    frames: Annotated[int, typer.Option(min=2, max=500, metavar="N", help="How many frames a .gif has.")] = 12,
    channel: Channel = None,
    dynamic_range_db: DynamicRange = 40,
    range_m: Range = None,
) -> None:
    """Form an image, and say what was chosen. Motion is removed first where the geometry is unknown."""
    from isarlab.cli._imaging import IMAGE_SUFFIXES, frames_to_file, image_to_files
    from isarlab.formats import load
    from isarlab.workflows import adjusted, check_outputs, refuse_to_replace_captures, with_track

    require_choice("rotation", rotation, ("auto", "none"))
    capture = with_track(load(source), track, site, target, track_offset_s, heading_deg)
    check_outputs(outputs, (*IMAGE_SUFFIXES, ".gif"), [source])
    refuse_to_replace_captures(outputs)
    capture = adjusted(capture, channel, range_m)
    options: dict[str, Any] = {
        "method": method,
        "extent_m": extent_m,
        "pixel_m": pixel_m,
        "window": window,
        "count": count,
    }
    preparation = {
        "align": align,
        "autofocus": autofocus,
        "subaperture": subaperture,
        "interval": _read_interval(interval),
        "estimate_rotation": rotation == "auto" and method != "range-doppler",
    }
    if stills := [output for output in outputs if output.suffix.lower() != ".gif"]:
        image_to_files(capture, source.name, stills, dynamic_range_db, preparation, **options)
    for output in set(outputs) - set(stills):
        frames_to_file(capture, source.name, output, frames, dynamic_range_db, preparation, **options)


def _read_interval(text: str) -> tuple[float, float] | str:
    first, colon, last = text.partition(":")
    try:
        return (float(first), float(last)) if colon else text
    except ValueError:
        raise InputError(f"the interval must be two numbers, as in 2.5:4, not '{text}'") from None
