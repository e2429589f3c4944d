"""Factorised back-projection, for one antenna or two on any path that keeps clear of the grid.

The image of a few pulses and a few frequencies needs only a coarse grid, once its carrier is taken out. So the adjoint
back-projects each small patch on to such a grid. Then, stage by stage, it interpolates each image to a finer grid, puts
the carrier back, and adds it to its neighbours'. This is the scheme of Yegulalp (1999) and of Ulander, Hellsten and
Stenström (2003), but the band is split as well as the aperture, which lets the grids be Cartesian from any aspect.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import Any

import numpy as np

from isarlab.core import (
    Complex,
    Geometry,
    Grid,
    Progress,
    Real,
    single_threaded_blas,
    thread_count,
)
from isarlab.processing.imaging import _patch_kernels
from isarlab.processing.imaging._factorised_leaves import Leaves
from isarlab.processing.imaging._factorised_plan import Stage, cheapest_splits, stages_of
from isarlab.processing.imaging._patches import Patch, Patches, Split, probe_count

# Each thread sums an image of its own.
_MOST_THREADS = 8
# Planning takes about this long even for a small image.
_PLANNING_NS = 3e7


def plan_factorised(
    geometry: Geometry, wavenumbers: Real, grid: Grid, spreading: bool, rival_ns: float
) -> "Factorised | None":
    """None unless it is right here, and costs one core well under that time."""
    probes = probe_count(geometry, grid)
    if geometry.far_field or probes is None or min(grid.shape) < 2 or rival_ns < _PLANNING_NS:
        return None
    patches = Patches(geometry, wavenumbers, grid, probes)
    near_m, far_m = geometry.range_bounds_m(grid.x_m, grid.y_m)
    splits, cost_ns = cheapest_splits(patches, grid.shape, float((far_m - near_m).max()))
    stages = stages_of(patches, splits, grid.axes_m) if cost_ns < rival_ns / 2 else None
    return Factorised(patches, stages, geometry, wavenumbers, grid, spreading) if stages else None


class Factorised:
    name = "factorised"

    def __init__(
        self, patches: Patches, stages: list[Stage], geometry: Geometry, wavenumbers: Real, grid: Grid, spreading: bool
    ) -> None:
        self._stages = stages
        self._references = [patches.references(stage.split) for stage in stages]
        self._axes_m = [
            (grid.x_m.copy(), grid.y_m.copy()),
            *((stage.x.nodes_m.copy(), stage.y.nodes_m.copy()) for stage in stages),
        ]
        self._leaves = Leaves(patches, stages[-1], geometry, wavenumbers, grid, spreading)

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        with single_threaded_blas():
            real, imag = self._image_of(samples, 0, (0, 0), min(thread_count(), _MOST_THREADS))
        values = np.empty(real.shape, np.complex64)
        values.real, values.imag = real, imag
        if progress:
            progress(len(samples), len(samples))
        return values

    def forward(self, values: Complex) -> Complex:
        samples = np.empty(self._leaves.shape, np.complex64)
        with single_threaded_blas():
            self._echoes_of(
                np.stack([values.real, values.imag]), samples, 0, (0, 0), min(thread_count(), _MOST_THREADS)
            )
        return samples

    def _image_of(self, samples: Complex, depth: int, patch: Patch, threads: int) -> Real:
        """With its carrier, on the grid of that depth. Depth 0 is the whole capture, on the caller's grid."""
        x_m, y_m = self._axes_m[depth]
        if depth == len(self._stages):
            return self._leaves.image_of(samples, patch).reshape(2, y_m.size, x_m.size)
        stage = self._stages[depth]

        def sum_of(children: list[Patch], threads: int) -> Real:
            total = np.empty((2, y_m.size, x_m.size), np.float32)
            for child in children:
                image = self._image_of(samples, depth + 1, child, threads)
                self._turn(image, image, depth, child, -1, on=depth + 1)
                image = stage.y.refined(stage.x.refined(image, -1), -2)
                self._turn(image, total, depth, child, 1, on=depth, adding=child != children[0])
            return total

        total, *others = _shared_out(sum_of, self._children(depth, patch), threads)
        for other in others:
            total += other
        return total

    def _echoes_of(self, image: Real, samples: Complex, depth: int, patch: Patch, threads: int) -> None:
        if depth == len(self._stages):
            self._leaves.echoes_of(image.reshape(2, -1), samples, patch)
            return
        stage = self._stages[depth]

        def pass_on(children: list[Patch], threads: int) -> None:
            turned = np.empty_like(image)
            for child in children:
                self._turn(image, turned, depth, child, -1, on=depth)
                coarse = stage.x.coarsened(stage.y.coarsened(turned, -2), -1)
                self._turn(coarse, coarse, depth, child, 1, on=depth + 1)
                self._echoes_of(coarse, samples, depth + 1, child, threads)

        _shared_out(pass_on, self._children(depth, patch), threads)

    def _turn(
        self, source: Real, result: Real, depth: int, patch: Patch, sign: int, on: int, adding: bool = False
    ) -> None:
        """By the carrier of one of that stage's patches, on the grid of the depth `on`."""
        antennas_m, wavenumbers = self._references[depth]
        turns_per_m = sign * wavenumbers[patch] / (2 * np.pi)
        _patch_kernels.turn(source, result, *self._axes_m[on], antennas_m[patch[0]], turns_per_m, adding)

    def _children(self, depth: int, patch: Patch) -> list[Patch]:
        before, after = self._stages[depth - 1].split if depth else Split(0, 0), self._stages[depth].split
        groups, parts = (
            1 << after.pulse_halvings - before.pulse_halvings,
            1 << after.band_halvings - before.band_halvings,
        )
        return list(
            product(range(groups * patch[0], groups * (patch[0] + 1)), range(parts * patch[1], parts * (patch[1] + 1)))
        )


def _shared_out(work: Callable[[list[Patch], int], Any], patches: list[Patch], threads: int) -> list[Any]:
    """In fixed shares, so that a sum is the same every time. `work` is told how many threads it may use itself."""
    shares = min(threads, len(patches))
    if shares == 1:
        return [work(patches, threads)]
    with ThreadPoolExecutor(shares) as pool:
        return list(pool.map(lambda first: work(patches[first::shares], threads // shares), range(shares)))
