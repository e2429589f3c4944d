"""Campaigns with a lift, a tilt or a frame: where their points land, and that no kill or restart loses an axis."""

import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

import isarlab
from isarlab import InputError, IsarlabWarning, form_volume, load
from isarlab.drivers._connection import UnsafeError
from isarlab.formats.native._journal import Journal
from tests.runs import campaign, guided, stopping_after
from tests.support import C

POINTS = np.array([[0.12, -0.08, 0.1, -3], [-0.1, 0.11, -0.05, -6], [0.03, 0.02, -0.12, -9]])
SCATTERERS = [dict(zip(("x_m", "y_m", "z_m", "rcs_dbsm"), point, strict=True)) for point in POINTS.tolist()]
GRBL = {"driver": "grbl", "address": "COM3", "settle_s": 0, "timeout_s": 0.5}
ESP = GRBL | {"driver": "newport-esp301"}
LOUD = {"x_m": 0.3, "y_m": -0.1, "z_m": 0.25, "rcs_dbsm": 20}


def metres(start, stop, step):
    return {"start_m": start, "stop_m": stop, "step_m": step}


def degrees(start, stop, step):
    return {"start_deg": start, "stop_deg": stop, "step_deg": step}


def small(table=GRBL, lift=GRBL, letters="XZ", **simulation):
    """Three heights by five angles."""
    return campaign(
        turntable=table | degrees(6, 2, 1) | {"axis": letters[0]},
        axes={"height": lift | metres(0.05, 0.15, "50 mm") | {"axis": letters[1]}},
        simulation={"scatterers": [LOUD]} | simulation,
    )


def assert_true_to_the_point(capture):
    """A wrong angle or height in any one sweep would turn its phase."""
    assert capture.valid.all()
    distance_m = np.linalg.norm(capture.antenna_m - [0.3, -0.1, 0.25], axis=1)[:, None]
    turned_back = capture.samples[0] * np.exp(4j * np.pi * capture.frequency_hz * distance_m / C) * distance_m**2
    assert abs(turned_back / turned_back.real.mean() - 1).max() < 0.03


@pytest.mark.parametrize(
    "sections",
    [
        {
            "turntable": GRBL | degrees(41, 21, 1.25) | {"backlash_deg": 0.05},
            "axes": {"height": GRBL | metres(-0.31, 0.34, 0.05) | {"axis": "Z", "units_per_mm": 0.5}},
            "geometry": {"range_m": 2.2, "beamwidth_deg": 25, "separation_m": 0.1},
        },
        {
            "turntable": None,
            "axes": {
                "x": GRBL | metres(-0.35, 0.35, 0.05) | {"axis": "X", "reversed": True},
                "y": GRBL | metres(0.3, -0.35, 0.05) | {"axis": "Y"},
            },
            "geometry": {"range_m": 2.2, "elevation_deg": 90, "beamwidth_deg": 35},
        },
    ],
    ids=["azimuth by height", "x-y"],
)
def test_a_guided_run_that_is_killed_and_resumed_places_its_points(here, bench, sections):
    radar = {"start_hz": "8 GHz", "stop_hz": "12 GHz", "points": 161, "if_bandwidth_hz": 30}
    room = {"ideal": False, "scatterers": SCATTERERS, "quirks": ["reset-on-connect"]}
    whole = campaign(radar=radar, simulation=room, calibration={"sphere_diameter_m": 0.15, "averages": 2}, **sections)
    if whole["turntable"]:
        whole["turntable"]["axis"] = "X"
    served = bench(whole=whole)
    operator = served.access(isarlab.acquisition.Access()).prompt

    def until_the_target_is_on(question):
        operator(question)
        if "Put the target" in question:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        isarlab.acquire("served.yaml", "run.h5", prompt=until_the_target_is_on)
    command = [sys.executable, "-m", "isarlab", "acquire", "served.yaml", "-o", "run.h5", "--resume"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        process.stdin.write(b"\n")
        process.stdin.flush()
        stored = 0
        while stored < 27 and process.poll() is None:
            time.sleep(0.01)
            with suppress(InputError), closing(Journal(Path("run.h5.unfinished"))) as journal:
                stored = len(journal.pulses())
        process.kill()
    assert not Path("run.h5").exists()
    capture = isarlab.acquire("served.yaml", "run.h5", resume=True, prompt=operator)

    found, cells = form_volume(capture).brightest(3), isarlab.plan("served.yaml").resolution
    assert abs(found[:, :3] - POINTS[:, :3]).max() < min(cells.range_m, cells.cross_range_m, cells.height_m) / 4
    assert abs(found[:, 3] - POINTS[:, 3]).max() < 0.3
    poses = np.stack(list(capture.readings.values()), axis=1)
    assert len(np.unique(poses.round(4), axis=0)) == capture.valid.size


@pytest.mark.parametrize("count", [1, 4, 5, 6, 7, 9])
def test_a_restart_at_any_place_in_a_line_loses_no_axis(here, bench, monkeypatch, count):
    bench(whole=small(quirks=["reset-on-connect"]))
    with stopping_after(monkeypatch, count), pytest.raises(KeyboardInterrupt):
        isarlab.acquire("served.yaml", "run.h5")
    assert_true_to_the_point(isarlab.acquire("served.yaml", "run.h5", resume=True, prompt=pytest.fail))


@pytest.mark.parametrize("count", [5, 6, 8])
def test_a_simulation_resumes_where_its_axes_were_left(here, monkeypatch, count):
    whole = small()
    whole["axes"]["height"] |= metres(0, 0.1, 0.05)
    with stopping_after(monkeypatch, count), pytest.raises(KeyboardInterrupt):
        isarlab.acquire(whole, "run.h5", simulate=True)
    assert_true_to_the_point(isarlab.acquire(whole, "run.h5", simulate=True, resume=True))


@pytest.mark.parametrize("controller", [GRBL, ESP], ids=["grbl", "esp301"])
def test_a_lift_that_restarts_on_its_way_is_asked_after(here, bench, controller):
    letters = "XZ" if controller is GRBL else "13"
    served = bench(whole=small(controller, controller, letters, faults=[{"kind": "controller-reset", "at": 7}]))
    with pytest.warns(IsarlabWarning, match="trying again"), pytest.raises(UnsafeError, match="height axis's position"):
        isarlab.acquire("served.yaml", "run.h5")
    true_mm = float(served.bench.drives["height"].motor.rest_position)
    assert 50 < true_mm < 100
    assert_true_to_the_point(
        isarlab.acquire("served.yaml", "run.h5", resume=True, prompt=lambda _: f"{true_mm / 10} cm")
    )


@pytest.mark.parametrize("lift", [GRBL, ESP], ids=["grbl", "esp301"])
def test_a_controller_that_restarts_while_its_axis_stands_costs_nothing(here, bench, lift):
    served = bench(whole=small(lift=lift | {"address": "COM4"}, letters="XZ" if lift is GRBL else "X1"))

    def progress(done, _):
        if done == 3 and lift is GRBL:
            served.instruments["height"]._power_cycle()
        elif done == 3:
            vars(served.instruments["height"]._stages["1"]).update(powered=False, zero=50)

    with pytest.warns(IsarlabWarning, match="restarted|left at 50 mm and now reads 0 mm"):
        assert_true_to_the_point(isarlab.acquire("served.yaml", "run.h5", progress=progress))


def test_a_stall_is_tried_again(here):
    with pytest.warns(IsarlabWarning, match="trying again"):
        capture = isarlab.acquire(small(ESP, ESP, "21", faults=[{"kind": "stall", "at": 7}]), "run.h5", simulate=True)
    assert_true_to_the_point(capture)


@pytest.mark.parametrize(
    "lift",
    [
        {"driver": "ets-2090", "address": "TCPIP::127.0.0.1::1::SOCKET", "units_per_mm": 0.1},
        {"driver": "ets-emcenter", "units_per_mm": 0.1, "axis": "5A"},
        {"driver": "rotctld"},
        {"driver": "manual", "address": ""},
    ],
    ids=lambda lift: lift["driver"],
)
def test_any_driver_serves_an_axis(here, lift):
    whole, asked = small(), []
    whole["axes"]["height"] = GRBL | {"address": "COM4"} | metres(-0.05, 0.05, 0.05) | lift
    capture = isarlab.acquire(whole, "run.h5", simulate=True, prompt=asked.append)
    assert_true_to_the_point(capture)
    assert sorted({*capture.readings["height_m"].round(6)}) == [-0.05, 0, 0.05]
    assert [question.partition(",")[0] for question in asked] == [
        f"Move the height axis to {mm} mm" for mm in (-50, 0, 50) if lift["driver"] == "manual"
    ]


def test_all_axes_at_once_and_what_their_readings_mean(here):
    axes = {
        "x": GRBL | metres(0.1, 0.2, 0.1) | {"axis": "Y"},
        "y": GRBL | metres(-0.1, -0.1, 0.1) | {"axis": "Z"},
        "height": GRBL | metres(0.3, 0.2, 0.1) | {"axis": "A"},
        "tilt": GRBL | degrees(-5, 5, 10) | {"axis": "B", "gear_ratio": 3},
    }
    table = GRBL | degrees(0, 90, 90) | {"axis": "X"}
    whole = campaign(turntable=table, axes=axes, geometry={"elevation_deg": 5}, simulation={"scatterers": [LOUD]})
    capture = isarlab.acquire(whole, "run.h5", simulate=True)
    assert_true_to_the_point(capture)
    read = capture.readings
    level = np.isclose(read["tilt_deg"], -5) & np.isclose(read["x_m"], 0.2) & np.isclose(read["height_m"], 0.3)
    # The tilt has brought the horn level, and has leant the lift backwards by 5 degrees.
    back_m, up_m = 3 + 0.3 * np.sin(np.radians(5)), -0.1 + 0.3 * np.cos(np.radians(5))
    np.testing.assert_allclose(capture.antenna_m[level & (read["angle_deg"] == 0)], [[0.2, -back_m, up_m]], atol=1e-9)
    np.testing.assert_allclose(capture.antenna_m[level & (read["angle_deg"] > 0)], [[-back_m, -0.2, up_m]], atol=1e-9)


def test_backlash_is_taken_up_within_the_limits_on_each_axis(here, bench):
    whole = small(backlash_deg=0.4, backlash_m=0.004)
    whole["axes"]["height"] |= {"speed_m_s": 0.5, "backlash_m": 0.005, "limits_m": [0, 0.15]}
    whole["turntable"] |= {"speed_deg_s": 0.1, "backlash_deg": 0.5, "limits_deg": [0, 6.5]}
    served, true = bench(whole=whole), []
    transmission, drives = served.bench.transmission, served.bench.drives
    served.bench.transmission = lambda hz, s, *_: (
        true.append([its.place(s[0]) for its in drives.values()]) or transmission(hz, s)
    )
    read = isarlab.acquire("served.yaml", "run.h5").readings
    assert np.ptp(read["height_m"][:3]) > 0  # The quicker axis runs within the slower.
    errors = np.array(true[-15:]) - np.c_[read["angle_deg"], 1000 * read["height_m"]]
    np.testing.assert_allclose(errors, [[0.2, -2]] * 15, atol=2e-3)


def test_a_controller_is_sent_its_own_units_and_sense(bench, here):
    whole = small()
    whole["axes"]["height"] |= {"reversed": True, "units_per_mm": 0.1, "zero_position": 2}
    served = bench(whole=whole)
    with isarlab.open_bench("served.yaml") as opened:
        opened.move_axis("height", 0.05)
    assert served.bench.drives["height"].motor.rest_position == pytest.approx(-3)


def test_a_rail_to_one_side_is_calibrated_by_a_sphere_off_the_beam_and_one_background(here):
    whole = guided(turntable=None, axes={"x": GRBL | metres(0.3, 0.6, 0.03)}, geometry={"beamwidth_deg": 20})
    whole["calibration"]["background"] = "once"
    whole["simulation"]["room"] = {"wall_dbsm": -60}
    capture = isarlab.acquire(whole, "run.h5", simulate=True)
    assert load("run.background.h5").valid.size == 1
    assert abs(isarlab.form_image(capture, isarlab.Grid([0.2], [-0.1])).values.item()) == pytest.approx(1, abs=0.03)


def test_the_order_saves_travel():
    whole = small()
    whole["turntable"] |= degrees(0, 358, 2)
    plan = isarlab.plan(whole)
    assert (plan.sweeps, plan.order) == (540, "turntable (to and fro), for each height")
    assert plan.resolution.height_extent_m == pytest.approx(C / 24e9 * 3 / 0.05, rel=0.01)
    whole["turntable"]["backlash_deg"] = 5
    assert isarlab.plan(whole).order == "turntable, for each height"
    assert isarlab.plan(whole).duration_s > plan.duration_s
    whole["turntable"] |= {"driver": "manual", "backlash_deg": 0}
    assert isarlab.plan(whole).order == "height (to and fro), for each turntable"
    whole["axes"]["height"] |= metres(0, 0.3, 0.1)
    assert any("taller than the unambiguous height" in warning for warning in isarlab.plan(whole).warnings)


@pytest.mark.parametrize(
    ("table", "lift", "words"),
    [
        ({}, {"axis": "x"}, "an 'axis' of its own"),
        ({"driver": "rotctld"}, {"driver": "rotctld"}, "cannot share"),
        ({"home": True}, {}, "the same 'home'"),
        ({"rotation": "continuous"}, {}, "rotation: stepped"),
        ({}, {"limits_m": [0, 0.1]}, "150 mm, which is outside limits_m"),
        ({}, {"stop_m": 150}, "check its unit"),
        ({}, {"step_m": 0}, "step_m never leads"),
        ({"step_deg": 1e-3}, {"step_m": 1e-4}, "poses"),
    ],
)
def test_axes_that_cannot_work_are_refused_by_name(table, lift, words):
    whole = small()
    whole["turntable"] |= table
    whole["axes"]["height"] |= lift
    with pytest.raises(InputError, match=words):
        isarlab.plan(whole)


def test_a_trial_asks_which_way_each_axis_went():
    def verdict(**simulation):
        whole = small(**simulation) | {"turntable": None}
        report = isarlab.check(whole, simulate=True, trial=True)
        return next(one for one in report.verdicts if one.subject == "height sense")

    assert verdict().ready
    assert "'reversed: true'" in verdict(quirks=["reversed-sense"]).detail


def test_a_script_moves_each_axis_and_may_bring_its_own(here):
    with isarlab.open_bench(small(), simulate=True) as bench:
        assert (bench.move_to(4), bench.move_axis("height", -0.02)) == (4, -0.02)
        assert bench.readings == {"angle_deg": 4, "height_m": -0.02}
        assert_true_to_the_point(bench.sweep())
        with pytest.raises(InputError, match="tilt"):
            bench.move_axis("tilt", 1)

    class Lift:
        visited_mm = (0,)

        def move_to(self, place_mm):
            self.visited_mm += (round(place_mm),)

        def position(self):
            return self.visited_mm[-1]

    isarlab.acquire(small(), "run.npz", simulate=True, table={"height": (lift := Lift())})
    assert lift.visited_mm == (0, 50, 100, 150)
    assert load("run.npz").readings["height_m"][-1] == 0.15


def test_the_fixture_serves_axes_that_share_a_controller(isarlab_bench):
    addresses = isarlab_bench(small()).addresses
    assert addresses["height"] == addresses["turntable"] != addresses["radar"]
