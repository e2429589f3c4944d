"""Whole jobs on one thread, beside the first release, which is taken from this clone's history."""

import compileall
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from timing import ROOT, median_seconds, print_computer, print_table

from isarlab import Capture, save
from tests.support import C, circle, noise

FIRST_RELEASE, ROUNDS = "7850cea", 3
ANGLES_DEG, BAND, RANGE_M = 0.2 * np.arange(1800), np.linspace(8e9, 12e9, 801), 5.0
# x, y and amplitude.
POINTS = np.c_[np.random.default_rng(0).uniform(-0.4, 0.4, (8, 2)), np.linspace(0.4, 0.1, 8)]

# Each is a call, and how wrong its result r is.
JOBS = {
    "form_image": ("form_image(c)", "f'levels within {levels_db(r):.2f} dB'"),
    "rcs": ("rcs(c)", "f'{20 * np.log10(np.linalg.norm(r.values[0] - far) / np.linalg.norm(far)):.0f} dB rms'"),
    "sparse": ("form_image(c, method='sparse')", "f'levels within {levels_db(r):.2f} dB'"),
    "scatterers": (
        "find_scatterers(c)",
        "f'{len(r.points)} within {1e6 * max(min(np.hypot(p.x_m - x, p.y_m - y) for p in r.points) "
        "for x, y, _ in points):.1f} um'",
    ),
}
SCRIPT = """
import time, numpy as np, isarlab
c, points, far = isarlab.load('{folder}/a.h5'), np.load('{folder}/points.npy'), np.load('{folder}/far.npy')
def levels_db(r):
    near = [np.hypot(r.x_m - x, r.y_m[:, None] - y) < 0.005 for x, y, _ in points]
    return abs(20 * np.log10([abs(r.values[0][its]).max() for its in near] / points[:, 2])).max()
isarlab.form_image(c)  # Loads the libraries.
start = time.perf_counter()
r = isarlab.{call}
print(time.perf_counter() - start, {error})
"""


def write_problem(folder: Path) -> None:
    k, antenna_m = 4 * np.pi / C * BAND, circle(ANGLES_DEG, RANGE_M)
    samples, far = 1e-3 * noise((ANGLES_DEG.size, BAND.size)), 0
    for x_m, y_m, amplitude in POINTS:
        distance_m = np.linalg.norm(antenna_m - [x_m, y_m, 0], axis=1)[:, None]
        samples += amplitude * (RANGE_M / distance_m) ** 2 * np.exp(-1j * k * (distance_m - RANGE_M))
        far = far + amplitude * np.exp(1j * np.outer(antenna_m @ [x_m, y_m, 0] / RANGE_M, k))
    save(Capture(samples, BAND, angle_deg=ANGLES_DEG, range_m=RANGE_M, scale="sqrt(m2)"), folder / "a.h5")
    np.save(folder / "points.npy", POINTS)
    np.save(folder / "far.npy", far)


def run(tree: Path, *words: str) -> str:
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(tree)}
    return subprocess.run(
        [sys.executable, *words], cwd=tree, env=one_thread, check=True, capture_output=True, text=True
    ).stdout


def job(name: str, trees: list[Path], folder: Path) -> list[str]:
    script = SCRIPT.format(folder=folder.as_posix(), call=JOBS[name][0], error=JOBS[name][1])
    said = [[run(tree, "-c", script).strip().split(" ", 1) for tree in trees] for _ in range(ROUNDS)]
    now_s, before_s = (statistics.median(float(one[index][0]) for one in said) for index in range(2))
    return [f"`{name}`", f"{now_s:.2f} s", f"{before_s / now_s:.1f}x", *(error for _, error in said[0])]


def unpack_release(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", FIRST_RELEASE, "isarlab"], cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")


def main() -> None:
    print_computer()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        unpack_release(folder / "first")
        trees = [ROOT, folder / "first"]
        for tree in trees:
            compileall.compile_dir(tree / "isarlab", quiet=1)  # As installing does.
        write_problem(folder)
        words = "-m", "isarlab", "image", str(folder / "a.h5"), "-o", str(folder / "a.png")
        now_s, before_s = median_seconds(*(partial(run, tree, *words) for tree in trees))
        rows = [["`isarlab image -o a.png`", f"{now_s:.2f} s", f"{before_s / now_s:.1f}x", "", ""]]
        print_table(["Job", "Time", "Speed-up", "Error", "0.1.0's"], rows + [job(name, trees, folder) for name in JOBS])
        starts = ["-c", "pass"], ["-m", "isarlab", "--help"], ["-m", "isarlab", "demo", "-o", str(folder / "demo")]
        times_s = median_seconds(*(partial(run, ROOT, *words) for words in starts), rounds=3)
        print_table(["Bare Python", "--help", "demo"], [[f"{one_s:.2f} s" for one_s in times_s]])


if __name__ == "__main__":
    main()
