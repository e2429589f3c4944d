"""An RCS pattern in words, and as a page."""

from collections.abc import Sequence

import numpy as np

from isarlab.core import Mask, RcsPattern, Real
from isarlab.reports._html import Page
from isarlab.reports._rcs import pattern_unit
from isarlab.reports._report import add_calibration, add_steps
from isarlab.reports._summary import step_facts


def rcs_facts(
    pattern: RcsPattern, frequency_hz: float | None, sector_deg: tuple[float, float] | None
) -> dict[str, str]:
    unit, facts = pattern_unit(pattern), step_facts(pattern.provenance.steps[-1])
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
        facts["Valid"] = f"{span}; the angles at the edges are not valid after the NF-to-FF transform"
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


def rcs_report(
    title: str,
    pattern: RcsPattern,
    picture: bytes,
    frequency_hz: float | None,
    sector_deg: tuple[float, float] | None,
    notes: Sequence[str],
) -> bytes:
    page = Page(title, notes)
    page.heading("Pattern")
    page.picture(picture, "The pattern", wide=True)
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
