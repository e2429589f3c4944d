"""Every table driver against each habit of its controller, judged by where the simulated shaft really was."""

import warnings
from contextlib import contextmanager

import numpy as np
import pytest

import isarlab
from isarlab import InputError, IsarlabWarning
from isarlab.instruments import InstrumentError, UnsafeError
from tests.bench import connect, make_bench, served
from tests.runs import LOUD, assert_true_to_the_scene, campaign, stopping_after

ARDUINO = {"move": "GO {position:.2f}", "reply": "ok*", "position": "WHERE", "position_reply": "POS*={position}"}
ARDUINO |= {"busy": "BUSY", "busy_reply": "1", "stop": "HALT", "home": "HOME", "setup": ["ENABLE"], "identify": "ID"}
VELMEX = {"move": "C,I1M{distance:.0f},R", "done": "^", "line_end": "\r"}
INNCO = {"move": "LD {position:.1f} DG NP\nGO", "reply": "*1", "position": "CP", "busy": "BU", "busy_reply": "1"}
RESTARTS = ["reset-on-connect"]


@contextmanager
def watched(bench, table, quirks=(), radar=None, **simulation):
    """A bench that outlives its runs, and every place that its shaft is sent to, in degrees."""
    whole = campaign(turntable={"start_deg": -2, "stop_deg": 2, "step_deg": 1, "settle_s": 0, "timeout_s": 1} | table)
    whole["radar"] |= radar or {}
    whole["simulation"] |= {"scatterers": LOUD, "quirks": list(quirks)} | simulation
    served_bench, targets_deg = bench(whole=whole).bench, []
    move = served_bench.motor.move

    def watched_move(now_s, target, speed):
        targets_deg.append((target - served_bench.zero_position) / served_bench.gearing)
        move(now_s, target, speed)

    served_bench.motor.move = watched_move
    yield served_bench, targets_deg


CASES = {
    "grbl in inches": ({}, ["reports-inches"], None),
    "grbl with an offset": ({}, ["work-offset"], None),
    "grbl that cannot home": ({"home": True}, ["no-homing"], r"set \$22=1"),
    "hamlib 4.3": ({"driver": "rotctld"}, ["old-firmware"], None),
    "rotator with its stop in the sector": ({"driver": "rotctld"}, ["end-stops"], "unwind a whole turn; set zero_pos"),
    "rotator clear of its stop": ({"driver": "rotctld", "zero_position": 180}, ["end-stops"], None),
    "rotator beyond its stop": (
        {"driver": "rotctld", "start_deg": 5, "stop_deg": 8, "limits_deg": [-10, 10]},
        ["end-stops"],
        "first unwind",
    ),
    "gs-232 about north": ({"driver": "rotctld", "limits_deg": [-10, 10]}, ["gs-232"], "first unwind"),
    "gs-232 about south": ({"driver": "rotctld", "zero_position": 180}, ["gs-232"], None),
    "gs-232 in fine steps": ({"driver": "rotctld", "step_deg": 0.4}, ["gs-232"], "steps of 1 deg"),
    "2090 with stops": ({"driver": "ets-2090"}, ["end-stops"], None),
    "2090 past its stop": ({"driver": "ets-2090", "start_deg": -9, "stop_deg": 9}, ["end-stops"], "end stop"),
    "2090 across north": ({"driver": "ets-2090"}, [], None),
    "emcenter with stops": ({"driver": "ets-emcenter"}, ["end-stops", "left-misconfigured"], None),
    "emcenter with a colon": ({"driver": "ets-emcenter"}, ["old-firmware"], None),
    "home-made": ({"driver": "text", "options": ARDUINO, "home": True}, [], None),
    "velmex": ({"driver": "text", "options": VELMEX, "gear_ratio": 100}, [], None),
    "velmex turning": ({"driver": "text", "options": VELMEX, "rotation": "continuous"}, [], "no position while"),
    "innco": ({"driver": "text", "options": INNCO, "sense": "clockwise"}, [], None),
}


@pytest.mark.parametrize("case", CASES)
def test_each_habit(bench, here, case):
    table, quirks, cause = CASES[case]
    with watched(bench, table, quirks) as (_, targets_deg):
        verdict = isarlab.check("served.yaml").verdicts[1]
        assert not targets_deg
        if cause:
            assert not verdict.ready
            with pytest.raises(InstrumentError, match=cause) as refusal:
                isarlab.acquire("served.yaml", "run.h5")
            assert verdict.detail.partition(" at socket")[0] in str(refusal.value)
            assert not targets_deg
            return
        assert verdict.ready, verdict.detail
        isarlab.acquire("served.yaml", "run.h5")
    capture = assert_true_to_the_scene()
    assert [angle for angle in targets_deg if angle] == pytest.approx(
        [angle for angle in capture.angle_deg if angle], abs=0.01
    )


def test_a_controller_that_waits_at_a_hard_limit_is_not_blamed_on_its_port(bench, here):
    with watched(bench, {}, ["hard-limit"]):
        assert "stopped at a hard limit" in isarlab.check("served.yaml").verdicts[1].detail


def test_two_runs_on_a_restarting_board_have_one_zero(bench, here):
    with watched(bench, {}, RESTARTS):
        assert "zero is where the table stands" in isarlab.check("served.yaml").verdicts[1].detail
        for name in ("first.h5", "second.h5"):
            isarlab.acquire("served.yaml", name)
            assert_true_to_the_scene(name)


def test_a_stored_offset_on_a_restarting_board_is_set_aside(bench, here, monkeypatch):
    with watched(bench, {}, [*RESTARTS, "work-offset"]):
        with (
            stopping_after(monkeypatch, 3),
            pytest.raises(KeyboardInterrupt),
            pytest.warns(IsarlabWarning, match="offset is void"),
        ):
            isarlab.acquire("served.yaml", "run.h5")
        isarlab.acquire("served.yaml", "run.h5", resume=True)
    assert_true_to_the_scene()


def test_a_kill_in_the_approach_does_not_leave_the_backlash_in_the_zero(bench, here, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    with watched(bench, {"start_deg": 0, "stop_deg": 0, "backlash_deg": 2}, RESTARTS) as (served_bench, _):
        go = isarlab.acquisition._positioner.Positioner.go
        with monkeypatch.context() as patch:
            patch.setattr("isarlab.acquisition._positioner.Positioner.go", lambda *given: stop(go(*given)))
            with pytest.raises(KeyboardInterrupt):
                isarlab.acquire("served.yaml", "run.h5")
        isarlab.acquire("served.yaml", "run.h5", resume=True, prompt=lambda _: f"{served_bench.motor.rest_position}")
    assert_true_to_the_scene()


@pytest.mark.parametrize("off_deg", [0.04, -0.02])
def test_a_table_that_stopped_just_off_an_angle_is_trimmed_by_its_echo(bench, here, monkeypatch, off_deg):
    with watched(bench, {"start_deg": 2, "stop_deg": -2, "step_deg": 0.5}, RESTARTS) as (served_bench, _):
        with stopping_after(monkeypatch, 4), pytest.raises(KeyboardInterrupt):
            isarlab.acquire("served.yaml", "run.h5")
        served_bench.motor.move(served_bench.clock.now(), served_bench.motor.rest_position + off_deg, 60)
        served_bench.clock.wait_until(served_bench.motor.rest_time_s, served_bench.closing)
        isarlab.acquire("served.yaml", "run.h5", resume=True)
        assert served_bench.motor.rest_position == pytest.approx(0, abs=0.002)
    assert_true_to_the_scene()


def test_an_angle_at_which_the_echo_comes_back_into_phase_is_not_taken(bench, here, monkeypatch):
    narrow = {"start_hz": 9.5e9, "stop_hz": 10.5e9}
    with watched(bench, {"start_deg": 0, "stop_deg": 4, "step_deg": 0.5}, RESTARTS, narrow) as (served_bench, _):
        with stopping_after(monkeypatch, 4), pytest.raises(KeyboardInterrupt):
            isarlab.acquire("served.yaml", "run.h5")
        # The point is 0.3 m off the axis, and this takes it half a wavelength nearer.
        served_bench.motor.move(served_bench.clock.now(), served_bench.motor.rest_position - 2.77, 60)
        served_bench.clock.wait_until(served_bench.motor.rest_time_s, served_bench.closing)
        with pytest.raises(UnsafeError, match="position is lost"):
            isarlab.acquire("served.yaml", "run.h5", resume=True, prompt=lambda _: "")


def test_stopping_a_move_keeps_a_zero_that_was_set_by_g92():
    bench = make_bench(speed=1)
    with served("grbl", bench) as (_, address):
        with connect("turntable", "grbl", address) as table:
            table._controller._wire.command("G92 X3")
        with connect("turntable", "grbl", address) as table:
            table.start(40, 5)
        with connect("turntable", "grbl", address) as table:
            assert table.position() == pytest.approx(3 + bench.motor.rest_position, abs=2e-3)


@pytest.mark.parametrize("name", ["ets-2090", "rotctld"])
def test_a_move_of_more_than_half_a_turn_is_followed_all_the_way(name):
    bench = make_bench()
    with served(name, bench) as (_, address), connect("turntable", name, address) as table:
        table.keep_within(-10, 250, in_one_move=True)
        table.start(250, 10)
        readings = [table.position() for _ in range(100)]
        assert table.wait(0) == bench.motor.rest_position == 250
    assert (np.diff(readings) >= 0).all()


def test_a_rotator_that_goes_the_long_way_is_stopped(monkeypatch):
    monkeypatch.setattr("isarlab.drivers.turntable._rotctld._GS_232_MODELS", ())
    bench = make_bench(quirks=("gs-232",))
    with served("rotctld", bench) as (_, address), connect("turntable", "rotctld", address) as table:
        table.start(-2, 10)
        with pytest.raises(UnsafeError, match="the long way round"):
            table.wait(0)
    assert bench.motor.rest_position < 12


def test_a_failed_return_to_zero_does_not_fail_the_run(bench, here):
    with (
        watched(bench, {"timeout_s": 0.2}, faults=[{"kind": "stall", "at": 6}]),
        warnings.catch_warnings(record=True) as said,
    ):
        warnings.simplefilter("always")
        isarlab.acquire("served.yaml", "run.h5")
    assert ["did not come back to zero" in str(one.message) for one in said] == [True]
    assert_true_to_the_scene()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"move": "GO {position.__class__}", "position": "P"}, "and nothing else"),
        ({"move": "GO {position:q}", "position": "P"}, "cannot be filled in"),
        ({"move": "GO {position}"}, "nothing would confirm"),
        ({"move": "GO {position}", "position": "P", "busy": "B"}, "busy_reply"),
        ({"move": "GO {position}", "positon": "P"}, "did you mean 'position'"),
    ],
)
def test_a_text_controller_that_is_ill_described_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        isarlab.plan(campaign(turntable={"driver": "text", "options": options}))
