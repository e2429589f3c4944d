"""The far field of solid targets from two horns near by, and whether its uncertainty can be believed."""

import csv
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from isarlab import Capture, InputError, IsarlabWarning, find_scatterers, form_image, load, rcs, save
from isarlab.sim_hardware.physics import Point, Scene
from isarlab.sim_hardware.physics._antennas import Stand
from isarlab.sim_hardware.physics._room import Room
from isarlab.sim_hardware.physics._shapes import Cylinder, Plate
from tests.rooms import Chamber, errors_db, far_field, ideal_capture, random_case
from tests.support import noise

BAND, SECTOR, HORNS = np.linspace(9e9, 11e9, 41), np.arange(-24, 24.1, 0.5), Stand(3, 0, 17, 0.25)
PLATE = Scene((), HORNS, (Plate((0.05, 0.1, 0), 0.5, 0.1, turn_deg=5),))
CYLINDER = Scene((), HORNS, (Cylinder((-0.33, -0.02, 0), (0.27, 0.02, 0), 0.1),))
POINTS = Scene((Point(0.4, 0.1, -10), Point(-0.25, -0.2, -13), Point(0.05, 0.3, -16)), HORNS)
GAUSSIAN = [(angle, 20 - 3.0103 * (angle / 8.5) ** 2) for angle in np.arange(-20, 21, 2.0)]


def near_the_peak(pattern, scene):
    """Errors and stated uncertainties, where the truth is within 15 dB of its peak."""
    truth = far_field(scene, pattern.angle_deg, pattern.frequency_hz)
    level = abs(truth[pattern.trusted])
    return [part[level > 10 ** (-15 / 20) * level.max(axis=0)] for part in errors_db(pattern, truth)]


@pytest.mark.parametrize(
    ("scene", "angle_deg"), [(PLATE, SECTOR), (CYLINDER, SECTOR[:0:-1])], ids=["plate", "cylinder"]
)
def test_low_targets_are_right_and_say_so(scene, angle_deg):
    error_db, stated_db = near_the_peak(rcs(ideal_capture(scene, angle_deg, BAND), target_height_m=0.1), scene)
    assert abs(error_db).max() < 0.5
    assert stated_db.max() < 0.5


def test_the_pattern_comes_from_a_beamwidth_or_a_table_and_matters():
    bare = replace(ideal_capture(POINTS, SECTOR, BAND), beamwidth_deg=None)
    assert abs(near_the_peak(rcs(bare, beamwidth_deg=17), POINTS)[0]).max() < 0.3
    assert abs(near_the_peak(rcs(bare, antenna_gain=GAUSSIAN), POINTS)[0]).max() < 0.3
    unaware = rcs(bare)
    assert abs(near_the_peak(unaware, POINTS)[0]).max() > 3
    assert unaware.least_beamwidth_deg > 40


def test_images_and_scatterers_undo_the_pattern():
    bare = replace(ideal_capture(POINTS, SECTOR, BAND), beamwidth_deg=None)
    around = {"extent_m": (0.39, 0.41, 0.09, 0.11), "pixel_m": 0.002}
    assert 20 * np.log10(abs(form_image(bare, beamwidth_deg=17, **around).values).max()) == pytest.approx(-10, abs=0.1)
    assert 20 * np.log10(abs(form_image(bare, **around).values).max()) < -13
    levels_dbsm = [point.rcs_dbsm for point in find_scatterers(bare, beamwidth_deg=17).points]
    assert levels_dbsm == pytest.approx([-10, -13, -16], abs=0.05)


def test_a_part_beyond_the_unambiguous_cross_range_is_not_taken_for_a_ghost():
    scene = Scene((Point(0.55, 0.15, -16), Point(0.05, -0.2, -10)), Stand(3))
    error_db, stated_db = near_the_peak(rcs(ideal_capture(scene, SECTOR[::2], BAND)), scene)
    assert np.median(abs(error_db)) < 0.1
    assert (abs(error_db) < 2 * stated_db).all()


def test_a_tall_plate_is_allowed_for_or_disclaimed():
    scene = Scene((), Stand(3), (Plate((0, 0, 0), 0.4, 0.6),))
    capture = ideal_capture(scene, SECTOR, BAND)
    with pytest.warns(IsarlabWarning, match=r"0\.6 m tall can read up to 1\d\.\d dB low"):
        error_db, stated_db = near_the_peak(rcs(capture, target_height_m=0.6), scene)
    assert np.median(error_db) < -8
    assert (abs(error_db) < 2 * stated_db).all()
    assert rcs(capture).tallest_target_m == 0.1
    with pytest.raises(InputError, match="height"):
        rcs(capture, target_height_m=600)


def test_too_few_angles_warn_only_inside_the_far_field_distance():
    with pytest.warns(IsarlabWarning, match="as measured.*far field"):
        assert not rcs(ideal_capture(PLATE, SECTOR[30:42], BAND)).trusted.any()
    assert rcs(ideal_capture(replace(PLATE, stand=Stand(60)), SECTOR[30:42], BAND)).trusted.all()


def test_the_noise_term_is_the_scatter_that_noise_causes():
    samples = 0.1 + 0.003 * noise((64, BAND.size), 1)
    pattern = rcs(Capture(samples, BAND, angle_deg=np.arange(64.0), scale="sqrt(m2)"))
    scatter_db = np.std(20 * np.log10(abs(pattern.values)))
    assert np.median(pattern.uncertainty_db) == pytest.approx(scatter_db, rel=0.15)
    assert pattern.uncounted == ("reference", "background and drift", "placing")


def test_an_echo_that_no_image_explains_is_reported():
    capture = ideal_capture(POINTS, SECTOR, BAND)
    with pytest.warns(IsarlabWarning, match="does not explain"):
        rcs(replace(capture, samples=capture.samples + 0.15 * noise(capture.samples.shape, 2)))


def test_two_deviations_cover_random_rooms_without_being_idle():
    """benchmarks/uncertainty.py holds two hundred to 90 %. So few scatter by a tenth."""
    errors, stated = [], []
    for seed in range(500, 508):
        chamber, angle_deg, height_m = random_case(seed)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* tall can read")
            pattern = rcs(chamber.calibrated(angle_deg), target_height_m=height_m)
        found = errors_db(pattern, far_field(chamber.scene, angle_deg, pattern.frequency_hz))
        errors, stated = np.append(errors, abs(found[0])), np.append(stated, found[1])
    assert np.mean(errors <= 2 * stated) > 0.8
    assert np.median(errors / stated) > 0.3


def test_the_command_gives_what_python_gives(cli):
    room = Chamber(PLATE, Room(), np.linspace(8.5e9, 11.5e9, 161))
    save(replace(room.calibrated(SECTOR[::2]), beamwidth_deg=None), "c.h5")
    Path("horn.csv").write_text("angle_deg,gain_dbi\n" + "".join(f"{angle},{gain}\n" for angle, gain in GAUSSIAN))
    flags = "--antenna-gain", "horn.csv", "--target-height-m", "100mm"
    said = cli("rcs", "c.h5", *flags, "-o", "p.csv", "-o", "p.html").assert_ok()
    pattern = rcs(load("c.h5"), antenna_gain=GAUSSIAN, target_height_m=0.1)
    assert "mean {:.2f} dBsm, median {:.2f} dBsm".format(*pattern.sector_db()[0]) in said.out
    assert "up to 0.1 m tall" in said.out
    assert said.err == ""
    stated_db = [float(row["uncertainty_db"]) for row in csv.DictReader(Path("p.csv").read_text().splitlines())]
    np.testing.assert_allclose(stated_db, pattern.uncertainty_db.ravel(), atol=2e-3, rtol=1e-2)
    page = Path("p.html").read_text(encoding="utf-8")
    assert all(f"{term.capitalize()} (ch1)" in page for term in pattern.terms)
    assert "<th>Uncertainty</th>" not in page
    cli("rcs", "c.h5", "--beamwidth-deg", 17, "--no-far-field", "-o", "p.csv").assert_ok()


def test_scatterers_of_a_calibrated_capture_has_no_false_points_and_gives_dbsm(cli):
    scene = Scene(tuple(Point(0.05, y_m, -12 - 10 * abs(y_m)) for y_m in np.arange(-0.3, 0.5, 0.15)), Stand(4))
    save(Chamber(scene, Room(), np.linspace(8e9, 12e9, 201), if_bandwidth_hz=300).calibrated(SECTOR[30:70]), "c.h5")
    assert cli("scatterers", "c.h5", "-o", "s.csv").assert_ok().err == ""
    found_dbsm = [float(row["rcs_dbsm"]) for row in csv.DictReader(Path("s.csv").read_text().splitlines())]
    assert sorted(found_dbsm) == pytest.approx(sorted(point.rcs_dbsm for point in scene.points), abs=0.1)
    cli("scatterers", "c.h5", "-o", "s.csv", "--count", 2).assert_ok()


def test_scatterers_says_when_it_tiles_a_plate():
    capture = ideal_capture(Scene((), Stand(30), (Plate((0, 0, 0), 0.4, 0.1),)), np.arange(-6, 6.1, 0.75), BAND[::3])
    with pytest.warns(IsarlabWarning, match="tiling an extended echo"):
        find_scatterers(replace(capture, samples=capture.samples + 0.05 * noise(capture.samples.shape, 3)))
