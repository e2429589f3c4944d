"""Where a tracker saw the target."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core._arrays import Real, finite_real, frozen
from isarlab.core._drawable import Drawable
from isarlab.core._errors import InputError

TRACK_ARRAYS = ("time_s", "range_m", "azimuth_deg", "elevation_deg")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Track(Drawable):
    """Fixes as the radar sees them, kept in order of time. Immutable.

    Attributes:
        time_s: (fix), on the capture's clock.
        range_m: (fix), slant range.
        azimuth_deg: (fix), clockwise from north.
        elevation_deg: (fix), above the horizon; zero if left out.
    """

    time_s: Real
    range_m: Real
    azimuth_deg: Real
    elevation_deg: Real

    def __init__(
        self, time_s: ArrayLike, range_m: ArrayLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike | None = None
    ) -> None:
        given = time_s, range_m, azimuth_deg, np.zeros(np.shape(time_s)) if elevation_deg is None else elevation_deg
        arrays = {
            name: finite_real(f"the track's {name}", value) for name, value in zip(TRACK_ARRAYS, given, strict=True)
        }
        if {array.shape for array in arrays.values()} != {(arrays["time_s"].size,)} or arrays["time_s"].size == 0:
            raise InputError("a track's arrays must be vectors of one length, and not empty")
        order = np.argsort(arrays["time_s"], kind="stable")
        vars(self).update({name: frozen(array[order], np.float64) for name, array in arrays.items()})

    def __repr__(self) -> str:
        return f"<Track of {self.time_s.size} fixes, {self.time_s[0]:g} to {self.time_s[-1]:g} s>"


def east_north_up_m(range_m: Real, azimuth_deg: Real, elevation_deg: Real) -> Real:
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level_m = range_m * np.cos(elevation)
    return np.stack([level_m * np.sin(azimuth), level_m * np.cos(azimuth), range_m * np.sin(elevation)], axis=-1)
