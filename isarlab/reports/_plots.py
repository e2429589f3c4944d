"""Figures, drawn without pyplot so that no window or global state is involved."""

import io
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Patch
from matplotlib.transforms import Bbox

from isarlab.core import (
    PAULI,
    Capture,
    Complex,
    Image,
    RangeProfiles,
    Real,
    Scatterer,
    Spectrogram,
    column_axis,
    has_geometry,
    valid_angles_deg,
)

COLOURS = "inferno"
_DOTS_PER_INCH = 130
_MOST_CELLS = 640
# 10 dB down, a channel has lost the brightest quarter of the usual scale.
_WEAK_CHANNEL = 10 ** (-10 / 20)
_COLUMN_LABELS = {
    "x_m": "x (m)",
    "doppler_hz": "Doppler (Hz), positive closing",
    "doppler_cycles_per_pulse": "Doppler (cycles per pulse), positive closing",
}


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    crop: Bbox | str = "tight"
    if figure.get_layout_engine() is None:  # Then the labels can be measured without a trial drawing.
        figure.set_dpi(_DOTS_PER_INCH)
        crop = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).padded(0.1)  # type: ignore[no-untyped-call]
    figure.savefig(
        buffer,
        format="png",
        dpi=_DOTS_PER_INCH,
        bbox_inches=crop,
        metadata={"Software": "isarlab"},
        pil_kwargs={"compress_level": 3},
    )
    return buffer.getvalue()


def image_figure(
    image: Image, title: str, dynamic_range_db: float, points: Sequence[Scatterer] = (), peaks: Real | None = None
) -> Figure:
    """A panel for each channel, on one colour scale but for those too weak to be read on it. Pauli's are in colour."""
    name, columns = column_axis(image)
    title += f", z = {image.z_m:g} m" * bool(image.z_m)
    x_edges, y_edges = edges_of(columns), edges_of(image.y_m)
    # Metres are drawn to scale, unless the image would then be a sliver.
    shape = float(np.ptp(y_edges) / np.ptp(x_edges))
    to_scale = name == "x_m" and 1 / 6 < shape < 6
    in_colour = image.channels == PAULI
    figure, panels = _panels(1 if in_colour else len(image.channels), shape if to_scale else 0.85, alone=True)
    absolute = image.scale == "sqrt(m2)"
    for axes, channel, values, (peak, remark) in zip(
        panels, image.channels, image.values, _scales(image.values if peaks is None else peaks), strict=False
    ):
        if in_colour:
            _draw_pauli(axes, x_edges, y_edges, image.values, dynamic_range_db, absolute)
        else:
            mesh = _draw_levels(axes, x_edges, y_edges, values, peak, dynamic_range_db, absolute)
            level = "" if image.scale == "pseudo-spectrum" else f", which is {20 * np.log10(peak):.1f} dB"
            label = "dBsm" if absolute else f"dB below the peak{level} ({image.scale})"
            figure.colorbar(mesh, cax=axes.inset_axes((1.03, 0, 0.035, 1)), label=label)  # type: ignore[arg-type]
        axes.set(xlabel=_COLUMN_LABELS[name], ylabel="y (m)" if name == "x_m" else "Range (m)")
        marks = np.array([(getattr(point, name), point.y_m) for point in points if point.channel == channel])
        if marks.size:
            axes.plot(*marks.T, "+", color="cyan", markersize=7, markeredgewidth=1)
        axes.set_aspect("equal" if to_scale else "auto")
        axes.set_title(f"{title}: {channel}{remark}" if len(panels) > 1 else title, parse_math=False, y=1)
        if image.may_be_mirrored:
            axes.set_xlabel("x (m), from an estimated turn: may be mirrored")
        if name != "x_m":
            _draw_radar(axes, 0.0, 0.0)
        elif image.aspect_deg is not None:
            _draw_radar(axes, *image.aspect_deg)
    return figure


def profiles_figure(capture: Capture, profiles: RangeProfiles, reach_m: Real, dynamic_range_db: float) -> Figure:
    """Range profiles between the two ranges of `reach_m`, against angle or else against time."""
    label, along = _pulse_axis(capture)
    along, first_of_each = np.unique(along, return_index=True)
    shown = (profiles.range_m >= reach_m[0]) & (profiles.range_m <= reach_m[1])
    shown |= shown.sum() < 2
    values = profiles.values[:, np.flatnonzero(capture.valid)[first_of_each]][..., shown]
    edges = edges_of(along)
    if along.size > 2:
        # A gap stays dark, rather than have its neighbours stretched over it.
        step = float(np.median(np.diff(along)))
        gaps = np.flatnonzero(np.diff(along) > 1.8 * step) + 1
        edges[gaps] = along[gaps] - step / 2
        edges, values = np.insert(edges, gaps, along[gaps - 1] + step / 2), np.insert(values, gaps, 0, axis=1)
    figure, panels = _panels(len(capture.channels), 0.6)
    for axes, channel, one, (peak, remark) in zip(panels, capture.channels, values, _scales(values), strict=True):
        mesh = _draw_levels(axes, edges, edges_of(profiles.range_m[shown]), one.T, peak, dynamic_range_db)
        axes.set(xlabel=label, ylabel="Range (m)")
        axes.set_title(channel + remark if len(panels) > 1 else "", parse_math=False)
        figure.colorbar(mesh, ax=axes, label="dB below the peak")  # type: ignore[arg-type]
    return figure


def spectrogram_figure(result: Spectrogram, title: str, dynamic_range_db: float) -> Figure:
    figure, panels = _panels(len(result.channels), 0.6)
    for axes, channel, values, (peak, remark) in zip(
        panels, result.channels, result.values, _scales(result.values), strict=True
    ):
        mesh = _draw_levels(axes, edges_of(result.time), edges_of(result.doppler), values.T, peak, dynamic_range_db)
        name = "doppler_hz" if result.is_timed else "doppler_cycles_per_pulse"
        axes.set(xlabel="Time (s)" if result.is_timed else "Pulse", ylabel=_COLUMN_LABELS[name])
        where = f"{title}, {result.range_m[0]:.4g} to {result.range_m[1]:.4g} m"
        axes.set_title(f"{where}: {channel}{remark}" if len(panels) > 1 else where, parse_math=False)
        figure.colorbar(mesh, ax=axes, label="dB below the peak")  # type: ignore[arg-type]
    return figure


def latest_profile_figure(capture: Capture, profiles: RangeProfiles) -> Figure:
    label, along = _pulse_axis(capture)
    figure = Figure(figsize=(7.5, 2.4), layout="constrained")
    axes = figure.add_subplot()
    level_db = 20 * np.log10(abs(profiles.values[:, np.flatnonzero(capture.valid)[-1]]) + 1e-15)
    axes.plot(profiles.range_m, level_db.T, linewidth=1)
    axes.set(xlabel="Range from the centre (m)", ylabel="dB", ylim=(level_db.max() - 70, level_db.max() + 5))
    axes.set_title(f"The latest range profile. {label}: {along[-1]:.4g}")
    axes.grid(alpha=0.3)
    return figure


def correction_figure(capture: Capture) -> Figure:
    label, along = _pulse_axis(capture)
    figure = Figure(figsize=(7.9, 4.6), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True)
    for axes, values in ((top, capture.range_correction_m), (bottom, capture.phase_correction_deg)):
        if values is not None:
            axes.plot(along, values[capture.valid], ".", markersize=3)
        axes.grid(alpha=0.3)
    top.set(ylabel="Range shift (m)")
    bottom.set(xlabel=label, ylabel="Phase added (deg)")
    return figure


def _pulse_axis(capture: Capture) -> tuple[str, Real]:
    if has_geometry(capture):
        return "Angle (deg)", valid_angles_deg(capture)
    if capture.time_s is not None:
        return "Time (s)", capture.time_s[capture.valid]
    return "Pulse", np.flatnonzero(capture.valid).astype(float)


def _panels(count: int, shape: float, alone: bool = False) -> tuple[Figure, list[Axes]]:
    across = min(count, 2)
    down = math.ceil(count / across)
    width, height = min(6.0, 6.5 / shape), min(6.5, max(6.0 * shape, 3.6))
    figure = Figure(figsize=(across * (width + 1.9), down * (height + 1.0)), layout="constrained")
    if count == 1 and alone:
        # The picture is cropped to its labels anyway, and a layout would take a third of the time to draw it.
        figure.set_layout_engine(None)
        figure.subplots_adjust(0.1, 0.08, 0.1 + (width + 0.3) / (width + 1.9), 0.08 + (height + 0.1) / (height + 1.0))
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(count)]


def edges_of(centres: Real) -> Real:
    if centres.size == 1:
        return centres + np.array([-0.005, 0.005])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _scales(channels: Complex | Real) -> list[tuple[float, str]]:
    """The top of each channel's colour scale, and what its title must say of that."""
    peaks = [float(abs(values).max()) for values in channels]
    strongest = max(peaks) or 1.0
    weak = max((peak for peak in peaks if 0 < peak < _WEAK_CHANNEL * strongest), default=strongest)
    remark = f", on a scale {20 * np.log10(strongest / weak):.0f} dB lower"
    return [(weak, remark) if 0 < peak < _WEAK_CHANNEL * strongest else (strongest, "") for peak in peaks]


def _draw_pauli(axes: Axes, x_edges: Real, y_edges: Real, values: Complex, range_db: float, absolute: bool) -> None:
    """The hue is the three parts' amplitudes, and the brightness is their summed power in decibels."""
    sizes, edges = _brightest_in_each_dot(values, [y_edges, x_edges])
    whole = np.linalg.norm(sizes, axis=0)
    peak = float(whole.max()) or 1.0
    brightness = (1 + 20 * np.log10(np.maximum(whole / peak, 1e-15)) / range_db).clip(0, 1)
    colours = sizes[[1, 2, 0]] / np.maximum(sizes.max(axis=0), 1e-30) * brightness
    axes.pcolormesh(edges[1], edges[0], np.moveaxis(colours, 0, -1).clip(0, 1), rasterized=True)
    top_db = 20 * np.log10(peak) if absolute else 0.0
    grey = ScalarMappable(Normalize(top_db - range_db, top_db), "gray")
    label = "Brightness: all three together, " + ("dBsm" if absolute else "dB below the peak")
    axes.figure.colorbar(grey, cax=axes.inset_axes((1.03, 0, 0.035, 1)), label=label)
    keys = {"red": "HH-VV: even bounce", "lime": "HV+VH: even bounce at 45 deg", "blue": "HH+VV: odd bounce"}
    handles = [Patch(color=colour, label=text) for colour, text in keys.items()]
    axes.legend(handles=handles, loc="upper right", bbox_to_anchor=(1, 0), borderaxespad=4.5, frameon=False, fontsize=8)


def _brightest_in_each_dot(values: Complex | Real, edges: list[Real]) -> tuple[Real, list[Real]]:
    """Where there are more pixels than dots, so that no point drops out. `edges` are those of the last two axes."""
    magnitude = abs(values)
    for axis in (-2, -1):
        starts = np.arange(0, size := values.shape[axis], math.ceil(size / _MOST_CELLS))
        magnitude, edges[axis] = np.maximum.reduceat(magnitude, starts, axis), edges[axis][[*starts, size]]
    return magnitude, edges


def _draw_levels(
    axes: Axes,
    x_edges: Real,
    y_edges: Real,
    values: Complex | Real,
    peak: float,
    range_db: float,
    absolute: bool = False,
) -> object:
    magnitude, edges = _brightest_in_each_dot(values, [y_edges, x_edges])
    top_db = 20 * np.log10(peak) if absolute else 0.0
    level_db = top_db + 20 * np.log10(np.maximum(magnitude / peak, 1e-15))
    return axes.pcolormesh(edges[1], edges[0], level_db, cmap=COLOURS, vmin=top_db - range_db, vmax=top_db)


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
        return dial.transformed(figure.transFigure.inverted())
