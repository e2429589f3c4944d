"""The path for one antenna at several heights on a circle about the axis.

At the level distance r, the spectrum in height of exp(j k d) is

    -pi r (k / kr) H1(kr r) = sqrt(2 pi r) k / kr^(3/2) exp(j (kr r + pi / 4)) (1 + 3 j / (8 kr r) + ...),

with kr = sqrt(k^2 - kz^2). So each kz is a sweep on the wavenumbers kr from one level circle. All are rewritten on the
same even wavenumbers and summed into heights, and each height then takes the circle path.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Self

import numpy as np

from isarlab.core import (
    Complex,
    Geometry,
    Grid,
    Progress,
    Real,
    antenna_positions,
    require_memory,
    single_threaded_blas,
    thread_count,
)
from isarlab.processing.imaging._band_resampler import BandResampler, wavenumber_axis
from isarlab.processing.imaging._circle import CircleLayout, CircleOfWaves
from isarlab.processing.imaging._lattice import (
    LATTICE_TOLERANCE_RAD,
    AxisSpectrum,
    Lattice,
    Taper,
    shifted,
    spatial_frequencies,
    tangent_of,
)
from isarlab.processing.imaging._path import is_even

_LARGEST_MODEL_ERROR = 3e-3


@dataclass(frozen=True)
class CylinderLayout:
    """The lattice's axes are the height and the aspect."""

    lattice: Lattice
    circle: CircleLayout
    taper: Taper
    upright: Real
    """The positive kz."""
    band: Real
    """The lowest and the highest kr."""

    @classmethod
    def fit(cls, geometry: Geometry, wavenumbers: Real, grid: Grid) -> Self | None:
        lowest, highest = float(wavenumbers.min()), float(wavenumbers.max())
        if geometry.far_field or len(geometry.antennas_m) != 1 or geometry.focus_m.any() or grid.z_m is None:
            return None
        radii_m, heights_m = np.hypot(*geometry.antennas_m[0, :, :2].T), geometry.antennas_m[0, :, 2]
        radius_m, tolerance_m = float(radii_m.mean()), LATTICE_TOLERANCE_RAD / highest
        reach_m = float(np.hypot(abs(grid.x_m).max(), abs(grid.y_m).max()))
        if np.ptp(radii_m) > tolerance_m or not all(is_even(axis_m, highest) for axis_m in (grid.x_m, grid.y_m)):
            return None
        lattice = Lattice.fit(heights_m, geometry.aspect_rad(), (tolerance_m, tolerance_m / (reach_m + 1e-3)))
        if lattice is None:
            return None
        level = Geometry(antenna_positions(np.degrees(lattice.axes[1]), radius_m)[None], 0 * lattice.axes[1], False)
        near_m, far_m = (radius_m + bounds_m for bounds_m in level.range_bounds_m(grid.x_m, grid.y_m))
        offset_m = float(max(grid.z_m[-1] - heights_m.min(), heights_m.max() - grid.z_m[0]))
        taper = Taper.of_sine(offset_m, float(near_m.min()), lowest) if near_m.min() > 0 else None
        if taper is None:
            return None
        upright = spatial_frequencies(offset_m, float(far_m.max()), tangent_of(taper.end), highest)
        band = np.array([lowest * np.sqrt(1 - taper.end**2), highest])
        circle = CircleLayout.fit(level, band, grid, _LARGEST_MODEL_ERROR)
        return None if circle is None else cls(lattice, circle, taper, upright, band)

    def cost(self, wavenumbers: Real, grid: Grid) -> float:
        """In voxel-pulses of the any-position kernel."""
        spectra = 2 * self.upright.size
        heights, rows, columns = grid.shape
        resampling = spectra * wavenumbers.size * (2000 + self.circle.shape[0] * self.lattice.shape[1] / 15)
        return resampling + heights * (60 * self.circle.shape[0] * self.circle.shape[1] + 20 * rows * columns)


class CylindricalScan:
    name = "cylindrical scan"

    def __init__(
        self, layout: CylinderLayout, geometry: Geometry, wavenumbers: Real, grid: Grid, spreading: bool
    ) -> None:
        """With `spreading`, echoes fall as the square of the distance, relative to the centre's."""
        assert grid.z_m is not None
        circle, taper, self._lattice, self._wavenumbers = layout.circle, layout.taper, layout.lattice, wavenumbers
        radius_m, centre_m = circle.radius_m, np.linalg.norm(geometry.antennas_m[0], axis=1)
        self._to_radius_m = (geometry.offset_m + radius_m - centre_m).round(12)
        self._by_pulse = ((centre_m / radius_m) ** 2).astype(np.float32)[:, None] if spreading else np.float32(1)
        upright = layout.upright
        self._of_antennas, self._of_voxels = (
            AxisSpectrum(upright, z_m - (grid.z_m[0] + grid.z_m[-1]) / 2) for z_m in (layout.lattice.axes[0], grid.z_m)
        )
        span_m = circle.range_bounds_m
        axis = wavenumber_axis(layout.band, span_m[1] - span_m[0])
        require_memory(
            16 * axis[2] * self._lattice.shape[1] * (2 * upright.size + grid.z_m.size),
            "this scan",
            "make the extent smaller",
        )

        self._bands: list[tuple[np.ndarray, Complex, BandResampler]] = []
        for kz in upright:
            kept = np.flatnonzero(wavenumbers > kz / taper.end)
            kept = kept if kept.size else np.array([wavenumbers.argmax()])
            k = wavenumbers[kept]
            kr = np.sqrt(np.maximum(k**2 - kz**2, layout.band[0] ** 2))
            weights = (
                np.sqrt(2 * np.pi * radius_m) * k / kr**1.5 * (kr / k) ** (2 * spreading) * (2 * upright[0] / np.pi)
            )
            weights = weights * taper.gain(kz / k)
            phase = (kr - k) * radius_m + np.pi / 4 + 3 / (8 * kr * radius_m)
            # The root of r above, and that which the circle path asks for.
            band = BandResampler(kr, *span_m, lambda u: (1 + u / radius_m) ** (1 - 2 * spreading), axis)
            self._bands.append((kept, (weights * np.exp(1j * phase)).astype(np.complex64), band))
        self.error = max(band.error for _, _, band in self._bands)
        self._shape = grid.shape
        # A NUFFT's plan serves one thread at a time.
        level = Grid(grid.x_m, grid.y_m)
        workers = min(thread_count(), max(1, grid.z_m.size // 8))
        self._circles = [
            CircleOfWaves(circle, self._bands[0][2].wavenumbers, level, alone=workers > 1) for _ in range(workers)
        ]

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        cube = self._lattice.gathered(shifted(samples, self._to_radius_m, self._wavenumbers) * self._by_pulse)
        spectra = self._of_antennas.of(cube.reshape(len(cube), -1)).reshape(len(self._bands), -1, cube.shape[2])
        even = np.empty((len(self._bands), 2, self._bands[0][2].wavenumbers.size, cube.shape[1]), np.complex64)
        for spectrum, (kept, weights, band), its in zip(spectra, self._bands, even, strict=True):
            its[:] = band.apply(spectrum[:, kept] * weights).reshape(len(its[0]), 2, -1).swapaxes(0, 1)
        del cube, spectra
        sweeps = self._of_voxels.summed(even.reshape(self._of_voxels.size, -1)).reshape(-1, *even.shape[2:])
        del even
        return self._by_height(sweeps, np.empty(self._shape, np.complex64), "adjoint")

    def forward(self, values: Complex) -> Complex:
        shape = self._bands[0][2].wavenumbers.size, self._lattice.shape[1]
        sweeps = self._by_height(values, np.empty((len(values), *shape), np.complex64), "forward")
        even = self._of_voxels.of(sweeps.reshape(len(values), -1)).reshape(-1, 2, *shape)
        spectra = np.zeros((len(self._bands), 2 * shape[1], self._wavenumbers.size), np.complex64)
        for spectrum, (kept, weights, band), its in zip(spectra, self._bands, even, strict=True):
            spectrum[:, kept] = band.apply_adjoint(its.swapaxes(0, 1).reshape(shape[0], -1)) * weights.conj()
        cube = self._of_antennas.summed(spectra.reshape(self._of_voxels.size, -1))
        samples = self._lattice.picked(cube.reshape(*self._lattice.shape, -1)) * self._by_pulse
        return shifted(samples, -self._to_radius_m, self._wavenumbers)

    def _by_height(self, sources: Complex, results: Complex, way: str) -> Complex:
        def work(first: int) -> None:
            project = getattr(self._circles[first], way)
            for height in range(first, len(sources), len(self._circles)):
                results[height] = project(sources[height])

        with single_threaded_blas(), ThreadPoolExecutor(len(self._circles)) as pool:
            list(pool.map(work, range(len(self._circles))))
        return results
