"""Any sequence of runs and commands on names that collide.

Each run's target stands at an x of its own, so a result shows whose it is, apart from any label in the file.
"""

import contextlib
import functools
import io
import os
import shutil
import tempfile
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings, strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

import isarlab
from isarlab.cli._main import main
from tests.support import C

RUNS = ["run.h5", "run.npz", "run.background.h5", "other.h5"]
NAMES = [*RUNS, "run.reference.h5", "run.calibration.h5", "run.calibrated.h5", "other.calibrated.h5"]
COMMANDS = [
    "convert {} -o {}",
    "convert {} --range-m 3.5 -o {}",
    "image {} --extent-m -0.1 0.1 -0.1 0.1 -o {}",
    "calibrate {} --cable-delay-s 1ns -o {}",
    "calibrate {} --cable-delay-s 1ns -o spare.h5 --save-calibration {}",
]
BAND = np.linspace(9e9, 11e9, 96)
K = 4 * np.pi * BAND / C
SPHERE = isarlab.Standard.sphere(0.2).amplitude(BAND)


class Room:
    """Radar, table and operator. Each run has a gain and a leakage of its own, so stages of two cannot cancel."""

    frequency_hz = BAND

    def __init__(self, number, guided):
        self.guided, self._gain, self._x_m = guided, 1 + number, 0.02 * number
        self._leakage, self._angle_deg, self._on = np.exp(-1j * K * (0.1 + 0.01 * number)), 0.0, "target"
        self._random = np.random.default_rng(number)

    def prompt(self, question):
        self._on = "sphere" if "sphere" in question else "target" if "target" in question else ""

    def move_to(self, angle_deg):
        self._angle_deg = angle_deg

    def position(self):
        return self._angle_deg

    def sweep(self):
        echo = {"": 0, "sphere": SPHERE, "target": self.target(self._angle_deg)}[self._on] * np.exp(-3j * K) / 9
        return self._gain * (self._leakage + echo) + 1e-5 * self._random.standard_normal(2 * BAND.size).view(complex)

    def target(self, angle_deg):
        return np.exp(-1j * K * self._x_m * np.sin(np.radians(angle_deg)))

    def campaign(self):
        return {
            "radar": {"start_hz": BAND[0], "stop_hz": BAND[-1], "points": BAND.size},
            "turntable": {"start_deg": 10, "stop_deg": 40, "step_deg": 10, "settle_s": 0},
            "geometry": {"range_m": 3},
            "calibration": {"sphere_diameter_m": 0.2, "averages": 1} if self.guided else None,
        }


@functools.lru_cache(256)
def _read(name, content):
    """The run's identity and its raw sweeps, if the file is a capture or a journal."""
    with contextlib.suppress(isarlab.InputError), warnings.catch_warnings(action="ignore"):
        capture = isarlab.load(name) if name.endswith(".unfinished") else isarlab.load_result(name)
        if isinstance(capture, isarlab.Capture) and capture.scale == "uncalibrated":
            return capture.provenance.run_id, {sweep.tobytes() for sweep in capture.samples[0, capture.valid]}
    return None


def raw_files():
    return {path: found for path in sorted(Path().iterdir()) if (found := _read(path.name, path.read_bytes()))}


def measured_sweeps():
    """By the name that they are under, and by suffix: every raw sweep in the folder, those in journals too."""
    found = {}
    for path, (_, sweeps) in raw_files().items():
        found.setdefault(path.name.removesuffix(".unfinished"), {})[path.suffix] = sweeps
    return found


class Folder(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self._home, self._folder = Path.cwd(), tempfile.mkdtemp()
        os.chdir(self._folder)
        self.rooms, self.latest, self.count = {}, {}, 0
        self.given_up = set()

    def teardown(self):
        os.chdir(self._home)
        shutil.rmtree(self._folder)

    @contextlib.contextmanager
    def keeping_measurements(self):
        before = measured_sweeps()
        yield
        after = measured_sweeps()
        for name, files in before.items():
            lost = set().union(*files.values()) - set().union(*after.get(name, {}).values())
            assert {(name, sweep) for sweep in lost} <= self.given_up, f"sweeps under {name} vanished unasked"

    def acquire(self, name, room, stop_after, **mode):
        stop, events = threading.Event(), iter(range(1, 99))

        def event(*question):
            if next(events) == stop_after:
                if len(question) == 1:
                    raise KeyboardInterrupt
                stop.set()
            if len(question) == 1:
                room.prompt(*question)

        with self.keeping_measurements(), contextlib.suppress(isarlab.IsarlabError, KeyboardInterrupt):
            result = isarlab.acquire(
                room.campaign(), name, radar=room, table=room, prompt=event, progress=event, stop=stop, **mode
            )
            self.check_result(result, self.rooms.setdefault(result.provenance.run_id, room))
            SEEN.add(("finished", room.guided, *mode))
        for run_id, _ in raw_files().values():
            self.rooms.setdefault(run_id, room)

    def check_result(self, result, room):
        assert result.valid.all()
        assert (result.scale == "sqrt(m2)") == room.guided
        if room.guided:
            middle = slice(35, 60)
            truth = np.array([room.target(angle_deg) for angle_deg in result.angle_deg])
            assert abs(result.samples[0] - truth)[:, middle].max() < 0.06, "the result mixes two runs"

    def new_room(self, guided):
        self.count += 1
        return Room(self.count, guided)

    @initialize(guided=st.booleans(), stop_after=st.integers(2, 14))
    def first_run(self, guided, stop_after):
        self.start("run.h5", guided, stop_after, overwrite=False)

    @rule(name=st.sampled_from(RUNS), guided=st.booleans(), stop_after=st.integers(1, 14), overwrite=st.booleans())
    def start(self, name, guided, stop_after, overwrite):
        if overwrite:
            parts = ("background", "reference", "calibration", "calibrated") if guided else ()
            names = {name, *(Path(name).with_suffix(f".{part}.h5").name for part in parts)}
            self.given_up |= {
                (one, sweep)
                for one, files in measured_sweeps().items()
                if one in names
                for sweeps in files.values()
                for sweep in sweeps
            }
        self.acquire(name, self.new_room(guided), stop_after, overwrite=overwrite)

    @rule(name=st.sampled_from(RUNS), guided=st.booleans(), stop_after=st.integers(1, 30))
    def resume(self, name, guided, stop_after):
        """On the bench as it was for whichever run the first stage belongs to."""
        parts = ("background", "reference") if guided else ()
        stages, files = [*(Path(name).with_suffix(f".{part}.h5") for part in parts), name], raw_files()
        begun = [
            files[path][0] for stage in stages for path in (Path(f"{stage}.unfinished"), Path(stage)) if path in files
        ]
        room = self.rooms[begun[0]] if begun else self.new_room(guided)
        self.acquire(name, room, stop_after, resume=True)

    @precondition(lambda self: measured_sweeps())
    @rule(command=st.sampled_from(COMMANDS), data=st.data(), output=st.sampled_from(NAMES), overwrite=st.booleans())
    def other_command(self, command, data, output, overwrite):
        source = data.draw(st.sampled_from(sorted(sweeps := measured_sweeps())))
        if overwrite:
            self.given_up |= {(output, sweep) for sweep in sweeps.get(output, {}).get(Path(output).suffix, ())}
        with self.keeping_measurements(), contextlib.redirect_stderr(io.StringIO()) as complaints:
            status = main([*command.format(source, output).split(), *(["--overwrite"] if overwrite else [])])
        assert "unexpected" not in complaints.getvalue()
        SEEN.add(("command", status))


SEEN = set()


@pytest.mark.filterwarnings("ignore::isarlab.IsarlabWarning")
def test_no_measurement_vanishes_unasked_and_no_result_mixes_two_runs():
    run_state_machine_as_test(Folder, settings=settings(max_examples=35, stateful_step_count=14))
    finished = {("finished", guided, mode) for guided in (False, True) for mode in ("overwrite", "resume")}
    assert finished | {("command", 0), ("command", 1)} <= SEEN
