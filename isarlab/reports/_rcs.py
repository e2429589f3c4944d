"""An RCS pattern as a polar plot and as a page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isarlab.core import Mask, RcsPattern, Real, main_cut
from isarlab.reports._html import Page
from isarlab.reports._plots import png
from isarlab.reports._report import add_calibration, add_steps
from isarlab.reports._summary import step_facts

_RANGE_DB = 50


def rcs_facts(
    pattern: RcsPattern, frequency_hz: float | None, sector_deg: tuple[float, float] | None
) -> dict[str, str]:
    unit, facts = _unit(pattern), step_facts(pattern.provenance.steps[-1])
    good_deg, sector = pattern.angle_deg[pattern.trusted], pattern.in_sector(sector_deg)
    first, last = sector_deg or (pattern.angle_deg[sector].min(), pattern.angle_deg[sector].max())
    step = pattern.nearest(frequency_hz)
    facts["Sector"] = f"{first:g} to {last:g} deg, at {pattern.frequency_hz[step] / 1e9:.6g} GHz"
    if pattern.elevation_deg is not None:
        facts["Elevation"] = (
            " to ".join(f"{end:g}" for end in np.unique(np.quantile(pattern.elevation_deg[sector], [0, 1]))) + " deg"
        )
    for name, (mean_db, median_db) in zip(pattern.channels, pattern.sector_db(frequency_hz, sector_deg), strict=True):
        facts[name] = f"mean {mean_db:.2f} {unit}, median {median_db:.2f} {unit}"
    facts |= _uncertainty_facts(pattern, step, sector)
    if pattern.noise_floor_db is not None:
        facts["Noise floor"] = f"{pattern.noise_floor_db:.1f} {unit}"
    if not pattern.trusted.all():
        span = f"only from {good_deg.min():g} to {good_deg.max():g} deg" if good_deg.size else "at no angle"
        facts["Trusted"] = f"{span}; the far field needs angles beyond those that it is wanted at"
    return facts


def _uncertainty_facts(pattern: RcsPattern, step: int, sector: Mask) -> dict[str, str]:
    if set(pattern.terms) <= set(pattern.uncounted):
        return {"Uncertainty": "unknown"}
    facts = {}
    for channel, name in enumerate(pattern.channels):
        at_peak_db, median_db = _peak_and_median(pattern, pattern.uncertainty_db[channel], channel, step, sector)
        facts[f"Uncertainty of {name}"] = (
            f"{at_peak_db:.2f} dB at the peak, and {median_db:.2f} dB at the median angle (one standard deviation)"
        )
    limits = []
    if pattern.tallest_target_m is not None:
        limits.append(f"a target up to {pattern.tallest_target_m:g} m tall")
    if pattern.least_beamwidth_deg is not None:
        limits.append(f"a beam at least {pattern.least_beamwidth_deg:g} deg wide")
    if limits:
        facts["Holds for"] = ", and ".join(limits)
    if pattern.uncounted:
        facts["Not counted"] = f"{', '.join(pattern.uncounted)}; the capture does not record them"
    return facts


def _peak_and_median(
    pattern: RcsPattern, figures_db: Real, channel: int, step: int, sector: Mask
) -> tuple[float, float]:
    figures_db = figures_db[sector, step]
    return float(figures_db[abs(pattern.values[channel, sector, step]).argmax()]), float(np.median(figures_db))


def rcs_picture(pattern: RcsPattern, title: str, frequency_hz: float | None) -> bytes:
    """Seen from above, with each level drawn towards where the radar stood; and unrolled, for reading off."""
    pattern, label = _cut_to_draw(pattern)
    step, span_deg = pattern.nearest(frequency_hz), np.ptp(pattern.angle_deg)
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    cells = figure.add_gridspec(1, 2, width_ratios=(1, 1.4))
    polar = figure.add_subplot(cells[0], projection="polar", theta_offset=-np.pi / 2, theta_direction=-1)
    flat = figure.add_subplot(cells[1], xlabel=label, ylabel=_unit(pattern))
    _draw(polar, pattern, step, np.pi / 180)
    _draw(flat, pattern, step, 1.0)
    if 2 < span_deg <= 180:
        polar.set_xticks(np.radians(np.linspace(pattern.angle_deg.min(), pattern.angle_deg.max(), 3)))
        polar.set_xlim(*np.radians([pattern.angle_deg.min(), pattern.angle_deg.max()]))
    flat.grid(alpha=0.3)
    figure.suptitle(f"{title}: {_unit(pattern)} at {pattern.frequency_hz[step] / 1e9:.6g} GHz", parse_math=False)
    figure.legend(*flat.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return png(figure)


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


def _draw(axes: Axes, pattern: RcsPattern, step: int, per_deg: float) -> None:
    order = np.argsort(pattern.angle_deg)
    both_db = 20 * np.log10(abs(np.stack([pattern.values[..., step], pattern.measured[..., step]])[..., order]) + 1e-15)
    top_db = 5 * np.ceil(both_db.max() / 5)
    # The weakest channel gets half the usual range, unless it is empty.
    bottom_db = np.clip(
        5 * np.ceil(both_db[0].max(axis=1).min() / 5) - _RANGE_DB / 2, top_db - 2 * _RANGE_DB, top_db - _RANGE_DB
    )
    angles, trusted = pattern.angle_deg[order] * per_deg, pattern.trusted[order]
    spreads_db = 2 * pattern.uncertainty_db[:, order, step]
    for name, level_db, measured_db, spread_db in zip(
        pattern.channels, *both_db.clip(bottom_db), spreads_db, strict=True
    ):
        label = name.replace("$", r"\$").lstrip("_")
        if not np.array_equal(level_db, measured_db):
            axes.plot(angles, measured_db, color="0.75", lw=0.7, label=f"{label} as measured")
        marker = "o" if order.size < 4 else ""
        (line,) = axes.plot(angles, np.where(trusted, level_db, np.nan), marker=marker, lw=1.2, label=label)
        low_db, high_db = (level_db - spread_db).clip(bottom_db), level_db + spread_db
        band: dict[str, Any] = {"color": line.get_color(), "alpha": 0.25, "lw": 0, "label": f"{label}, two deviations"}
        if spread_db.any():
            axes.fill_between(angles, low_db, high_db, where=trusted.tolist(), **band)
        if not trusted.all():
            axes.plot(angles, level_db, "--", color=line.get_color(), lw=0.6, label=f"{label}, not trusted")
    if pattern.noise_floor_db is not None and pattern.noise_floor_db > bottom_db:
        axes.plot(angles, np.full(angles.size, pattern.noise_floor_db), "k:", lw=1, label="noise floor")
    axes.set_ylim(bottom_db, top_db)


def rcs_report(
    title: str,
    pattern: RcsPattern,
    picture: bytes,
    frequency_hz: float | None,
    sector_deg: tuple[float, float] | None,
    notes: Sequence[str],
) -> bytes:
    page = Page(title)
    for note in notes:
        page.paragraph(f"{note[0].upper()}{note[1:]}.", note=True)
    page.heading("Pattern")
    page.picture(picture, "A polar plot of the pattern")
    page.facts(rcs_facts(pattern, frequency_hz, sector_deg))
    page.heading("Uncertainty budget")
    step, sector = pattern.nearest(frequency_hz), pattern.in_sector(sector_deg)
    for channel, name in enumerate(pattern.channels):
        terms = dict(zip(pattern.terms, pattern.budget_db[:, channel], strict=True))
        rows = {}
        for term, figures_db in (terms | {"all together": pattern.uncertainty_db[channel]}).items():
            at_peak_db, median_db = _peak_and_median(pattern, figures_db, channel, step, sector)
            figures = f"{at_peak_db:.2f} dB at the peak; median {median_db:.2f} dB"
            rows[f"{term.capitalize()} ({name})"] = (
                "not counted" if term in pattern.uncounted or pattern.magnitude_only else figures
            )
        page.facts(rows)
    page.paragraph(
        "Each is one standard deviation over the sector, and they add as squares. Resonance and multiple bounces are "
        "not counted. It is an estimate, and claims conformance to no standard."
    )
    add_calibration(page, pattern.provenance)
    add_steps(page, pattern.provenance)
    return page.render()


def _unit(pattern: RcsPattern) -> str:
    return "dBsm" if pattern.absolute else "dB (relative)"
