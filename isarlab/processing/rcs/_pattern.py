"""RCS patterns, with the near field turned into the far field, and parts of the target kept or removed.

Both go through an image: the one whose spherical-wave echoes, spreading included, fit the sweeps. Its plane-wave
echoes are the far field. A plain image spreads each point into sidelobes that a region's edge would cut, so the fit
is weighted towards the pixels that are bright.
"""

from dataclasses import replace

import numpy as np

from isarlab.core import (
    Capture,
    Complex,
    Geometry,
    Grid,
    InputError,
    Progress,
    RcsPattern,
    Real,
    centre_offset_m,
    geometry_of,
    has_geometry,
    is_whole_circle,
    part_of,
    phasor,
    resolution_of,
    valid_angles_deg,
    warn,
    wavenumber,
)
from isarlab.processing._least_squares import conjugate_gradients
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import (
    Extent,
    ProjectionPath,
    axis_cells_m,
    backproject,
    check_request,
    frame_target,
    lay_grid,
    plan_path,
)

_FEWEST_PULSES = 16
_STEPS = 40
_ROUNDS = 2
# One frequency tells a point's range, and so its spreading, only once the image has shrunk to points.
_ROUNDS_WITHOUT_RANGE = 10
_WORST_FIT = 0.05


def rcs_pattern(
    capture: Capture, far_field: bool, keep_m: Extent | None, remove_m: Extent | None, progress: Progress | None
) -> RcsPattern:
    if capture.scale == "uncalibrated":
        raise InputError("this capture is not calibrated, so it has no RCS; run 'isarlab calibrate' on it first")
    for region in (keep_m, remove_m):
        check_request(region, None)
    capture = _in_trusted_band(capture)
    measured = capture.samples[:, capture.valid] * phasor(
        np.outer(centre_offset_m(capture)[capture.valid], wavenumber(capture.frequency_hz))
    )
    values: Complex = measured
    trusted = np.ones(measured.shape[1], bool)
    geometry = geometry_of(capture) if has_geometry(capture) else None
    if geometry is None and trusted.size > 1:
        raise InputError("an RCS pattern needs each pulse's angle; add angle_deg")
    imageable = geometry is not None and np.unique(geometry.aspect_rad().round(6)).size >= _FEWEST_PULSES
    editing = keep_m is not None or remove_m is not None
    if editing and not imageable:
        raise InputError(f"choosing a region needs an image, and so at least {_FEWEST_PULSES} angles")
    correcting = (
        far_field and imageable and geometry is not None and not geometry.far_field and len(geometry.antennas_m) == 1
    )
    if geometry is not None and (editing or correcting):
        values, reach_m = _through_image(capture, measured, correcting, keep_m, remove_m, progress)
        aspect_rad = geometry.aspect_rad()
        if correcting and not is_whole_circle(aspect_rad):
            margin_rad = reach_m / np.linalg.norm(geometry.antennas_m, axis=-1).min()
            trusted = np.minimum(aspect_rad - aspect_rad.min(), aspect_rad.max() - aspect_rad) >= margin_rad
    field = "far, through the image" if correcting else "far" if geometry and geometry.far_field else "as measured"
    return RcsPattern(
        values=values,
        measured=measured,
        angle_deg=valid_angles_deg(capture) if geometry else np.zeros(1),
        frequency_hz=capture.frequency_hz,
        trusted=trusted,
        absolute=capture.scale == "sqrt(m2)",
        noise_floor_db=capture.noise_floor_db,
        channels=capture.channels,
        provenance=capture.provenance.after(
            "rcs", field=field, kept_m=keep_m and list(keep_m), removed_m=remove_m and list(remove_m)
        ),
    )


def _in_trusted_band(capture: Capture) -> Capture:
    if capture.trusted_hz is None:
        return capture
    inside = (capture.frequency_hz >= capture.trusted_hz[0]) & (capture.frequency_hz <= capture.trusted_hz[1])
    return replace(capture, samples=capture.samples[..., inside], frequency_hz=capture.frequency_hz[inside])


def _through_image(
    capture: Capture,
    measured: Complex,
    correcting: bool,
    keep_m: Extent | None,
    remove_m: Extent | None,
    progress: Progress | None,
) -> tuple[Complex, float]:
    """The pattern, and how far across the line of sight the target reaches."""
    if capture.dwell_s:
        warn("the turn during each sweep is ignored, so angles are off by up to that much")
    geometry, wavenumbers, grid = geometry_of(capture), wavenumber(capture.frequency_hz), _grid(capture)
    geometry = replace(geometry, offset_m=0 * geometry.offset_m)
    near = out = plan_path(geometry, wavenumbers, grid, spreading=True)
    if correcting:
        directions = geometry.antennas_m / np.linalg.norm(geometry.antennas_m, axis=-1, keepdims=True)
        out = plan_path(Geometry(directions, geometry.offset_m, far_field=True), wavenumbers, grid)
    kept = (_inside(grid, keep_m) if keep_m else True) & ~(
        _inside(grid, remove_m) if remove_m else np.zeros(grid.shape, bool)
    )
    pictures, patterns = abs(backproject(capture, grid, "blackman")[0]), []
    bright = np.zeros(grid.shape, bool)
    for index, (sweeps, picture) in enumerate(zip(measured, pictures, strict=True)):
        scale = float(abs(sweeps).max()) or 1.0
        image, left = _fitted(
            near, (sweeps / scale).astype(np.complex64), picture, part_of(progress, index, len(measured))
        )
        bright |= abs(image) >= 0.1 * abs(image).max()
        if power_of(left).sum() * scale**2 > _WORST_FIT * power_of(sweeps).sum():
            warn(
                "the image does not explain all of the echo, and the rest is not corrected; is there noise or clutter?"
            )
        # What the image leaves unexplained belongs to no region, and passes unchanged unless one is chosen.
        patterns.append(scale * (out.forward(image * kept) + (0 if keep_m else left)))
    rows, columns = np.nonzero(bright)
    look = geometry.look()[:: max(1, len(geometry.offset_m) // 8)]
    across_m = np.outer(look[:, 1], grid.x_m[columns]) - np.outer(look[:, 0], grid.y_m[rows])
    return np.stack(patterns), float(abs(across_m).max())


def _grid(capture: Capture) -> Grid:
    resolution, geometry = resolution_of(capture), geometry_of(capture)
    if resolution.range_m is None:
        # One frequency has no range to find the target by, so the area is what the angles' steps allow.
        reach_m = np.inf if geometry.far_field else 0.4 * np.linalg.norm(geometry.antennas_m, axis=-1).min()
        half_m = float(min((resolution.cross_range_extent_m or 0) / 2, reach_m))
        extent = -half_m, half_m, -half_m, half_m
    else:
        extent = frame_target(capture).extent
    x_cell_m, y_cell_m = axis_cells_m(capture)
    # Seen from near by, a point's spatial frequencies are turned, and so need more room than the centre's.
    pixel_m = min(x_cell_m, y_cell_m) / (1.3 if is_whole_circle(geometry.aspect_rad()) else 2.2)
    return lay_grid(extent, (pixel_m, pixel_m), 1, aligned=True)


def _inside(grid: Grid, region: Extent) -> np.ndarray:
    return np.outer(
        (grid.y_m >= region[2]) & (grid.y_m <= region[3]), (grid.x_m >= region[0]) & (grid.x_m <= region[1])
    )


def _fitted(path: ProjectionPath, sweeps: Complex, picture: Real, progress: Progress | None) -> tuple[Complex, Complex]:
    """Weighted least squares by conjugate gradients: the image, and what it leaves of the sweeps."""
    rounds = _ROUNDS if sweeps.shape[-1] > 1 else _ROUNDS_WITHOUT_RANGE
    negligible = 1e-7 * power_of(sweeps).sum()
    for done in range(rounds):
        weights = (picture / (picture.max() + 1e-30) + max(1e-3 / 10**done, 1e-6)).astype(np.float32)
        report = part_of(progress, done, rounds)
        image, left = conjugate_gradients(path.forward, path.adjoint, sweeps, weights, _STEPS, negligible, report)
        picture = abs(image) ** 1.5
    return image, left
