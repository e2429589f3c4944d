"""The far field of points, from their plain sum."""

from dataclasses import replace

import numpy as np
import pytest

from isarlab import Capture, calibrate, measure_calibration, rcs
from tests.chamber import bench, far_field, sweeps, worst_db
from tests.support import C, echo_at

TARGET = [(0.5, 0.0, -10), (-0.45, 0.1, -12), (0.1, -0.4, -15), (-0.2, 0.42, -13), (0.0, 0.0, -18)]


@pytest.mark.parametrize(
    ("angle_deg", "frequency_hz"),
    [
        (np.arange(0, 360, 0.5), np.linspace(9e9, 11e9, 101)),
        (np.arange(30, -30, -0.4), np.linspace(9e9, 11e9, 101)),
        (np.arange(0, 360, 0.5), np.array([10e9])),
    ],
    ids=["circle", "sector", "one frequency"],
)
def test_the_far_field_comes_from_the_near(angle_deg, frequency_hz):
    distances_m = [
        np.hypot(x + 3 * np.sin(np.radians(angle_deg)), y + 3 * np.cos(np.radians(angle_deg)))[:, None]
        for x, y, _ in TARGET
    ]
    samples = sum(
        10 ** (point[2] / 20) * (3 / d) ** 2 * np.exp(-4j * np.pi / C * frequency_hz * (d - 3))
        for point, d in zip(TARGET, distances_m, strict=True)
    )
    pattern = rcs(Capture(samples, frequency_hz, angle_deg=angle_deg, range_m=3, scale="sqrt(m2)"))
    step, true = pattern.nearest(10e9), far_field(TARGET, angle_deg, 10e9)[pattern.trusted, 0]
    assert pattern.trusted.mean() > 0.6
    assert worst_db(pattern.values[0, pattern.trusted, step], true) < 0.5
    assert worst_db(pattern.measured[0, pattern.trusted, step], true) > 10


def test_a_region_is_kept_or_removed():
    angle_deg = np.arange(-30, 30, 0.3)
    raw = sweeps(TARGET, angle_deg)
    capture, around = calibrate(raw, measure_calibration(raw, **bench())), (-0.12, 0.12, -0.12, 0.12)
    for pattern, points in ((rcs(capture, keep_m=around), TARGET[-1:]), (rcs(capture, remove_m=around), TARGET[:-1])):
        true = far_field(points, angle_deg, 10e9)[pattern.trusted, 0]
        assert worst_db(pattern.values[0, pattern.trusted, pattern.nearest(10e9)], true) < 0.5


def test_a_whole_circle_in_fine_steps_and_many_frequencies():
    points, angle_deg = [(0.15, -0.1, -10), (-0.12, 0.05, -14)], np.arange(360, 0, -0.5)
    empty = Capture(np.zeros((720, 161)), np.linspace(8e9, 12e9, 161), angle_deg=angle_deg, range_m=2, scale="sqrt(m2)")
    pattern = rcs(replace(empty, samples=sum(10 ** (db / 20) * echo_at(empty, [x, y, 0], True) for x, y, db in points)))
    truth = far_field(points, angle_deg, empty.frequency_hz)
    assert np.linalg.norm(pattern.values[0] - truth) < 0.01 * np.linalg.norm(truth)
    assert np.mean(abs(20 * np.log10(abs(pattern.values[0] / truth))) < 2 * pattern.uncertainty_db[0]) > 0.95
