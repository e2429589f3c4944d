"""isarlab dechirp"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import progress_bar, say
from isarlab.cli._options import output_option


def dechirp(
    source: Annotated[Path, typer.Argument(metavar="RAW", help="The .sigmf-meta that 'acquire --raw' wrote.")],
    outputs: Annotated[list[Path], output_option("The capture: .h5, .npz or .mat.")],
    compression: Annotated[
        str | None, typer.Option(metavar="M", help="dechirp or matched; by default the run's.")
    ] = None,
    gate_shift_m: Annotated[float, typer.Option(metavar="D", help="Move the range gate by this much.")] = 0.0,
) -> None:
    """Make a capture from a run's raw I/Q again."""
    from isarlab.acquisition import compress_again
    from isarlab.formats import RECORD_SUFFIXES, save
    from isarlab.workflows import check_outputs, refuse_to_replace_captures

    check_outputs(outputs, RECORD_SUFFIXES, [source])
    refuse_to_replace_captures(outputs)
    with progress_bar("Compressing") as progress:
        capture = compress_again(source, compression, gate_shift_m, progress)
    for output in outputs:
        save(capture, output)
        say(f"Wrote {output}: {capture.valid.sum()} valid pulses of {capture.valid.size}")
