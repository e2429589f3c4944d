"""Calibration where things cast shadows, stand in the wrong place, or turn with the table."""

from dataclasses import replace

import numpy as np
import pytest

from isarlab import Capture, InputError, IsarlabWarning, Standard, calibrate, form_image, measure_calibration, rcs
from isarlab.sim_hardware.physics import Point, Scene
from isarlab.sim_hardware.physics._antennas import Stand
from isarlab.sim_hardware.physics._room import Room
from isarlab.sim_hardware.physics._shapes import Cylinder, Plate, Sphere
from tests.rooms import Chamber, echoes, points_error_db, wall_case
from tests.support import C

BAND, SECTOR = np.linspace(8e9, 12e9, 321), np.linspace(8, -8, 33)
POINTS = Point(0.2, -0.1, -10), Point(-0.12, 0.22, -16)


def chamber(*shapes, points=POINTS, stand=None, **room):
    return Chamber(Scene(() if shapes else points, stand or Stand(3), shapes), Room(**room), BAND)


@pytest.mark.parametrize("over_sphere_db", [-20, 0, 15])
@pytest.mark.parametrize(("range_m", "behind_m"), [(2, 0.8), (3, 2.0), (5, 1.3)])
def test_points_read_true_whatever_the_wall(range_m, behind_m, over_sphere_db):
    assert points_error_db(wall_case(range_m, behind_m, over_sphere_db)) < 0.15


def test_a_wall_that_cannot_be_parted_from_the_sphere_is_refused():
    with pytest.raises(InputError, match=r"wall.*too near"):
        points_error_db(wall_case(3, 0.05, 10))


def test_a_second_new_echo_is_reported_and_not_taken():
    room = chamber()
    raw, known = room.raw(room.scene, SECTOR, 70), room.standards(SECTOR)
    left_behind = Scene((Point(0.3, -1.4, -19),), Stand(3), (Sphere((0, 0, 0), 0.2),))
    with pytest.warns(IsarlabWarning, match=r"second echo competes.*-1\.2"):
        calibration = measure_calibration(raw, **known | {"reference": room.raw(left_behind, [0], 40, 16)})
    assert calibration.delay_m == pytest.approx(4e-9 * C, abs=0.01)


def test_a_range_that_does_not_fit_the_leakage_is_reported():
    room = chamber()
    raw, known = room.raw(room.scene, SECTOR, 70), room.standards(SECTOR)
    known |= {name: replace(known[name], range_m=4.5) for name in ("background", "reference")}
    with pytest.warns(IsarlabWarning, match=r"cable delay.*implausible.*check range_m"):
        measure_calibration(replace(raw, range_m=4.5), **known)


@pytest.mark.parametrize(
    "shape", [Cylinder((0, 0, -0.15), (0, 0, 0.15), 0.1), Plate((0, 0, 0), 0.3, 0.3)], ids=range(2)
)
def test_a_shadow_on_a_wall_stronger_than_the_leakage_is_not_taken_for_drift(shape):
    room = chamber(shape, leakage_dbsm=-20, wall_dbsm=-5, drift_db=0, drift_s=0, mount_dbsm=-70)
    capture = room.calibrated([0.0, 0.2])
    assert abs(capture.provenance.steps[-1].settings["gain_drift_db"]) < 0.03
    pattern = rcs(capture, far_field=False)
    np.testing.assert_allclose(pattern.values[0], echoes(room.scene, [0.0, 0.2], pattern.frequency_hz), rtol=0.015)


def test_the_targets_shadow_on_a_wall_inside_the_gate_is_taken_out():
    room = chamber(Cylinder((0, 0, -0.1), (0, 0, 0.1), 0.1), wall_m=4.2, wall_dbsm=-14, mount_dbsm=-70)
    pattern = rcs(room.calibrated([0.0]), far_field=False)
    np.testing.assert_allclose(pattern.values[0], echoes(room.scene, [0.0], pattern.frequency_hz), rtol=0.02)


def test_a_mount_that_turns_goes_only_with_a_background_at_each_angle():
    room, angle_deg = chamber(points=(), mount_dbsm=-31, mount_offset_m=0.05), np.linspace(20, -20, 21)
    raw, known = room.raw(room.scene, angle_deg, 70), room.standards(angle_deg)

    def left_dbsm(background):
        capture = calibrate(raw, measure_calibration(raw, **known | {"background": background}))
        return 20 * np.log10(abs(capture.samples[..., 60:-60]).mean()), capture.errors.room_db

    # In the other order, so that pairing by row would fail.
    assert left_dbsm(room.raw(room.scene, angle_deg[::-1], 1))[0] < -55
    left, stated = left_dbsm(known["background"])
    assert left == pytest.approx(stated, abs=4)
    assert left > -36


def on_a_rail(points, x_m, seed):
    """One antenna along a line 2 m from the centre, with a fixed post beside the scene."""
    antenna_m = np.stack([x_m, np.full(len(x_m), -2.0), np.zeros(len(x_m))], axis=1)
    samples = 0.2 * np.exp(-4j * np.pi / C * BAND * 0.1) + 1e-6 * np.random.default_rng(seed).normal(size=(len(x_m), 1))
    for x, y, size in [*points, (0.4, 0.3, 0.2)]:
        distance_m = np.linalg.norm(antenna_m - [x, y, 0], axis=1)[:, None]
        samples = samples + size * np.exp(-4j * np.pi / C * BAND * distance_m) / distance_m**2
    return Capture(samples, BAND, antenna_m=antenna_m, reference_range_m=0)


def test_a_rail_is_paired_by_position_and_each_pulse_is_scaled_at_its_own_range():
    x_m, point = np.linspace(-1.2, 1.2, 241), Standard.table([1e9, 2e10], [0, 0])
    raw = on_a_rail([(0, 0, 0.1)], x_m, 1)
    known = {"reference": on_a_rail([(0, 0, 1)], [0.0], 2), "standard": point}
    capture = calibrate(raw, measure_calibration(raw, background=on_a_rail([], x_m[::-1], 3), **known))
    assert abs(capture.samples[0, :, 160]) == pytest.approx(0.1, rel=0.01)
    image = form_image(capture, extent_m=(-0.02, 0.02, -0.02, 0.02), pixel_m=0.002)
    assert 20 * np.log10(abs(image.values).max()) == pytest.approx(-20, abs=0.1)
    with pytest.raises(InputError, match="no sweep at"):
        calibrate(raw, measure_calibration(raw, background=on_a_rail([], x_m[40:], 3), **known))


@pytest.mark.parametrize(
    ("standard", "shape"),
    [
        (Standard.sphere(0.3), Sphere((0, 0, 0), 0.3)),
        (Standard.plate(0.2, 0.15), Plate((0, 0, 0), 0.2, 0.15)),
        (Standard.cylinder(0.12, 0.2), Cylinder((0, 0, -0.1), (0, 0, 0.1), 0.12)),
    ],
    ids=["sphere", "plate", "cylinder"],
)
@pytest.mark.parametrize("stand", [Stand(2), Stand(2.5, 0, 20, 0.2)], ids=["one antenna", "two horns"])
def test_each_standard_gives_a_point_its_level_and_phase_at_short_range(standard, shape, stand):
    room = chamber(points=(Point(0, 0, -10, phase_deg=30),), stand=stand, wall_dbsm=-30, mount_dbsm=-70)
    raw = room.raw(room.scene, [0.0], 70)
    capture = calibrate(raw, measure_calibration(raw, **room.standards([0.0], shape) | {"standard": standard}))
    ratio = capture.samples[0, 0, 60:-60].mean() / (0.1**0.5 * np.exp(1j * np.radians(30)))
    assert 20 * np.log10(abs(ratio)) == pytest.approx(0, abs=0.08)
    assert np.angle(ratio, deg=True) == pytest.approx(0, abs=2)


@pytest.mark.parametrize(
    "standard", [Standard.plate(0.4, 0.4), Standard.cylinder(0.1, 0.5), Standard.sphere(200)], ids=str
)
def test_a_standard_too_large_for_its_range_is_refused(standard):
    room = chamber()
    with pytest.raises(InputError, match=r"too large for a range of 3 m|is its size in metres"):
        measure_calibration(room.raw(room.scene, [0.0], 70), **room.standards([0.0]) | {"standard": standard})


def test_the_references_stated_uncertainty_covers_a_floor_bounce():
    room = chamber(points=(Point(0.1, 0.3, -10, z_m=0.05),), floor_db=-28, mount_dbsm=-70)
    pattern = rcs(room.calibrated([0.0]), far_field=False)
    error_db = 20 * np.log10(abs(pattern.values[0] / echoes(room.scene, [0.0], pattern.frequency_hz)))
    stated_db = pattern.budget_db[pattern.terms.index("reference")].mean()
    assert 0.5 * stated_db < error_db.std() < 1.5 * stated_db
    assert stated_db > 0.3
