"""The scenes of Hua, Baqai, Zhu and Heilbronn (1993)."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from isarlab import Capture
from tests.support import C, echo, noise

HUAS_FREQUENCIES = np.array([(0.24, 0.26), (0.26, 0.24), (0.24, 0.24)])


def huas_three(snr_db, seed):
    """Section IV's three points on 20 x 20 samples, on a turntable narrow enough for the paper's model.

    Returns the capture, the places, and the metres of x and y for one cycle per sample.
    """
    frequency_hz, angle_deg = 10e9 + 1e5 * (np.arange(20) - 9.5), np.degrees(1e-5) * (np.arange(20) - 9.5)
    metres = -C / 2 / np.array([10e9 * 1e-5, 1e5])
    places = HUAS_FREQUENCIES[:, ::-1] * metres
    empty = Capture(np.zeros((20, 20)), frequency_hz, angle_deg=angle_deg)
    samples = sum((one := echo(empty, *place)) / one[0, 0] for place in places)
    return (
        Capture(samples + noise((20, 20), seed) * 10 ** (-snr_db / 20), frequency_hz, angle_deg=angle_deg),
        places,
        metres,
    )


# The paper shows an angle of points and gives no coordinates. These are a cell and a half apart.
HUAS_ANGLE = np.array([(-4.0 * step, 0) for step in range(5)] + [(0, -0.9 * step) for step in range(1, 5)])


def huas_rotating(snr_db, seed, places=HUAS_ANGLE):
    """Section V: 32 sweeps of 32 steps, 17.97 us each, on a target that turns at 20 degrees a second throughout."""
    frequency_hz, time_s = np.linspace(9e9, 9.24e9, 32), 17.97e-6 * np.arange(1024).reshape(32, 32)
    angle = np.radians(20 * time_s)
    samples = sum(np.exp(-4j * np.pi / C * frequency_hz * (x * np.sin(angle) + y * np.cos(angle))) for x, y in places)
    samples = samples + noise((32, 32), seed) * 10 ** (-snr_db / 20)
    return Capture(samples, frequency_hz, angle_deg=20 * time_s[:, 0], time_s=time_s[:, 0], dwell_s=17.97e-6)


def matched(points, places, scale=(1, 1)):
    """The points in the order of the true places, and their errors (point, 2)."""
    errors = np.array([(point.x_m, point.y_m) for point in points])[None] - np.asarray(places)[:, None]
    rows, columns = linear_sum_assignment(((errors / scale) ** 2).sum(axis=-1))
    return [points[index] for index in columns], errors[rows, columns]
