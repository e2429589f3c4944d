import numpy as np
import pytest

from isarlab import focus
from tests.support import moved, noise, tones, unlocated, with_noise

PULSES = 150
TIME = np.linspace(-1, 1, PULSES)
RANDOM = np.random.default_rng(2)
WALKS = {
    "sub-cell": 0.4 * TIME,
    "wrapping": 110 * TIME + 20 * TIME**2,
    "high order": 6 * TIME**5 - 9 * TIME**3 + 1.5 * np.sin(11 * TIME),
    "jitter": 5 * TIME + RANDOM.normal(0, 1.5, PULSES),
    "random gate": RANDOM.uniform(-60, 60, PULSES),
    "one jump": 3 * TIME + 17 * (np.arange(PULSES) == 40),
    "step": 3 * TIME + 9 * (TIME > 0.2),
}


def walking(walk, cells=127, snr_db=10):
    phase = np.random.default_rng(3).uniform(-np.pi, np.pi, PULSES)
    return with_noise(moved(tones(PULSES, cells, 12, spread=0.2), walk, phase), snr_db)


def error_cells(focused, walk, cells=127):
    turn = np.exp(2j * np.pi * (focused.range_correction_m - walk)[focused.valid] / cells)
    return np.angle(turn / turn.mean()).std() * cells / (2 * np.pi)


@pytest.mark.parametrize("method", ["correlation", "entropy"])
@pytest.mark.parametrize("name", WALKS)
def test_the_walk_is_found(method, name):
    focused = focus(unlocated(walking(WALKS[name])), align=method, autofocus="none")
    assert focused.valid.all()
    assert error_cells(focused, WALKS[name]) < 0.1


@pytest.mark.parametrize("name", WALKS)
def test_refining_with_the_phase_makes_it_finer(name):
    assert error_cells(focus(unlocated(walking(WALKS[name], 128))), WALKS[name], 128) < 0.03


@pytest.mark.parametrize("method", ["correlation", "entropy"])
def test_gaps_are_crossed_and_outliers_marked(method):
    samples, valid = walking(WALKS["wrapping"]), np.arange(PULSES) // 25 % 3 != 1
    samples[~valid] = np.nan
    samples[[3, 60]] = noise((2, 127)) * [[100], [3]]
    samples[70] = 0
    focused = focus(unlocated(samples, valid=valid), align=method, autofocus="none")
    assert list(np.flatnonzero(focused.valid != valid)) == [3, 60, 70]
    assert error_cells(focused, WALKS["wrapping"]) < 0.1


def test_a_faint_target_is_followed():
    walk = 15 * TIME**3 + 5 * TIME
    assert error_cells(focus(unlocated(walking(walk, snr_db=-6)), autofocus="none"), walk) < 0.25
