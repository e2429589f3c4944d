"""isarlab check"""

import time
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import say
from isarlab.cli._options import CampaignFile, Overwrite, Simulate, Transcript
from isarlab.core import InstrumentError


def check(
    campaign_file: CampaignFile,
    simulate: Simulate = False,
    transcript: Transcript = None,
    trial: Annotated[
        bool, typer.Option("--trial", help="Then ask, and measure noise, overload, backlash and the sense of rotation.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.json", help="For the verdicts. A trial's is named by the time."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Connect to each instrument and set it up, without moving or radiating."""
    import isarlab
    from isarlab.workflows import Outputs

    files = Outputs([campaign_file], overwrite)
    output = output or (Path(time.strftime("trial-%Y%m%d-%H%M%S.json")) if trial else None)
    files.check([output] if output else [], (".json",))
    report = isarlab.check(campaign_file, simulate=simulate, transcript=transcript, trial=trial)
    width = max(10, *(len(verdict.subject) for verdict in report.verdicts))
    for one in report.verdicts:
        say(f"{one.subject:<{width}} " + (f"ready   {one.detail}" if one.ready else "FAILED"))
    if output:
        files.save(report, output)
        say(f"Wrote {output}")
    if not report.ready:
        raise InstrumentError("; ".join(f"{one.subject}: {one.detail}" for one in report.verdicts if not one.ready))
