"""What a field radar hears besides its target's fixed points: rotors, other targets, the ground, other transmitters."""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Complex, Real
from isarlab.sim_hardware.physics._flight import Flight, Rotor, echo_from
from isarlab.sim_hardware.physics._points import Point


@dataclass(frozen=True)
class Clutter:
    range_m: float
    rcs_dbsm: float
    sway_m: float = 0.0
    sway_hz: float = 0.7


@dataclass(frozen=True)
class Interferer:
    """`level_db` is its power over the receiver's noise, in one of the receiver's own samples."""

    frequency_hz: float
    level_db: float
    bandwidth_hz: float = 1e6

    def is_heard(self, frequency_hz: Real | float, receiver_bandwidth_hz: float) -> Real:
        """Its amplitude over the noise's, at each sub-band."""
        inside = abs(np.asarray(frequency_hz) - self.frequency_hz) <= (self.bandwidth_hz + receiver_bandwidth_hz) / 2
        return inside * 10 ** (self.level_db / 20)


@dataclass(frozen=True)
class Outdoors:
    rotors: tuple[Rotor, ...] = ()
    others: tuple[tuple[Flight, tuple[Point, ...]], ...] = ()
    clutter: tuple[Clutter, ...] = ()
    interferers: tuple[Interferer, ...] = ()

    def paths(self, time_s: Real, flight: Flight) -> list[tuple[Real, Complex]]:
        paths = [path for rotor in self.rotors for path in flight.paths_of(time_s, rotor)]
        paths += [other.path(time_s, point) for other, points in self.others for point in points]
        for index, fixed in enumerate(self.clutter):
            sway_m = fixed.sway_m * np.sin(2 * np.pi * fixed.sway_hz * time_s + index)
            paths.append(echo_from(fixed.range_m + sway_m, 10 ** (fixed.rcs_dbsm / 20)))
        return paths
