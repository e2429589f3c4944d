"""Antennas that move along a straight line, as seen from above: a rail, or an upright scanner."""

from dataclasses import dataclass

import numpy as np

from isarlab.core._arrays import Real, typical_step

# Of the rail's length: how far the antennas may stray from a line, and how near it the origin is no longer a centre.
_STRAIGHT, _NEAR = 0.02, 0.05


@dataclass(frozen=True)
class Rail:
    """Places and directions are complex numbers x + j y.

    Attributes:
        middle_m: of the rail.
        ahead: a unit vector square to it, towards the scene: the origin's side, or else that of +y, or else of +x.
        length_m: of the rail.
        step_m: between its positions.
    """

    middle_m: complex
    ahead: complex
    length_m: float
    step_m: float

    def seen(self, places_m: complex | np.ndarray) -> np.ndarray:
        """As along the rail + j ahead of it."""
        return np.asarray((places_m - self.middle_m) * 1j / self.ahead)

    def placed(self, seen_m: complex | np.ndarray) -> np.ndarray:
        return np.asarray(self.middle_m + seen_m * self.ahead / 1j)

    @property
    def passes_the_origin(self) -> bool:
        """The origin is then only where the user began to measure from, and not the middle of the scene."""
        origin_m = complex(self.seen(0))
        return abs(origin_m.imag) < _NEAR * self.length_m and abs(origin_m.real) < 1.5 * self.length_m


def rail_through(antennas_m: Real) -> Rail | None:
    """From (antenna, pulse, 3). None unless the midpoints of the pairs lie on a line."""
    places_m = antennas_m[..., :2].mean(axis=0) @ np.array([1, 1j])
    centred_m = places_m - places_m.mean()
    along = np.exp(0.5j * np.angle(np.sum(centred_m**2)))
    seen_m = centred_m / along
    length_m = float(np.ptp(seen_m.real))
    # A short arc is nearly straight too, but it bends about the origin.
    bend_m = length_m**2 / (8 * max(abs(places_m.mean()), length_m / 2, 1e-12))
    if length_m < 1e-9 or np.ptp(seen_m.imag) > min(_STRAIGHT * length_m, bend_m / 2):
        return None
    middle_m = complex(places_m.mean() + along * (seen_m.real.min() + seen_m.real.max()) / 2)
    ahead = complex(1j * along)
    towards = -(middle_m / ahead).real
    if abs(towards) < 1e-3 * length_m:
        towards = ahead.imag if abs(ahead.imag) > 1e-3 else ahead.real
    stations_m = np.unique(np.round(seen_m.real / length_m, 5)) * length_m
    return Rail(middle_m, ahead if towards > 0 else -ahead, length_m, typical_step(stations_m))
