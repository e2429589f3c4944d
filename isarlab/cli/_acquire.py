"""isarlab acquire"""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import progress_bar, say
from isarlab.cli._options import CampaignFile, output_option
from isarlab.core._errors import InputError, IsarlabError


def acquire(
    campaign_file: CampaignFile,
    outputs: Annotated[list[Path], output_option("The capture: .h5, .npz or .mat.")],
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Run the drivers against simulated instruments.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an existing capture.")] = False,
) -> None:
    """Measure a campaign."""
    from isarlab.acquisition._campaign import read_campaign
    from isarlab.acquisition._runner import UnfinishedRunError, run_campaign
    from isarlab.cli._outputs import check_outputs
    from isarlab.cli._simulation import simulated
    from isarlab.formats._containers import RECORD_SUFFIXES
    from isarlab.formats._files import save

    campaign, text = read_campaign(campaign_file)
    check_outputs(outputs, RECORD_SUFFIXES)
    for output in outputs:
        if output.exists() and not overwrite:
            raise InputError(f"{output} exists; choose another name, or add --overwrite to replace it")
    try:
        with simulated(campaign) if simulate else nullcontext(campaign) as addressed, progress_bar("Measuring") as bar:
            capture = run_campaign(addressed, text, simulate, bar)
    except UnfinishedRunError as error:
        for output in outputs:
            save(error.capture, output)
        valid = error.capture.valid
        raise IsarlabError(f"{error}; the {valid.sum()} of {valid.size} sweeps measured are in {outputs[0]}") from error
    for output in outputs:
        save(capture, output)
        say(f"Wrote {output}: {capture.valid.size} sweeps of {capture.frequency_hz.size} points")
