"""Files that version 1 wrote, of a -10 dBsm point at (0.2, -0.1) m. They are never written again."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from isarlab import IsarlabWarning, calibrate, form_image, load, load_calibration, load_image
from tests.support import peak_near

V1 = Path(__file__).with_name("v1")


def assert_shows_the_point(image, calibrated=True):
    x, y, value = peak_near(image, 0, 0, 1)
    assert (x, y) == pytest.approx((0.2, -0.1), abs=0.025)
    assert not calibrated or (image.scale, 20 * np.log10(abs(value))) == ("sqrt(m2)", pytest.approx(-10, abs=0.3))


@pytest.mark.parametrize("suffix", ["h5", "npz", "mat"])
def test_a_capture_opens_whole(suffix):
    capture = load(V1 / f"capture.{suffix}")
    assert (capture.samples.shape, capture.channels, capture.range_m) == ((1, 17, 64), ("S21",), 4)
    assert capture.epoch_utc.startswith("2026")
    assert capture.time_s.size == 17
    assert capture.trusted_hz[0] > 9e9
    assert "sphere_diameter_m: 0.2" in capture.provenance.campaign
    assert "GRBL" in capture.provenance.instruments["turntable"]
    assert [step.name for step in capture.provenance.steps] == ["acquire", "calibrate"]
    assert_shows_the_point(form_image(capture))


def test_an_image_opens():
    assert_shows_the_point(load_image(V1 / "image.h5"))


def test_a_calibration_applies():
    assert_shows_the_point(form_image(calibrate(load(V1 / "raw.h5"), load_calibration(V1 / "calibration.h5"))))


def test_a_journal_opens_and_resumes(cli):
    shutil.copy(V1 / "run.h5.unfinished", ".")
    with pytest.warns(IsarlabWarning, match="unfinished"):
        before = load("run.h5")
    assert 5 < before.valid.sum() < 17
    cli("acquire", V1 / "run.yaml", "-o", "run.h5", "--simulate", "--resume").assert_ok()
    after = load("run.h5")
    assert after.valid.all()
    np.testing.assert_array_equal(after.samples[:, before.valid], before.samples[:, before.valid])
    assert_shows_the_point(form_image(after), calibrated=False)


def test_what_the_first_release_kept_in_its_steps_becomes_fields():
    capture = load(V1 / "capture.h5")
    assert capture.noise_floor_db == capture.provenance.steps[1].settings["noise_floor_dbsm"] < -40
    assert load(V1 / "from_sweep_files.h5").from_sweep_files
    assert load_image(V1 / "mirrored.h5").may_be_mirrored
    assert not load_image(V1 / "image.h5").may_be_mirrored


def test_a_guided_run_resumes_between_its_stages(cli):
    shutil.copytree(V1 / "guided", ".", dirs_exist_ok=True)
    assert "Put the 0.2" not in cli("acquire", "run.yaml", "-o", "run.h5", "--simulate", "--resume").assert_ok().out
    assert_shows_the_point(form_image(load("run.calibrated.h5")))


def test_its_tables_are_known_as_results(cli):
    shutil.copytree(V1 / "results", ".", dirs_exist_ok=True)
    cli("rcs", V1 / "capture.h5", "-o", "rcs.csv").assert_ok()
    cli("scatterers", V1 / "capture.h5", "--count", 1, "-o", "points.csv", "-o", "points.json").assert_ok()
