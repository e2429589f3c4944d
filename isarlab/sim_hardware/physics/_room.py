"""What a chamber adds to a target's echo: cables, leakage, walls, a mount and drift; and a reference sphere."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import speed_of_light
from scipy.special import hankel2, jv

from isarlab.core import Complex, Real
from isarlab.sim_hardware.physics._scene import Point, Scene, echo_size, transmission

_LEAKAGE_PATH_M = 0.12
_MISMATCH_DELAY_S = 2.2e-9


@dataclass(frozen=True)
class Room:
    """Drift is paced by the count of sweeps, so that a seed gives the same run however fast it goes."""

    cable_delay_s: float = 8e-9
    ripple_db: float = 0.7
    leakage_dbsm: float = 15.0
    """As strong as the echo of a point of this RCS at the centre."""
    wall_dbsm: float = -5.0
    mount_dbsm: float = -35.0
    drift_db: float = 0.3
    drift_s: float = 3e-12

    def echoes(self, scene: Scene, frequency_hz: Real, table_deg: Real) -> Complex:
        size = echo_size(Point(0, 0, self.leakage_dbsm), np.array(scene.range_m))
        leakage = size * np.exp(-4j * np.pi * frequency_hz * _LEAKAGE_PATH_M / speed_of_light)
        walls = [
            (Point(0, 0, self.wall_dbsm - 6 * count), np.array(scene.range_m * (1.7 + 0.13 * count)))
            for count in range(2)
        ]
        mount = Point(0, 0, self.mount_dbsm, z_m=-0.2)
        return leakage + transmission(frequency_hz, [*walls, (mount, scene.distance_m(table_deg, mount))])

    def cables(self, frequency_hz: Real, sweeps: int) -> Complex:
        warmth = np.sin(sweeps / 90) + 0.3 * np.sin(sweeps / 17)
        ripple = 1 + (10 ** (self.ripple_db / 20) - 1) * np.exp(-2j * np.pi * frequency_hz * _MISMATCH_DELAY_S)
        loss_db = 2 * np.sqrt(frequency_hz / 10e9) - self.drift_db * warmth
        return (
            ripple
            * 10 ** (-loss_db / 20)
            * np.exp(-2j * np.pi * frequency_hz * (self.cable_delay_s + self.drift_s * warmth))
        )


def sphere_root_rcs(diameter_m: float, frequency_hz: Real) -> Complex:
    """The Mie series from its two sets of coefficients, by Bessel functions of half order. Phase is at the centre."""
    x = (np.pi * diameter_m * frequency_hz / speed_of_light)[:, None]
    n = np.arange(1, int(x.max() + 5 * x.max() ** (1 / 3) + 5))
    with np.errstate(all="ignore"):
        magnetic = jv(n + 0.5, x) / hankel2(n + 0.5, x)
        electric = (x * jv(n - 0.5, x) - n * jv(n + 0.5, x)) / (x * hankel2(n - 0.5, x) - n * hankel2(n + 0.5, x))
    series = np.nansum((-1.0) ** n * (2 * n + 1) * (electric - magnetic), axis=1)
    return -1j * series * speed_of_light / frequency_hz / (2 * np.sqrt(np.pi))
