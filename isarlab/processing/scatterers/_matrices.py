"""Scatterers of a polarimetric capture: one place each, with a scattering matrix, a kind and a tilt."""

from dataclasses import replace
from functools import partial

import numpy as np

from isarlab.core import (
    COLUMN_AXES,
    Capture,
    InputError,
    PolarScatterer,
    Scatterer,
    matrix_rows,
    resolution_of,
    single_threaded_blas,
    valid_samples,
    warn,
)
from isarlab.processing._point_echo import PointEcho
from isarlab.processing._windows import DEFAULT_WINDOW
from isarlab.processing.imaging import WIDE_APERTURE_DEG, SearchSpace, windowed_samples
from isarlab.processing.scatterers._cameron import kind_of
from isarlab.processing.scatterers._describe import covariance_of, described
from isarlab.processing.scatterers._find import check_count, warn_of_tiling
from isarlab.processing.scatterers._joint import JointLikelihood, joint_normal_matrix, rows_of
from isarlab.processing.scatterers._likelihood import Fit
from isarlab.processing.scatterers._search import MOST_UNASKED, Search

# As the cosine between two matrices; a wire's with a trihedral's is 0.71. Points this near make one peak in an image.
_ALIKE, _TWIN_CELLS = 0.9, 1.3


def matrices_of(capture: Capture, count: int | None) -> tuple[list[Scatterer], dict[str, float], list[PolarScatterer]]:
    """As `scatterers_of`, with the points of every channel in the order of their matrices, strongest first."""
    samples = valid_samples(capture)[:, capture.valid]
    if count is not None:
        check_count(count, samples.shape[:0:-1], None)
    if not (scale := float(abs(samples).max())):
        raise InputError("every valid sample is zero, so there is nothing to find")
    with single_threaded_blas():
        space = SearchSpace(capture)
        likelihood = JointLikelihood(PointEcho(space.capture), space.cells)
        samples = samples / scale * likelihood.echo.centre.conj()
        search = Search(space, likelihood, samples)
        # A wide aperture's image has strong sidelobes, which would pass for peaks.
        may_merge = count is None and (resolution_of(capture).aperture_deg or 0) <= WIDE_APERTURE_DEG
        is_tiling = partial(_has_twins, space=space)
        fit = search.run(count, None, is_tiling if may_merge else None)
        if may_merge and is_tiling(fit):
            ones = replace(capture, samples=np.ones_like(capture.samples[:1]), channels=("weights",))
            fit = search.at_peaks(windowed_samples(ones, DEFAULT_WINDOW)[0, capture.valid].real)
            warn(
                "some echoes ring or are extended, so each peak of the image is given as one scatterer, down to 30 dB "
                "under the highest; to part alike points within a resolution cell, give their count"
            )
    energies = [np.sum(abs(one) ** 2, axis=(1, 2), dtype=float) for one in (fit.residual, samples)]
    left = dict(zip(capture.channels, (energies[0] / np.maximum(energies[1], 1e-300)).tolist(), strict=True))
    if fit.places.size == 0:
        return [], left, []
    if count is None and fit.places.size >= MOST_UNASKED:
        warn(f"the capture holds more than the {MOST_UNASKED} scatterers listed; give a count for more")
    warn_of_tiling(fit, "the matrix", space)

    covariance, by_channel = covariance_of(joint_normal_matrix(fit), search.noise / len(samples)), []
    for index, (name, amplitudes) in enumerate(zip(capture.channels, fit.amplitudes, strict=True)):
        rows = rows_of(index, fit.places.size)
        its_fit, its_covariance = replace(fit, amplitudes=amplitudes), covariance[np.ix_(rows, rows)]
        by_channel.append(described(its_fit, its_covariance, name, scale, space, search.likelihood))
    by_place = sorted(zip(*by_channel, strict=True), key=lambda points: -sum(one.amplitude**2 for one in points))
    points = [point for channel in zip(*by_place, strict=True) for point in channel]
    return points, left, [_as_one(its, capture) for its in by_place]


def _has_twins(fit: Fit, space: SearchSpace) -> bool:
    """Whether two points lie close together and scatter alike, as those that tile one echo do."""
    directions = fit.amplitudes / (np.linalg.norm(fit.amplitudes, axis=0) + 1e-300)
    alike = abs(directions.conj().T @ directions) > _ALIKE
    return bool(np.triu(alike & (space.in_cells(fit.places[:, None] - fit.places) < _TWIN_CELLS), 1).any())


def _as_one(points: tuple[Scatterer, ...], capture: Capture) -> PolarScatterer:
    points = tuple(points[row] for row in matrix_rows(capture.channels) or ())
    hh, hv, vh, vv = (complex(point.amplitude * np.exp(1j * np.radians(point.phase_deg))) for point in points)
    matrix = np.array([[hh, hv], [vh, vv]])
    floor_db = capture.errors and capture.errors.cross_polar_db
    # An element's own error holds that of the common level too, which turns nothing. The least has least of that.
    element_std = min(point.amplitude_std for point in points)
    element_std = float(np.hypot(element_std, 10 ** (floor_db / 20) * np.linalg.norm(matrix) if floor_db else 0.0))
    kind = kind_of(matrix, element_std)
    return PolarScatterer(
        **{name: getattr(points[0], name) for name in (*COLUMN_AXES, "y_m")},
        matrix=((hh, hv), (vh, vv)),
        kind=kind.name,
        tilt_deg=kind.tilt_deg,
        tilt_std_deg=kind.tilt_std_deg,
        rcs_dbsm=float(20 * np.log10(np.linalg.norm(matrix, 2))) if capture.scale == "sqrt(m2)" else None,
    )
