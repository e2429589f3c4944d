"""The echo of a point at any place, on a capture's exact geometry, and how it changes as the point moves."""

from typing import NamedTuple

import numpy as np

from isarlab.core import (
    Capture,
    Complex,
    Real,
    centre_offset_m,
    geometry_of,
    has_geometry,
    has_pattern,
    two_way_field,
    wavenumber,
)
from isarlab.processing._slow_time import slow_time
from isarlab.processing._trajectory import trajectory


class Paths(NamedTuple):
    """The phase is k range_m + doppler_rad. Each is (place, pulse, step), with 1 for an axis it does not vary along."""

    range_m: Real
    doppler_rad: Real
    by_x: Real
    """The slope of the range; or of doppler_rad, where x is Doppler."""
    by_y: Real
    spreading: Real
    """The echo's size, by its distance and the antennas' pattern, relative to the same point's at the centre."""


class PointEcho:
    """The echo of a unit point is `centre` times exp(-j phase), over (valid pulse, frequency).

    Places are x + j y, where x is Doppler if the geometry is unknown.
    """

    def __init__(self, capture: Capture) -> None:
        self.wavenumbers = wavenumber(capture.frequency_hz)
        self.shape = int(capture.valid.sum()), self.wavenumbers.size
        self._times = (slow_time(capture) - slow_time(capture)[0])[capture.valid]
        self._some_pulses = np.unique(np.linspace(0, self.shape[0] - 1, 9).astype(int))
        self._capture = capture
        self.in_metres = has_geometry(capture)
        self.is_still = not (self.in_metres and capture.dwell_s)
        self._antennas_m: Real | None = None
        offset_m = centre_offset_m(capture)[capture.valid, None]
        if has_geometry(capture):
            geometry = geometry_of(capture)
            self._far_field, self._antennas_m = geometry.far_field, geometry.antennas_m[:, :, None]
            if capture.dwell_s:
                self._antennas_m = trajectory(capture)(capture.dwell_s * np.arange(self.shape[1]))
            if capture.reference_range_m is not None:
                reference_m = np.broadcast_to(capture.reference_range_m, capture.valid.shape)[capture.valid, None]
                offset_m = np.linalg.norm(self._antennas_m, axis=-1).mean(axis=0) - reference_m
        self.centre: Complex = np.exp(-1j * offset_m * self.wavenumbers) if offset_m.any() else np.ones((1, 1), complex)

    def phase(self, places: Complex, pulses: slice | np.ndarray) -> tuple[Real, Real, Real]:
        """The phase and its derivatives by x and by y. Each broadcasts to (place, pulse, frequency)."""
        paths = self.paths(places, pulses)
        k = self.wavenumbers
        return paths.range_m * k + paths.doppler_rad, paths.by_x * (k if self.in_metres else 1), paths.by_y * k

    def paths(self, places: Complex, pulses: slice | np.ndarray) -> Paths:
        x, y = places.real[:, None, None], places.imag[:, None, None]
        zero = np.zeros((1, 1, 1))
        if self._antennas_m is None:
            by_x = -2 * np.pi * self._times[None, pulses, None]
            return Paths(y, x * by_x, by_x, zero + 1, zero + 1)
        antennas_m = np.moveaxis(self._antennas_m[:, pulses], -1, 1)
        if self._far_field:
            by_x, by_y = -antennas_m[0, :2, None]
            return Paths(by_x * x + by_y * y, zero, by_x, by_y, zero + 1)
        range_m, by_x, by_y, spreading = zero, zero, zero, zero + 1
        share = 1 / len(antennas_m)
        for ax, ay, az in antennas_m:
            distance_m, centre_m = np.sqrt((x - ax) ** 2 + (y - ay) ** 2 + az**2), np.sqrt(ax**2 + ay**2 + az**2)
            range_m = range_m + share * (distance_m - centre_m)
            by_x, by_y = by_x + share * (x - ax) / distance_m, by_y + share * (y - ay) / distance_m
            spreading = spreading * (centre_m / distance_m) ** (2 * share)
        if has_pattern(self._capture):
            spreading = spreading * two_way_field(self._capture, antennas_m, x, y)
        return Paths(range_m, zero, by_x, by_y, spreading)

    def mean_spreading(self, places: Complex) -> Real:
        return np.broadcast_to(self.paths(places, self._some_pulses).spreading.mean(axis=(1, 2)), places.shape)

    def carrier(self, places: Complex) -> Real:
        """(3, place): the phase and its two derivatives, averaged over a spread of the samples."""
        return np.stack(
            [np.broadcast_to(part.mean(axis=(1, 2)), places.shape) for part in self.phase(places, self._some_pulses)]
        )

    def spread(self) -> Real:
        """(2, 2): the covariance of the spatial frequencies at the centre, which sets the main lobe's shape."""
        _, *slopes = np.broadcast_arrays(*self.phase(np.zeros(1, complex), slice(None)))
        return np.cov([slope.ravel() for slope in slopes], bias=True)
