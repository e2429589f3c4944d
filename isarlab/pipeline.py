"""The one place that orders the processing steps."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import (
    Calibration,
    Capture,
    Complex,
    Grid,
    Image,
    InputError,
    PolarScatterer,
    Progress,
    RcsPattern,
    Real,
    ScattererFit,
    Spectrogram,
    Volume,
    cross_range_axis,
    geometry_of,
    has_geometry,
    is_raw_import,
    matrix_rows,
    require_choice,
    require_phase,
    resolution_of,
    single_threaded_blas,
    warn,
    with_antennas,
)
from isarlab.processing import (
    DEFAULT_WINDOW,
    centred_at_height,
    in_trusted_band,
    warn_if_radians,
    warn_unless_one_matrix,
    window_named,
    within_band,
    within_sector,
)
from isarlab.processing.imaging import (
    Extent,
    backproject,
    check_request,
    grid_for,
    mean_gain,
    range_doppler,
    range_weights,
    require_even,
    scaled_range_doppler,
    warn_if_ambiguous,
    warn_if_coarse,
    warn_if_migrating,
    without_aliases,
)

__all__ = ["calibrate", "find_scatterers", "focus", "form_image", "form_volume", "rcs", "spectrogram"]

_METHODS = ("auto", "backprojection", "range-doppler", "sparse", "music")
# A grid with fewer pixels along an axis probes chosen places, and is not meant to find points.
_FEWEST_OF_A_PICTURE = 32


def calibrate(
    capture: Capture,
    calibration: Calibration,
    *,
    gate_m: tuple[float, float] | str = "auto",
    drift: float | str = "auto",
    remove_clutter: bool = False,
    find_centre: bool = False,
) -> Capture:
    """Subtract the background with its drift, gate in range, and divide by the reference, in that order.

    With a reference standard the result's squared amplitudes are square metres, referred to the centre. Without one
    it is marked relative. What was found is in the last steps of its provenance.

    Args:
        capture: raw sweeps.
        calibration: from `measure_calibration` or `load_calibration`.
        gate_m: the ranges to keep, about the centre, or from the antenna if no range is known; 'auto' for half the
            stand-off each way, where the centre has been located; or 'none'.
        drift: the raw range of the fixed echo to fit drift on; 'auto' for the strongest that suits; or 'none'.
        remove_clutter: then subtract the mean over the pulses. That also removes a point on the axis.
        find_centre: then correct the rotation centre's range from the data.

    Returns:
        The capture, with `samples` (channel, sweep, frequency) in root square metres, its valid band `trusted_hz`,
        and its `errors`.

    Example:
        >>> calibration = isarlab.measure_calibration(raw, background=room, reference=sphere, standard=standard)
        >>> isarlab.calibrate(raw, calibration).scale
        'sqrt(m2)'
    """
    from isarlab.calibration import apply_calibration

    for what, choice in (("gate", gate_m), ("drift", drift)):
        if isinstance(choice, str):
            require_choice(what, choice, ("auto", "none"))
    with single_threaded_blas():
        result = apply_calibration(capture, calibration, gate_m, drift, remove_clutter)
    if not find_centre:
        return result
    from isarlab.processing import recentred

    return recentred(result)


def rcs(
    capture: Capture,
    *,
    far_field: bool = True,
    keep_m: Sequence[float] | None = None,
    remove_m: Sequence[float] | None = None,
    beamwidth_deg: float | None = None,
    antenna_gain: ArrayLike | None = None,
    target_height_m: float | None = None,
    elevation_deg: float | None = None,
    progress: Progress | None = None,
) -> RcsPattern:
    """The RCS of a calibrated capture against angle and frequency, over its valid band, with its uncertainty.

    Args:
        capture: from `calibrate`.
        far_field: turn a near-field measurement into the far field, where there are enough angles to image it.
        keep_m: (x0, x1, y0, y1), the only region of the target to count. A scan in height or tilt also takes a box,
            which adds z0 and z1.
        remove_m: likewise, a region to leave out, such as the mount.
        beamwidth_deg: each antenna's one-way half-power width, aimed at the centre. By default the capture's.
        antenna_gain: instead, rows of an angle off the antenna's axis in degrees, and its one-way gain there in dB.
        target_height_m: the whole height, half above the centre and half below. The uncertainty then allows for it.
            Without it the result holds for a target up to its `tallest_target_m`.
        elevation_deg: of the far field from a scan in height or tilt. By default zero, or else the scan's middle.
        progress: as in `form_image`.

    Returns:
        Complex `values` (channel, angle, frequency), whose squared magnitude is in square metres, and their
        `uncertainty_db`.

    Example:
        >>> mean_dbsm, median_dbsm = isarlab.rcs(capture).sector_db(10e9, (-5, 5))[0]
        >>> round(mean_dbsm)
        -10
    """
    from isarlab.processing.rcs import RcsRequest, rcs_pattern

    warn_if_radians(capture, imaging=False)
    request = RcsRequest(far_field, keep_m, remove_m, target_height_m, elevation_deg)
    with single_threaded_blas():
        return rcs_pattern(with_antennas(capture, beamwidth_deg, antenna_gain), request, progress)


def focus(
    capture: Capture,
    *,
    align: str = "auto",
    autofocus: str = "auto",
    subaperture: int | None = None,
    remove_clutter: bool | None = None,
    pick: int = 1,
    progress: Progress | None = None,
) -> Capture:
    """Remove unknown motion along the line of sight, alike in every channel, and centre the target.

    A capture's `track` is followed first, which gives it antenna positions in the target's frame. Only phases change,
    unless there is clutter, interference or another target to take out. What was found is in its last steps.

    Args:
        capture: the echoes.
        align: 'auto', 'correlation', 'entropy' or 'none'.
        autofocus: 'auto', which never makes the image worse; 'conventional', 'capon', 'signal-subspace',
            'noise-subspace', 'dominant-scatterer', 'doppler-centroid', 'pga', 'ml-eigenvector',
            'weighted-eigenvector', 'min-entropy'; or 'none'.
        subaperture: pulses in each sub-aperture, for the six methods from 'conventional' on. By default, all.
        remove_clutter: take out fixed and slowly swaying echoes. By default only with a track.
        pick: which of several targets, counted from the strongest.
        progress: as in `form_image`.

    Returns:
        The capture, with the correction in `range_correction_m` and `phase_correction_deg`, and `even_time` if the
        target turns unevenly. Outlier pulses become invalid.

    Example:
        >>> from dataclasses import replace
        >>> errors = np.exp(2j * np.pi * np.random.default_rng(0).random((121, 1)))
        >>> found = isarlab.focus(replace(capture, samples=capture.samples * errors)).provenance.steps[-1].settings
        >>> found["entropy_after"] < found["entropy_before"]
        True
    """
    from isarlab.processing.motion import Request, focused, warn_if_blurred

    require_phase(capture)
    request = Request(align, autofocus, subaperture)
    result = focused(capture, request, remove_clutter, pick, progress)
    warn_if_blurred(result, request, "imaging it may mend that, by estimating the turn or choosing an interval")
    return result.capture


def prepare(
    capture: Capture,
    progress: Progress | None = None,
    sector_deg: tuple[float, float] | None = None,
    band_hz: tuple[float, float] | None = None,
    **how: Any,
) -> Capture:
    """Ready to image. The other keywords are those of `Preparation`."""

    def cut(whole: Capture) -> Capture:
        part = within_sector(whole, sector_deg)
        return within_band(part, *band_hz) if band_hz else part

    require_phase(capture)
    if has_geometry(capture):
        capture = cut(capture)
        idle: dict[str, tuple[Any, ...]] = {
            "align": (None, "none"),
            "autofocus": (None, "none"),
            "subaperture": (None,),
            "interval": ("all", "auto"),
        }
        idle |= {"remove_clutter": (None, False), "pick": (1,)}
        if all(how[name] in values for name, values in idle.items() if name in how):
            return capture  # Which spares a turntable's capture the import of all that focuses.
        sector_deg = band_hz = None
    if capture.valid.size == 1:
        raise InputError(
            "one sweep has no cross-range, so it gives no image; 'isarlab profile' draws its range profile"
        )
    from isarlab.processing.motion import Preparation, prepared

    # A moving target's angles are known only once its motion is, and that is found best from the whole band.
    return cut(prepared(capture, Preparation(**how), progress))


def form_image(
    capture: Capture,
    grid: Grid | None = None,
    *,
    method: str = "auto",
    extent_m: Extent | None = None,
    pixel_m: float | None = None,
    window: str | ArrayLike = DEFAULT_WINDOW,
    count: int | None = None,
    align: str | None = None,
    autofocus: str | None = None,
    subaperture: int | None = None,
    interval: tuple[float, float] | str = "auto",
    rotation: str = "auto",
    remove_clutter: bool | None = None,
    pick: int = 1,
    band_hz: tuple[float, float] | None = None,
    z_m: float = 0.0,
    sector_deg: tuple[float, float] | None = None,
    range_weighting: float = 0.0,
    beamwidth_deg: float | None = None,
    antenna_gain: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Image:
    """Image every channel of a capture. What was chosen is the last step of the image's provenance.

    Args:
        capture: the echoes.
        grid: the pixels. Without it, `extent_m` and `pixel_m` lay them.
        method: 'backprojection', 'range-doppler', 'sparse', 'music', or 'auto' for the first of these that the
            capture allows.
        extent_m: (x0, x1, y0, y1). By default the target is found and framed.
        pixel_m: by default, about a quarter of a resolution cell.
        window: 'taylor', 'hann', 'hamming', 'blackman' or 'none'; any other of SciPy's, as ('kaiser', 6) or 'kaiser:6';
            or an array of weights, which is stretched over each axis. A point reads the same through any. 'sparse' and
            'music' have no sidelobes to taper.
        count: the number of scatterers, for 'music'. By default it is estimated.
        align: as in `focus`. By default 'auto' if the geometry is unknown and the capture is not yet focused.
        autofocus: likewise.
        subaperture: as in `focus`.
        interval: the span of `time_s` to image; 'best' to search for one; 'all'; or 'auto' to search in a long
            capture of a moving target, and in any that cannot be focused as a whole.
        rotation: where neither geometry nor track is known, 'auto' estimates the turn from the data, for cross-range
            in metres; 'none' keeps Doppler, as the method 'range-doppler' does.
        remove_clutter: as in `focus`. On a turntable it subtracts the mean over the turn.
        pick: as in `focus`.
        band_hz: use only the frequencies between these two.
        z_m: the height of the plane that is imaged.
        sector_deg: image only these angles, counter-clockwise from the first to the second.
        range_weighting: for a deep scene, multiply each pixel by its range to this power, such as 1.5.
        beamwidth_deg: as in `rcs`. The antennas' pattern is undone, so that a point reads the same anywhere.
        antenna_gain: likewise.
        progress: called with the work done and the whole work, where that is long.

    Returns:
        Complex `values` (channel, y, x), with `y_m`, and `x_m` or else Doppler. Calibrated, a point's squared
        magnitude is its RCS in square metres.

    Example:
        >>> image = isarlab.form_image(capture, extent_m=(0, 0.5, -0.4, 0), pixel_m=0.01, window=("kaiser", 6))
        >>> image.values.shape, round(20 * np.log10(abs(image.values).max()))
        ((1, 41, 51), -10)
    """
    require_choice("method", method, _METHODS)
    window = window_named(window)
    check_request(extent_m, pixel_m)
    if grid is not None and (extent_m is not None or pixel_m is not None):
        raise InputError("give a grid, or an extent and a pixel size, but not both")
    if grid is not None and grid.z_m is not None:
        raise InputError("this grid has heights, so it is for form_volume; give one plane's height as z_m")
    if count is not None and method != "music":
        raise InputError("a count is only for the method 'music'")
    require_choice("rotation", rotation, ("auto", "none"))
    capture = with_antennas(capture, beamwidth_deg, antenna_gain)
    if method in ("sparse", "music"):  # They have no window to hide the ends of the band.
        capture = in_trusted_band(capture)
    capture = prepare(
        capture,
        progress,
        align=align,
        autofocus=autofocus,
        subaperture=subaperture,
        interval=interval,
        estimate_rotation=rotation == "auto" and method != "range-doppler",
        remove_clutter=remove_clutter,
        pick=pick,
        sector_deg=sector_deg,
        band_hz=band_hz,
    )
    _warn_of_doubtful_geometry(capture)
    plane: dict[str, Any] = {}
    if has_geometry(capture) and (height_m := resolution_of(capture).height_m):
        plane["plane"] = (
            f"z = {z_m:g} m alone, to about {height_m:.2g} m; this aperture has height, which a volume shows"
        )
    elif z_m:
        plane["plane"] = f"z = {z_m:g} m"
    capture = centred_at_height(capture, z_m) if z_m else capture
    placed = grid is not None or extent_m is not None
    if not has_geometry(capture) and (method == "backprojection" or placed):
        raise InputError(
            "this capture has no angle_deg or antenna_m, so its cross-range is Doppler and not metres; "
            "add the geometry, or leave out the method and the extent"
        )
    if method == "auto":
        method = "backprojection" if has_geometry(capture) else "range-doppler"
    sized = pixel_m is not None or (grid is not None and min(grid.shape) >= _FEWEST_OF_A_PICTURE)
    frame = None
    if grid is None:
        grid, frame = grid_for(capture, extent_m, pixel_m, fineness=4 if method == "music" else 1)
    if placed:
        warn_if_ambiguous(capture, grid)
    if sized:
        warn_if_coarse(capture, grid)
    weights = range_weights(capture, grid, range_weighting) if range_weighting else None

    values, chosen = _pixels(capture, grid, method, window, count, progress)
    remarks = [frame.remark if frame else ""]
    axes: dict[str, Any] = {cross_range_axis(capture): grid.x_m}
    if has_geometry(capture):
        if method != "music":
            values = values * (1 / mean_gain(capture, grid, chosen.get("window", "none")))
        if weights is not None:
            values, chosen["range_weighting"] = values * weights, range_weighting
        if frame and frame.zone:
            values, blanked = without_aliases(values, grid, frame.zone)
            remarks.append(blanked)
        aspect_deg = np.degrees(geometry_of(capture).aspect_rad())
        axes |= {"aspect_deg": [aspect_deg.min(), aspect_deg.max()], "may_be_mirrored": capture.angles_estimated}
    framing = {"framing": "; ".join(filter(None, remarks))} if any(remarks) else {}
    return Image(
        values,
        y_m=grid.y_m,
        **axes,
        z_m=z_m,
        scale="pseudo-spectrum" if method == "music" else capture.scale,
        channels=capture.channels,
        provenance=capture.provenance.after("image", method=method, **plane, **framing, **_as_kept(chosen, capture)),
    )


def _as_kept(chosen: dict[str, Any], capture: Capture) -> dict[str, Any]:
    """With the band, for the picture's caption."""
    band_hz = [float(capture.frequency_hz.min()), float(capture.frequency_hz.max())]
    return chosen | ({"window": str(chosen["window"])} if "window" in chosen else {}) | {"band_hz": band_hz}


def _warn_of_doubtful_geometry(capture: Capture) -> None:
    if is_raw_import(capture) and capture.angle_deg is not None and capture.range_m is None:
        warn("no range is given, so phase is taken as zero at the rotation centre; for raw sweeps give --range-m")
    warn_if_radians(capture)


def _pixels(
    capture: Capture, grid: Grid, method: str, window: str, count: int | None, progress: Progress | None
) -> tuple[Complex | Real, dict[str, Any]]:
    """And what was chosen in making them."""
    if method == "sparse":
        from isarlab.processing.imaging import sparse_image

        return sparse_image(capture, grid, progress), {}
    if method == "music":
        from isarlab.processing.scatterers import Request, music_image

        require_even(grid, method)
        return music_image(capture, grid, Request(count)), {}
    if method == "backprojection":
        values, path = backproject(capture, grid, window, progress)
        return values, {"window": window, "path": path}
    if not has_geometry(capture):
        return range_doppler(capture, grid, window), {"window": window}
    require_even(grid, method)
    warn_if_migrating(capture, grid)
    return scaled_range_doppler(capture, grid, window), {"window": window}


def form_volume(
    capture: Capture,
    grid: Grid | None = None,
    *,
    extent_m: Sequence[float] | None = None,
    voxel_m: float | None = None,
    window: str | ArrayLike = "auto",
    beamwidth_deg: float | None = None,
    antenna_gain: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Volume:
    """Back-project every channel of a scan on two axes onto voxels. A calibrated point reads its RCS.

    Args:
        capture: the echoes, with an elevation or antenna positions that vary in height. One frequency will do.
        grid: the voxels, with `z_m`. Without it, `extent_m` and `voxel_m` lay them.
        extent_m: (x0, x1, y0, y1, z0, z1). By default the target is found and framed.
        voxel_m: by default, from two thirds to a sixth of a resolution cell along each axis.
        window: as in `form_image`, over the band and both axes of the scan. 'auto' is 'taylor', or 'none' for a
            wide aperture such as a whole circle.
        beamwidth_deg: likewise.
        antenna_gain: likewise.
        progress: likewise.

    Returns:
        Complex `values` (channel, z, y, x), with `x_m`, `y_m` and `z_m`.

    Example:
        >>> azimuth, elevation = np.mgrid[-8:9, -6:7].reshape(2, -1)
        >>> band_hz = np.linspace(8e9, 12e9, 21)
        >>> scan = isarlab.Capture(np.ones((221, 21)), band_hz, angle_deg=azimuth, elevation_deg=elevation)
        >>> isarlab.form_volume(scan, extent_m=[-0.1, 0.1] * 3, voxel_m=0.01).values.shape
        (1, 21, 21, 21)
    """
    from isarlab.processing.volumes import check_box, require_height, voxels_of

    window = window if isinstance(window, str) and window == "auto" else window_named(window)
    check_box(extent_m, voxel_m)
    if grid is not None and (grid.z_m is None or extent_m is not None or voxel_m is not None):
        raise InputError("give a grid with z_m, or an extent and a voxel size, but not both")
    require_phase(capture)
    require_height(capture)
    capture = with_antennas(capture, beamwidth_deg, antenna_gain)
    _warn_of_doubtful_geometry(capture)
    values, grid, chosen = voxels_of(capture, grid, extent_m, voxel_m, window, progress)
    values.flags.writeable = False
    z_m, y_m, x_m = grid.axes_m
    provenance = capture.provenance.after("volume", **_as_kept(chosen, capture))
    return Volume(
        values, x_m=x_m, y_m=y_m, z_m=z_m, scale=capture.scale, channels=capture.channels, provenance=provenance
    )


def find_scatterers(
    capture: Capture,
    *,
    count: int | None = None,
    refine: bool = True,
    window_lengths: tuple[int, int] | None = None,
    align: str | None = None,
    autofocus: str | None = None,
    beamwidth_deg: float | None = None,
    antenna_gain: ArrayLike | None = None,
    sector_deg: tuple[float, float] | None = None,
    joint: bool = True,
) -> ScattererFit:
    """Fit point scatterers to each channel, more finely than an image resolves them, over the valid band.

    The result has `points`, strongest first, each with `x_m` (or its Doppler), `y_m`, `amplitude`, `phase_deg` and
    their standard errors, and `rcs_dbsm` if the capture is calibrated; and `residual_energy`, by channel.
    Of a calibrated capture with HH, HV, VH and VV, each point has one place, and `matrices` gives its kind and tilt.

    Args:
        capture: the echoes.
        count: how many points each channel has. By default it is estimated, up to 100.
        refine: false gives the matrix pencil's own places, without maximum likelihood on the exact geometry.
        window_lengths: the pencil's K along frequency and L along pulses. By default, half of each.
        align: as in `form_image`.
        autofocus: likewise.
        beamwidth_deg: likewise.
        antenna_gain: likewise.
        sector_deg: likewise.
        joint: false fits each polarisation on its own, as the matrix pencil's two arguments do.

    Returns:
        `points`, the strongest first: places in metres, amplitudes, phases in degrees, and their standard errors.

    Example:
        >>> point = isarlab.find_scatterers(capture, count=1).points[0]
        >>> round(point.x_m, 3), round(point.y_m, 3), round(point.rcs_dbsm, 1)
        (0.3, -0.2, -10.0)
    """
    from isarlab.processing.scatterers import Request, matrices_of, scatterers_of

    capture = within_sector(with_antennas(capture, beamwidth_deg, antenna_gain), sector_deg)
    capture = in_trusted_band(prepare(capture, align=align, autofocus=autofocus))
    warn_if_radians(capture)
    matrices: Sequence[PolarScatterer] = ()
    if joint and refine and window_lengths is None and matrix_rows(capture.channels) and capture.scale == "sqrt(m2)":
        warn_unless_one_matrix(capture)
        points, residual, matrices = matrices_of(capture, count)
    else:
        points, residual = scatterers_of(capture, Request(count, window_lengths, refine))
    provenance = capture.provenance.after(
        "scatterers", count=len(matrices or points), refined=refine, estimated=count is None
    )
    return ScattererFit(
        points=tuple(points),
        axis=cross_range_axis(capture),
        residual_energy=residual,
        provenance=provenance,
        matrices=tuple(matrices),
    )


def spectrogram(
    capture: Capture,
    *,
    between_m: tuple[float, float] | None = None,
    pulses: int | None = None,
    align: str | None = None,
    autofocus: str | None = None,
    remove_clutter: bool | None = None,
    pick: int = 1,
    progress: Progress | None = None,
) -> Spectrogram:
    """Micro-Doppler: the Doppler of a range interval against time, once the target's own motion is removed.

    Args:
        capture: the echoes, evenly timed.
        between_m: the nearest and the farthest range, as the range-Doppler image has them. By default all.
        pulses: in each Hann window. By default the root of their count. Fewer follow a faster change.
        align: as in `form_image`.
        autofocus: likewise.
        remove_clutter: likewise.
        pick: likewise.
        progress: likewise.

    Returns:
        Amplitudes (channel, time, Doppler), with their axes.

    Example:
        >>> isarlab.spectrogram(capture, pulses=16).values.ndim
        3
    """
    from isarlab.processing.motion import spectrogram_of

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the result is not well focused")  # It is not imaged as a whole.
        ready = prepare(capture, progress, align=align, autofocus=autofocus, remove_clutter=remove_clutter, pick=pick)
    return spectrogram_of(ready, between_m, pulses)
