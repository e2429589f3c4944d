"""RCS patterns: the far field where it can be had, and the uncertainty of every row."""

from dataclasses import dataclass, replace

import numpy as np

from isarlab.core import (
    BUDGET_TERMS,
    DB_PER_NEPER,
    SPEED_OF_LIGHT_M_S,
    Capture,
    Complex,
    InputError,
    Mask,
    Progress,
    RcsPattern,
    Real,
    centre_offset_m,
    centre_range_m,
    field_off_axis,
    geometry_of,
    has_geometry,
    has_pattern,
    is_whole_circle,
    phasor,
    valid_angles_deg,
    warn,
    wavenumber,
)
from isarlab.processing._bands import in_trusted_band
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import Extent, check_request
from isarlab.processing.rcs._budget import Budget, noise_power_of, smoothed_rms
from isarlab.processing.rcs._extent import apparent_size_m
from isarlab.processing.rcs._height import height_errors, low_target_m
from isarlab.processing.rcs._parts import Parts, parts_of_image, parts_of_sweeps, solid_error
from isarlab.processing.rcs._transform import Fitted, Transform

_FEWEST_ANGLES = 16
# Of the echo's energy, noise apart.
_WORST_FIT = 0.05
# In amplitude, of the brightest pixel: what counts as the target, for its size.
_BRIGHT = 0.1
# A stated beamwidth is taken to be within 5 %, which is within 10 % of the pattern's decibels.
_PATTERN_SHARE = 0.1 / np.sqrt(3)
# With no pattern stated, the beam is assumed to fall by no more than this, both ways, at the target's edge.
_UNSTATED_TAPER_DB = 0.3
_SERIOUS_DB = 1.0


@dataclass(frozen=True)
class RcsRequest:
    far_field: bool
    keep_m: Extent | None
    remove_m: Extent | None
    target_height_m: float | None


@dataclass(frozen=True)
class _Result:
    """What either way of working gives. The lists are by channel."""

    values: list[Complex]
    budgets: list[Budget]
    parts: list[Parts]
    trusted: Mask
    field: str
    reach_m: float


def rcs_pattern(capture: Capture, request: RcsRequest, progress: Progress | None) -> RcsPattern:
    _check(capture, request)
    capture = _referred_to_centre(in_trusted_band(capture))
    if capture.magnitude_only:
        return _of_levels(capture, request)
    ranges_m = centre_range_m(capture)
    range_m = None if ranges_m is None else float(ranges_m[capture.valid].min())
    angles = np.unique(geometry_of(capture).aspect_rad().round(6)).size if has_geometry(capture) else 1
    editing = request.keep_m is not None or request.remove_m is not None
    if editing and angles < _FEWEST_ANGLES:
        raise InputError(f"choosing a region needs an image, and so at least {_FEWEST_ANGLES} angles")
    correcting = request.far_field and range_m is not None and angles >= _FEWEST_ANGLES
    result = _through_image(capture, request, correcting, progress) if editing or correcting else _as_measured(capture)

    height_m = least_beamwidth_deg = None
    if range_m is not None:
        height_m = (
            low_target_m(range_m, capture.frequency_hz) if request.target_height_m is None else request.target_height_m
        )
        _add_height(result, capture, range_m, height_m)
        if not correcting:
            result = _left_in_the_near_field(result, capture, range_m, falling_back=request.far_field)
        if not has_pattern(capture):
            least_beamwidth_deg = _least_beamwidth_deg(max(result.reach_m, height_m / 2), range_m)
    return RcsPattern(
        values=np.stack(result.values),
        measured=capture.samples[:, capture.valid],
        budget_db=np.stack(
            [budget.in_decibels(values) for budget, values in zip(result.budgets, result.values, strict=True)], axis=1
        ),
        angle_deg=valid_angles_deg(capture) if has_geometry(capture) else np.zeros(1),
        elevation_deg=_elevations_deg(capture),
        frequency_hz=capture.frequency_hz,
        trusted=result.trusted,
        absolute=capture.scale == "sqrt(m2)",
        noise_floor_db=capture.noise_floor_db,
        tallest_target_m=height_m,
        least_beamwidth_deg=least_beamwidth_deg,
        uncounted=_uncounted(capture),
        channels=capture.channels,
        provenance=capture.provenance.after(
            "rcs",
            field=result.field,
            kept_m=request.keep_m and list(request.keep_m),
            removed_m=request.remove_m and list(request.remove_m),
            beamwidth_deg=capture.beamwidth_deg,
            target_height_m=request.target_height_m,
        ),
    )


def _of_levels(capture: Capture, request: RcsRequest) -> RcsPattern:
    """With no phase there is no image, so nothing can be corrected, and no error estimated."""
    if request.keep_m is not None or request.remove_m is not None:
        raise InputError("choosing a region needs an image, and this capture holds levels with no phase")
    if request.far_field and centre_range_m(capture) is not None:
        warn("the pattern is as measured, as levels with no phase cannot be turned into the far field")
    values = capture.samples[:, capture.valid]
    return RcsPattern(
        values=values,
        measured=values,
        budget_db=np.zeros((len(BUDGET_TERMS), *values.shape)),
        angle_deg=valid_angles_deg(capture) if has_geometry(capture) else np.zeros(1),
        elevation_deg=_elevations_deg(capture),
        frequency_hz=capture.frequency_hz,
        trusted=np.ones(values.shape[1], bool),
        absolute=capture.scale == "sqrt(m2)",
        magnitude_only=True,
        noise_floor_db=capture.noise_floor_db,
        tallest_target_m=None,
        least_beamwidth_deg=None,
        uncounted=BUDGET_TERMS,
        channels=capture.channels,
        provenance=capture.provenance.after("rcs", field="as given"),
    )


def _elevations_deg(capture: Capture) -> Real | None:
    return None if capture.elevation_deg is None else capture.elevation_deg[capture.valid]


def _check(capture: Capture, request: RcsRequest) -> None:
    if capture.scale == "uncalibrated":
        raise InputError("this capture is not calibrated, so it has no RCS; run 'isarlab calibrate' on it first")
    if not has_geometry(capture) and capture.valid.sum() > 1:
        raise InputError("an RCS pattern needs each pulse's angle; add angle_deg")
    for region in (request.keep_m, request.remove_m):
        check_request(region, None)
    ranges_m, height_m = centre_range_m(capture), request.target_height_m
    if height_m is not None and not 0 <= height_m < (np.inf if ranges_m is None else 2 * ranges_m.max()):
        raise InputError(f"the target's height must be from zero to twice the range, in metres, not {height_m:g}")


def _referred_to_centre(capture: Capture) -> Capture:
    if centre_range_m(capture) is None or capture.reference_range_m is None:
        return capture
    to_centre = phasor(np.outer(centre_offset_m(capture), wavenumber(capture.frequency_hz)))
    return replace(capture, samples=capture.samples * to_centre, reference_range_m=None)


def _as_measured(capture: Capture) -> _Result:
    channels = list(capture.samples[:, capture.valid])
    return _Result(
        channels,
        [Budget.of_bench(capture.errors, noise_power_of(capture, sweeps, None)) for sweeps in channels],
        [parts_of_sweeps(sweeps) for sweeps in channels],
        np.ones(capture.valid.sum(), bool),
        _plain_field(capture),
        0.0 if centre_range_m(capture) is None else apparent_size_m(capture) / 2,
    )


def _plain_field(capture: Capture) -> str:
    return "far" if has_geometry(capture) and geometry_of(capture).far_field else "as measured"


def _through_image(capture: Capture, request: RcsRequest, correcting: bool, progress: Progress | None) -> _Result:
    transform = Transform(capture, correcting, request.keep_m, request.remove_m)
    fits, wavelength_m = transform.fitted(progress), SPEED_OF_LIGHT_M_S / float(capture.frequency_hz.mean())
    parts = [parts_of_image(fit.image, fit.values, transform.grid, transform.radiated, wavelength_m) for fit in fits]
    reach_m = max(_reach_across_m(capture, transform, fit) for fit in fits)
    budgets = []
    for sweeps, fit, its_parts in zip(capture.samples[:, capture.valid], fits, parts, strict=True):
        noise_power = noise_power_of(capture, sweeps, fit.unexplained)
        if power_of(fit.unexplained).mean() > _WORST_FIT * power_of(sweeps).mean():
            warn(
                "the image does not explain all of the echo, and the rest is not corrected; is there noise or clutter?"
            )
        budget = Budget.of_bench(capture.errors, noise_power)
        beyond_noise = np.sqrt((smoothed_rms(fit.unexplained) ** 2 - noise_power).clip(0))
        unsettled = smoothed_rms(fit.values - fit.earlier)
        model = solid_error(capture, fit.values, reach_m) * its_parts.by_either if correcting else 0.0
        budget.adding["transform"] = np.sqrt(beyond_noise**2 + unsettled**2 + model**2)
        if correcting:
            budget.adding["antenna pattern"] = _pattern_error(capture, transform, fit, reach_m)
        budgets.append(budget)
    trusted = _away_from_the_ends(capture, reach_m) if correcting else np.ones(capture.valid.sum(), bool)
    field = "far, through the image" if correcting else _plain_field(capture)
    return _Result([fit.values for fit in fits], budgets, parts, trusted, field, reach_m)


def _reach_across_m(capture: Capture, transform: Transform, fit: Fitted) -> float:
    """How far the target reaches across the line of sight."""
    rows, columns = np.nonzero(abs(fit.image) >= _BRIGHT * abs(fit.image).max())
    look = geometry_of(capture).look()
    look = look[:: max(1, len(look) // 8)]
    return float(
        abs(np.outer(look[:, 1], transform.grid.x_m[columns]) - np.outer(look[:, 0], transform.grid.y_m[rows])).max()
    )


def _away_from_the_ends(capture: Capture, reach_m: float) -> Mask:
    """A part off the axis is seen from another angle than the centre is, which near a sector's end was not measured."""
    geometry = geometry_of(capture)
    aspect_rad = geometry.aspect_rad()
    if is_whole_circle(aspect_rad):
        return np.ones(aspect_rad.size, bool)
    margin_rad = reach_m / np.linalg.norm(geometry.antennas_m, axis=-1).min()
    return np.minimum(aspect_rad - aspect_rad.min(), aspect_rad.max() - aspect_rad) >= margin_rad


def _pattern_error(capture: Capture, transform: Transform, fit: Fitted, reach_m: float) -> Real:
    """The change that a wrong beamwidth makes. The loss goes as the square of the distance across the line of sight."""
    geometry, grid = geometry_of(capture), transform.grid
    range_m = float(np.linalg.norm(geometry.antennas_m, axis=-1).mean())
    edge_m = max(reach_m, 1e-3)
    if has_pattern(capture):
        edge_loss = -2 * _PATTERN_SHARE * np.log(field_off_axis(capture, np.array(range_m / np.hypot(range_m, edge_m))))
    else:
        edge_loss = _UNSTATED_TAPER_DB / DB_PER_NEPER / np.sqrt(3)
    x_m, y_m = grid.x_m.astype(np.float32), grid.y_m[:, None].astype(np.float32)
    look_x, look_y = geometry.look().T[..., None]
    xx, xy, yy = (transform.radiated.forward(fit.image * weights) for weights in (x_m**2, x_m * y_m, y_m**2))
    change = edge_loss / edge_m**2 * (look_y**2 * xx - 2 * look_x * look_y * xy + look_x**2 * yy)
    return abs((change * phasor(-np.angle(fit.values))).real)


def _add_height(result: _Result, capture: Capture, range_m: float, height_m: float) -> None:
    errors = height_errors(capture, range_m, height_m)
    for budget, parts in zip(result.budgets, result.parts, strict=True):
        budget.scaling_db["height"], budget.adding["height"] = errors.level_db, errors.phase_rad * parts.by_phase
    if (worst_db := np.sqrt(3) * float(np.median(errors.level_db))) > _SERIOUS_DB:
        warn(
            f"a target {height_m:g} m tall can read up to {worst_db:.1f} dB low at {range_m:.3g} m, which one cut "
            "cannot correct; the uncertainty allows for it, and a longer range would lower it"
        )


def _left_in_the_near_field(result: _Result, capture: Capture, range_m: float, falling_back: bool) -> _Result:
    """Its uncertainty is still that of the far field's RCS."""
    size_m, wavelength_m = 2 * result.reach_m, SPEED_OF_LIGHT_M_S / float(capture.frequency_hz.max())
    far_field_m = 2 * size_m**2 / wavelength_m
    # At the far-field distance the two-way phase at the target's edge is pi / 4.
    across = height_errors(capture, range_m, size_m)
    for budget, parts in zip(result.budgets, result.parts, strict=True):
        budget.scaling_db["transform"] = across.level_db
        budget.adding["transform"] = np.hypot(budget.adding.get("transform", 0.0), across.phase_rad * parts.by_phase)
    if not falling_back or range_m >= far_field_m:
        return result
    warn(
        f"the pattern is as measured, at {range_m:.3g} m, but the far field of a target {size_m:.2g} m across "
        f"begins at {far_field_m:.3g} m; the transform needs at least {_FEWEST_ANGLES} angles"
    )
    return replace(result, trusted=np.zeros_like(result.trusted))


def _least_beamwidth_deg(reach_m: float, range_m: float) -> float:
    """A Gaussian beam of half-power width b loses 24.1 (a / b)^2 dB, both ways, at the angle a."""
    return float(
        np.ceil(min(180, np.degrees(reach_m / range_m) * np.sqrt(DB_PER_NEPER * 4 * np.log(2) / _UNSTATED_TAPER_DB)))
    )


def _uncounted(capture: Capture) -> tuple[str, ...]:
    if capture.errors is None:
        return "reference", "background and drift", "placing"
    return ("background and drift",) if capture.errors.room_db is None else ()
