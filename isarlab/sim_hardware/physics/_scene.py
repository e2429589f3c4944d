"""The physics of the bench: points on a table, seen by a horn. Shares no formula with the imager."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.constants import speed_of_light

from isarlab.core import Complex, Real

# A horn's gain rises about in proportion to frequency: this is 20 dBi at 10 GHz.
_GAIN_TIMES_WAVELENGTH_M = 100 * speed_of_light / 10e9
_NOISE_DENSITY_DBM_HZ = -124.0


@dataclass(frozen=True)
class Point:
    x_m: float
    y_m: float
    rcs_dbsm: float
    z_m: float = 0.0
    phase_deg: float = 0.0


@dataclass(frozen=True)
class Scene:
    """Worked in the room's frame: the antenna is fixed, and the table carries the points round."""

    points: tuple[Point, ...]
    range_m: float
    elevation_deg: float = 0.0

    def distance_m(self, table_deg: Real, point: Point) -> Real:
        elevation = np.radians(self.elevation_deg)
        antenna_y_m, antenna_z_m = -self.range_m * np.cos(elevation), self.range_m * np.sin(elevation)
        in_room = complex(point.x_m, point.y_m) * np.exp(1j * np.radians(table_deg))
        return np.sqrt(in_room.real**2 + (in_room.imag - antenna_y_m) ** 2 + (point.z_m - antenna_z_m) ** 2)

    def transmission(self, frequency_hz: Real, table_deg: Real) -> Complex:
        """Received over transmitted wave at each frequency step, with the table at that step's own angle."""
        return transmission(frequency_hz, ((point, self.distance_m(table_deg, point)) for point in self.points))


def echo_size(point: Point, distance_m: Real) -> Complex:
    """The root of the radar equation, with the point's own phase."""
    return (
        _GAIN_TIMES_WAVELENGTH_M
        * 10 ** (point.rcs_dbsm / 20)
        * np.exp(1j * np.radians(point.phase_deg))
        / ((4 * np.pi) ** 1.5 * distance_m**2)
    )


def transmission(frequency_hz: Real, paths: Iterable[tuple[Point, Real]]) -> Complex:
    total = np.zeros(frequency_hz.shape, complex)
    for point, distance_m in paths:
        total += echo_size(point, distance_m) * np.exp(-2j * np.pi * frequency_hz * (2 * distance_m / speed_of_light))
    return total


def receiver_noise(random: np.random.Generator, count: int, if_bandwidth_hz: float, power_dbm: float) -> Complex:
    """Noise in a ratio to the source, whose power follows the IF bandwidth."""
    variance = if_bandwidth_hz * 10 ** ((_NOISE_DENSITY_DBM_HZ - power_dbm) / 10)
    return np.sqrt(variance / 2) * random.standard_normal(2 * count).view(complex)
