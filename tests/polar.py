"""A polarimetric chamber in a few lines, apart from the simulator."""

import numpy as np

from isarlab import Capture, Standard
from tests.chamber import echo_of
from tests.support import C, circle, noise

CHANNELS = ("HH", "HV", "VH", "VV")
BAND = np.linspace(8e9, 11e9, 201)
RANGE_M = 4.0
SPHERE = Standard.sphere(0.2)


def wire(tilt_deg):
    along = [np.cos(np.radians(tilt_deg)), np.sin(np.radians(tilt_deg))]
    return np.outer(along, along)


def dihedral(tilt_deg):
    return wire(tilt_deg) - wire(tilt_deg + 90)


KINDS = {"wire": wire, "dihedral": dihedral}


class Chamber:
    """Horns drawn at random, cables of four lengths, leakage, a wall, and drift that differs by cable."""

    def __init__(self, seed=0, isolation_db=20, one_antenna=False, noise_level=1e-6, frequency_hz=BAND):
        self.random, self.frequency_hz, self.noise_level = np.random.default_rng(seed), frequency_hz, noise_level
        self.k = 4 * np.pi / C * frequency_hz
        self.horns = [self._horn(isolation_db), self._horn(isolation_db)]
        if one_antenna:
            self.horns[0][:, 1, 0] = self.horns[0][:, 0, 1]
            self.horns[1] = self.horns[0]
        self.cables = [
            self.random.uniform(0.7, 1.3, 2) * np.exp(-1j * np.outer(self.k, self.random.uniform(0.5, 0.9, 2)))
            for _ in range(2)
        ]

    def _horn(self, isolation_db):
        phase = self.random.uniform(0, 7, (2, 2)) - self.k[:, None, None] * self.random.uniform(0, 0.02, (2, 2))
        return np.eye(2) + (1 - np.eye(2)) * 10 ** (-isolation_db / 20) * np.exp(1j * phase)

    def swap(self, side):
        self.horns[side] = self.horns[side][:, ::-1]

    def measure(self, points=(), angle_deg=(0.0,), gains=1.0):
        """Points are (x, y, matrix), where a matrix may vary along the band."""
        antenna_m = circle(np.asarray(angle_deg, float), RANGE_M)
        room = np.multiply.outer(0.2 * np.exp(-0.1j * self.k), [[0.6j, 0.05], [-0.08, 1]])
        room += np.multiply.outer(0.01 * np.exp(-7.3j * self.k), [[1, 0.2], [0.2, 0.8]])
        total = np.tile(room, (len(antenna_m), 1, 1, 1))
        for x, y, matrix in points:
            distance_m = np.linalg.norm(antenna_m - [x, y, 0], axis=1)[:, None]
            total += (np.exp(-1j * self.k * distance_m) / distance_m**2)[..., None, None] * matrix
        receive, transmit = (
            (cables * np.exp(self.random.normal(0, 0.01, 2) + 1j * np.outer(self.k, self.random.normal(0, 3e-4, 2))))[
                ..., None
            ]
            * horn
            for cables, horn in zip(self.cables, self.horns, strict=True)
        )
        samples = np.einsum("fia,pfab,fjb->ijpf", receive, total, transmit, optimize=True).reshape(4, len(total), -1)
        samples = samples * np.reshape(gains, (-1, 1, 1))
        samples += self.noise_level * noise(samples.shape, int(self.random.integers(1 << 30)))
        geometry = {"angle_deg": angle_deg, "range_m": RANGE_M, "reference_range_m": 0}
        return Capture(samples, self.frequency_hz, **geometry, channels=CHANNELS)

    def standard(self, kind, tilt_deg, truly=None, size=0.2, gains=1.0):
        """Of any level and phase, and a little off the centre."""
        level = size * np.exp(1j * self.random.uniform(0, 7))
        matrix = KINDS[kind](tilt_deg) if truly is None else truly
        return kind, tilt_deg, self.measure([(0, self.random.uniform(-0.02, 0.02), level * matrix)], gains=gains)

    def keywords(self, *standards, gains=1.0):
        """Those of `measure_calibration`. Each standard is the arguments of `standard`."""
        sphere = echo_of(SPHERE, self.frequency_hz, RANGE_M)[:, None, None] * np.eye(2)
        return {
            "background": self.measure(gains=gains),
            "reference": self.measure([(0, 0, sphere)], gains=gains),
            "standard": SPHERE,
            "polar_references": [self.standard(*one, gains=gains) for one in standards],
        }


def matrix_error_db(capture, matrix):
    """Of a point at the centre, over the trusted band."""
    low, high = capture.trusted_hz
    found = capture.samples[..., (capture.frequency_hz >= low) & (capture.frequency_hz <= high)].reshape(4, -1)
    return 20 * np.log10(
        np.sqrt(np.mean(abs(found - np.reshape(matrix, (4, 1))) ** 2, axis=1)).max() / abs(matrix).max()
    )
