"""Small scatterers, each with a scattering matrix that does not change with frequency."""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Complex, Real
from isarlab.sim_hardware.physics._antennas import RADAR_CONSTANT_M, Route

H, V = 0, 1


@dataclass(frozen=True)
class Point:
    """Attributes:
    kind: a 'point' or a 'trihedral' keeps any polarisation; a 'wire' returns the field along it; a 'dihedral'
        reverses the field across its seam. The corners are seen up to 45 degrees off their axes.
    tilt_deg: of the wire or the seam, from +x towards +z.
    turn_deg: counter-clockwise, from facing a radar at -y.
    matrix: of a point, by receive and transmit, in place of the identity.
    impurity: so much of the identity is added, as a real wire has thickness and a real dihedral has edges.
    """

    x_m: float
    y_m: float
    rcs_dbsm: float
    z_m: float = 0.0
    phase_deg: float = 0.0
    kind: str = "point"
    tilt_deg: float = 0.0
    turn_deg: float = 0.0
    matrix: tuple[tuple[complex, complex], tuple[complex, complex]] | None = None
    impurity: complex = 0.0

    @property
    def root_rcs_m(self) -> complex:
        return complex(10 ** (self.rcs_dbsm / 20) * np.exp(1j * np.radians(self.phase_deg)))

    def path(self, route: Route) -> tuple[Real, Complex]:
        """Half the two-way distance, and the echo's size in VV."""
        if self.kind == "point" and self.matrix is None:
            return self._unpolarised(route)
        distance_m, matrices = self.polarised_path(route)
        return distance_m, matrices[..., V, V]

    def polarised_path(self, route: Route) -> tuple[Real, Complex]:
        """Likewise, with two more axes for receive and transmit."""
        distance_m, size = self._unpolarised(route)
        return distance_m, np.asarray(size)[..., None, None] * self.matrix_in(*route.basis_at(self._place_m))

    def matrix_in(self, look: Real, basis: Real) -> Complex:
        """`look` is the unit vector to the radar, and `basis` holds H and V there, as (..., 2, 3)."""
        if self.kind == "point":
            return np.array(np.eye(2) if self.matrix is None else self.matrix, complex)
        tilt, turn = np.radians([self.tilt_deg, self.turn_deg])
        along = basis @ [np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn), np.sin(tilt)]
        outer, impure = along[..., :, None] * along[..., None, :], self.impurity * np.eye(2, dtype=complex)
        if self.kind == "wire":
            return outer + impure
        facing = (look @ [np.sin(turn), -np.cos(turn), 0]).clip(0)
        pattern = np.asarray((2 * facing**2 - 1).clip(0))[..., None, None]
        if self.kind == "trihedral":
            return pattern * np.eye(2, dtype=complex)
        return pattern * (2 * outer / (np.sum(along**2, axis=-1)[..., None, None] + 1e-30) - np.eye(2) + impure)

    @property
    def _place_m(self) -> Real:
        return np.array([self.x_m, self.y_m, self.z_m], float)

    def _unpolarised(self, route: Route) -> tuple[Real, Complex]:
        (out_m, _, sent), (back_m, _, heard) = (horn.towards(self._place_m) for horn in (route.sender, route.receiver))
        size = route.strength * RADAR_CONSTANT_M * self.root_rcs_m * sent * heard / (out_m * back_m)
        return (out_m + back_m) / 2, size
