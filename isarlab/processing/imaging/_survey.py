"""Finds where the target is, from a coarse image of everywhere that it could be."""

from dataclasses import dataclass, replace

import numpy as np

from isarlab.core import Capture, Complex, Grid, InputError, Mask, Real, geometry_of, resolution_of, wavenumber
from isarlab.processing.imaging._backprojection import backproject
from isarlab.processing.imaging._echo_finder import SURVEY_UPSAMPLING, SURVEY_WINDOW, detection_threshold, find_target
from isarlab.processing.imaging._profiles import range_axis_m, range_profiles
from isarlab.processing.imaging._range_doppler import doppler_axis, range_doppler

Extent = tuple[float, float, float, float]

_MOST_CELLS = 1024
WIDE_APERTURE_DEG = 45
# Nearer the antenna than this share of the stand-off lies its own leakage, and no target.
_NEAR_FIELD_REACH = 0.6
_MARGIN_CELLS = 4
_MARGIN_SHARE = 0.12


@dataclass(frozen=True)
class Frame:
    """The extent (x0, x1, y0, y1) to show, and what the viewer should know about that choice.

    `roomy` is where fainter parts of the target could still be: all of the survey, unless that holds other echoes.
    """

    extent: Extent
    remark: str = ""
    roomy: Extent | None = None


def frame_doppler(capture: Capture) -> Frame:
    """For a capture with no geometry; x is Doppler."""
    grid = Grid(doppler_axis(capture, SURVEY_UPSAMPLING), range_axis_m(capture, SURVEY_UPSAMPLING))
    return _frame(_power(range_doppler(capture, grid, SURVEY_WINDOW)), grid, turn_rad=0.0, metres=False)


def frame_target(capture: Capture) -> Frame:
    resolution, geometry = resolution_of(capture), geometry_of(capture)
    if resolution.aperture_deg is None or resolution.cross_range_extent_m is None or resolution.cross_range_m is None:
        raise InputError("every valid pulse has the same aspect, so there is no cross-range; check the angles")
    if resolution.range_extent_m is None or resolution.range_m is None:
        raise InputError("one frequency gives no range, so the target cannot be found; give the extent")
    nearest_m = float(np.linalg.norm(geometry.antennas_m, axis=-1).min())
    reach_m = np.inf if geometry.far_field else _NEAR_FIELD_REACH * nearest_m
    half_range_m = min(resolution.range_extent_m / 2, reach_m)
    if resolution.aperture_deg > WIDE_APERTURE_DEG:
        return _frame_wide(capture, half_range_m)

    band_hz = float(capture.frequency_hz.min()), float(capture.frequency_hz.max())
    # Ghosts are still smeared and weak out to the extent at the middle of the band.
    half_across_m = min(resolution.cross_range_extent_m * band_hz[1] / sum(band_hz), reach_m)
    aspect_rad = geometry.aspect_rad()
    middle_rad = float(aspect_rad.min() + aspect_rad.max()) / 2
    across_share = min(1.0, _MOST_CELLS * resolution.cross_range_m / (2 * half_across_m))
    range_share = min(1.0, _MOST_CELLS * resolution.range_m / (2 * half_range_m))
    grid = Grid(
        _axis(half_across_m, resolution.cross_range_m / across_share),
        _axis(half_range_m, resolution.range_m / range_share),
    )
    coarse = turned(_middle_part(capture, across_share, range_share), middle_rad)
    return _frame(_power(backproject(coarse, grid, SURVEY_WINDOW)[0]), grid, middle_rad)


def _frame_wide(capture: Capture, half_range_m: float) -> Frame:
    """Over a wide turn the range profiles bound the target, even where the angles are too coarse for it."""
    look = geometry_of(capture).look()
    profiles = range_profiles(capture, window=SURVEY_WINDOW)
    range_m = profiles.range_m / np.linalg.norm(look, axis=1).mean()
    power = _power(profiles.values[:, capture.valid])
    lit = (power > detection_threshold(power)).any(axis=0) & (abs(range_m) <= half_range_m)
    # Only when the turn is half a circle has every point shown its whole distance from the centre.
    aperture_rad = min(float(np.ptp(geometry_of(capture).aspect_rad())), np.pi)
    radius_m = 1.2 * abs(range_m[lit]).max() / np.sin(aperture_rad / 2) if lit.any() else half_range_m
    half_m = float(min(radius_m + 2 * _MARGIN_CELLS * (range_m[1] - range_m[0]), half_range_m))
    cell_m = min(axis_cells_m(capture))
    if 2 * half_m > _MOST_CELLS * cell_m:
        return Frame((-half_m, half_m, -half_m, half_m))
    grid = Grid(_axis(half_m, cell_m), _axis(half_m, cell_m))
    frame = _frame(_power(backproject(capture, grid, SURVEY_WINDOW)[0]), grid, turn_rad=0.0)
    return frame if half_m == half_range_m or frame.remark != _FILLED else Frame(frame.extent)


def axis_cells_m(capture: Capture) -> tuple[float, float]:
    """The finest detail along x and along y, from the spread of spatial frequencies."""
    wavenumbers = wavenumber(capture.frequency_hz)
    waves = geometry_of(capture).look()[:, None] * np.array([wavenumbers.min(), wavenumbers.max()])[:, None]
    x_cell_m, y_cell_m = 2 * np.pi / np.maximum(np.ptp(waves, axis=(0, 1)), 1e-9)
    return float(x_cell_m), float(y_cell_m)


_FILLED = "echoes reach the edge of the area searched, so the scene may be cut or folded"


def _frame(power: Real, grid: Grid, turn_rad: float, metres: bool = True) -> Frame:
    target, others = find_target(power)
    if not target.any():
        return Frame(_extent(~target, grid, turn_rad), "no echo stands out, so the whole area is shown")
    remarks = []
    if target[[0, -1]].any() or target[:, [0, -1]].any():
        remarks.append(_FILLED)
    extent = _extent(target, grid, turn_rad)
    x, y = _places(others, grid, turn_rad)
    outside = (x < extent[0]) | (x > extent[1]) | (y < extent[2]) | (y > extent[3])
    if outside.any():
        level_db = 10 * np.log10(power[others][outside].max() / power.max())
        whole = " ".join(f"{edge:.3g}" for edge in _extent(target | others, grid, turn_rad))
        remarks.append(
            f"far echoes of up to {level_db:.0f} dB are left out" + (f"; the extent {whole} shows them" * metres)
        )
    return Frame(extent, "; ".join(remarks), None if outside.any() else _extent(np.ones_like(target), grid, turn_rad))


def _extent(pixels: Mask, grid: Grid, turn_rad: float) -> Extent:
    """The box around the pixels in the target frame, with a margin that stays inside the survey."""
    rows, columns = np.nonzero(pixels)
    margin = int(_MARGIN_CELLS * SURVEY_UPSAMPLING + _MARGIN_SHARE * max(np.ptp(rows), np.ptp(columns)))
    widened = np.zeros_like(pixels)
    for row_shift, column_shift in ((-margin, 0), (margin, 0), (0, -margin), (0, margin)):
        widened[(rows + row_shift).clip(0, grid.shape[0] - 1), (columns + column_shift).clip(0, grid.shape[1] - 1)] = 1
    x, y = _places(widened, grid, turn_rad)
    return float(x.min()), float(x.max()), float(y.min()), float(y.max())


def _places(pixels: Mask, grid: Grid, turn_rad: float) -> tuple[Real, Real]:
    rows, columns = np.nonzero(pixels)
    places = (grid.x_m[columns] + 1j * grid.y_m[rows]) * np.exp(-1j * turn_rad)
    return places.real, places.imag


def _axis(half_m: float, cell_m: float) -> Real:
    return np.linspace(-half_m, half_m, max(9, int(2 * half_m / cell_m * SURVEY_UPSAMPLING) + 1))


def _power(values: Complex) -> Real:
    return np.square(abs(values), dtype=np.float64).sum(axis=0)


def _middle_part(capture: Capture, aperture_share: float, band_share: float) -> Capture:
    """The middle of the aperture and of the band, which image the same area in fewer, larger cells."""

    def nearest_middle(values: Real, share: float) -> Mask:
        distance = abs(values - (values.min() + values.max()) / 2)
        return distance <= max(share * distance.max(), np.sort(distance)[: min(8, values.size)][-1])

    valid = capture.valid.copy()
    valid[capture.valid] = nearest_middle(geometry_of(capture).aspect_rad(), aperture_share)
    band = nearest_middle(capture.frequency_hz, band_share)
    if band.all():
        return replace(capture, valid=valid)
    return replace(capture, valid=valid, samples=capture.samples[..., band], frequency_hz=capture.frequency_hz[band])


def turned(capture: Capture, turn_rad: float) -> Capture:
    """The same capture in a frame where the aspect `turn_rad` is zero, so that y is range."""
    if capture.angle_deg is not None:
        return replace(capture, angle_deg=capture.angle_deg - np.degrees(turn_rad))
    sine, cosine = np.sin(turn_rad), np.cos(turn_rad)
    rotation = np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])
    antenna_m, receiver_m = (None if at is None else at @ rotation for at in (capture.antenna_m, capture.receiver_m))
    return replace(capture, antenna_m=antenna_m, receiver_m=receiver_m)
