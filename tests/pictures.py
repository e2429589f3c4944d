"""A scene of known levels, and figures that are not left open."""

from dataclasses import replace

import numpy as np
from matplotlib import pyplot

import isarlab
from tests.support import point_capture

pyplot.switch_backend("agg")
POINTS_DBSM = [(0.31, -0.2, -10.0), (-0.2, 0.13, -16.0), (-0.1, 0.42, -23.0)]


def in_dbsm(points=POINTS_DBSM, frequency_hz=None, angle_deg=None):
    angle_deg = np.linspace(-15, 15, 121) if angle_deg is None else angle_deg
    capture = point_capture([(x, y, 10 ** (db / 20)) for x, y, db in points], frequency_hz, angle_deg=angle_deg)
    return replace(capture, scale="sqrt(m2)")


def drawn(value, **options):
    try:
        return isarlab.plot(value, **options)
    finally:
        pyplot.close("all")
