"""An RCS pattern as a polar plot and as a page."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isarlab.core import RcsPattern
from isarlab.reports._html import Page
from isarlab.reports._plots import png
from isarlab.reports._report import add_calibration, add_steps
from isarlab.reports._summary import step_facts

_RANGE_DB = 50


def rcs_facts(
    pattern: RcsPattern, frequency_hz: float | None, sector_deg: tuple[float, float] | None
) -> dict[str, str]:
    unit, facts = _unit(pattern), step_facts(pattern.provenance.steps[-1])
    good_deg = pattern.angle_deg[pattern.trusted]
    usual_deg = good_deg if good_deg.size else pattern.angle_deg
    first, last = sector_deg or (float(usual_deg.min()), float(usual_deg.max()))
    facts["Sector"] = (
        f"{first:g} to {last:g} deg, at {pattern.frequency_hz[pattern.nearest(frequency_hz)] / 1e9:.6g} GHz"
    )
    for name, (mean_db, median_db) in zip(
        pattern.channels, pattern.sector_db(frequency_hz, (first, last)), strict=True
    ):
        facts[name] = f"mean {mean_db:.2f} {unit}, median {median_db:.2f} {unit}"
    if pattern.noise_floor_db is not None:
        facts["Noise floor"] = f"{pattern.noise_floor_db:.1f} {unit}"
    if not pattern.trusted.all():
        span = f"only from {good_deg.min():g} to {good_deg.max():g} deg" if good_deg.size else "at no angle"
        facts["Trusted"] = f"{span}; the far field needs angles beyond those that it is wanted at"
    return facts


def rcs_picture(pattern: RcsPattern, title: str, frequency_hz: float | None) -> bytes:
    """Seen from above, with each level drawn towards where the radar stood; and unrolled, for reading off."""
    step, span_deg = pattern.nearest(frequency_hz), np.ptp(pattern.angle_deg)
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    cells = figure.add_gridspec(1, 2, width_ratios=(1, 1.4))
    polar = figure.add_subplot(cells[0], projection="polar", theta_offset=-np.pi / 2, theta_direction=-1)
    flat = figure.add_subplot(cells[1], xlabel="Angle (deg)", ylabel=_unit(pattern))
    _draw(polar, pattern, step, np.pi / 180)
    _draw(flat, pattern, step, 1.0)
    if 2 < span_deg <= 180:
        polar.set_xticks(np.radians(np.linspace(pattern.angle_deg.min(), pattern.angle_deg.max(), 3)))
        polar.set_xlim(*np.radians([pattern.angle_deg.min(), pattern.angle_deg.max()]))
    flat.grid(alpha=0.3)
    figure.suptitle(f"{title}: {_unit(pattern)} at {pattern.frequency_hz[step] / 1e9:.6g} GHz", parse_math=False)
    figure.legend(*flat.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return png(figure)


def _draw(axes: Axes, pattern: RcsPattern, step: int, per_deg: float) -> None:
    order = np.argsort(pattern.angle_deg)
    both_db = 20 * np.log10(abs(np.stack([pattern.values[..., step], pattern.measured[..., step]])[..., order]) + 1e-15)
    bottom_db = 5 * np.ceil(both_db.max() / 5) - _RANGE_DB
    angles, trusted = pattern.angle_deg[order] * per_deg, pattern.trusted[order]
    for name, level_db, measured_db in zip(pattern.channels, *both_db.clip(bottom_db), strict=True):
        label = name.replace("$", r"\$").lstrip("_")
        if not np.array_equal(level_db, measured_db):
            axes.plot(angles, measured_db, color="0.75", lw=0.7, label=f"{label} as measured")
        marker = "o" if order.size < 4 else ""
        (line,) = axes.plot(angles, np.where(trusted, level_db, np.nan), marker=marker, lw=1.2, label=label)
        if not trusted.all():
            axes.plot(angles, level_db, "--", color=line.get_color(), lw=0.6, label=f"{label}, not trusted")
    if pattern.noise_floor_db is not None and pattern.noise_floor_db > bottom_db:
        axes.plot(angles, np.full(angles.size, pattern.noise_floor_db), "k:", lw=1, label="noise floor")
    axes.set_ylim(bottom_db, bottom_db + _RANGE_DB)


def rcs_report(title: str, pattern: RcsPattern, picture: bytes, facts: Mapping[str, str]) -> bytes:
    page = Page(title)
    page.heading("Pattern")
    page.picture(picture, "A polar plot of the pattern")
    page.facts(facts)
    add_calibration(page, pattern.provenance)
    add_steps(page, pattern.provenance)
    return page.render()


def _unit(pattern: RcsPattern) -> str:
    return "dBsm" if pattern.absolute else "dB (relative)"
