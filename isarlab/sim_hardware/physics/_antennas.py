"""The horns, as the turning target sees them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from isarlab.core import Real


@dataclass(frozen=True)
class Horn:
    """Aimed at the centre. `place_m` is (3), or (step, 3) for a table that turns during the sweep."""

    place_m: Real
    beamwidth_deg: float | None = None

    def towards(self, points_m: Real) -> tuple[Real, Real, Real]:
        """From each point: the distance, the unit vector to the horn, and the horn's field there, 1 on its axis."""
        offsets_m = self.place_m - points_m
        distance_m = np.sqrt(np.einsum("...i,...i", offsets_m, offsets_m))
        directions = offsets_m / distance_m[..., None]
        if self.beamwidth_deg is None:
            return distance_m, directions, np.ones_like(distance_m)
        cosine = np.einsum("...i,...i", directions, self.place_m) / np.linalg.norm(self.place_m, axis=-1)
        return distance_m, directions, np.exp(4 * np.log(2) * (cosine - 1) / np.radians(self.beamwidth_deg) ** 2)

    def mirrored(self, depth_m: float) -> Self:
        """Its image in a floor that far below the centre. The floor's level allows for the pattern, so it has none."""
        return replace(self, place_m=self.place_m * [1, 1, -1] - [0, 0, 2 * depth_m], beamwidth_deg=None)


@dataclass(frozen=True)
class Route:
    """One way from the transmitter by the target to the receiver."""

    sender: Horn
    receiver: Horn
    strength: float = 1.0


@dataclass(frozen=True)
class Stand:
    """Where the horns stand in the room: side by side, with their middle `range_m` from the centre."""

    range_m: float
    elevation_deg: float = 0.0
    beamwidth_deg: float | None = None
    separation_m: float = 0.0

    def direct_route(self, table_deg: Real | float) -> Route:
        elevation, turned_back = np.radians(self.elevation_deg), np.exp(-1j * np.radians(table_deg))

        def horn(x_m: float) -> Horn:
            level = complex(x_m, -self.range_m * np.cos(elevation)) * turned_back
            height_m = np.full(np.shape(level), self.range_m * np.sin(elevation))
            return Horn(np.stack([level.real, level.imag, height_m], axis=-1), self.beamwidth_deg)

        return Route(horn(-self.separation_m / 2), horn(self.separation_m / 2))


@dataclass(frozen=True)
class Floor:
    """`level_db` is the wave that bounces once, relative to the direct one. Bouncing both ways is left out."""

    depth_m: float
    level_db: float

    def routes(self, direct: Route) -> list[Route]:
        strength = -(10 ** (self.level_db / 20))
        going = Route(direct.sender.mirrored(self.depth_m), direct.receiver, strength)
        coming = Route(direct.sender, direct.receiver.mirrored(self.depth_m), strength)
        return [going, coming]
