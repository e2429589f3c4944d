"""The change from one run to another: overall, in a sector and in a region."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from isarlab.core import (
    Change,
    Image,
    InputError,
    Mask,
    RcsPattern,
    column_axis,
    is_whole_circle,
)
from isarlab.workflows.comparing._overlap import FEWEST_ANGLES, Sector, covered

_MOST_REGIONS, _REGIONS_WITHIN_DB = 5, 25.0
_SECTOR_DEG = 45.0


def default_sectors(patterns: list[RcsPattern], overlap_deg: Sector) -> list[Sector]:
    angles_deg = (
        overlap_deg[0] + (patterns[0].angle_deg[_trusted_in_both(patterns)[0]] - overlap_deg[0] + 1e-6) % 360 - 1e-6
    )
    if min(its.sum() for its in _trusted_in_both(patterns)) < 2 * FEWEST_ANGLES:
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


def change_in_sector(patterns: list[RcsPattern], row: int, sector_deg: Sector | None) -> Change:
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


def change_in_all(images: list[Image], row: int) -> Change:
    first_db, second_db = (
        float(10 * np.log10(np.square(abs(one.values[row]), dtype=float).mean() + 1e-60)) for one in images
    )
    return Change(channel=images[0].channels[row], where=(), first_db=first_db, second_db=second_db)


def change_in_region(images: list[Image], row: int, region: Sequence[float]) -> Change:
    x0, x1, y0, y1 = map(float, region)
    columns, y_m = column_axis(images[0])[1], images[0].y_m
    inside = np.outer((y_m >= y0) & (y_m <= y1), (columns >= x0) & (columns <= x1))
    if not inside.any():
        raise InputError(f"the region {x0:g} {x1:g} {y0:g} {y1:g} holds no pixel of the images")
    first_db, second_db = (float(20 * np.log10(float(abs(one.values[row][inside]).max()) + 1e-30)) for one in images)
    return Change(channel=images[0].channels[row], where=(x0, x1, y0, y1), first_db=first_db, second_db=second_db)


def bright_regions(images: list[Image], row: int) -> list[tuple[float, float, float, float]]:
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


def _trusted_in_both(patterns: list[RcsPattern]) -> list[Mask]:
    if not all(one.trusted.any() for one in patterns):
        return [np.ones_like(one.trusted) for one in patterns]
    both = [
        mine.trusted & covered(mine.angle_deg, other.angle_deg[other.trusted])
        for mine, other in zip(patterns, patterns[::-1], strict=True)
    ]
    return both if all(its.any() for its in both) else [one.trusted for one in patterns]
