"""isarlab spectrogram"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import progress_bar, say_facts
from isarlab.cli._options import (
    Align,
    Autofocus,
    Channel,
    Input,
    Overwrite,
    Pick,
    RemoveClutter,
    output_option,
)
from isarlab.cli._pictures import PICTURES, Styling, save_or_draw, with_styling


@with_styling
def spectrogram(
    source: Input,
    outputs: Annotated[list[Path], output_option(f"{PICTURES} or arrays (.h5, .npz, .mat).")],
    styling: Styling,
    between_m: Annotated[
        tuple[float, float] | None,
        typer.Option(
            metavar="NEAR FAR", help="The ranges to sum, as the range-Doppler image has them. By default all."
        ),
    ] = None,
    pulses: Annotated[
        int | None, typer.Option(metavar="N", help="In a window. By default the root of their count.")
    ] = None,
    align: Align = None,
    autofocus: Autofocus = None,
    remove_clutter: RemoveClutter = None,
    pick: Pick = 1,
    channel: Channel = None,
    overwrite: Overwrite = False,
) -> None:
    """Show micro-Doppler: Doppler against time, with the target's own motion removed."""
    import isarlab
    from isarlab.core import PICTURE_SUFFIXES
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.reports import step_facts
    from isarlab.workflows import Outputs, with_channel_and_range

    capture, files = with_channel_and_range(isarlab.load(source), channel, None), Outputs([source], overwrite)
    files.check(outputs, (*PICTURE_SUFFIXES, *RECORD_SUFFIXES))
    with progress_bar("Searching") as progress:
        result = isarlab.spectrogram(
            capture,
            between_m=between_m,
            pulses=pulses,
            align=align,
            autofocus=autofocus,
            remove_clutter=remove_clutter,
            pick=pick,
            progress=progress,
        )
    say_facts(step_facts(*result.provenance.steps[len(capture.provenance.steps) :]))
    save_or_draw(result, outputs, files, styling, source.name)
