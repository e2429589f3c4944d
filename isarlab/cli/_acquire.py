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
    calibration: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Measure the target alone, and apply this saved calibration.")
    ] = None,
    watch: Annotated[bool, typer.Option("--watch", help="Serve a live page on this computer.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Print a line as each sweep reaches the disk.")] = False,
    transcript: Transcript = None,
    raw: Annotated[bool, typer.Option("--raw", help="Keep an SDR's I/Q beside the capture, as SigMF.")] = False,
) -> None:
    """Measure a campaign. Each sweep is on the disk before the next begins."""
    from isarlab.workflows.measuring import Observer, Reach, measure

    def say_stored(done: int, total: int) -> None:
        say(f"Stored sweep {done} of {total}")

    def say_address(address: str) -> None:
        say(f"Watch at {address}")

    with progress_bar("Measuring") as bar:
        observer = Observer(say_stored if verbose else bar, bar.say, watch=say_address if watch else None)
        reach = Reach(simulate, None if simulate else bar.ask, transcript)
        measure(
            campaign_file,
            outputs,
            reach,
            observer,
            resume=resume,
            overwrite=overwrite,
            calibration=calibration,
            raw=raw,
        )
