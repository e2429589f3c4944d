"""isarlab dechirp"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import progress_bar, say
from isarlab.cli._options import Overwrite, output_option


def dechirp(
    source: Annotated[Path, typer.Argument(metavar="RAW", help="The .sigmf-meta that 'acquire --raw' wrote.")],
    outputs: Annotated[list[Path], output_option("The capture: .h5, .npz or .mat.")],
    compression: Annotated[
        str | None, typer.Option(metavar="M", help="dechirp or matched; by default the run's.")
    ] = None,
    gate_shift_m: Annotated[float, typer.Option(metavar="D", help="Move the range gate by this much.")] = 0.0,
    overwrite: Overwrite = False,
) -> None:
    """Make a capture from a run's raw I/Q again."""
    import isarlab
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.workflows import Outputs

    files = Outputs([source], overwrite)
    files.check(outputs, RECORD_SUFFIXES, isarlab.Capture)
    with progress_bar("Compressing") as progress:
        capture = isarlab.dechirp(source, compression=compression, gate_shift_m=gate_shift_m, progress=progress)
    for output in outputs:
        files.save(capture, output)
        say(f"Wrote {output}: {capture.valid.sum()} valid pulses of {capture.valid.size}")
