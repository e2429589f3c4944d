"""What the paths for scans share: poses that lie on a lattice, and sums along a scan's axis done as spectra.

Along a straight axis, the sum over antennas is a convolution with exp(j k d). In the spectrum, an antenna that is
offset by u from a voxel at the depth w counts at the spatial frequency of that direction. Steeper directions are
tapered away, which makes the kernel short, so that a coarse sampling of the spectrum does not wrap round.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import erfc

from isarlab.core import Complex, Real, phasor, row_blocks

LATTICE_TOLERANCE_RAD = 4e-3
"""How much phase a pose may be off its lattice by: -48 dB at the worst."""
# In Fresnel widths, from the steepest direction in use to the taper's middle, and as far again to its end. Where the
# directions span many widths, few pairs of antenna and voxel are near the edge, and less will do.
_WIDEST_MARGIN, _LESS_FOR_EACH_WIDTH, _NARROWEST_MARGIN = 2.1, 0.15, 1.35
# A taper must end short of grazing, where the kernel would reach out for ever.
_LARGEST_SINE = 0.97
# A lattice with more points than this for each pulse is none.
_EMPTIEST = 3


@dataclass(frozen=True)
class Lattice:
    """Attributes:
    axes: the distinct values along each of its two axes.
    cells: (pulse), each one's index in the flattened lattice.
    """

    axes: tuple[Real, Real]
    cells: np.ndarray

    @classmethod
    def fit(cls, first: Real, second: Real, tolerances: tuple[float, float]) -> Self | None:
        found = [_stations(values, tolerance) for values, tolerance in zip((first, second), tolerances, strict=True)]
        if found[0] is None or found[1] is None or found[0][0].size * found[1][0].size > _EMPTIEST * first.size:
            return None
        return cls((found[0][0], found[1][0]), found[0][1] * found[1][0].size + found[1][1])

    @property
    def shape(self) -> tuple[int, int]:
        return self.axes[0].size, self.axes[1].size

    def gathered(self, samples: Complex) -> Complex:
        """(pulse, frequency) to (first, second, frequency). Repeated poses add."""
        cube = np.zeros((self.axes[0].size * self.axes[1].size, samples.shape[1]), np.complex64)
        if np.bincount(self.cells).max() == 1:
            cube[self.cells] = samples
        else:
            np.add.at(cube, self.cells, samples)
        return cube.reshape(*self.shape, -1)

    def picked(self, cube: Complex) -> Complex:
        return cube.reshape(-1, cube.shape[-1])[self.cells]


def _stations(values: Real, tolerance: float) -> tuple[Real, np.ndarray] | None:
    order = np.argsort(values)
    which = np.empty(values.size, np.int64)
    which[order] = np.r_[0, np.cumsum(np.diff(values[order]) > tolerance)]
    stations = np.bincount(which, values) / np.bincount(which)
    return (stations, which) if abs(values - stations[which]).max() <= tolerance else None


@dataclass(frozen=True)
class Taper:
    """Over the sine or the tangent of a direction, a gain that is 1 up to the steepest in use, and zero past `end`."""

    steepest: float
    fresnel: float

    @classmethod
    def of_sine(cls, offset_m: float, depth_m: float, wavenumber: float) -> Self | None:
        """For offsets up to that, at the least depth and wavenumber. None if there is no room for one."""
        cosine = depth_m / np.hypot(offset_m, depth_m + 1e-12)
        fresnel = float(np.sqrt(2 * np.pi * cosine**3 / (wavenumber * depth_m + 1e-12)))
        taper = cls(float(np.sqrt(1 - cosine**2)), fresnel)
        return taper if taper.end < _LARGEST_SINE else None

    @classmethod
    def of_tangent(cls, offset_m: float, depth_m: float, wavenumber: float, all_round: "Taper") -> Self:
        """Along one of a plane's axes, within the sines that `all_round` passes."""
        tangent = offset_m / depth_m
        fresnel = float(
            np.sqrt(2 * np.pi * (1 + tangent**2) / (wavenumber * depth_m * np.sqrt(1 - all_round.middle**2)))
        )
        return cls(tangent, fresnel)

    @property
    def middle(self) -> float:
        margin = max(
            _WIDEST_MARGIN * self.fresnel - _LESS_FOR_EACH_WIDTH * self.steepest, _NARROWEST_MARGIN * self.fresnel
        )
        return self.steepest + margin

    @property
    def end(self) -> float:
        return 2 * self.middle - self.steepest

    def gain(self, direction: Real) -> Real:
        """A scale of 1 / sqrt(pi) Fresnel widths makes the edge sharpest in space."""
        return erfc((direction - self.middle) * np.sqrt(np.pi) / self.fresnel) / 2


def tangent_of(sine: float) -> float:
    return float(sine / np.sqrt(1 - sine**2))


def spatial_frequencies(offset_m: float, depth_m: float, tangent: float, wavenumber: float) -> Real:
    """The positive ones up to that tangent, so close that the kernel does not wrap on to the offsets at that depth."""
    step = 2 * np.pi / (offset_m + depth_m * tangent)
    return step * (np.arange(int(wavenumber * tangent / np.hypot(1, tangent) / step) + 1) + 0.5)


class AxisSpectrum:
    """Between places along the second last axis, and the cosine and the sine of each spatial frequency, in turn.

    An even kernel acts alike on both, and real matrices cost half. Places that are symmetric about zero halve it again.
    """

    def __init__(self, frequencies: Real, places_m: Real) -> None:
        self.size, self.places = 2 * frequencies.size, places_m.size
        self._folded = self.places % 2 == 0 and abs(places_m + places_m[::-1]).max() * frequencies[-1] < 1e-5
        phase = np.outer(frequencies, places_m[self.places // 2 :] if self._folded else places_m)
        self._cosines, self._sines = np.cos(phase).astype(np.float32), np.sin(phase).astype(np.float32)

    def of(self, values: Complex, count: int | None = None) -> Complex:
        """At the lowest `count` spatial frequencies, or at all."""
        cosines, sines = self._cosines[:count], self._sines[:count]
        parts = even = odd = np.ascontiguousarray(values).view(np.float32)
        if self._folded:
            upper, lower = parts[..., self.places // 2 :, :], parts[..., self.places // 2 - 1 :: -1, :]
            even, odd = upper + lower, upper - lower
        result = np.empty((*parts.shape[:-2], 2 * len(cosines), parts.shape[-1]), np.float32)
        np.matmul(cosines, even, out=result[..., ::2, :])
        np.matmul(sines, odd, out=result[..., 1::2, :])
        return result.view(np.complex64)

    def summed(self, spectrum: Complex, out: Complex | None = None) -> Complex:
        """The adjoint."""
        parts, count = spectrum.view(np.float32), spectrum.shape[-2] // 2
        even, odd = self._cosines[:count].T @ parts[..., ::2, :], self._sines[:count].T @ parts[..., 1::2, :]
        out = np.empty((*spectrum.shape[:-2], self.places, spectrum.shape[-1]), np.complex64) if out is None else out
        result = out.view(np.float32)
        if self._folded:
            np.subtract(even, odd, out=result[..., self.places // 2 - 1 :: -1, :])
        np.add(even, odd, out=result[..., self.places // 2 * self._folded :, :])
        return out


def shifted(samples: Complex, range_m: Real, wavenumbers: Real) -> Complex:
    """Times exp(j k range), with a range for each pulse."""
    if not range_m.any():
        return samples
    distinct, which = np.unique(range_m, return_inverse=True)
    turns = np.empty((distinct.size, wavenumbers.size), np.complex64)
    for rows in row_blocks(*turns.shape):
        turns[rows] = phasor(np.outer(distinct[rows], wavenumbers))
    return samples * (turns if distinct.size == 1 else turns[which])
