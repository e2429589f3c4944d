"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

Input = Annotated[Path, typer.Argument(metavar="INPUT", help="A capture (.h5, .npz, .mat) or a descriptor (.yaml).")]
CampaignFile = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="A campaign file.")]
Channel = Annotated[str | None, typer.Option(metavar="NAME", help="Use this channel alone.")]


def output_option(kinds: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=f"{kinds} May repeat; the suffix picks the format.")
