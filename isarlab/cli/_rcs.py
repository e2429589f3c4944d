"""isarlab rcs"""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._antennas import AntennaGain, Beamwidth, with_pattern
from isarlab.cli._console import complain, progress_bar, say, say_facts
from isarlab.cli._options import Basis, Box, Channel, Input, Overwrite, output_option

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
    import isarlab
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.reports import rcs_facts, rcs_picture, rcs_report
    from isarlab.workflows import Outputs

    if (keep_m and keep_box_m) or (remove_m and remove_box_m):
        raise isarlab.InputError("give a region or a box, but not both")
    capture, files = (
        with_pattern(isarlab.load(source), beamwidth_deg, antenna_gain),
        Outputs([source, antenna_gain], overwrite),
    )
    files.check(outputs, (".csv", ".png", ".html", *RECORD_SUFFIXES))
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
    picture = b""
    for output in outputs:
        if (suffix := output.suffix.lower()) in (".png", ".html"):
            picture = picture or rcs_picture(pattern, source.name, frequency_hz)
            files.write(
                picture
                if suffix == ".png"
                else rcs_report(source.name, pattern, picture, frequency_hz, sector_deg, notes),
                output,
            )
        else:
            files.save(pattern, output)
        say(f"Wrote {output}")
