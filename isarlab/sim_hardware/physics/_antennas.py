"""The horns, as the turning target sees them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.constants import speed_of_light

from isarlab.core import Real

# A horn's gain rises about in proportion to frequency: this is 20 dBi at 10 GHz.
_GAIN_TIMES_WAVELENGTH_M = 100 * speed_of_light / 10e9
RADAR_CONSTANT_M = _GAIN_TIMES_WAVELENGTH_M / (4 * np.pi) ** 1.5
"""The root of the radar equation is this, times the root of the RCS, over the two distances."""


@dataclass(frozen=True)
class Horn:
    """`place_m` is (3), or (step, 3) for a table that turns during the sweep. So is `aim_m`, if not the centre."""

    place_m: Real
    beamwidth_deg: float | None = None
    aim_m: Real | float = 0.0

    def towards(self, points_m: Real) -> tuple[Real, Real, Real]:
        """From each point: the distance, the unit vector to the horn, and the horn's field there, 1 on its axis."""
        offsets_m = self.place_m - points_m
        distance_m = np.sqrt(np.einsum("...i,...i", offsets_m, offsets_m))
        directions = offsets_m / distance_m[..., None]
        if self.beamwidth_deg is None:
            return distance_m, directions, np.ones_like(distance_m)
        backwards_m = self.place_m - self.aim_m
        cosine = np.einsum("...i,...i", directions, backwards_m) / np.linalg.norm(backwards_m, axis=-1)
        return distance_m, directions, np.exp(4 * np.log(2) * (cosine - 1) / np.radians(self.beamwidth_deg) ** 2)

    def mirrored(self, depth_m: float) -> Self:
        """Its image in a floor that far below the centre. The floor's level allows for the pattern, so it has none."""
        return replace(self, place_m=self.place_m * [1, 1, -1] - [0, 0, 2 * depth_m], beamwidth_deg=None)


@dataclass(frozen=True)
class Route:
    """One way from the transmitter by the target to the receiver.

    Attributes:
        right: the unit vector to the horns' right, shaped as their places are.
        signs: (receive, transmit), for each element of a matrix. A floor reverses H, and not V.
    """

    sender: Horn
    receiver: Horn
    right: Real
    strength: float = 1.0
    signs: Real | float = 1.0

    def basis_at(self, place_m: Real) -> tuple[Real, Real]:
        """The unit vector towards the horns; and H and V, square to that, as (..., 2, 3)."""
        look = self.sender.towards(place_m)[1] + self.receiver.towards(place_m)[1]
        look /= np.linalg.norm(look, axis=-1, keepdims=True)
        up = np.cross(look, self.right)
        up /= np.linalg.norm(up, axis=-1, keepdims=True)
        return look, np.stack([np.cross(up, look), up], axis=-2)


@dataclass(frozen=True)
class Stand:
    """Where the horns stand in the room: side by side, with their middle `range_m` from the centre.

    From there a frame carries them to their right (`x_m`) and to their own up (`y_m`), and a lift carries them
    straight up, all without turning them. An arch then swings the whole about the centre, upwards by `tilt_deg`.
    """

    range_m: float
    elevation_deg: float = 0.0
    beamwidth_deg: float | None = None
    separation_m: float = 0.0
    x_m: float = 0.0
    y_m: float = 0.0
    height_m: float = 0.0
    tilt_deg: float = 0.0

    def direct_route(self, table_deg: Real | float) -> Route:
        # In the upright plane through the horns, with the real axis pointing from the centre towards them.
        raised, swung = np.exp(1j * np.radians([self.elevation_deg, self.tilt_deg]))
        turned_back = np.exp(-1j * np.radians(table_deg))

        def place_m(right_m: float, back_m: float) -> Real:
            upright = swung * (raised * complex(back_m, self.y_m) + 1j * self.height_m)
            level = complex(self.x_m + right_m, -upright.real) * turned_back
            return np.stack([level.real, level.imag, np.full(np.shape(level), upright.imag)], axis=-1)

        left, right = (
            Horn(place_m(side * self.separation_m / 2, self.range_m), self.beamwidth_deg, place_m(0, 0))
            for side in (-1, 1)
        )
        return Route(left, right, np.stack([turned_back.real, turned_back.imag, 0 * turned_back.real], axis=-1))

    def farther_from_m(self, place_m: Real) -> float:
        """How much farther the horns have been carried from a place in the room."""
        at_rest = Stand(self.range_m, self.elevation_deg, separation_m=self.separation_m)
        now_m, before_m = (np.linalg.norm(one.direct_route(0).sender.place_m - place_m) for one in (self, at_rest))
        return float(now_m - before_m)


@dataclass(frozen=True)
class Floor:
    """`level_db` is the wave that bounces once, relative to the direct one. Bouncing both ways is left out."""

    depth_m: float
    level_db: float

    def routes(self, direct: Route) -> list[Route]:
        strength, signs = -(10 ** (self.level_db / 20)), np.array([[1.0, -1.0], [1.0, -1.0]])
        going = replace(direct, sender=direct.sender.mirrored(self.depth_m), strength=strength, signs=signs)
        coming = replace(direct, receiver=direct.receiver.mirrored(self.depth_m), strength=strength, signs=signs.T)
        return [going, coming]
