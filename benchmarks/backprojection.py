"""Projector.adjoint beside fastsar on the CPU, and how it scales. Needs the `benchmark` extra."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from timing import in_fresh_process, median_seconds, peak_bytes, print_computer, print_table

from isarlab import Capture, Grid, Projector
from isarlab.core._geometry import geometry_of, wavenumber
from isarlab.processing.imaging._any_position import AnyPosition
from tests.support import circle, echo

SIDE = 1024


@dataclass(frozen=True)
class Bench:
    name: str
    range_m: float
    turn_deg: float
    pixel_m: float
    elevation_deg: float = 0.0
    apart_deg: float = 0.0
    wander_m: float = 0.0
    far_field: bool = False


SECTOR, CIRCLE = Bench("30 m, 23°, 1 cm pixels", 30, 23, 0.01), Bench("5 m, 360°, 2 mm pixels", 5, 360, 0.002)
RAISED_SECTOR = replace(SECTOR, name="The sector from 8° up", elevation_deg=8)
BENCHES = [
    SECTOR,
    RAISED_SECTOR,
    replace(RAISED_SECTOR, name="The same, wandering by 5 cm", wander_m=0.05),
    CIRCLE,
    replace(CIRCLE, name="The circle from 12° up", elevation_deg=12),
    replace(CIRCLE, name="From 4° up, by two horns 2.8° apart", elevation_deg=4, apart_deg=2.8),
    replace(CIRCLE, name="A level circle, with the grid's corners at 0.9 of its radius", range_m=1.61),
]


def problem(side: int, bench: Bench) -> tuple[Capture, Grid, np.ndarray]:
    """And the middle of the antennas. The stand-off grows with the scene, so that every stage grows."""
    along, range_m, lift = np.arange(side) / side, bench.range_m * side / SIDE, np.radians(bench.elevation_deg)
    angle_deg = bench.turn_deg * (along - 0.5)
    wander_m = bench.wander_m * np.sin(2 * np.pi * np.outer(along, [2.3, 3.1, 1.7]))
    sender_m, receiver_m = (
        circle(angle_deg + sign * bench.apart_deg / 2, range_m * np.cos(lift), range_m * np.sin(lift)) + wander_m
        for sign in (1, -1)
    )
    geometry = {"antenna_m": sender_m, "receiver_m": receiver_m if bench.apart_deg else None}
    samples = np.random.default_rng(0).standard_normal((side, 2 * side), np.float32).view(np.complex64)
    axis = bench.pixel_m * (np.arange(side) - side / 2)
    capture = Capture(
        samples, np.linspace(8e9, 12e9, side), **({"angle_deg": angle_deg} if bench.far_field else geometry)
    )
    return capture, Grid(axis, axis), (sender_m + receiver_m) / 2


def errors_db(images: list[np.ndarray], capture: Capture, grid: Grid) -> list[str]:
    """The rms error against the float64 double sum, at the corners and 44 other pixels."""
    places = [(0, 0), (0, -1), (-1, 0), (-1, -1), *np.random.default_rng(1).integers(0, SIDE, (44, 2))]
    exact = np.array([np.vdot(echo(capture, grid.x_m[x], grid.y_m[y]), capture.samples[0]) for y, x in places])
    misses = (np.linalg.norm([image[y, x] for y, x in places] - exact) / np.linalg.norm(exact) for image in images)
    return [f"{20 * np.log10(miss):.0f} dB" for miss in misses]


def beside_peer(bench: Bench) -> list[str]:
    import fastsar

    capture, grid, middle_m = problem(SIDE, bench)
    samples, projector = capture.samples[0].copy(), Projector(capture, grid)
    plan = middle_m, 8e9, 4e9 / (SIDE - 1), SIDE, SIDE, SIDE, bench.pixel_m, bench.pixel_m
    peer = fastsar.ImageFormer(*plan, backend="cpu", window=False)
    errors = errors_db([projector.adjoint(samples), peer(samples).T], capture, grid)
    works = lambda: projector.adjoint(samples), lambda: peer(samples), lambda: Projector(capture, grid)
    ours_s, theirs_s, plan_s = median_seconds(*works)
    return [bench.name, projector.path, f"{ours_s:.3f} s", f"{theirs_s / ours_s:.1f}x", *errors, f"{plan_s:.2f} s"]


def kernel_beside_peer(bench: Bench) -> list[str]:
    import fastsar

    capture, grid, middle_m = problem(SIDE, bench)
    samples = capture.samples[0].copy()
    kernel = AnyPosition(geometry_of(capture), wavenumber(capture.frequency_hz), grid, spreading=False)
    plan = middle_m, 8e9, 4e9 / (SIDE - 1), SIDE, SIDE, SIDE, bench.pixel_m, bench.pixel_m
    peer = fastsar.ExactFormer(*plan, backend="cpu", window=False, interp="linear")
    errors = errors_db([kernel.adjoint(samples), peer(samples).T], capture, grid)
    ours_s, theirs_s = median_seconds(lambda: kernel.adjoint(samples), lambda: peer(samples), rounds=3)
    return [
        f"{bench.name}, beside ExactFormer",
        kernel.name,
        f"{ours_s:.3f} s",
        f"{theirs_s / ours_s:.1f}x",
        *errors,
        "",
    ]


def memory_ratio(side: int, bench: Bench) -> float:
    """Over input plus output."""
    capture, grid, _ = problem(SIDE // 2, bench)
    Projector(capture, grid).adjoint(capture.samples)  # Loads the libraries.
    capture, grid, _ = problem(side, bench)
    peak = peak_bytes(lambda: Projector(capture, grid).adjoint(capture.samples)) + capture.samples.nbytes
    return peak / (capture.samples.nbytes + 8 * side**2)


def scaling(bench: Bench) -> list[str]:
    sides = SIDE, round(SIDE * 10**0.5)
    problems = [problem(side, bench)[:2] for side in sides]
    small_s, large_s = median_seconds(*(partial(Projector(*one).adjoint, one[0].samples) for one in problems))
    memory = ", ".join(f"{in_fresh_process(memory_ratio, side, bench):.1f}x" for side in sides)
    return [bench.name, f"{large_s / small_s:.1f}x", memory]


def main() -> None:
    print_computer()
    print_table(
        ["Case", "Path", "Time", "Speed-up", "Our error", "fastsar's", "Planning"],
        [*map(beside_peer, BENCHES), kernel_beside_peer(RAISED_SECTOR)],
    )
    print_table(
        ["Case", "Growth of the time", "Peak memory over input plus output"],
        [scaling(bench) for bench in (replace(SECTOR, name="Far field, 23°", far_field=True), *BENCHES[:6])],
    )


if __name__ == "__main__":
    main()
