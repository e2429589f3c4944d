"""Every path onto voxels, against the plain double sum."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from isarlab import Capture, Grid, Projector
from tests.support import circle, echo_at, error_db, lattice, noise

BAND = np.linspace(8e9, 12e9, 9)
AZIMUTH, ELEVATION = lattice(np.linspace(-20, 25, 12), np.linspace(-10, 30, 7)).T
TURNS, HEIGHTS = lattice(np.arange(0, 360, 24.0), np.linspace(-0.3, 0.4, 8)).T
ACROSS = np.linspace(-0.3, 0.35, 11), np.linspace(-0.2, 0.3, 8)
GRID = Grid(np.linspace(-0.2, 0.25, 7), np.linspace(-0.15, 0.2, 6), np.linspace(-0.1, 0.2, 5))
CASES = {
    "plane waves": ({"angle_deg": AZIMUTH, "elevation_deg": ELEVATION}, "far-field", -60),
    "sphere": ({"angle_deg": AZIMUTH, "elevation_deg": ELEVATION, "range_m": 2}, "any-position", -60),
    "pairs": ({"antenna_m": circle(TURNS, 2, HEIGHTS), "receiver_m": circle(TURNS + 30, 3, 1)}, "any-position", -60),
    "whole cylinder": ({"antenna_m": circle(TURNS, 2, HEIGHTS), "reference_range_m": 0}, "cylindrical scan", -40),
    "part of one": ({"antenna_m": circle(100 - TURNS / 9, 2, HEIGHTS**3 * 6)}, "cylindrical scan", -40),
    "plane ahead": ({"antenna_m": lattice(ACROSS[0], -1, ACROSS[1]), "reference_range_m": 0}, "planar scan", -40),
    "plane beside": ({"antenna_m": lattice(1.2, *ACROSS)[::-1]}, "planar scan", -40),
    "plane above": ({"antenna_m": np.tile(lattice(*ACROSS, 1.1), (2, 1))}, "planar scan", -40),
    "plane through": (
        {"antenna_m": lattice(ACROSS[0] / 9, ACROSS[1] / 9, -0.11), "reference_range_m": 0},
        "planar scan and any-position",
        -40,
    ),
}


def capture_of(geometry, band=BAND):
    count = len(geometry.get("angle_deg", geometry.get("antenna_m")))
    return Capture(noise((count, band.size)), band, valid=np.arange(count) % 13 != 5, **geometry)


def assert_is_the_double_sum(capture, grid, limit_db):
    projector, values = Projector(capture, grid), noise(grid.shape, 1)
    echoes = np.array([echo_at(capture, place[::-1]) for place in lattice(*grid.axes_m)]) * capture.valid[:, None]
    image, samples = projector.adjoint(capture.samples[0]), projector.forward(values)
    assert error_db(image.ravel(), np.tensordot(echoes.conj(), capture.samples[0])) < limit_db
    assert error_db(samples, np.tensordot(values.ravel(), echoes, 1)) < limit_db
    assert abs(np.vdot(samples, capture.samples[0]) - np.vdot(values, image)) < 1e-5 * np.linalg.norm(
        values
    ) * np.linalg.norm(image)
    return projector.path


@pytest.mark.parametrize(
    "band", [BAND, BAND[::-1] * (1 + noise(9).real / 100), BAND[4:5]], ids=["even", "uneven", "one"]
)
@pytest.mark.parametrize("name", CASES)
def test_each_path_is_the_double_sum_and_its_own_adjoint(name, band):
    geometry, path, limit_db = CASES[name]
    grid = Grid(GRID.x_m / 4, GRID.y_m / 4, 4 * GRID.z_m) if name == "plane through" else GRID
    assert assert_is_the_double_sum(capture_of(geometry, band), grid, limit_db) == path


@pytest.mark.parametrize("name", ["plane waves", "whole cylinder", "plane ahead"])
@pytest.mark.parametrize("z_m", [[0.13], [-0.1, 0.0, 0.25]])
def test_one_height_and_uneven_ones(name, z_m):
    assert_is_the_double_sum(capture_of(CASES[name][0]), replace(GRID, z_m=z_m), CASES[name][2])


@pytest.mark.parametrize("name", ["part of one", "plane ahead", "plane above"])
def test_a_long_sweep_onto_a_small_part_of_its_range(name):
    capture = capture_of(CASES[name][0], np.linspace(8e9, 12e9, 151))
    assert assert_is_the_double_sum(capture, Grid(*(axis[1::2] for axis in GRID.axes_m)), -40) == CASES[name][1]


@pytest.mark.parametrize("name", ["whole cylinder", "plane ahead"])
def test_a_scan_that_is_off_its_lattice_takes_the_kernel(name):
    places_m = CASES[name][0]["antenna_m"]
    capture = capture_of({"antenna_m": places_m + 1e-4 * noise(places_m.shape).real})
    assert assert_is_the_double_sum(capture, GRID, -60) == "any-position"


@settings(max_examples=60)
@given(
    cylinder=st.booleans(),
    stand_off_m=st.floats(0.4, 6),
    sizes=st.tuples(*[st.floats(0.01, 0.6)] * 5),
    middle_hz=st.floats(2e9, 40e9),
    share=st.floats(0, 0.9),
    shift=st.floats(-0.2, 0.2),
)
def test_no_scans_path_answers_where_it_is_wrong(cylinder, stand_off_m, sizes, middle_hz, share, shift):
    first, second, *box = (np.linspace(shift - size, shift + size, 5) * min(stand_off_m, 1.5) for size in sizes)
    turns, heights = lattice(300 * first, second).T
    antenna_m = circle(turns, stand_off_m, heights) if cylinder else lattice(first, -stand_off_m, second)
    capture = capture_of({"antenna_m": antenna_m}, middle_hz * (1 + share * np.linspace(-0.5, 0.5, 4)))
    assert_is_the_double_sum(capture, Grid(*(axis[1:] * 0.7 for axis in box)), -40)
