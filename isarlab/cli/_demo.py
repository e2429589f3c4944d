"""isarlab demo"""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from isarlab.cli._acquire import acquire
from isarlab.cli._console import say
from isarlab.core import InputError


def demo(
    folder: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write.")] = Path("demo"),
) -> None:
    """Run and calibrate a simulated campaign, and make its image and report."""
    from isarlab.acquisition import beside
    from isarlab.cli._imaging import image_to_files
    from isarlab.formats import load, write_bytes

    campaign, capture = folder / "campaign.yaml", folder / "raw.h5"
    text = files("isarlab.workflows").joinpath("demo.yaml").read_bytes()
    # The demo replaces its own files, but never a campaign that someone has edited or a real measurement.
    if campaign.exists() and campaign.read_bytes() != text:
        raise InputError(f"{campaign} is not the demo's own, and would be lost; choose another folder with -o")
    for path in (capture, folder / "capture.h5", beside(capture, "background"), beside(capture, "reference")):
        if path.exists() and not any(step.settings.get("simulated") for step in load(path).provenance.steps):
            raise InputError(f"{path} is not a simulation, and would be lost; choose another folder with -o")
    write_bytes(campaign, text)
    say(f"Measuring {campaign} on a simulated network analyser and turntable")
    acquire(campaign, [capture], simulate=True, overwrite=True)
    outputs = [folder / name for name in ("image.h5", "image.png", "report.html")]
    calibrated = beside(capture, "calibrated").replace(folder / "capture.h5")
    image_to_files(load(calibrated), "Simulated aircraft", outputs, range_db=35)
    say(f"Open {outputs[-1]} in a browser.")
