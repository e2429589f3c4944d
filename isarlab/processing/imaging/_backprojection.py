"""Windowed, scaled back-projection."""

import numpy as np

from isarlab.core import Capture, Complex, Grid, Progress, has_geometry, valid_samples
from isarlab.processing._aperture_weights import pulse_weights
from isarlab.processing._slow_time import clock_time, slow_time
from isarlab.processing._windows import window_weights
from isarlab.processing.imaging._projector import Projector


def backproject(capture: Capture, grid: Grid, window: str, progress: Progress | None = None) -> tuple[Complex, str]:
    """The pixels (channel, y, x), and the name of the path that made them."""
    projector = Projector(capture, grid)
    return projector.adjoint(windowed_samples(capture, window), progress=progress), projector.path


def windowed_samples(capture: Capture, window: str) -> Complex:
    """The samples times weights that add up to one, so that a point's conjugate sum reads its amplitude."""
    samples = valid_samples(capture)
    across = np.zeros(capture.valid.size)
    if has_geometry(capture):
        across[capture.valid] = pulse_weights(capture, window)
    else:
        across[capture.valid] = window_weights(window, slow_time(capture)[capture.valid])
        if capture.even_time is not None and capture.valid.size > 1:  # Where it turned slowly, the pulses crowd.
            across *= abs(np.gradient(capture.even_time)) / np.maximum(abs(np.gradient(clock_time(capture))), 1e-30)
    along = window_weights(window, capture.frequency_hz)
    weighted = np.multiply(samples, (along / along.sum()).astype(np.float32), dtype=np.complex64)
    weighted *= (across / across.sum()).astype(np.float32)[:, None]
    return weighted
