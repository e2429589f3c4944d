import json
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from isarlab import Grid, IsarlabWarning, form_image, load
from isarlab.acquisition.campaign._reading import read_campaign
from isarlab.sim_hardware._faults import MOVE_FAULTS, SWEEP_FAULTS
from isarlab.sim_hardware.instruments._replay import Replay
from isarlab.sim_hardware.instruments._server import Server
from isarlab.workflows._simulation import simulated
from isarlab.workflows.measuring._run_files import sole_use
from tests.bench import TABLES, VNAS, url, visa
from tests.runs import LOUD, SHORT, assert_true_to_the_scene, posix_only, stopping_after
from tests.soak import KINDS, soak
from tests.support import peak_near


@pytest.mark.parametrize("name", VNAS)
def test_each_analyser_gives_the_same_image(cli, campaign_file, name):
    radar = {
        "driver": name,
        "start_hz": 0.3e9,
        "stop_hz": 1.5e9,
        "points": 51,
        "if_bandwidth_hz": None,
        "power_dbm": None,
    }
    scene = {"scatterers": [{"x_m": 0.6, "y_m": -0.3, "rcs_dbsm": 10}, {"x_m": -0.3, "y_m": 0.5, "rcs_dbsm": 5}]}
    path = campaign_file(radar=radar, turntable={"start_deg": -20, "stop_deg": 20, "step_deg": 2}, simulation=scene)
    cli("acquire", path, "-o", "run.h5", "--simulate").assert_ok()
    capture, grid = load("run.h5"), Grid(np.linspace(-1, 1, 41), np.linspace(-1, 1, 41))
    with simulated(read_campaign(path)[0]) as simulation:
        truth = [
            simulation.bench.scene.transmission(capture.frequency_hz, np.full(51, angle)) for angle in range(-20, 21, 2)
        ]
    found, expected = (form_image(one, grid).values for one in (capture, replace(capture, samples=truth)))
    assert abs(found - expected).max() < 1e-3 * abs(expected).max()


@pytest.mark.parametrize(
    "table", [{}, {"sense": "clockwise", "gear_ratio": 2}, {"sense": "counter-clockwise"}], ids=range(3)
)
@pytest.mark.parametrize("name", [*TABLES, "manual"])
def test_each_table_gives_true_angles(cli, campaign_file, name, table):
    path = campaign_file(
        turntable=SHORT | {"driver": name, "start_deg": 2, "stop_deg": -2} | table, simulation={"scatterers": LOUD}
    )
    cli("acquire", path, "-o", "run.h5", "--simulate").assert_ok()
    assert list(assert_true_to_the_scene().angle_deg) == [2, 1, 0, -1, -2]


@pytest.mark.parametrize("kind", SWEEP_FAULTS)
@pytest.mark.parametrize("name", ["keysight-pna", "nanovna-v2"])
def test_a_run_rides_out_the_analysers_faults(cli, campaign_file, name, kind):
    faults = [{"kind": kind, "at": 1, "every": 5, "delay_s": 60}]
    radar = {"driver": name, "timeout_s": 0.3, "points": 21, "start_hz": 2e9, "stop_hz": 4e9}
    path = campaign_file(radar=radar, turntable=SHORT, simulation={"scatterers": LOUD, "faults": faults})
    cli("acquire", path, "-o", "run.h5", "--simulate").assert_ok()
    settings = assert_true_to_the_scene().provenance.steps[0].settings
    assert kind == "glitched-sweep" or settings["recoveries"] >= 2


@pytest.mark.parametrize("kind", MOVE_FAULTS)
@pytest.mark.parametrize("name", TABLES)
def test_a_run_rides_out_the_tables_faults(cli, campaign_file, name, kind):
    table = SHORT | {"driver": name, "home": name in ("grbl", "newport-esp301"), "tolerance_deg": 0.1}
    path = campaign_file(turntable=table, simulation={"scatterers": LOUD, "faults": [{"kind": kind, "at": 4}]})
    assert "trying again" in cli("acquire", path, "-o", "run.h5", "--simulate").assert_ok().err
    np.testing.assert_allclose(assert_true_to_the_scene().angle_deg, np.arange(20, 11, -1))


@pytest.mark.parametrize("quirks", [[], ["fluidnc"]])
def test_a_position_lost_between_angles_stops_the_run_until_the_table_is_put_back(cli, bench, quirks):
    served = bench(faults=[{"kind": "controller-reset", "at": 5}], quirks=quirks)
    stopped = cli("acquire", "served.yaml", "-o", "run.h5")
    assert stopped.status == 1
    assert "turn it back to 17 deg" in stopped.err.splitlines()[-1]
    served.bench.motor.move(served.bench.clock.now(), 17, 10)
    served.bench.clock.leap(5)
    cli("acquire", "served.yaml", "-o", "run.h5", "--resume").assert_ok()
    assert_true_to_the_scene()


@pytest.mark.parametrize("meanwhile", ["nothing", "reset-on-connect", "jogged"])
def test_resuming_finds_the_table_again(cli, bench, monkeypatch, meanwhile):
    served = bench(quirks=[meanwhile] * (meanwhile == "reset-on-connect"))
    with stopping_after(monkeypatch, 4):
        cli("acquire", "served.yaml", "-o", "run.h5").assert_error("interrupted", "4 of 9")
    assert not served.instruments["radar"].sweeper.source_on
    if meanwhile == "jogged":
        served.bench.motor.move(served.bench.clock.now(), 80, 60)
        served.bench.clock.leap(9)
    cli("acquire", "served.yaml", "-o", "run.h5", "--resume").assert_ok()
    assert_true_to_the_scene()


def test_an_unfinished_run_is_readable_guarded_and_resumable(cli, campaign_file, monkeypatch):
    def acquire(*flags, **changes):
        path = campaign_file(**{"turntable": SHORT, "simulation": {"scatterers": LOUD}} | changes)
        return cli("acquire", path, "-o", "run.h5", "--simulate", *flags)

    with stopping_after(monkeypatch, 5):
        acquire().assert_error("5 of 9", "--resume")
    assert json.loads(cli("info", "run.h5", "--json").out)["valid_pulses"] == 5
    assert "unfinished" in cli("image", "run.h5", "-o", "part.h5").assert_ok().err
    with pytest.warns(IsarlabWarning, match="5 of 9"):
        before = load("run.h5")
    acquire().assert_error("--resume")
    acquire("--resume", radar={"points": 62}).assert_error("radar.points was 61")
    cli("convert", "part.h5", "-o", "run.h5").assert_error("unfinished")
    with sole_use(Path("run.h5")):
        acquire("--resume").assert_error("another process")
    acquire("--resume", radar={"address": "elsewhere"}).assert_ok()
    np.testing.assert_array_equal(assert_true_to_the_scene().samples[:, :5], before.samples[:, :5])
    assert "complete already" in acquire("--resume").assert_ok().out
    assert sorted(path.name for path in Path().iterdir()) == ["campaign.yaml", "part.h5", "run.h5"]


def test_a_late_reply_cannot_switch_the_source_off_under_the_next_connection(cli, campaign_file):
    simulation = {"scatterers": LOUD, "speed": 1, "faults": [{"kind": "late-reply", "at": 2, "delay_s": 1.5}]}
    path = campaign_file(
        radar={"timeout_s": 0.2}, turntable=SHORT | {"start_deg": 0, "stop_deg": 5}, simulation=simulation
    )
    cli("acquire", path, "-o", "run.h5", "--simulate").assert_ok()
    assert assert_true_to_the_scene().provenance.steps[0].settings["recoveries"] == 1


def test_retries_are_bounded(cli, campaign_file):
    path = campaign_file(
        retries=2, radar={"timeout_s": 0.2}, simulation={"faults": [{"kind": "short-block", "at": 3, "every": 1}]}
    )
    outcome = cli("acquire", path, "-o", "run.h5", "--simulate")
    assert outcome.status == 1
    assert (outcome.err.count("trying again"), outcome.err.count("1 of 41")) == (2, 1)


def test_backlash_is_taken_up_from_one_side_and_limits_hold(cli, bench, campaign_file):
    offsets = []
    for backlash_deg in (0, 0.5):
        served = bench(SHORT | {"backlash_deg": backlash_deg}, ideal=False)
        stood, transmission = [], served.bench.transmission
        served.bench.transmission = lambda hz, time_s, *_, b=served.bench, s=stood, t=transmission: (
            s.append(b.table_deg(time_s[0])) or t(hz, time_s)
        )
        cli("acquire", "served.yaml", "-o", "run.h5", "--overwrite").assert_ok()
        offsets.append(np.ptp(stood[1:] - load("run.h5").angle_deg))
    assert offsets == pytest.approx([0.02, 0], abs=1e-6)
    path = campaign_file(turntable=SHORT | {"backlash_deg": 0.5, "limits_deg": [0, 20]})
    cli("acquire", path, "-o", "other.h5", "--simulate").assert_error("20.5 deg", "limits_deg")


@pytest.mark.parametrize(("name", "ends"), [("grbl", (-6, 6)), ("newport-esp301", (6, -6))])
def test_continuous_rotation_keeps_its_dwell_and_its_place(cli, campaign_file, name, ends):
    table = {"driver": name, "rotation": "continuous", "start_deg": ends[0], "stop_deg": ends[1], "step_deg": 0.8}
    path = campaign_file(radar={"if_bandwidth_hz": 500}, turntable=table, simulation={"scatterers": LOUD})
    cli("acquire", path, "-o", "run.h5", "--simulate").assert_ok()
    capture = load("run.h5")
    assert capture.dwell_s == pytest.approx(2.01e-3)
    np.testing.assert_allclose(capture.angle_deg, np.linspace(*ends, 16), atol=0.4)
    image = form_image(capture, Grid(np.linspace(0.2, 0.4, 101), np.linspace(-0.2, 0, 101)))
    assert peak_near(image, 0.3, -0.1, 0.1)[:2] == pytest.approx((0.3, -0.1), abs=0.0035)


def test_a_transcript_replays_as_a_test(cli, campaign_file):
    path = campaign_file(turntable=SHORT)
    cli("acquire", path, "-o", "run.h5", "--simulate", "--transcript", "wire.jsonl").assert_ok()
    log = Path("wire.jsonl").read_text().splitlines()
    with Server(Replay.of_transcript(log, "radar")) as vna, Server(Replay.of_transcript(log, "turntable")) as table:
        path = campaign_file(radar={"address": visa(vna)}, turntable=SHORT | {"address": url(table)})
        cli("acquire", path, "-o", "again.h5").assert_ok()
    np.testing.assert_array_equal(load("again.h5").samples, load("run.h5").samples)


def test_another_package_adds_a_driver(cli, campaign_file, isarlab_bench, tmp_path, monkeypatch):
    (tmp_path / "acme.py").write_text("from isarlab.drivers.turntable._grbl import Grbl as Table")
    (tmp_path / "acme-1.dist-info").mkdir()
    (tmp_path / "acme-1.dist-info" / "METADATA").write_text("Name: acme\nVersion: 1\n")
    (tmp_path / "acme-1.dist-info" / "entry_points.txt").write_text("[isarlab.turntable]\nacme = acme:Table\n")
    monkeypatch.syspath_prepend(tmp_path)
    served = isarlab_bench(campaign_file(turntable=SHORT, simulation={"scatterers": LOUD}))
    assert served.addresses["turntable"].startswith("socket://127.0.0.1:")
    served.campaign_file.write_text(served.campaign_file.read_text().replace("grbl", "acme"))
    cli("acquire", served.campaign_file, "-o", "run.h5").assert_ok()
    assert_true_to_the_scene()


@posix_only
def test_being_terminated_stops_the_table_and_the_source(bench, tmp_path):
    served = bench(SHORT | {"start_deg": 0, "stop_deg": 900, "step_deg": 300}, speed=1)
    command = [sys.executable, "-m", "isarlab", "acquire", "served.yaml", "-o", "run.h5", "--verbose"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        while not served.bench.moving:
            time.sleep(0.01)
        process.send_signal(signal.SIGTERM)
        assert "1 of 4 sweeps are kept" in process.stderr.read()
    assert served.bench.motor.rest_position < 100
    assert not served.instruments["radar"].sweeper.source_on


@posix_only
def test_a_full_disk_stops_the_run_with_its_data_readable(cli, campaign_file):
    path = campaign_file(radar={"points": 1001}, simulation={"scatterers": LOUD})
    limit = "import resource as r, runpy\nr.setrlimit(r.RLIMIT_FSIZE, (250_000,) * 2)\n"
    limit += "runpy.run_module('isarlab', None, '__main__')"
    ended = subprocess.run(
        [sys.executable, "-B", "-c", limit, "acquire", path, "-o", "run.h5", "--simulate"],
        capture_output=True,
        text=True,
    )
    assert (ended.returncode, ended.stderr.count("\n")) == (1, 1)
    assert "make room" in ended.stderr
    with pytest.warns(IsarlabWarning, match="unfinished"):
        assert 8 < load("run.h5").valid.sum() < 16
    cli("acquire", path, "-o", "run.h5", "--simulate", "--resume").assert_ok()
    assert_true_to_the_scene()


@pytest.mark.parametrize("kind", KINDS)
def test_a_short_soak(tmp_path, kind):
    tally = soak(tmp_path, KINDS[kind], kills=4, angles=12 if KINDS[kind].rotation == "stepped" else 4)
    assert tally["kills"] == 4
    assert tally["runs"] >= 1
    assert tally.keys() & {*SWEEP_FAULTS, *MOVE_FAULTS}
