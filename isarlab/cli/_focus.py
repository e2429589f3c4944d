"""isarlab focus"""

from pathlib import Path
from typing import Annotated

from isarlab.cli._console import progress_bar, say, say_facts
from isarlab.cli._options import (
    Align,
    Autofocus,
    Heading,
    Input,
    Overwrite,
    Pick,
    RemoveClutter,
    Site,
    Subaperture,
    Target,
    TrackFile,
    TrackOffset,
    output_option,
)


def focus(
    source: Input,
    outputs: Annotated[list[Path], output_option("The focused capture: .h5, .npz or .mat.")],
    align: Align = "auto",
    autofocus: Autofocus = "auto",
    subaperture: Subaperture = None,
    remove_clutter: RemoveClutter = None,
    pick: Pick = 1,
    track: TrackFile = None,
    site: Site = None,
    target: Target = None,
    track_offset_s: TrackOffset = None,
    heading_deg: Heading = None,
    overwrite: Overwrite = False,
) -> None:
    """Motion compensation: remove unknown motion from a capture."""
    import isarlab
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.reports import step_facts
    from isarlab.workflows import Outputs, with_track

    capture = with_track(isarlab.load(source), track, site, target, track_offset_s, heading_deg)
    files = Outputs([source], overwrite)
    files.check(outputs, RECORD_SUFFIXES, isarlab.Capture)
    with progress_bar("Searching") as progress:
        focused = isarlab.focus(
            capture,
            align=align or "auto",
            autofocus=autofocus or "auto",
            subaperture=subaperture,
            remove_clutter=remove_clutter,
            pick=pick,
            progress=progress,
        )
    for step in focused.provenance.steps[len(capture.provenance.steps) :]:
        say_facts(step_facts(step))
    for output in outputs:
        files.save(focused, output)
        say(f"Wrote {output}")
