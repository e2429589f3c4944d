"""Images, and what is laid over them: the radar's place, an outline, numbered scatterers."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Arc, Patch
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from isarlab.core import PAULI, Image, Real, Scatterer, ScattererFit, column_axis
from isarlab.reports._labels import DOPPLER_LABELS, axis_labels, image_caption
from isarlab.reports._levels import Scale, add_colour_bar, brightest_in_each_dot, draw_levels, edges_of, scales_of
from isarlab.reports._look import Look, decibels


def draw_image(image: Image, look: Look, points: Sequence[Scatterer] = (), peaks: Real | None = None) -> list[Axes]:
    """A panel for each channel; or one in colour, for Pauli's three. `peaks` are those to scale by, if not its own."""
    x_edges, y_edges = edges_of(column_axis(image)[1]), edges_of(image.y_m)
    if image.channels == PAULI:
        (axes,) = look.panels(1, shape_of(image), alone=True)
        whole = np.linalg.norm(image.values, axis=0)
        _draw_pauli(axes, x_edges, y_edges, image.values, scales_of(whole[None], image.scale, look)[0])
        dress(axes, image, look, look.title)
        return [axes]
    panels = look.panels(len(image.channels), shape_of(image), alone=True)
    scales = scales_of(image.values if peaks is None else peaks, image.scale, look)
    for axes, channel, values, scale in zip(panels, image.channels, image.values, scales, strict=False):
        draw_levels(axes, x_edges, y_edges, values, scale, look)
        own = [point for point in points if point.channel == channel]
        mark_numbered(axes, np.array([(getattr(point, column_axis(image)[0]), point.y_m) for point in own]))
        named = channel + scale.remark if len(image.channels) > 1 else ""
        dress(axes, image, look, ": ".join(filter(None, [look.title, named])))
    return panels


def shape_of(image: Image) -> float:
    return _true_shape(image) or 0.85


def _true_shape(image: Image) -> float | None:
    """Metres are drawn to scale, unless the image would then be a sliver."""
    shape = float(np.ptp(edges_of(image.y_m)) / np.ptp(edges_of(column_axis(image)[1])))
    return shape if image.x_m is not None and 1 / 6 < shape < 6 else None


def dress(axes: Axes, image: Image, look: Look, title: str) -> None:
    """All but the levels."""
    across, along = axis_labels(image)
    axes.set(xlabel=across, ylabel=along, aspect="equal" if _true_shape(image) else "auto")
    caption = image_caption(image)
    axes.set_title(title, parse_math=False, y=1, pad=18 if caption else None)
    axes.annotate(
        caption,
        (0.5, 1),
        (0, 4),
        "axes fraction",
        "offset points",
        ha="center",
        size=8.5,
        color="0.3",
        parse_math=False,
    )
    if image.x_m is not None:
        draw_outline(axes, look)
    if image.x_m is None:
        _draw_radar(axes, 0.0, 0.0)
    elif image.aspect_deg is not None:
        _draw_radar(axes, *image.aspect_deg)


def draw_outline(axes: Axes, look: Look) -> None:
    if look.outline is not None:
        axes.plot(*look.outline.T, color="deepskyblue", linewidth=0.8, scalex=False, scaley=False)


def mark_numbered(axes: Axes, places: Real) -> None:
    """`places` are (point, 2), and are numbered from one."""
    if len(places):
        axes.plot(*places.T, "+", color="cyan", markersize=7, markeredgewidth=1)
    for number, place in enumerate(places, 1):
        label = axes.annotate(str(number), tuple(place), (5, 5), textcoords="offset points", color="white")
        label.set_path_effects([withStroke(linewidth=2, foreground="black")])


def draw_scatterers(fit: ScattererFit, look: Look) -> list[Axes]:
    """Over an image that the axes hold already; or else as dots, coloured by level."""
    panels = look.panels(len(fit.residual_energy), 0.85)
    absolute = any(point.rcs_dbsm is not None for point in fit.points)
    top_db = float(decibels(np.array([point.amplitude for point in fit.points] or [1.0])).max())
    low_db, high_db = look.limits_db or (top_db - look.range_db, top_db)
    for axes, channel in zip(panels, fit.residual_energy, strict=False):
        own = np.array(
            [(getattr(one, fit.axis), one.y_m, one.amplitude) for one in fit.points if one.channel == channel]
        )
        own = own.reshape(-1, 3)
        if not axes.has_data():
            dots = axes.scatter(
                own[:, 0],
                own[:, 1],
                s=160,
                c=decibels(own[:, 2]),
                cmap=look.cmap,
                vmin=low_db,
                vmax=high_db,
                edgecolors="0.3",
            )
            add_colour_bar(axes, dots, "dBsm" if absolute else "dB")
            axes.set(
                xlabel=DOPPLER_LABELS.get(fit.axis, "x (m)"), ylabel="y (m)" if fit.axis == "x_m" else "Down-range (m)"
            )
            axes.set_aspect("equal" if fit.axis == "x_m" else "auto", adjustable="datalim")
            axes.margins(0.15)
            axes.set_title(": ".join(filter(None, [look.title, channel * (len(panels) > 1)])), parse_math=False)
            draw_outline(axes, look)
        mark_numbered(axes, own[:, :2])
    return panels


def _draw_pauli(axes: Axes, x_edges: Real, y_edges: Real, values: np.ndarray, scale: Scale) -> None:
    """The hue is the three parts' amplitudes, and the brightness is their summed power in decibels."""
    sizes, (rows, columns) = brightest_in_each_dot(values, [y_edges, x_edges])
    brightness = Normalize(scale.low_db, scale.high_db, clip=True)
    colours = sizes[[1, 2, 0]] / np.maximum(sizes.max(axis=0), 1e-30)
    colours *= np.asarray(brightness(decibels(np.linalg.norm(sizes, axis=0)) - scale.offset_db))
    axes.pcolormesh(columns, rows, np.moveaxis(colours, 0, -1).clip(0, 1), rasterized=True)
    add_colour_bar(axes, ScalarMappable(brightness, "gray"), f"All three together: {scale.label}")
    keys = {"red": "HH-VV: even bounce", "lime": "HV+VH: even bounce at 45 deg", "blue": "HH+VV: odd bounce"}
    handles = [Patch(color=colour, label=text) for colour, text in keys.items()]
    axes.legend(handles=handles, loc="upper right", bbox_to_anchor=(1, 0), borderaxespad=4.5, frameon=False, fontsize=8)


def _draw_radar(axes: Axes, first_deg: float, last_deg: float) -> None:
    """A dial below the axes' corner: the arrow is the middle look, and the arc is where the radar stood."""
    box = axes.inset_axes((0, 0, 1, 1))
    box.set_axes_locator(_CornerLocator(axes))
    box.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3))
    box.set_axis_off()
    middle = math.radians((first_deg + last_deg) / 2)
    stand = np.array([-math.sin(middle), -math.cos(middle)])
    box.add_patch(Arc((0, 0), 2, 2, color="0.75", linewidth=0.8))
    box.add_patch(
        Arc((0, 0), 2, 2, theta1=269 - last_deg, theta2=min(271 - first_deg, 628.9 - last_deg), color="C0", lw=3)
    )
    if last_deg - first_deg < 300:
        box.annotate("", tuple(-0.45 * stand), tuple(stand), arrowprops={"arrowstyle": "-|>", "color": "C0", "lw": 1.8})
    box.text(1.4, -0.45, "radar" if last_deg - first_deg < 300 else "radar all round", color="C0", va="center")


class _CornerLocator:
    """Keeps the dial round and of one size, whatever the shape of the axes."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes

    def __call__(self, *_: object) -> Bbox:
        figure = self._axes.get_figure(root=True)
        assert figure is not None
        corner = self._axes.get_window_extent()
        side = 0.5 * figure.dpi
        dial = Bbox.from_bounds(corner.x0 - 0.9 * side, corner.y0 - 1.45 * side, side, side)
        return dial.transformed(self._axes.figure.transSubfigure.inverted())
