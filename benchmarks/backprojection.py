"""Projector.adjoint beside fastsar on the CPU, and how it scales. Needs the `benchmark` extra."""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np
from timing import in_fresh_process, median_seconds, peak_bytes, print_computer, print_table, seconds

from isarlab import Capture, Grid, Projector

SIDE = 1024
LIGHT_M_S = 299_792_458.0
# Range, turn and pixel.
SECTOR, CIRCLE = (30.0, 23.0, 0.01), (5.0, 360.0, 0.002)


def problem(side: int, range_m: float, turn_deg: float, pixel_m: float, kind: str) -> tuple[Capture, Grid, np.ndarray]:
    angle_deg = turn_deg * (np.arange(side) / side - 0.5)
    angle = np.radians(angle_deg)
    # A centimetre of height takes the antenna off the circle, and so on to the any-position path.
    antenna_m = np.stack([-range_m * np.sin(angle), -range_m * np.cos(angle), np.full(side, 0.01 * (kind == "any"))], 1)
    geometry = {
        "far": {"angle_deg": angle_deg},
        "circle": {"angle_deg": angle_deg, "range_m": range_m},
        "any": {"antenna_m": antenna_m},
    }[kind]
    samples = np.random.default_rng(0).standard_normal((side, 2 * side), np.float32).view(np.complex64)
    axis = pixel_m * (np.arange(side) - side / 2)
    return Capture(samples, np.linspace(8e9, 12e9, side), **geometry), Grid(axis, axis), antenna_m


def error_db(image: np.ndarray, capture: Capture, grid: Grid, antenna_m: np.ndarray) -> float:
    """The rms error against the float64 double sum, at the corners and 44 other pixels."""
    places = [(0, 0), (0, -1), (-1, 0), (-1, -1), *np.random.default_rng(1).integers(0, SIDE, (44, 2))]
    exact = []
    for row, column in places:
        range_m = np.linalg.norm(antenna_m - [grid.x_m[column], grid.y_m[row], 0], axis=1)
        phase = 4 * np.pi / LIGHT_M_S * np.outer(range_m - np.linalg.norm(antenna_m, axis=1), capture.frequency_hz)
        exact.append(np.sum(capture.samples[0] * np.exp(1j * phase)))
    found = np.array([image[row, column] for row, column in places])
    return 20 * np.log10(np.linalg.norm(found - exact) / np.linalg.norm(exact))


def start_up(scene: tuple[float, float, float], kind: str, cache: str) -> tuple[float, float]:
    os.environ["NUMBA_CACHE_DIR"] = cache
    capture, grid, _ = problem(SIDE, *scene, kind)
    start = time.perf_counter()
    projector = Projector(capture, grid)
    return time.perf_counter() - start, seconds(lambda: projector.adjoint(capture.samples))


def beside_peer(name: str, scene: tuple[float, float, float], kind: str) -> list[str]:
    import fastsar

    capture, grid, antenna_m = problem(SIDE, *scene, kind)
    samples = capture.samples[0].copy()
    plan = (antenna_m, 8e9, 4e9 / (SIDE - 1), SIDE, SIDE, SIDE, scene[2], scene[2])
    if kind == "any":
        peer = fastsar.ExactFormer(*plan, backend="cpu", window=False, interp="linear")
    else:
        peer = fastsar.ImageFormer(*plan, backend="cpu", window=False)
    projector = Projector(capture, grid)
    errors = [error_db(image, capture, grid, antenna_m) for image in (projector.adjoint(samples), peer(samples).T)]
    ours_s, theirs_s = median_seconds(lambda: projector.adjoint(samples), lambda: peer(samples))
    with tempfile.TemporaryDirectory() as cache:
        _, compiling_s = in_fresh_process(start_up, scene, kind, cache)
        plan_s, first_s = in_fresh_process(start_up, scene, kind, cache)
    first = f"{first_s:.2f} s" + f" ({compiling_s:.1f} s when it compiles)" * (kind == "any")
    times = [f"{ours_s:.3f} s", f"{type(peer).__name__} {theirs_s:.3f} s", f"{theirs_s / ours_s:.1f}x"]
    return [name, projector.path, *times, f"{errors[0]:.0f} dB", f"{plan_s:.2f} s", first]


def at_size(side: int, scene: tuple[float, float, float], kind: str) -> tuple[float, float]:
    """Seconds, and peak memory over input plus output. The stand-off grows with the scene, so every stage grows."""
    Projector(*problem(64, *scene, kind)[:2])
    capture, grid, _ = problem(side, scene[0] * side / SIDE, *scene[1:], kind)
    moved = capture.samples.nbytes + 8 * side**2
    peak = peak_bytes(lambda: Projector(capture, grid).adjoint(capture.samples)) + capture.samples.nbytes
    projector = Projector(capture, grid)
    assert projector.path != "any-position"
    return median_seconds(lambda: projector.adjoint(capture.samples), rounds=9)[0], peak / moved


def scaling(name: str, scene: tuple[float, float, float], kind: str) -> list[str]:
    small, large = (in_fresh_process(at_size, side, scene, kind) for side in (SIDE, round(SIDE * 10**0.5)))
    return [
        name,
        f"{small[0]:.3f} s",
        f"{large[0]:.3f} s",
        f"{large[0] / small[0]:.1f}x",
        f"{small[1]:.1f}x, {large[1]:.1f}x",
    ]


def main() -> None:
    print_computer()
    print_table(
        ["Case", "Path", "isarlab", "fastsar", "Speed-up", "Our error", "Planning", "First call"],
        [
            beside_peer("30 m, 23°, 1 cm", SECTOR, "circle"),
            beside_peer("5 m, 360°, 2 mm", CIRCLE, "circle"),
            beside_peer("30 m, 23°, 1 cm", SECTOR, "any"),
            beside_peer("5 m, 360°, 2 mm", CIRCLE, "any"),
        ],
    )
    print_table(
        ["Case", "1024²", "3238²", "Growth", "Peak memory over input plus output"],
        [
            scaling("Far field, 23°", SECTOR, "far"),
            scaling("Near field, 23°", SECTOR, "circle"),
            scaling("Near field, 360°", CIRCLE, "circle"),
        ],
    )
    with tempfile.TemporaryDirectory() as folder:
        commands = (["-c", "pass"], ["-m", "isarlab", "--help"], ["-m", "isarlab", "demo", "-o", folder])
        runs = [
            lambda w=words: subprocess.run([sys.executable, *w], check=True, capture_output=True) for words in commands
        ]
        print_table(["Bare Python", "--help", "demo"], [[f"{s:.2f} s" for s in median_seconds(*runs, rounds=3)]])


if __name__ == "__main__":
    main()
