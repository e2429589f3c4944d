"""What stands on the table, and what the horns hear of it. Shares no formula with the imager."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from scipy.constants import speed_of_light
from scipy.interpolate import BarycentricInterpolator

from isarlab.core import Complex, Real
from isarlab.sim_hardware.physics._antennas import RADAR_CONSTANT_M, Floor, Route, Stand
from isarlab.sim_hardware.physics._physical_optics import Lit, Solids
from isarlab.sim_hardware.physics._points import Point
from isarlab.sim_hardware.physics._shapes import Shape

_NOISE_DENSITY_DBM_HZ = -124.0
# Facets are sized for the highest frequency so far, rounded up by this, so that a sweep in parts keeps its facets.
_BAND_STEP = 2**0.25


class _Cache:
    """The facets, and which of them were last lit."""

    highest_hz = 0.0
    lit_from: tuple[Stand, float] | None = None
    solids: Solids
    lit: Lit


@dataclass(frozen=True)
class Scene:
    """Points cast no shadow and lie in none. Each method takes the table's angle at each frequency step."""

    points: tuple[Point, ...]
    stand: Stand
    shapes: tuple[Shape, ...] = ()
    floor: Floor | None = None
    _cache: _Cache = field(default_factory=_Cache, init=False, repr=False, compare=False)

    def with_horns_moved(self, **by: float) -> Self:
        """Takes `Stand`'s axes, and keeps the facets."""
        moved = replace(self, stand=replace(self.stand, **by))
        vars(moved).update(_cache=self._cache)
        return moved

    def transmission(self, frequency_hz: Real, table_deg: Real) -> Complex:
        """Received over transmitted wave, where no polarisation is named: points in VV, and solids by scalar optics."""
        total = np.zeros(frequency_hz.shape, complex)
        for route in self._routes(table_deg):
            for point in self.points:
                total += delayed(frequency_hz, *point.path(route))
        if not self.shapes:
            return total

        def of_solids(solids: Solids, lit: Lit, angle_deg: float) -> Complex:
            return np.sum([solids.echo(lit, route, frequency_hz) for route in self._routes(angle_deg)], axis=0)

        return total + RADAR_CONSTANT_M * self._while_turning(frequency_hz, table_deg, of_solids)

    def matrices(self, frequency_hz: Real, table_deg: Real) -> Complex:
        """Likewise for perfect horns, as (frequency, receive, transmit)."""
        total = np.zeros((frequency_hz.size, 2, 2), complex)
        for route in self._routes(table_deg):
            for point in self.points:
                distance_m, sizes = point.polarised_path(route)
                total += delayed(frequency_hz, distance_m, 1.0)[:, None, None] * sizes * route.signs
        if not self.shapes:
            return total

        def of_solids(solids: Solids, lit: Lit, angle_deg: float) -> Complex:
            routes = self._routes(angle_deg)
            return np.sum([solids.matrices(lit, route, frequency_hz) * route.signs for route in routes], axis=0)

        return total + RADAR_CONSTANT_M * self._while_turning(frequency_hz, table_deg, of_solids)

    def passing(self, frequency_hz: Real, table_deg: Real, wall_m: float) -> Complex | float:
        """What the target leaves of the echo from a flat wall at that range, which passes it twice."""
        if not self.shapes or wall_m <= self.stand.range_m:
            return 1.0
        angle_deg = float(table_deg.mean())
        solids, beyond_m = self._solids(frequency_hz), 2 * wall_m - self.stand.range_m
        return solids.passing(self._lit(solids, angle_deg), self._middle_m(angle_deg), beyond_m, frequency_hz) ** 2

    def _routes(self, table_deg: Real | float) -> list[Route]:
        direct = self.stand.direct_route(table_deg)
        return [direct, *(self.floor.routes(direct) if self.floor else [])]

    def _middle_m(self, angle_deg: float) -> Real:
        direct = self.stand.direct_route(angle_deg)
        return (direct.sender.place_m + direct.receiver.place_m) / 2

    def _while_turning(
        self, frequency_hz: Real, table_deg: Real, echo: Callable[[Solids, Lit, float], Complex]
    ) -> Complex:
        """Worked at a few angles, and interpolated to each step's own."""
        solids, middle_deg = self._solids(frequency_hz), float(table_deg.mean())
        lit = self._lit(solids, middle_deg)
        swing_rad = 4 * np.pi * frequency_hz.max() / speed_of_light * solids.reach_m * np.radians(np.ptp(table_deg))
        if swing_rad < 1e-6:
            return echo(solids, lit, middle_deg)
        nodes = np.polynomial.chebyshev.chebpts1(3 + math.ceil(swing_rad))
        nodes_deg = table_deg.min() + np.ptp(table_deg) * (nodes + 1) / 2
        shares = BarycentricInterpolator(nodes_deg, np.eye(nodes.size))(table_deg)
        return np.einsum("fn,nf...->f...", shares, [echo(solids, lit, angle_deg) for angle_deg in nodes_deg])

    def _solids(self, frequency_hz: Real) -> Solids:
        highest_hz = _BAND_STEP ** math.ceil(math.log(frequency_hz.max(), _BAND_STEP))
        if highest_hz > self._cache.highest_hz:
            self._cache.highest_hz, self._cache.lit_from = highest_hz, None
            self._cache.solids = Solids(self.shapes, highest_hz, self.stand.range_m)
        return self._cache.solids

    def _lit(self, solids: Solids, angle_deg: float) -> Lit:
        if (self.stand, angle_deg) != self._cache.lit_from:
            self._cache.lit_from, self._cache.lit = (self.stand, angle_deg), solids.lit_from(self._middle_m(angle_deg))
        return self._cache.lit


def delayed(frequency_hz: Real, distance_m: Real | float, size: Complex | complex) -> Complex:
    return size * np.exp(-2j * np.pi * frequency_hz * (2 * distance_m / speed_of_light))


def receiver_noise(random: np.random.Generator, count: int, if_bandwidth_hz: float, power_dbm: float) -> Complex:
    """Noise in a ratio to the source, whose power follows the IF bandwidth."""
    variance = if_bandwidth_hz * 10 ** ((_NOISE_DENSITY_DBM_HZ - power_dbm) / 10)
    return np.sqrt(variance / 2) * random.standard_normal(2 * count).view(complex)
