import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from isarlab import (
    InputError,
    IsarlabWarning,
    Standard,
    calibrate,
    find_scatterers,
    form_image,
    load,
    load_calibration,
    measure_calibration,
    rcs,
    save,
)
from isarlab.core._provenance import Provenance
from tests.chamber import BAND, bench, echo_of, sweeps
from tests.support import C, peak_near

SECTOR = np.linspace(12, -12, 81)
POINTS = [(0.5, -0.5, -10), (-0.48, 0.5, -30), (-0.4, -0.35, -30), (0.3, 0.45, -10), (0.02, 0.1, -30)]
TARGET = [(0.5, 0.0, -10), (-0.45, 0.1, -12), (0.1, -0.4, -15), (-0.2, 0.42, -13), (0.0, 0.0, -18)]


def calibrated(capture, known=None, **options):
    return calibrate(capture, measure_calibration(capture, **known or bench()), **options)


def assert_reads_true(capture, points=POINTS):
    for x, y, level_dbsm in points:
        image = form_image(capture, extent_m=(x - 0.02, x + 0.02, y - 0.02, y + 0.02), pixel_m=0.001, window="hann")
        found_x, found_y, value = peak_near(image, x, y, 0.02)
        assert np.hypot(found_x - x, found_y - y) < 0.003
        assert 20 * np.log10(abs(value)) == pytest.approx(level_dbsm, abs=0.2)


def test_points_read_their_rcs_and_place_despite_leakage_and_drift():
    capture = calibrated(sweeps(POINTS, SECTOR, drift=(-0.5, 6)))
    assert_reads_true(capture)
    facts = capture.provenance.steps[-1].settings
    assert facts["order"] == ["background", "gate", "reference"]
    assert (facts["gain_drift_db"], facts["delay_drift_ps"]) == pytest.approx((-0.5, 6), abs=0.02)
    assert facts["cable_delay_ns"] == pytest.approx(3.4 / C * 1e9, abs=0.02)
    levels = sorted(20 * np.log10(point.amplitude) for point in find_scatterers(capture, count=5).points)
    assert levels == pytest.approx([-30, -30, -30, -10, -10], abs=0.1)
    unaware = calibrated(sweeps(POINTS, SECTOR, drift=(-0.5, 6)), drift="none")
    with pytest.raises(AssertionError):
        assert_reads_true(unaware)


@pytest.mark.parametrize(
    "standard", [Standard.plate(0.1, 0.08), Standard.trihedral(0.1), Standard.cylinder(0.1, 0.2)], ids=range(3)
)
def test_other_references_at_a_range_and_in_a_room_of_their_own(standard):
    empty = sweeps([(0, 0.3, -20)], range_m=4, drift=(0.4, -3), seed=4)
    reference = sweeps([(0, 0.3, -20)], range_m=4, standard=standard, drift=(0.1, 2), seed=5)
    known = {
        "background": sweeps(angle_deg=SECTOR[::-1], drift=(0.2, 1)),
        "reference_background": empty,
        "reference": reference,
        "standard": standard,
    }
    assert_reads_true(calibrated(sweeps(POINTS, SECTOR, drift=(-0.3, 4), seed=6), known))


@pytest.mark.parametrize("frequency_hz", [BAND, BAND[::-1]], ids=["up", "down"])
def test_a_second_sphere_reads_as_mie_over_the_trusted_band(frequency_hz):
    second = Standard.sphere(0.06)
    pattern = rcs(
        calibrated(sweeps(standard=second, drift=(0.3, 5), frequency_hz=frequency_hz), bench(frequency_hz=frequency_hz))
    )
    assert np.ptp(pattern.frequency_hz) > 0.7 * np.ptp(BAND)
    np.testing.assert_allclose(pattern.values[0, 0], echo_of(second, pattern.frequency_hz, 5), rtol=0.0116)


def test_the_gate_passes_its_span_and_the_noise_floor_is_right():
    capture = calibrated(sweeps([(0, 0.95, -10), (0, 1.6, -10)]), gate_m=(-1, 1))
    pattern = rcs(capture, far_field=False)
    expected = 0.1**0.5 * (5 / 5.95) ** 2 * np.exp(-4j * np.pi / C * pattern.frequency_hz * 0.95)
    # Its ripple, 0.4 m behind it, is outside this gate.
    assert abs(np.mean(pattern.values[0, 0] / expected) - 1) < 0.01
    empty = rcs(calibrated(sweeps(angle_deg=np.zeros(12), seed=9)))
    assert 10 * np.log10(np.mean(abs(empty.values) ** 2)) == pytest.approx(empty.noise_floor_db, abs=2)


def test_with_only_a_delay_the_result_is_relative(cli):
    capture = sweeps(POINTS[:1], SECTOR)
    for known in ({"cable_delay_s": 3.4 / C}, {"reference": sweeps([(0, 0, 0)], range_m=2), "reference_range_m": 2}):
        result = calibrated(capture, known | {"background": sweeps()})
        assert result.scale == form_image(result).scale == "relative"
        assert peak_near(form_image(result), 0.5, -0.5, 0.2)[:2] == pytest.approx((0.5, -0.5), abs=0.006)
    save(result, "r.h5")
    said = cli("rcs", "r.h5", "-o", "r.csv").assert_ok().out + cli("image", "r.h5", "-o", "i.h5").out
    assert "dbsm" not in (said + Path("r.csv").read_text()).lower()


def test_clutter_goes_and_the_centre_is_found():
    circle_deg = np.arange(0, 360, 1.0)
    moved = replace(sweeps(POINTS[:1] + POINTS[3:4], circle_deg, range_m=5.04), range_m=5.0)
    known = bench() | {"background": None, "reference_background": sweeps(seed=3)}
    capture = calibrated(moved, known, remove_clutter=True, find_centre=True)
    assert capture.range_m == pytest.approx(5.04, abs=0.001)
    with pytest.warns(IsarlabWarning, match="unambiguous"):
        assert_reads_true(capture, POINTS[:1])


@pytest.mark.parametrize("suffix", [".h5", ".npz", ".mat"])
def test_a_saved_calibration_gives_the_same_result(tmp_path, suffix):
    capture = sweeps(POINTS, SECTOR)
    known = measure_calibration(capture, **bench())
    save(known, tmp_path / f"c{suffix}")
    result = calibrate(capture, load_calibration(tmp_path / f"c{suffix}"))
    save(result, tmp_path / f"r{suffix}")
    loaded = load(tmp_path / f"r{suffix}")
    np.testing.assert_array_equal(loaded.samples, calibrate(capture, known).samples)
    assert (loaded.scale, list(loaded.trusted_hz)) == ("sqrt(m2)", list(result.trusted_hz))


def test_mismatches_are_named():
    capture = sweeps(POINTS, SECTOR)
    known = measure_calibration(capture, **bench())
    with pytest.raises(InputError, match="calibrated twice"):
        calibrate(calibrate(capture, known), known)
    with pytest.raises(InputError, match="band"):
        calibrate(replace(capture, frequency_hz=BAND + 3e6), known)
    with pytest.raises(InputError, match="no channel S11"):
        calibrate(replace(capture, channels=["S11"]), known)
    with pytest.raises(InputError, match="no sweep at 12 deg"):
        calibrated(capture, {"background": sweeps(angle_deg=SECTOR[9:])})
    with pytest.raises(InputError, match="reference is weak"):
        measure_calibration(capture, **bench() | {"reference": sweeps(seed=7)})
    with pytest.raises(InputError, match="not calibrated"):
        rcs(capture)
    with pytest.warns(IsarlabWarning, match="power_dbm is -5 in the calibration and 0 here"):
        calibrate(
            replace(capture, provenance=Provenance().after("acquire", power_dbm=0)),
            replace(known, settings={"power_dbm": -5}),
        )


def test_with_no_background_the_leakage_is_not_taken_for_the_reference():
    with pytest.warns(IsarlabWarning, match="no background"):
        known = measure_calibration(sweeps(), **bench() | {"background": None})
    assert known.delay_m == pytest.approx(1.7, abs=0.01)


def test_a_guided_campaign_in_the_simulated_room(cli, campaign_file):
    scatterers = [{"x_m": x, "y_m": y, "rcs_dbsm": level} for x, y, level in POINTS]
    changes = {
        "radar": {"points": 401, "if_bandwidth_hz": 1, "power_dbm": 0},
        "geometry": {"range_m": 5},
        "calibration": {"sphere_diameter_m": 0.15},
    }
    path = campaign_file(**changes, turntable={"step_deg": 0.25}, simulation={"ideal": False, "scatterers": scatterers})
    said = cli("acquire", path, "-o", "run.h5", "--simulate").assert_ok().out
    assert re.search("everything off.*sphere.*the target", said, re.DOTALL)
    assert_reads_true(load("run.calibrated.h5"))
    cli("acquire", path, "-o", "run.h5", "--simulate").assert_error("exists")

    path = campaign_file(
        **changes | {"calibration": None},
        turntable={"stop_deg": -10},
        simulation={
            "ideal": False,
            "scatterers": scatterers[:0],
            "sphere_diameter_m": 0.1,
        },
    )
    cli("acquire", path, "-o", "second.h5", "--simulate").assert_ok()
    cli("calibrate", "second.h5", "--calibration", "run.calibration.h5", "-o", "c.h5").assert_ok()
    assert "Noise floor" in cli("rcs", "c.h5", "-o", "rcs.csv", "-o", "rcs.html").assert_ok().out
    rows = list(csv.DictReader(Path("rcs.csv").read_text().splitlines()))
    frequency_hz, level_dbsm = np.array([(row["frequency_hz"], row["rcs_dbsm"]) for row in rows], float).T
    assert abs(level_dbsm - 20 * np.log10(abs(echo_of(Standard.sphere(0.1), frequency_hz, 5)))).max() < 0.1
    assert all(word in Path("rcs.html").read_text() for word in ("Gain drift", "Uncertainty", "no standard"))


def test_the_command_and_sector_statistics(cli):
    for name, capture in (bench() | {"standard": sweeps(TARGET, SECTOR)}).items():
        save(capture, f"{name}.h5")
    flags = ["--background", "background.h5", "--reference", "reference.h5"]
    cli("calibrate", "standard.h5", *flags, "-o", "c.h5").assert_error("say what the reference is")
    cli("calibrate", "standard.h5", *flags, "--sphere-diameter-m", 0.2, "-o", "reference.h5").assert_error(
        "also the input"
    )
    cli("calibrate", "standard.h5", *flags, "--sphere-diameter-m", 0.2, "-o", "c.h5").assert_ok()
    said = (
        cli("rcs", "c.h5", "-o", "p.png", "--no-far-field", "--sector-deg", 355, 3, "--frequency-hz", 9e9)
        .assert_ok()
        .out
    )
    power = abs(load("c.h5").samples[0, (SECTOR >= -5) & (SECTOR <= 3.0001), 100]) ** 2
    assert f"mean {10 * np.log10(power.mean()):.2f} dBsm, median {10 * np.log10(np.median(power)):.2f} dBsm" in said
    assert "dBsm at x" in cli("image", "c.h5", "-o", "i.html").assert_ok().out
