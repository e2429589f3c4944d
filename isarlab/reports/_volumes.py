"""A volume as projections and slices, with its brightest points; and as a page."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from isarlab.core import Capture, Real, Volume, power_of_volume
from isarlab.reports._html import Page
from isarlab.reports._images import draw_outline, mark_numbered
from isarlab.reports._labels import image_caption
from isarlab.reports._levels import edges_of, scales_of
from isarlab.reports._look import Look, decibels
from isarlab.reports._report import add_calibration, add_steps
from isarlab.reports._summary import capture_facts, point_facts, resolution_facts, volume_facts

# Each is its name, the axes across and up the panel, and the one that it looks along; 0 is x.
_VIEWS = (("From above", 0, 1, 2), ("From -y", 0, 2, 1), ("From +x", 1, 2, 0))


def draw_volume(volume: Volume, look: Look, points: Real, slices_m: Sequence[float] | None) -> Axes:
    """The brightest voxel along each axis; and under each, the slice through `slices_m`, or else the brightest voxel.

    The user's own axes take the first three of those.
    """
    sizes, axes_m = np.sqrt(power_of_volume(volume).T), (volume.x_m, volume.y_m, volume.z_m)
    (scale,) = scales_of(sizes[None], volume.scale, look)
    brightest = np.unravel_index(sizes.argmax(), sizes.shape)
    through_m = slices_m if slices_m is not None else [axis[at] for axis, at in zip(axes_m, brightest, strict=True)]
    spans_m = [float(np.ptp(edges_of(axis))) for axis in axes_m]
    shape = np.clip(max(spans_m[up] / spans_m[across] for _, across, up, _ in _VIEWS), 0.55, 1.2)
    panels = list(look.axes[:3] or look.figure((13, 2 * (3.5 * shape + 0.9))).subplots(2, 3).flat)
    for number, (axes, (name, across, up, along)) in enumerate(zip(panels, 2 * _VIEWS, strict=False)):
        index = int(abs(axes_m[along] - through_m[along]).argmin())
        shown = sizes.max(axis=along) if number < 3 else sizes.take(index, along)
        edges = edges_of(axes_m[across]), edges_of(axes_m[up])
        level_db = decibels(shown.T) - scale.offset_db
        mesh = axes.pcolormesh(*edges, level_db, cmap=look.cmap, vmin=scale.low_db, vmax=scale.high_db, rasterized=True)
        where = f"Slice at {'xyz'[along]} = {round(float(axes_m[along][index]), 9) + 0.0:.4g} m"
        axes.set(title=name if number < 3 else where, xlabel=f"{'xyz'[across]} (m)", ylabel=f"{'xyz'[up]} (m)")
        axes.locator_params(nbins=5)
        axes.set_aspect("equal" if 1 / 5 < spans_m[up] / spans_m[across] < 5 else "auto")
        if along == 2:
            draw_outline(axes, look)
        if number < 3:
            mark_numbered(axes, points[:, [across, up]])
    panels[0].figure.colorbar(mesh, ax=panels, label=scale.label, shrink=0.7, aspect=30)
    summed = " + ".join(volume.channels) * (len(volume.channels) > 1)
    if not look.axes:
        panels[0].figure.suptitle(
            ", ".join(filter(None, [look.title, summed, image_caption(volume)])), parse_math=False
        )
    return panels[0]


def volume_report(
    title: str, capture: Capture, volume: Volume, picture: bytes, points: Real, notes: Sequence[str]
) -> bytes:
    page = Page(title, notes)
    page.heading("Volume")
    page.picture(picture, "Three projections of the volume, and three slices", wide=True)
    page.facts(volume_facts(volume) | resolution_facts(capture))
    if len(points):
        page.heading("Brightest points")
        page.facts(point_facts(volume, points))
    page.heading("Capture")
    page.facts(capture_facts(capture))
    add_calibration(page, volume.provenance)
    add_steps(page, volume.provenance)
    return page.render()
