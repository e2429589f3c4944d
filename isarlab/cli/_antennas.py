"""The antennas' pattern, for the commands that undo it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from isarlab.core import Capture

Beamwidth = Annotated[
    float | None, typer.Option(metavar="B", help="Each antenna's one-way half-power width. By default the capture's.")
]
AntennaGain = Annotated[
    Path | None, typer.Option(metavar="CSV", help="Instead, a table of angle_deg off its axis and one-way gain_db.")
]


def with_pattern(capture: "Capture", beamwidth_deg: float | None, antenna_gain: Path | None) -> "Capture":
    from isarlab.core import with_antennas
    from isarlab.formats.foreign.tables import read_antenna_gain

    return with_antennas(capture, beamwidth_deg, read_antenna_gain(antenna_gain) if antenna_gain else None)
