"""A chamber in a few lines, apart from the simulator."""

import numpy as np

from isarlab import Capture, Standard
from isarlab.calibration._standards import View, seen_from
from tests.support import C, circle, noise

BAND = np.linspace(8e9, 12e9, 401)


def echo_of(standard, frequency_hz, range_m):
    """At that range. test_rooms.py holds this against physical optics."""
    return seen_from(standard, frequency_hz, View(range_m, 0.0, np.ones_like))[0]


def sweeps(points=(), angle_deg=(0.0,), range_m=5.0, standard=None, drift=(0, 0), seed=0, frequency_hz=BAND, room=True):
    """Points are (x, y, dBsm). `drift` is the gain in dB and the delay in ps that the last sweep has reached."""
    k, antenna_m = 4 * np.pi / C * frequency_hz, circle(np.asarray(angle_deg, float), range_m)
    total = np.zeros((len(antenna_m), k.size), complex)
    for x, y, level_dbsm in points:
        distance_m = np.linalg.norm(antenna_m - [x, y, 0], axis=1)[:, None]
        total += 10 ** (level_dbsm / 20) * np.exp(-1j * k * distance_m) / distance_m**2
    if standard:
        total += echo_of(standard, frequency_hz, range_m) * np.exp(-1j * k * range_m) / range_m**2
    if room:
        total += 0.13 * np.exp(-0.1j * k) + 0.01 * np.exp(-8.4j * k) + 1e-3 * np.exp(-5.05j * k)
    warmth = np.linspace(1, 0.4, len(total))[::-1, None]
    cables = (1 + 0.1 * np.exp(-0.4j * k)) * np.exp(-1.7j * k) * 3e9 / frequency_hz
    cables = cables * 10 ** (drift[0] * warmth / 20) * np.exp(-2j * np.pi * frequency_hz * drift[1] * 1e-12 * warmth)
    samples = total * cables + 2e-6 * noise(total.shape, seed)
    return Capture(samples, frequency_hz, angle_deg=angle_deg, range_m=range_m, reference_range_m=0)


def bench(**more):
    """The keywords of `measure_calibration` for a 0.2 m sphere."""
    sphere = Standard.sphere(0.2)
    return {
        "background": sweeps(seed=1, **more),
        "reference": sweeps(standard=sphere, drift=(0.2, 2), seed=2, **more),
        "standard": sphere,
    }


def far_field(points, angle_deg, frequency_hz):
    angle = np.radians(angle_deg)[:, None]
    return sum(
        10 ** (level / 20) * np.exp(-4j * np.pi / C * frequency_hz * (x * np.sin(angle) + y * np.cos(angle)))
        for x, y, level in points
    )


def worst_db(found, true, within_db=15):
    strong = abs(true) > abs(true).max() * 10 ** (-within_db / 20)
    return abs(20 * np.log10(abs(found[strong] / true[strong]))).max()
