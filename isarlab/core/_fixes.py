"""A tracker's reports as they come, before they are put on the capture's clock and at the radar's site."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from isarlab.core._errors import InputError

DAY_S = 86400
Site = tuple[float, float, float]
"""Latitude and longitude in degrees, and height above the WGS 84 ellipsoid in metres."""


@dataclass(frozen=True)
class Fix:
    """`place` is range, azimuth and elevation; or, if `geodetic`, as in a Site, with a height that may be unknown.

    `clock` says what the time counts from: 1970, some midnight UTC, or the capture's own zero.
    """

    time_s: float
    clock: Literal["utc", "day", "capture"]
    place: tuple[float, float, float | None]
    geodetic: bool = False
    target: str = ""

    def on_clock(self, epoch_s: float, near_s: float = 0.0) -> float:
        """Seconds from the epoch. A time of day is taken on the day that puts it nearest to `near_s`."""
        if self.clock == "capture":
            return self.time_s
        since_s = self.time_s - epoch_s
        return since_s - DAY_S * round((since_s - near_s) / DAY_S) if self.clock == "day" else since_s

    def seen_from(self, site: Site | None) -> tuple[float, float, float]:
        first, second, third = self.place
        if not self.geodetic:
            return first, second, third or 0.0
        if site is None:
            raise InputError("this track is in latitude and longitude, so it needs the radar's site; add --site")
        if not (abs(site[0]) <= 90 and abs(site[1]) <= 360):
            raise InputError(f"the site must be latitude, longitude and height, not {site}")
        import pymap3d

        azimuth, elevation, range_m = pymap3d.geodetic2aer(first, second, site[2] if third is None else third, *site)
        return float(range_m), float(azimuth), float(elevation)


def same_target(one: str, other: str) -> bool:
    return one.lstrip("0").upper() == other.lstrip("0").upper()


def of_one_target(fixes: Sequence[Fix], target: str | None) -> list[Fix]:
    # Beside a radar's targets, a GPS fix is the radar's own place.
    fixes = [fix for fix in fixes if not fix.geodetic] or fixes
    counts = Counter(fix.target for fix in fixes)
    chosen = [name for name in counts if target is None or same_target(name, target)]
    if len(chosen) != 1:
        listed = ", ".join(f"{name} ({count} fixes)" for name, count in counts.most_common(12))
        problem = "several targets" if target is None else f"no target '{target}'"
        raise InputError(f"the track holds {problem}; choose one of {listed} as the target")
    return [fix for fix in fixes if fix.target == chosen[0]]
