"""isarlab acquire"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import progress_bar, say
from isarlab.cli._options import CampaignFile, Simulate, Transcript, output_option


def acquire(
    campaign_file: CampaignFile,
    outputs: Annotated[list[Path], output_option("The capture: .h5, .npz or .mat. The first names the run.")],
    simulate: Simulate = False,
    resume: Annotated[bool, typer.Option("--resume", help="Go on with an unfinished run.")] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Discard an existing run of that name.")] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Serve a live page on this computer.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Print a line as each sweep reaches the disk.")] = False,
    transcript: Transcript = None,
    raw: Annotated[bool, typer.Option("--raw", help="Keep a radio's I/Q beside the capture, as SigMF.")] = False,
) -> None:
    """Measure a campaign. Each sweep is on the disk before the next begins."""
    from isarlab.workflows import Options, measure

    measure(
        campaign_file, outputs, Options(say, progress_bar, simulate, resume, overwrite, watch, verbose, transcript, raw)
    )
