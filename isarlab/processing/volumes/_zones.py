"""Where in space a scan can see without aliases, and how far its echoes reach."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isarlab.core import (
    SPEED_OF_LIGHT_M_S,
    Capture,
    Geometry,
    Mask,
    Real,
    Resolution,
    centre_range_m,
    geometry_of,
    phasor,
    resolution_of,
    typical_step,
    wavenumber,
    with_pulses,
)
from isarlab.processing.imaging import SURVEY_WINDOW, WIDE_APERTURE_DEG, detection_threshold, range_profiles

# Nearer the antenna than this share of the stand-off lies its own leakage, and no target.
_LEAKAGE_SHARE = 0.4
# No horn sees much beyond 60 degrees off its axis, and a default volume looks no farther than 16 past a scan's edge.
_WIDEST_SINE, _WIDEST_TANGENT_SEARCHED = 0.87, 0.29
# Echoes within this share of the strongest one's power count for the target's depth; the survey's window makes each
# this many cells wide at that level.
_BRIGHT, _LOBE_CELLS = 0.01, 4.3
_PULSES_LOOKED_AT = 400
# A quarter of a wavelength over the step, for steps of about half of one.
_FINE_SINE = 0.45


@dataclass(frozen=True)
class Zone:
    """Attributes:
    box_m: (3, 2), the ends in x, y and z of where to search.
    holds: says which places, given as x, y and z that broadcast, can show no alias.
    across_m: its least width across the line of sight, at the top of the band.
    too_narrow: whether the range profiles already show that the target does not fit in it.
    remark: what the viewer should know.
    is_finely_stepped: whether the steps are about half a wavelength or less, so that finer ones would gain nothing.
    focused_axis: 0 to 2 for x to z, if there is no range, so that only focus tells an echo's depth along it.
    """

    box_m: Real
    holds: Callable[[Real, Real, Real], Mask]
    across_m: float
    too_narrow: bool
    remark: str = ""
    is_finely_stepped: bool = False
    focused_axis: int | None = None


def zone_of(capture: Capture) -> Zone:
    geometry, resolution = geometry_of(capture), resolution_of(capture)
    step_hz = typical_step(capture.frequency_hz)
    period_m = SPEED_OF_LIGHT_M_S / (2 * step_hz) if step_hz else np.inf
    sizes_m = np.ptp(geometry.antennas_m.mean(axis=0), axis=0)
    normal = int(np.argmin(sizes_m))
    is_plane = not geometry.far_field and sizes_m[normal] < 0.01 * np.median(sizes_m)
    if is_plane and abs(geometry.antennas_m[..., normal].mean()) < 0.6 * period_m:
        return _ahead_of_plane(capture, geometry, normal, period_m)
    return _about_the_centre(capture, geometry, resolution, period_m)


def _about_the_centre(capture: Capture, geometry: Geometry, resolution: Resolution, period_m: float) -> Zone:
    hertz, sight = capture.frequency_hz, geometry.sight()
    # Aliases are still smeared and weak out to the extent at the middle of the band.
    widening = 2 * hertz.max() / (hertz.min() + hertz.max())
    level = float(np.linalg.norm(sight[:, :2], axis=1).mean())
    across_m, upright_m = resolution.cross_range_extent_m or np.inf, resolution.height_extent_m or np.inf
    nearest_m = np.inf if geometry.far_field else np.linalg.norm(geometry.antennas_m, axis=-1).min()
    reach_m = (1 - _LEAKAGE_SHARE) * nearest_m
    ends_m, depth_m = np.array([-1, 1]) * min(period_m / 2, reach_m, np.inf if hertz.size > 1 else across_m), 0.0
    if np.isfinite(period_m):
        ends_m, depth_m = _echo_ranges_m(capture, ends_m, from_antenna=False)
    halves_m = np.minimum(np.array([across_m, upright_m]) * widening / 2, reach_m)
    if (resolution.aperture_deg or 0) > WIDE_APERTURE_DEG or level < 0.3:
        # Only in half a circle has every point shown its whole distance from the axis.
        shown = level * np.sin(min(np.radians(resolution.aperture_deg or 0), np.pi) / 2)
        radius_m = min(abs(ends_m).max() / max(shown, 0.3), period_m / 2, reach_m)
        # Past the unambiguous extent lie aliases, so only bright echoes take the search there.
        radius_m = min(radius_m, max(halves_m[0], 0.6 * depth_m / max(shown, 0.3) * (level >= 0.3)))
        height_m = min(halves_m[1], period_m / 2) if level >= 0.3 else abs(ends_m).max()
        box_m = np.array([radius_m, radius_m, height_m])[:, None] * [-1, 1]
        narrow = depth_m > across_m * widening or min(across_m, upright_m) < _LOBE_CELLS * (
            period_m / hertz.size if depth_m else 0
        )
        return Zone(
            box_m,
            lambda x, y, z: (np.hypot(x, y) <= radius_m) & (abs(z) <= height_m),
            min(across_m, upright_m),
            bool(narrow),
        )

    away = -sight.mean(axis=0) / np.linalg.norm(sight.mean(axis=0))
    right = np.cross(away, [0, 0, 1]) / np.linalg.norm(away[:2])
    axes = np.array([right, away, np.cross(right, away)])
    limits_m = np.array([[-halves_m[0], halves_m[0]], ends_m, [-halves_m[1], halves_m[1]]])
    corners_m = np.stack(np.meshgrid(*limits_m), axis=-1).reshape(-1, 3) @ axes
    limits_m[1] = -period_m / 2, period_m / 2

    def holds(x_m: Real, y_m: Real, z_m: Real) -> Mask:
        seen_m = (abs(axis[0] * x_m + axis[1] * y_m + axis[2] * z_m) for axis in axes)
        return np.logical_and.reduce(
            [part <= limit * (1 + 1e-9) for part, limit in zip(seen_m, limits_m[:, 1], strict=True)]
        )

    # A target is seldom over twice as deep as it is wide, and no one plans a scene of only a few range cells.
    needed_m = max(depth_m / 2, _LOBE_CELLS * period_m / hertz.size if np.isfinite(period_m) else 0)
    box_m = np.stack([corners_m.min(axis=0), corners_m.max(axis=0)], axis=1)
    return Zone(box_m, holds, min(across_m, upright_m), bool(across_m < needed_m or upright_m < needed_m / 2))


def _ahead_of_plane(capture: Capture, geometry: Geometry, normal: int, period_m: float) -> Zone:
    places_m, hertz = geometry.antennas_m.mean(axis=0), capture.frequency_hz
    wavelength_m, others = 2 * SPEED_OF_LIGHT_M_S / (hertz.min() + hertz.max()), [a for a in range(3) if a != normal]
    middle_m, sizes_m = (places_m.min(axis=0) + places_m.max(axis=0)) / 2, np.ptp(places_m, axis=0)
    to_focus_m = geometry.focus_m - middle_m
    side, stand_off_m, through = np.sign(to_focus_m[normal]), abs(to_focus_m[normal]), geometry.focus_m.any()
    ends_m = np.array(
        [max(2 * wavelength_m, sizes_m.max() / 10) if through else _LEAKAGE_SHARE * stand_off_m, 0.95 * period_m]
    )
    if np.isfinite(period_m):
        ends_m, depth_m = _echo_ranges_m(capture, ends_m, from_antenna=True)
        ends_m[0] = max(0.8 * ends_m[0], min(ends_m[0], _LEAKAGE_SHARE * stand_off_m))
    else:  # With one frequency, the depth is lost beyond about twice the scan's own size.
        ends_m[1], depth_m = 2 * (sizes_m.max() if through else stand_off_m), 0.0
    by_focus = bool(through) and np.isinf(period_m)

    steps_m = np.array([typical_step(np.unique((places_m[:, a] / sizes_m[a]).round(3))) * sizes_m[a] for a in others])
    sines = wavelength_m / (4 * steps_m)
    tangents = np.tan(np.arcsin(np.minimum(sines, _WIDEST_SINE)))
    # With steps of about half a wavelength, a scanner sees all that lies ahead of any part of it.
    overhangs_m, slopes = sizes_m[others] / 2 * (sines >= _FINE_SINE), to_focus_m[others] / stand_off_m

    def holds(*place_m: Real) -> Mask:
        ahead_m = side * (place_m[normal] - middle_m[normal])
        inside = (ahead_m >= 0) & (ahead_m <= period_m)
        for axis, tangent, overhang_m, slope, sine in zip(others, tangents, overhangs_m, slopes, sines, strict=True):
            inside = inside & (
                (sine > 1) | (abs(place_m[axis] - middle_m[axis] - slope * ahead_m) <= overhang_m + tangent * ahead_m)
            )
        return inside

    box_m = np.zeros((3, 2))
    box_m[normal] = np.sort(middle_m[normal] + side * ends_m)
    halves_m = np.minimum(
        overhangs_m + tangents * ends_m[1], sizes_m[others] / 2 + _WIDEST_TANGENT_SEARCHED * ends_m[1] * (not by_focus)
    )
    lines_m = middle_m[others, None] + slopes[:, None] * ends_m
    box_m[others] = np.stack([lines_m.min(axis=1) - halves_m, lines_m.max(axis=1) + halves_m], axis=1)
    across_m = float(
        np.min(2 * overhangs_m + 2 * tangents * ends_m.mean()) * (hertz.min() + hertz.max()) / (2 * hertz.max())
    )
    needed_m = max(depth_m / 2, _LOBE_CELLS * period_m / hertz.size if np.isfinite(period_m) else 0)
    remark = f"a plane cannot tell its two sides apart, and the scene is drawn towards +{'xyz'[normal]}" * bool(through)
    return Zone(
        box_m,
        holds,
        across_m,
        bool(sines.min() < _FINE_SINE and across_m < needed_m),
        remark,
        bool(sines.min() >= _FINE_SINE),
        normal if by_focus else None,
    )


def _echo_ranges_m(capture: Capture, limits_m: Real, from_antenna: bool) -> tuple[Real, float]:
    """Within the limits, the nearest and the farthest echo; and how deep the bright ones are in any one pulse."""
    valid = np.flatnonzero(capture.valid)
    chosen = np.zeros(capture.valid.size, bool)
    chosen[valid[(np.arange(_PULSES_LOOKED_AT) * (np.sqrt(5) - 1) / 2 % 1 * valid.size).astype(int)]] = True
    part = with_pulses(capture, chosen)
    if from_antenna:
        zero_m = centre_range_m(part) if part.reference_range_m is None else part.reference_range_m
        raw = part.samples * phasor(-np.outer(np.asarray(zero_m), wavenumber(part.frequency_hz)))
        part = Capture(raw, part.frequency_hz, reference_range_m=0)
    profiles = range_profiles(part, window=SURVEY_WINDOW)
    inside = (profiles.range_m >= limits_m[0]) & (profiles.range_m <= limits_m[1])
    power, range_m = np.square(abs(profiles.values)).sum(axis=0), profiles.range_m[inside]
    # Averaged over the pulses, an echo stands out that no one pulse shows above the noise.
    mean, cell_m = power.mean(axis=0), 2 * float(profiles.range_m[1] - profiles.range_m[0])
    if not inside.any() or mean[inside].max() < 100 * np.quantile(mean, 0.1):
        return limits_m, 0.0
    threshold = (
        detection_threshold(power[:, inside], 1e-4)
        if np.median(mean[inside]) < 3 * np.quantile(mean, 0.1)
        else 1e-4 * power[:, inside].max()
    )
    lit_m = range_m[(power[:, inside] > min(threshold, _BRIGHT * power[:, inside].max())).any(axis=0)]
    bright = power[:, inside] > _BRIGHT * power[:, inside].max()
    depth_m = max(np.ptp(range_m[row]) for row in bright if row.any()) - _LOBE_CELLS * cell_m
    return np.clip([lit_m.min() - cell_m, lit_m.max() + cell_m], *limits_m), max(float(depth_m), 1e-9)
