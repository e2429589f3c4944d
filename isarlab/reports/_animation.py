"""A sequence of images as a GIF."""

import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import PIL.Image

from isarlab.core import Image, column_axis
from isarlab.reports._images import draw_image
from isarlab.reports._look import Look, figure_of

_FRAME_MS = 300
_MARK = b"isarlab"


def animation(images: Sequence[Image], titles: Sequence[str], look: Look) -> bytes:
    """All frames have the same axes, size and colour scale."""
    across, along = [column_axis(image)[1] for image in images], [image.y_m for image in images]
    limits = [(min(axis[0] for axis in axes), max(axis[-1] for axis in axes)) for axes in (across, along)]
    frames, peaks = [], np.max([abs(image.values).max(axis=(1, 2)) for image in images], axis=0)
    for image, title in zip(images, titles, strict=True):
        figure = figure_of(draw_image(image, replace(look, title=title), peaks=peaks)[0])
        figure.set_size_inches(8 * min(len(image.channels), 2), 7 * -(-len(image.channels) // 2))
        figure.set_layout_engine(None)
        figure.subplots_adjust(left=0.13, right=0.84, bottom=0.14, top=0.9, wspace=0.4, hspace=0.35)
        for axes in figure.axes:
            axes.set(xlim=limits[0], ylim=limits[1], facecolor="black")
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=80)
        frames.append(PIL.Image.open(buffer).convert("RGB"))
    buffer = io.BytesIO()
    frames[0].save(buffer, "GIF", save_all=True, append_images=frames[1:], duration=_FRAME_MS, loop=0, comment=_MARK)
    return buffer.getvalue()


def is_our_animation(path: Path) -> bool:
    """The first release left no mark, but its panels were all 640 by 560 pixels."""
    with PIL.Image.open(path) as picture:
        unmarked = picture.info.get("duration") == _FRAME_MS and picture.width % 640 == picture.height % 560 == 0
        return picture.info.get("comment") == _MARK or unmarked
