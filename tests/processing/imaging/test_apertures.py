"""Rails, planes, repeats and bistatic circles. The truth is the point response, measured on the image."""

from dataclasses import replace

import numpy as np
import pytest

from isarlab import Grid, InputError, IsarlabWarning, form_image, load
from isarlab.core._resolution import resolution_of
from tests.support import POINTS, C, circle, peak_near, point_capture, public_data

SECTOR = np.linspace(-12, 12, 61)


def grid_of(*axes):
    return np.stack([grid.ravel() for grid in np.meshgrid(*axes)], axis=1)


def pairs(step_deg=10):
    sent, apart = grid_of(np.arange(0, 360, step_deg), np.arange(60, 301, step_deg)).T
    return {"antenna_m": circle(sent, 0.8), "receiver_m": circle(sent + apart, 0.8)}


JITTER = np.random.default_rng(1).normal(0, 0.003, 61 * 12)
APERTURES = {
    "sector": {"angle_deg": SECTOR},
    "half circle": {"angle_deg": np.arange(-90, 90, 1.0)},
    "whole circle": {"angle_deg": np.arange(0, 360, 1.0), "range_m": 3},
    "twelve times over": {"angle_deg": np.tile(SECTOR, 12) + JITTER},
    "rail": {"antenna_m": grid_of(np.linspace(-0.6, 0.6, 61), -3, 0)},
    "upright plane": {"antenna_m": grid_of(np.linspace(-0.6, 0.6, 61), -3, np.linspace(-0.3, 0.3, 12))},
    "plane overhead": {"antenna_m": grid_of(np.linspace(-0.3, 0.3, 31), np.linspace(-0.2, 0.2, 20), 1)},
    "bistatic circle": pairs(),
}


def cuts(capture, window, reach_m):
    axis = np.linspace(-reach_m, reach_m, 401)
    return axis, [
        abs(form_image(capture, grid, window=window).values).ravel() for grid in (Grid(axis, [0]), Grid([0], axis))
    ]


@pytest.mark.filterwarnings("ignore:.*unambiguous")
@pytest.mark.parametrize("name", APERTURES)
def test_the_stated_resolution_is_the_points_own_width(name):
    capture = point_capture([(0, 0, 1)], np.linspace(8e9, 12e9, 41), **APERTURES[name])
    stated = resolution_of(capture)
    axis, levels = cuts(capture, "none", max(stated.range_m, stated.cross_range_m))
    widths = [np.ptp(axis[level > 0.5**0.5]) for level in levels]
    assert widths == pytest.approx([0.886 * stated.cross_range_m, 0.886 * stated.range_m], rel=0.07)


@pytest.mark.parametrize(
    "angle_deg",
    [np.tile(SECTOR, 12) + JITTER, np.r_[SECTOR, SECTOR[:25], SECTOR[:25]], np.r_[-12:0:0.4, 0:12.01:0.1]],
    ids=["all repeated", "one end repeated", "one end finer"],
)
def test_repeats_and_finer_steps_change_neither_the_sidelobes_nor_the_extent(angle_deg):
    plain, capture = (point_capture([(0, 0, 1)], angle_deg=angles) for angles in (SECTOR, angle_deg))
    axis, (level, _) = cuts(capture, "taylor", 0.4)
    assert 20 * np.log10(level[abs(axis) > 0.075].max()) < -32
    assert resolution_of(capture).cross_range_extent_m == pytest.approx(
        resolution_of(plain).cross_range_extent_m, rel=0.03
    )


def assert_shows_only(image, points, cell_m, floor=0.1):
    levels, places = abs(image.values[0]), image.x_m + 1j * image.y_m[:, None]
    for x, y, amplitude in points:
        found_x, found_y, value = peak_near(image, x, y, cell_m)
        assert np.hypot(found_x - x, found_y - y) < cell_m / 4
        assert abs(value) == pytest.approx(abs(amplitude), rel=0.15)
        levels = levels * (abs(places - complex(x, y)) > 2.5 * cell_m)
    assert levels.max() < floor


@pytest.mark.parametrize(
    ("name", "shrink", "cell_m"),
    [
        ("twelve times over", 1, 0.04),
        ("upright plane", 1, 0.04),
        ("plane overhead", 0.3, 0.04),
        ("bistatic circle", 0.08, 0.012),
    ],
)
def test_the_default_frame_shows_the_points_and_nothing_else(name, shrink, cell_m):
    points = [(shrink * x, shrink * y, amplitude) for x, y, amplitude in POINTS]
    assert_shows_only(form_image(point_capture(points, **APERTURES[name])), points, cell_m, 0.15)


@pytest.mark.parametrize(
    ("turn_deg", "start_m", "count"), [(0, -1 + 0j, 41), (0, 0j, 40), (180, -1 + 0j, 41), (35, -1 - 3j, 40)]
)
def test_a_deep_scene_ahead_of_a_rail_wherever_the_origin_is(turn_deg, start_m, count):
    turn = np.exp(1j * np.radians(turn_deg % 180))
    rail = ((start_m + np.linspace(0, 2, count)) * turn)[:: 1 if turn_deg < 180 else -1]
    places = (start_m + np.array([2.5 + 6j, -4 + 21j, 7 + 33j])) * turn
    points = [(place.real, place.imag, 1) for place in places]
    capture = point_capture(
        points,
        np.linspace(2.2e9, 2.6e9, 128),
        antenna_m=np.c_[rail.real, rail.imag, 0 * rail.real],
        reference_range_m=0,
    )
    image = form_image(capture)
    assert_shows_only(image, points, 1.1)
    assert ("two sides" in image.provenance.steps[-1].settings["framing"]) == (start_m.imag == 0)


def test_range_weighting_evens_out_a_deep_scene_and_is_refused_where_it_would_spoil_dbsm():
    points, band = [(1, 5, 5**-1.5), (-3, 30, 30**-1.5)], np.linspace(2.2e9, 2.6e9, 128)
    capture = point_capture(points, band, antenna_m=grid_of(np.linspace(-1, 1, 41), 0, 0), reference_range_m=0)
    assert_shows_only(form_image(capture, range_weighting=1.5), [(x, y, 1) for x, y, _ in points], 1.1)
    with pytest.raises(InputError, match="undone already"):
        form_image(replace(capture, scale="sqrt(m2)"), range_weighting=1.5)
    with pytest.warns(IsarlabWarning, match="both sides"), pytest.warns(IsarlabWarning, match="from the rail's normal"):
        form_image(capture, extent_m=(-9, 9, -9, 9))


def test_an_oblique_frame_has_no_alias_in_its_corners():
    turn = np.exp(-1j * np.radians(45))
    points = [(place.real, place.imag, 1) for place in np.array([1.3j, -1.2j, 1.2, -1.1]) * turn]
    capture = point_capture(points, np.linspace(9.7e9, 10.3e9, 13), angle_deg=45 + np.linspace(-1.7, 1.7, 13))
    assert_shows_only(form_image(capture), points, C / 1.2e9)


def test_pixels_that_would_miss_a_point_are_warned_of():
    with pytest.warns(IsarlabWarning, match="wider than the resolution cell"):
        form_image(point_capture(), pixel_m=0.09)
    assert peak_near(form_image(point_capture(), pixel_m=0.03), 0, 0, 1)[:2] == pytest.approx(POINTS[0][:2], abs=0.02)


@pytest.mark.parametrize("angle_deg", [SECTOR, np.linspace(-7.31, 9.137, 50), np.arange(0, 360, 1.0)])
def test_radians_in_place_of_degrees_are_warned_of(angle_deg):
    capture = point_capture(angle_deg=angle_deg)
    with pytest.warns(IsarlabWarning, match="look like radians"):
        form_image(replace(capture, angle_deg=np.radians(angle_deg)))


def test_the_oblique_aircraft_shows_its_peaks_and_not_their_aliases():
    image = form_image(load(public_data("book-oblique/plane.yaml")))
    for x, y in ((0.53, 1.78), (3.50, 1.58), (-0.48, -3.07), (-3.17, 0.62)):
        assert peak_near(image, x, y, 0.5)[:2] == pytest.approx((x, y), abs=0.06)
    for x, y in ((-8.69, -7.44), (-5.62, -7.63), (8.74, 6.14)):
        assert not (image.x_m[0] < x < image.x_m[-1] and image.y_m[0] < y < image.y_m[-1])


def test_the_coffee_can_radar_shows_its_yard():
    image = form_image(load(public_data("coffee-can/rail.yaml")), range_weighting=1.5)
    assert image.y_m[0] > 0
    for x, y in ((1.8, 73.6), (12.8, 44.0), (6.4, 65.6), (-14.0, 48.8)):
        found = peak_near(image, x, y, 0.9)
        assert found[:2] == pytest.approx((x, y), abs=0.3)
        assert abs(found[2]) > 0.6 * abs(image.values).max()


def test_the_bistatic_u_has_equal_arms():
    capture = load(public_data("bistatic-circle/uTM_shaped.npz"))
    for window in ("taylor", "none"):
        image = form_image(capture, window=window)
        arms = [peak_near(image, 0.008, y, 0.008) for y in (0.024, -0.024)]
        levels_db = [20 * np.log10(abs(arm[2])) for arm in arms]
        assert [arm[1] for arm in arms] == pytest.approx([0.024, -0.024], abs=0.002)
        assert levels_db[0] == pytest.approx(levels_db[1], abs=0.5)
        assert -0.12 < image.x_m[0] < -0.05 < 0.05 < image.x_m[-1] < 0.12
    assert levels_db == pytest.approx([-20.7] * 2, abs=0.2)
