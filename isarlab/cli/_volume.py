"""isarlab volume"""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from isarlab.cli._antennas import AntennaGain, Beamwidth, with_pattern
from isarlab.cli._console import complain, progress_bar, say, say_facts
from isarlab.cli._options import (
    Basis,
    Box,
    Channel,
    Input,
    Overwrite,
    Range,
    output_option,
)
from isarlab.cli._pictures import PICTURES, Styling, saved_format, with_styling


@with_styling
def volume(
    source: Input,
    outputs: Annotated[
        list[Path], output_option(f"{PICTURES}, a report (.html), voxels (.h5, .npz, .mat) or VTK (.vti, .vtk).")
    ],
    styling: Styling,
    extent_m: Annotated[
        Box, typer.Option(metavar="X0 X1 Y0 Y1 Z0 Z1", help="The box to image. By default the target is found.")
    ] = None,
    voxel_m: Annotated[float | None, typer.Option(metavar="V", help="By default, a part of a resolution cell.")] = None,
    window: Annotated[
        str, typer.Option(metavar="W", help="As for image; auto is taylor, or none on a wide aperture.")
    ] = "auto",
    points: Annotated[int, typer.Option(min=0, max=1000, metavar="N", help="How many bright points to list.")] = 10,
    slices_m: Annotated[
        tuple[float, float, float] | None,
        typer.Option(metavar="X Y Z", help="Where the picture's slices cross. By default at the brightest point."),
    ] = None,
    beamwidth_deg: Beamwidth = None,
    antenna_gain: AntennaGain = None,
    basis: Basis = None,
    channel: Channel = None,
    range_m: Range = None,
    overwrite: Overwrite = False,
) -> None:
    """Form a volume from a scan on two axes, and list its brightest points."""
    import isarlab
    from isarlab.core import PICTURE_SUFFIXES
    from isarlab.formats import RECORD_SUFFIXES, VTK_SUFFIXES
    from isarlab.reports import point_facts, resolution_facts, step_facts, volume_facts
    from isarlab.workflows import Outputs, with_channel_and_range

    if saved_format(source) == "isarlab-volume":
        raise isarlab.InputError(f"{source} holds a volume, not a capture; 'isarlab plot' draws it again")
    capture, files = isarlab.load(source), Outputs([source, antenna_gain, styling.outline], overwrite)
    dynamic_range_db = styling.dynamic_range_db or 30
    files.check(outputs, (*PICTURE_SUFFIXES, ".html", *RECORD_SUFFIXES, *VTK_SUFFIXES))
    capture = with_pattern(with_channel_and_range(capture, channel, range_m, basis), beamwidth_deg, antenna_gain)
    notes: list[str] = []

    def say_at_once(message: Any, *_: Any, **__: Any) -> None:
        notes.append(str(message))
        complain("warning", notes[-1])

    with progress_bar("Imaging") as progress, warnings.catch_warnings():
        warnings.showwarning = say_at_once
        result = isarlab.form_volume(capture, extent_m=extent_m, voxel_m=voxel_m, window=window, progress=progress)
    brightest = result.brightest(max(points, 1))
    listed = brightest[(brightest[:, 3] > brightest[:1, 3] - dynamic_range_db)][:points]
    facts = step_facts(result.provenance.steps[-1]) | resolution_facts(capture) | volume_facts(result)
    say_facts(facts | point_facts(result, listed))
    for output in outputs:
        if (suffix := output.suffix.lower()) in (*PICTURE_SUFFIXES, ".html"):
            from isarlab.reports import draw_volume, picture, volume_report  # Matplotlib is slow to import.

            look, is_page = styling.look(source.name, dynamic_range_db), suffix == ".html"
            drawn = picture(draw_volume(result, look, listed, slices_m), look, ".png" if is_page else suffix)
            files.write(volume_report(look.title, capture, result, drawn, listed, notes) if is_page else drawn, output)
        else:
            files.save(result, output)
        say(f"Wrote {output}")
