"""The benches that people have take a fast path, and it is the double sum, at some pixels and from some."""

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st

from isarlab import Capture, Grid, Projector, form_image, load
from isarlab.core._geometry import geometry_of, wavenumber
from isarlab.processing.imaging._factorised import plan_factorised
from isarlab.processing.imaging._patches import Patches
from tests.support import circle, echo_at, error_db, lattice, noise, public_data

BAND, SECTOR, WHOLE = np.linspace(8e9, 12e9, 96), np.linspace(31, 8, 201), np.arange(0, 360, 1.2)
GRID, RANDOM = Grid(np.linspace(-0.5, 0.6, 301), np.linspace(-0.5, 0.4, 256)), np.random.default_rng(3)
RAIL = np.c_[np.linspace(-0.6, 0.9, 201), np.full(201, -2.0), np.zeros(201)]
CASES = {
    "raised circle": {"angle_deg": WHOLE, "range_m": 3, "elevation_deg": 12},
    "two horns": {"antenna_m": circle(SECTOR + 1.4, 4, 0.3), "receiver_m": circle(SECTOR - 1.4, 4, 0.3)},
    "rail": {"antenna_m": RAIL, "reference_range_m": 0},
    "a plane at another height": {"antenna_m": circle(SECTOR, 4, -0.25), "reference_range_m": 4},
    "a grid to 0.9 of the stand-off": {"angle_deg": WHOLE, "range_m": np.hypot(0.6, 0.5) / 0.9},
    "shuffled and shaken": {"antenna_m": RANDOM.permutation(circle(SECTOR, 4, 1)) + RANDOM.normal(0, 0.01, (201, 3))},
    "rows": {"antenna_m": circle(*lattice(SECTOR[::4], 3, np.linspace(-0.4, 0.4, 5)).T)},
}


def capture_of(geometry, band=BAND):
    count = len(geometry.get("angle_deg", geometry.get("antenna_m")))
    return Capture(noise((count, len(band))).astype(np.complex64), band, **geometry)


def assert_is_the_double_sum(path, capture, grid, spreading=False):
    """The corners and the edges are the hardest."""
    random, samples = np.random.default_rng(0), capture.samples[0]
    ends = [(0, size // 2, size - 1) for size in grid.shape]
    rows, columns = np.unique([*lattice(*ends), *random.integers(0, grid.shape, (12, 2))], axis=0).T
    echoes = np.array(
        [echo_at(capture, [x, y, 0], spreading) for x, y in zip(grid.x_m[columns], grid.y_m[rows], strict=True)]
    )
    values = np.zeros(grid.shape, np.complex64)
    values[rows, columns] = noise(rows.size, 1)
    image, heard = path.adjoint(samples), path.forward(values)
    assert error_db(image[rows, columns], np.tensordot(echoes.conj(), samples)) < -60
    assert error_db(heard, np.tensordot(values[rows, columns], echoes, 1)) < -60
    values = noise(grid.shape, 2).astype(np.complex64)
    scale = np.linalg.norm(values) * np.linalg.norm(image)
    assert abs(np.vdot(path.forward(values), samples) - np.vdot(values, image)) < 1e-5 * scale


@pytest.mark.parametrize("case", CASES)
def test_each_bench_is_factorised(case):
    capture = capture_of(CASES[case])
    projector = Projector(capture, GRID)
    assert projector.path == "factorised"
    assert_is_the_double_sum(projector, capture, GRID)


@pytest.mark.parametrize("band", [RANDOM.uniform(8e9, 12e9, 70), [10e9], BAND[::-1] + 210e9, np.linspace(1e6, 3e9, 41)])
def test_any_frequencies_with_spreading_on_an_uneven_grid(band):
    capture, grid = capture_of(CASES["rail"], band), Grid(np.sort(RANDOM.uniform(-0.3, 0.3, 150)), GRID.y_m)
    path = plan_factorised(geometry_of(capture), wavenumber(capture.frequency_hz), grid, True, np.inf)
    assert_is_the_double_sum(path, capture, grid, spreading=True)


@settings(max_examples=60)
@given(
    range_m=st.floats(0.5, 40),
    elevation_deg=st.just(0) | st.floats(-80, 80),
    apart_deg=st.just(0) | st.floats(0, 60),
    wander=st.just(0) | st.floats(0, 0.05),
    turn_deg=st.floats(-400, 400),
    reach=st.floats(0.02, 1.1),
    shift=st.floats(-1, 1),
    shape=st.tuples(st.integers(2, 160), st.integers(2, 160)),
    wavelengths=st.floats(1, 60),
    octaves=st.floats(0, 1.5),
)
@example(1.0, 50.0, 0, 0, -340.0, 0.75, 1.0, (61, 58), 12.0, 0.5)  # The antennas pass over the grid.
def test_no_path_answers_where_it_is_wrong(
    range_m, elevation_deg, apart_deg, wander, turn_deg, reach, shift, shape, wavelengths, octaves
):
    along, lift = np.linspace(0, 1, 67), np.radians(elevation_deg)
    wander_m = wander * range_m * np.sin(2 * np.pi * np.outer(along, [2.3, 3.1, 1.7]))
    sender_m, receiver_m = (
        circle(50 + turn_deg * along + side * apart_deg, range_m * np.cos(lift), range_m * np.sin(lift)) + wander_m
        for side in (0, 1)
    )
    half_m = reach * range_m / np.sqrt(2)
    grid = Grid(half_m * np.linspace(min(shift, 0.5) - 0.5, 1, shape[0]), half_m * np.linspace(-1, 1, shape[1]))
    band = 3e8 * wavelengths / (2 * half_m) * np.linspace(1, 2**octaves, 33 if octaves > 1e-3 else 1)
    capture = capture_of({"antenna_m": sender_m, "receiver_m": receiver_m if apart_deg else None}, band)
    assert_is_the_double_sum(Projector(capture, grid), capture, grid)
    # At this size another path is quicker, so this one is asked for outright.
    if path := plan_factorised(geometry_of(capture), wavenumber(band), grid, False, np.inf):
        assert_is_the_double_sum(path, capture, grid)


def test_an_antenna_in_the_grid_is_left_to_the_kernel():
    assert Projector(capture_of({"antenna_m": RAIL + np.array([0, 1.52, 0])}), GRID).path == "any-position"


def test_gotcha_takes_a_fast_path():
    image = form_image(load(next(public_data("gotcha").glob("*.yaml"))))
    assert image.provenance.steps[-1].settings["path"] == "factorised"


def test_a_grid_that_is_too_coarse_for_its_waves_is_widened_or_declined(monkeypatch):
    along = Patches.along
    monkeypatch.setattr(Patches, "along", lambda *given: 0.7 * along(*given))
    capture = capture_of(CASES["two horns"])
    assert_is_the_double_sum(Projector(capture, GRID), capture, GRID)
