"""Levels as colours: the scale of each channel, and the mesh that shows them."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from isarlab.core import Real
from isarlab.reports._look import Look, decibels

_MOST_CELLS = 640
# So far down, a channel has lost the brightest quarter of the usual scale.
_WEAK_CHANNEL_DB = 10.0


class Scale(NamedTuple):
    """A level is shown less `offset_db`, between `low_db` and `high_db`. `remark` is for the panel's title."""

    offset_db: float
    low_db: float
    high_db: float
    label: str
    remark: str = ""


def scales_of(channels: np.ndarray, scale: str, look: Look) -> list[Scale]:
    """One for all, but for channels too weak to be read on it. Fixed limits are for all."""
    unit = level_unit(scale)
    if look.limits_db is not None:
        return [Scale(0.0, *look.limits_db, unit)] * len(channels)
    peaks_db = [float(decibels(abs(values).max())) if values.any() else None for values in channels]
    top_db = max((peak for peak in peaks_db if peak is not None), default=0.0)
    weak = [peak is not None and peak < top_db - _WEAK_CHANNEL_DB for peak in peaks_db]
    lower_db = max((peak or 0.0 for peak, is_weak in zip(peaks_db, weak, strict=True) if is_weak), default=top_db)

    def topped(peak_db: float, remark: str) -> Scale:
        if scale == "sqrt(m2)":
            return Scale(0.0, peak_db - look.range_db, peak_db, unit, remark)
        level = "" if scale == "pseudo-spectrum" else f", which is {round(peak_db, 1) + 0.0:.1f} dB"
        return Scale(peak_db, -look.range_db, 0.0, f"dB below the peak{level} ({scale})", remark)

    return [
        topped(lower_db, f", on a scale {top_db - lower_db:.0f} dB lower") if one else topped(top_db, "")
        for one in weak
    ]


def level_unit(scale: str) -> str:
    return "dBsm" if scale == "sqrt(m2)" else f"dB ({scale})"


def draw_levels(axes: Axes, x_edges: Real, y_edges: Real, values: np.ndarray, scale: Scale, look: Look) -> None:
    sizes, (rows, columns) = brightest_in_each_dot(values, [y_edges, x_edges])
    level_db = np.maximum(decibels(sizes) - scale.offset_db, scale.low_db - 300)
    mesh = axes.pcolormesh(
        columns, rows, level_db, cmap=look.cmap, vmin=scale.low_db, vmax=scale.high_db, rasterized=True
    )
    add_colour_bar(axes, mesh, scale.label)


def add_colour_bar(axes: Axes, colours: ScalarMappable, label: str) -> None:
    axes.figure.colorbar(colours, cax=axes.inset_axes((1.03, 0, 0.035, 1)), label=label)


def brightest_in_each_dot(values: np.ndarray, edges: list[Real]) -> tuple[Real, list[Real]]:
    """Where there are more pixels than dots, so that no point drops out. `edges` are those of the last two axes."""
    magnitude = abs(values)
    for axis in (-2, -1):
        starts = np.arange(0, size := values.shape[axis], math.ceil(size / _MOST_CELLS))
        magnitude, edges[axis] = np.maximum.reduceat(magnitude, starts, axis), edges[axis][[*starts, size]]
    return magnitude, edges


def edges_of(centres: Real) -> Real:
    if centres.size == 1:
        return centres + np.array([-0.005, 0.005])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])
