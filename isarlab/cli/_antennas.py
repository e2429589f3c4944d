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
    from isarlab.formats.foreign import read_table

    rows = None
    if antenna_gain:
        table = read_table(antenna_gain)
        gain = "gain_db" if table.find("gain_dbi") is None else "gain_dbi"
        rows = list(zip(table.named("angle_deg"), table.named(gain), strict=True))
    return with_antennas(capture, beamwidth_deg, rows)
