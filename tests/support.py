"""References that share no code with the package."""

import os
from pathlib import Path

import numpy as np
import pytest

from isarlab import Capture

C = 299_792_458.0
ROOT = Path(__file__).resolve().parent.parent
# No mirror or turn maps this scene on to itself.
POINTS = [(0.31, -0.12, 1.0), (-0.22, 0.27, 0.6j), (0.08, 0.41, -0.4)]


def public_data(name):
    path = Path(os.environ.get("ISARLAB_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"{name} is absent; set ISARLAB_DATA to the folder of public data")
    return path


def noise(shape, seed=0):
    random = np.random.default_rng(seed)
    return (random.standard_normal(shape) + 1j * random.standard_normal(shape)) / np.sqrt(2)


def circle(angle_deg, range_m, height_m=0.0):
    angle = np.radians(angle_deg)
    return np.stack([-range_m * np.sin(angle), -range_m * np.cos(angle), height_m + 0 * angle], axis=-1)


def relative_range(capture, x, y):
    """(pulse): d - reference_range for one point, straight from the conventions."""
    if capture.antenna_m is None and capture.range_m is None:
        angle = np.radians(capture.angle_deg)
        return x * np.sin(angle) + y * np.cos(angle)
    there = circle(capture.angle_deg, capture.range_m) if capture.antenna_m is None else capture.antenna_m
    back = there if capture.receiver_m is None else capture.receiver_m

    def half_path(point):
        return (np.linalg.norm(there - point, axis=1) + np.linalg.norm(back - point, axis=1)) / 2

    reference = half_path([0, 0, 0]) if capture.reference_range_m is None else capture.reference_range_m
    return half_path([x, y, 0]) - reference


def echo(capture, x, y):
    return np.exp(-4j * np.pi / C * np.outer(relative_range(capture, x, y), capture.frequency_hz))


def double_sum(capture, samples, grid):
    return np.array([[np.vdot(echo(capture, x, y), samples) for x in grid.x_m] for y in grid.y_m])


def point_capture(points=POINTS, frequency_hz=None, **geometry):
    frequency_hz = np.linspace(8e9, 12e9, 81) if frequency_hz is None else frequency_hz
    geometry = geometry or {"angle_deg": np.linspace(-12, 12, 90)}
    pulses = len(geometry.get("angle_deg", geometry.get("antenna_m")))
    empty = Capture(np.zeros((pulses, len(frequency_hz))), frequency_hz, **geometry)
    return Capture(sum(a * echo(empty, x, y) for x, y, a in points), frequency_hz, **geometry)


def error_db(actual, expected):
    """The worse of the rms error over the rms, and the largest error over the peak."""
    error = abs(actual - expected)
    return 20 * np.log10(
        max(np.linalg.norm(error) / np.linalg.norm(expected), error.max() / abs(expected).max(), 1e-30)
    )


def peak_near(image, x, y, radius):
    """Place and value of the brightest pixel within a square about (x, y)."""
    columns, rows = abs(image.x_m - x) <= radius, abs(image.y_m - y) <= radius
    patch = image.values[0][np.ix_(rows, columns)]
    row, column = np.unravel_index(np.argmax(abs(patch)), patch.shape)
    return image.x_m[columns][column], image.y_m[rows][row], patch[row, column]


def padded_entropy(samples):
    """H: the entropy of the unwindowed 2-D FFT, padded four times on each axis, less ln 16."""
    power = abs(np.fft.fft2(samples, [4 * size for size in samples.shape])) ** 2
    share = power[power > 0] / power.sum()
    return float(-(share * np.log(share)).sum() - np.log(16))


def tones(pulses, frequencies, count, seed=0, spread=0.3):
    """Points that keep their range and Doppler, as (pulse, frequency)."""
    doppler, range_ = np.random.default_rng(seed).uniform(-spread, spread, (2, count))
    across = np.exp(2j * np.pi * np.outer(np.arange(pulses), doppler)) * noise(count, seed + 1)
    return across @ np.exp(-2j * np.pi * np.outer(range_, np.arange(frequencies)))


def moved(samples, shift_cells=0.0, phase_rad=0.0):
    pulses, count = samples.shape
    turns = np.outer(np.broadcast_to(shift_cells, pulses), np.arange(count) - (count - 1) / 2) / count
    return samples * np.exp(1j * (np.reshape(phase_rad, (-1, 1)) - 2 * np.pi * turns))


def with_noise(samples, snr_db, seed=0):
    return samples + noise(samples.shape, seed + 1000) * np.sqrt(np.mean(abs(samples) ** 2) / 10 ** (snr_db / 10))


def unlocated(samples, **arrays):
    """A capture with no geometry, whose range cells are 1 m."""
    count = samples.shape[-1]
    return Capture(samples, 10e9 + C / 2 / count * np.arange(count), **arrays)


def phase_mse(first_rad, second_rad, pulses=None):
    """Duan's (16), at the best constant and linear phase."""
    pulses = np.arange(len(first_rad)) if pulses is None else pulses
    ratio = np.zeros(1 << 18, complex)
    ratio[pulses] = np.exp(1j * (first_rad - second_rad))
    return 2 - 2 * abs(np.fft.fft(ratio)).max() / len(pulses)


def lattice(*axes):
    """(point, axis): every combination, with the last axis running fastest."""
    return np.stack([grid.ravel() for grid in np.meshgrid(*axes, indexing="ij")], axis=1)


def echo_at(capture, place, spreading=False):
    """(pulse, frequency) of a unit point anywhere in space, straight from the conventions."""
    there = capture.antenna_m
    if there is None:
        lift = np.radians(0 if capture.elevation_deg is None else capture.elevation_deg)
        there = circle(capture.angle_deg, np.cos(lift), np.sin(lift))
        if capture.range_m is None:
            return np.exp(4j * np.pi / C * np.outer(there @ place, capture.frequency_hz))
        there = there * capture.range_m
    both = np.array([there, there if capture.receiver_m is None else capture.receiver_m])
    to_point, to_centre = np.linalg.norm(both - place, axis=-1), np.linalg.norm(both, axis=-1)
    reference = to_centre.mean(axis=0) if capture.reference_range_m is None else capture.reference_range_m
    size = (to_centre / to_point).prod(axis=0)[:, None] if spreading else 1
    return size * np.exp(-4j * np.pi / C * np.outer(to_point.mean(axis=0) - reference, capture.frequency_hz))
