"""Distort, calibrate, recover."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import isarlab
from isarlab import InputError, IsarlabWarning, Standard, calibrate, load, measure_calibration, save
from tests.polar import CHANNELS, Chamber, dihedral, matrix_error_db, wire
from tests.support import public_data

TARGET = np.array([[0.3, 0.1 - 0.15j], [0.1 - 0.15j, -0.2j]])
WIRES = ("wire", 0), ("wire", 45)


def calibrated(chamber, *standards, matrix=TARGET, gains=1.0, **more):
    keywords = chamber.keywords(*standards, gains=gains) | more
    raw = chamber.measure([(0, 0, matrix)], angle_deg=[0, 1, 2], gains=gains)
    return calibrate(raw, measure_calibration(raw, **keywords))


def facts_of(capture):
    return capture.provenance.steps[-1].settings


def test_the_solvers_rods_come_back_with_their_tilts(cli):
    folder = public_data("full-wave/polarimetric")
    words = [f"--polar-reference=wire:{tilt}={folder}/raw_wire_{name}.npz" for tilt, name in ((0, "h"), (45, "45"))]
    words += ["--reference", folder / "raw_sphere.npz", "--sphere-diameter-m", 0.2, "-o", "rods.h5"]
    out = cli("calibrate", folder / "raw_target.npz", *words).assert_ok().out
    assert all(label in out for label in ("Isolation before", "Isolation after", "imbalance", "Reciprocity"))
    capture, truth = load("rods.h5"), np.load(folder / "truth.npz")
    assert np.linalg.norm(capture.samples - truth["S"].reshape(4, 180, 41)) < 10 ** (-38 / 20) * np.linalg.norm(
        truth["S"]
    )
    found = facts_of(capture)
    assert found["isolation_before_db"] == pytest.approx(24, abs=0.5)
    for name in ("receive", "transmit"):
        assert found[f"{name}_imbalance_db"] == pytest.approx(20 * np.log10(abs(truth[name][1, 1, 20])), abs=0.05)
        assert found[f"{name}_imbalance_phase_deg"] == pytest.approx(np.angle(truth[name][1, 1, 20], deg=True), abs=1)

    with pytest.warns(IsarlabWarning, match="ring or are extended"):
        rods = isarlab.find_scatterers(capture, sector_deg=(-20, 20)).matrices
    assert all(other.rcs_dbsm < rods[4].rcs_dbsm - 15 for other in rods[5:])
    for (x_m, y_m, *_), tilt_deg in zip(truth["rod_centre_m"], (90, 0, 45, -30, 66.3), strict=True):
        (rod,) = [one for one in rods[:5] if np.hypot(one.x_m - x_m, one.y_m - y_m - 0.04) < 0.02]
        assert rod.kind == "wire"
        assert abs((rod.tilt_deg - tilt_deg + 90) % 180 - 90) < 1


SETS = [
    WIRES,
    (("wire", -30), ("wire", 100)),
    (("dihedral", 0), ("dihedral", 22.5)),
    (("dihedral", 0), ("wire", 45)),
    (("wire", 90), ("dihedral", -22.5)),
    (("wire", 0), ("wire", 90), ("dihedral", 45), ("wire", 135)),
]


@pytest.mark.parametrize(("seed", "standards"), list(enumerate(SETS)))
def test_any_sound_set_recovers_the_matrix_quietly(seed, standards):
    band = np.linspace(8e9, 11e9, 200 + seed % 2)[:: 1 - 2 * (seed % 3 == 2)]
    capture = calibrated(Chamber(seed, frequency_hz=band), *standards)
    assert matrix_error_db(capture, TARGET) < -46
    assert facts_of(capture)["isolation_before_db"] == pytest.approx(20, abs=0.3)
    assert facts_of(capture)["isolation_after_db"] > 38
    assert facts_of(capture)["reciprocity_db"] < -50


def test_more_standards_give_less_error():
    def error_db(*standards):
        chambers = [Chamber(seed) for seed in range(2)]
        noisy = [(kind, tilt_deg, None, 0.002) for kind, tilt_deg in standards]
        return np.mean([matrix_error_db(calibrated(one, *noisy, matrix=wire(10)), wire(10)) for one in chambers])

    assert error_db(*[("wire", tilt) for tilt in range(0, 180, 30)]) < error_db(*WIRES) - 2


def test_the_stated_floor_covers_noise_tilts_and_impure_standards():
    shares = []
    for seed in range(8):
        chamber = Chamber(seed, noise_level=(1e-6, 3e-5)[seed % 2])
        kinds = [WIRES, SETS[2]][seed // 4]
        impurities = {"wire": 0.005, "dihedral": 0.05j}
        standards = [
            (
                kind,
                tilt,
                {"wire": wire, "dihedral": dihedral}[kind](tilt + chamber.random.normal(0, 0.5))
                + impurities[kind] * np.eye(2),
            )
            for kind, tilt in kinds
        ]
        capture = calibrated(chamber, *standards, matrix=30 * wire(0))
        leaks = capture.samples[1:3, 0, 30:-30] / 30
        shares.append(np.sqrt(np.mean(abs(leaks) ** 2)) / 10 ** (capture.errors.cross_polar_db / 20))
    assert 0.4 < np.sqrt(np.mean(np.square(shares))) < 1.2
    assert np.mean(np.array(shares) < 2) > 0.85


def test_channels_that_drifted_apart_before_the_background_are_mended():
    gains = [1, 1.02 * np.exp(0.3j), np.exp(0.1j), np.exp(-0.1j)]
    assert matrix_error_db(calibrated(Chamber(3), *WIRES, gains=gains), TARGET) < -40


def test_a_channel_with_no_leakage_borrows_its_drift():
    from isarlab.calibration._drift import Drift, lent_to_the_rest

    fits = [Drift(np.array([1.1]), np.array([1e-3]), 0.1), None, None, Drift(np.array([1.3]), np.array([3e-3]), 0.1)]
    lent = lent_to_the_rest(fits)[1]
    assert (lent.gain[0], lent.delay_m[0]) == pytest.approx((1.2, 2e-3))


@pytest.mark.parametrize(
    ("standards", "words"),
    [
        ([("wire", 45)], "wire at 45 deg alone"),
        ([("wire", 45), ("wire", 45)], "wire at 45 deg and the wire at 45 deg repeat one tilt"),
        ([("wire", 0), ("dihedral", 90)], "square to each other"),
        ([("wire", 30), ("wire", 75, wire(30))], "was it turned"),
        ([("wire", 0), ("wire", 45, wire(90))], "HV|was it turned"),
        ([("wire", 0), ("wire", 45, None, 1e-4)], "wire at 45 deg is weak: .* dB above"),
        ([("wire", 0, None, 0.0), ("wire", 45)], "wire at 0 deg is weak: no new echo"),
        (
            [("wire", 0), ("wire", 22.5, dihedral(22.5))],
            "wire at 22.5 deg does not scatter as a wire, but as a dihedral",
        ),
        ([("dihedral", 0, np.eye(2)), ("wire", 45)], "dihedral at 0 deg .* but as the sphere"),
    ],
)
def test_standards_that_cannot_fix_the_matrix_are_refused_by_name(standards, words):
    with pytest.raises(InputError, match=words):
        calibrated(Chamber(), *standards)


@pytest.mark.parametrize(
    ("standards", "words"),
    [
        ([("wire", 0), ("wire", 45, wire(40))], "measure 40.. deg apart, not 45"),
        ([("dihedral", 0), ("dihedral", 22.5, dihedral(27))], "measure 2[67].. deg apart"),
        ([("wire", 0), ("wire", 45), ("wire", 120, wire(125))], "wire at 120 deg measures 12[45]"),
        ([("wire", 0, wire(45)), ("wire", 45, wire(0))], "isolation comes out as only"),
        ([("wire", 0, wire(20)), ("wire", 45, wire(65))], "both turned about -20 deg"),
        ([("wire", 0, wire(90)), ("wire", 45)], "counted from V"),
        ([("wire", 0), ("wire", 45, None, 4e-4)], "limits the isolation"),
    ],
)
def test_a_wrong_tilt_is_warned_of(standards, words):
    with pytest.warns(IsarlabWarning, match=words):
        calibrated(Chamber(isolation_db=30), *standards)


@pytest.mark.parametrize(("side", "horn"), [(0, "receiving"), (1, "transmitting")])
def test_swapped_cables_are_named_and_corrected(side, horn):
    chamber = Chamber(side)
    chamber.swap(side)
    with pytest.warns(IsarlabWarning, match=f"the {horn} horn's H and V cables are swapped"):
        assert matrix_error_db(calibrated(chamber, *WIRES), TARGET) < -46
    with pytest.raises(InputError, match="dihedrals cannot show which"):
        calibrated(chamber, *SETS[2])


def test_cables_swapped_after_the_calibration_are_warned_of():
    chamber = Chamber()
    known = measure_calibration(chamber.measure(), **chamber.keywords(*WIRES))
    chamber.swap(1)
    with pytest.warns(IsarlabWarning) as caught:
        calibrate(chamber.measure([(0, 0, TARGET)]), known)
    assert {"the leakage", "HV and VH d"} <= {str(one.message)[:11] for one in caught}


@pytest.mark.parametrize("seed", range(3))
def test_standards_that_look_the_same_in_a_mirror_leave_the_sign_open(seed):
    chamber = Chamber(seed)
    turned = [("dihedral", tilt, chamber.measure([(0, 0, 0.3j * dihedral(tilt))])) for tilt in (0, 45)]
    with pytest.warns(IsarlabWarning, match="sign of HV and VH is a guess"):
        capture = calibrated(chamber, polar_references=turned)
    assert matrix_error_db(capture, TARGET) < -40
    with pytest.warns(IsarlabWarning, match="two hands swapped"):
        isarlab.change_basis(capture, "circular")


@pytest.mark.parametrize("seed", range(3))
def test_the_sphere_alone_serves_one_reciprocal_antenna(seed):
    with pytest.warns(IsarlabWarning, match="only if one reciprocal antenna"):
        capture = calibrated(Chamber(seed, one_antenna=True), sphere_only=True)
    assert matrix_error_db(capture, TARGET) < -40
    assert not capture.errors.cross_polar_sign_known


def test_the_sphere_alone_shows_two_horns_by_reciprocity():
    with pytest.warns(IsarlabWarning) as caught:
        calibrated(Chamber(1), sphere_only=True)
    assert any("HV and VH differ" in str(one.message) for one in caught)


def test_a_saved_matrix_applies_to_any_order_and_to_a_part(tmp_path):
    chamber = Chamber()
    raw = chamber.measure([(0, 0, TARGET)])
    known = measure_calibration(raw, **chamber.keywords(*WIRES))
    whole = calibrate(raw, known)
    for suffix in (".h5", ".npz", ".mat"):
        save(known, tmp_path / f"c{suffix}")
        assert np.array_equal(calibrate(raw, isarlab.load_calibration(tmp_path / f"c{suffix}")).samples, whole.samples)
    assert np.load(tmp_path / "c.npz")["format_version"] == 2
    shuffled = raw.rename_channels(vv="VV", hv="HV", hh="HH", vh="VH")
    assert np.allclose(calibrate(shuffled, known).samples, whole.samples[[3, 1, 0, 2]])
    with pytest.warns(IsarlabWarning, match="HV is left out: the horns' crosstalk"):
        part = calibrate(raw.rename_channels(HH="HH", HV="HV"), known)
    assert part.channels == ("HH",)
    assert part.errors.cross_polar_db is None
    assert "isolation_after_db" not in facts_of(part)


def test_the_stored_matrix_of_version_2_still_applies():
    folder = Path(__file__).parents[1] / "released" / "v2"
    capture = calibrate(load(folder / "polar-raw.npz"), isarlab.load_calibration(folder / "polar-calibration.npz"))
    assert matrix_error_db(capture, TARGET) < -40


def test_the_command_names_ports_and_picks_a_channel_last(cli):
    chamber, ports = Chamber(), ("S31", "S32", "S41", "S42")
    keywords = chamber.keywords(*WIRES)
    files = {"raw": chamber.measure([(0, 0, TARGET)]), "empty": keywords["background"], "ball": keywords["reference"]}
    for name, capture in (files | {f"w{tilt}": its for _, tilt, its in keywords["polar_references"]}).items():
        save(replace(capture, channels=ports), f"{name}.h5")
    command = "calibrate raw.h5 --background empty.h5 --reference ball.h5 --sphere-diameter-m 0.2 -o c.h5"
    words = command.split()
    wires = ["--polar-reference", "wire:0=w0.h5", "--polar-reference", "wire:45=w45.h5"]
    cli(*words, *wires).assert_error("--polarisation HH=S31")
    names = ["--polarisation", "HH=S31,HV=S32,VH=S41,VV=S42"]
    cli(*words, *wires, *names, "--channel", "HV").assert_ok()
    expected = calibrate(files["raw"], measure_calibration(files["raw"], **keywords))
    assert np.array_equal(load("c.h5").samples[0], expected.samples[CHANNELS.index("HV")])
    cli(*words, *wires, *names, "-o", "w45.h5").assert_error("also the input")
    for text, cause in (
        ("wire=w0.h5", "KIND:TILT=FILE"),
        ("rod:0=w0.h5", "wire, dihedral"),
        ("wire:x=w0.h5", "degrees"),
    ):
        cli(*words, "--polar-reference", text).assert_error(cause)


def test_a_cylinder_cannot_be_the_matrixs_reference():
    with pytest.raises(InputError, match="treats H and V alike"):
        calibrated(Chamber(), *WIRES, standard=Standard.cylinder(0.1, 0.2))
