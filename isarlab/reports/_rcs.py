"""An RCS pattern, against angle or against frequency."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from isarlab.core import Complex, RcsPattern, main_cut, nearest_angle
from isarlab.reports._look import Look, as_text, decibels

_RANGE_DB = 50


def draw_pattern(pattern: RcsPattern, look: Look, frequency_hz: float | None) -> Axes:
    """On a polar plot, with 0 degrees at the top and angles growing clockwise; and unrolled, for reading off."""
    pattern, label = _cut_to_draw(pattern)
    step, panels = pattern.nearest(frequency_hz), list(look.axes)
    if not panels:
        figure = look.figure((11, 5.2))
        cells = figure.add_gridspec(1, 2, width_ratios=(1, 1.4))
        polar = figure.add_subplot(cells[0], projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
        panels = [figure.add_subplot(cells[1]), polar]
    for axes in panels:
        is_polar = axes.name == "polar"
        draw_curves(axes, pattern, step, shown_levels_db(pattern, step, look), np.pi / 180 if is_polar else 1.0)
        if not is_polar:
            axes.set(xlabel=label, ylabel=pattern_unit(pattern))
            axes.grid(alpha=0.3)
        elif 2 < np.ptp(pattern.angle_deg) <= 180:
            axes.set_xticks(np.radians(np.linspace(pattern.angle_deg.min(), pattern.angle_deg.max(), 3)))
            axes.set_xlim(*np.radians([pattern.angle_deg.min(), pattern.angle_deg.max()]))
    title = ": ".join(
        filter(None, [look.title, f"{pattern_unit(pattern)} at {pattern.frequency_hz[step] / 1e9:.6g} GHz"])
    )
    if look.axes:
        panels[0].set_title(title, parse_math=False)
        panels[0].legend(fontsize="small")
    else:
        figure.suptitle(title, parse_math=False)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return panels[0]


def draw_spectrum(pattern: RcsPattern, look: Look, angle_deg: float | None, models: Mapping[str, Complex]) -> Axes:
    """At one angle, over the curves of `models`."""
    cut = np.flatnonzero(main_cut(pattern))
    row = cut[pattern.trusted[cut].argmax() if angle_deg is None else nearest_angle(pattern.angle_deg[cut], angle_deg)]
    axes, order = look.plain(), np.argsort(pattern.frequency_hz)
    gigahertz = pattern.frequency_hz[order] / 1e9
    spreads_db = 2 * np.linalg.norm(pattern.budget_db[:, :, row], axis=0)[:, order]
    for name, level_db, spread_db in zip(
        pattern.channels, decibels(pattern.values[:, row, order]), spreads_db, strict=True
    ):
        (line,) = axes.plot(gigahertz, level_db, marker="o" if order.size < 4 else "", lw=1.2, label=as_text(name))
        if spread_db.any():
            band: dict[str, Any] = {"color": line.get_color(), "alpha": 0.25, "lw": 0}
            axes.fill_between(
                gigahertz, level_db - spread_db, level_db + spread_db, label=f"{as_text(name)}, two deviations", **band
            )
    for (name, values), style in zip(models.items(), ("k-", "k--"), strict=False):
        axes.plot(gigahertz, decibels(values[order]), style, lw=0.8, label=name)
    low_db, high_db = axes.get_ylim()
    axes.set(
        xlabel="Frequency (GHz)",
        ylabel=pattern_unit(pattern),
        ylim=look.limits_db or (max(low_db, high_db - 2 * _RANGE_DB), high_db),
    )
    where = f"at {round(pattern.angle_deg[row], 3) + 0.0:g} deg" + ", which is not valid" * (not pattern.trusted[row])
    axes.set_title(", ".join(filter(None, [look.title, where])), parse_math=False)
    axes.legend(fontsize="small")
    return axes


def shown_levels_db(pattern: RcsPattern, step: int, look: Look) -> tuple[float, float]:
    """The weakest channel gets half the usual range, unless it is empty."""
    if look.limits_db:
        return look.limits_db
    peaks_db = 5 * np.ceil(decibels(pattern.values[..., step]).max(axis=1) / 5)
    top_db = max(peaks_db.max(), 5 * np.ceil(decibels(pattern.measured[..., step]).max() / 5))
    return float(np.clip(peaks_db.min() - _RANGE_DB / 2, top_db - 2 * _RANGE_DB, top_db - _RANGE_DB)), float(top_db)


def draw_curves(
    axes: Axes,
    pattern: RcsPattern,
    step: int,
    limits_db: tuple[float, float],
    per_deg: float,
    with_measured: bool = True,
) -> None:
    order, bottom_db = np.argsort(pattern.angle_deg), limits_db[0]
    both_db = decibels(np.stack([pattern.values[..., step], pattern.measured[..., step]])[..., order]).clip(bottom_db)
    angles, trusted = pattern.angle_deg[order] * per_deg, pattern.trusted[order]
    spreads_db = 2 * np.linalg.norm(pattern.budget_db[..., step], axis=0)[:, order]
    is_transformed = any(str(one.settings.get("field")).startswith("far, ") for one in pattern.provenance.steps)
    for name, level_db, measured_db, spread_db in zip(pattern.channels, *both_db, spreads_db, strict=True):
        label = as_text(name)
        if with_measured and not np.array_equal(level_db, measured_db):
            axes.plot(angles, measured_db, color="0.75", lw=0.7, label=f"{label} as measured")
        main: dict[str, Any] = {
            "marker": "o" if order.size < 4 else "",
            "label": label + ", far field" * is_transformed,
        }
        (line,) = axes.plot(angles, np.where(trusted, level_db, np.nan), lw=1.2, **main)
        low_db, high_db = (level_db - spread_db).clip(bottom_db), level_db + spread_db
        band: dict[str, Any] = {"color": line.get_color(), "alpha": 0.25, "lw": 0, "label": f"{label}, two deviations"}
        if spread_db.any():
            axes.fill_between(angles, low_db, high_db, where=trusted.tolist(), **band)
        if not trusted.all():
            axes.plot(angles, level_db, "--", color=line.get_color(), lw=0.6, label=f"{label}, not valid")
    if with_measured and pattern.noise_floor_db is not None and pattern.noise_floor_db > bottom_db:
        axes.plot(angles, np.full(angles.size, pattern.noise_floor_db), "k:", lw=1, label="noise floor")
    axes.set_ylim(limits_db)


def pattern_unit(pattern: RcsPattern) -> str:
    return "dBsm" if pattern.absolute else "dB (relative)"


def _cut_to_draw(pattern: RcsPattern) -> tuple[RcsPattern, str]:
    """And the name of its axis. A cut in elevation is drawn against that."""
    if pattern.elevation_deg is None:
        return pattern, "Angle (deg)"
    cut = main_cut(pattern)
    upright = np.ptp(pattern.angle_deg[cut] % 180) < 1e-6 < np.ptp(pattern.elevation_deg[cut])
    angle_deg, elevation_deg = pattern.angle_deg[cut], pattern.elevation_deg[cut]
    if upright:  # Over the pole, it goes on past 90.
        angle_deg = np.where(abs(angle_deg - angle_deg[0]) % 360 < 1, elevation_deg, 180 - elevation_deg)
    arrays = {name: getattr(pattern, name)[..., cut, :] for name in ("values", "measured", "budget_db")}
    label = f"Angle (deg), at {np.median(elevation_deg):.4g} deg of elevation"
    drawn = replace(pattern, **arrays, angle_deg=angle_deg, elevation_deg=None, trusted=pattern.trusted[cut])
    return drawn, "Elevation (deg)" if upright else label
