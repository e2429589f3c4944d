"""isarlab rcs"""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._antennas import AntennaGain, Beamwidth, with_pattern
from isarlab.cli._console import complain, progress_bar, say, say_facts
from isarlab.cli._options import (
    Against,
    Basis,
    Box,
    Channel,
    FrequencyOfACut,
    Input,
    OneAngle,
    Overwrite,
    Sphere,
    output_option,
)
from isarlab.cli._pictures import PICTURES, Styling, with_styling

Region = tuple[float, float, float, float] | None


@with_styling
def rcs(
    source: Input,
    outputs: Annotated[
        list[Path], output_option(f"{PICTURES}, a table (.csv), a report (.html) or arrays (.h5, .npz, .mat).")
    ],
    styling: Styling,
    frequency_hz: FrequencyOfACut = None,
    against: Against = None,
    angle_deg: OneAngle = None,
    sphere_diameter_m: Sphere = None,
    sector_deg: Annotated[tuple[float, float] | None, typer.Option(metavar="A B", help="For the statistics.")] = None,
    far_field: Annotated[bool, typer.Option(help="Transform a near-field measurement to the far field.")] = True,
    keep_m: Annotated[Region, typer.Option(metavar="X0 X1 Y0 Y1", help="The RCS of this region alone.")] = None,
    remove_m: Annotated[Region, typer.Option(metavar="X0 X1 Y0 Y1", help="Leave this region out.")] = None,
    keep_box_m: Annotated[
        Box, typer.Option(metavar="X0 X1 Y0 Y1 Z0 Z1", help="As --keep-m, for a scan in height or tilt.")
    ] = None,
    remove_box_m: Annotated[
        Box, typer.Option(metavar="X0 X1 Y0 Y1 Z0 Z1", help="As --remove-m; for the mount under the target.")
    ] = None,
    elevation_deg: Annotated[
        float | None, typer.Option(metavar="E", help="Of the far field from a scan in height or tilt. By default 0.")
    ] = None,
    target_height_m: Annotated[
        float | None, typer.Option(metavar="H", help="Its whole height, which the uncertainty then allows for.")
    ] = None,
    beamwidth_deg: Beamwidth = None,
    antenna_gain: AntennaGain = None,
    basis: Basis = None,
    channel: Channel = None,
    overwrite: Overwrite = False,
) -> None:
    """RCS against angle and frequency, with its uncertainty, from a calibrated capture."""
    import numpy as np

    import isarlab
    from isarlab.core import PICTURE_SUFFIXES, centre_range_m
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.reports import rcs_facts, rcs_report
    from isarlab.workflows import Cut, Outputs, picture_of

    if (keep_m and keep_box_m) or (remove_m and remove_box_m):
        raise isarlab.InputError("give a region or a box, but not both")
    capture, files = (
        with_pattern(isarlab.load(source), beamwidth_deg, antenna_gain),
        Outputs([source, antenna_gain], overwrite),
    )
    files.check(outputs, (".csv", *PICTURE_SUFFIXES, ".html", *RECORD_SUFFIXES))
    capture = capture if basis is None else isarlab.change_basis(capture, basis)
    # A channel's cross-polar floor comes from the others, so they are worked out too.
    if channel is not None and (capture.errors is None or capture.errors.cross_polar_db is None):
        capture = capture.select_channel(channel)
    with progress_bar("Fitting the image") as progress, warnings.catch_warnings(record=True) as caught:
        pattern = isarlab.rcs(
            capture,
            far_field=far_field,
            keep_m=keep_m or keep_box_m,
            remove_m=remove_m or remove_box_m,
            elevation_deg=elevation_deg,
            target_height_m=target_height_m,
            progress=progress,
        )
    pattern = pattern if channel is None else pattern.select_channel(channel)
    notes = [str(warning.message) for warning in caught]
    for note in notes:
        complain("warning", note)
    say_facts(rcs_facts(pattern, frequency_hz, sector_deg))
    ranges_m = centre_range_m(capture)
    is_near = ranges_m is not None and np.array_equal(pattern.values, pattern.measured)
    cut = Cut(
        frequency_hz,
        against,
        angle_deg,
        sphere_diameter_m,
        float(np.mean(ranges_m)) if ranges_m is not None and is_near else None,
    )
    for output in outputs:
        if (suffix := output.suffix.lower()) in (*PICTURE_SUFFIXES, ".html"):
            look, is_page = styling.look(source.name), suffix == ".html"
            drawn = picture_of(pattern, ".png" if is_page else suffix, look, cut)
            files.write(
                rcs_report(look.title, pattern, drawn, frequency_hz, sector_deg, notes) if is_page else drawn, output
            )
        else:
            files.save(pattern, output)
        say(f"Wrote {output}")
