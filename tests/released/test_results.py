"""Saved results of each kind, of one 0 dBsm point at (0.2, -0.1) m. They are never written again."""

from pathlib import Path

import numpy as np
import pytest

from isarlab import load, load_calibration, load_result

FOLDER = Path(__file__).with_name("v1") / "values"


def test_each_kind_opens_whole():
    pattern, fit = load_result(FOLDER / "rcs.h5"), load_result(FOLDER / "scatterers.npz")
    assert pattern.sector_db()[0, 0] == pytest.approx(0.6, abs=0.3)
    assert pattern.budget_db.shape == (len(pattern.terms), *pattern.values.shape)
    assert (fit.points[0].x_m, fit.points[0].y_m, fit.points[0].rcs_dbsm) == pytest.approx((0.2, -0.1, 0), abs=0.05)
    profiles = load_result(FOLDER / "profiles.mat")
    assert profiles.range_m[abs(profiles.values[0, 4]).argmax()] == pytest.approx(-0.1, abs=0.05)
    np.testing.assert_array_equal(load_result(FOLDER / "track.h5").range_m, [900, 910])
    assert load_result(FOLDER / "plan.json").sweeps == 9
    assert load_result(FOLDER / "check.json").ready
    assert [item.status for item in load_result(FOLDER / "batch.json").items] == ["imaged"]


def test_a_calibrations_errors_and_a_captures_antennas_open():
    capture = load(FOLDER / "capture.h5")
    assert capture.beamwidth_deg == 60
    assert capture.errors.reference_db == load_calibration(FOLDER / "calibration.h5").errors.reference_db > 0
