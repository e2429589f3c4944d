"""An RCS pattern as a polar plot and as a page."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from isarlab.core._rcs import RcsPattern
from isarlab.reports._html import Page
from isarlab.reports._plots import png
from isarlab.reports._report import add_calibration, add_steps
from isarlab.reports._summary import step_facts

_RANGE_DB = 50


def rcs_facts(
    pattern: RcsPattern, frequency_hz: float | None, sector_deg: tuple[float, float] | None
) -> dict[str, str]:
    unit, facts = _unit(pattern), step_facts(pattern.provenance.steps[-1])
    first, last = sector_deg or (pattern.angle_deg.min(), pattern.angle_deg.max())
    facts["Sector"] = (
        f"{first:g} to {last:g} deg, at {pattern.frequency_hz[pattern.nearest(frequency_hz)] / 1e9:.6g} GHz"
    )
    for name, (mean_db, median_db) in zip(pattern.channels, pattern.sector_db(frequency_hz, sector_deg), strict=True):
        facts[name] = f"mean {mean_db:.2f} {unit}, median {median_db:.2f} {unit}"
    if pattern.noise_floor_db is not None:
        facts["Noise floor"] = f"{pattern.noise_floor_db:.1f} {unit}"
    if not pattern.trusted.all():
        good_deg = pattern.angle_deg[pattern.trusted]
        span = f"only from {good_deg.min():g} to {good_deg.max():g} deg" if good_deg.size else "at no angle"
        facts["Trusted"] = f"{span}; the far field needs angles beyond those that it is wanted at"
    return facts


def rcs_picture(pattern: RcsPattern, title: str, frequency_hz: float | None) -> bytes:
    """Seen from above, with each level drawn towards where the radar stood."""
    step, order = pattern.nearest(frequency_hz), np.argsort(pattern.angle_deg)
    levels_db, measured_db = (
        20 * np.log10(abs(part[:, order, step]) + 1e-15) for part in (pattern.values, pattern.measured)
    )
    top_db = 5 * np.ceil(max(levels_db.max(), measured_db.max()) / 5)
    figure = Figure(figsize=(7, 7.4), layout="constrained")
    axes = figure.add_subplot(
        projection="polar", theta_offset=-np.pi / 2, theta_direction=-1, ylim=(top_db - _RANGE_DB, top_db)
    )
    angle_rad, marker = np.radians(pattern.angle_deg[order]), "o" if order.size < 4 else ""
    for index, name in enumerate(pattern.channels):
        label = name.replace("$", r"\$").lstrip("_")
        if not np.array_equal(levels_db[index], measured_db[index]):
            axes.plot(
                angle_rad,
                measured_db[index].clip(top_db - _RANGE_DB),
                color="0.75",
                lw=0.7,
                label=f"{label} as measured",
            )
        axes.plot(angle_rad, levels_db[index].clip(top_db - _RANGE_DB), marker=marker, lw=1.1, label=label)
    if pattern.noise_floor_db is not None and pattern.noise_floor_db > top_db - _RANGE_DB:
        axes.plot(np.linspace(0, 2 * np.pi, 181), np.full(181, pattern.noise_floor_db), "k:", lw=1, label="noise floor")
    if 2 < np.ptp(pattern.angle_deg) <= 180:
        axes.set_xlim(angle_rad.min(), angle_rad.max())
    axes.set_title(f"{title}: {_unit(pattern)} at {pattern.frequency_hz[step] / 1e9:.6g} GHz", parse_math=False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return png(figure)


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
