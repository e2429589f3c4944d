"""The physics of the bench: points on a table, seen by a horn. Shares no formula with the imager."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import speed_of_light

from isarlab.core._arrays import Complex, Real

# A horn's gain rises about in proportion to frequency: this is 20 dBi at 10 GHz.
_ANTENNA_GAIN_PER_HZ = 100 / 10e9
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

    def transmission(self, frequency_hz: Real, table_deg: Real) -> Complex:
        """Received over transmitted wave at each frequency step, with the table at that step's own angle."""
        wavelength_m = speed_of_light / frequency_hz
        gain = _ANTENNA_GAIN_PER_HZ * frequency_hz
        elevation = np.radians(self.elevation_deg)
        antenna_y_m, antenna_z_m = -self.range_m * np.cos(elevation), self.range_m * np.sin(elevation)
        turn = np.exp(1j * np.radians(table_deg))
        total = np.zeros(frequency_hz.shape, complex)
        for point in self.points:
            in_room = complex(point.x_m, point.y_m) * turn
            distance_m = np.sqrt(in_room.real**2 + (in_room.imag - antenna_y_m) ** 2 + (point.z_m - antenna_z_m) ** 2)
            delay_s = 2 * distance_m / speed_of_light
            # The root of the radar equation.
            size = gain * wavelength_m * 10 ** (point.rcs_dbsm / 20) / ((4 * np.pi) ** 1.5 * distance_m**2)
            total += size * np.exp(1j * (np.radians(point.phase_deg) - 2 * np.pi * frequency_hz * delay_s))
        return total


def receiver_noise(random: np.random.Generator, count: int, if_bandwidth_hz: float, power_dbm: float) -> Complex:
    """Noise in a ratio to the source, whose power follows the IF bandwidth."""
    variance = if_bandwidth_hz * 10 ** ((_NOISE_DENSITY_DBM_HZ - power_dbm) / 10)
    return np.sqrt(variance / 2) * random.standard_normal(2 * count).view(complex)
