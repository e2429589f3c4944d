"""One 0 dBsm point at (0.2, -0.1) m, seen from 30 degrees up; and levels of -20 dBsm. They are never written again."""

import shutil
from pathlib import Path

import pytest
import yaml

from isarlab import Grid, IsarlabWarning, acquire, form_image, form_volume, load, load_result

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


def test_a_lift_s_run_opens_with_its_readings_and_its_volume():
    """Horns of 30 degrees at 2 m; the point is 0.05 m up."""
    capture, volume = load(FOLDER / "lift.h5"), load_result(FOLDER / "volume.h5")
    assert list(capture.readings["height_m"][::3]) == pytest.approx([-0.1, 0, 0.1])
    assert capture.aim_m[-1] == pytest.approx([0, 0, 0.1])
    with pytest.warns(IsarlabWarning, match="coarse"):
        again = form_volume(capture, Grid(volume.x_m, volume.y_m, volume.z_m))
    assert again.values == pytest.approx(volume.values, rel=0.02)
    assert volume.brightest(1)[0, :3] == pytest.approx([0.2, -0.1, 0.05], abs=0.021)


def test_a_lift_s_journal_resumes(here):
    shutil.copy(FOLDER / "lift-run.h5.unfinished", "run.h5.unfinished")
    whole = load(FOLDER / "lift.h5")
    resumed = acquire(yaml.safe_load(whole.provenance.campaign), "run.h5", simulate=True, resume=True)
    assert resumed.samples == pytest.approx(whole.samples, rel=0.05)
