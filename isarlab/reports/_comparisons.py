"""Two runs side by side: as a picture, in words, and as a page."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from isarlab.core import Change, Comparison, InputError, column_axis
from isarlab.reports._html import Page
from isarlab.reports._images import dress, shape_of
from isarlab.reports._labels import worded_sector
from isarlab.reports._levels import add_colour_bar, draw_levels, edges_of, scales_of
from isarlab.reports._look import Look, decibels, picture
from isarlab.reports._rcs import draw_curves, pattern_unit, shown_levels_db

_LEAST_SPAN_DB, _MOST_SPAN_DB = 3.0, 30.0


def draw_comparison(result: Comparison, look: Look, frequency_hz: float | None = None) -> list[Axes]:
    """For each channel: both images on one scale, their ratio, and under them the two patterns."""
    rows = _panels(result, look)
    for channel, (name, panels) in enumerate(zip(result.channels, rows, strict=False)):
        named = f": {name}" * (len(result.channels) > 1)
        if result.images and len(panels) >= 3:
            _draw_images(result, channel, panels[:3], look, named)
        if result.patterns and len(panels) != 3:
            axes, first = panels[-1], result.patterns[0]
            at_hz = float(first.frequency_hz[first.nearest(frequency_hz)])
            patterns = [
                replace(one.select_channel(one.channels[channel]), channels=(its,))
                for one, its in zip(result.patterns, result.names, strict=True)
            ]
            steps = [int(abs(one.frequency_hz - at_hz).argmin()) for one in patterns]
            low_db, high_db = zip(
                *(shown_levels_db(one, step, look) for one, step in zip(patterns, steps, strict=True)), strict=True
            )
            for pattern, step in zip(patterns, steps, strict=True):
                draw_curves(axes, pattern, step, (min(low_db), max(high_db)), 1.0, with_measured=False)
            axes.set(xlabel="Angle (deg)", ylabel=pattern_unit(first))
            axes.set_title(f"RCS at {at_hz / 1e9:.6g} GHz{named}", parse_math=False)
            axes.grid(alpha=0.3)
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    if look.title and not look.axes:
        rows[0][0].figure.suptitle(look.title, parse_math=False)
    return [axes for row in rows for axes in row]


def _panels(result: Comparison, look: Look) -> list[list[Axes]]:
    if look.axes:
        if len(look.axes) not in ((1, 3, 4) if result.images and result.patterns else (3,) if result.images else (1,)):
            raise InputError("a comparison takes three axes for its images, one for its patterns, or all four")
        return [list(look.axes)]
    heights = [4.1 * min(shape_of(result.images[0]), 1.3) + 0.9] * bool(result.images) if result.images else []
    heights += [3.2] * bool(result.patterns)
    count = len(result.channels)
    figure = look.figure((15 if result.images else 9, count * sum(heights)))
    parts, rows = iter(figure.subfigures(count * len(heights), squeeze=False, height_ratios=heights * count)[:, 0]), []
    for _ in range(count):
        images = list(next(parts).subplots(1, 3)) if result.images else []
        rows.append(images + [next(parts).add_subplot()] * bool(result.patterns) if result.patterns else images)
    return rows


def _draw_images(result: Comparison, channel: int, panels: Sequence[Axes], look: Look, named: str) -> None:
    first = result.images[0]
    both = np.stack([image.values[channel] for image in result.images])
    top_db = float(decibels(abs(both).max()))
    fixed = replace(look, limits_db=look.limits_db or (top_db - look.range_db, top_db))
    scale = scales_of(both, first.scale, fixed)[0]
    x_edges, y_edges = edges_of(column_axis(first)[1]), edges_of(first.y_m)
    for axes, image, values, name in zip(panels, result.images, both, result.names, strict=False):
        draw_levels(axes, x_edges, y_edges, values, scale, fixed)
        dress(axes, image, look, name + named)
    change_db = np.ma.masked_where(decibels(both).max(axis=0) < scale.low_db, result.change_image_db[channel])
    # Nulls move, and would set the scale; so it comes from the bright pixels.
    bright = decibels(both).max(axis=0) > top_db - 15
    span_db = float(np.clip(1.2 * np.quantile(abs(change_db.data[bright]), 0.9), _LEAST_SPAN_DB, _MOST_SPAN_DB))
    mesh = panels[2].pcolormesh(
        x_edges, y_edges, change_db, cmap="RdBu_r", vmin=-span_db, vmax=span_db, rasterized=True
    )
    panels[2].set_facecolor("0.8")
    add_colour_bar(panels[2], mesh, "dB; grey where both are faint")
    dress(panels[2], first, look, f"Change{named}")
    for number, change in enumerate((one for one in result.regions if one.channel == result.channels[channel]), 1):
        x0, x1, y0, y1 = change.where
        panels[2].plot([x0, x1, x1, x0, x0], [y0, y0, y1, y1, y0], color="black", lw=0.7, scalex=False, scaley=False)
        panels[2].annotate(str(number), (x1, y1), (2, 2), textcoords="offset points")


def comparison_facts(result: Comparison) -> dict[str, str]:
    facts = {"Change": f"{result.names[1]}, over {result.names[0]}"}
    if result.band_hz:
        facts["Band"] = "{:.5g} to {:.5g} GHz".format(*np.divide(result.band_hz, 1e9))
    if result.sector_deg:
        facts["Sector"] = worded_sector(*result.sector_deg)
    for name in result.channels:
        named = f" ({name})" * (len(result.channels) > 1)
        facts |= {f"Overall{named}": _worded(one, result) for one in result.overall if one.channel == name}
        for one in (one for one in result.sectors if one.channel == name):
            facts["{:g} to {:g} deg".format(*np.round(one.where, 3) + 0.0) + named] = _worded(one, result)
        for number, one in enumerate((one for one in result.regions if one.channel == name), 1):
            where = "x {:.3g} to {:.3g}, y {:.3g} to {:.3g}".format(*np.round(one.where, 3) + 0.0)
            facts[f"Region {number}{named}"] = f"{_worded(one, result)}; the peak in {where}"
    return facts


def _worded(change: Change, result: Comparison) -> str:
    sure = "" if change.uncertainty_db is None else f" +- {change.uncertainty_db:.1f}"
    unit = "dBsm" if result.absolute else "dB"
    return (
        f"{round(change.change_db, 1) + 0.0:+.1f}{sure} dB, from {change.first_db:.1f} to {change.second_db:.1f} {unit}"
    )


def comparison_report(result: Comparison, look: Look, frequency_hz: float | None, notes: Sequence[str]) -> bytes:
    page = Page(look.title or " and ".join(result.names), notes)
    page.facts(comparison_facts(result))
    page.picture(
        picture(draw_comparison(result, replace(look, title=""), frequency_hz)[0], look),
        "Both runs, and the change",
        wide=True,
    )
    page.paragraph(
        "A sector's level is the mean over its angles and the band. Its uncertainty is one standard deviation, with "
        "the errors taken as alike within a run and independent between the two."
    )
    return page.render()
