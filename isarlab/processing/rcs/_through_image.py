"""A pattern by way of the transform, with the errors that it brings, and the angles at which it can be trusted."""

import numpy as np

from isarlab.core import (
    DB_PER_NEPER,
    SPEED_OF_LIGHT_M_S,
    Capture,
    Mask,
    Progress,
    Real,
    field_off_axis,
    geometry_of,
    has_pattern,
    is_whole_circle,
    warn,
)
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import aims_of, spreading_and_pattern
from isarlab.processing.rcs._budget import Budget, noise_power_of, smoothed_rms
from isarlab.processing.rcs._cut import Cut
from isarlab.processing.rcs._height import scan_edge_error
from isarlab.processing.rcs._parts import parts_of_image, solid_error, undoing_phase_of
from isarlab.processing.rcs._result import RcsRequest, Result, plain_field
from isarlab.processing.rcs._transform import Fitted, Transform

# Of the echo's energy, noise apart.
_WORST_FIT = 0.05
# In amplitude, of the brightest pixel: what counts as the target, for its size.
_BRIGHT = 0.1
# A stated beamwidth is taken to be within 5 %, which is within 10 % of the pattern's decibels.
_PATTERN_SHARE = 0.1 / np.sqrt(3)
# With no pattern stated, the beam is assumed to fall by no more than this, both ways, at the target's edge.
UNSTATED_TAPER_DB = 0.3


def through_image(
    capture: Capture, request: RcsRequest, correcting: bool, cut: Cut | None, progress: Progress | None
) -> Result:
    transform = Transform(capture, correcting, cut, request.keep_m, request.remove_m)
    fits, wavelength_m = transform.fitted(progress), SPEED_OF_LIGHT_M_S / float(capture.frequency_hz.mean())
    parts = [parts_of_image(fit.image, fit.values, transform.grid, transform.radiated, wavelength_m) for fit in fits]
    bright_m = np.concatenate([_bright_places_m(transform, fit) for fit in fits])
    reach_m, pulses = _reach_across_m(capture, bright_m), cut.pulses if cut else np.arange(capture.valid.sum())
    trusted = _away_from_the_ends(capture, reach_m)[pulses] if correcting else np.ones(pulses.size, bool)
    edge_error = 0.0
    if cut and correcting:
        edge_error, is_covered = scan_edge_error(capture, cut, bright_m, request.target_height_m)
        trusted &= is_covered
    budgets = []
    for sweeps, fit, its_parts in zip(capture.samples[:, capture.valid], fits, parts, strict=True):
        noise_power = noise_power_of(capture, sweeps, fit.unexplained)
        if power_of(fit.unexplained).mean() > _WORST_FIT * power_of(sweeps).mean():
            warn(
                "the image does not explain all of the echo, and the rest is not corrected; is there noise or clutter?"
            )
        budget = Budget.of_bench(capture.errors, noise_power)
        beyond_noise = np.sqrt((smoothed_rms(fit.unexplained[pulses]) ** 2 - noise_power).clip(0))
        unsettled = smoothed_rms(fit.values - fit.earlier)
        model = (
            solid_error(capture, fit.values, reach_m).astype(np.float32) * its_parts.by_either if correcting else 0.0
        )
        budget.adding["transform"] = np.sqrt(beyond_noise**2 + unsettled**2 + model**2)
        if correcting:
            budget.adding["antenna pattern"] = _pattern_error(capture, transform, fit, pulses, reach_m)
            budget.adding["height"] = edge_error * its_parts.by_either
        budgets.append(budget)
    through = f"far, through the {'volume' if cut else 'image'}"
    return Result(
        [fit.values for fit in fits], budgets, parts, trusted, through if correcting else plain_field(capture), reach_m
    )


def _bright_places_m(transform: Transform, fit: Fitted) -> Real:
    """(place, 2 or 3)"""
    bright = np.nonzero(abs(fit.image) >= _BRIGHT * abs(fit.image).max())
    return np.stack([axis_m[at] for axis_m, at in zip(transform.grid.axes_m, bright, strict=True)][::-1], axis=1)


def _reach_across_m(capture: Capture, places_m: Real) -> float:
    """How far the target reaches across the line of sight."""
    look = geometry_of(capture).look()
    look = look[:: max(1, len(look) // 8)]
    return float(abs(np.outer(look[:, 1], places_m[:, 0]) - np.outer(look[:, 0], places_m[:, 1])).max())


def _away_from_the_ends(capture: Capture, reach_m: float) -> Mask:
    """A part off the axis is seen from another angle than the centre is, which near a sector's end was not measured."""
    geometry = geometry_of(capture)
    aspect_rad = geometry.aspect_rad()
    if is_whole_circle(aspect_rad):
        return np.ones(aspect_rad.size, bool)
    margin_rad = reach_m / np.linalg.norm(geometry.antennas_m, axis=-1).min()
    return np.minimum(aspect_rad - aspect_rad.min(), aspect_rad.max() - aspect_rad) >= margin_rad


def _pattern_error(capture: Capture, transform: Transform, fit: Fitted, pulses: np.ndarray, reach_m: float) -> Real:
    """The change that a wrong beamwidth makes. The loss goes as the square of the distance across the line of sight."""
    geometry, grid = geometry_of(capture), transform.grid
    range_m = float(np.linalg.norm(geometry.antennas_m, axis=-1).mean())
    edge_m = max(reach_m, 1e-3)
    if has_pattern(capture):
        edge_loss = -2 * _PATTERN_SHARE * np.log(field_off_axis(capture, np.array(range_m / np.hypot(range_m, edge_m))))
    else:
        edge_loss = UNSTATED_TAPER_DB / DB_PER_NEPER / np.sqrt(3)
    x_m, y_m = grid.x_m.astype(np.float32), grid.y_m[:, None].astype(np.float32)
    look_x, look_y = geometry.look()[pulses].T[..., None]
    change, loss_per_m2 = np.zeros(fit.values.shape, np.complex64), float(edge_loss) / edge_m**2
    for by_pulse, weights in ((look_y**2, x_m**2), (-2 * look_x * look_y, x_m * y_m), (look_x**2, y_m**2)):
        change += (loss_per_m2 * by_pulse).astype(np.float32) * transform.radiated.forward(fit.image * weights)
    if grid.z_m is not None and capture.aim_m is None:
        heights_m2 = np.square(grid.z_m[:, None, None], dtype=np.float32)
        change += loss_per_m2 * transform.radiated.forward(fit.image * heights_m2)
    # Horns that keep their direction see the centre itself off their axes.
    at_centre = spreading_and_pattern(
        capture, geometry.antennas_m[:, pulses], aims_of(capture)[pulses], np.zeros((1, 3))
    )
    change -= (_PATTERN_SHARE * np.log(at_centre[1] + 1e-30)).astype(np.float32) * fit.values
    return abs((change * undoing_phase_of(fit.values)).real)
