"""Kills a campaign again and again, under every fault, on a bench that outlives it.

After each kill, every stored sweep is held against what the simulated instruments really saw: the table's true angle,
and what stood on it.
"""

import multiprocessing
import random
import time
import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np

import isarlab
from isarlab.formats.native._journal import journal_path
from isarlab.sim_hardware._operator import SimulatedOperator
from isarlab.workflows._simulation import read_for_simulation, simulated

FAULTS = [
    {"kind": "late-reply", "at": 3, "every": 37, "delay_s": 1.5},
    {"kind": "dropped-connection", "at": 6, "every": 41},
    {"kind": "short-block", "at": 9, "every": 43},
    {"kind": "glitched-sweep", "at": 12, "every": 17},
    {"kind": "stall", "at": 16, "every": 47},
    {"kind": "controller-reset", "at": 21, "every": 53},
]
LIMITS_DEG = -12, 75
# A quarter of a step. On a busy computer a trigger can be some tens of milliseconds late.
MOVING_TOLERANCE_DEG = 0.125
# The last is a busy computer that misses the short time-out below.
_RESUMABLE = "position is lost", "retries", "did not answer", "did not send"


@dataclass(frozen=True)
class Kind:
    home: bool = False
    background: str | None = None
    restarting_board: bool = False
    rotation: str = "stepped"


KINDS = {
    "homed": Kind(home=True),
    "not homed": Kind(),
    "guided, not homed": Kind(background="single"),
    "guided at each angle, not homed, restarting board": Kind(background="each-angle", restarting_board=True),
    "restarting board": Kind(restarting_board=True),
    "continuous, restarting board": Kind(restarting_board=True, rotation="continuous"),
}


def campaign(kind, angles):
    radar = {"driver": "keysight-pna", "address": "-", "start_hz": 9e9, "stop_hz": 11e9, "points": 101}
    table = {"driver": "grbl", "address": "-", "start_deg": -2, "stop_deg": -2 + (angles - 1) / 2, "step_deg": 0.5}
    table |= {"speed_deg_s": 60, "home": kind.home, "rotation": kind.rotation, "limits_deg": LIMITS_DEG}
    points = [{"x_m": 0.5, "y_m": 0.1, "rcs_dbsm": 10}, {"x_m": -0.1, "y_m": 0.6, "rcs_dbsm": 10}]
    simulation = {"ideal": True, "speed": 12, "faults": FAULTS, "scatterers": points}
    return {
        "radar": radar | {"if_bandwidth_hz": 2000, "power_dbm": 10, "timeout_s": 0.3},
        "turntable": table | {"timeout_s": 0.3},
        "geometry": {"range_m": 3},
        "calibration": kind.background and {"sphere_diameter_m": 0.5, "averages": 2, "background": kind.background},
        "simulation": simulation | {"quirks": ["reset-on-connect"] if kind.restarting_board else []},
    }


def soak(folder, kind, kills, angles, seed=0):
    """Returns the count of kills that landed, of whole runs, of angles typed in, and of each fault that struck."""
    dice, tally = random.Random(seed), Counter()
    while tally["kills"] < kills:
        tally["runs"] += 1
        with simulated(read_for_simulation(campaign(kind, angles))[0]) as simulation:
            (folder / "served.yaml").write_bytes(simulation.campaign_text())
            witness = _Witness(simulation.bench, folder / f"run{tally['runs']}.h5", tally)
            for _ in range(20 * (kills + angles)):
                if _attempt(folder, witness, dice if tally["kills"] < kills else None, tally):
                    break
            witness.check_finished(kind, angles)
            tally.update(simulation.bench.faults.struck)
    return tally


def _attempt(folder, witness, dice, tally):
    """Whether the run has ended. Some kills land in start-up and recovery, the rest after a question or a sweep."""
    # Forked from a server that has done the imports, which would otherwise take most of the soak's time.
    context = multiprocessing.get_context(_START_METHOD)
    context.set_forkserver_preload(["tests.soak", "isarlab.workflows.measuring._acquire", "isarlab.pipeline", "pyvisa"])
    ours, theirs = context.Pipe()
    process = context.Process(target=_resume, args=[folder / "served.yaml", witness.run, theirs])
    process.start()
    theirs.close()
    deadline = time.monotonic() + (dice.uniform(0, 1.0) if dice and dice.random() < 0.3 else 600)
    ended = killed = False
    with ours:
        while True:
            if not killed and not ours.poll(max(0, deadline - time.monotonic())):
                process.kill()
                killed = True
            try:
                what, content = ours.recv()
                if what == "question" and not killed:
                    ours.send(witness.answer(content))
            except (EOFError, OSError):
                break
            assert what != "error" or any(cause in content for cause in _RESUMABLE), content
            ended |= what == "done"
            if what == "stored":
                witness.reported = content
            if dice and dice.random() < 0.5:
                deadline = min(deadline, time.monotonic() + dice.uniform(0, 0.15))
    process.join()
    assert killed or process.exitcode == 0
    tally["kills"] += killed and not ended
    process.close()
    witness.check()
    return ended


_START_METHOD = "forkserver" if "forkserver" in multiprocessing.get_all_start_methods() else "spawn"


def _resume(campaign_file, run, pipe):
    def prompt(question):
        pipe.send(("question", question))
        return pipe.recv()

    warnings.simplefilter("ignore")
    try:
        isarlab.acquire(campaign_file, run, resume=True, prompt=prompt, progress=lambda n, _: pipe.send(("stored", n)))
        pipe.send(("done", None))
    except isarlab.IsarlabError as error:
        pipe.send(("error", str(error)))


class _Witness:
    """Plays the operator, and knows what each stage should hold."""

    def __init__(self, bench, run, tally):
        self._bench, self._operator, self._tally, self.run = bench, SimulatedOperator(bench), tally, run
        self._files = {"Take": run.with_suffix(".background.h5"), "sphere": run.with_suffix(".reference.h5"), "": run}
        self._kept, self._current, self.reported = {}, run, 0
        self._farthest_deg, move = [0.0, 0.0], bench.motor.move

        def watched_move(now_s, target, speed):
            self._farthest_deg = [min(self._farthest_deg[0], target), max(self._farthest_deg[1], target)]
            move(now_s, target, speed)

        def watched_transmission(frequency_hz, time_s, *_):
            self._heard.append((transmission(frequency_hz, time_s), bench.table_deg(time_s[0])))
            return self._heard[-1][0]

        self._heard, transmission = [], bench.transmission
        bench.motor.move, bench.transmission = watched_move, watched_transmission

    def answer(self, question):
        if "position is lost" in question:
            self._tally["asked"] += 1
        else:
            self._current = next(path for word, path in self._files.items() if word in question)
            self.reported = 0
        return self._operator(question)

    def check(self):
        assert LIMITS_DEG[0] <= self._farthest_deg[0] <= self._farthest_deg[1] <= LIMITS_DEG[1], "it left its limits"
        for path in self._files.values():
            if not (path.exists() or journal_path(path).exists()):
                assert path not in self._kept, f"{path.name} is gone"
                assert path != self._current or not self.reported, "a reported sweep was lost"
                continue
            with warnings.catch_warnings(action="ignore"):
                capture = isarlab.load(path)
            samples, before = capture.samples[0], self._kept.get(path, 0 * capture.samples[0])
            known = before.any(axis=1)
            assert path != self._current or capture.valid[: self.reported].all(), "a reported sweep was lost"
            assert np.array_equal(samples[known], before[known]), "a stored sweep changed"
            for pulse in np.flatnonzero(capture.valid & ~known):
                self._check_sweep(path, capture, pulse)
            self._kept[path] = samples

    def check_finished(self, kind, angles):
        capture = isarlab.load(self.run)
        assert capture.valid.all()
        tolerance_deg = 0.25 if kind.rotation == "continuous" else 2e-3
        np.testing.assert_allclose(capture.angle_deg, -2 + np.arange(angles) / 2, atol=tolerance_deg)
        if kind.background:
            paths = [*self._files.values(), self.run.with_suffix(".calibrated.h5")]
            assert len({isarlab.load(path).provenance.run_id for path in paths}) == 1

    def _check_sweep(self, path, capture, pulse):
        sweep, angle_deg = capture.samples[0, pulse], capture.angle_deg[pulse]
        target = self._bench.scene.transmission(capture.frequency_hz, np.full(sweep.size, angle_deg))
        if path == self.run:
            # It is found among all that the bench gave, with the shaft's angle at its start.
            echo, true_deg = min(self._heard, key=lambda heard: abs(sweep - heard[0]).max())
            assert abs(sweep - echo).max() < 0.01 * abs(echo).max(), f"{path} at {angle_deg} deg was never swept"
            tolerance_deg = MOVING_TOLERANCE_DEG if capture.dwell_s else 0.005
            assert abs(angle_deg - true_deg) < tolerance_deg, f"{path} at {angle_deg} deg was really at {true_deg}"
            assert capture.dwell_s or abs(sweep - target).max() < 0.01 * abs(target).max(), f"{path} is smeared"
        else:
            # The sphere is 15 dB under each point, and the empty room holds only noise.
            low, high = (0.03, 0.3) if "reference" in path.name else (0, 0.01)
            assert low <= abs(sweep).mean() / abs(target).max() < high, f"{path.name} holds something else"
