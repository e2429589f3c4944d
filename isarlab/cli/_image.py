"""isarlab image"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isarlab.cli._antennas import AntennaGain, Beamwidth, with_pattern
from isarlab.cli._console import complain, progress_bar, say, say_facts
from isarlab.cli._options import (
    Align,
    Autofocus,
    Band,
    Basis,
    Channel,
    Count,
    Extent,
    Heading,
    Input,
    Method,
    Overwrite,
    Pick,
    Pixel,
    Range,
    RemoveClutter,
    Sector,
    Site,
    Subaperture,
    Target,
    TrackFile,
    TrackOffset,
    Window,
    output_option,
)
from isarlab.cli._pictures import PICTURES, Styling, saved_format, with_styling
from isarlab.cli._plot import redraw
from isarlab.core import PICTURE_SUFFIXES, InputError, parse_quantity, require_choice

if TYPE_CHECKING:
    from isarlab.core import Capture
    from isarlab.reports import Look
    from isarlab.workflows import Outputs


@with_styling
def image(
    source: Input,
    outputs: Annotated[
        list[Path],
        output_option(f"{PICTURES}, a report (.html), an animation (.gif) or pixels (.h5, .npz, .mat)."),
    ],
    styling: Styling,
    method: Method = "auto",
    extent_m: Extent = None,
    pixel_m: Pixel = None,
    z_m: Annotated[float, typer.Option(metavar="Z", help="The height of the plane to image.")] = 0.0,
    sector_deg: Sector = None,
    band_hz: Band = None,
    window: Window = "taylor",
    count: Count = None,
    align: Align = None,
    autofocus: Autofocus = None,
    subaperture: Subaperture = None,
    remove_clutter: RemoveClutter = None,
    pick: Pick = 1,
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
        typer.Option(metavar="T0:T1", help="The seconds to image; or best, all, or auto for best where needed."),
    ] = "auto",
    frames: Annotated[int, typer.Option(min=2, max=500, metavar="N", help="How many frames a .gif has.")] = 12,
    range_weighting: Annotated[
        float, typer.Option(metavar="P", help="For a deep scene: multiply each pixel by its range to this power.")
    ] = 0.0,
    beamwidth_deg: Beamwidth = None,
    antenna_gain: AntennaGain = None,
    basis: Basis = None,
    channel: Channel = None,
    range_m: Range = None,
    overwrite: Overwrite = False,
) -> None:
    """Form an image, with motion compensation where the geometry is unknown."""
    import isarlab
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.workflows import IMAGE_SUFFIXES, Outputs, animated, with_channel_and_range, with_track

    if saved_format(source) == "isarlab-image" and all(output.suffix.lower() in PICTURE_SUFFIXES for output in outputs):
        if any((extent_m, pixel_m, z_m, sector_deg, band_hz, basis, method != "auto", window != "taylor")):
            raise InputError(f"{source} holds an image, which can only be drawn again; form another from its capture")
        redraw(source, outputs, styling, channel, overwrite)
        return
    require_choice("rotation", rotation, ("auto", "none"))
    capture = with_track(isarlab.load(source), track, site, target, track_offset_s, heading_deg)
    files = Outputs([source, antenna_gain, styling.outline], overwrite)
    files.check(outputs, (*IMAGE_SUFFIXES, ".gif"))
    capture = with_pattern(with_channel_and_range(capture, channel, range_m, basis), beamwidth_deg, antenna_gain)
    options: dict[str, Any] = {
        "method": method,
        "extent_m": extent_m,
        "pixel_m": pixel_m,
        "window": window,
        "count": count,
        "z_m": z_m,
        "range_weighting": range_weighting,
    }
    preparation = {
        "align": align,
        "autofocus": autofocus,
        "subaperture": subaperture,
        "remove_clutter": remove_clutter,
        "pick": pick,
        "sector_deg": sector_deg,
        "band_hz": band_hz,
        "interval": _read_interval(interval),
        "estimate_rotation": rotation == "auto" and method != "range-doppler",
    }
    look = cache(lambda: styling.look(source.name))
    if any(output.suffix.lower() not in RECORD_SUFFIXES for output in outputs):
        look()  # A bad one is refused before the work.
    if stills := [output for output in outputs if output.suffix.lower() != ".gif"]:
        image_to_files(capture, preparation, options, stills, files, look)
    for output in set(outputs) - set(stills):
        with progress_bar("Frames") as progress:
            content = animated(capture, preparation, options, progress, look(), frames)
        files.write(content, output)
        say(f"Wrote {output}: {frames} frames")


def image_to_files(
    capture: "Capture",
    preparation: dict[str, Any],
    options: dict[str, Any],
    outputs: list[Path],
    files: "Outputs",
    look: "Callable[[], Look]",
) -> None:
    from isarlab.workflows import imaged

    with progress_bar("Imaging") as progress:
        result = imaged(capture, preparation, options, progress)
    for note in result.warnings:
        complain("warning", note)
    say_facts(result.facts)
    result.write(outputs, files, look)
    for output in outputs:
        say(f"Wrote {output}")


def _read_interval(text: str) -> tuple[float, float] | str:
    first, colon, last = text.partition(":")
    try:
        return (parse_quantity(first, "time_s"), parse_quantity(last, "time_s")) if colon else text
    except ValueError:
        raise InputError(f"the interval must be two numbers, as in 2.5:4, not '{text}'") from None
