"""What two runs share: channels, band, angles and grid."""

from dataclasses import replace
from typing import Any

import numpy as np

from isarlab.core import (
    Capture,
    Image,
    InputError,
    Mask,
    Real,
    column_axis,
    geometry_of,
    has_geometry,
    valid_angles_deg,
    warn,
    with_pulses,
)
from isarlab.processing import in_trusted_band, within_band

FEWEST_ANGLES = 8
"""Of an image, or of a sector that is worth listing."""
_SAME_ELEVATION_DEG = 1.0

Sector = tuple[float, float]


def in_common_channels(first: Any, second: Any, names: tuple[str, str]) -> list[Any]:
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


def overlap_of(runs: list[Capture], names: tuple[str, str]) -> tuple[list[Capture], Sector, Sector]:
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
    inside = [covered(mine, theirs) for mine, theirs in zip(angles_deg, angles_deg[::-1], strict=True)]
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


def covered(angles_deg: Real, by_deg: Real) -> Mask:
    """Those that lie on one of the others, or between two that are no gap apart."""
    known = np.unique(by_deg.round(6) % 360)
    gaps = np.diff(known, append=known[0] + 360)
    before = np.searchsorted(known, angles_deg % 360, side="right") - 1
    past = (angles_deg - known[before]) % 360
    step = float(np.median(gaps)) if known.size > 2 else 1.0
    return (np.minimum(past, gaps[before] - past) < 0.1 * step) | (gaps[before] < 3.5 * step)


def on_one_grid(first: Image, second: Image, names: tuple[str, str]) -> list[Image]:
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
