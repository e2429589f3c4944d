"""A batch's index page."""

from pathlib import Path

from isarlab.core import BatchItem, BatchResult
from isarlab.reports import Page


def index_page(folder: Path, result: BatchResult) -> bytes:
    formed = [item for item in result.items if not item.error]
    page = Page(f"Batch {folder.resolve().name}")
    page.paragraph(f"{len(formed)} of {len(result.items)} images are formed. summary.csv holds their figures.")
    if result.failed:
        page.heading("Failed")
        page.facts((item.name, item.error) for item in result.failed)
    page.heading("Images")
    page.gallery((f"{item.name}.png", item.name, [_peak(item), *item.warnings]) for item in formed)
    return page.render()


def _peak(item: BatchItem) -> str:
    figures = item.figures
    place = "" if figures["peak_x_m"] is None else f" at ({figures['peak_x_m']:.3f}, {figures['peak_y_m']:.3f}) m"
    return f"Peak {figures['peak']:.1f} {figures['peak_unit']}{place}"
