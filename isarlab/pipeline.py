"""The one place that orders the processing steps."""

import numpy as np

from isarlab.core._arrays import Progress
from isarlab.core._capture import Capture
from isarlab.core._errors import InputError, require_choice
from isarlab.core._geometry import geometry_of, has_geometry
from isarlab.core._grid import Grid
from isarlab.core._image import Image
from isarlab.processing._windows import DEFAULT_WINDOW, WINDOWS
from isarlab.processing.imaging import _gridding
from isarlab.processing.imaging._backprojection import backproject
from isarlab.processing.imaging._profiles import range_axis_m
from isarlab.processing.imaging._range_doppler import doppler_axis, range_doppler, scaled_range_doppler
from isarlab.processing.imaging._survey import Extent, Frame, axis_cells_m, frame_doppler, frame_target

__all__ = ["focus", "form_image"]

_METHODS = ("auto", "backprojection", "range-doppler")


def focus(capture: Capture, *, align: str = "auto", autofocus: str = "auto", subaperture: int | None = None) -> Capture:
    """Remove unknown motion along the line of sight. Only phases change, alike in every channel.

    The result holds the correction in `range_correction_m` and `phase_correction_deg`. Outlier pulses become invalid.

    Args:
        capture: the echoes.
        align: 'auto', 'correlation', 'entropy' or 'none'.
        autofocus: 'auto', which never makes the image worse; 'conventional', 'capon', 'signal-subspace',
            'noise-subspace', 'dominant-scatterer', 'doppler-centroid', 'pga', 'ml-eigenvector',
            'weighted-eigenvector', 'min-entropy'; or 'none'.
        subaperture: pulses in each sub-aperture, for the six methods from 'conventional' on. By default, all.
    """
    from isarlab.processing._focusing import compensate_motion
    from isarlab.processing.alignment._align import ALIGNMENTS
    from isarlab.processing.autofocus._methods import AUTOFOCUSES, SHE

    require_choice("alignment", align, ALIGNMENTS)
    require_choice("autofocus", autofocus, AUTOFOCUSES)
    if subaperture is not None and (subaperture < 2 or autofocus not in SHE):
        raise InputError(f"a sub-aperture needs at least 2 pulses, and one of these methods: {', '.join(SHE)}")
    return compensate_motion(capture, align, autofocus, subaperture)


def _focused_for_imaging(
    capture: Capture, align: str | None = None, autofocus: str | None = None, subaperture: int | None = None
) -> Capture:
    """A step that is not named runs only where the motion is unknown and has not been removed already."""
    default = "none" if has_geometry(capture) or capture.phase_correction_deg is not None else "auto"
    align, autofocus = align or default, autofocus or default
    if align == autofocus == "none" and subaperture is None:
        return capture
    return focus(capture, align=align, autofocus=autofocus, subaperture=subaperture)


def form_image(
    capture: Capture,
    grid: Grid | None = None,
    *,
    method: str = "auto",
    extent_m: Extent | None = None,
    pixel_m: float | None = None,
    window: str = DEFAULT_WINDOW,
    align: str | None = None,
    autofocus: str | None = None,
    subaperture: int | None = None,
    progress: Progress | None = None,
) -> Image:
    """Image every channel of a capture. What was chosen is the last step of the image's provenance.

    Args:
        capture: the echoes.
        grid: the pixels. Without it, `extent_m` and `pixel_m` lay them.
        method: 'backprojection', 'range-doppler', or 'auto' for the first wherever the geometry is known.
        extent_m: (x0, x1, y0, y1). By default the target is found and framed.
        pixel_m: by default, about a quarter of a resolution cell.
        window: 'taylor', 'hann', 'hamming', 'blackman' or 'none'.
        align: as in `focus`. By default 'auto' if the geometry is unknown and the capture is not yet focused.
        autofocus: likewise.
        subaperture: as in `focus`.
        progress: called with the work done and the whole work, where that is long.
    """
    require_choice("method", method, _METHODS)
    require_choice("window", window, WINDOWS)
    _gridding.check_request(extent_m, pixel_m)
    if grid is not None and (extent_m is not None or pixel_m is not None):
        raise InputError("give a grid, or an extent and a pixel size, but not both")
    if not has_geometry(capture) and (method == "backprojection" or grid is not None or extent_m is not None):
        raise InputError(
            "this capture has no angle_deg or antenna_m, so its cross-range is Doppler and not metres; "
            "add the geometry, or leave out the method and the extent"
        )
    capture = _focused_for_imaging(capture, align, autofocus, subaperture)
    if has_geometry(capture):
        return _image_in_metres(capture, grid, method, extent_m, pixel_m, window, progress)
    return _image_in_doppler(capture, pixel_m, window)


def _image_in_metres(
    capture: Capture,
    grid: Grid | None,
    method: str,
    extent_m: Extent | None,
    pixel_m: float | None,
    window: str,
    progress: Progress | None,
) -> Image:
    chosen: dict[str, str] = {}
    framing = grid is None and extent_m is None
    if grid is None:
        frame = frame_target(capture) if extent_m is None else Frame(extent_m)
        pixels = (pixel_m,) * 2 if pixel_m else _gridding.default_pixels(frame.extent, axis_cells_m(capture), True)
        grid = _gridding.lay_grid(frame.extent, pixels, len(capture.channels), aligned=framing)
        chosen |= {"framing": frame.remark} if frame.remark else {}
    if not framing:
        _gridding.warn_if_ambiguous(capture, grid)

    if method == "range-doppler":
        _gridding.warn_if_migrating(capture, grid)
        values = scaled_range_doppler(capture, grid, window)
    else:
        method = "backprojection"
        values, chosen["path"] = backproject(capture, grid, window, progress)
    aspect_deg = np.degrees(geometry_of(capture).aspect_rad())
    return Image(
        values,
        x_m=grid.x_m,
        y_m=grid.y_m,
        aspect_deg=[aspect_deg.min(), aspect_deg.max()],
        channels=capture.channels,
        provenance=capture.provenance.after("image", method=method, window=window, **chosen),
    )


def _image_in_doppler(capture: Capture, pixel_m: float | None, window: str) -> Image:
    frame = frame_doppler(capture)
    cells = float(np.diff(doppler_axis(capture, 1))[0]), float(np.diff(range_axis_m(capture, 1))[0])
    doppler_pixel, range_pixel_m = _gridding.default_pixels(frame.extent, cells, square=False)
    grid = _gridding.lay_grid(frame.extent, (doppler_pixel, pixel_m or range_pixel_m), len(capture.channels), True)
    chosen = {"framing": frame.remark} if frame.remark else {}
    return Image(
        range_doppler(capture, grid, window),
        y_m=grid.y_m,
        doppler_hz=None if capture.time_s is None else grid.x_m,
        doppler_cycles_per_pulse=grid.x_m if capture.time_s is None else None,
        channels=capture.channels,
        provenance=capture.provenance.after("image", method="range-doppler", window=window, **chosen),
    )
