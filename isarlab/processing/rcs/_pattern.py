"""RCS patterns: the far field where it can be had, and the uncertainty of every row."""

from dataclasses import replace

import numpy as np

from isarlab.core import (
    BUDGET_TERMS,
    CIRCULAR,
    CROSS_POLAR_TERM,
    DB_PER_NEPER,
    LINEAR,
    PAULI,
    SPEED_OF_LIGHT_M_S,
    TILTED,
    Capture,
    InputError,
    Progress,
    RcsPattern,
    Real,
    aperture_of,
    centre_offset_m,
    centre_range_m,
    geometry_of,
    has_geometry,
    has_height,
    has_pattern,
    matrix_rows,
    phasor,
    valid_angles_deg,
    warn,
    wavenumber,
    with_pulses,
)
from isarlab.processing._bands import in_trusted_band
from isarlab.processing.imaging import check_request
from isarlab.processing.rcs._budget import Budget, add_cross_polar_floor, noise_power_of
from isarlab.processing.rcs._cut import Cut, cut_of
from isarlab.processing.rcs._extent import apparent_size_m
from isarlab.processing.rcs._height import height_errors, low_target_m
from isarlab.processing.rcs._parts import parts_of_sweeps
from isarlab.processing.rcs._result import RcsRequest, Result, plain_field
from isarlab.processing.rcs._through_image import UNSTATED_TAPER_DB, through_image
from isarlab.processing.volumes import check_box

_FEWEST_ANGLES = 16
_SERIOUS_DB = 1.0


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
    in_space, cut = has_height(capture), None
    if in_space and (correcting or request.elevation_deg is not None):
        cut = cut_of(capture, request.elevation_deg)
        if not (correcting or editing) and (cut.is_measured or range_m is not None or angles < _FEWEST_ANGLES):
            capture, cut = _along(cut, capture), None
    imaging = editing or correcting or cut is not None
    result = through_image(capture, request, correcting, cut, progress) if imaging else _as_measured(capture)

    height_m = least_beamwidth_deg = None
    if range_m is not None:
        if not (in_space and correcting):
            assumed_m = low_target_m(range_m, capture.frequency_hz)
            height_m = assumed_m if request.target_height_m is None else request.target_height_m
            _add_height(result, capture, range_m, height_m)
        if not correcting:
            result = _left_in_the_near_field(result, capture, range_m, falling_back=request.far_field)
        if not has_pattern(capture):
            least_beamwidth_deg = _least_beamwidth_deg(max(result.reach_m, (height_m or 0) / 2), range_m)
    pulses = cut.pulses if cut else slice(None)
    values, measured = np.stack(result.values), capture.samples.take(np.flatnonzero(capture.valid)[pulses], axis=1)
    terms, uncounted = _terms(capture)
    if CROSS_POLAR_TERM in set(terms) - set(uncounted) and capture.errors:
        add_cross_polar_floor(result.budgets, values, capture.errors.cross_polar_db or 0.0)
    budget_db = np.empty((len(terms), *values.shape), np.float32)
    for channel, budget in enumerate(result.budgets):
        budget.write_in_decibels(values[channel], budget_db[:, channel], terms)
    for array in (values, measured, budget_db):
        array.flags.writeable = False  # Which spares the pattern a copy.
    return RcsPattern(
        values=values,
        measured=measured,
        budget_db=budget_db,
        angle_deg=valid_angles_deg(capture)[pulses] if has_geometry(capture) else np.zeros(1),
        elevation_deg=np.full(cut.pulses.size, cut.elevation_deg) if cut else _elevations_deg(capture, in_space),
        frequency_hz=capture.frequency_hz,
        trusted=result.trusted,
        absolute=capture.scale == "sqrt(m2)",
        noise_floor_db=capture.noise_floor_db,
        tallest_target_m=height_m,
        least_beamwidth_deg=least_beamwidth_deg,
        uncounted=uncounted,
        terms=terms,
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
    if request.elevation_deg is not None:
        capture = _along(cut_of(capture, request.elevation_deg), capture)
    values = capture.samples[:, capture.valid]
    return RcsPattern(
        values=values,
        measured=values,
        budget_db=np.zeros((len(BUDGET_TERMS), *values.shape)),
        angle_deg=valid_angles_deg(capture) if has_geometry(capture) else np.zeros(1),
        elevation_deg=_elevations_deg(capture, has_height(capture)),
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


def _along(cut: Cut, capture: Capture) -> Capture:
    return with_pulses(capture, np.flatnonzero(capture.valid)[cut.pulses])


def _elevations_deg(capture: Capture, in_space: bool) -> Real | None:
    if capture.elevation_deg is not None:
        return capture.elevation_deg[capture.valid]
    return (
        np.degrees(aperture_of(geometry_of(capture), capture.frequency_hz).elevation_rad).round(6) if in_space else None
    )


def _check(capture: Capture, request: RcsRequest) -> None:
    if capture.scale == "uncalibrated":
        raise InputError("this capture is not calibrated, so it has no RCS; run 'isarlab calibrate' on it first")
    if not has_geometry(capture) and capture.valid.sum() > 1:
        raise InputError("an RCS pattern needs each pulse's angle; add angle_deg")
    for region in (request.keep_m, request.remove_m):
        if region is None or len(region) != 6:
            check_request(region, None)
        elif not has_height(capture):
            raise InputError("a box needs a scan in height or tilt, and this is one cut; give X0 X1 Y0 Y1 alone")
        else:
            check_box(region, None)
    if request.elevation_deg is not None and not has_height(capture):
        raise InputError("choosing an elevation needs a scan in height or tilt, and this is one cut")
    ranges_m, height_m = centre_range_m(capture), request.target_height_m
    if height_m is not None and not 0 <= height_m < (np.inf if ranges_m is None else 2 * ranges_m.max()):
        raise InputError(f"the target's height must be from zero to twice the range, in metres, not {height_m:g}")


def _referred_to_centre(capture: Capture) -> Capture:
    if centre_range_m(capture) is None or capture.reference_range_m is None:
        return capture
    to_centre = phasor(np.outer(centre_offset_m(capture), wavenumber(capture.frequency_hz)))
    return replace(capture, samples=capture.samples * to_centre, reference_range_m=None)


def _as_measured(capture: Capture) -> Result:
    channels = list(capture.samples[:, capture.valid])
    return Result(
        channels,
        [Budget.of_bench(capture.errors, noise_power_of(capture, sweeps, None)) for sweeps in channels],
        [parts_of_sweeps(sweeps) for sweeps in channels],
        np.ones(capture.valid.sum(), bool),
        plain_field(capture),
        0.0 if centre_range_m(capture) is None else apparent_size_m(capture) / 2,
    )


def _add_height(result: Result, capture: Capture, range_m: float, height_m: float) -> None:
    errors = height_errors(capture, range_m, height_m)
    for budget, parts in zip(result.budgets, result.parts, strict=True):
        budget.scaling_db["height"], budget.adding["height"] = errors.level_db, errors.phase_rad * parts.by_phase
    if (worst_db := np.sqrt(3) * float(np.median(errors.level_db))) > _SERIOUS_DB:
        warn(
            f"a target {height_m:g} m tall can read up to {worst_db:.1f} dB low at {range_m:.3g} m, which one cut "
            "cannot correct; the uncertainty allows for it, and a longer range would lower it"
        )


def _left_in_the_near_field(result: Result, capture: Capture, range_m: float, falling_back: bool) -> Result:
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
        np.ceil(min(180, np.degrees(reach_m / range_m) * np.sqrt(DB_PER_NEPER * 4 * np.log(2) / UNSTATED_TAPER_DB)))
    )


def _terms(capture: Capture) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those of the budget, and those among them of which the capture says nothing."""
    has_floor = capture.errors is not None and capture.errors.cross_polar_db is not None
    is_whole = any(matrix_rows(capture.channels, names) for names in (LINEAR, CIRCULAR, PAULI, TILTED))
    if not (has_floor or is_whole):
        return BUDGET_TERMS, _uncounted(capture)
    return (*BUDGET_TERMS, CROSS_POLAR_TERM), _uncounted(capture) + (CROSS_POLAR_TERM,) * (not (has_floor and is_whole))


def _uncounted(capture: Capture) -> tuple[str, ...]:
    if capture.errors is None:
        return "reference", "background and drift", "placing"
    return ("background and drift",) if capture.errors.room_db is None else ()
