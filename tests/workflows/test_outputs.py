"""The rule for outputs, for every command against every kind of file."""

import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
import scipy.io
import yaml

import isarlab
from tests.runs import campaign, files_here, guided, stopping_after
from tests.support import point_capture

RELEASED = Path(__file__).parents[1] / "released" / "v1"
WRITERS = {
    "image": "image run.calibrated.h5 -o {}",
    "convert": "convert run.calibrated.h5 -o {}",
    "convert raw": "convert run.reference.h5 -o {}",
    "focus": "focus run.calibrated.h5 --align none --autofocus none -o {}",
    "calibrate": "calibrate run.h5 --calibration run.calibration.h5 -o {}",
    "save calibration": "calibrate run.h5 --background run.background.h5 -o c.h5 --save-calibration {}",
    "rcs": "rcs run.calibrated.h5 -o {}",
}


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    isarlab.acquire(guided(), folder / "run.h5", simulate=True)
    (folder / "c.yaml").write_text(yaml.safe_dump(guided()))
    return folder


@pytest.fixture(autouse=True)
def _run_here(measured, tmp_path):
    shutil.copytree(measured, tmp_path, dirs_exist_ok=True)


def spoilt_copy(change):
    Path("x.h5").write_bytes(change(Path("run.h5").read_bytes()))
    return "x.h5"


def converted(*flags):
    def make(cli):
        cli("convert", "run.h5", *flags, "-o", "x.npz").assert_ok()
        return "x.npz"

    return make


PRECIOUS = {
    "a measurement": lambda _: shutil.copy("run.h5", "x.h5"),
    "one cut in half": lambda _: spoilt_copy(lambda content: content[: len(content) // 2]),
    "one with spoilt steps": lambda _: spoilt_copy(lambda content: content.replace(b'[{"name"', b'[["name"')),
    "one with a range set": converted("--range-m", 4),
    "one channel of one": converted("--channel", "S21"),
    "the user's variables": lambda _: scipy.io.savemat("x.mat", {"S21": np.ones(3)}) or "x.mat",
    "the user's own image": lambda _: np.savez("x.npz", image=np.ones((2, 2)), x_m=[0, 1], y_m=[0, 1]) or "x.npz",
    "the user's own capture": lambda _: isarlab.save(point_capture(), "x.mat") or "x.mat",
    "a track": lambda _: isarlab.save(isarlab.Track([0], [1], [2]), "x.h5") or "x.h5",
}


def assert_kept_unless_asked(cli, command, name):
    before = files_here()
    cli(*command.split()).assert_error(name, "would be lost", "--overwrite")
    assert files_here() == before
    cli(*command.split(), "--overwrite").assert_ok()
    assert Path(name).read_bytes() != before[name]


@pytest.mark.parametrize("precious", PRECIOUS)
@pytest.mark.parametrize("writer", WRITERS)
def test_no_command_replaces_what_cannot_be_made_again(cli, writer, precious):
    name = PRECIOUS[precious](cli)
    assert_kept_unless_asked(cli, WRITERS[writer].format(name), name)


@pytest.mark.parametrize(
    "command",
    [
        "rcs run.calibrated.h5 -o mine.csv",
        "scatterers run.calibrated.h5 --count 1 -o mine.json",
        "image run.calibrated.h5 -o mine.png",
        "image run.calibrated.h5 -o mine.html",
        "init -o mine.yaml",
    ],
)
def test_nor_a_users_own_text_or_picture(cli, command):
    name = command.split()[-1]
    Path(name).write_text('{"angle_deg": 1}' if "json" in name else "angle_deg,frequency_hz,rcs_dbsm,phase_deg\n")
    assert_kept_unless_asked(cli, command, name)


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("image run.calibrated.h5 -o run.calibration.h5", "run.calibration.h5"),
        ("convert run.calibrated.h5 -o run.calibration.h5", "run.calibration.h5"),
        ("image run.h5 -o run.calibrated.h5", "run.calibrated.h5"),
        ("focus run.calibrated.h5 --align none --autofocus none -o run.calibrated.h5", "run.calibrated.h5"),
    ],
)
def test_nor_an_input_nor_a_result_of_another_kind(cli, command, name):
    assert_kept_unless_asked(cli, command, name)


def test_a_measurement_that_is_too_large_to_read_or_in_use_is_kept(cli, monkeypatch):
    isarlab.acquire(campaign(radar={"points": 4001}), "night.h5", simulate=True)
    with monkeypatch.context() as patch:
        patch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1e6))
        cli("convert", "run.h5", "-o", "night.h5").assert_error("would be lost")
    hold = "import h5py; file = h5py.File('night.h5', 'r+'); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", hold], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        cli("convert", "run.h5", "-o", "night.h5").assert_error("would be lost")
        holder.communicate(b"\n")
    assert isarlab.load("night.h5").frequency_hz.size == 4001


@pytest.mark.parametrize(
    "command",
    [
        *(writer.format(f"x{suffix}") for writer in WRITERS.values() for suffix in (".h5", ".npz", ".mat")),
        "convert run.h5 --range-m 4 -o x.h5 -o x.mat",
        "rcs run.calibrated.h5 -o x.csv -o x.png -o x.html",
        "scatterers run.calibrated.h5 --count 1 -o x.csv -o x.json",
    ],
)
def test_the_same_command_runs_twice(cli, command):
    for _ in range(2):
        cli(*command.split()).assert_ok()


def test_results_replace_results_also_those_of_the_first_release(cli):
    shutil.copy(RELEASED / "image.h5", "i.h5")
    shutil.copy(RELEASED / "capture.mat", "c.mat")
    Path("empty.h5").touch()
    for flags in (["--window", "hann"], []):
        cli(
            "image", "run.calibrated.h5", "-o", "i.h5", "-o", "empty.h5", "-o", "i.png", "-o", "i.html", *flags
        ).assert_ok()
    cli(*WRITERS["calibrate"].format("c.mat").split()).assert_ok()
    assert isarlab.load("c.mat").valid.size == 9


def test_a_file_that_appears_during_the_work_is_kept(cli, monkeypatch):
    rcs = isarlab.rcs
    monkeypatch.setattr(isarlab, "rcs", lambda *a, **k: Path("x.csv").write_text("mine") and rcs(*a, **k))
    cli("rcs", "run.calibrated.h5", "--no-far-field", "-o", "x.csv").assert_error("would be lost")
    assert Path("x.csv").read_text() == "mine"


def test_save_replaces_anything(cli):
    isarlab.save(isarlab.load("run.reference.h5"), "run.h5")
    assert isarlab.load("run.h5").valid.size == 1


def test_two_results_cannot_share_a_name(cli):
    cli(*WRITERS["save calibration"].format("c.h5").split()).assert_error("written twice")
    cli("acquire", "c.yaml", "-o", "b.h5", "-o", "b.background.h5", "--simulate").assert_error("written twice")


def test_a_batch_keeps_its_inputs_and_foreign_files(cli):
    cli("batch", "run.calibrated.h5", "-o", "b").assert_ok()
    cli("batch", "b/summary.csv", "-o", "b").assert_error("also the input")
    shutil.copy("run.h5", "b/run.calibrated.image.h5")
    assert "would be lost" in cli("batch", "run.calibrated.h5", "-o", "b", "--redo").err
    assert isarlab.load("b/run.calibrated.image.h5").scale == "uncalibrated"


def test_sim_replaces_only_a_campaign_that_it_served(cli, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("isarlab.cli._sim.time", SimpleNamespace(sleep=interrupt))
    for _ in range(2):
        cli("sim", "c.yaml", "--free-ports", "-o", "served.yaml").assert_ok()
    shutil.copy("c.yaml", "other.yaml")
    assert_kept_unless_asked(cli, "sim c.yaml --free-ports -o other.yaml", "other.yaml")


def test_a_transcript_is_added_only_to_a_transcript(cli):
    Path("sweep.txt").write_text("8e9 0.1 0.2\n")
    cli("check", "c.yaml", "--simulate", "--transcript", "sweep.txt").assert_error("not a transcript")
    assert Path("sweep.txt").read_text() == "8e9 0.1 0.2\n"
    for _ in range(2):
        cli("check", "c.yaml", "--simulate", "--transcript", "wire.txt").assert_ok()
    assert Path("wire.txt").read_text().count("*IDN?") >= 2


@pytest.mark.parametrize("name", ["raw.h5", "raw.reference.h5", "capture.h5", "image.h5", "unfinished"])
def test_the_demo_replaces_only_its_own(cli, monkeypatch, name):
    if name == "unfinished":
        with stopping_after(monkeypatch, 7):
            cli("acquire", "c.yaml", "-o", "raw.h5", "--simulate").assert_error("interrupted")
    else:
        shutil.copy("run.h5", name)
    before = files_here()
    cli("demo", "-o", ".").assert_error("would be lost")
    assert files_here().items() <= before.items()
    assert {name for name in before if "-journal" not in name} <= files_here().keys()


def test_an_unfinished_runs_name_is_not_written_over_even_on_request(cli):
    Path("new.h5.unfinished").write_bytes(b"a journal")
    cli("convert", "run.h5", "-o", "new.h5", "--overwrite").assert_error("unfinished run")
    assert not Path("new.h5").exists()
