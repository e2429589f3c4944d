"""The factorised path's smallest patches, which are back-projected pulse by pulse from their own short profiles."""

from collections.abc import Iterator

import numpy as np

from isarlab.core import (
    Complex,
    Geometry,
    Grid,
    Real,
    phasor,
    row_blocks,
)
from isarlab.processing.imaging import _patch_kernels
from isarlab.processing.imaging._factorised_plan import GUARD_BINS, UPSAMPLING, Stage, bins_of
from isarlab.processing.imaging._patches import Patch, Patches, edges_of


class Leaves:
    def __init__(
        self, patches: Patches, stage: Stage, geometry: Geometry, wavenumbers: Real, grid: Grid, spreading: bool
    ) -> None:
        order, (middles, halves) = patches.pulse_order, patches.parts(stage.split)
        self.shape = order.size, wavenumbers.size
        near_m, far_m = (bounds_m[order] for bounds_m in geometry.range_bounds_m(grid.x_m, grid.y_m))
        span_m = float((far_m - near_m).max())
        half_width = max(float(halves.max()), 1 / span_m)
        bin_m, bins = np.pi / (UPSAMPLING * half_width), bins_of(half_width, span_m)
        start_m, centre_m = near_m - GUARD_BINS * bin_m, np.linalg.norm(patches.antennas_m, axis=-1).mean(axis=1)

        self._groups = [
            (order[rows], rows, (patches.antennas_m[rows], (centre_m + start_m)[rows], centre_m[rows] * spreading))
            for rows in _runs(order.size, stage.split.pulse_halvings)
        ]
        self._parts = []
        self._ascending = None if (np.diff(wavenumbers) > 0).all() else np.argsort(wavenumbers)
        for columns, middle in zip(_runs(wavenumbers.size, stage.split.band_halvings), middles, strict=True):
            per_bin_rad = (patches.wavenumbers[columns] - middle) * bin_m
            droop = np.sinc(per_bin_rad / (2 * np.pi)).astype(np.float32)[:, None] ** 4
            to_bins = phasor(np.outer(per_bin_rad, np.arange(bins))) / droop
            self._parts.append((columns, to_bins, (1 / bin_m, middle / (2 * np.pi))))
        self._to_start = np.empty(self.shape, np.complex64)
        for rows in row_blocks(*self.shape):
            self._to_start[rows] = phasor(np.outer(geometry.offset_m[order[rows]] + start_m[rows], patches.wavenumbers))
        self._x_m, self._y_m = (part.ravel() for part in np.meshgrid(stage.x.nodes_m, stage.y.nodes_m))

    def image_of(self, samples: Complex, patch: Patch) -> Real:
        (pulses, rows, antennas), (columns, to_bins, scale) = self._groups[patch[0]], self._parts[patch[1]]
        profiles = (samples[self._among(pulses, columns)] * self._to_start[rows, columns]) @ to_bins
        image = np.zeros((2, self._x_m.size), np.float32)
        _patch_kernels.gather(image, profiles, antennas, self._x_m, self._y_m, scale)
        return image

    def echoes_of(self, image: Real, samples: Complex, patch: Patch) -> None:
        (pulses, rows, antennas), (columns, to_bins, scale) = self._groups[patch[0]], self._parts[patch[1]]
        profiles = np.zeros((pulses.size, to_bins.shape[1]), np.complex64)
        _patch_kernels.scatter(image, profiles, antennas, self._x_m, self._y_m, scale)
        samples[self._among(pulses, columns)] = ((profiles.conj() @ to_bins.T) * self._to_start[rows, columns]).conj()

    def _among(self, pulses: np.ndarray, columns: slice) -> tuple[np.ndarray, slice | np.ndarray]:
        return (pulses, columns) if self._ascending is None else (pulses[:, None], self._ascending[columns])


def _runs(count: int, halvings: int) -> Iterator[slice]:
    edges = edges_of(count, halvings).tolist()
    return map(slice, edges, edges[1:])
