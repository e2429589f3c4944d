"""The runner: its overhead in real time, its memory over 10,000 sweeps, and a soak of 1,000 kills.

Name some of `overhead`, `memory` and `soak` to run only those.
"""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil
import yaml
from timing import print_computer, print_table, seconds

from isarlab.acquisition.campaign._reading import read_campaign
from isarlab.sim_hardware._faults import MOVE_FAULTS, SWEEP_FAULTS
from isarlab.workflows._simulation import simulated
from tests.soak import KINDS, soak as kill_again_and_again


def served(folder: Path, angles: int, step_deg: float, speed: float | None):
    campaign = {
        "radar": {
            "driver": "keysight-pna",
            "address": "-",
            "start_hz": 8e9,
            "stop_hz": 12e9,
            "points": 1601,
            "if_bandwidth_hz": 30e3,
        },
        "turntable": {
            "driver": "grbl",
            "address": "-",
            "start_deg": 0,
            "stop_deg": (angles - 1) * step_deg,
            "step_deg": step_deg,
        },
        "geometry": {"range_m": 4},
        "simulation": {"speed": speed, "scatterers": [{"x_m": 0.2, "y_m": 0.1}]},
    }
    (folder / "campaign.yaml").write_text(yaml.safe_dump(campaign))
    return simulated(read_campaign(folder / "campaign.yaml")[0])


def acquire(folder: Path) -> list[str]:
    return [
        sys.executable,
        "-m",
        "isarlab",
        "acquire",
        str(folder / "served.yaml"),
        "-o",
        str(folder / "run.h5"),
        "--verbose",
    ]


def overhead(folder: Path) -> None:
    with served(folder, 360, 1.0, speed=1) as simulation:
        (folder / "served.yaml").write_bytes(simulation.campaign_text())
        taken_s = seconds(lambda: subprocess.run(acquire(folder), check=True, capture_output=True))
        # One degree at 20 deg/s^2 is half acceleration and half braking.
        least_s = 360 * (simulation.instruments["radar"].sweeper.sweep_s + 0.05) + 359 * 2 * (1 / 20) ** 0.5
        least_s += 359 / 10 + 10 / 20  # Back to zero, at 10 deg/s.
    print_table(
        ["Whole command", "Sweeps, moves and settling", "Ratio"],
        [[f"{taken_s:.1f} s", f"{least_s:.1f} s", f"{taken_s / least_s:.3f}"]],
    )


def memory(folder: Path) -> None:
    with served(folder, 10_000, 0.036, speed=None) as simulation:
        (folder / "served.yaml").write_bytes(simulation.campaign_text())
        with subprocess.Popen(acquire(folder), stdout=subprocess.PIPE) as run:
            process, readings = psutil.Process(run.pid), []
            for count in range(1, 10_001):
                run.stdout.readline()
                if count in (1000, 9990):
                    readings.append(process.memory_info().rss)
            readings.append(0)
            while run.poll() is None:
                readings[-1] = max(readings[-1], process.memory_info().rss)
                time.sleep(0.01)
        readings.append((folder / "run.h5").stat().st_size)
    print_table(
        ["At sweep 1,000", "At 10,000", "Writing the capture", "The capture"],
        [[f"{size / 1e6:.0f} MB" for size in readings]],
    )


def soak(folder: Path) -> None:
    rows = []
    # Most of a soak is waiting, so the kinds run side by side.
    with ProcessPoolExecutor(len(KINDS)) as pool:
        for name in KINDS:
            (folder / name).mkdir()
        kills = -(-1000 // len(KINDS))
        soaks = [pool.submit(kill_again_and_again, folder / name, kind, kills, 120) for name, kind in KINDS.items()]
    for name, tally in zip(KINDS, (one.result() for one in soaks), strict=True):
        faults = sum(tally[fault] for fault in (*SWEEP_FAULTS, *MOVE_FAULTS))
        rows.append([name, *(str(count) for count in (tally["kills"], tally["runs"], faults, tally["asked"])), "0"])
    print_table(["Campaign", "Kills", "Whole runs", "Faults", "Angles typed in", "Sweeps lost, changed or wrong"], rows)


if __name__ == "__main__":
    print_computer()
    for part in sys.argv[1:] or ("overhead", "memory", "soak"):
        with tempfile.TemporaryDirectory() as scratch:
            {"overhead": overhead, "memory": memory, "soak": soak}[part](Path(scratch))
