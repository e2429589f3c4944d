"""A target in level flight, straight or in a steady turn, worked in east, north and up from the radar."""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Complex, Real
from isarlab.sim_hardware.physics._antennas import RADAR_CONSTANT_M
from isarlab.sim_hardware.physics._points import Point


@dataclass(frozen=True)
class Flight:
    """At time zero. Azimuth and heading run clockwise from north, and a positive turn is to the right."""

    range_m: float
    azimuth_deg: float
    speed_m_s: float
    heading_deg: float
    height_m: float = 0.0
    turn_deg_s: float = 0.0

    def place_m(self, time_s: Real | float, point: Point | None = None) -> tuple[Real, Real, float]:
        """Of the centre, or of a point with x forward and y to port. Here north is real and east imaginary."""
        turned = np.radians(self.turn_deg_s) * np.asarray(time_s)
        start = np.sqrt(self.range_m**2 - self.height_m**2) * np.exp(1j * np.radians(self.azimuth_deg))
        forward = np.exp(1j * np.radians(self.heading_deg))
        place = start + forward * self.speed_m_s * time_s * np.exp(0.5j * turned) * np.sinc(turned / (2 * np.pi))
        if point is not None:
            place = place + forward * np.exp(1j * turned) * complex(point.x_m, -point.y_m)
        return place.imag, place.real, self.height_m + (point.z_m if point else 0.0)

    def distance_m(self, time_s: Real | float, point: Point | None = None) -> Real:
        east_m, north_m, up_m = self.place_m(time_s, point)
        return np.sqrt(east_m**2 + north_m**2 + up_m**2)

    def path(self, time_s: Real, point: Point) -> tuple[Real, Complex]:
        """Its distance, and its echo's size."""
        distance_m = self.distance_m(time_s, point)
        return distance_m, np.asarray(RADAR_CONSTANT_M * point.root_rcs_m / distance_m**2, complex)
