"""A target that flies level or sails, worked in east, north and up from the radar."""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Complex, Real
from isarlab.sim_hardware.physics._antennas import RADAR_CONSTANT_M
from isarlab.sim_hardware.physics._points import Point

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_POINTS_ON_A_BLADE = 4

Body = tuple[Real | float, Real | float, Real | float]
"""Forward, to port and up from the target's centre."""


@dataclass(frozen=True)
class Swing:
    amplitude_deg: float = 0.0
    period_s: float = 1.0
    phase_deg: float = 0.0

    def turned(self, time_s: Real | float) -> Complex:
        along = np.sin(2 * np.pi * np.asarray(time_s) / self.period_s + np.radians(self.phase_deg))
        return np.exp(1j * np.radians(self.amplitude_deg) * along)


@dataclass(frozen=True)
class Rotor:
    """Blades of a few points each. It turns about the target's 'forward' axis, as a propeller does, or about 'up'."""

    centre_m: tuple[float, float, float]
    radius_m: float
    rate_hz: float
    blades: int
    rcs_dbsm: float
    axis: str

    def places_m(self, time_s: Real) -> list[Body]:
        x_m, y_m, z_m = self.centre_m
        arms = [
            self.radius_m
            * (step + 1)
            / _POINTS_ON_A_BLADE
            * np.exp(2j * np.pi * (self.rate_hz * time_s + blade / self.blades))
            for blade in range(self.blades)
            for step in range(_POINTS_ON_A_BLADE)
        ]
        if self.axis == "up":
            return [(x_m + arm.real, y_m + arm.imag, z_m) for arm in arms]
        return [(x_m, y_m + arm.real, z_m + arm.imag) for arm in arms]


@dataclass(frozen=True)
class Flight:
    """At time zero. Azimuth and heading run clockwise from north, and a positive turn is to the right."""

    range_m: float
    azimuth_deg: float
    speed_m_s: float
    heading_deg: float
    height_m: float = 0.0
    turn_deg_s: float = 0.0
    acceleration_m_s2: float = 0.0
    turn_change_deg_s2: float = 0.0
    roll: Swing | None = None
    pitch: Swing | None = None
    yaw: Swing | None = None

    def place_m(self, time_s: Real | float, body_m: Body = (0.0, 0.0, 0.0)) -> tuple[Real, Real, Real | float]:
        """Of the centre, or of a place on the target. Here north is real and east imaginary."""
        time_s, (x_m, y_m, z_m) = np.asarray(time_s), body_m
        start = np.sqrt(self.range_m**2 - self.height_m**2) * np.exp(1j * np.radians(self.azimuth_deg))
        if self.roll:
            y_m, z_m = _parts((y_m + 1j * z_m) * self.roll.turned(time_s))
        if self.pitch:
            x_m, z_m = _parts((x_m + 1j * z_m) * self.pitch.turned(time_s))
        arm_m = (x_m - 1j * y_m) * (self.yaw.turned(time_s) if self.yaw else 1)
        place = start + self._flown_m(time_s) + self._forward(time_s) * arm_m
        return place.imag, place.real, self.height_m + z_m

    def distance_m(self, time_s: Real | float, body_m: Body = (0.0, 0.0, 0.0)) -> Real:
        east_m, north_m, up_m = self.place_m(time_s, body_m)
        return np.sqrt(east_m**2 + north_m**2 + up_m**2)

    def path(self, time_s: Real, point: Point) -> tuple[Real, Complex]:
        """Its distance, and its echo's size."""
        return echo_from(self.distance_m(time_s, (point.x_m, point.y_m, point.z_m)), point.root_rcs_m)

    def paths_of(self, time_s: Real, rotor: Rotor) -> list[tuple[Real, Complex]]:
        places_m = rotor.places_m(time_s)
        root_rcs_m = 10 ** (rotor.rcs_dbsm / 20) / np.sqrt(len(places_m))
        return [echo_from(self.distance_m(time_s, place_m), root_rcs_m) for place_m in places_m]

    def _forward(self, time_s: Real) -> Complex:
        heading_deg = self.heading_deg + self.turn_deg_s * time_s + self.turn_change_deg_s2 * time_s**2 / 2
        return np.exp(1j * np.radians(heading_deg))

    def _flown_m(self, time_s: Real) -> Complex:
        if not (self.acceleration_m_s2 or self.turn_change_deg_s2):
            turned = np.radians(self.turn_deg_s) * time_s
            return self.speed_m_s * time_s * self._forward(time_s / 2) * np.sinc(turned / (2 * np.pi))
        nodes_s = time_s[..., None] * (_NODES + 1) / 2
        return time_s / 2 * (((self.speed_m_s + self.acceleration_m_s2 * nodes_s) * self._forward(nodes_s)) @ _WEIGHTS)


def echo_from(distance_m: Real, root_rcs_m: complex) -> tuple[Real, Complex]:
    return distance_m, np.asarray(RADAR_CONSTANT_M * root_rcs_m / distance_m**2, complex)


def _parts(values: Complex) -> tuple[Real, Real]:
    return values.real, values.imag
