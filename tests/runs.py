"""What the tests of measuring share: a short campaign, its truth, and ways to cut a run off."""

import os
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from isarlab import form_image, load
from isarlab.drivers.vna._analyser import Analyser
from tests.support import peak_near

SHORT = {"start_deg": 20, "stop_deg": 12, "step_deg": 1, "settle_s": 0, "timeout_s": 0.3}
LOUD = [{"x_m": 0.3, "y_m": -0.1, "rcs_dbsm": 20}]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def assert_true_to_the_scene(run="run.h5"):
    capture = load(run)
    assert capture.valid.all()
    angle = np.radians(capture.angle_deg)[:, None]
    distance_m = np.hypot(0.3 + 3 * np.sin(angle), -0.1 + 3 * np.cos(angle))
    turned_back = (
        capture.samples[0] * np.exp(4j * np.pi * capture.frequency_hz * distance_m / 299792458) * distance_m**2
    )
    assert abs(turned_back / turned_back.real.mean() - 1).max() < 0.02
    return capture


@contextmanager
def stopping_after(monkeypatch, count):
    sweep, left = Analyser.sweep, iter(range(count))

    def sweep_or_stop(self):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return sweep(self)

    with monkeypatch.context() as patch:
        patch.setattr(Analyser, "sweep", sweep_or_stop)
        yield


def campaign(**changes):
    """A small campaign as a dictionary; keyword arguments update its sections, and None drops one."""
    sections = {
        "radar": {
            "driver": "keysight-pna",
            "address": "TCPIP::127.0.0.1::5025::SOCKET",
            "start_hz": "8e9",
            "stop_hz": "12 GHz",
            "points": 61,
            "if_bandwidth_hz": 2000,
            "power_dbm": -5,
        },
        "turntable": {"driver": "grbl", "address": "COM3", "start_deg": -10, "stop_deg": 10, "step_deg": 0.5},
        "geometry": {"range_m": 3},
        "simulation": {
            "ideal": True,
            "seed": 1,
            "scatterers": [{"x_m": 0.2, "y_m": -0.1, "rcs_dbsm": -10}, {"x_m": -0.1, "y_m": 0.25, "rcs_dbsm": -16}],
        },
    }
    for section, change in changes.items():
        sections[section] = sections.get(section, {}) | change if isinstance(change, dict) else change
    return sections


def guided(x_m=0.2, **changes):
    """One point of 0 dBsm at (x_m, -0.1), in a room."""
    basis = {
        "radar": {"start_hz": "9 GHz", "stop_hz": "11 GHz", "points": 121, "if_bandwidth_hz": 10},
        "turntable": {"start_deg": -4, "stop_deg": 4, "step_deg": 1, "settle_s": 0},
        "calibration": {"sphere_diameter_m": 0.2, "averages": 2},
        "simulation": {"ideal": False, "scatterers": [{"x_m": x_m, "y_m": -0.1}]},
    }
    for section, change in changes.items():
        basis[section] = basis.get(section, {}) | change if isinstance(change, dict) else change
    return campaign(**basis)


def peak_of(capture):
    """x, y and dB."""
    image = form_image(capture, extent_m=(-0.3, 0.3, -0.3, 0.3), pixel_m=0.01)
    x_m, y_m, value = peak_near(image, 0, 0, 1)
    return x_m, y_m, 20 * np.log10(abs(value))


def interrupting_at(words):
    """A prompt at which someone presses Ctrl-C."""

    def prompt(question):
        if words in question:
            raise KeyboardInterrupt

    return prompt


def files_here():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}
