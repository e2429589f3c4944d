"""The area that a default image shows, and its making from a survey image."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from operator import iadd

import numpy as np

from isarlab.core import Capture, Complex, Grid, Mask, Real, geometry_of
from isarlab.processing.imaging._backprojection import backproject
from isarlab.processing.imaging._doppler_bands import without_doppler_bands
from isarlab.processing.imaging._echo_finder import (
    DYNAMIC_RANGE,
    SURVEY_UPSAMPLING,
    SURVEY_WINDOW,
    detection_threshold,
    find_target,
)

Extent = tuple[float, float, float, float]
Zone = Callable[[Complex], Mask]
"""Says which places x + j y can show no alias."""

MOST_CELLS = 1024
MARGIN_CELLS = 4
MARGIN_SHARE = 0.12
_FAINT_OVER_THRESHOLD = 4.0
FILLED = "echoes reach the edge of the area searched, so the scene may be cut or aliased"


@dataclass(frozen=True)
class Frame:
    """The extent (x0, x1, y0, y1) to show, and what the viewer should know about that choice.

    `roomy` is where fainter parts of the target could still be: all of the survey, unless that holds other echoes.
    `zone` is given where the extent's corners reach well past the unambiguous area.
    """

    extent: Extent
    remark: str = ""
    roomy: Extent | None = None
    zone: Zone | None = None


def survey_power(capture: Capture, grid: Grid) -> Real:
    return power_over_channels(backproject(capture, grid, SURVEY_WINDOW)[0])


def power_over_channels(values: Complex) -> Real:
    """In double precision, as the square of a faint sample can be too small for single."""
    return reduce(iadd, (np.square(abs(one), dtype=np.float64) for one in values))


def survey_axis(half_m: float, cell_m: float) -> Real:
    return np.linspace(-half_m, half_m, max(9, int(2 * half_m / cell_m * SURVEY_UPSAMPLING) + 1))


def frame_of_survey(
    power: Real, grid: Grid, turn_rad: float, metres: bool = True, floor_db: float | None = None
) -> Frame:
    """With a raised floor the frame already holds the target's faint outskirts, and needs little margin."""
    target, others = find_target(power, DYNAMIC_RANGE if floor_db is None else 10 ** (floor_db / 10))
    if not target.any():
        return Frame(_extent(~target, grid, turn_rad), "no echo stands out, so the whole area is shown")
    remarks = []
    if target[[0, -1]].any() or target[:, [0, -1]].any():
        remarks.append(FILLED)
    extent = _extent(target, grid, turn_rad, MARGIN_SHARE if floor_db is None else 0.0)
    x, y = _places(others, grid, turn_rad)
    outside = (x < extent[0]) | (x > extent[1]) | (y < extent[2]) | (y > extent[3])
    if outside.any():
        level_db = 10 * np.log10(power[others][outside].max() / power.max())
        whole = " ".join(f"{edge:.3g}" for edge in _extent(target | others, grid, turn_rad))
        remarks.append(
            f"far echoes of up to {level_db:.0f} dB are left out" + (f"; the extent {whole} shows them" * metres)
        )
    corners = np.zeros_like(target)
    corners[np.ix_([0, -1], [0, -1])] = True
    return Frame(extent, "; ".join(remarks), None if outside.any() else _extent(corners, grid, turn_rad))


def frame_of_a_mover(power: Real, grid: Grid, turn_rad: float, metres: bool) -> Frame:
    """Its rows are range. Of a faint target the survey misses many points, so those that it finds are no bound."""
    if power.max() < _FAINT_OVER_THRESHOLD * detection_threshold(power, 0.0):
        whole = frame_of_survey(np.zeros_like(power), grid, turn_rad)
        return replace(whole, remark="little stands out from the noise, so the whole area is shown")
    return frame_of_survey(without_doppler_bands(power), grid, turn_rad, metres)


def without_aliases(values: Complex | Real, grid: Grid, zone: Zone) -> tuple[Complex | Real, str]:
    """Blanks the pixels outside the zone, if anything shows there; and says so."""
    inside = zone(grid.x_m + 1j * grid.y_m[:, None])
    power = power_over_channels(np.asarray(values, np.complex64))
    if not inside.any() or power[~inside].max(initial=0) < DYNAMIC_RANGE * power[inside].max():
        return values, ""
    return values * inside, "the corners beyond the unambiguous area would show aliases, and are blank"


def _extent(pixels: Mask, grid: Grid, turn_rad: float, margin_share: float = MARGIN_SHARE) -> Extent:
    """The box around the pixels in the target frame, with a margin that stays inside the survey."""
    rows, columns = np.nonzero(pixels)
    margin = int(MARGIN_CELLS * SURVEY_UPSAMPLING + margin_share * max(np.ptp(rows), np.ptp(columns)))
    widened = np.zeros_like(pixels)
    for row_shift, column_shift in ((-margin, 0), (margin, 0), (0, -margin), (0, margin)):
        widened[(rows + row_shift).clip(0, grid.shape[0] - 1), (columns + column_shift).clip(0, grid.shape[1] - 1)] = 1
    x, y = _places(widened, grid, turn_rad)
    return float(x.min()), float(x.max()), float(y.min()), float(y.max())


def _places(pixels: Mask, grid: Grid, turn_rad: float) -> tuple[Real, Real]:
    rows, columns = np.nonzero(pixels)
    places = (grid.x_m[columns] + 1j * grid.y_m[rows]) * np.exp(-1j * turn_rad)
    return places.real, places.imag


def middle_part(capture: Capture, aperture_share: float, band_share: float) -> Capture:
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
    places = {name: getattr(capture, name) for name in ("antenna_m", "receiver_m", "aim_m")}
    return replace(capture, **{name: at @ rotation for name, at in places.items() if at is not None})
