"""The echoes that an image gives at a finite range: spherical waves, two antennas, and their pattern.

The fast paths know one isotropic antenna. What the real ones add is a gain and a small phase for each pulse, frequency
and pixel. That is smooth, so it is a short sum of products of a weight on the samples and a weight on the pixels, and
each term costs one projection.
"""

from functools import reduce
from operator import iadd

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from isarlab.core import Capture, Complex, Geometry, Grid, Progress, Real, has_pattern, two_way_field
from isarlab.processing.imaging import ProjectionPath, plan_path

# Chebyshev points along each side of the grid, and across the band.
_PLACES, _FREQUENCIES = 20, 3
# The rms error of the short sum, relative to the gain's own rms.
_TOLERANCE = 2e-3
# With more phase than this to make up, the exact geometry on the slow path takes fewer terms.
_MOST_PHASE_RAD = 1.0


def echo_model(capture: Capture, geometry: Geometry, wavenumbers: Real, grid: Grid) -> ProjectionPath:
    """Echoes fall with distance and with the pattern, relative to the centre's. `geometry` may be denser in time."""
    in_plane = len(geometry.antennas_m) == 1 and not geometry.antennas_m[..., 2].any()
    if geometry.far_field or (in_plane and not has_pattern(capture)):
        return plan_path(geometry, wavenumbers, grid, spreading=True)
    x_m, y_m = (_chebyshev_points(axis, _PLACES) for axis in (grid.x_m, grid.y_m))
    places_m = [part.ravel() for part in np.meshgrid(x_m, y_m)]
    range_m, size = _paths(geometry, *places_m)
    gain = size * two_way_field(capture, geometry.antennas_m.transpose(0, 2, 1)[..., None], *places_m)

    base, shortening = _one_antenna_in_the_plane(geometry)
    base_m, base_size = _paths(base, *places_m)
    if wavenumbers.max() * abs(range_m - shortening * base_m).max() > _MOST_PHASE_RAD:
        base, shortening, base_m, base_size = geometry, 1.0, range_m, size
    k = _chebyshev_points(wavenumbers, _FREQUENCIES)
    ratio = gain / base_size * np.exp(-1j * k[:, None, None] * (range_m - shortening * base_m))

    on_samples, on_places = _short_sum(ratio.reshape(-1, ratio.shape[-1]))
    on_samples = on_samples.reshape(-1, *ratio.shape[:2]).transpose(0, 2, 1) @ _interpolation(k, wavenumbers).T
    on_pixels = (
        _interpolation(y_m, grid.y_m) @ on_places.reshape(-1, y_m.size, x_m.size) @ _interpolation(x_m, grid.x_m).T
    )
    return _Weighted(plan_path(base, shortening * wavenumbers, grid, spreading=True), on_samples, on_pixels)


class _Weighted:
    def __init__(self, path: ProjectionPath, on_samples: Complex, on_pixels: Complex) -> None:
        self._path, self.name = path, path.name
        self._terms = list(zip(on_samples.astype(np.complex64), on_pixels.astype(np.complex64), strict=True))

    def forward(self, values: Complex) -> Complex:
        return reduce(iadd, (samples * self._path.forward(pixels * values) for samples, pixels in self._terms))

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        return reduce(iadd, (pixels.conj() * self._path.adjoint(its.conj() * samples) for its, pixels in self._terms))


def _one_antenna_in_the_plane(geometry: Geometry) -> tuple[Geometry, float]:
    """One that gives nearly the same paths, once they are shortened by the share that is returned."""
    look = geometry.look()
    lengths = np.linalg.norm(look, axis=1)
    range_m = np.linalg.norm(geometry.antennas_m, axis=-1).mean(axis=0)
    # At this distance the wave front has the same curvature.
    level_m = -look * (range_m * lengths.mean() / np.maximum(lengths, 1e-9))[:, None]
    return Geometry(np.pad(level_m, [(0, 0), (0, 1)])[None], geometry.offset_m, False), float(lengths.mean())


def _paths(geometry: Geometry, x_m: Real, y_m: Real) -> tuple[Real, Real]:
    """(pulse, place) twice: the range beyond the centre's, and the echo's size over the centre's."""
    ax_m, ay_m, az_m = geometry.antennas_m.transpose(2, 0, 1)[..., None]
    centre_m = np.sqrt(ax_m**2 + ay_m**2 + az_m**2)
    distance_m = np.sqrt((x_m - ax_m) ** 2 + (y_m - ay_m) ** 2 + az_m**2 + 1e-12)
    return (distance_m - centre_m).mean(axis=0), (centre_m / distance_m).prod(axis=0) ** (2 / len(centre_m))


def _short_sum(matrix: Complex) -> tuple[Complex, Complex]:
    """(term, row) and (term, column), by the singular values."""
    powers, vectors = np.linalg.eigh(matrix.conj().T @ matrix)
    needed = np.cumsum(powers.clip(0)) > _TOLERANCE**2 * powers.sum()
    return (matrix @ vectors[:, needed]).T, vectors[:, needed].conj().T


def _chebyshev_points(values: Real, count: int) -> Real:
    points = np.polynomial.chebyshev.chebpts1(count if np.ptp(values) else 1)
    return values.min() + np.ptp(values) * (points + 1) / 2


def _interpolation(known: Real, wanted: Real) -> Real:
    """(wanted, known)"""
    return BarycentricInterpolator(known, np.eye(known.size))(wanted) if known.size > 1 else np.ones((wanted.size, 1))
