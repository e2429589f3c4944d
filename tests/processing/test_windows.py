import numpy as np
import pytest
from scipy.signal import windows

from isarlab.processing._sharpness import contrast, entropy
from isarlab.processing._windows import window_weights


@pytest.mark.parametrize("count", [31, 64])
def test_taylor_is_scipys(count):
    np.testing.assert_allclose(window_weights("taylor", np.arange(count)), windows.taylor(count, 6, 40), atol=1e-12)


@pytest.mark.parametrize("name", ["hann", "hamming", "blackman"])
def test_cosine_windows_are_scipys_at_the_middles_of_the_cells(name):
    expected = windows.get_window(name, 41, fftbins=False)[1::2]
    np.testing.assert_allclose(window_weights(name, np.arange(20)), expected, atol=1e-12)


def test_weights_follow_position_not_order():
    order = np.random.default_rng(0).permutation(20)
    np.testing.assert_allclose(window_weights("hann", 3.0 * order), window_weights("hann", np.arange(20))[order])


def test_sharpness_in_closed_form():
    values = np.zeros(100, complex)
    values[:4] = [2, -2, 2j, -2j]
    assert entropy(values) == pytest.approx(np.log(4))
    assert contrast(values) == pytest.approx(np.sqrt(100 / 4 - 1))
    assert entropy(0 * values) == contrast(0 * values) == 0
