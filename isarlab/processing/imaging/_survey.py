"""Finds where the target is, from a coarse image of everywhere that it could be."""

from dataclasses import astuple, replace

import numpy as np

from isarlab.core import (
    SPEED_OF_LIGHT_M_S,
    Capture,
    Complex,
    Grid,
    InputError,
    Mask,
    Real,
    Resolution,
    aperture_of,
    geometry_of,
    look_spacing,
    resolution_of,
    wavenumber,
)
from isarlab.processing.imaging._echo_finder import SURVEY_UPSAMPLING, SURVEY_WINDOW, detection_threshold
from isarlab.processing.imaging._frames import (
    FILLED,
    MARGIN_CELLS,
    MOST_CELLS,
    Extent,
    Frame,
    frame_of_a_mover,
    frame_of_survey,
    middle_part,
    power_over_channels,
    survey_axis,
    survey_power,
    turned,
)
from isarlab.processing.imaging._profiles import range_axis_m, survey_profiles
from isarlab.processing.imaging._rail_survey import frame_ahead_of_rail, rail_view
from isarlab.processing.imaging._range_doppler import doppler_axis, range_doppler

WIDE_APERTURE_DEG = 45
# Nearer the antenna than this share of the stand-off lies its own leakage, and no target.
_NEAR_FIELD_REACH = 0.6
# A frame with less than this share beyond the unambiguous area has only slivers there.
_SLIVERS = 0.15
# Where faint echoes or smeared aliases fill the survey, the target is what stands above these levels, tried in turn.
_RAISED_FLOORS_DB = (-30, -25, -20)


def frame_doppler(capture: Capture) -> Frame:
    """For a capture with no geometry; x is Doppler."""
    grid = Grid(doppler_axis(capture, SURVEY_UPSAMPLING), range_axis_m(capture, SURVEY_UPSAMPLING))
    power = power_over_channels(range_doppler(capture, grid, SURVEY_WINDOW))
    return frame_of_a_mover(power, grid, turn_rad=0.0, metres=False)


def frame_target(capture: Capture) -> Frame:
    resolution, geometry = resolution_of(capture), geometry_of(capture)
    if resolution.aperture_deg is None or resolution.cross_range_extent_m is None:
        mend = "check the angles"
        if np.ptp(geometry.sight()[:, 2]) > 1e-6:
            mend = "only the elevation changes, so describe it as the angle to image that cut"
        raise InputError(f"every valid pulse has the same aspect, so there is no cross-range; {mend}")
    if view := rail_view(capture):
        return frame_ahead_of_rail(capture, view)
    nearest_m = float(np.linalg.norm(geometry.antennas_m, axis=-1).min())
    reach_m = np.inf if geometry.far_field else _NEAR_FIELD_REACH * nearest_m
    aperture = aperture_of(geometry, capture.frequency_hz)
    if aperture.kind == "disc" or (aperture.is_whole_circle and resolution.range_extent_m is None):
        return _frame_all_round(capture, resolution.cross_range_extent_m, reach_m)
    if resolution.range_extent_m is None:
        raise InputError("one frequency gives no range, so the target cannot be found; give the extent")
    if resolution.aperture_deg > WIDE_APERTURE_DEG:
        return _frame_wide(capture, min(resolution.range_extent_m / 2, reach_m))
    return _frame_sector(capture, resolution, aperture.middle_rad, reach_m)


def _frame_sector(capture: Capture, resolution: Resolution, middle_rad: float, reach_m: float) -> Frame:
    range_m, range_extent_m, across_m, across_extent_m, *_ = astuple(resolution)
    # Aliases are still smeared and weak out to the extent at the middle of the band.
    unambiguous_m = across_extent_m * _top_over_middle(capture) / 2, range_extent_m / 2
    half_across_m, half_range_m = (min(half_m, reach_m) for half_m in unambiguous_m)
    across_share = min(1.0, MOST_CELLS * across_m / (2 * half_across_m))
    range_share = min(1.0, MOST_CELLS * range_m / (2 * half_range_m))
    grid = Grid(
        survey_axis(half_across_m, across_m / across_share),
        survey_axis(half_range_m, range_m / range_share),
    )
    power = survey_power(turned(middle_part(capture, across_share, range_share), middle_rad), grid)
    is_mover = capture.angles_estimated or capture.track is not None
    frame = (frame_of_a_mover if is_mover else frame_of_survey)(power, grid, middle_rad, True)

    def zone(places_m: Complex) -> Mask:
        seen_m = places_m * np.exp(1j * middle_rad)
        return (abs(seen_m.real) <= unambiguous_m[0]) & (abs(seen_m.imag) <= unambiguous_m[1])

    # Seen obliquely, the box about the unambiguous area has corners that lie outside it.
    x_m, y_m = (np.linspace(*ends, 50) for ends in (frame.extent[:2], frame.extent[2:]))
    if np.mean(~zone(x_m + 1j * y_m[:, None])) < _SLIVERS:
        return frame
    return replace(_above_the_clutter(frame, power, grid, middle_rad), zone=zone)


def _above_the_clutter(frame: Frame, power: Real, grid: Grid, turn_rad: float) -> Frame:
    for floor_db in _RAISED_FLOORS_DB if FILLED in frame.remark else ():
        raised = frame_of_survey(power, grid, turn_rad, floor_db=floor_db)
        if FILLED not in raised.remark:
            return Frame(raised.extent, f"echoes under {floor_db} dB reach past the frame", frame.roomy)
    return frame


def _frame_wide(capture: Capture, half_range_m: float) -> Frame:
    """Over a wide turn the range profiles bound the target, even where the angles are too coarse for it."""
    look = geometry_of(capture).look()
    profiles = survey_profiles(capture, SURVEY_WINDOW)
    range_m = profiles.range_m / np.linalg.norm(look, axis=1).mean()
    power = power_over_channels(profiles.values if capture.valid.all() else profiles.values[:, capture.valid])
    lit = (power > detection_threshold(power)).any(axis=0) & (abs(range_m) <= half_range_m)
    # Only when the turn is half a circle has every point shown its whole distance from the centre.
    aperture_rad = min(float(np.ptp(geometry_of(capture).aspect_rad())), np.pi)
    radius_m = 1.2 * abs(range_m[lit]).max() / np.sin(aperture_rad / 2) if lit.any() else half_range_m
    half_m = float(min(radius_m + 2 * MARGIN_CELLS * (range_m[1] - range_m[0]), half_range_m))
    cell_m = min(axis_cells_m(capture))
    if 2 * half_m > MOST_CELLS * cell_m:
        return Frame((-half_m, half_m, -half_m, half_m))
    grid = Grid(survey_axis(half_m, cell_m), survey_axis(half_m, cell_m))
    frame = frame_of_survey(survey_power(capture, grid), grid, turn_rad=0.0)
    return frame if half_m == half_range_m or frame.remark != FILLED else Frame(frame.extent)


def _frame_all_round(capture: Capture, extent_m: float, reach_m: float) -> Frame:
    """Where the looks alone must resolve both axes, their spacing bounds the scene."""
    geometry = geometry_of(capture)
    antennas_m, middle_m = geometry.antennas_m.mean(axis=0), np.zeros(2)
    halves_m = np.full(2, min(extent_m * _top_over_middle(capture) / 2, reach_m))
    if (
        not geometry.far_field
        and len(geometry.antennas_m) == 1
        and aperture_of(geometry, capture.frequency_hz).kind == "disc"
    ):
        if abs(antennas_m[:, 2]).max() < 1e-3 * np.ptp(antennas_m, axis=0).max():
            raise InputError("the antennas lie in the image's own plane; choose another with --z-m, or form a volume")
        middle_m = (antennas_m.min(axis=0) + antennas_m.max(axis=0))[:2] / 2
        halves_m = np.full(
            2, min(extent_m * _top_over_middle(capture) / 2, 2 * reach_m + np.ptp(antennas_m, axis=0).max())
        )
        # With steps of about half a wavelength, a scanner sees all that lies under it, however near.
        if look_spacing(antennas_m[:, :2]) < 0.6 * SPEED_OF_LIGHT_M_S / capture.frequency_hz.mean():
            halves_m = np.maximum(halves_m, np.ptp(antennas_m[:, :2], axis=0) / 2)
    cell_m = max(min(axis_cells_m(capture)), 2 * halves_m.max() / MOST_CELLS)
    grid = Grid(*(middle + survey_axis(half, cell_m) for middle, half in zip(middle_m, halves_m, strict=True)))
    power = survey_power(capture, grid)
    return _above_the_clutter(frame_of_survey(power, grid, 0.0), power, grid, 0.0)


def _top_over_middle(capture: Capture) -> float:
    return float(2 * capture.frequency_hz.max() / (capture.frequency_hz.min() + capture.frequency_hz.max()))


def axis_cells_m(capture: Capture, extent: Extent | None = None) -> tuple[float, float]:
    """The finest detail along x and along y, from the spread of spatial frequencies. Near a rail, in that extent."""
    wavenumbers = wavenumber(capture.frequency_hz)
    spreads = [
        np.ptp(look[:, None] * np.array([wavenumbers.min(), wavenumbers.max()])[:, None], axis=(0, 1))
        for look in looks_over(capture, extent)
    ]
    x_cell_m, y_cell_m = 2 * np.pi / np.maximum(np.max(spreads, axis=0), 1e-9)
    return float(x_cell_m), float(y_cell_m)


def looks_over(capture: Capture, extent: Extent | None) -> list[Real]:
    """The looks (pulse, 2) from the focus. A rail sees each place otherwise, so then from a few in the extent."""
    geometry = geometry_of(capture)
    if extent is None or rail_view(capture) is None:
        return [geometry.look()]
    x_m, y_m = (np.interp([0.15, 0.5, 0.85], [0, 1], ends) for ends in (extent[:2], extent[2:]))
    return [replace(geometry, focus_m=np.array([x, y, 0.0])).look() for x in x_m for y in y_m]
