"""Sorts the peaks of a measurement less its background into new echoes, and changes to the room's own.

Whatever is put on the mount also shades the wall behind it, which changes the wall's echo by about its own size.
So the strongest peak need not be the thing that was put there. A new echo is one that the room could not have given.
"""

from dataclasses import dataclass

import numpy as np

from isarlab.calibration._band import Band, kaiser
from isarlab.core import Complex, Real
from isarlab.processing import peak_offsets

# Its sidelobes are 66 dB down, so that every peak within 60 dB of the highest is an echo.
_KAISER_BETA, _DYNAMIC_RANGE = 9.0, 1e-3
_PADDING = 8
# In amplitude, over the level that a fifth of the profile stays under. Noise passes this once in 60,000 cells.
_OVER_THE_FLOOR = 7.0
# A shadow at most reverses an echo, which changes it by twice its size.
_NEW_OVER_ROOM = 2.2
# Once drift is taken out, an echo that nothing shades changes by much less than this.
_SHADED_OVER_ROOM = 0.1
_MOST_SWEEPS = 32


@dataclass(frozen=True)
class Echo:
    """At one range: the amplitude of the change, and that of the empty room."""

    range_m: float
    change: float
    room: float

    @property
    def is_new(self) -> bool:
        return self.change > _NEW_OVER_ROOM * self.room

    @property
    def is_shaded(self) -> bool:
        return not self.is_new and self.change > _SHADED_OVER_ROOM * self.room


@dataclass(frozen=True)
class Echoes:
    """The peaks of the change and those of the room, each strongest first."""

    of_change: list[Echo]
    of_room: list[Echo]

    @property
    def new(self) -> list[Echo]:
        return [echo for echo in self.of_change if echo.is_new]


def few_of(sweeps: Complex) -> Complex:
    """Enough of them to show where their echoes lie."""
    return sweeps[:: -(-len(sweeps) // _MOST_SWEEPS)]


def echoes_of(change: Complex, room: Complex, band: Band, about_m: float) -> Echoes:
    """Of sweeps (pulse, frequency). Ranges are given within half a period of `about_m`."""
    window = kaiser(band.frequency_hz.size, _KAISER_BETA)
    changes, rooms = (np.sqrt(band.power(sweeps, window, _PADDING)) for sweeps in (change, room))
    ranges_m = band.ranges_m(changes.size, about_m)

    def peaks(profile: Real) -> list[Echo]:
        floor = max(_OVER_THE_FLOOR * np.quantile(profile, 0.2), _DYNAMIC_RANGE * profile.max())
        tops = np.flatnonzero((profile > floor) & (profile > np.roll(profile, 1)) & (profile >= np.roll(profile, -1)))
        tops = tops[np.argsort(-profile[tops])]
        offsets = peak_offsets(np.broadcast_to(profile, (tops.size, profile.size)), tops)
        places_m = ranges_m[tops] + offsets * band.bin_m(profile.size)
        return [
            Echo(float(at_m), float(changes[top]), float(rooms[top])) for at_m, top in zip(places_m, tops, strict=True)
        ]

    return Echoes(peaks(changes), peaks(rooms))
