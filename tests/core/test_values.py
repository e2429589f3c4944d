import dataclasses

import numpy as np
import pytest
from hypothesis import given, strategies as st

from isarlab import Capture, Grid, Image, InputError
from isarlab.core._resolution import resolution_of
from isarlab.core._units import parse_quantity
from tests.support import C, circle, noise

BAND = np.linspace(8e9, 9e9, 5)


def test_a_capture_cannot_be_changed_from_outside():
    samples = noise((3, 5))
    capture = Capture(samples, BAND)
    samples[:] = 0
    assert capture.samples.shape == (1, 3, 5)
    assert capture.samples.all()
    with pytest.raises(ValueError, match="read-only"):
        capture.samples[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        capture.range_m = 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"samples": noise((5, 3))}, "transpose"),
        ({"samples": noise(5)}, "must be .channel"),
        ({"samples": np.zeros((0, 5))}, "not empty"),
        ({"samples": [["a"] * 5]}, "not text"),
        ({"samples": noise((3, 5)) * [[1], [np.nan], [1]]}, "NaN .* first in pulse 1"),
        ({"frequency_hz": BAND / 1e9}, "in hertz"),
        ({"frequency_hz": BAND - 8.5e9}, "above zero"),
        ({"angle_deg": [0, 1]}, "angle_deg has shape"),
        ({"angle_deg": [0, 1, np.inf]}, "NaN or infinity"),
        ({"range_m": 0}, "above zero"),
        ({"dwell_s": -1}, "dwell_s"),
        ({"valid": [0, 1, 2]}, "true and false"),
        ({"antenna_m": np.ones((3, 3)), "angle_deg": [0, 1, 2]}, "not both"),
        ({"antenna_m": np.zeros((3, 3))}, "origin"),
        ({"receiver_m": np.ones((3, 3))}, "needs antenna_m"),
        ({"channels": ["a", "b"]}, "one distinct name"),
    ],
)
def test_a_bad_capture_names_its_fault(changes, words):
    with pytest.raises(InputError, match=words):
        Capture(**{"samples": noise((3, 5)), "frequency_hz": BAND} | changes)


def test_axes_must_ascend_and_fit():
    with pytest.raises(InputError, match="y_m must ascend"):
        Grid([0, 1], [1, 0])
    with pytest.raises(InputError, match="exactly one"):
        Image(noise((2, 3)), y_m=[0, 1], x_m=[0, 1, 2], doppler_hz=[0, 1, 2])
    with pytest.raises(InputError, match="its axes"):
        Image(noise((3, 2)), y_m=[0, 1], x_m=[0, 1, 2])


def test_resolution_in_closed_form():
    frequency_hz, angle_deg = 9.5e9 + 10e6 * np.arange(101), 355 + 0.1 * np.arange(100)
    level = resolution_of(Capture(noise((100, 101)), frequency_hz, angle_deg=angle_deg % 360))
    assert level.range_m == pytest.approx(C / (2 * 1.01e9))
    assert level.range_extent_m == pytest.approx(C / (2 * 10e6))
    assert level.cross_range_m == pytest.approx(C / 10e9 / (4 * np.sin(np.radians(5))))
    assert level.cross_range_extent_m == pytest.approx(C / 10.5e9 / (2 * np.radians(0.1)))
    lifted = resolution_of(Capture(noise((100, 101)), frequency_hz, antenna_m=circle(angle_deg, 4, 3)))
    assert lifted.range_m == pytest.approx(level.range_m * 5 / 4)


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [("8e9", "a_hz", 8e9), ("8 GHz", "a_hz", 8e9), ("2khz", "a_hz", 2e3), ("50 ms", "a_s", 0.05), ("010", "a_m", 10)],
)
def test_quantities(text, name, value):
    assert parse_quantity(text, name) == pytest.approx(value)


@pytest.mark.parametrize("text", ["8 GHz", "1,5", "nan", "1e999", "1:30", ""])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(ValueError, match=f"'{text}'"):
        parse_quantity(text, "range_m")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_printed_number_reads_back(value):
    assert parse_quantity(f"{value!r} m", "range_m") == value
