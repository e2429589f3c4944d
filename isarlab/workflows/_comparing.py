"""Two runs, over what they have in common."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import (
    Capture,
    Change,
    Comparison,
    Grid,
    Image,
    InputError,
    Mask,
    Progress,
    RcsPattern,
    Real,
    column_axis,
    geometry_of,
    has_geometry,
    is_whole_circle,
    part_of,
    valid_angles_deg,
    warn,
    with_pulses,
)
from isarlab.pipeline import form_image, rcs
from isarlab.processing import DEFAULT_WINDOW, in_trusted_band, within_band
from isarlab.processing.imaging import check_request, grid_for

_FEWEST_ANGLES_OF_AN_IMAGE = 8
_SAME_ELEVATION_DEG = 1.0
_MOST_REGIONS, _REGIONS_WITHIN_DB = 5, 25.0
_SECTOR_DEG = 45.0

Sector = tuple[float, float]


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
    runs: list[Any] = _in_common_channels(first, second, names)
    band_hz = sector_deg = None
    images, patterns = runs, []
    if isinstance(first, Image):
        images = _on_one_grid(runs[0], runs[1], names)
    else:
        runs, band_hz, sector_deg = _overlap(runs, names)
        images = _imaged(runs, extent_m, pixel_m, window)
        patterns = [_pattern(run, far_field, part_of(progress, index, 2)) for index, run in enumerate(runs)]
    channels = list(enumerate(runs[0].channels))
    if (regions_m and not images) or (sectors_deg and not patterns):
        raise InputError("regions need runs that can be imaged, and sectors need captures")
    sectors = (_default_sectors(patterns, sector_deg) if sectors_deg is None else sectors_deg) if sector_deg else []
    return Comparison(
        names=(names[0], names[1]),
        channels=runs[0].channels,
        absolute=first.scale == "sqrt(m2)",
        band_hz=band_hz,
        sector_deg=sector_deg,
        images=tuple(images),
        patterns=tuple(patterns),
        overall=tuple(_of_sector(patterns, row, None) if patterns else _of_whole(images, row) for row, _ in channels),
        sectors=tuple(_of_sector(patterns, row, sector) for row, _ in channels for sector in sectors),
        regions=tuple(
            _of_region(images, row, region)
            for row, _ in channels
            for region in (regions_m or (_bright_regions(images, row) if images else []))
        ),
    )


def _in_common_channels(first: Any, second: Any, names: tuple[str, str]) -> list[Any]:
    theirs = [name.upper() for name in second.channels]
    pairs = [(row, theirs.index(name.upper())) for row, name in enumerate(first.channels) if name.upper() in theirs]
    if not pairs and len(first.channels) == len(theirs) == 1:
        pairs = [(0, 0)]
        warn(f"{first.channels[0]} of {names[0]} is compared with {second.channels[0]} of {names[1]}")
    if not pairs:
        held = (f"{name} has {', '.join(one.channels)}" for name, one in zip(names, (first, second), strict=True))
        raise InputError(f"the runs have no channel in common: {', and '.join(held)}; choose one of each")
    field, channels = "samples" if isinstance(first, Capture) else "values", [first.channels[row] for row, _ in pairs]
    return [
        replace(one, **{field: getattr(one, field)[list(rows)]}, channels=channels)
        for one, rows in zip((first, second), zip(*pairs, strict=True), strict=True)
    ]


def _overlap(runs: list[Capture], names: tuple[str, str]) -> tuple[list[Capture], Sector, Sector]:
    for name, run in zip(names, runs, strict=True):
        if not has_geometry(run):
            raise InputError(
                f"{name} has no angles, so it has no frame to compare in; image both, and compare the images"
            )
    runs = [in_trusted_band(run) for run in runs]
    ends_hz = np.array([[run.frequency_hz.min(), run.frequency_hz.max()] for run in runs])
    low_hz, high_hz = ends_hz[:, 0].max() * (1 - 1e-7), ends_hz[:, 1].min() * (1 + 1e-7)
    if not all(((run.frequency_hz >= low_hz) & (run.frequency_hz <= high_hz)).any() for run in runs):
        bands = (
            f"{name} has {low / 1e9:g} to {high / 1e9:g} GHz" for name, (low, high) in zip(names, ends_hz, strict=True)
        )
        raise InputError(f"the bands do not overlap: {', and '.join(bands)}")
    runs = _in_one_cut([within_band(run, low_hz, high_hz) for run in runs], names)
    angles_deg = [valid_angles_deg(run) for run in runs]
    inside = [_covered(mine, theirs) for mine, theirs in zip(angles_deg, angles_deg[::-1], strict=True)]
    if not all(its.any() for its in inside):
        spans = (f"{name} has {its.min():g} to {its.max():g} deg" for name, its in zip(names, angles_deg, strict=True))
        raise InputError(f"the angles do not overlap: {', and '.join(spans)}")
    runs = [with_pulses(run, np.flatnonzero(run.valid)[its]) for run, its in zip(runs, inside, strict=True)]
    aspect_deg = np.degrees(geometry_of(runs[0]).aspect_rad())
    band_hz = float(ends_hz[:, 0].max()), float(ends_hz[:, 1].min())
    return runs, band_hz, (float(aspect_deg.min()), float(aspect_deg.max()))


def _in_one_cut(runs: list[Capture], names: tuple[str, str]) -> list[Capture]:
    """A solver's export may hold many cuts, of which that at the other's elevation is wanted."""
    elevations_deg = [np.degrees(np.arcsin(geometry_of(run).sight()[:, 2].clip(-1, 1))) for run in runs]
    flatter = min(elevations_deg, key=np.ptp)
    wanted_deg = flatter[abs(flatter).argmin()]
    inside = [abs(its - its[abs(its - wanted_deg).argmin()]) < _SAME_ELEVATION_DEG / 2 for its in elevations_deg]
    found_deg = [float(its[kept].mean()) for its, kept in zip(elevations_deg, inside, strict=True)]
    if abs(found_deg[0] - found_deg[1]) > _SAME_ELEVATION_DEG:
        seen = (f"{name} at {its:.3g} deg" for name, its in zip(names, found_deg, strict=True))
        raise InputError(f"the elevations differ: {', and '.join(seen)}")
    if not all(kept.all() for kept in inside):
        warn(f"only the cut at {wanted_deg:.3g} deg of elevation is compared")
    return [with_pulses(run, np.flatnonzero(run.valid)[kept]) for run, kept in zip(runs, inside, strict=True)]


def _covered(angles_deg: Real, by_deg: Real) -> Mask:
    """Those that lie on one of the others, or between two that are no gap apart."""
    known = np.unique(by_deg.round(6) % 360)
    gaps = np.diff(known, append=known[0] + 360)
    before = np.searchsorted(known, angles_deg % 360, side="right") - 1
    past = (angles_deg - known[before]) % 360
    step = float(np.median(gaps)) if known.size > 2 else 1.0
    return (np.minimum(past, gaps[before] - past) < 0.1 * step) | (gaps[before] < 3.5 * step)


def _imaged(runs: list[Capture], extent_m: Any, pixel_m: float | None, window: Any) -> list[Image]:
    def can_be_imaged(run: Capture) -> bool:
        has_range = run.frequency_hz.size > 1 or is_whole_circle(geometry_of(run).aspect_rad())
        return (
            not run.magnitude_only and has_range and np.unique(valid_angles_deg(run)).size >= _FEWEST_ANGLES_OF_AN_IMAGE
        )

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


def _on_one_grid(first: Image, second: Image, names: tuple[str, str]) -> list[Image]:
    """The first's pixels, where the second has any. Levels are interpolated, and the second's phase is then lost."""
    from scipy.interpolate import RegularGridInterpolator

    (name, mine), (other, theirs) = column_axis(first), column_axis(second)
    if name != other:
        raise InputError(
            f"{names[0]} is against {name} and {names[1]} against {other}, so they cannot be laid together"
        )
    if np.array_equal(mine, theirs) and np.array_equal(first.y_m, second.y_m):
        return [first, second]
    columns, rows = (
        (axis >= its[0] - 1e-9) & (axis <= its[-1] + 1e-9) for axis, its in ((mine, theirs), (first.y_m, second.y_m))
    )
    if columns.sum() < 2 or rows.sum() < 2:
        raise InputError(f"the areas of {names[0]} and {names[1]} do not overlap")
    axes: dict[str, Any] = {name: mine[columns], "y_m": first.y_m[rows]}
    levels = RegularGridInterpolator(
        (second.y_m, theirs), np.moveaxis(abs(second.values), 0, -1).astype(float), bounds_error=False, fill_value=None
    )
    values = np.moveaxis(levels(tuple(np.meshgrid(axes["y_m"], axes[name], indexing="ij"))), -1, 0)
    return [replace(first, values=first.values[:, rows][..., columns], **axes), replace(second, values=values, **axes)]


def _trusted_in_both(patterns: list[RcsPattern]) -> list[Mask]:
    if not all(one.trusted.any() for one in patterns):
        return [np.ones_like(one.trusted) for one in patterns]
    both = [
        mine.trusted & _covered(mine.angle_deg, other.angle_deg[other.trusted])
        for mine, other in zip(patterns, patterns[::-1], strict=True)
    ]
    return both if all(its.any() for its in both) else [one.trusted for one in patterns]


def _default_sectors(patterns: list[RcsPattern], overlap_deg: Sector) -> list[Sector]:
    angles_deg = (
        overlap_deg[0] + (patterns[0].angle_deg[_trusted_in_both(patterns)[0]] - overlap_deg[0] + 1e-6) % 360 - 1e-6
    )
    if min(its.sum() for its in _trusted_in_both(patterns)) < 2 * _FEWEST_ANGLES_OF_AN_IMAGE:
        return []
    if is_whole_circle(np.radians(angles_deg)):
        edges = np.arange(-0.5, 360 / _SECTOR_DEG) * _SECTOR_DEG
    else:
        edges = np.linspace(
            angles_deg.min(), angles_deg.max(), 1 + max(3, int(np.ceil(np.ptp(angles_deg) / _SECTOR_DEG)))
        )
    sectors = list(zip(edges[:-1].round(6).tolist(), edges[1:].round(6).tolist(), strict=True))
    return [
        (low, high)
        for low, high in sectors
        if all(((one.angle_deg - low) % 360 <= high - low).any() for one in patterns)
    ]


def _of_sector(patterns: list[RcsPattern], row: int, sector_deg: Sector | None) -> Change:
    levels_db, spreads_db = [], []
    for pattern, trusted in zip(patterns, _trusted_in_both(patterns), strict=True):
        inside = trusted if sector_deg is None else pattern.in_sector(sector_deg)
        power = np.square(abs(pattern.values[row, inside]), dtype=float) + 1e-60
        levels_db.append(float(10 * np.log10(power.mean())))
        spreads_db.append(float(np.average(np.linalg.norm(pattern.budget_db[:, row, inside], axis=0), weights=power)))
    is_known = any("reference" not in one.uncounted for one in patterns)
    return Change(
        channel=patterns[0].channels[row],
        where=tuple(map(float, sector_deg or ())),
        first_db=levels_db[0],
        second_db=levels_db[1],
        uncertainty_db=float(np.linalg.norm(spreads_db)) if is_known else None,
    )


def _of_whole(images: list[Image], row: int) -> Change:
    first_db, second_db = (
        float(10 * np.log10(np.square(abs(one.values[row]), dtype=float).mean() + 1e-60)) for one in images
    )
    return Change(channel=images[0].channels[row], where=(), first_db=first_db, second_db=second_db)


def _of_region(images: list[Image], row: int, region: Sequence[float]) -> Change:
    x0, x1, y0, y1 = map(float, region)
    columns, y_m = column_axis(images[0])[1], images[0].y_m
    inside = np.outer((y_m >= y0) & (y_m <= y1), (columns >= x0) & (columns <= x1))
    if not inside.any():
        raise InputError(f"the region {x0:g} {x1:g} {y0:g} {y1:g} holds no pixel of the images")
    first_db, second_db = (float(20 * np.log10(float(abs(one.values[row][inside]).max()) + 1e-30)) for one in images)
    return Change(channel=images[0].channels[row], where=(x0, x1, y0, y1), first_db=first_db, second_db=second_db)


def _bright_regions(images: list[Image], row: int) -> list[tuple[float, float, float, float]]:
    """Each is the box of what lies within 6 dB of a peak, and joins on to it."""
    from scipy import ndimage

    level = np.maximum(*(abs(one.values[row]) for one in images))
    columns, y_m = column_axis(images[0])[1], images[0].y_m
    regions: list[Any] = []
    left = (level == ndimage.maximum_filter(level, 5)) & (level > level.max() * 10 ** (-_REGIONS_WITHIN_DB / 20))
    for _ in range(4 * _MOST_REGIONS):
        if not left.any() or len(regions) == _MOST_REGIONS:
            break
        peak = np.unravel_index(np.argmax(level * left), level.shape)
        labels, _ = ndimage.label(level >= level[peak] / 2)
        spot = labels == labels[peak]
        left &= ~spot
        if level[spot].max() <= level[peak]:  # Or it is the flank of a brighter one.
            ys, xs = np.nonzero(spot)
            regions.append((columns[xs.min()], columns[xs.max()], y_m[ys.min()], y_m[ys.max()]))
    return regions
