"""Kills a campaign again and again, under every fault, on a bench that outlives it."""

import random
import re
import subprocess
import sys
import time
import warnings
from collections import Counter

import numpy as np
import yaml

from isarlab import load
from isarlab.acquisition._campaign import read_campaign
from isarlab.formats.native._journal import journal_path
from isarlab.workflows._simulation import simulated

FAULTS = [
    {"kind": "late-reply", "at": 3, "every": 37, "delay_s": 1.5},
    {"kind": "dropped-connection", "at": 6, "every": 41},
    {"kind": "short-block", "at": 9, "every": 43},
    {"kind": "glitched-sweep", "at": 12, "every": 17},
    {"kind": "stall", "at": 16, "every": 47},
    {"kind": "controller-reset", "at": 21, "every": 53},
]


def soak(folder, kills, angles, seed=0):
    """Checks the run after every kill and at the end. Returns the kills that landed and the faults that struck."""
    campaign = {
        "radar": {
            "driver": "keysight-pna",
            "address": "-",
            "start_hz": 8e9,
            "stop_hz": 12e9,
            "points": 101,
            "if_bandwidth_hz": 2000,
            "timeout_s": 0.3,
        },
        "turntable": {
            "driver": "grbl",
            "address": "-",
            "start_deg": 5,
            "stop_deg": 5 + (angles - 1) / 2,
            "step_deg": 0.5,
            "speed_deg_s": 60,
            "home": True,
            "timeout_s": 0.3,
        },
        "geometry": {"range_m": 3},
        "simulation": {
            "ideal": True,
            "speed": 12,
            "faults": FAULTS,
            "scatterers": [{"x_m": 0.5, "y_m": 0.1, "rcs_dbsm": 10}, {"x_m": -0.1, "y_m": 0.6, "rcs_dbsm": 10}],
        },
    }
    (folder / "soak.yaml").write_text(yaml.safe_dump(campaign))
    run, dice, landed = folder / "run.h5", random.Random(seed), 0
    command = [sys.executable, "-m", "isarlab", "acquire", folder / "served.yaml", "-o", run, "--resume", "--verbose"]
    with simulated(read_campaign(folder / "soak.yaml")[0]) as simulation:
        simulation.write_campaign(folder / "served.yaml")
        kept = np.zeros((angles, 101), complex)
        while landed < kills and not run.exists():
            with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
                # Some kills land in start-up and recovery, the rest among the sweeps.
                said = "" if dice.random() < 0.3 else process.stdout.readline()
                time.sleep(dice.uniform(0, 0.15 if said else 1.2))
                landed += process.poll() is None
                process.kill()
                reported = [int(count) for count in re.findall(r"Stored sweep (\d+)", said + process.stdout.read())]
            if reported or journal_path(run).exists():
                kept = _checked(run, simulation.bench, kept, max(reported, default=0))
        subprocess.run(command, check=True, capture_output=True)
        _checked(run, simulation.bench, kept, angles)
    np.testing.assert_allclose(load(run).angle_deg, 5 + np.arange(angles) / 2, atol=1e-3)
    return landed, Counter(simulation.bench.faults.struck)


def _checked(run, bench, before, reported):
    with warnings.catch_warnings(action="ignore"):
        capture = load(run)
    samples = capture.samples[0]
    assert capture.valid[:reported].all(), "a reported sweep was lost"
    assert np.array_equal(samples[before.any(axis=1)], before[before.any(axis=1)]), "a stored sweep changed"
    for sweep, angle_deg in zip(samples[capture.valid], capture.angle_deg[capture.valid], strict=True):
        still = bench.scene.transmission(capture.frequency_hz, np.full(101, angle_deg))
        assert abs(sweep - still).max() < 0.01 * abs(still).max(), f"the sweep at {angle_deg} deg is stale or smeared"
    return samples
