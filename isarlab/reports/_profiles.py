"""Pictures against range or time: one profile, a waterfall, a spectrogram, and the motion that was compensated."""

import numpy as np
from matplotlib.axes import Axes

from isarlab.core import Capture, RangeProfiles, Real, Spectrogram, has_geometry, valid_angles_deg
from isarlab.reports._labels import DOPPLER_LABELS
from isarlab.reports._levels import draw_levels, edges_of, level_unit, scales_of
from isarlab.reports._look import Look, as_text, decibels

_PROFILE_RANGE_DB = 70


def draw_profiles(profiles: RangeProfiles, look: Look, reach_m: Real | None = None) -> list[Axes]:
    """One sweep as a curve, and more as a waterfall; between the two ranges of `reach_m`."""
    near_m, far_m = profiles.range_m[[0, -1]] if reach_m is None else reach_m
    shown = (profiles.range_m >= near_m) & (profiles.range_m <= far_m)
    shown |= shown.sum() < 2
    lit = np.flatnonzero(profiles.values.any(axis=(0, 2)))
    lit = lit if lit.size else np.arange(1)
    if lit.size == 1:
        return [_draw_one(profiles, int(lit[0]), shown, look)]
    along, first_of_each = np.unique(
        (np.arange(profiles.values.shape[1]) if profiles.pose is None else profiles.pose)[lit], return_index=True
    )
    values, edges = profiles.values[:, lit[first_of_each]][..., shown], edges_of(along.astype(float))
    if along.size > 2:
        # A gap stays dark, rather than have its neighbours stretched over it.
        step = float(np.median(np.diff(along)))
        gaps = np.flatnonzero(np.diff(along) > 1.8 * step) + 1
        edges[gaps] = along[gaps] - step / 2
        edges, values = np.insert(edges, gaps, along[gaps - 1] + step / 2), np.insert(values, gaps, 0, axis=1)
    panels = look.panels(len(values), 0.6)
    for axes, channel, one, scale in zip(
        panels, _names(profiles), values, scales_of(values, profiles.scale, look), strict=False
    ):
        draw_levels(axes, edges, edges_of(profiles.range_m[shown]), one.T, scale, look)
        axes.set(xlabel=_POSE_LABELS[profiles.pose_name], ylabel="Down-range (m)")
        axes.set_title(
            ": ".join(filter(None, [look.title, (channel + scale.remark) * (len(values) > 1)])), parse_math=False
        )
    return panels


_POSE_LABELS = {"angle_deg": "Angle (deg)", "time_s": "Time (s)", "sweep": "Sweep"}


def _draw_one(profiles: RangeProfiles, sweep: int, shown: np.ndarray, look: Look) -> Axes:
    axes, level_db = look.plain((7.5, 3.6)), decibels(profiles.values[:, sweep][:, shown])
    for name, curve in zip(_names(profiles), level_db, strict=True):
        axes.plot(profiles.range_m[shown], curve, linewidth=1, label=as_text(name))
    usual_db = level_db.max() - max(look.range_db, _PROFILE_RANGE_DB), level_db.max() + 5
    axes.set(xlabel="Down-range (m)", ylabel=level_unit(profiles.scale), ylim=look.limits_db or usual_db)
    # A VNA's fine steps give hundreds of metres, of which nearly all lie under the axis.
    if np.ptp(seen_m := np.append(profiles.range_m[shown][level_db.max(axis=0) > usual_db[0]], 0)):
        axes.set_xlim(
            *np.clip([seen_m.min() - np.ptp(seen_m) / 10, seen_m.max() + np.ptp(seen_m) / 10], *axes.get_xlim())
        )
    where = ""
    if profiles.pose is not None and profiles.pose_name != "sweep":
        where = f"at {profiles.pose[sweep]:.4g} {profiles.pose_name.rpartition('_')[2]}"
    axes.set_title(", ".join(filter(None, [look.title, where])), parse_math=False)
    if len(level_db) > 1:
        axes.legend()
    return axes


def _names(profiles: RangeProfiles) -> tuple[str, ...]:
    return profiles.channels or tuple(f"ch{number}" for number in range(1, len(profiles.values) + 1))


def draw_spectrogram(result: Spectrogram, look: Look) -> list[Axes]:
    panels, scales = look.panels(len(result.channels), 0.6), scales_of(result.values, "relative", look)
    for axes, channel, values, scale in zip(panels, result.channels, result.values, scales, strict=False):
        draw_levels(axes, edges_of(result.time), edges_of(result.doppler), values.T, scale, look)
        name = "doppler_hz" if result.is_timed else "doppler_cycles_per_pulse"
        axes.set(xlabel="Time (s)" if result.is_timed else "Pulse", ylabel=DOPPLER_LABELS[name])
        where = f"{result.range_m[0]:.4g} to {result.range_m[1]:.4g} m"
        named = (channel + scale.remark) * (len(result.channels) > 1)
        axes.set_title(", ".join(filter(None, [look.title, where, named])), parse_math=False)
    return panels


def draw_correction(capture: Capture) -> Axes:
    if has_geometry(capture):
        label, along = "Angle (deg)", valid_angles_deg(capture)
    elif capture.time_s is not None:
        label, along = "Time (s)", capture.time_s[capture.valid]
    else:
        label, along = "Pulse", np.flatnonzero(capture.valid).astype(float)
    top, bottom = Look().figure((7.9, 4.6)).subplots(2, sharex=True)
    for axes, values in ((top, capture.range_correction_m), (bottom, capture.phase_correction_deg)):
        if values is not None:
            axes.plot(along, values[capture.valid], ".", markersize=3)
        axes.grid(alpha=0.3)
    top.set(ylabel="Range walk (m)")
    bottom.set(xlabel=label, ylabel="Phase added (deg)")
    return top
