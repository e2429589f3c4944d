"""Lays pixels over an extent, and warns of grids that the capture cannot support."""

import math
from collections.abc import Sequence

import numpy as np

from isarlab.core import Capture, Grid, InputError, Real, geometry_of, has_geometry, resolution_of, spot_cells_m, warn
from isarlab.processing.imaging._frames import Extent, Frame
from isarlab.processing.imaging._path import is_even
from isarlab.processing.imaging._projector import require_grid_memory
from isarlab.processing.imaging._rail_survey import RailView, rail_view
from isarlab.processing.imaging._range_doppler import doppler_cells
from isarlab.processing.imaging._survey import axis_cells_m, frame_doppler, frame_target, looks_over

_PIXELS_PER_CELL = 4
_FEWEST_PIXELS = 256
_USUAL_MOST_PIXELS = 2048
_MOST_PIXELS = 4096


def check_request(extent_m: Sequence[float] | None, pixel_m: float | None) -> None:
    if pixel_m is not None and not 0 < pixel_m < math.inf:
        raise InputError(f"the pixel size must be above zero, not {pixel_m}")
    if extent_m is not None and not (
        len(extent_m) == 4 and np.isfinite(extent_m).all() and extent_m[0] < extent_m[1] and extent_m[2] < extent_m[3]
    ):
        raise InputError(f"the extent must be X0 X1 Y0 Y1 with X0 < X1 and Y0 < Y1, not {extent_m}")


def require_even(grid: Grid, method: str) -> None:
    if not all(is_even(axis, axis.size / max(float(np.ptp(axis)), 1e-300)) for axis in (grid.x_m, grid.y_m)):
        raise InputError(f"{method} needs an evenly spaced grid; back-projection takes any")


def grid_for(capture: Capture, extent_m: Extent | None, pixel_m: float | None, fineness: int) -> tuple[Grid, Frame]:
    """The grid, with whatever was not asked for chosen; and its frame. x may be Doppler."""
    metres = has_geometry(capture)
    frame = Frame(extent_m) if extent_m is not None else frame_target(capture) if metres else frame_doppler(capture)
    if metres and pixel_m:
        pixels = pixel_m, pixel_m
    else:
        cells = axis_cells_m(capture, frame.extent) if metres else doppler_cells(capture)
        pixels = _default_pixels(frame.extent, cells, fineness, square=metres)
        pixels = pixels[0], pixel_m or pixels[1]
    return lay_grid(frame.extent, pixels, len(capture.channels), aligned=extent_m is None), frame


def _default_pixels(extent: Extent, cells: tuple[float, float], fineness: int, square: bool) -> tuple[float, float]:
    """Four pixels to a cell; more in a small image and fewer in a large one."""
    pixels = []
    for span, cell in zip((extent[1] - extent[0], extent[3] - extent[2]), cells, strict=True):
        pixel = min(cell / (_PIXELS_PER_CELL * fineness), span / _FEWEST_PIXELS)
        pixel = max(pixel, min(span / _USUAL_MOST_PIXELS, cell / 1.5), span / _MOST_PIXELS)
        if pixel > cell:
            warn("the pixels are larger than the resolution, so points may fall between them; choose a smaller extent")
        pixels.append(round_down(pixel))
    if square and max(pixels) < 2 * min(pixels):
        return min(pixels), min(pixels)
    return pixels[0], pixels[1]


def lay_grid(extent: Sequence[float], pixels: Sequence[float], channels: int, aligned: bool) -> Grid:
    """Pixels from the lower edges; or, if `aligned`, at whole multiples of their size, so that one is at zero."""
    ends = [extent[2 * axis : 2 * axis + 2] for axis in range(len(pixels))]
    require_grid_memory(
        tuple((high - low) / pixel + 1 for (low, high), pixel in zip(ends, pixels, strict=True))[::-1], channels
    )

    def axis(low: float, high: float, pixel: float) -> Real:
        low = math.ceil(low / pixel) * pixel if aligned else low
        return low + pixel * np.arange(max(1, math.floor((high - low) / pixel + 1e-6) + 1))

    return Grid(*(axis(low, high, pixel) for (low, high), pixel in zip(ends, pixels, strict=True)))


def warn_if_ambiguous(capture: Capture, grid: Grid) -> None:
    resolution = resolution_of(capture)
    corners = np.array([complex(x, y) for x in grid.x_m[[0, -1]] for y in grid.y_m[[0, -1]]])
    if view := rail_view(capture):
        _warn_beside_a_rail(view, corners)
        return
    aspect_rad = geometry_of(capture).aspect_rad()
    seen = corners * np.exp(1j * (aspect_rad.min() + aspect_rad.max()) / 2)
    for name, reach_m, extent_m, step in (
        ("range", abs(seen.imag).max(), resolution.range_extent_m, "frequency"),
        ("cross-range", abs(seen.real).max(), resolution.cross_range_extent_m, "angle"),
    ):
        if extent_m is not None and reach_m > extent_m / 2 * (1 + 1e-6):
            warn(
                f"the grid reaches {reach_m:.3g} m from the centre in {name}, past the unambiguous extent of "
                f"+-{extent_m / 2:.3g} m, so it may show aliases; choose a smaller extent or finer "
                f"{step} steps"
            )


def _warn_beside_a_rail(view: RailView, corners_m: np.ndarray) -> None:
    seen_m = view.rail.seen(corners_m)
    if seen_m.imag.min() < -view.near_m and seen_m.imag.max() > view.near_m:
        warn("the grid lies on both sides of the rail, so it shows every echo twice, once mirrored")
    if abs(seen_m).max() > view.far_m and abs(seen_m).max() - max(seen_m.imag.min(), 0) > view.far_m:
        warn(
            f"the grid is deeper in range than the unambiguous {view.far_m:.3g} m, so it may show aliases; choose a "
            "smaller extent or finer frequency steps"
        )
    if not view.in_angle(corners_m).all():
        low, high = np.degrees(np.arcsin(view.sines))
        warn(
            f"the grid reaches past the unambiguous cross-range, {low:.0f} to {high:.0f} degrees from the rail's "
            "normal, so it may show aliases there; choose a smaller extent or finer steps along the rail"
        )


def warn_if_coarse(capture: Capture, grid: Grid) -> None:
    """Half a cell from a point's peak, along both axes, the default window reads 4 dB low; a whole cell, 20."""
    pixels = [float(np.diff(axis).max(initial=0)) for axis in (grid.x_m, grid.y_m)]
    if has_geometry(capture):
        extent = float(grid.x_m[0]), float(grid.x_m[-1]), float(grid.y_m[0]), float(grid.y_m[-1])
        cells = np.min([spot_cells_m(look, capture.frequency_hz) for look in looks_over(capture, extent)], axis=0)
    else:
        cells = np.array([np.inf, doppler_cells(capture)[1]])
    worst = int(np.argmax(pixels / cells))
    if pixels[worst] > cells[worst]:
        warn(
            f"pixels of {pixels[worst]:.3g} m are wider than the resolution cell, {cells[worst]:.3g} m, so a point "
            f"between them reads low or is missed; choose pixels of {round_down(cells.min() / 2):g} m or less"
        )


def warn_if_migrating(capture: Capture, grid: Grid) -> None:
    """Range-Doppler blurs points that change cell during the turn, and misplaces those near the antenna."""
    resolution, geometry = resolution_of(capture), geometry_of(capture)
    if resolution.aperture_deg is None or resolution.range_m is None or resolution.cross_range_m is None:
        return
    radius_m = np.hypot(abs(grid.x_m).max(), abs(grid.y_m).max())
    error_m = radius_m * np.radians(resolution.aperture_deg) / 2
    if not geometry.far_field:
        error_m += radius_m**2 / (2 * np.linalg.norm(geometry.antennas_m, axis=-1).min())
    cells = error_m / min(resolution.range_m, resolution.cross_range_m)
    if cells > 1:
        warn(f"range-doppler smears or shifts the corners of this grid by up to {cells:.1f} cells; use backprojection")


def round_down(value: float) -> float:
    """To two significant figures."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.floor(value / unit + 1e-9) * unit:.2g}")
