from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import isarlab
from isarlab import InputError, compare
from tests.pictures import POINTS_DBSM, drawn, in_dbsm

LOWER = [(x, y, db - 12) for x, y, db in POINTS_DBSM]


def test_two_runs_12_db_apart_say_so_and_look_so(cli):
    isarlab.save(in_dbsm(), "before.h5")
    isarlab.save(in_dbsm(LOWER), "after.h5")
    outputs = [word for suffix in ("h5", "csv", "html") for word in ("-o", f"c.{suffix}")]
    assert "-12.0 dB" in cli("compare", "before.h5", "after.h5", *outputs).assert_ok().out
    result = isarlab.load_result("c.h5")
    assert [one.change_db for one in (*result.overall, *result.sectors, *result.regions)] == pytest.approx(
        [-12] * 7, abs=0.01
    )
    first, second = (axes.collections[0] for axes in drawn(result).figure.axes[:2])
    assert first.get_clim() == second.get_clim()
    assert [first.get_array().max(), second.get_array().max()] == pytest.approx([-10, -22], abs=0.2)


def test_a_batch_is_on_one_scale(cli):
    isarlab.save(in_dbsm(), "before.h5")
    isarlab.save(in_dbsm(LOWER), "after.h5")
    cli("batch", "before.h5", "after.h5", "-o", "out", "--cmap", "gray", "--workers", 1).assert_ok()
    greys = []
    for name in ("before", "after"):
        picture = imread(next(Path("out").glob(f"{name}*.png")))[..., 0]
        rows, columns = (np.flatnonzero((picture < 0.02).mean(axis=axis) > 0.5) for axis in (1, 0))
        inside = picture[
            rows[0] + 3 : rows[-1] - 3, columns[0] + 3 : columns[np.argmax(np.diff([*columns, 1e9]) > 8)] - 3
        ]
        greys.append(inside.max())
    assert 40 * (greys[0] - greys[1]) == pytest.approx(12, abs=0.5)


def test_the_region_that_changed_is_the_one_named():
    treated = [POINTS_DBSM[0], (-0.2, 0.13, -25.0), POINTS_DBSM[2]]
    result = compare(in_dbsm(), in_dbsm(treated), far_field=False)
    for (x, y, _), change_db, region in zip(POINTS_DBSM, (0, -9, 0), result.regions, strict=True):
        assert region.where[0] < x < region.where[1]
        assert region.where[2] < y < region.where[3]
        assert region.change_db == pytest.approx(change_db, abs=0.1)


def test_runs_are_compared_where_they_overlap():
    """Outside the overlap the second run is far louder, and it is sampled otherwise."""
    other = in_dbsm(LOWER, np.linspace(9e9, 14e9, 126), np.linspace(355, 400, 151))
    outside = (other.frequency_hz > 12.01e9) | (other.angle_deg > 375.1)[:, None]
    result = compare(in_dbsm(), replace(other, samples=other.samples * np.where(outside, 30, 1)), far_field=False)
    assert [*result.band_hz, *result.sector_deg] == pytest.approx([9e9, 12e9, -5, 15])
    assert [result.change_db, result.regions[0].change_db] == pytest.approx([-12, -12], abs=0.1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"frequency_hz": np.linspace(13e9, 17e9, 81)}, "bands do not overlap: a has 8 to 12 GHz, and b has 13 to 17"),
        ({"angle_deg": np.linspace(40, 70, 121)}, "angles do not overlap: a has -15 to 15 deg, and b has 40 to 70"),
        ({"scale": "relative"}, "a is in dBsm and b is not"),
        ({"elevation_deg": np.full(121, 10.0)}, "elevations differ"),
        ({"angle_deg": None}, "b has no angles"),
    ],
)
def test_what_cannot_be_compared_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        compare(in_dbsm(), replace(in_dbsm(), **changes), names=("a", "b"))
