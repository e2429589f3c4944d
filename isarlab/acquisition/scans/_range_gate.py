"""Steers the range gate from a live track."""

from collections import deque

import numpy as np

from isarlab.acquisition.campaign import TrackerSettings
from isarlab.core import Fix, east_north_up_m, of_one_target, same_target

_MEMORY_S = 6.0
_FEWEST_FIXES = 3


class RangeGate:
    """Fits a straight flight to the latest fixes of one target, without the outliers, and carries it forward."""

    def __init__(self, settings: TrackerSettings, epoch_s: float) -> None:
        self._settings, self._epoch_s = settings, epoch_s
        self._target = settings.target
        self._heard: deque[Fix] = deque(maxlen=1000)
        self._recent: deque[tuple[float, float, float, float]] = deque()
        self._line = np.zeros((2, 3))

    def take(self, fixes: list[Fix], now_s: float, choose: bool) -> list[tuple[float, float, float, float]]:
        """Returns the target's new fixes, as a track's rows. Until `choose`, an unnamed target is left open."""
        self._heard.extend(fixes)
        if self._target is None and choose and self._heard:
            self._target = of_one_target(list(self._heard), None)[0].target
        if self._target is None:
            return []
        own = [fix for fix in self._heard if same_target(fix.target, self._target)]
        self._heard.clear()
        offset_s, site = self._settings.clock_offset_s, self._settings.site
        rows = [(fix.on_clock(self._epoch_s, now_s) + offset_s, *fix.seen_from(site)) for fix in own]
        self._recent.extend(rows)
        while len(self._recent) > _FEWEST_FIXES and self._recent[0][0] < self._recent[-1][0] - _MEMORY_S:
            self._recent.popleft()
        if rows and len(self._recent) >= _FEWEST_FIXES:
            self._fit()
        return rows

    def age_s(self, now_s: float) -> float:
        """Of the latest fix; infinite until there are enough."""
        return now_s - self._recent[-1][0] if len(self._recent) >= _FEWEST_FIXES else np.inf

    def range_and_rate(self, time_s: float) -> tuple[float, float]:
        velocity, place = self._line
        place = place + velocity * (time_s - self._recent[-1][0])
        range_m = float(np.linalg.norm(place))
        return range_m, float(place @ velocity) / range_m

    def _fit(self) -> None:
        time_s, *polar = np.array(self._recent).T
        design, places = np.vander(time_s - time_s[-1], 2), east_north_up_m(*polar)
        kept = np.ones(time_s.size, bool)
        for _ in range(4):
            self._line = np.linalg.lstsq(design[kept], places[kept])[0]
            misses = np.linalg.norm(places - design @ self._line, axis=1)
            kept = misses <= 3 * np.median(misses) + 1e-6
