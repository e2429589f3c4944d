"""Four polarisations, through the drivers, by each way of switching."""

import re
from pathlib import Path

import numpy as np
import pytest

import isarlab
from isarlab import InputError, IsarlabWarning, acquire, change_basis, load
from isarlab.sim_hardware.physics import Cylinder, Point, Scene, Sphere, Stand
from isarlab.sim_hardware.physics._antennas import Floor
from tests.polar import CHANNELS, dihedral, matrix_error_db, wire
from tests.runs import campaign, files_here, guided, interrupting_at

COMMANDS = {name: f"ROUT:CLOS (@10{index})" for index, name in enumerate(CHANNELS)}
QUICK = {"by": "switch", "settle_s": 0}
WAYS = {
    "ports": {"by": "ports", "parameters": {"HH": "S31", "HV": "S32", "VH": "S41", "VV": "S42"}},
    "ratios": {"by": "ports", "parameters": {"HH": "C/R1", "HV": "b3/a2", "VH": "D/R1", "VV": "b4/a2"}},
    "vna's lines": QUICK | {"commands": COMMANDS},
    "own address": QUICK | {"commands": COMMANDS, "address": "TCPIP::192.0.2.9::5025::SOCKET"},
    "replying": QUICK | {"commands": COMMANDS, "address": "COM7", "done": "reply"},
    "silent, with two receivers": QUICK
    | {"address": "COM7", "done": "none", "parameters": {"VH": "S31", "VV": "S31"}}
    | {"commands": {"HH": "TX H", "VH": "TX H", "HV": "TX V", "VV": "TX V"}},
    "function": QUICK,
    "hand": {"by": "hand"},
}
DIHEDRAL = {"x_m": 0, "y_m": 0, "kind": "dihedral", "tilt_deg": 22.5, "rcs_dbsm": -6}


def polar(way, make=guided, **changes):
    basis = {
        "radar": {"channels": list(CHANNELS)},
        "polarisation": WAYS[way],
        "turntable": {
            "driver": "ets-2090",
            "address": "GPIB0::8::INSTR",
            "start_deg": 1,
            "stop_deg": -1,
            "step_deg": 1,
            "settle_s": 0,
        },
        "simulation": {"scatterers": [DIHEDRAL], "horns": {"isolation_db": 20}},
    }
    return make(**(basis | {name: basis.get(name, {}) | change for name, change in changes.items()}))


@pytest.mark.parametrize("way", ["ports", "vna's lines", "hand"])
def test_a_guided_run_in_a_drifting_room_calibrates_the_matrix(here, way):
    asked = []
    capture = acquire(polar(way, calibration={"averages": 8}), "run.h5", simulate=True, prompt=asked.append)
    assert sum("Put a wire" in question and not question.startswith("Move") for question in asked) == 2
    assert matrix_error_db(capture, 10 ** (-6 / 20) * dihedral(22.5)) < -36
    levels_db = 20 * np.log10(abs(capture.samples[:, 1, 30:-30]).mean(axis=1))
    assert np.ptp(levels_db) < 0.2
    facts = capture.provenance.steps[-1].settings
    assert facts["isolation_before_db"] == pytest.approx(20, abs=0.3)
    assert facts["isolation_after_db"] > 40

    ball = polar(way, simulation={"scatterers": [], "spheres": [{"diameter_m": 0.3}], "seed": 2})
    capture = acquire(ball, "ball.h5", simulate=True, calibration="run.calibration.h5")
    for basis, weak, strong in (("linear", [1, 2], 0), ("circular", [0, 3], 1)):
        powers = (abs(change_basis(capture, basis).samples[..., 15:-15]) ** 2).mean(axis=(1, 2))
        assert 10 * np.log10(powers[weak].max() / powers[strong]) < -40


def test_every_way_of_switching_gives_the_same_sweeps(here):
    matrix = [[0.9, "0.3j"], [-0.2, "0.5-0.1j"]]
    target = {"scatterers": [{"x_m": 0.2, "y_m": 0.1, "rcs_dbsm": 30, "matrix": matrix}], "horns": {}}
    for index, way in enumerate(WAYS):
        capture = acquire(polar(way, campaign, simulation=target), f"{index}.h5", simulate=True)
        assert capture.channels == CHANNELS
        ratios = (capture.samples / capture.samples[0]).mean(axis=(1, 2))
        assert ratios * 0.9 == pytest.approx([0.9, 0.3j, -0.2, 0.5 - 0.1j], abs=1e-3), way
        assert np.allclose(capture.samples, load("0.h5").samples, atol=0.01 * abs(capture.samples).max())


def test_a_function_is_called_before_each_sweep_of_a_scripts_own_radar(here):
    class Radar:
        frequency_hz, channel = np.linspace(8e9, 12e9, 61), None

        def sweep(self):
            return np.full(61, 1j + CHANNELS.index(self.channel))

    class Table:
        angle_deg = 0.0

        def move_to(self, angle_deg):
            self.angle_deg = angle_deg

        def position(self):
            return self.angle_deg

    def switch(channel):
        radar.channel = channel
        radar.sweep = lambda: Radar.sweep(radar) + np.random.default_rng().normal(0, 1e-6)

    radar, settings = Radar(), polar("function", campaign, radar={"if_bandwidth_hz": None, "power_dbm": None})
    capture = acquire(settings, "run.h5", radar=radar, table=Table(), switch=switch)
    assert capture.samples[:, 0, 0] == pytest.approx(1j + np.arange(4), abs=1e-4)
    with pytest.raises(InputError, match="handed in as switch="):
        acquire(settings, "other.h5", radar=radar, table=Table())
    with pytest.raises(InputError, match="switch= takes a function"):
        acquire(polar("ports"), "other.h5", simulate=True, switch=switch)


def test_a_run_by_hand_resumes_between_and_within_passes(here):
    settings, asked = polar("hand"), []
    with pytest.raises(KeyboardInterrupt):
        acquire(
            settings,
            "run.h5",
            simulate=True,
            prompt=interrupting_at("tilted 45 deg from level, anticlockwise as the radar sees it)"),
        )
    kept = files_here()

    def stop_in_the_third(done, total):
        if done == 2 and Path("run.HV.h5").exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        acquire(settings, "run.h5", simulate=True, resume=True, progress=stop_in_the_third)
    capture = acquire(settings, "run.h5", simulate=True, resume=True, prompt=asked.append)
    assert [re.findall(r"horn to (.)", question) for question in asked if "horn" in question] == [
        ["V", "V"],
        ["H", "V"],
    ]
    assert all(Path(name).read_bytes() == kept[name] for name in kept if name.count(".") == 3)
    assert matrix_error_db(capture, 10 ** (-6 / 20) * dihedral(22.5)) < -36
    assert load("run.h5").channels == CHANNELS
    assert np.array_equal(acquire(settings, "run.h5", simulate=True, resume=True).samples, capture.samples)
    with pytest.raises(InputError, match="exists"):
        acquire(settings, "run.h5", simulate=True)


@pytest.mark.parametrize("way", ["ports", "hand"])
def test_a_standard_that_was_not_turned_is_measured_again_before_the_target(here, monkeypatch, way):
    from isarlab.sim_hardware import SimulatedOperator

    put, asked = SimulatedOperator._put_standard, []

    def forgetful(self, kind, tilt_deg):
        put(self, kind, tilt_deg * any("cannot be used" in question for question in asked))

    monkeypatch.setattr(SimulatedOperator, "_put_standard", forgetful)
    capture = acquire(polar(way), "run.h5", simulate=True, prompt=asked.append)
    (again,) = [question for question in asked if "cannot be used" in question]
    assert "was it turned" in again
    assert "tilted 45 deg" in again
    assert matrix_error_db(capture, 10 ** (-6 / 20) * dihedral(22.5)) < -36


def test_swapped_cables_in_the_simulator_are_warned_of(here):
    with pytest.warns(IsarlabWarning, match="receiving horn's H and V cables are swapped"):
        capture = acquire(polar("ports", simulation={"quirks": ["swapped-receive-cables"]}), "run.h5", simulate=True)
    assert matrix_error_db(capture, 10 ** (-6 / 20) * dihedral(22.5)) < -36


def test_passes_at_other_poses_are_warned_of():
    from isarlab.workflows.measuring._passes import joined_passes

    passes = [
        isarlab.Capture(np.ones((2, 1)), [1e10], angle_deg=[0, angle_deg], range_m=3, channels=[name])
        for name, angle_deg in (("VV", 1.0), ("HH", 1.1))
    ]
    with pytest.warns(IsarlabWarning, match="differ by up to 0.1 deg"):
        assert joined_passes(passes, ["HH", "VV"]).channels == ("HH", "VV")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"polarisation": None}, "say how each polarisation is had"),
        ({"radar": {"channels": ["HH", "S21"]}}, "or else polarisations"),
        ({"radar": {"channels": ["S21"]}}, "whose channels are polarisations"),
        ({"polarisation": {"by": "ports", "parameters": {"HH": "S21"}}}, "nothing for HV, VH, VV"),
        ({"polarisation": {"by": "switch", "commands": dict.fromkeys(CHANNELS, "A")}}, "would be one measurement"),
        ({"polarisation": {"by": "switch", "commands": COMMANDS | {"HH": "A\n*RST"}}}, "one line of ASCII"),
        ({"polarisation": {"by": "ports", "parameters": {"HH": "S21;*RST"}}}, "an S-parameter or a ratio"),
        ({"turntable": {"rotation": "continuous"}}, "keeps moving"),
        ({"calibration": {"polar_references": ["wire:0", {"wire": 90}]}}, "square to each other"),
        ({"calibration": {"polar_references": ["wire:0", "wire:45"]}, "radar": {"channels": ["HH"]}}, "all four"),
    ],
)
def test_a_campaign_that_cannot_work_is_refused_before_it_starts(changes, words):
    with pytest.raises(InputError, match=words):
        isarlab.plan(guided(**({"radar": {"channels": list(CHANNELS)}, "polarisation": WAYS["ports"]} | changes)))


def test_the_plan_counts_every_sweep():
    one, ports, switched, by_hand = (
        isarlab.plan(its).duration_s
        for its in (guided(turntable=polar("hand")["turntable"]), *map(polar, ("ports", "function", "hand")))
    )
    assert (ports / one, switched / one, by_hand / one) == pytest.approx((2, 4, 4), rel=0.05)


def matrix_of(*things, angle_deg=0.0, frequency_hz=3e9, floor=None):
    """Over the echo of a unit point at the centre."""
    points = tuple(one for one in things if isinstance(one, Point))
    scene = Scene(points, Stand(300.0), tuple(one for one in things if one not in points), floor)
    arguments = np.array([frequency_hz]), np.array([angle_deg])
    return scene.matrices(*arguments)[0] / Scene((Point(0, 0, 0),), Stand(300.0)).transmission(*arguments)


def test_the_simulated_kinds_have_the_signs_of_the_convention():
    assert matrix_of(Point(0, 0, 0, kind="wire", tilt_deg=30)) == pytest.approx(wire(30))
    assert matrix_of(Point(0, 0, 0, kind="wire", tilt_deg=30), angle_deg=180) == pytest.approx(wire(-30))
    assert matrix_of(Point(0, 0, 0, kind="wire"), angle_deg=60) == pytest.approx(wire(0) / 4)
    assert matrix_of(Point(0, 0, 0, kind="dihedral", tilt_deg=10, turn_deg=-70), angle_deg=70) == pytest.approx(
        dihedral(10)
    )
    assert matrix_of(Point(0, 0, 0, kind="trihedral", tilt_deg=10)) == pytest.approx(np.eye(2))
    assert not matrix_of(Point(0, 0, 0, kind="trihedral"), angle_deg=50).any()
    assert matrix_of(Sphere((0, 0, 0), 0.2)) == pytest.approx(
        isarlab.Standard.sphere(0.2).amplitude(3e9) * np.eye(2), abs=1e-3
    )


def test_a_floor_reverses_h_and_not_v():
    bounced = matrix_of(Point(0, 0, 0), floor=Floor(1e-3, -20)) - np.eye(2)
    assert bounced == pytest.approx(np.diag([-0.2, 0.2]), abs=1e-3)


def test_a_thin_cylinder_favours_the_field_along_it():
    """The limits of the exact series: pi L^2 / ((pi / 2)^2 + ln^2(0.89 k a)) along, and 9 pi L^2 (k a)^4 / 4 across."""
    ka, tilted = 0.1, np.array([np.cos(0.5), 0, np.sin(0.5)])
    matrix = matrix_of(Cylinder(tuple(-tilted / 2), tuple(tilted / 2), ka * 0.1 / np.pi), frequency_hz=2.998e9)
    along, across = (abs(unit @ matrix @ unit) ** 2 for unit in (tilted[::2], tilted[::-2] * [-1, 1]))
    assert along == pytest.approx(np.pi / ((np.pi / 2) ** 2 + np.log(0.8905 * ka) ** 2), rel=0.1)
    assert across == pytest.approx(9 * np.pi / 4 * ka**4, rel=0.1)
