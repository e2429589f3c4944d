"""Draws the manual's pictures of results again, from simulated runs. The viewer's needs Chromium and Playwright."""

import contextlib
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import isarlab

ROOT = Path(__file__).resolve().parents[1]
COMMANDS = """
demo
image demo/capture.h5 --title "A solid model aircraft" -o demo.png
acquire examples/turntable.yaml -o run.h5 --simulate
init
acquire campaign.yaml -o lab.h5 --simulate
image lab.calibrated.h5 -o lab.png
rcs run.calibrated.h5 -o rcs.png
scatterers lab.calibrated.h5 -o points.png
batch run.calibrated.h5 -o aspects --aspect-window-deg 15
acquire examples/field.yaml -o field.h5 --simulate
image field.h5 -o field.png
acquire examples/ship.yaml -o ship.h5 --simulate
image ship.h5 --remove-clutter -o ship.png
spectrogram ship.h5 --remove-clutter --pulses 64 -o swing.png
acquire examples/polarimetry.yaml -o polar.h5 --simulate
image polar.calibrated.h5 -o channels.png
image polar.calibrated.h5 --basis pauli -o pauli.png
acquire treated.yaml -o treated.h5 --simulate --calibration run.calibration.h5
compare run.calibrated.h5 treated.calibrated.h5 -o change.png
"""


def photograph_the_pages() -> None:
    with isarlab.view("demo/capture.h5") as address, sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page(
            viewport={"width": 1000, "height": 700}
        )
        page.goto(address)
        page.locator(".nsewdrag").click()
        page.locator("#along .main-svg").first.wait_for()
        page.screenshot(path="viewer.png", full_page=True)
        page.goto(Path("aspects/index.html").resolve().as_uri())
        page.locator("body").screenshot(path="batch.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "examples", "examples")
        campaign = Path("examples/turntable.yaml").read_text(encoding="utf-8")
        Path("treated.yaml").write_text(campaign.replace("rcs_dbsm: -10", "rcs_dbsm: -22"), encoding="utf-8")
        for line in COMMANDS.strip().splitlines():
            subprocess.run([sys.executable, "-m", "isarlab", *shlex.split(line)], check=True)
        photograph_the_pages()
        for picture in Path().glob("*.png"):
            Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(
                ROOT / "docs" / "figures" / picture.name, optimize=True
            )
