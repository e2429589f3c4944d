"""The viewer in headless Chromium: the time from a slider's move to the new picture, and the server's memory."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from timing import median_seconds, print_computer, print_table

from isarlab import Grid, Projector, save
from tests.support import point_capture

POINTS = [(0.9, -0.7, 1.0), (-0.8, 0.85, 0.5), (0.1, 0.2, 0.3)]
MOVE = """async ([id, value]) => {
    const [start, shown] = [performance.now(), state.shown];
    byId(id).value = value;
    byId(id).dispatchEvent(new Event("input"));
    while (state.shown === shown) await new Promise((wake) => setTimeout(wake));
    await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""


def slider_rows(address: str, capture) -> list[list[str]]:
    rows = []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(address)
        page.locator(".nsewdrag").wait_for()
        page.evaluate("state.zoom = [-1.022, 1.022, -1.022, 1.022]")
        for label, slider, sector_deg in (
            ("Band, on the whole circle", "low", 360),
            ("Aspect, with a 30° sector", "aspect", 30),
        ):
            page.evaluate(MOVE, ["sector", sector_deg])
            shown_s = statistics.median(page.evaluate(MOVE, [slider, step]) for step in range(1, 16))
            grid = Grid(*page.evaluate("[state.levels.x, state.levels.y]"))
            part = point_capture(
                POINTS, capture.frequency_hz, angle_deg=capture.angle_deg[: 5 * sector_deg], range_m=5.0
            )
            planned = Projector(part, grid)
            works = lambda: Projector(part, grid).adjoint(part.samples), lambda: planned.adjoint(part.samples)  # noqa: B023
            whole_s, adjoint_s = median_seconds(*works)
            times = (f"{1000 * its:.0f} ms" for its in (shown_s, whole_s, adjoint_s))
            rows.append([label, "{} x {}".format(*grid.shape), *times, f"{shown_s / (3 * whole_s + 0.1):.2f}"])
    return rows


def memory_row(address: str, server: psutil.Process) -> list[str]:
    sizes, random = [], np.random.default_rng(0)
    for _ in range(1000):
        first_deg, low_hz = random.uniform(0, 360), random.uniform(8e9, 10e9)
        query = f"sector_deg={first_deg},{first_deg + random.uniform(5, 60)}&band_hz={low_hz:.0f},12e9"
        urllib.request.urlopen(f"{address}image?{query}").read()
        sizes.append(server.memory_info().rss / 1e6)
    return [f"{np.median(sizes[end - 50 : end]):.0f} MB" for end in (100, 500, 1000)]


if __name__ == "__main__":
    print_computer()
    capture = point_capture(POINTS, np.linspace(8e9, 12e9, 801), angle_deg=np.arange(1800) / 5, range_m=5.0)
    with tempfile.TemporaryDirectory() as folder:
        save(capture, path := Path(folder, "circle.h5"))
        with subprocess.Popen(
            [sys.executable, "-m", "isarlab", "view", path], stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                address = server.stdout.readline().split()[-1]
                header = [
                    "Slider",
                    "Pixels",
                    "Move to picture",
                    "Projection",
                    "Without planning",
                    "Over 3 projections + 100 ms",
                ]
                print_table(header, slider_rows(address, capture))
                print_table(["After 100 moves", "500", "1000"], [memory_row(address, psutil.Process(server.pid))])
            finally:
                server.kill()
