"""Spoils captures with motion, and scores its removal."""

from dataclasses import replace

import numpy as np

from isarlab import focus
from tests.support import moved, padded_entropy, with_noise


def random_phase(pulses, seed=0):
    return np.random.default_rng(seed).uniform(-np.pi, np.pi, pulses)


def estimate(capture, method, **options):
    return -np.radians(focus(capture, align="none", autofocus=method, **options).phase_correction_deg)


def spoilt(capture, snr_db, seed, walk_cells=40):
    """The samples with a cubic walk and random phases, and the capture with noise as well."""
    pulses = capture.valid.size
    walk = np.polyval(np.random.default_rng(seed).uniform(-1, 1, 4), np.linspace(-1, 1, pulses))
    clean = moved(capture.samples[0], walk * walk_cells / np.ptp(walk), random_phase(pulses, seed))
    return clean, replace(capture, samples=with_noise(clean, snr_db, seed))


def entropy_gain(capture, snr_db, seed, walk_cells=40):
    clean, noisy = spoilt(capture, snr_db, seed, walk_cells)
    corrected = clean * focus(noisy).samples[0] / noisy.samples[0]
    return padded_entropy(capture.samples[0]) - padded_entropy(corrected)
