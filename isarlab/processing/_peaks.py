"""Peaks between samples, by a parabola through three. Rows are taken as periodic."""

import numpy as np

from isarlab.core import Real


def peak_places(rows: Real) -> Real:
    """Where each row peaks."""
    tops = rows.argmax(axis=-1)
    return tops + peak_offsets(rows, np.asarray(tops))


def peak_offsets(rows: Real, tops: np.ndarray) -> Real:
    """How far each row's peak lies beyond the sample that `tops` names."""
    before, at, after = (
        np.take_along_axis(rows, (tops[..., None] + step) % rows.shape[-1], -1)[..., 0] for step in (-1, 0, 1)
    )
    return (after - before) / np.maximum(2 * (2 * at - before - after), 1e-30)
