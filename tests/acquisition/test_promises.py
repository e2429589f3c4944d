"""What the manual promises of each sweep: a settled table, within its limits, and the last sweep on the disk."""

import threading
import time
import warnings

import numpy as np
import pytest

from isarlab import IsarlabWarning, RunStoppedError, acquire, load
from isarlab.formats.native._journal import Journal
from isarlab.instruments import UnsafeError
from isarlab.sim_hardware._operator import SimulatedOperator
from tests.runs import LOUD, SHORT, assert_true_to_the_scene, campaign, guided, interrupting_at, peak_of

pytestmark = pytest.mark.usefixtures("here")


def at_each_sweep(served, action):
    sweeper = served.instruments["radar"].sweeper
    trigger = sweeper.trigger
    sweeper.trigger = lambda *arguments: (action(), trigger(*arguments))[1]


def stop_after(sweeps, **options):
    stop = threading.Event()
    with pytest.raises(RunStoppedError):
        acquire(
            "served.yaml", "run.h5", stop=stop, progress=lambda done, _: done == sweeps - 1 and stop.set(), **options
        )


def test_the_table_settles_before_each_sweep(bench):
    served, rests_s = bench(SHORT | {"settle_s": 7}), []
    at_each_sweep(served, lambda: rests_s.append(served.bench.clock.now() - served.bench.motor.rest_time_s))
    acquire("served.yaml", "run.h5")
    assert len(rests_s) == 1 + 9  # The first is made twice, to show that the trace is not frozen.
    assert min(rests_s) >= 7


def test_each_sweep_is_on_the_disk_before_the_next_begins(bench, monkeypatch):
    served, add_sweeps, stored, seen = bench(), Journal.add_sweeps, [], []

    def slowly(journal, *sweeps):
        time.sleep(0.1)
        add_sweeps(journal, *sweeps)
        stored.extend(sweeps)

    monkeypatch.setattr(Journal, "add_sweeps", slowly)
    at_each_sweep(served, lambda: seen.append(len(stored)))
    acquire("served.yaml", "run.h5", progress=lambda done, _: seen.append(-1) if done > len(stored) else None)
    assert seen == [0, *range(9)]


def test_a_run_up_outside_the_limits_stops_the_run_before_the_table_moves(bench):
    served = bench(SHORT | {"rotation": "continuous", "limits_deg": [0, 20.5]})
    with pytest.raises(UnsafeError, match="outside limits_deg"):
        acquire("served.yaml", "run.h5")
    assert served.bench.motor.rest_position == 0


@pytest.mark.parametrize("sweeps", [0, 1])
def test_a_restart_that_no_echo_can_settle_is_asked_about(bench, sweeps):
    served = bench(quirks=["reset-on-connect"], faults=[{"kind": "short-block", "at": sweeps + 1}])
    with pytest.raises(KeyboardInterrupt), warnings.catch_warnings(action="ignore"):
        acquire("served.yaml", "run.h5", stop=InterruptedWait())
    with pytest.raises(UnsafeError, match="position is lost"):
        acquire("served.yaml", "run.h5", resume=True, prompt=lambda _: "")
    acquire("served.yaml", "run.h5", resume=True, prompt=SimulatedOperator(served.bench))
    assert_true_to_the_scene()


class InterruptedWait(threading.Event):
    """Ctrl-C in the pause before a retry."""

    def wait(self, _):
        raise KeyboardInterrupt


def test_no_one_is_asked_in_the_middle_of_a_run(bench):
    bench(faults=[{"kind": "controller-reset", "at": 5}])
    with pytest.raises(UnsafeError, match="position is lost"), pytest.warns(IsarlabWarning):
        acquire("served.yaml", "run.h5", prompt=interrupting_at(""))


def test_a_count_made_after_a_restart_is_not_trusted_by_a_later_resume(bench):
    served = bench(SHORT | {"start_deg": 1, "stop_deg": 9}, faults=[{"kind": "controller-reset", "at": 2}])
    with pytest.raises(KeyboardInterrupt), warnings.catch_warnings(action="ignore"):
        acquire("served.yaml", "run.h5", stop=InterruptedWait())
    with pytest.raises(UnsafeError), warnings.catch_warnings(action="ignore"):
        acquire("served.yaml", "run.h5", resume=True, prompt=lambda _: "")
    served.bench.motor.move(served.bench.clock.now(), 3, 10)  # So that it counts 1.5, which would fit the run.
    served.bench.clock.leap(5)
    with pytest.raises(UnsafeError, match="position is lost"):
        acquire("served.yaml", "run.h5", resume=True, prompt=lambda _: "")


def test_the_echo_finds_the_table_though_the_leakage_has_drifted(bench):
    room = {"leakage_dbsm": 40, "drift_db": 3}
    whole = campaign(
        turntable=SHORT, simulation={"ideal": False, "scatterers": LOUD, "room": room, "quirks": ["reset-on-connect"]}
    )
    served, shaft_deg = bench(whole=whole), []
    stop_after(4)
    at_each_sweep(served, lambda: shaft_deg.append(served.bench.motor.rest_position))
    acquire("served.yaml", "run.h5", resume=True, prompt=interrupting_at(""))
    assert shaft_deg[-5:] == pytest.approx(load("run.h5").angle_deg[-5:], abs=1e-3)


@pytest.mark.parametrize("limits_deg", [None, [1, 30]], ids=["parked at zero", "zero is out of bounds"])
def test_the_stages_share_one_zero_on_a_board_that_restarts(bench, limits_deg):
    table = {"start_deg": 6, "stop_deg": 14, "limits_deg": limits_deg}
    served = bench(
        whole=guided(
            turntable=table, calibration={"background": "each-angle"}, simulation={"quirks": ["reset-on-connect"]}
        )
    )
    operator, shaft_deg = SimulatedOperator(served.bench), []
    at_each_sweep(served, lambda: shaft_deg.append(served.bench.motor.rest_position))
    with pytest.raises(KeyboardInterrupt):
        acquire(
            "served.yaml", "run.h5", prompt=lambda question: interrupting_at("target")(question) or operator(question)
        )
    assert served.bench.motor.rest_position == (6 if limits_deg else 0)
    capture = acquire("served.yaml", "run.h5", resume=True, prompt=operator)
    np.testing.assert_allclose(shaft_deg[-9:], np.arange(6, 15), atol=1e-3)
    assert peak_of(capture) == pytest.approx((0.2, -0.1, 0), abs=0.3)
