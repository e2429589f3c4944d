"""A smooth gain on each sample and pixel, as a short sum of products of a weight on each. A term is a projection."""

from functools import reduce
from operator import iadd

import numpy as np

from isarlab.core import Complex, Grid, Progress, Real
from isarlab.processing.imaging import ProjectionPath, interpolation


class ShortSum:
    """The path, with each echo times `ratio`. That is (wavenumber, pulse, place), at the nodes of `nodes_of`."""

    def __init__(self, path: ProjectionPath, ratio: Complex, wavenumbers: Real, grid: Grid, tolerance: float) -> None:
        """The tolerance is on the rms error, relative to the ratio's own rms."""
        self._path, self.name = path, path.name
        matrix = ratio.reshape(-1, ratio.shape[-1])
        powers, vectors = np.linalg.eigh(matrix.conj().T @ matrix)
        vectors = vectors[:, np.cumsum(powers.clip(0)) > tolerance**2 * powers.sum()]
        on_samples = (matrix @ vectors).T.reshape(-1, *ratio.shape[:2]).transpose(0, 2, 1)
        on_samples = on_samples @ interpolation(chebyshev_points(wavenumbers, len(ratio)), wavenumbers).T
        nodes_m = _axes_of_nodes(grid)
        on_pixels = vectors.conj().T.reshape(-1, *(axis.size for axis in nodes_m))
        for known_m, wanted_m in zip(nodes_m, grid.axes_m, strict=True):
            on_pixels = np.tensordot(on_pixels, interpolation(known_m, wanted_m), (1, 1)).astype(np.complex64)
        self._terms = list(zip(on_samples.astype(np.complex64), on_pixels, strict=True))

    def forward(self, values: Complex) -> Complex:
        return reduce(iadd, (samples * self._path.forward(pixels * values) for samples, pixels in self._terms))

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        return reduce(iadd, (pixels.conj() * self._path.adjoint(its.conj() * samples) for its, pixels in self._terms))


def nodes_of(grid: Grid) -> Real:
    """(place, 3)"""
    places_m = np.stack([part.ravel() for part in np.meshgrid(*_axes_of_nodes(grid), indexing="ij")[::-1]], axis=1)
    return np.pad(places_m, [(0, 0), (0, 3 - places_m.shape[1])])


def chebyshev_points(values: Real, count: int) -> Real:
    points = np.polynomial.chebyshev.chebpts1(count if np.ptp(values) else 1)
    return values.min() + np.ptp(values) * (points + 1) / 2


def _axes_of_nodes(grid: Grid) -> list[Real]:
    """About four hundred nodes in all."""
    return [chebyshev_points(axis_m, 20 if grid.z_m is None else 7) for axis_m in grid.axes_m]
