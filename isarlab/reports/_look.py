"""How a picture is to look, its panels, and its file. Nothing here touches pyplot's global state."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from isarlab.core import InputError, Real, require_choice

_MOST_DOTS = 16_000


@dataclass(frozen=True)
class Look:
    """Attributes:
    title: the user's text, which is never read as mathematics.
    range_db: the span of the colour bar, under the peak.
    limits_db: instead, its two ends: in dBsm, or in decibels of the values as they stand.
    cmap: one of Matplotlib's colour maps.
    size_in: the figure's width and height.
    dpi: of a PNG, and of the pixels in a PDF or an SVG.
    outline: (point, 2), a line to lay over an image, with NaN between its pieces.
    axes: to draw on, in place of a new figure.
    new_figure: makes that figure.
    """

    title: str = ""
    range_db: float = 40.0
    limits_db: tuple[float, float] | None = None
    cmap: str | Colormap = "inferno"
    size_in: tuple[float, float] | None = None
    dpi: float = 130.0
    outline: Real | None = None
    axes: Sequence[Axes] = ()
    new_figure: Callable[..., Figure] = Figure

    def __post_init__(self) -> None:
        if isinstance(self.cmap, str):
            require_choice("colour map", self.cmap, matplotlib.colormaps)
        limits, size = self.limits_db, self.size_in
        if limits is not None and not (len(limits) == 2 and -math.inf < limits[0] < limits[1] < math.inf):
            raise InputError(f"the limits must be LOW HIGH in decibels, with LOW under HIGH, not {limits}")
        if not 0 < self.range_db < math.inf:
            raise InputError(f"the dynamic range must be above zero, not {self.range_db}")
        if size is not None and not (len(size) == 2 and all(1 <= side <= 100 for side in size)):
            raise InputError(f"the size must be a width and a height from 1 to 100 inches, not {size}")
        if not 20 <= self.dpi <= _MOST_DOTS / max(size or (16,)):
            raise InputError(f"{self.dpi:g} dots to the inch is too few or too many for a picture of this size")

    def figure(self, usual_in: tuple[float, float]) -> Figure:
        return self.new_figure(figsize=self.size_in or usual_in, layout="constrained")

    def panels(self, count: int, shape: float, alone: bool = False) -> list[Axes]:
        """Two abreast, each `shape` times as tall as it is wide. Of the user's own there may be fewer."""
        if self.axes:
            return list(self.axes[:count])
        across = min(count, 2)
        down = math.ceil(count / across)
        width, height = min(6.0, 6.5 / shape), min(6.5, max(6.0 * shape, 3.6))
        figure = self.figure((across * (width + 1.9), down * (height + 1.0)))
        if count == 1 and alone and self.size_in is None and self.new_figure is Figure:
            # The picture is cropped to its labels anyway, and a layout would take a third of the time to draw it.
            figure.set_layout_engine(None)
            figure.subplots_adjust(0.1, 0.08, 0.1 + (width + 0.3) / (width + 1.9), 0.08 + (height + 0.1) / (height + 1))
        return [figure.add_subplot(down, across, index + 1) for index in range(count)]

    def plain(self, usual_in: tuple[float, float] = (7.5, 4.2)) -> Axes:
        """One panel, for curves."""
        axes = self.axes[0] if self.axes else self.figure(usual_in).add_subplot()
        axes.grid(alpha=0.3)
        return axes


def figure_of(axes: Axes) -> Figure:
    figure = axes.get_figure(root=True)
    assert isinstance(figure, Figure)
    return figure


def picture(axes: Axes, look: Look, suffix: str = ".png") -> bytes:
    """The file of the whole figure. It is marked as ours, so that a command may replace it."""
    figure, buffer, kind = figure_of(axes), io.BytesIO(), suffix.lower().removeprefix(".")
    crop: Bbox | str | None = None if look.size_in else "tight"
    if figure.get_layout_engine() is None and crop:  # Then the labels can be measured without a trial drawing.
        figure.set_dpi(look.dpi)
        crop = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).padded(0.1)  # type: ignore[no-untyped-call]
    options: dict[str, Any] = {"metadata": {"Creator": "isarlab"}}
    if kind == "png":
        options = {"metadata": {"Software": "isarlab"}, "pil_kwargs": {"compress_level": 3}}
    figure.savefig(buffer, format=kind, dpi=look.dpi, bbox_inches=crop, **options)
    return buffer.getvalue()


def as_text(label: str) -> str:
    """For a legend, which would read dollars as mathematics and drop what starts with an underscore."""
    return label.replace("$", r"\$").lstrip("_")


def decibels(values: np.ndarray) -> Real:
    return 20 * np.log10(np.maximum(abs(values), 1e-30, dtype=float))
