"""A volume as projections and slices, with its brightest points; and as a page."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from isarlab.core import Capture, Real, Volume, power_of_volume
from isarlab.reports._html import Page
from isarlab.reports._plots import COLOURS, edges_of, png
from isarlab.reports._report import add_calibration, add_steps
from isarlab.reports._summary import capture_facts, point_facts, resolution_facts, volume_facts

# Each is its name, the axes across and up the panel, and the one that it looks along; 0 is x.
_VIEWS = (("From above", 0, 1, 2), ("From -y", 0, 2, 1), ("From +x", 1, 2, 0))


def volume_picture(
    volume: Volume, title: str, range_db: float, points: Real, slices_m: Sequence[float] | None
) -> bytes:
    """The brightest voxel along each axis; and under each, the slice through `slices_m`, or else the first point."""
    power, axes_m = power_of_volume(volume).T, (volume.x_m, volume.y_m, volume.z_m)
    peak, absolute = float(power.max()) or 1.0, volume.scale == "sqrt(m2)"
    top_db = 10 * np.log10(peak) if absolute else 0.0
    through_m = slices_m if slices_m is not None else points[0, :3] if len(points) else np.zeros(3)
    spans_m = [float(np.ptp(edges_of(axis))) for axis in axes_m]
    shape = np.clip(max(spans_m[up] / spans_m[across] for _, across, up, _ in _VIEWS), 0.55, 1.2)
    figure = Figure(figsize=(13, 2 * (3.5 * shape + 0.9)), layout="constrained")
    panels = figure.subplots(2, 3)
    for (name, across, up, along), (above, below) in zip(_VIEWS, panels.T, strict=True):
        index = int(abs(axes_m[along] - through_m[along]).argmin())
        where = f"Slice at {'xyz'[along]} = {round(float(axes_m[along][index]), 9) + 0.0:.4g} m"
        for axes, shown, label in ((above, power.max(axis=along), name), (below, power.take(index, along), where)):
            level_db = top_db + 10 * np.log10(np.maximum(shown.T / peak, 1e-30))
            edges = edges_of(axes_m[across]), edges_of(axes_m[up])
            mesh = axes.pcolormesh(*edges, level_db, cmap=COLOURS, vmin=top_db - range_db, vmax=top_db)
            axes.set(title=label, xlabel=f"{'xyz'[across]} (m)", ylabel=f"{'xyz'[up]} (m)")
            axes.locator_params(nbins=5)
            axes.set_aspect("equal" if 1 / 5 < spans_m[up] / spans_m[across] < 5 else "auto")
        _mark(above, points[:, [across, up]])
    unit = "dBsm" if absolute else f"dB below the peak, which is {10 * np.log10(peak):.1f} dB ({volume.scale})"
    figure.colorbar(mesh, ax=panels, label=unit, shrink=0.7, aspect=30)
    summed = f": {' + '.join(volume.channels)}" * (len(volume.channels) > 1)
    figure.suptitle(title + summed, parse_math=False)
    return png(figure)


def _mark(axes: Axes, places_m: Real) -> None:
    axes.plot(*places_m.T, "+", color="blue", markersize=6, markeredgewidth=0.9)
    for number, place_m in enumerate(places_m, 1):
        label = axes.annotate(str(number), tuple(place_m), (5, 5), textcoords="offset points", color="white")
        label.set_path_effects([withStroke(linewidth=2, foreground="black")])


def volume_report(
    title: str, capture: Capture, volume: Volume, picture: bytes, points: Real, notes: Sequence[str]
) -> bytes:
    page = Page(title)
    for note in notes:
        page.paragraph(f"{note[0].upper()}{note[1:]}.", note=True)
    page.heading("Volume")
    page.picture(picture, "Three projections of the volume, and three slices")
    page.facts(volume_facts(volume) | resolution_facts(capture))
    if len(points):
        page.heading("Brightest points")
        page.facts(point_facts(volume, points))
    page.heading("Capture")
    page.facts(capture_facts(capture))
    add_calibration(page, volume.provenance)
    add_steps(page, volume.provenance)
    return page.render()
