"""The path for any antenna positions and any grid: each pixel reads each pulse's upsampled range profile."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from isarlab.core import Complex, Geometry, Grid, Progress, Real, phasor, require_memory, row_blocks, thread_count
from isarlab.processing.imaging import _kernels
from isarlab.processing.imaging._nufft import Nufft1d, wrapped

# Linear interpolation, with its droop undone, errs by at most 0.82 / upsampling^2, at the band's edge: -64 dB.
_UPSAMPLING = 36
_PROFILE_VALUES_AT_ONCE = 1 << 21
_GUARD_BINS = 2
# A tile this much phase across costs single precision under 2e-4 rad.
_SINGLE_PRECISION_RAD = 2000
# Many small shares, so that a core that is slowed by other work holds nobody up.
_SHARES_PER_THREAD = 16


def cost_ns(geometry: Geometry, wavenumbers: Real, grid: Grid) -> float:
    """On one core, as measured: each pixel-pulse, and each bin of a profile."""
    near_m, far_m = geometry.range_bounds_m(grid.x_m, grid.y_m)
    bins = (far_m - near_m).max() * _UPSAMPLING * np.ptp(wavenumbers) / (2 * np.pi)
    return float(near_m.size * (2.0 * math.prod(grid.shape) + 12.0 * bins))


class AnyPosition:
    name = "any-position"

    def __init__(self, geometry: Geometry, wavenumbers: Real, grid: Grid, spreading: bool) -> None:
        carrier = float(wavenumbers.min() + wavenumbers.max()) / 2
        near_m, far_m = geometry.range_bounds_m(grid.x_m, grid.y_m, grid.z_m)
        bin_m = 2 * np.pi / (_UPSAMPLING * max(float(np.ptp(wavenumbers)), 1e-6 * carrier))
        self._bins = int((far_m - near_m).max() / bin_m) + 2 * _GUARD_BINS + 2
        require_memory(64 * self._bins, f"a grid {(far_m - near_m).max():.3g} m deep", "make its extent smaller")
        start_m = near_m - _GUARD_BINS * bin_m

        pulses = start_m.size
        self._batches = row_blocks(pulses, self._bins, _PROFILE_VALUES_AT_ONCE)
        per_bin_rad = (wavenumbers - carrier) * bin_m
        sizes = {batch.stop - batch.start for batch in self._batches}
        self._profilers = {size: Nufft1d(self._bins, wrapped(per_bin_rad), batch=size) for size in sizes}
        # Moves each profile's first bin to start_m, and undoes the interpolation's droop.
        self._weights = np.empty((pulses, wavenumbers.size), np.complex64)
        droop = np.sinc(per_bin_rad / (2 * np.pi)) ** 2
        for rows in row_blocks(*self._weights.shape):
            phase = np.outer(geometry.offset_m[rows] + start_m[rows], wavenumbers) + per_bin_rad * (self._bins // 2)
            self._weights[rows] = phasor(phase) / droop

        centre_m = 0.0 if geometry.far_field else np.linalg.norm(geometry.antennas_m, axis=-1).mean(axis=0)
        # The kernels measure in bins.
        self._antennas = np.ascontiguousarray(geometry.antennas_m.transpose(1, 0, 2))
        self._antennas = self._antennas / (1 if geometry.far_field else bin_m)
        self._starts = (centre_m + start_m) / bin_m
        self._centres = np.asarray(centre_m) / bin_m if spreading and not geometry.far_field else None
        self._levels, self._far_field = np.zeros(1) if grid.z_m is None else grid.z_m / bin_m, geometry.far_field
        height, width = _kernels.tile_shape(grid.y_m.size, grid.x_m.size)
        self._tiles = np.arange(math.ceil(grid.y_m.size / height) * math.ceil(grid.x_m.size / width))
        turns_per_bin = carrier * bin_m / (2 * np.pi)
        self._scene = grid.x_m / bin_m, grid.y_m / bin_m, (height, width), geometry.far_field, turns_per_bin
        tile_m = math.hypot(_widest_run_m(grid.x_m, width), _widest_run_m(grid.y_m, height))
        # Right beside an antenna, the sum under the kernel's root cancels.
        clear = geometry.far_field or geometry.clearance_m(grid.x_m, grid.y_m, grid.z_m) > tile_m
        self._precision = np.float32 if clear and wavenumbers.max() * tile_m < _SINGLE_PRECISION_RAD else np.float64
        self._shape = grid.shape

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        values = np.zeros(self._shape, np.complex64)
        shares = np.array_split(self._tiles, math.ceil(_SHARES_PER_THREAD * thread_count() / self._levels.size))
        for batch in self._batches:
            size = batch.stop - batch.start
            profiles = self._profilers[size].to_modes(samples[batch] * self._weights[batch]).reshape(size, -1)
            self._spread(profiles, batch)
            levels = [range(level, level + 1) for level in range(self._levels.size)]
            jobs = [(profiles, batch, tiles, level) for level in levels for tiles in shares if tiles.size]
            self._run(_kernels.gather, values, jobs)
            if progress:
                progress(batch.stop, len(samples))
        return values

    def forward(self, values: Complex) -> Complex:
        samples = self._weights.conj()
        values = np.require(values, requirements=["C", "W"])
        for batch in self._batches:
            size = batch.stop - batch.start
            profiles = np.zeros((size, self._bins), np.complex64)
            shares = row_blocks(size, 1, math.ceil(size / thread_count()))
            jobs = [
                (
                    profiles[rows],
                    slice(batch.start + rows.start, batch.start + rows.stop),
                    self._tiles,
                    range(self._levels.size),
                )
                for rows in shares
            ]
            self._run(_kernels.scatter, values, jobs)
            self._spread(profiles, batch)
            samples[batch] *= self._profilers[size].to_points(profiles)
        return samples

    def _seen_from(self, level: int, pulses: slice) -> tuple[Real, Real]:
        """The kernels know the plane z = 0, so for another the antennas are lowered."""
        antennas, starts, height = self._antennas[pulses], self._starts[pulses], self._levels[level]
        if self._far_field:
            return antennas, starts + height * antennas[:, 0, 2]
        return antennas - [0, 0, height], starts

    def _spread(self, profiles: Complex, batch: slice) -> None:
        if self._centres is not None:
            profiles *= (
                self._centres[batch, None] / np.maximum(self._starts[batch, None] + np.arange(self._bins), 1)
            ) ** 2

    def _run(self, kernel: Callable[..., None], values: Complex, jobs: list[tuple[Complex, slice, Any, range]]) -> None:
        def run_one(profiles: Complex, pulses: slice, tiles: Any, levels: range) -> None:
            local = np.empty((3, _kernels.TILE_PIXELS), self._precision)
            for level in levels:
                kernel(planes[level], profiles, self._seen_from(level, pulses), self._scene, local, tiles)

        planes = values.reshape(self._levels.size, -1)
        with ThreadPoolExecutor(thread_count()) as pool:
            for future in [pool.submit(run_one, *job) for job in jobs]:
                future.result()


def _widest_run_m(axis_m: Real, count: int) -> float:
    return float((axis_m[count - 1 :] - axis_m[: axis_m.size - count + 1]).max())
