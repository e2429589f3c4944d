"""The path for one antenna on a lattice in a plane: range migration, with the weights that make it the plain sum.

At the depth w, the 2-D spectrum of exp(j k d) is, by Weyl's identity differentiated in k,

    2 pi (k / kw^2) (j w - 1 / kw) exp(j kw w),    kw = sqrt(k^2 - ka^2 - kb^2).

So the adjoint transforms along both axes of the scan, maps k to even steps of kw, and transforms back along all three.
The transforms are matrix products, which take any spacing of antennas and voxels, and need no padding.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Self

import numpy as np

from isarlab.core import (
    Complex,
    Geometry,
    Progress,
    Real,
    require_memory,
    row_blocks,
    single_threaded_blas,
    thread_count,
)
from isarlab.processing.imaging._band_resampler import BandResampler, wavenumber_axis
from isarlab.processing.imaging._lattice import (
    LATTICE_TOLERANCE_RAD,
    AxisSpectrum,
    Lattice,
    Taper,
    shifted,
    spatial_frequencies,
    tangent_of,
)
from isarlab.processing.imaging._stolt_kernels import SUBSTEPS, TAPER_STEPS, TAPS, collect, spread

# With five taps, this errs by about -55 dB.
_OVERSAMPLING = 1.6
_WORTH_RESAMPLING = 0.75
_VALUES_IN_A_BLOCK = 1 << 18
_COLUMNS_IN_A_STRIP = 16


@dataclass(frozen=True)
class Plane:
    """Attributes:
    normal: 0, 1 or 2, for z, y or x, as in a volume's axes. The lattice has the other two, in that order.
    at_m: the plane's place along it.
    """

    normal: int
    at_m: float
    lattice: Lattice

    @classmethod
    def fit(cls, geometry: Geometry, highest_wavenumber: float) -> Self | None:
        if geometry.far_field or len(geometry.antennas_m) != 1:
            return None
        zyx_m, tolerance_m = geometry.antennas_m[0, :, ::-1], LATTICE_TOLERANCE_RAD / highest_wavenumber
        normal = int(np.argmin(np.ptp(zyx_m, axis=0)))
        first_m, second_m = np.delete(zyx_m, normal, axis=1).T
        lattice = Lattice.fit(first_m, second_m, (tolerance_m, tolerance_m))
        if lattice is None or np.ptp(zyx_m[:, normal]) > tolerance_m:
            return None
        return cls(normal, float(zyx_m[:, normal].mean()), lattice)

    def offsets_m(self, axes_m: list[Real]) -> list[float]:
        """Along each of the scan's axes, the farthest that a voxel is from an antenna."""
        voxels = [axis for index, axis in enumerate(axes_m) if index != self.normal]
        pairs = zip(voxels, self.lattice.axes, strict=True)
        return [float(max(voxel[-1] - antenna[0], antenna[-1] - voxel[0])) for voxel, antenna in pairs]

    def is_clear(self, axes_m: list[Real], lowest_wavenumber: float) -> np.ndarray:
        """For each place along the normal, whether it is far enough from the plane for the spectrum to serve."""
        offset_m = math.hypot(*self.offsets_m(axes_m))
        depths_m = abs(axes_m[self.normal] - self.at_m)
        return np.array([Taper.of_sine(offset_m, depth_m, lowest_wavenumber) is not None for depth_m in depths_m])


class PlanarLayout:
    """The sizes for voxels (z, y, x) that lie on one side of the plane; cheap to work out."""

    def __init__(self, plane: Plane, wavenumbers: Real, axes_m: list[Real]) -> None:
        self.plane, self.swept = plane, wavenumbers
        self.depths_m = abs(axes_m[plane.normal] - plane.at_m)
        self.voxels_m = [axis for index, axis in enumerate(axes_m) if index != plane.normal]
        ends_m, offsets_m = (float(self.depths_m.min()), float(self.depths_m.max())), plane.offsets_m(axes_m)
        self.distances_m = ends_m[0], math.hypot(ends_m[1], *offsets_m)
        # Voxels that fill only a part of the unambiguous range need fewer wavenumbers than were swept.
        first, step, count = wavenumber_axis(wavenumbers, self.distances_m[1] - self.distances_m[0])
        fewer = count < _WORTH_RESAMPLING * wavenumbers.size
        self.wavenumbers = first + step * np.arange(count) if fewer else wavenumbers
        # The outer half of the new ones that lie beyond the band carry too little to size the spectrum by.
        lowest = float(wavenumbers.min() + self.wavenumbers.min()) / 2
        highest = float(wavenumbers.max() + self.wavenumbers.max()) / 2
        if Taper.of_sine(math.hypot(*offsets_m), ends_m[0], lowest) is None:
            self.wavenumbers, lowest, highest = wavenumbers, float(wavenumbers.min()), float(wavenumbers.max())
        all_round = Taper.of_sine((math.hypot(*offsets_m)), ends_m[0], lowest)
        assert all_round is not None
        self.tapers = [*(Taper.of_tangent(offset_m, ends_m[0], lowest, all_round) for offset_m in offsets_m), all_round]
        self.across = [
            spatial_frequencies(offset_m, ends_m[1], min(taper.end, tangent_of(all_round.end)), highest)
            for offset_m, taper in zip(offsets_m, self.tapers, strict=False)
        ]
        self.middle_m = sum(ends_m) / 2
        self.lowest = float(self.wavenumbers.min()) * np.sqrt(1 - all_round.end**2)
        self.step = min(2 * np.pi / (_OVERSAMPLING * (ends_m[1] - ends_m[0]) + 1e-9), highest)
        self.steps = int((self.wavenumbers.max() - self.lowest) / self.step) + TAPS + 1

    def support(self, block: slice) -> tuple[int, slice]:
        """For some spatial frequencies of the first axis: how many of the second, and which steps, the tapers pass."""
        lowest, highest = self.across[0][block][[0, -1]]
        first, second, _ = (taper.end for taper in self.tapers)
        deepest = np.sqrt(max(self.wavenumbers.max() ** 2 - lowest**2, 0))
        columns = max(1, int(np.searchsorted(self.across[1], deepest * second / np.hypot(1, second))))
        # The least kw is at the widest angle that the second axis passes.
        least = max(lowest / first, np.sqrt(max(self.wavenumbers.min() ** 2 - highest**2, 0) / (1 + second**2)))
        ends = (np.array([min(least, deepest), deepest]) - self.lowest).clip(0) / self.step
        return columns, slice(int(ends[0]), min(int(ends[1]) + TAPS + 1, self.steps))

    @property
    def cost(self) -> float:
        """In voxel-pulses of the any-position kernel, each of which takes as long as some 30 complex products."""
        rows, columns = (2 * across.size for across in self.across)
        (_, antennas), (first, second) = self.plane.lattice.shape, (axis.size for axis in self.voxels_m)
        products = rows * columns * (antennas * self.wavenumbers.size + second * self.steps)
        products += first * second * self.steps * (rows + 2 * self.depths_m.size)
        return products / 30 + 4 * rows * columns * self.wavenumbers.size


class PlanarScan:
    name = "planar scan"

    def __init__(self, layout: PlanarLayout, geometry: Geometry) -> None:
        self._layout, lattice = layout, layout.plane.lattice
        self._to_antenna_m = (geometry.offset_m - np.linalg.norm(geometry.antennas_m[0], axis=1)).round(12)
        middles_m = [(axis[0] + axis[-1]) / 2 for axis in layout.voxels_m]
        self._of_antennas, self._of_voxels = (
            [
                AxisSpectrum(k, places_m - middle_m)
                for k, places_m, middle_m in zip(layout.across, axes_m, middles_m, strict=True)
            ]
            for axes_m in (lattice.axes, layout.voxels_m)
        )
        self._band = None
        if layout.wavenumbers is not layout.swept:
            self._band = BandResampler(layout.swept, *layout.distances_m, gain=np.ones_like)
        rows, columns = (spectrum.size for spectrum in self._of_voxels)
        held = rows * (layout.voxels_m[1].size * layout.steps + lattice.shape[1] * layout.wavenumbers.size)
        require_memory(10 * held, "this scan's spectrum", "make the extent smaller")
        self._blocks = row_blocks(
            rows // 2, 2 * columns * max(layout.steps, layout.wavenumbers.size), _VALUES_IN_A_BLOCK
        )

        kernel = _spreading_kernel((np.arange(SUBSTEPS)[:, None] + 0.5) / SUBSTEPS - _taps())
        shares = (np.arange(TAPER_STEPS) + 0.5) / TAPER_STEPS
        tapers = [np.r_[taper.gain(taper.end * shares), 0] for taper in layout.tapers]
        ends = np.array([taper.end for taper in layout.tapers])
        self._plan = (
            layout.lowest,
            layout.step,
            layout.middle_m,
            ends,
            np.array(tapers, np.float32),
            kernel.astype(np.float32),
        )
        self._of_depths = _depth_transform(layout)

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        layout, (first, second) = self._layout, self._of_voxels
        samples = shifted(samples, self._to_antenna_m, layout.swept)
        cube = layout.plane.lattice.gathered(self._band.apply(samples).T if self._band else samples)
        half = self._of_antennas[0].of(cube.reshape(len(cube), -1)).reshape(first.size, *cube.shape[1:])
        mixed = np.zeros((first.size, second.places, layout.steps), np.complex64)
        del samples, cube

        def migrate(block: slice, rows: slice) -> None:
            columns, steps = layout.support(block)
            spectrum = self._of_antennas[1].of(half[rows], columns)
            mapped = np.empty((*spectrum.shape[:2], layout.steps), np.complex64)
            spread(
                spectrum, mapped, layout.across[0][block], layout.across[1][:columns], layout.wavenumbers, self._plan
            )
            second.summed(mapped[..., steps], out=mixed[rows, :, steps])

        self._in_blocks(migrate)
        shape = [first.places, second.places]
        shape.insert(layout.plane.normal, layout.depths_m.size)
        values = np.empty(shape, np.complex64)

        def finish(columns: slice) -> None:
            strip = mixed[:, columns]
            lines = first.summed(strip.reshape(first.size, -1)).reshape(-1, layout.steps)
            depths = (lines @ self._of_depths.T).reshape(first.places, strip.shape[1], -1)
            np.moveaxis(values, layout.plane.normal, 2)[:, columns] = depths

        _in_threads(finish, row_blocks(second.places, 1, _COLUMNS_IN_A_STRIP))
        return values

    def forward(self, values: Complex) -> Complex:
        layout, (first, second) = self._layout, self._of_voxels
        lines = np.tensordot(values, self._of_depths.conj(), (layout.plane.normal, 0))
        mixed = first.of(lines.reshape(len(lines), -1)).reshape(first.size, *lines.shape[1:])
        half = np.empty((first.size, layout.plane.lattice.shape[1], layout.wavenumbers.size), np.complex64)
        del lines

        def migrate(block: slice, rows: slice) -> None:
            mapped = second.of(mixed[rows])
            spectrum = np.empty((*mapped.shape[:2], layout.wavenumbers.size), np.complex64)
            collect(spectrum, mapped, layout.across[0][block], layout.across[1], layout.wavenumbers, self._plan)
            self._of_antennas[1].summed(spectrum, out=half[rows])

        self._in_blocks(migrate)
        cube = self._of_antennas[0].summed(half.reshape(first.size, -1)).reshape(-1, *half.shape[1:])
        samples = layout.plane.lattice.picked(cube)
        samples = self._band.apply_adjoint(samples.T) if self._band else samples
        return shifted(samples, -self._to_antenna_m, layout.swept)

    def _in_blocks(self, work: Callable[[slice, slice], None]) -> None:
        """`work` takes some of the first axis's spatial frequencies, and the rows of their cosines and sines."""
        _in_threads(lambda block: work(block, slice(2 * block.start, 2 * block.stop)), self._blocks)


def _in_threads(work: Callable[[slice], None], blocks: list[slice]) -> None:
    with single_threaded_blas(), ThreadPoolExecutor(thread_count()) as pool:
        list(pool.map(work, blocks))


def _taps() -> Real:
    """The steps that a sample is spread over, from the start of its own."""
    return np.arange(TAPS) - (TAPS / 2 - 1)


def _spreading_kernel(steps: Real) -> Real:
    """Barnett, Magland and af Klinteberg's exponential of a semicircle."""
    sharpness = 0.97 * np.pi * TAPS * (1 - 0.5 / _OVERSAMPLING)
    return np.exp(sharpness * (np.sqrt(np.maximum(1 - (2 * steps / TAPS) ** 2, 0)) - 1))


def _depth_transform(layout: PlanarLayout) -> Complex:
    """(depth, step), with the spreading undone, the factor w, and the measure of the sums over ka and kb."""
    beyond_m, offsets = layout.depths_m - layout.middle_m, TAPS * ((np.arange(200) + 0.5) / 200 - 0.5)
    response = np.cos(np.outer(beyond_m, layout.step * offsets)) @ _spreading_kernel(offsets) * (TAPS / 200)
    measure = 4 * (2 * layout.across[0][0]) * (2 * layout.across[1][0]) / (2 * np.pi)
    depthwise = layout.lowest + layout.step * (np.arange(layout.steps) + _taps()[0])
    return ((measure * layout.depths_m / response)[:, None] * np.exp(1j * np.outer(beyond_m, depthwise))).astype(
        np.complex64
    )
