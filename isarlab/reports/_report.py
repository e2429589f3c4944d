"""The report on one image."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from isarlab.core import Capture, Image, Provenance, RangeProfiles, Real, geometry_of
from isarlab.reports._html import Page
from isarlab.reports._look import Look, picture
from isarlab.reports._pages import probe_markup
from isarlab.reports._profiles import draw_correction, draw_profiles
from isarlab.reports._summary import capture_facts, image_facts, resolution_facts, step_facts, step_text


@dataclass(frozen=True)
class Findings:
    """What processing worked out for the report."""

    profiles: RangeProfiles | None
    sharpness: Mapping[str, tuple[float, float]]
    """Entropy and contrast by channel."""
    notes: Sequence[str]


def report(capture: Capture, image: Image, drawn: bytes, findings: Findings, look: Look) -> bytes:
    page, plain = Page(look.title, findings.notes), Look(range_db=look.range_db, cmap=look.cmap)
    page.heading("Image")
    page.markup(probe_markup(image, look, drawn))
    facts = image_facts(image) | resolution_facts(capture)
    for channel, (entropy, contrast) in findings.sharpness.items():
        which = f" ({channel})" if len(findings.sharpness) > 1 else ""
        facts |= {f"Entropy{which}": f"{entropy:.3f}", f"Contrast{which}": f"{contrast:.2f}"}
    page.facts(facts)
    page.paragraph(
        "Resolution is before the window, which widens it. Lower entropy and higher contrast mean a sharper image; "
        "both depend on the grid, so compare them on the same one."
    )
    if findings.profiles is not None:
        page.heading("Range profiles")
        axes = draw_profiles(findings.profiles, plain, _reach_m(capture, image))[0]
        page.picture(picture(axes, plain), "Echo against range for each sweep")
    if capture.phase_correction_deg is not None or capture.range_correction_m is not None:
        page.heading("Motion compensation")
        page.picture(picture(draw_correction(capture), plain), "The range and phase correction of each pulse")
    page.heading("Settings")
    page.facts(capture_facts(capture))
    add_calibration(page, image.provenance)
    add_steps(page, image.provenance)
    if capture.provenance.campaign:
        page.heading("Campaign file")
        page.listing(capture.provenance.campaign)
    return page.render()


def add_calibration(page: Page, provenance: Provenance) -> None:
    for step in (step for step in provenance.steps if step.name == "calibrate"):
        page.heading("Calibration")
        page.facts(step_facts(step))
        if "uncertainty_db" in step.settings:
            page.paragraph(
                "The reference's uncertainty is one standard deviation, from its model, its noise and its placing. "
                "A target's level is less certain than that: isarlab rcs gives the whole budget."
            )


def add_steps(page: Page, provenance: Provenance) -> None:
    page.heading("Steps applied")
    numbered = enumerate(provenance.steps, 1)
    page.facts(
        (f"{number}. {step.name}", "see above" if step.name == "calibrate" else step_text(step))
        for number, step in numbered
    )


def _reach_m(capture: Capture, image: Image) -> Real:
    """The ranges that the image covers."""
    if image.x_m is None:
        return image.y_m[[0, -1]]
    near_m, far_m = geometry_of(capture).range_bounds_m(image.x_m, image.y_m)
    return np.array([near_m.min(), far_m.max()])
