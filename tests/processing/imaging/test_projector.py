import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.sparse.linalg import lsqr

from isarlab import Capture, Grid, InputError, Projector
from tests.support import C, circle, double_sum, echo, error_db, noise

FAR, CIRCLE, FACTORISED, ANY = "far-field", "near-field circle", "factorised", "any-position"
RANDOM = np.random.default_rng(5)
BAND = np.linspace(8e9, 12e9, 48)
SECTOR = np.linspace(-9, 14, 57)
WHOLE = np.arange(90) * 4.0
UNEVEN = RANDOM.permutation(SECTOR + RANDOM.uniform(-0.15, 0.15, SECTOR.size))
CENTRED = Grid(np.linspace(-0.4, 0.4, 17), np.linspace(-0.3, 0.3, 12))
OFF_CENTRE = Grid(np.linspace(0.5, 0.9, 10), np.linspace(-1.1, -0.6, 13))
WRAPPING = Grid(np.linspace(-1, 1, 9), np.linspace(-2.5, 2.5, 21))
UNEVEN_GRID = Grid(np.sort(RANDOM.uniform(-0.4, 0.4, 9)), np.linspace(-0.3, 0.3, 8))
RAIL = np.stack([np.linspace(-1, 1, 41), np.full(41, -4.0), np.full(41, 0.7)], axis=1)

CASES = {
    "far sector": (FAR, {"angle_deg": SECTOR}, CENTRED),
    "far whole circle": (FAR, {"angle_deg": WHOLE}, CENTRED),
    "far descending": (FAR, {"angle_deg": SECTOR[::-1]}, OFF_CENTRE),
    "far uneven": (FAR, {"angle_deg": UNEVEN}, WRAPPING),
    "far uneven grid": (ANY, {"angle_deg": SECTOR}, UNEVEN_GRID),
    "sector": (CIRCLE, {"angle_deg": SECTOR, "range_m": 4}, CENTRED),
    "even pulse count": (CIRCLE, {"angle_deg": SECTOR[1:], "range_m": 4}, CENTRED),
    "whole circle": (CIRCLE, {"angle_deg": WHOLE, "range_m": 3}, CENTRED),
    "closed circle": (CIRCLE, {"angle_deg": np.linspace(-180, 180, 91), "range_m": 3}, OFF_CENTRE),
    "nearly whole": (CIRCLE, {"angle_deg": WHOLE[:85], "range_m": 3}, CENTRED),
    "two turns": (CIRCLE, {"angle_deg": np.arange(0, 720, 7.0), "range_m": 3}, CENTRED),
    "descending": (CIRCLE, {"angle_deg": SECTOR[::-1], "range_m": 4}, CENTRED),
    "uneven": (CIRCLE, {"angle_deg": UNEVEN, "range_m": 4}, CENTRED),
    "across north": (CIRCLE, {"angle_deg": SECTOR % 360, "range_m": 4}, CENTRED),
    "from behind": (CIRCLE, {"angle_deg": SECTOR + 180, "range_m": 4}, OFF_CENTRE),
    "raw": (CIRCLE, {"angle_deg": SECTOR, "range_m": 4.321, "reference_range_m": 0}, CENTRED),
    "wandering reference": (CIRCLE, {"angle_deg": SECTOR, "range_m": 4, "reference_range_m": UNEVEN / 9}, CENTRED),
    "wrapping profiles": (CIRCLE, {"angle_deg": SECTOR, "range_m": 6}, WRAPPING),
    "distant": (CIRCLE, {"angle_deg": SECTOR, "range_m": 8e3, "reference_range_m": 0}, WRAPPING),
    "one pulse": (CIRCLE, {"angle_deg": [30.0], "range_m": 4}, CENTRED),
    "one pixel": (CIRCLE, {"angle_deg": SECTOR, "range_m": 4}, Grid([0.0], [0.0])),
    "circle as positions": (CIRCLE, {"antenna_m": circle(SECTOR, 4)}, CENTRED),
    "grid at the antenna": (ANY, {"angle_deg": SECTOR, "range_m": 2.6}, WRAPPING),
    "antenna in the grid": (ANY, {"angle_deg": WHOLE, "range_m": 0.8}, WRAPPING),
    "uneven grid": (ANY, {"angle_deg": SECTOR, "range_m": 4}, UNEVEN_GRID),
    "all but even": (
        CIRCLE,
        {"angle_deg": np.arange(0, 360, 0.5) + RANDOM.normal(0, 1e-3, 720), "range_m": 3},
        CENTRED,
    ),
    "wobbling range": (ANY, {"angle_deg": SECTOR, "range_m": 4 + 1e-5 * UNEVEN}, CENTRED),
    "elevated": (ANY, {"antenna_m": circle(SECTOR, 4, 0.05)}, OFF_CENTRE),
    "rail": (ANY, {"antenna_m": RAIL, "reference_range_m": 0}, Grid(np.linspace(-1, 1, 37), np.linspace(0, 1, 19))),
    "bistatic rail": (ANY, {"antenna_m": RAIL, "receiver_m": RAIL[::-1] * [0.5, 1, 0] + [2, 0, 0]}, OFF_CENTRE),
    "bistatic circle": (ANY, {"antenna_m": circle(SECTOR, 4), "receiver_m": circle(SECTOR + 5, 4)}, CENTRED),
    "orbit": (FACTORISED, {"antenna_m": RAIL * 1.5e5}, Grid(np.linspace(-90, 90, 7), np.linspace(-50, 70, 6))),
    "one column": (ANY, {"antenna_m": RAIL}, Grid([0.1], np.linspace(-1, 1, 600))),
}


def capture_of(geometry, band=BAND):
    pulses = len(geometry.get("angle_deg", geometry.get("antenna_m")))
    return Capture(noise((pulses, len(band))), band, **geometry)


def assert_is_the_double_sum(capture, grid):
    projector, samples = Projector(capture, grid), capture.samples[0]
    image = projector.adjoint(samples)
    assert error_db(image, double_sum(capture, samples, grid)) < -63
    values = noise(grid.shape, seed=1)
    echoes = projector.forward(values)
    expected = sum(values[i, j] * echo(capture, grid.x_m[j], grid.y_m[i]) for i, j in np.ndindex(grid.shape))
    assert error_db(echoes, expected) < -63
    scale = np.linalg.norm(values) * np.linalg.norm(image)
    assert abs(np.vdot(values, image) - np.vdot(echoes, samples)) < 1e-5 * scale
    return projector


@pytest.mark.parametrize("case", CASES)
def test_each_geometry_takes_its_path_and_matches_the_double_sum(case):
    path, geometry, grid = CASES[case]
    assert assert_is_the_double_sum(capture_of(geometry), grid).path == path


@pytest.mark.parametrize("case", ["far sector", "sector", "rail"])
@pytest.mark.parametrize(
    "band",
    [BAND[::-1], BAND[:-1], RANDOM.uniform(8e9, 12e9, 130), [10e9], np.linspace(1e6, 3e9, 40), 220e9 + BAND / 10],
    ids=["descending", "odd", "shuffled", "single", "from 1 MHz", "millimetre"],
)
def test_any_frequencies(case, band):
    _, geometry, grid = CASES[case]
    assert_is_the_double_sum(capture_of(geometry, band), grid)


@given(
    range_m=st.floats(0.5, 40),
    reach=st.floats(0.01, 0.7),
    shift=st.floats(-1, 1),
    start_deg=st.floats(-360, 360),
    turn_deg=st.floats(-400, 400),
    lowest_hz=st.floats(0.3e9, 20e9),
    octaves=st.floats(0.01, 2),
)
def test_no_circle_gets_a_wrong_answer(range_m, reach, shift, start_deg, turn_deg, lowest_hz, octaves):
    geometry = {"angle_deg": start_deg + np.linspace(0, turn_deg, 23), "range_m": range_m}
    # Pixels within one wavelength act as one, and their random values can cancel and leave only the error.
    half_m = max(reach * min(range_m, 4), min(C / lowest_hz / 2, 0.5 * range_m))
    grid = Grid(np.linspace(-1, 1, 6) * half_m + shift * half_m / 2, np.linspace(-1, 1, 5) * half_m)
    assert_is_the_double_sum(capture_of(geometry, lowest_hz * np.linspace(1, 2**octaves, 20)), grid)


@pytest.mark.parametrize("case", ["far sector", "sector", "rail"])
def test_stacks_invalid_pulses_and_untouched_inputs(case):
    _, geometry, grid = CASES[case]
    whole = capture_of(geometry)
    valid = np.arange(whole.valid.size) % 5 != 2
    projector = Projector(replace(whole, valid=valid), grid)
    stack = noise((2, 3, *whole.samples.shape[1:])).astype(np.complex64)
    stack[..., ~valid, :] = np.nan
    before = stack.copy()
    images = projector.adjoint(stack)
    np.testing.assert_array_equal(stack, before)
    assert images.shape == (2, 3, *grid.shape)
    assert error_db(images[1, 2], double_sum(whole, np.nan_to_num(stack[1, 2]), grid)) < -63
    echoes = projector.forward(images)
    assert echoes.shape == stack.shape
    assert not echoes[..., ~valid, :].any()
    assert error_db(echoes[1, 0], projector.forward(images[1, 0])) < -100


@pytest.mark.parametrize("kind", ["far", "circle", "flight"])
def test_motion_during_a_sweep(kind):
    time_s, dwell_s = 0.05 * np.arange(30), 1e-3

    def geometry_at(delay_s):
        t = time_s + delay_s
        if kind == "flight":
            return {"antenna_m": np.stack([9 * t - 5, -60 + 3 * t + t**2, 8 + 0 * t], 1), "reference_range_m": 59.0}
        return {"angle_deg": (350 + 15 * t) % 360} | ({"range_m": 4} if kind == "circle" else {})

    capture = capture_of(geometry_at(0) | {"time_s": time_s, "dwell_s": dwell_s})
    samples, grid = capture.samples[0], Grid(np.linspace(-0.4, 0.4, 5), np.linspace(-0.3, 0.3, 4))
    expected = sum(
        double_sum(capture_of(geometry_at(step * dwell_s), [frequency]), samples[:, [step]], grid)
        for step, frequency in enumerate(BAND)
    )
    projector = Projector(capture, grid)
    assert error_db(projector.adjoint(samples), expected) < -63
    assert error_db(Projector(replace(capture, dwell_s=None), grid).adjoint(samples), expected) > -10
    values = noise(grid.shape)
    assert np.vdot(projector.forward(values), samples) == pytest.approx(np.vdot(values, expected), rel=1e-2)


def test_a_long_axis_stays_accurate():
    capture = capture_of({"angle_deg": SECTOR})
    x_m = np.linspace(-20, 20, 30001)
    image = Projector(capture, Grid(x_m, [0.2])).adjoint(capture.samples[0])
    assert error_db(image[:, ::500], double_sum(capture, capture.samples[0], Grid(x_m[::500], [0.2]))) < -70


def test_the_sign_convention_by_hand():
    # At +90 degrees the antenna stands at -x, so a point at +x is farther by x: an eighth of a wave is a quarter turn.
    projector = Projector(Capture([[0]], [C], angle_deg=[90]), Grid([1 / 8], [0]))
    assert projector.forward([[1]])[0, 0] == pytest.approx(-1j, abs=1e-3)


def test_progress_reaches_its_total():
    capture, calls = capture_of({"antenna_m": RAIL}), []
    Projector(capture, CENTRED).adjoint(np.stack([capture.samples[0]] * 2), progress=lambda *call: calls.append(call))
    assert calls == [(41, 82), (82, 82)]


def test_scipy_s_solver_recovers_an_image_through_the_operator():
    grid, values = Grid(np.linspace(-0.2, 0.2, 7), np.linspace(-0.2, 0.2, 6)), noise((6, 7))
    capture = capture_of({"angle_deg": SECTOR, "range_m": 4})
    echoes = sum(values[i, j] * echo(capture, grid.x_m[j], grid.y_m[i]) for i, j in np.ndindex(grid.shape))
    found = lsqr(Projector(capture, grid).as_linear_operator(), echoes.ravel(), iter_lim=30)[0]
    assert error_db(found.reshape(grid.shape), values) < -60


@pytest.mark.parametrize("range_m", [None, 4], ids=["far", "circle"])
@pytest.mark.parametrize(
    "angle_deg", [SECTOR[::-1], WHOLE / 4, np.arange(-180, 180, 0.5)], ids=["sector", "quarter", "whole"]
)
def test_many_frequencies_on_a_small_grid_give_the_same_least_squares_problem(angle_deg, range_m):
    capture = capture_of({"angle_deg": np.delete(angle_deg, 7), "range_m": range_m}, np.linspace(8e9, 12e9, 201))
    grid, samples = Grid(np.linspace(-0.2, 0.2, 5), np.linspace(-0.1, 0.2, 4)), capture.samples[0].astype(np.complex64)
    projector, values = assert_is_the_double_sum(capture, grid), noise(grid.shape).astype(np.complex64)
    short = projector._reduced(samples)
    assert short.samples.size < samples.size / 2
    gradient = short.path.adjoint(short.samples) - short.there_and_back(values)
    assert error_db(gradient, projector.adjoint(samples - projector.forward(values))) < -70


@pytest.mark.parametrize("case", ["far sector", "sector", "orbit", "rail"])
def test_a_projection_is_freed_without_the_collector(case):
    """The command collects seldom, and a solver projects hundreds of times."""
    _, geometry, grid = CASES[case]
    capture = capture_of(geometry)
    projector = Projector(capture, grid)
    projector.forward(projector.adjoint(capture.samples[0]))  # Loading the kernels leaves cycles of its own.
    gc.disable()
    try:
        image = projector._path.adjoint(capture.samples[0].astype(np.complex64))
        projector._path.forward(image)
        watched = weakref.ref(image)
        del image
        assert watched() is None
    finally:
        gc.enable()


def test_refusals():
    capture = capture_of({"angle_deg": SECTOR})
    with pytest.raises(InputError, match="planned for"):
        Projector(capture, CENTRED).adjoint(capture.samples[0].T)
    with pytest.raises(InputError, match="angle_deg or antenna_m"):
        Projector(replace(capture, angle_deg=None), CENTRED)
    with pytest.raises(InputError, match="without range_m"):
        Projector(replace(capture, reference_range_m=0), CENTRED)
    with pytest.raises(InputError, match="needs time_s"):
        Projector(replace(capture, dwell_s=1e-3), CENTRED)
    with pytest.raises(InputError, match="GB of memory"):
        Projector(capture, Grid(np.arange(1e6), np.arange(1e6)))
