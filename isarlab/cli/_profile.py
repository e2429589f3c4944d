"""isarlab profile"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import say_facts
from isarlab.cli._options import Band, Channel, Input, Overwrite, Range, Window, output_option
from isarlab.cli._pictures import PICTURES, Styling, save_or_draw, with_styling


@with_styling
def profile(
    source: Input,
    outputs: Annotated[list[Path], output_option(f"{PICTURES} or arrays (.h5, .npz, .mat).")],
    styling: Styling,
    sweep: Annotated[int | None, typer.Option(metavar="N", help="This one alone, counted from 0.")] = None,
    angle_deg: Annotated[float | None, typer.Option(metavar="A", help="The sweep nearest to this angle alone.")] = None,
    between_m: Annotated[
        tuple[float, float] | None, typer.Option(metavar="NEAR FAR", help="The ranges to keep.")
    ] = None,
    band_hz: Band = None,
    window: Window = "taylor",
    channel: Channel = None,
    range_m: Range = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw one sweep's range profile (HRRP), or a waterfall of all."""
    import isarlab
    from isarlab.core import PICTURE_SUFFIXES
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.reports import profile_facts
    from isarlab.workflows import Outputs, with_channel_and_range

    capture, files = with_channel_and_range(isarlab.load(source), channel, range_m), Outputs([source], overwrite)
    files.check(outputs, (*PICTURE_SUFFIXES, *RECORD_SUFFIXES))
    is_one = sweep is not None or angle_deg is not None or capture.valid.size == 1
    profiles = isarlab.range_profiles(
        capture,
        window=window,
        upsampling=16 if is_one else 3,
        sweep=sweep,
        angle_deg=angle_deg,
        between_m=between_m,
        band_hz=band_hz,
    )
    say_facts(profile_facts(profiles))
    save_or_draw(profiles, outputs, files, styling, source.name)
