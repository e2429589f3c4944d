"""An aircraft and its track, from distances in the world. Shares nothing with the simulator or the fit."""

import numpy as np

from isarlab import Capture, Track
from tests.support import C, with_noise

AIRCRAFT = np.array([(13, 0, 1), (4, 1, 0.7), (-11, 0, 1), (0, 11, 0.6), (-2, -12, 0.8), (3, 6, 0.9), (-9, -4, 0.5)])


def flying(azimuth_deg, heading_deg, turn_deg_s=0.0, height_m=0.0, duration_s=1.6, pulses=256, dwell_s=None, seed=0):
    """8 km off at 170 m/s, at the middle of 20 s of track with 5 m and 0.1 degree of noise and 1 % wild fixes."""

    def state(time_s):
        heading, rate = np.radians(heading_deg + turn_deg_s * time_s), np.radians(turn_deg_s)
        first = np.radians(heading_deg)
        if rate:
            flown = 170 / rate * np.stack([np.cos(first) - np.cos(heading), np.sin(heading) - np.sin(first)], -1)
        else:
            flown = 170 * time_s[..., None] * [np.sin(first), np.cos(first)]
        start = np.sqrt(8000**2 - height_m**2) * np.array(
            [np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))]
        )
        return (
            start + flown,
            np.stack([np.sin(heading), np.cos(heading)], -1),
            np.stack([-np.cos(heading), np.sin(heading)], -1),
        )

    random, fix_s = np.random.default_rng(seed), np.arange(-10, 10, 0.1)
    east, north = state(fix_s)[0].T
    errors = random.standard_normal((3, 200)) * [[5], [0.1], [0.1]] * np.where(random.permutation(200) < 2, 60, 1)
    level = np.hypot(east, north)
    true = np.hypot(level, height_m), np.degrees(np.arctan2(east, north)), np.degrees(np.arctan2(height_m, level))
    range_m, azimuth, elevation = true + errors
    frequency_hz, time_s = np.linspace(9.45e9, 9.75e9, 128), np.linspace(-duration_s / 2, duration_s / 2, pulses)
    centre, forward, port = state(time_s[:, None] + (dwell_s or 0) * np.arange(128))
    distances = [np.hypot(np.linalg.norm(centre + x * forward + y * port, axis=-1), height_m) for x, y, _ in AIRCRAFT]
    samples = sum(
        a * np.exp(-4j * np.pi / C * frequency_hz * d) for d, a in zip(distances, AIRCRAFT[:, 2], strict=True)
    )
    track = Track(fix_s, range_m, azimuth % 360, elevation)
    return Capture(
        with_noise(samples, 5, seed), frequency_hz, time_s=time_s, dwell_s=dwell_s, reference_range_m=0, track=track
    )


def errors_of(image, places=AIRCRAFT):
    """Each point's miss in metres, after one common shift, and in decibels."""
    level, pixels = abs(image.values[0]), image.x_m + 1j * image.y_m[:, None]
    true = places[:, 0] + 1j * places[:, 1]

    def found(shift, reach):
        tops = [np.argmax(level * (abs(pixels - place - shift) < reach)) for place in true]
        return pixels.flat[tops], level.flat[tops]

    shift = max((pixels.flat[level.argmax()] - place for place in true), key=lambda shift: found(shift, 0.6)[1].sum())
    at, sizes = found(shift, 1.2)
    return abs(at - true - np.mean(at - true)), 20 * np.log10(sizes / places[:, 2])
