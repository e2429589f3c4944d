"""Two runs, over what they have in common."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import (
    Capture,
    Comparison,
    Grid,
    Image,
    InputError,
    Progress,
    RcsPattern,
    geometry_of,
    is_whole_circle,
    part_of,
    valid_angles_deg,
    warn,
)
from isarlab.pipeline import form_image, rcs
from isarlab.processing import DEFAULT_WINDOW
from isarlab.processing.imaging import check_request, grid_for
from isarlab.workflows.comparing._changes import (
    bright_regions,
    change_in_all,
    change_in_region,
    change_in_sector,
    default_sectors,
)
from isarlab.workflows.comparing._overlap import FEWEST_ANGLES, Sector, in_common_channels, on_one_grid, overlap_of


def compare(
    first: Capture | Image,
    second: Capture | Image,
    *,
    names: tuple[str, str] = ("first", "second"),
    sectors_deg: Sequence[Sector] | None = None,
    regions_m: Sequence[Sequence[float]] | None = None,
    extent_m: tuple[float, float, float, float] | None = None,
    pixel_m: float | None = None,
    window: str | ArrayLike = DEFAULT_WINDOW,
    far_field: bool = True,
    progress: Progress | None = None,
) -> Comparison:
    """Set two runs, or a run and a solver's export, on one scale, over the band and the angles that they share.

    Args:
        first: a capture with known angles, or an image.
        second: another of the same kind and scale. Channels are paired by name, unless each has only one.
        names: what the pictures call them.
        sectors_deg: each counter-clockwise from its first angle. By default the overlap, in parts of up to 45 degrees.
        regions_m: each (x0, x1, y0, y1). By default, about the five brightest peaks of either.
        extent_m: as in `form_image`. By default it holds both targets.
        pixel_m: likewise.
        window: likewise.
        far_field: as in `rcs`.
        progress: as in `form_image`.

    Returns:
        Both images, both patterns, and the change in decibels: overall, by sector and by region.

    Example:
        >>> from dataclasses import replace
        >>> coated = replace(capture, samples=capture.samples / 4)
        >>> round(isarlab.compare(capture, coated, far_field=False).change_db, 1)
        -12.0
    """
    if not (isinstance(first, Capture | Image) and type(first) is type(second)):
        kinds = " and ".join(type(one).__name__ for one in (first, second))
        raise InputError(f"compare takes two captures or two images, not {kinds}")
    if first.scale != second.scale and "sqrt(m2)" in (first.scale, second.scale):
        absolute, other = names[:: 1 if first.scale == "sqrt(m2)" else -1]
        raise InputError(f"{absolute} is in dBsm and {other} is not, so their levels cannot be compared; calibrate it")
    if first.scale != "sqrt(m2)":
        warn("the runs are not in dBsm, so the change holds only if the bench and its gain stayed as they were")
    for region in regions_m or ():
        check_request(region, None)
    runs: list[Any] = in_common_channels(first, second, names)
    band_hz = sector_deg = None
    images, patterns = runs, []
    if isinstance(first, Image):
        images = on_one_grid(runs[0], runs[1], names)
    else:
        runs, band_hz, sector_deg = overlap_of(runs, names)
        images = _imaged(runs, extent_m, pixel_m, window)
        patterns = [_pattern(run, far_field, part_of(progress, index, 2)) for index, run in enumerate(runs)]
    channels = list(enumerate(runs[0].channels))
    if (regions_m and not images) or (sectors_deg and not patterns):
        raise InputError("regions need runs that can be imaged, and sectors need captures")
    sectors = (default_sectors(patterns, sector_deg) if sectors_deg is None else sectors_deg) if sector_deg else []
    return Comparison(
        names=(names[0], names[1]),
        channels=runs[0].channels,
        absolute=first.scale == "sqrt(m2)",
        band_hz=band_hz,
        sector_deg=sector_deg,
        images=tuple(images),
        patterns=tuple(patterns),
        overall=tuple(
            change_in_sector(patterns, row, None) if patterns else change_in_all(images, row) for row, _ in channels
        ),
        sectors=tuple(change_in_sector(patterns, row, sector) for row, _ in channels for sector in sectors),
        regions=tuple(
            change_in_region(images, row, region)
            for row, _ in channels
            for region in (regions_m or (bright_regions(images, row) if images else []))
        ),
    )


def _imaged(runs: list[Capture], extent_m: Any, pixel_m: float | None, window: Any) -> list[Image]:
    def can_be_imaged(run: Capture) -> bool:
        has_range = run.frequency_hz.size > 1 or is_whole_circle(geometry_of(run).aspect_rad())
        return not run.magnitude_only and has_range and np.unique(valid_angles_deg(run)).size >= FEWEST_ANGLES

    if not all(map(can_be_imaged, runs)):
        return []
    check_request(extent_m, pixel_m)
    if extent_m is None:
        extents = np.array([grid_for(run, None, None, 1)[1].extent for run in runs])
        extent_m = extents[:, 0].min(), extents[:, 1].max(), extents[:, 2].min(), extents[:, 3].max()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the grid reaches")  # A frame's own margin may.
            grid: Grid = grid_for(runs[0], extent_m, pixel_m, 1)[0]
            return [form_image(run, grid, window=window) for run in runs]
    return [form_image(run, grid_for(runs[0], extent_m, pixel_m, 1)[0], window=window) for run in runs]


def _pattern(run: Capture, far_field: bool, progress: Progress | None) -> RcsPattern:
    if run.scale == "uncalibrated":  # The cables' delay is still in it, so it has no far field.
        return rcs(
            replace(run, scale="relative", range_m=None, reference_range_m=None)
            if run.antenna_m is None
            else replace(run, scale="relative"),
            far_field=False,
        )
    return rcs(run, far_field=far_field, progress=progress)
