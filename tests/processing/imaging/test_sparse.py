from dataclasses import replace

import numpy as np
import pytest

from isarlab import Grid, form_image
from tests.support import POINTS, moved, noise, point_capture, unlocated, with_noise

ANGLES = np.linspace(12, -12, 128)
GAPS = {"random": np.random.default_rng(4).permutation(128) < 64, "blocks": np.arange(128) // 16 % 2 == 0}
GRID = Grid(np.linspace(-0.8, 0.8, 161), np.linspace(-0.7, 0.7, 141))


def false_peak_db(image, places, reach):
    across = image.x_m if image.x_m is not None else image.doppler_hz
    offsets = (across + 1j * image.y_m[:, None])[..., None] - np.array([complex(*place[:2]) for place in places])
    elsewhere = np.hypot(offsets.real / reach[0], offsets.imag / reach[1]).min(axis=-1) > 1
    return 20 * np.log10(abs(image.values[0][elsewhere]).max() / abs(image.values).max() + 1e-12)


@pytest.mark.parametrize("gaps", GAPS)
@pytest.mark.parametrize("geometry", [{}, {"range_m": 3, "reference_range_m": 0}], ids=["far", "near"])
def test_half_an_aperture_leaves_no_false_peak_and_no_bias(gaps, geometry):
    capture = point_capture(angle_deg=ANGLES + 20, **geometry)
    capture = replace(capture, samples=with_noise(capture.samples, 10), valid=GAPS[gaps])
    image = form_image(capture, GRID, method="sparse")
    assert false_peak_db(image, POINTS, (0.07, 0.07)) < -30
    assert false_peak_db(form_image(capture, GRID), POINTS, (0.07, 0.07)) > -16
    for x, y, amplitude in POINTS:
        value = image.values[0, abs(GRID.y_m - y).argmin(), abs(GRID.x_m - x).argmin()]
        assert value == pytest.approx(amplitude, rel=0.08)


def test_gaps_in_the_time_stamps_after_autofocus():
    places = [(-11.3, 5.4), (17.1, -8.2), (3.3, 12.7), (-20.6, -2.5), (9.0, 0.3)]
    time_s = np.arange(128) / 128
    samples = sum(
        np.outer(np.exp(2j * np.pi * f * time_s), np.exp(-2j * np.pi * r * np.arange(64) / 64)) for f, r in places
    )
    kept = GAPS["blocks"]
    samples = with_noise(moved(samples, 0, np.random.default_rng(0).normal(0, 0.7, 128)), 10)
    image = form_image(unlocated(samples[kept], time_s=time_s[kept]), method="sparse")
    assert false_peak_db(image, places, (2.2, 2.2)) < -30


def test_noise_alone_is_all_but_empty():
    image = form_image(replace(point_capture(), samples=noise((90, 81))), GRID, method="sparse")
    assert np.mean(image.values != 0) < 0.02
