"""isarlab demo"""

from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._console import progress_bar, say
from isarlab.cli._image import image_to_files
from isarlab.cli._options import Overwrite


def demo(
    folder: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write.")] = Path("demo"),
    overwrite: Overwrite = False,
) -> None:
    """Run and calibrate a simulated campaign, and make its image and report."""
    from isarlab.workflows import IMAGE_SUFFIXES, Outputs, look_of, measure_demo

    files, outputs = Outputs(overwrite=overwrite), [folder / name for name in ("image.h5", "image.png", "report.html")]
    files.check(outputs, IMAGE_SUFFIXES)
    with progress_bar("Measuring") as bar:
        capture = measure_demo(folder, overwrite, bar, bar.say)
    image_to_files(capture, {}, {}, outputs, files, lambda: look_of(title="Simulated aircraft", range_db=25))
    say(f"Open {outputs[-1]} in a browser.")
