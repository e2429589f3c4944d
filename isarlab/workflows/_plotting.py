"""Draws any result: on Matplotlib's axes, or into a file."""

import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from isarlab import reports
from isarlab.core import (
    BatchResult,
    Calibration,
    Capture,
    Comparison,
    Image,
    InputError,
    RangeProfiles,
    RcsPattern,
    ScattererFit,
    Spectrogram,
    Track,
    Volume,
    require_choice,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from isarlab.reports import Look


@dataclass(frozen=True)
class Cut:
    """Which part of an RCS pattern or a volume is drawn, and against what. The fields are `plot`'s arguments."""

    frequency_hz: float | None = None
    against: str | None = None
    angle_deg: float | None = None
    sphere_diameter_m: float | None = None
    range_m: float | None = None
    slices_m: tuple[float, float, float] | None = None


def plot(
    value: Any,
    *,
    ax: Any = None,
    channel: str | None = None,
    title: str = "",
    cmap: Any = "inferno",
    limits_db: tuple[float, float] | None = None,
    dynamic_range_db: float = 40.0,
    size_in: tuple[float, float] | None = None,
    outline: ArrayLike | str | os.PathLike[str] | None = None,
    outline_unit_m: float = 1.0,
    frequency_hz: float | None = None,
    against: str | None = None,
    angle_deg: float | None = None,
    sphere_diameter_m: float | None = None,
    range_m: float | None = None,
    slices_m: tuple[float, float, float] | None = None,
) -> "Axes":
    """Draw a result on Matplotlib axes.

    A capture is drawn as its range profiles. Scatterers are numbered, and lie over an image that `ax` holds already.

    Args:
        value: an image, a volume, a capture, range profiles, an RCS pattern, scatterers, a spectrogram, a comparison,
            a calibration, a track or a batch's result.
        ax: the axes to draw on, or several for as many channels. A pattern takes polar ones too. By default pyplot
            makes a figure.
        channel: draw this one alone.
        title: plain text.
        cmap: a colour map of Matplotlib's, or its name.
        limits_db: the ends of the colour bar, or of a curve's axis: in dBsm if calibrated, and else in decibels of the
            values as they stand.
        dynamic_range_db: otherwise, its span under the peak.
        size_in: the width and height of a new figure, in inches.
        outline: to lay over an image: points (point, 2), triangles (triangle, corner, 3), or a file of them, which
            is .csv, .stl or .obj. A mesh is shown by its silhouette from above.
        outline_unit_m: the outline's unit, such as 0.001 for millimetres.
        frequency_hz: of a pattern. By default the middle one.
        against: 'angle' or 'frequency', for a pattern. By default the angle, if it has several.
        angle_deg: of a pattern against frequency. By default the first trusted one.
        sphere_diameter_m: draw the Mie series of this metal sphere under a pattern against frequency.
        range_m: draw it as it is seen from this range too.
        slices_m: (x, y, z), where a volume's slices cross. By default at its brightest point.

    Returns:
        The axes; of several, the first. `.figure.savefig("figure.pdf")` saves them.

    Example:
        >>> axes = isarlab.plot(image, cmap="viridis", limits_db=(-50, -10))
        >>> axes.get_ylabel()
        'Down-range, y (m)'
    """
    if ax is None:
        from matplotlib import pyplot

        where: dict[str, Any] = {"new_figure": pyplot.figure}
    else:
        where = {"axes": list(np.ravel(ax))}
    look = look_of(
        outline,
        outline_unit_m,
        title=title,
        cmap=cmap,
        limits_db=limits_db,
        range_db=dynamic_range_db,
        size_in=size_in,
        **where,
    )
    return drawn(
        in_channel(value, channel), look, Cut(frequency_hz, against, angle_deg, sphere_diameter_m, range_m, slices_m)
    )


def look_of(outline: Any = None, outline_unit_m: float = 1.0, **fields: Any) -> "Look":
    if outline is not None:
        from isarlab.workflows._outlines import outline_of

        fields["outline"] = outline_of(outline, outline_unit_m)
    return reports.Look(**fields)


def in_channel(value: Any, channel: str | None) -> Any:
    if channel is None:
        return value
    if isinstance(value, ScattererFit):
        require_choice("channel", channel, value.residual_energy)
        own = tuple(point for point in value.points if point.channel == channel)
        return replace(value, points=own, residual_energy={channel: value.residual_energy[channel]})
    if not hasattr(value, "select_channel"):
        raise InputError(f"a {type(value).__name__} is drawn whole; choose the channel when you make it")
    return value.select_channel(channel)


def picture_of(value: Any, suffix: str, look: "Look | None" = None, cut: Cut | None = None) -> bytes:
    look = look or reports.Look()
    return reports.picture(drawn(value, look, cut or Cut()), look, suffix)


def drawn(value: Any, look: "Look", cut: Cut) -> "Axes":
    if isinstance(value, Capture):
        from isarlab.processing.imaging import range_profiles

        value = range_profiles(value, upsampling=8 if value.valid.sum() == 1 else 3)
    match value:
        case Image():
            return reports.draw_image(value, look)[0]
        case Volume():
            return reports.draw_volume(value, look, value.brightest(0), cut.slices_m)
        case RangeProfiles():
            return reports.draw_profiles(value, look)[0]
        case RcsPattern():
            return _pattern_drawn(value, look, cut)
        case ScattererFit():
            return reports.draw_scatterers(value, look)[0]
        case Spectrogram():
            return reports.draw_spectrogram(value, look)[0]
        case Comparison():
            return reports.draw_comparison(value, look, cut.frequency_hz)[0]
        case Calibration():
            return reports.draw_calibration(value, look)
        case Track():
            return reports.draw_track(value, look)
        case BatchResult():
            return reports.draw_batch(value, look)
    raise InputError(f"a {type(value).__name__} has no picture; print it instead")


def _pattern_drawn(pattern: RcsPattern, look: "Look", cut: Cut) -> "Axes":
    by_frequency = pattern.angle_deg.size == 1 or cut.angle_deg is not None or cut.sphere_diameter_m is not None
    against = cut.against or ("frequency" if by_frequency else "angle")
    require_choice("axis", against, ("angle", "frequency"))
    if against == "angle":
        return reports.draw_pattern(pattern, look, cut.frequency_hz)
    models = {}
    if cut.sphere_diameter_m is not None:
        from isarlab.calibration import Standard, echo_at_range

        sphere = Standard.sphere(cut.sphere_diameter_m)
        models[f"Mie series, {cut.sphere_diameter_m:g} m"] = sphere.amplitude(pattern.frequency_hz)
        if cut.range_m is not None:
            models[f"The same from {cut.range_m:g} m"] = echo_at_range(sphere, pattern.frequency_hz, cut.range_m)
    return reports.draw_spectrum(pattern, look, cut.angle_deg, models)
