"""One 0 dBsm point at (0.2, -0.1) m, seen from 30 degrees up; and levels of -20 dBsm. They are never written again."""

from pathlib import Path

import pytest

from isarlab import Grid, form_image, load, load_result

FOLDER = Path(__file__).with_name("v2")


@pytest.mark.parametrize("name", ["lifted.h5", "lifted.npz", "lifted.mat", "lifted.csv", "lifted"])
def test_an_elevation_opens(name):
    capture = load(FOLDER / name)
    assert (capture.channels, capture.scale) == (("VV",), "sqrt(m2)")
    assert form_image(capture, Grid([0.2], [-0.1])).values.item() == pytest.approx(1, abs=1e-3)


def test_levels_with_no_phase_open():
    pattern = load_result(FOLDER / "levels-rcs.npz")
    assert load(FOLDER / "levels.h5").magnitude_only
    assert pattern.magnitude_only
    assert pattern.sector_db()[0, 0] == pytest.approx(-20)
