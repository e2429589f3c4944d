from dataclasses import replace

import numpy as np
import pytest

from isarlab import Capture, Grid, InputError, IsarlabWarning, form_image, load, range_profiles
from tests.support import POINTS, C, circle, noise, padded_entropy, peak_near, point_capture, public_data

SECTOR = np.linspace(-12, 12, 90)
GEOMETRIES = {
    "far": {"angle_deg": SECTOR},
    "clockwise": {"angle_deg": SECTOR[::-1], "range_m": 3},
    "oblique raw": {"angle_deg": SECTOR + 125, "range_m": 3, "reference_range_m": 0},
    "quarter turn": {"angle_deg": np.arange(0, 90, 0.3), "range_m": 3},
    "whole circle": {"angle_deg": np.arange(0, 360, 0.5), "range_m": 3},
    "coarse circle": {"angle_deg": np.arange(0, 360, 2.0)},
    "elevated": {"antenna_m": circle(SECTOR - 70, 3, 1.5)},
    "bistatic": {"antenna_m": circle(SECTOR + 40, 3), "receiver_m": circle(SECTOR + 70, 5)},
}


@pytest.mark.parametrize("name", GEOMETRIES)
def test_the_default_image_frames_every_point_where_it_is(name):
    image = form_image(point_capture(**GEOMETRIES[name]))
    for x, y, amplitude in POINTS:
        found_x, found_y, value = peak_near(image, x, y, 0.1)
        assert np.hypot(found_x - x, found_y - y) < 0.0375 / 4
        assert abs(value) == pytest.approx(abs(amplitude), rel=0.15)
    assert max(np.ptp(image.x_m), np.ptp(image.y_m)) < 1.7


@pytest.mark.parametrize("window", ["none", "taylor", "hann", "hamming", "blackman"])
@pytest.mark.parametrize("name", ["far", "oblique raw", "whole circle", "bistatic"])
def test_a_point_reads_its_amplitude_and_phase(name, window):
    capture = point_capture([(0.2, -0.1, 0.3 - 0.4j)], **GEOMETRIES[name])
    valid = np.arange(capture.valid.size) % 7 != 3
    capture = replace(capture, valid=valid, samples=np.where(valid[:, None], capture.samples, np.nan))
    image = form_image(capture, Grid([0.1, 0.2], [-0.1, 0.0, 0.1]), window=window)
    assert image.values[0, 0, 1] == pytest.approx(0.3 - 0.4j, abs=5e-4)


def test_a_weak_far_point_stays_in_the_frame():
    image = form_image(point_capture([(-0.6, -0.9, 1), (0.7, 1.0, 0.04)]))
    assert abs(peak_near(image, 0.7, 1.0, 0.05)[2]) == pytest.approx(0.04, rel=0.1)


def test_a_target_below_the_noise_is_framed():
    capture = point_capture()
    image = form_image(replace(capture, samples=capture.samples + 4 * noise(capture.samples.shape)))
    assert np.ptp(image.y_m) < 1.3
    assert abs(peak_near(image, *POINTS[2][:2], 0.03)[2]) > 0.25


@pytest.mark.parametrize("level", [0, 1])
def test_with_no_echo_the_whole_area_is_shown(level):
    image = form_image(replace(point_capture(), samples=level * noise((90, 81))))
    assert "no echo" in image.provenance.steps[-1].settings["framing"]
    assert np.isfinite(image.values).all()
    assert np.ptp(image.y_m) == pytest.approx(C / 2 / 50e6, rel=0.02)


def test_a_whole_circle_is_not_tapered_in_angle():
    capture = point_capture([(0, 0, 1)], **GEOMETRIES["coarse circle"])
    glints = [replace(capture, samples=capture.samples * (np.arange(180) == pulse)[:, None]) for pulse in (0, 45, 90)]
    levels = [form_image(glint, Grid([0], [0])).values.item() for glint in glints]
    assert levels == pytest.approx([1 / 180] * 3, rel=1e-3)


def test_extent_and_pixel_are_kept_exactly():
    image = form_image(point_capture(), extent_m=(-0.5, 0.4, -0.2, 0.6), pixel_m=0.01)
    np.testing.assert_allclose(image.x_m, np.linspace(-0.5, 0.4, 91), atol=1e-12)
    np.testing.assert_allclose(image.y_m, np.linspace(-0.2, 0.6, 81), atol=1e-12)


@pytest.mark.parametrize(("extent", "axis"), [((-1, 1, -2, 2), "in range"), ((-2, 2, -1, 1), "in cross-range")])
def test_a_grid_past_the_unambiguous_extent_is_warned_of(extent, axis):
    with pytest.warns(IsarlabWarning, match=axis):
        form_image(point_capture(), extent_m=extent, pixel_m=0.02)


@pytest.mark.parametrize("angle_deg", [np.linspace(-1, 1, 40), np.linspace(61, 59, 41)])
def test_range_doppler_with_angles_is_in_the_target_frame(angle_deg):
    capture = point_capture(frequency_hz=np.linspace(98e9, 102e9, 81), angle_deg=angle_deg)
    image = form_image(capture, method="range-doppler", extent_m=(-0.45, 0.45, -0.45, 0.45), pixel_m=0.004)
    for x, y, amplitude in POINTS:
        found_x, found_y, value = peak_near(image, x, y, 0.1)
        assert np.hypot(found_x - x, found_y - y) < 0.006
        assert abs(value) == pytest.approx(abs(amplitude), rel=0.05)


def test_range_doppler_warns_where_it_smears():
    with pytest.warns(IsarlabWarning, match="smears"):
        form_image(point_capture(), method="range-doppler")


@pytest.mark.parametrize("timed", [True, False])
def test_unknown_rotation_gives_doppler_with_closing_positive(timed):
    frequency_hz, time_s = np.linspace(9.9e9, 10.1e9, 33), 0.01 * np.arange(64)
    range_m = 3.0 - 0.3 * (time_s - time_s.mean())
    samples = 2 * np.exp(-4j * np.pi / C * np.outer(range_m, frequency_hz))
    image = form_image(Capture(samples, frequency_hz, time_s=time_s if timed else None))
    row, column = np.unravel_index(np.argmax(abs(image.values[0])), image.values.shape[1:])
    assert image.x_m is None
    doppler_hz = image.doppler_hz[column] if timed else image.doppler_cycles_per_pulse[column] / 0.01
    assert doppler_hz == pytest.approx(2 * 0.3 * 10e9 / C, abs=0.2)
    assert image.y_m[row] == pytest.approx(3.0, abs=0.1)
    assert abs(image.values).max() == pytest.approx(2, rel=0.02)


def test_metres_are_refused_where_nobody_measured_them():
    with pytest.raises(InputError, match="Doppler and not metres"):
        form_image(replace(point_capture(), angle_deg=None), extent_m=(-1, 1, -1, 1), rotation="none")


@pytest.mark.parametrize("count", [80, 81])
def test_range_profiles_are_the_centred_inverse_fft(count):
    frequency_hz = 8e9 + 50e6 * np.arange(count)
    capture = Capture(noise((2, 5, count)), frequency_hz)
    profiles = range_profiles(capture, window="none", upsampling=1)
    np.testing.assert_allclose(profiles.range_m, np.fft.fftshift(np.fft.fftfreq(count, 2 * 50e6 / C)), atol=1e-12)
    np.testing.assert_allclose(abs(profiles.values), abs(np.fft.fftshift(np.fft.ifft(capture.samples), -1)), atol=1e-4)


def test_range_profiles_of_a_raw_sweep_are_about_the_centre():
    capture = point_capture([(0, 0.3, 1)], angle_deg=[0, 180], range_m=4.4, reference_range_m=0)
    profiles = range_profiles(capture, upsampling=8)
    assert profiles.range_m[abs(profiles.values[0]).argmax(axis=1)] == pytest.approx([0.3, -0.3], abs=0.003)


def test_the_measured_aircraft_is_framed_without_its_spurs():
    capture = load(public_data("turntable-aircraft/aircraft.yaml"))
    assert padded_entropy(capture.samples[0]) == pytest.approx(6.247, abs=1e-3)
    image = form_image(capture)
    rows, columns = np.nonzero(abs(image.values[0]) > 0.07 * abs(image.values).max())
    assert 0.4 < np.ptp(image.x_m[columns]) < 0.6
    assert 0.4 < np.ptp(image.y_m[rows]) < 0.6
    assert max(np.ptp(image.x_m), np.ptp(image.y_m)) < 1.1


def test_gotchas_reflectors_are_where_the_survey_puts_them():
    image = form_image(load(public_data("gotcha/gotcha.yaml")))
    for x, y in [(-15.60, 21.62), (-27.80, 38.82)]:
        found_x, found_y, _ = peak_near(image, x, y, 3)
        assert np.hypot(found_x - x, found_y - y) < 0.15


def test_yak42_shows_in_range_and_doppler():
    capture = load(public_data("yak42/yak42.yaml"))
    assert padded_entropy(capture.samples[0]) == pytest.approx(6.198, abs=1e-3)
    image = form_image(capture)
    rows, _ = np.nonzero(abs(image.values[0]) > 0.05 * abs(image.values).max())
    assert image.x_m is None
    assert image.doppler_hz is not None
    assert 28 < np.ptp(image.y_m[rows]) < 40  # It is 36 m long and 35 m across.
