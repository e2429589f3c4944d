"""Every VNA driver against each habit of its firmware. Each ends in right data, or a refusal that names the cause."""

import time
from dataclasses import replace

import numpy as np
import pytest

import isarlab
from isarlab import IsarlabWarning
from isarlab.drivers.vna._analyser import Analyser
from isarlab.instruments import InstrumentError, SweepRequest, UnsafeError
from isarlab.sim_hardware._faults import Fault
from tests.bench import VNAS, assert_measures_the_scene, connect, make_bench, served
from tests.runs import campaign

REQUEST = SweepRequest(("S21", "S11"), 0.6e9, 1.5e9, 120, 100, -10)
LOUD = ((0.4, 0.1, 10),)
SCPI = ["keysight-pna", "keysight-ena", "keysight-fieldfox", "copper-mountain", "rohde-schwarz", "anritsu"]
FOR_ALL = ["no-block-terminator", "left-misconfigured", "fragmented-replies", "old-firmware"]
HABITS = {(name, quirk): None for name in VNAS for quirk in FOR_ALL} | {
    **{(name, "frozen-trace"): "frozen" for name in VNAS if name != "nanovna-v2"},
    ("keysight-pna", "e5080"): None,
    ("keysight-fieldfox", "fieldfox-a.07"): "cannot be triggered",
    ("librevna", "old-firmware"): r"upgrade to 1\.6",
    ("librevna", "librevna-1.6.0"): None,
    ("librevna", "unplugged"): "no unit attached",
    ("librevna", "overloaded"): "overloaded",
    ("nanovna", "nanovna-f-v2"): None,
    ("nanovna", "sv4401a"): None,
    ("nanovna-v2", "overloaded"): "overloaded",
}


def measure(name, bench, request=REQUEST, like="", **options):
    with served(name, bench, like=like) as (instrument, address), connect("vna", name, address, **options) as vna:
        analyser = Analyser(vna, request)
        assert_measures_the_scene(bench, analyser)
        return instrument, analyser


@pytest.mark.parametrize(("name", "quirk"), HABITS)
def test_each_habit(name, quirk):
    bench = make_bench(points=LOUD, quirks=(quirk,))
    if cause := HABITS[name, quirk]:
        with pytest.raises(InstrumentError, match=cause):
            measure(name, bench)
    else:
        measure(name, bench)
    assert bench.clock.now() < 100


@pytest.mark.parametrize("name", ["keysight-pna", "rohde-schwarz", "hp-8753", "hp-8720", "hp-8510"])
def test_a_late_echo_is_not_rolled_off_by_a_ramp(name):
    bench = make_bench(points=((0, 4, 50),), quirks=("left-misconfigured",))
    measure(name, bench, replace(REQUEST, points=101, if_bandwidth_hz=3000))


def test_a_librevna_really_sweeps_for_each_of_its_averages():
    bench = make_bench(points=LOUD)
    with served("librevna", bench) as (_, address), connect("vna", "librevna", address) as vna:
        Analyser(vna, replace(REQUEST, points=21, if_bandwidth_hz=30), averages=16).sweep()
    assert bench.faults.sweeps == 16


@pytest.mark.parametrize(
    ("name", "quirks"),
    [*((name, ()) for name in VNAS), *((name, ("port-calibration",)) for name in ("keysight-pna", "rohde-schwarz"))],
)
def test_the_time_from_the_first_frequency_to_the_last_is_measured(name, quirks):
    bench = make_bench(points=LOUD, quirks=quirks)
    with served(name, bench) as (instrument, address), connect("vna", name, address, clock=bench.clock.now) as vna:
        pass_s, whole_s = Analyser(vna, replace(REQUEST, channels=("S21",), points=101, if_bandwidth_hz=30)).timed(
            bench.clock.now
        )
    true_s = 101 * 0.004 if name == "nanovna-v2" else instrument.sweeper.sweep_s
    assert pass_s == pytest.approx(true_s, rel=0.03, abs=0.03)
    assert whole_s >= (2 if quirks else 1) * true_s


def test_a_continuous_run_stores_the_true_dwell(here):
    radar = {"driver": "librevna", "start_hz": 2e9, "stop_hz": 4e9, "points": 51, "if_bandwidth_hz": 1000}
    table = {"rotation": "continuous", "start_deg": 0, "stop_deg": 1.5}
    assert isarlab.acquire(campaign(radar=radar, turntable=table), "run.h5", simulate=True).dwell_s == pytest.approx(
        2.02e-3, rel=0.1
    )


@pytest.mark.parametrize("averages", [1, 4])
def test_a_frozen_analyser_stores_nothing(here, averages):
    frozen = campaign(radar={"averages": averages}, simulation={"quirks": ["frozen-trace"]}, retries=1)
    with pytest.warns(IsarlabWarning, match="frozen"), pytest.raises(InstrumentError, match="frozen"):
        isarlab.acquire(frozen, "run.h5", simulate=True, progress=lambda done, _: done and pytest.fail("stored"))


@pytest.mark.parametrize("name", ["keysight-pna", "keysight-fieldfox", "anritsu", "hp-8753"])
def test_a_port_calibration_is_recorded_and_its_loss_is_reported(name):
    assert measure(name, make_bench(points=LOUD, quirks=("port-calibration",)))[1].setup.port_calibration is True
    assert measure(name, make_bench(points=LOUD))[1].setup.port_calibration is False
    if name != "hp-8753":
        high = replace(REQUEST, stop_hz={"keysight-pna": 40e9}.get(name, 25e9))
        with pytest.warns(IsarlabWarning, match="switched its port calibration off"):
            _, analyser = measure(name, make_bench(points=LOUD, quirks=("port-calibration",)), high)
        assert analyser.setup.port_calibration is False


@pytest.mark.parametrize(
    ("name", "channels", "on_the_wire"),
    [
        ("keysight-pna", ("B/R1", "S43"), "'B/R1,1'"),
        ("rohde-schwarz", ("b3/a4", "S31"), "'B3D4/A4D4'"),
        ("anritsu", ("B/R1", "S43"), "USR,B2,A1,PORT1"),
        ("hp-8753", ("b2/a1", "S22"), "BR;SING"),
        ("hp-8510", ("b2/a1", "S22"), "NUMEB2;DENOA1"),
        ("copper-mountain", ("S41", "S34"), "DEF S41"),
    ],
)
def test_ratios_and_more_ports(name, channels, on_the_wire):
    sent = []
    measure(
        name, make_bench(points=LOUD), replace(REQUEST, channels=channels), record=lambda _, data: sent.append(data)
    )
    assert on_the_wire.encode() in b"".join(sent)


@pytest.mark.parametrize("name", VNAS)
def test_a_dwell_lengthens_the_sweep_or_is_refused(name):
    request = replace(REQUEST, points=101, dwell_s=0.008)
    if name in ("keysight-ena", "keysight-fieldfox", "hp-8510", "nanovna", "nanovna-v2"):
        with pytest.raises(UnsafeError, match="takes no dwell_s"):
            measure(name, make_bench(), request)
    else:
        assert measure(name, make_bench(points=LOUD), request)[0].sweeper.sweep_s >= 101 * 0.018 - 1e-6


@pytest.mark.parametrize("name", SCPI)
def test_the_users_state_and_commands_come_first(name):
    request = replace(REQUEST, state="range.sta", setup=("SENS:AVER:COUN 1", "SENS:FREQ:CENT 5 GHz"))
    assert measure(name, make_bench(points=LOUD), request)[1].setup.port_calibration
    with pytest.raises(InstrumentError, match="after SENS:NO:SUCH 1"):
        measure(name, make_bench(), replace(REQUEST, setup=("SENS:NO:SUCH 1",)))
    with pytest.raises(InstrumentError, match="recalling the state nowhere"):
        measure(name, make_bench(), replace(REQUEST, state="nowhere"))


@pytest.mark.parametrize(
    "radar", [{"state": "a';*RST;'"}, {"setup": ["A\nB"]}, {"setup": ["*IDN?"]}, {"channels": ["B/R1';*RST"]}], ids=str
)
def test_text_that_would_leave_its_command_is_refused(radar):
    with pytest.raises(isarlab.InputError, match=f"radar.{next(iter(radar))}"):
        isarlab.plan(campaign(radar=radar))


def test_a_multiplier_and_an_offset_put_the_band_at_the_antenna(here):
    radar = {
        "driver": "librevna",
        "start_hz": 76e9,
        "stop_hz": 80e9,
        "frequency_multiplier": 2,
        "frequency_offset_hz": "72 GHz",
    }
    run = campaign(
        radar=radar, turntable={"stop_deg": -10}, simulation={"scatterers": [{"x_m": 0, "y_m": 0, "rcs_dbsm": 30}]}
    )
    capture = isarlab.acquire(run, "run.h5", simulate=True)
    np.testing.assert_allclose(capture.frequency_hz, np.linspace(76e9, 80e9, 61), rtol=1e-9)
    assert abs(np.angle(capture.samples * np.exp(4j * np.pi * capture.frequency_hz * 3 / 299792458))).max() < 0.01


@pytest.mark.parametrize("name", VNAS)
def test_check_sets_up_with_the_source_off(bench, name):
    radar = {"driver": name, "address": "-", "start_hz": 0.6e9, "stop_hz": 1.4e9, "points": 101}
    served_bench = bench(whole=campaign(radar=radar))
    report = isarlab.check(served_bench.campaign.model_dump(exclude_unset=True))
    assert report.ready, report.verdicts
    assert served_bench.bench.faults.sweeps == 0
    if name in (*SCPI, "librevna", "hp-8753"):
        sweeper = served_bench.instruments["radar"].sweeper
        assert sweeper.stop_hz == 1.4e9
        assert not sweeper.source_on or name in ("keysight-fieldfox", "librevna", "anritsu")
    too_high = isarlab.check(campaign(radar=radar | {"stop_hz": 90e9}), simulate=True).verdicts[0]
    assert not too_high.ready
    assert "instead of" in too_high.detail


def test_an_e5080_is_sent_to_the_driver_whose_commands_it_has():
    with (
        served("keysight-pna", make_bench(quirks=("e5080",))) as (_, address),
        pytest.raises(UnsafeError, match="to keysight-pna"),
    ):
        connect("vna", "keysight-ena", address)


def test_an_old_v2_is_not_left_streaming_and_one_that_is_gets_named():
    bench = make_bench(points=LOUD, quirks=("old-firmware",))
    with served("nanovna-v2", bench) as (unit, address):
        for _ in range(2):
            with connect("vna", "nanovna-v2", address) as vna:
                assert_measures_the_scene(bench, Analyser(vna, REQUEST))
        unit.registers[0x26] = 2
        with pytest.raises(UnsafeError, match="switch it off and on"):
            connect("vna", "nanovna-v2", address, timeout_s=0.3)


def test_a_delay_that_only_the_panel_can_clear_is_reported():
    bench = make_bench(quirks=("old-firmware", "left-misconfigured"))
    with (
        served("nanovna", bench) as (_, address),
        connect("vna", "nanovna", address) as vna,
        pytest.warns(IsarlabWarning, match="electrical delay"),
    ):
        Analyser(vna, REQUEST)


@pytest.mark.parametrize("name", ["keysight-pna", "anritsu", "librevna"])
def test_over_hislip_a_dropped_link_is_a_fault_and_the_source_still_goes_off(name):
    bench = make_bench(points=LOUD, faults=(Fault("dropped-connection", at=4),))
    with served(name, bench, like="TCPIP::host::hislip0::INSTR") as (instrument, address):
        assert "hislip" in address
        with connect("vna", name, address, timeout_s=1) as vna:
            analyser = Analyser(vna, replace(REQUEST, points=1601))
            assert_measures_the_scene(bench, analyser)
            with pytest.raises(InstrumentError, match="no connection"):
                [analyser.sweep() for _ in range(2)]
        time.sleep(0.05)
        assert name != "keysight-pna" or not instrument.sweeper.source_on
