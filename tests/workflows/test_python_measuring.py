"""Measuring from a script."""

import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

import isarlab
from isarlab import InputError, RunStoppedError, acquire, load
from isarlab.instruments import InstrumentError, SweepSetup, UnsafeError
from tests.runs import LOUD, SHORT, assert_true_to_the_scene, campaign, files_here, guided, peak_of
from tests.support import C, point_capture

pytestmark = pytest.mark.usefixtures("here")
BAND = np.linspace(8e9, 12e9, 61)


def test_a_dictionary_gives_what_the_command_gives_and_nothing_is_printed(cli, capsys):
    settings = guided(
        turntable={"step_deg": np.float64(1), "limits_deg": np.array([-9, 9])}, radar={"points": np.int64(121)}
    )
    capture = acquire(settings, "a.h5", simulate=True)
    assert capsys.readouterr() == ("", "")
    assert capture.scale == "sqrt(m2)"
    assert peak_of(capture) == pytest.approx((0.2, -0.1, 0), abs=0.3)
    Path("c.yaml").write_text(capture.provenance.campaign)
    cli("acquire", "c.yaml", "-o", "b.h5", "--simulate").assert_ok()
    np.testing.assert_array_equal(load("b.calibrated.h5").samples, capture.samples)
    assert load("b.h5").provenance.run_id != capture.provenance.run_id


def test_a_script_hears_each_question_and_each_stored_sweep_on_its_own_thread():
    heard = []

    def progress(done, total):
        assert threading.current_thread() is threading.main_thread()
        heard.append((done, total))

    acquire(guided(), "run.h5", simulate=True, prompt=lambda question: heard.append(question[:11]), progress=progress)
    assert heard == ["Take everyt", (1, 1), "Put the 0.2", (1, 1), "Put the tar", *((n, 9) for n in range(1, 10))]


def test_a_script_reads_a_manual_tables_scale():
    table = {"driver": "manual", "start_deg": 0, "stop_deg": 2, "step_deg": 1}
    readings = iter([0.1, "", "1.9 deg"])
    capture = acquire(campaign(turntable=table), "run.h5", simulate=True, prompt=lambda _: next(readings))
    assert list(capture.angle_deg) == [0.1, 1, 1.9]


def test_a_run_stops_between_sweeps_and_resumes(bench):
    served, stop = bench(), threading.Event()
    with pytest.raises(RunStoppedError, match=r"4 of 9 sweeps are kept.*resume=True"):
        acquire("served.yaml", "run.h5", stop=stop, progress=lambda done, _: done == 3 and stop.set())
    assert not served.instruments["radar"].sweeper.source_on
    assert served.bench.motor.rest_position == 17
    acquire("served.yaml", "run.h5", resume=True)
    assert_true_to_the_scene()


@pytest.mark.parametrize("kind", [KeyboardInterrupt, ZeroDivisionError])
def test_a_scripts_own_exception_stays_its_own_and_loses_nothing(bench, kind):
    def progress(done, _):
        if done == 3:
            raise kind

    served = bench()
    with pytest.raises(kind, match="3 of 9 sweeps are kept"):
        acquire("served.yaml", "run.h5", progress=progress)
    assert not served.instruments["radar"].sweeper.source_on
    acquire("served.yaml", "run.h5", resume=True)
    assert_true_to_the_scene()


class Table:
    def __init__(self):
        self.angle_deg = 0.0

    def move_to(self, angle_deg):
        self.angle_deg = angle_deg

    def position(self):
        return self.angle_deg


class Radar:
    """Sees the loud point, from the closed form."""

    frequency_hz = BAND

    def __init__(self, table, sense=1, fail_at=()):
        self._table, self._sense, self._fail_at, self.sweeps = table, sense, fail_at, 0

    def sweep(self):
        self.sweeps += 1
        if self.sweeps in self._fail_at:
            raise TimeoutError("no reply")
        angle = np.radians(self._sense * self._table.angle_deg)
        distance_m = np.hypot(0.3 + 3 * np.sin(angle), -0.1 + 3 * np.cos(angle))
        return np.exp(-4j * np.pi * BAND * distance_m / C) / distance_m**2


def own_campaign(**table):
    radar = {"start_hz": 8e9, "stop_hz": 12e9, "points": 61}
    return {"radar": radar, "turntable": SHORT | table, "geometry": {"range_m": 3}}


@pytest.mark.parametrize(("sense", "word"), [(1, None), (-1, "clockwise")])
def test_a_script_hands_in_its_own_radar_and_table(sense, word):
    table = Table()
    with pytest.warns(isarlab.IsarlabWarning, match="Radar failed: no reply; trying again"):
        capture = acquire(own_campaign(sense=word), "run.h5", radar=Radar(table, sense, fail_at=[4]), table=table)
    assert list(assert_true_to_the_scene().angle_deg) == list(range(20, 11, -1))
    assert dict(capture.provenance.instruments) == {"radar": "Radar", "turntable": "Table"}


def test_an_object_with_a_drivers_protocol_is_set_up_from_the_campaign():
    class Configurable(Radar):
        def configure(self, request):
            return SweepSetup(np.linspace(request.start_hz, request.stop_hz, request.points), 10.0, -3.0, 0.1)

    table = Table()
    capture = acquire(own_campaign(), "run.h5", radar=Configurable(table), table=table)
    assert capture.provenance.steps[0].settings["power_dbm"] == -3
    assert_true_to_the_scene()


def test_scikit_rfs_client_serves_as_the_radar(isarlab_bench):
    from skrf.vi.vna.keysight import PNA

    served = isarlab_bench(
        campaign(radar={"if_bandwidth_hz": None, "power_dbm": None}, turntable=SHORT, simulation={"scatterers": LOUD})
    )
    pna = PNA(served.addresses["radar"])

    class Adapter:
        identity, frequency_hz = pna.id, BAND

        def sweep(self):
            pna.ch1.sweep()
            return pna.ch1.get_active_trace().s[:, 0, 0]

    try:
        pna.ch1.freq_start, pna.ch1.freq_stop, pna.ch1.npoints = 8e9, 12e9, 61
        acquire(served.campaign_file, "run.h5", radar=Adapter())
    finally:
        pna._resource.close()
    assert "N5227B" in assert_true_to_the_scene().provenance.instruments["radar"]


@pytest.mark.parametrize(
    ("spoil", "kind", "words"),
    [
        (lambda radar: setattr(radar, "frequency_hz", BAND * 1.01), InstrumentError, "instead of the sweep asked for"),
        (lambda radar: setattr(radar, "sweep", lambda: abs(BAND)), InputError, "must be complex"),
        (lambda radar: setattr(radar, "sweep", lambda: 1j * BAND[1:]), InputError, r"\(1, 61\)"),
    ],
)
def test_an_own_radar_is_held_to_the_campaign(spoil, kind, words):
    spoil(radar := Radar(table := Table()))
    with pytest.raises(kind, match=words):
        acquire(own_campaign(), "run.h5", radar=radar, table=table)


@pytest.mark.parametrize(("value", "words"), [(0j, "nothing but zeros"), (1j, "frozen")])
def test_an_own_radar_that_never_changes_is_a_fault(value, words):
    table = Table()
    radar = Radar(table)
    radar.sweep = lambda: np.full(BAND.size, value)
    with pytest.raises(isarlab.IsarlabError, match=words):
        isarlab.acquire(own_campaign() | {"retries": 0}, "run.h5", radar=radar, table=table)


def test_a_run_does_not_go_on_at_other_frequencies():
    table = Table()
    radar = Radar(table, fail_at=(3,))
    with pytest.raises(isarlab.IsarlabError, match="no reply"):
        isarlab.acquire(own_campaign() | {"retries": 0}, "run.h5", radar=radar, table=table)
    radar.frequency_hz = BAND + 20
    with pytest.raises(isarlab.InputError, match="other frequencies"):
        isarlab.acquire(own_campaign(), "run.h5", radar=radar, table=table, resume=True)


def test_objects_that_lack_a_method_are_refused_by_name():
    with pytest.raises(InputError, match="needs sweep"):
        acquire(own_campaign(), "run.h5", radar=object(), table=Table())
    with pytest.raises(InputError, match="needs position"):
        acquire(own_campaign(), "run.h5", radar=Radar(None), table=object())
    with pytest.raises(InputError, match="needs start"):
        acquire(own_campaign(rotation="continuous"), "run.h5", radar=Radar(None), table=Table())
    assert not files_here()


def test_a_bench_moves_and_sweeps_on_demand_and_is_left_safe(bench):
    served = bench(SHORT | {"limits_deg": [-5, 25]})
    with isarlab.open_bench("served.yaml") as lab:
        sweeps = [lab.sweep() for angle_deg in (7, -3.5, 21) if lab.move_to(angle_deg) == angle_deg]
        with pytest.raises(UnsafeError, match="26 deg, which is outside limits_deg"):
            lab.move_to(26)
        assert lab.angle_deg == served.bench.motor.rest_position == 21
    assert not served.instruments["radar"].sweeper.source_on
    with pytest.raises(InputError, match="closed"):
        lab.sweep()
    joined = replace(
        sweeps[0],
        samples=np.concatenate([one.samples for one in sweeps], axis=1),
        angle_deg=[one.angle_deg[0] for one in sweeps],
        time_s=None,
        valid=None,
    )
    isarlab.save(joined, "run.h5")
    assert list(assert_true_to_the_scene().angle_deg) == [7, -3.5, 21]


def test_plan_and_check(refusing_port):
    plan = isarlab.plan(campaign(), target_size_m=1)
    assert (plan.sweeps, plan.far_field_m) == (41, pytest.approx(2 * 12e9 / C))
    assert isarlab.check(campaign(), simulate=True).ready
    dead = {"address": f"TCPIP::127.0.0.1::{refusing_port}::SOCKET"}
    report = isarlab.check(campaign(radar=dead), table=Table())
    assert [(one.subject, one.ready) for one in report.verdicts] == [("radar", False), ("turntable", True)]
    assert not report.ready


def test_a_batch_from_a_script_with_no_main_guard_runs_the_script_once():
    for name, x_m in (("a", 0.1), ("b", -0.2)):
        isarlab.save(point_capture([(x_m, 0.1, 1)], BAND, angle_deg=np.linspace(8, -8, 41)), f"in/{name}.h5")
    Path("in/bad.h5").write_text("?")
    Path("script.py").write_text(
        "import isarlab\nprint('once')\nisarlab.save(isarlab.batch('in', 'out', workers=2), 'result.json')"
    )
    ended = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (ended.stdout, ended.stderr) == ("once\n", "")
    result = isarlab.load_result("result.json")
    assert [item.name for item in result.failed] == ["bad"]
    assert [item.figures["peak_x_m"] for item in result.items[:2]] == pytest.approx([0.1, -0.2], abs=0.01)
    assert isarlab.load_image(result.items[1].image_file).x_m.size > 10
    assert [item.status for item in isarlab.batch(["in/a.h5", Path("in/b.h5")], "out").items] == ["skipped"] * 2


@pytest.mark.parametrize("kind", ["lab", "field"])
def test_each_starter_runs_and_shows_its_target(cli, kind):
    for _ in range(2):
        cli("init", kind).assert_ok()
    assert not cli("plan", "campaign.yaml").assert_ok().err
    assert not cli("acquire", "campaign.yaml", "-o", "run.h5", "--simulate").assert_ok().err
    image = isarlab.form_image(load("run.calibrated.h5" if kind == "lab" else "run.h5"))
    _, row, column = np.unravel_index(abs(image.values).argmax(), image.values.shape)
    brightest = yaml.safe_load(Path("campaign.yaml").read_text())["simulation"]["scatterers"][0]
    found = image.x_m[column], image.y_m[row]
    # In the field the origin is only as good as the track, whose fixes are 9 m off.
    assert found == pytest.approx((brightest["x_m"], brightest["y_m"]), abs=0.01 if kind == "lab" else 9)
    Path("campaign.yaml").write_text(Path("campaign.yaml").read_text().replace("CHANGE", "done"))
    cli("init", kind).assert_error("would be lost", "--overwrite")
