"""The far field from a scan in height or tilt."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from isarlab import Capture, InputError, IsarlabWarning, load, load_result, rcs, save
from isarlab.sim_hardware.physics import Point, Scene
from isarlab.sim_hardware.physics._antennas import Stand
from isarlab.sim_hardware.physics._shapes import Plate
from tests.chamber import worst_db
from tests.rooms import far_field, ideal_capture, ideal_scan
from tests.support import echo_at, lattice, public_data

BAND, SECTOR, HEIGHTS = np.linspace(9e9, 11e9, 13), np.arange(-9, 9.1, 1.0), np.arange(-0.35, 0.36, 0.05)
PLATE = Scene((), Stand(3), (Plate((0.03, 0.05, 0), 0.2, 0.5, turn_deg=2),))
TARGET, MOUNT = (Point(0.1, 0.05, -10, 0.16), Point(-0.08, -0.1, -14, 0.07)), Point(0.09, 0.06, -12, -0.22)


def assert_is_the_far_field(pattern, scene, share_of_peak):
    scene = replace(scene, stand=Stand(3, pattern.elevation_deg[0]))
    found, truth = pattern.values[0, pattern.trusted], far_field(scene, pattern.angle_deg[pattern.trusted], BAND)
    assert pattern.trusted.mean() > 0.5
    assert abs(found - truth).max() < share_of_peak * abs(truth).max()
    assert np.mean(abs(20 * np.log10(abs(found / truth))) < 2 * pattern.uncertainty_db[0, pattern.trusted]) > 0.95


def test_a_solver_s_tall_plate_and_cylinder():
    pattern = rcs(load(public_data("full-wave/nearfield-body/scan.npz")))
    truth = np.load(public_data("full-wave/nearfield-body/truth.npz"))["far_field"]
    assert max(worst_db(found, true) for found, true in zip(pattern.values[0].T, truth.T, strict=True)) < 0.2
    assert (pattern.tallest_target_m, {*pattern.elevation_deg}) == (None, {0})


def test_a_plate_that_one_cut_reads_low_is_right_from_a_tilt_scan_by_two_horns():
    assert worst_db(rcs(ideal_capture(PLATE, SECTOR, BAND)).values[0], far_field(PLATE, SECTOR, BAND)) > 5
    pattern = rcs(
        ideal_scan(replace(PLATE, stand=Stand(3, 0, 20, 0.2)), SECTOR[::-1], BAND, tilt_deg=np.arange(8, -7.1, -1.0))
    )
    assert_is_the_far_field(pattern, PLATE, 0.02)
    assert pattern.uncertainty_db.ravel()[abs(pattern.values).argmax()] < 0.5


def test_a_scan_that_falls_short_is_not_trusted():
    with pytest.warns(IsarlabWarning, match="does not reach far enough above and below"):
        pattern = rcs(ideal_scan(PLATE, SECTOR, BAND, height_m=np.arange(-0.12, 0.13, 0.04)))
    assert not pattern.trusted.any()
    error_db = 20 * np.log10(abs(pattern.values[0] / far_field(PLATE, SECTOR, BAND)))
    assert np.median(abs(error_db)) > 2
    assert np.mean(abs(error_db) < 2 * pattern.uncertainty_db[0]) > 0.9


def test_the_mount_under_the_target_is_removed_at_another_elevation(cli):
    scene = Scene((*TARGET, MOUNT), Stand(3))
    save(ideal_scan(scene, SECTOR[1:-1] + 30, BAND, height_m=HEIGHTS), "scan.h5")
    box = "--remove-box-m", -1, 1, -1, 1, -1, -0.08
    said = cli("rcs", "scan.h5", *box, "--elevation-deg", 1.5, "-o", "a.csv", "-o", "a.png", "-o", "a.h5").assert_ok()
    assert "warning" not in said.err
    with Path("a.csv").open(encoding="utf-8") as file:
        assert {float(row["elevation_deg"]) for row in csv.DictReader(file)} == {1.5}
    assert_is_the_far_field(load_result("a.h5"), replace(scene, points=TARGET), 0.04)


def test_plane_waves_stay_as_they_are_unless_a_box_or_an_elevation_is_chosen():
    angle_deg, elevation_deg = lattice(SECTOR, np.arange(-8, 8.1, 1)).T
    empty = Capture(np.zeros((angle_deg.size, 13)), BAND, angle_deg=angle_deg, elevation_deg=elevation_deg)
    upper, lower = (echo_at(empty, place) for place in ([0.1, 0.05, 0.12], [0.1, 0.05, -0.1]))
    capture = replace(empty, samples=upper + lower, scale="sqrt(m2)")
    np.testing.assert_array_equal(rcs(capture).values, capture.samples)
    np.testing.assert_array_equal(rcs(capture, elevation_deg=-2).values, capture.samples[:, elevation_deg == -2])
    np.testing.assert_allclose(rcs(capture, keep_m=(-1, 1, -1, 1, 0, 1)).values[0], upper, atol=0.07)
    with pytest.raises(InputError, match="from -8 to 8 deg"):
        rcs(capture, elevation_deg=9)


@pytest.mark.parametrize("asked", [{"elevation_deg": 0}, {"remove_m": (-1, 1, -1, 1, -1, 0)}])
def test_one_cut_has_no_box_and_no_other_elevation(asked):
    with pytest.raises(InputError, match="needs a scan in height or tilt"):
        rcs(ideal_capture(Scene(TARGET, Stand(3)), SECTOR, BAND), **asked)
