"""What every analyser and every table must do, each against its own simulator."""

import time
from dataclasses import replace

import numpy as np
import pytest

from isarlab.drivers.vna._analyser import Analyser
from isarlab.instruments import InstrumentError, SweepRequest, UnsafeError
from isarlab.sim_hardware._faults import SWEEP_FAULTS, Fault
from isarlab.sim_hardware._operator import SimulatedOperator
from tests.bench import TABLES, VNAS, assert_measures_the_scene, connect, make_bench, served

REQUEST = SweepRequest(("S21", "S11"), 0.6e9, 1.5e9, 61, 100, -10)
NO_SWITCH = "anritsu", "hp-8720", "hp-8510"
LOUD = ((0.4, 0.1, 10),)


@pytest.mark.parametrize(("name", "pty"), [*((name, False) for name in VNAS), ("nanovna", True), ("nanovna-v2", True)])
def test_a_sweep_is_fresh_and_the_source_is_left_safe(name, pty):
    bench = make_bench(points=LOUD)
    with served(name, bench, pty) as (instrument, address):
        for table_deg in (0, 40):  # The second time, the first connection's traces are still there.
            with connect("vna", name, address) as vna:
                analyser = Analyser(vna, REQUEST)
                analyser.sweep()
                bench.motor.move(bench.clock.now(), table_deg, 60)
                bench.clock.wait_until(bench.motor.rest_time_s, bench.closing)
                assert_measures_the_scene(bench, analyser, table_deg)
        np.testing.assert_allclose(analyser.setup.frequency_hz, np.linspace(0.6e9, 1.5e9, 61))
        time.sleep(0.1)
        if name == "nanovna-v2":
            assert instrument.registers[0x26] == 2
        else:
            assert not instrument.free_running
            assert name in ("keysight-fieldfox", "librevna", "nanovna", *NO_SWITCH) or not instrument.sweeper.source_on


@pytest.mark.parametrize("name", VNAS)
def test_a_sweep_past_the_point_limit_is_split(name):
    bench = make_bench(points=LOUD)
    with served(name, bench) as (_, address), connect("vna", name, address) as vna:
        natural = name in ("keysight-ena", "librevna", "nanovna", "nanovna-v2", "hp-8510")
        points = vna.most_points + 2 if natural else 50
        analyser = Analyser(vna, replace(REQUEST, points=points), most_points=None if natural else 21)
        assert analyser.parts > 1
        assert analyser.setup.frequency_hz.size == points
        assert_measures_the_scene(bench, analyser)


@pytest.mark.parametrize("name", VNAS)
def test_averaging_lowers_the_noise(name):
    with served(name, make_bench(points=())) as (_, address), connect("vna", name, address) as vna:
        once, averaged = (np.mean(abs(Analyser(vna, REQUEST, count).sweep()) ** 2) for count in (1, 9))
    assert once / averaged == pytest.approx(9, rel=0.5)


@pytest.mark.parametrize("kind", SWEEP_FAULTS[:3])
@pytest.mark.parametrize("name", [name for name in VNAS if name != "hp-8510"])  # Its time-outs are long.
def test_a_broken_reply_is_an_error_and_a_new_connection_mends_it(name, kind):
    bench = make_bench(points=LOUD, faults=(Fault(kind, at=4, delay_s=60),))
    request = replace(REQUEST, points=11, if_bandwidth_hz=1000)
    with served(name, bench) as (_, address):
        with connect("vna", name, address, timeout_s=0.3) as vna:
            analyser = Analyser(vna, request)
            with pytest.raises(InstrumentError):
                [analyser.sweep() for _ in range(3)]
        with connect("vna", name, address) as vna:
            assert_measures_the_scene(bench, Analyser(vna, request))


@pytest.mark.parametrize("name", VNAS)
def test_nothing_else_is_measured_than_was_asked_for(name):
    with served(name, make_bench()) as (_, address):
        with connect("vna", name, address) as vna, pytest.raises(InstrumentError, match="S55"):
            Analyser(vna, replace(REQUEST, channels=("S55",)))
        with connect("vna", name, address) as vna, pytest.raises(InstrumentError, match="instead of"):
            Analyser(vna, replace(REQUEST, stop_hz=90e9))


def test_a_source_that_cannot_go_so_low_is_never_switched_on():
    with served("keysight-pna", make_bench()) as (pna, address), connect("vna", "keysight-pna", address) as vna:
        pna.sweeper.source_on = False
        with pytest.raises(UnsafeError, match="cannot go below"):
            Analyser(vna, replace(REQUEST, power_dbm=-80))
        assert not pna.sweeper.source_on


def test_the_wrong_driver_names_the_right_one():
    with (
        served("rohde-schwarz", make_bench()) as (_, address),
        pytest.raises(InstrumentError, match="to rohde-schwarz"),
    ):
        connect("vna", "keysight-pna", address)


@pytest.mark.parametrize(
    ("name", "pty"),
    [*((name, False) for name in TABLES), *((name, True) for name in ("grbl", "newport-esp301", "ets-emcenter"))],
)
def test_a_table_has_arrived_and_settled_when_it_says_so(name, pty):
    bench = make_bench(speed=10, quirks=("left-misconfigured",))
    with served(name, bench, pty) as (_, address), connect("turntable", name, address) as table:
        assert table.identity
        assert (table.position(), bench.motor.rest_time_s) == (0, 0)
        for position in (12.5, -3.2, -3.0):
            table.start(position, 10)
            assert table.wait(0.02) == pytest.approx(position, abs=1e-9)
            assert bench.table_deg(bench.clock.now() - 0.02) == pytest.approx(position)


@pytest.mark.parametrize("name", TABLES)
def test_closing_stops_a_moving_table_and_keeps_its_position(name):
    bench = make_bench(speed=1)
    with served(name, bench) as (_, address):
        with connect("turntable", name, address) as table:
            table.start(170, 5)
            time.sleep(0.2)
        assert 0 < bench.motor.rest_position < 40
        bench.clock.wait_until(bench.motor.rest_time_s, bench.closing)
        with connect("turntable", name, address) as table:
            assert table.position() == pytest.approx(bench.motor.rest_position, abs=0.06)


def test_a_manual_table_asks_and_takes_a_reading():
    bench, answers = make_bench(), iter(["soon", "7.5 deg"])
    with connect("turntable", "manual", "", prompt=SimulatedOperator(bench)) as table:
        table.start(-20, 1)
        assert table.wait(0) == bench.table_deg(bench.clock.now()) == -20
    with connect("turntable", "manual", "", prompt=lambda _: next(answers)) as table:
        table.start(7, 1)
        assert table.wait(0) == 7.5
