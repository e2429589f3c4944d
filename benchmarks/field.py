"""Blind focusing of awkward field targets: how often it works, what it claims, and what it costs.

Name some of `cases`, `ships`, `false`, `scale` and `cost` to run those alone.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
from commands import FIRST_RELEASE, unpack_release
from timing import ROOT, in_fresh_process, peak_bytes, print_computer, print_table

from isarlab import focus, form_image, save
from tests.field import Aircraft, captured, facts, fixed_echoes, mast_points, ship, times, trial, turning

SEEDS = range(100, 120)
CASES = {
    "Six fixed echoes, 15 dB up": {"sway_m": 0.0},
    "The same, swaying by 2 cm": {"sway_m": 0.02},
    "A rate of turn that grows fourfold": {"growth": 4.0},
    "A stepped sweep of 9 ms": {"dwell_s": 7e-5, "prf_hz": 100.0},
    **{f"{snr_db} dB a sample": {"snr_db": snr_db} for snr_db in (-15, -18, -19, -20)},
}
TIMED = """
import sys, time, warnings, isarlab
warnings.simplefilter("ignore")
capture, job = isarlab.load(sys.argv[1]), getattr(isarlab, sys.argv[2])
job(capture)
times = []
for _ in range(3):
    start = time.process_time()
    job(capture)
    times.append(time.process_time() - start)
print(min(times))
"""


def cases() -> None:
    rows = []
    for name, changes in CASES.items():
        good = np.array([abs(trial(seed, **changes)[1]) < 3 for seed in SEEDS])
        rows.append([name, f"{100 * good.mean():.0f} %", f"{(good.mean(axis=1) >= 0.9).sum()} of {len(good)}"])
    print_table(["Case", "Points within 3 dB", "Seeds with 90 % of theirs"], rows)


def ships() -> None:
    time_s = times(1800, 225)
    images = [form_image(captured(ship(seed, time_s), time_s, 10, seed)) for seed in SEEDS]
    counts = (
        sum(mast_points(image) == 4 for image in images),
        sum(facts(image).get("view") == "side" for image in images),
    )
    print_table(["Ships", "Four points on the mast", "Called a side view"], [[str(len(images)), *map(str, counts)]])


def false() -> None:
    time_s, rows = times(512), []
    for name, has_clutter in (("Noise", False), ("Clutter", True)):
        found = 0
        for seed in range(200):
            echo = fixed_echoes(time_s, seed, 15 + seed % 4 * 10, 0.01 * (seed % 3)) * has_clutter
            found += facts(focus(captured(echo, time_s, 10, seed), remove_clutter=has_clutter)).get("focus") != "none"
        rows.append([name, f"{found} of 200"])
    print_table(["Alone", "Taken for a target"], rows)


def scale() -> None:
    errors, stated = [], []
    for seed in range(100, 200):
        capture, turn_rad = turning(seed)
        with suppress(KeyError):
            found = facts(form_image(capture))
            stated.append(found["scale_uncertainty_percent"])
            errors.append(100 * abs(np.radians(found["turn_deg"]) / turn_rad - 1))
    covered = np.mean(np.array(errors) <= 2 * np.array(stated))
    row = [
        f"{len(errors)} of 100",
        f"{100 * covered:.0f} %",
        f"{np.median(errors):.2f} %",
        f"{np.median(stated):.2f} %",
    ]
    print_table(["Turns estimated", "Within two deviations", "Median error", "Median stated"], [row])


def cost() -> None:
    time_s, aircraft = times(), Aircraft.drawn(1, fastest_m_s=150)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        unpack_release(folder / "old")
        for label, snr_db in (("easy", 10), ("faint", -15), ("none", -90)):
            save(captured(aircraft.echo(time_s), time_s, snr_db), folder / f"{label}.h5")

        def seconds(code: Path, label: str, job: str) -> float:
            settings = os.environ | {"PYTHONPATH": str(code), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
            words = [sys.executable, "-c", TIMED, f"{label}.h5", job]
            return float(subprocess.run(words, env=settings, cwd=folder, capture_output=True, check=True).stdout)

        rows = []
        for job in ("focus", "form_image"):
            runs = [(folder / "old", "easy"), *((ROOT, label) for label in ("easy", "faint", "none"))]
            old_s, *ours_s = map(
                statistics.median, np.transpose([[seconds(*run, job) for run in runs] for _ in range(3)])
            )
            rows.append([f"`{job}`", f"{old_s:.2f} s", *(f"{its / old_s:.2f}x" for its in ours_s)])
    print_table(["Job", f"Easy, in {FIRST_RELEASE}", "Easy", "At -15 dB", "Noise: the whole search"], rows)
    print_table(
        ["Pulses", "Peak memory of the search, over the samples"], [in_fresh_process(memory, n) for n in (1024, 4096)]
    )


def memory(pulses: int) -> list[str]:
    warnings.simplefilter("ignore")
    focus(captured(Aircraft.drawn(1).echo(times(128)), times(128), -10))
    time_s = times(pulses, pulses / 1.28)
    capture = captured(Aircraft.drawn(1).echo(time_s), time_s, -90)
    return [str(pulses), f"{peak_bytes(lambda: focus(capture)) / capture.samples.nbytes:.1f}x"]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_computer()
    for part in (cases, ships, false, scale, cost):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
            sys.stdout.flush()
