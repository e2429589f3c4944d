"""What the pages that can be probed are given: levels as numbers, and the scripts that read them."""

import base64
import json
from importlib.resources import files
from typing import Any

import matplotlib
import numpy as np

from isarlab.core import Image, Real, column_axis
from isarlab.reports._labels import axis_labels
from isarlab.reports._levels import level_unit, scales_of
from isarlab.reports._look import Look

# A report is one file, to be mailed. Beyond this, each of its pixels is the brightest of several.
_MOST_PIXELS_IN_A_REPORT = 1100


def page_file(name: str) -> bytes:
    return (files("isarlab.reports") / "web" / name).read_bytes()


def levels_for_a_page(values: np.ndarray, across: Real, up: Real, scale: str) -> dict[str, Any]:
    """`values` are (up, across). They travel as hundredths of a decibel under their peak, in 16 bits."""
    sizes = abs(values).astype(np.float32)
    peak = float(sizes.max()) or 1e-15
    under = -2000 * np.log10(np.maximum(sizes / np.float32(peak), np.float32(1e-15)))
    return {
        "x": across.tolist(),
        "y": up.tolist(),
        "peak_db": 20 * np.log10(peak),
        "under_peak": base64.b64encode(np.rint(under).astype("<u2").tobytes()).decode(),
        "unit": level_unit(scale),
    }


def colours_for_a_page(cmap: Any = "inferno") -> list[list[int]]:
    return matplotlib.colormaps.get_cmap(cmap)(np.linspace(0, 1, 256), bytes=True)[:, :3].tolist()


def probe_markup(image: Image, look: Look, png: bytes) -> str:
    """The image with a cursor and a zoom. Without scripts, or on paper, the picture stands in for it."""
    name, across = column_axis(image)
    sizes, axes = abs(image.values), [image.y_m, across]
    for axis in (-2, -1):
        starts = np.arange(0, axes[axis].size, -(-axes[axis].size // _MOST_PIXELS_IN_A_REPORT))
        middles = np.add.reduceat(axes[axis], starts) / np.diff([*starts, axes[axis].size])
        sizes, axes[axis] = np.maximum.reduceat(sizes, starts, axis), middles
    channels = [
        levels_for_a_page(values, axes[1], axes[0], image.scale)
        | {"name": channel, "limits_db": [scale.low_db + scale.offset_db, scale.high_db + scale.offset_db]}
        for channel, values, scale in zip(image.channels, sizes, scales_of(sizes, image.scale, look), strict=True)
    ]
    content = {
        "channels": channels,
        "labels": axis_labels(image),
        "across": name,
        "colours": colours_for_a_page(look.cmap),
    }
    shows_more = len(channels) > 1 or look.outline is not None
    return (
        page_file("probe.html")
        .decode()
        .format(
            png=base64.b64encode(png).decode(),
            content=json.dumps(content | {"keep_picture": shows_more}).replace("<", r"\u003c"),
            script=(page_file("levels.js") + page_file("probe.js")).decode(),
        )
    )
