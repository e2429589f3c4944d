"""What a chamber adds to a target's echo: cables, leakage, walls, a mount and drift."""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Complex, Real
from isarlab.sim_hardware.physics._antennas import RADAR_CONSTANT_M, Floor
from isarlab.sim_hardware.physics._points import Point
from isarlab.sim_hardware.physics._scene import Scene, delayed

_LEAKAGE_PATH_M = 0.12
_MISMATCH_DELAY_S = 2.2e-9
_MOUNT_HEIGHT_M = -0.2
# In stand-offs: the back wall's usual range, and how far behind it a second, weaker echo lies.
_WALL_RANGE, _SECOND_WALL_BEYOND = 1.7, 0.13
_SECOND_WALL_DB = -6.0
_CORNER_X_M, _CORNER_Z_M = 0.8, -0.6
# Of the leakage, the wall, the corner and the mount. Horns side by side couple less in H, absorber depolarises a
# little, a corner more, and an upright mount favours V.
_MATRICES = np.array(
    [
        [[0.5 * np.exp(0.8j), 0.06j], [-0.04, 1]],
        [[0.9, 0.05j], [0.05j, 1]],
        [[-0.7, 0.4], [0.4, 1]],
        [[0.6, 0.05], [0.05, 1]],
    ]
)


@dataclass(frozen=True)
class Room:
    """Drift is paced by the count of sweeps, so that a seed gives the same run however fast it goes."""

    cable_delay_s: float = 8e-9
    ripple_db: float = 0.7
    leakage_dbsm: float = 15.0
    """As strong as the echo of a point of this RCS at the centre."""
    wall_dbsm: float = -5.0
    wall_m: float | None = None
    mount_dbsm: float = -35.0
    mount_offset_m: float = 0.0
    floor_db: float | None = None
    floor_depth_m: float = 1.2
    drift_db: float = 0.3
    drift_s: float = 3e-12

    @property
    def floor(self) -> Floor | None:
        return None if self.floor_db is None else Floor(self.floor_depth_m, self.floor_db)

    def echoes(self, scene: Scene, frequency_hz: Real, table_deg: Real) -> Complex:
        return np.sum(self._each_echo(scene, frequency_hz, table_deg), axis=0)

    def matrices(self, scene: Scene, frequency_hz: Real, table_deg: Real) -> Complex:
        """(frequency, receive, transmit)."""
        return np.einsum("ef,eij->fij", self._each_echo(scene, frequency_hz, table_deg), _MATRICES)

    def _each_echo(self, scene: Scene, frequency_hz: Real, table_deg: Real) -> list[Complex]:
        range_m = scene.stand.range_m
        echoes = [delayed(frequency_hz, _LEAKAGE_PATH_M, _size(self.leakage_dbsm, range_m))]
        first_m = self.wall_m or _WALL_RANGE * range_m
        for wall_m, below_db in ((first_m, 0.0), (first_m + _SECOND_WALL_BEYOND * range_m, _SECOND_WALL_DB)):
            # The wall is flat, and so looks the same from anywhere. The second echo is from a corner, and does not.
            corner_m = np.array([_CORNER_X_M, wall_m - range_m, _CORNER_Z_M])
            wall_m += scene.stand.farther_from_m(corner_m) if below_db else 0.0
            wall = delayed(frequency_hz, wall_m, _size(self.wall_dbsm + below_db, wall_m))
            echoes.append(wall * scene.passing(frequency_hz, table_deg, wall_m))
        mount = Point(self.mount_offset_m, 0, self.mount_dbsm, z_m=_MOUNT_HEIGHT_M)
        return [*echoes, delayed(frequency_hz, *mount.path(scene.stand.direct_route(table_deg)))]

    def cables(self, frequency_hz: Real, sweeps: int) -> Complex:
        ripple = 1 + (10 ** (self.ripple_db / 20) - 1) * np.exp(-2j * np.pi * frequency_hz * _MISMATCH_DELAY_S)
        loss = 10 ** (-2 * np.sqrt(frequency_hz / 10e9) / 20)
        delay = np.exp(-2j * np.pi * frequency_hz * self.cable_delay_s)
        return ripple * loss * delay * np.exp(self.log_drift(frequency_hz, sweeps))

    def log_drift(self, frequency_hz: Real, sweeps: int) -> Complex:
        warmth = np.sin(sweeps / 90) + 0.3 * np.sin(sweeps / 17)
        return warmth * (self.drift_db * np.log(10) / 20 - 2j * np.pi * frequency_hz * self.drift_s)


def _size(rcs_dbsm: float, distance_m: float) -> float:
    return RADAR_CONSTANT_M * 10 ** (rcs_dbsm / 20) / distance_m**2
