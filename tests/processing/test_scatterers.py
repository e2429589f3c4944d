from dataclasses import replace

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from isarlab import Capture, Grid, InputError, IsarlabWarning, bounds, find_scatterers, form_image, load
from isarlab.processing._point_echo import PointEcho
from isarlab.processing.scatterers import _hua
from isarlab.processing.scatterers._likelihood import Likelihood
from tests.hua import HUAS_ANGLE, HUAS_FREQUENCIES, huas_rotating, huas_three, matched
from tests.support import (
    POINTS,
    circle,
    error_db,
    noise,
    peak_near,
    point_capture,
    public_data,
    unlocated,
    with_noise,
)

SECTOR = np.linspace(-12, 12, 70)
NARROW = {"frequency_hz": np.linspace(99e9, 101e9, 33), "angle_deg": np.linspace(0.5, -0.5, 30)}
SET_UPS = {
    "narrow": NARROW,
    "narrow and oblique": NARROW | {"angle_deg": np.linspace(139.5, 140.5, 31)},
    "wide": {"angle_deg": SECTOR},
    "near and raw": {"angle_deg": SECTOR + 30, "range_m": 3, "reference_range_m": 0},
    "uneven": {"angle_deg": np.random.default_rng(0).uniform(-10, 10, 150)},
    "gapped": {"angle_deg": SECTOR, "valid": np.arange(70) // 10 % 2 == 0},
    "whole circle": {"angle_deg": np.arange(0, 360, 3.0)},
    "bistatic": {"antenna_m": circle(SECTOR, 3, 1), "receiver_m": circle(SECTOR + 25, 4)},
}


def table_of(frequencies, amplitudes, shape):
    m, n = np.indices(shape)
    return sum(b * np.exp(2j * np.pi * (f * m + g * n)) for (f, g), b in zip(frequencies, amplitudes, strict=True))


@pytest.mark.parametrize("name", SET_UPS)
def test_places_amplitudes_and_phases_on_any_geometry(name):
    capture = point_capture(**SET_UPS[name])
    fit = find_scatterers(replace(capture, samples=with_noise(capture.samples, 50)))
    assert len(fit.points) == 3
    points, errors = matched(fit.points, [place[:2] for place in POINTS])
    assert (abs(errors) < 5 * np.array([(point.x_std_m, point.y_std_m) for point in points])).all()
    for point, (*_, amplitude) in zip(points, POINTS, strict=True):
        assert point.amplitude == pytest.approx(abs(amplitude), abs=5 * point.amplitude_std)
        assert (
            abs(np.angle(np.exp(1j * np.radians(point.phase_deg)) / amplitude, deg=True)) < 5 * point.phase_std_deg < 20
        )
    assert fit.residual_energy["ch1"] == pytest.approx(1e-5, rel=0.1)


@pytest.mark.parametrize("shape", [(20, 21), (61, 48), (130, 100)])
def test_the_pencil_is_exact_where_points_share_a_range_or_a_cross_range(shape):
    frequencies = np.array([(0.1, 0.2), (0.1, -0.3), (-0.2, 0.2), (-0.2, -0.3), (0.11, 0.21)])
    table = table_of(frequencies, noise(5) + 1.5, shape)
    found = _hua.poles(_hua.signal_subspace(table, (shape[0] // 2, shape[1] // 2), 5)).T
    assert abs(found[:, None] - frequencies).max(axis=-1).min(axis=0).max() < 1e-5


def test_the_truncated_svd_spans_what_the_enhanced_matrix_does():
    table = table_of([(0.1, 0.2), (-0.3, 0.05), (0.12, 0.21)], [1, 0.5j, 0.7], (41, 36)) + 0.5 * noise((41, 36))
    enhanced = sliding_window_view(table, (20, 18)).reshape(-1, 360).T
    expected = np.linalg.svd(np.hstack([enhanced, enhanced[::-1].conj()]), full_matrices=False)[0][:, :3]
    found = _hua.signal_subspace(table, (20, 18), 3).reshape(3, -1)
    assert np.linalg.svd(found.conj() @ expected, compute_uv=False) == pytest.approx(1, abs=1e-4)


def test_the_spectrum_is_the_papers_sum_over_the_noise_subspace():
    table = table_of(HUAS_FREQUENCIES, [1, 1, 1], (12, 11)) + 0.1 * noise((12, 11))
    enhanced = sliding_window_view(table, (6, 5)).reshape(-1, 30).T
    noise_vectors = np.linalg.svd(np.hstack([enhanced, enhanced[::-1].conj()]))[0][:, 3:]
    grid = Grid(np.linspace(0.2, 0.3, 6), np.linspace(0.1, 0.3, 5))
    steering = [[table_of([(y, x)], [1], (6, 5)).ravel() for x in grid.x_m] for y in grid.y_m]
    expected = 30 / np.sum(abs(np.array(steering) @ noise_vectors.conj()) ** 2, axis=-1)
    found = _hua.spectrum(_hua.signal_subspace(table, (6, 5), 3), np.array([[0, 1], [1, 0]]), grid)
    np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_the_first_order_variance_is_the_pencils():
    frequencies, amplitudes = np.array([(0.1, 0.2), (0.15, 0.14)]), [1, 0.7j]
    table, errors = table_of(frequencies, amplitudes, (12, 10)), []
    for seed in range(600):
        found = _hua.poles(_hua.signal_subspace(table + 0.01 * noise((12, 10), seed), (5, 6), 2)).T
        errors.append(found[np.argsort(found[:, 0])] - frequencies)
    expected = bounds.pencil_frequency_variance(frequencies, amplitudes, (12, 10), 1e-4, (5, 6))
    np.testing.assert_allclose(np.var(errors, axis=0), expected, rtol=0.2)
    assert (expected > bounds.point_frequency_variance(frequencies, amplitudes, (12, 10), 1e-4)).all()


def test_the_bound_for_one_point_in_closed_form():
    expected = 6 * 0.1 / (4 * 12 * 9 * (2 * np.pi) ** 2 * (np.array([12, 9]) ** 2 - 1))
    np.testing.assert_allclose(bounds.point_frequency_variance([(0.3, 0.1)], [2j], (12, 9), 0.1)[0], expected)


def test_huas_three_are_counted_and_placed_at_the_bound():
    errors = []
    for seed in range(500, 540):
        capture, places, metres = huas_three(10, seed)
        if len(points := find_scatterers(capture).points) == 3:
            errors.append(matched(points, places)[1])
    bound = bounds.point_frequency_variance(HUAS_FREQUENCIES, [1, 1, 1], (20, 20), 0.1)[:, ::-1] * metres**2
    assert len(errors) >= 38
    assert np.mean(np.square(errors)) / bound.mean() == pytest.approx(1, abs=0.3)


def test_turning_during_a_sweep_tilts_nothing():
    capture = huas_rotating(60, 0)
    assert abs(matched(find_scatterers(capture).points, HUAS_ANGLE)[1]).max() < 1e-3
    unaware = find_scatterers(replace(capture, dwell_s=None), count=9).points
    assert abs(matched(unaware, HUAS_ANGLE)[1][:, 1]).max() > 0.1


def test_unknown_rotation_gives_doppler():
    samples = with_noise(table_of([(0.11, -0.25), (-0.2, 0.125)], [2, 1], (40, 32)), 40)
    fit = find_scatterers(unlocated(samples, time_s=np.arange(40) / 100), align="none", autofocus="none")
    found = [(point.doppler_hz, point.y_m, point.amplitude) for point in fit.points]
    np.testing.assert_allclose(found, [(11, 8, 2), (-20, -4, 1)], atol=0.01)
    assert fit.points[0].x_m is None


def test_noise_alone_gives_nothing():
    for seed in range(30):
        capture = point_capture(**NARROW)
        assert not find_scatterers(replace(capture, samples=noise((30, 33), seed))).points


@pytest.mark.parametrize("count", [1, 3, 6])
@pytest.mark.parametrize("name", ["narrow", "wide"])
def test_a_given_count_is_kept(name, count):
    capture = point_capture(**SET_UPS[name])
    points = find_scatterers(replace(capture, samples=with_noise(capture.samples, 20)), count=count).points
    assert len(points) == count
    assert (points[0].x_m, points[0].y_m) == pytest.approx(POINTS[0][:2], abs=0.005)


def test_a_count_past_the_limit_is_refused():
    with pytest.raises(InputError, match="at most 90"):
        find_scatterers(huas_three(10, 0)[0], count=91)


@pytest.mark.parametrize("name", ["narrow", "narrow and oblique", "wide", "near and raw"])
def test_the_unrefined_pencil_and_music_find_the_same_places(name):
    capture = point_capture(**SET_UPS[name])
    capture = replace(capture, samples=with_noise(capture.samples, 20))
    places = [place[:2] for place in POINTS]
    assert abs(matched(find_scatterers(capture, refine=False).points, places)[1]).max() < 0.008
    image = form_image(capture, method="music")
    assert image.scale == "pseudo-spectrum"
    for place in places:
        assert peak_near(image, *place, 0.15)[:2] == pytest.approx(place, abs=0.008)


def test_music_parts_what_the_fourier_image_cannot():
    capture = point_capture([(0, 0, 1), (0.04, 0, 1j)], **NARROW)
    capture, line = replace(capture, samples=with_noise(capture.samples, 30)), Grid(np.linspace(0, 0.04, 21), [0])
    music, fourier = (abs(form_image(capture, line, method=name).values[0, 0]) for name in ("music", "auto"))
    assert music[10] < 0.3 * min(music[:3].max(), music[-3:].max())
    assert fourier[10] > fourier[0]


def test_the_pencil_refuses_gaps_and_music_warns_of_noise():
    with pytest.raises(InputError, match="no gaps"):
        form_image(point_capture(**SET_UPS["gapped"]), method="music")
    with pytest.warns(IsarlabWarning, match="no scatterer"):
        form_image(Capture(noise((30, 33)), **NARROW), method="music")


@pytest.mark.parametrize("name", ["turntable-aircraft/aircraft.yaml", "yak42/yak42.yaml"])
def test_measured_points_lie_on_the_images_peaks(name):
    capture = load(public_data(name))
    fit, image = find_scatterers(capture, count=15), form_image(capture, window="none")
    across, level = getattr(image, fit.axis), abs(image.values[0])
    on_top = []
    for point in fit.points:
        row, column = abs(image.y_m - point.y_m).argmin(), abs(across - getattr(point, fit.axis)).argmin()
        assert level[row, column] > 0.1 * level.max()
        on_top.append(level[row, column] > 0.5 * level[row - 4 : row + 5, column - 4 : column + 5].max())
    # The rest are second points within a brighter one's main lobe.
    assert np.mean(on_top) >= 0.8


@pytest.mark.parametrize("geometry", [{"range_m": 3}, {}, None], ids=["near", "far", "Doppler"])
def test_the_sums_by_rows_are_the_plain_ones(geometry):
    arrays = {} if geometry is None else {"angle_deg": np.linspace(9, -9, 410), **geometry}
    capture = Capture(noise((410, 331)), np.linspace(8e9, 12e9, 331), **arrays)
    by_rows, plain = (Likelihood(PointEcho(capture), (0.03, 0.03), spreading=True) for _ in range(2))
    plain._in_rows = False
    asked = capture.samples[0], np.array([0.2 - 0.1j, -0.3 + 0.25j]), np.array([1j, 0.5]), True
    (left, gram, products), expected = by_rows._evaluate(*asked), plain._evaluate(*asked)
    assert error_db(left, expected[0]) < -80
    assert error_db(gram, expected[1]) < -25  # Each is a sketch.
    assert error_db(products, expected[2]) < -70
