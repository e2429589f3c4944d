"""isarlab init"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import say
from isarlab.cli._options import Overwrite


def init(
    kind: Annotated[
        str,
        typer.Argument(metavar="[KIND]", help="lab, for a VNA and a turntable; or field, for an SDR and a tracker."),
    ] = "lab",
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write.")] = Path(
        "campaign.yaml"
    ),
    overwrite: Overwrite = False,
) -> None:
    """Write a commented campaign file to start from."""
    from isarlab.workflows import write_starter

    write_starter(kind, output, overwrite)
    say(f"Wrote {output}. Try it with: isarlab acquire {output} -o run.h5 --simulate")
