"""Any VNA as the runner sees it: one fresh sweep of any length, averaged, and checked against what was asked."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from isarlab.core import Complex, InstrumentError
from isarlab.drivers._connection import FrozenTraceError, UnsafeError
from isarlab.drivers.vna._protocol import SweepRequest, Vna, too_strong

# Rohde & Schwarz's 9.91e37 for a point not yet measured is far above this.
_LARGEST_RATIO = 1e6
# A busy computer only lengthens a timing, so the least of a few is taken, unless each is this long.
_TIMINGS, _LONG_SWEEP_S = 3, 1.0
# What the link and the computer may add to a timing.
_TIMING_SLACK_S = 0.02


class Analyser:
    def __init__(self, vna: Vna, request: SweepRequest, averages: int = 1, most_points: int | None = None) -> None:
        self._vna, self._averages = vna, averages
        for name in ("dwell_s", "state", "setup"):
            if getattr(request, name) and name not in getattr(vna, "features", ()):
                raise UnsafeError(f"the driver of this VNA takes no {name}; leave that out")
        wanted_hz = np.linspace(request.start_hz, request.stop_hz, request.points)
        self._spans = _spans(request.points, most_points or vna.most_points, getattr(vna, "point_counts", None))
        self._parts = [
            replace(request, start_hz=float(hz[0]), stop_hz=float(hz[-1]), points=hz.size)
            for hz in (wanted_hz[span] for span in self._spans)
        ]
        setups, frequency_hz = [vna.configure(part) for part in self._parts], np.zeros(request.points)
        for span, setup in zip(self._spans, setups, strict=True):
            set_hz, slack_hz = setup.frequency_hz, request.points + 1e-7 * request.stop_hz  # Some step in whole hertz.
            if set_hz.shape != wanted_hz[span].shape or abs(set_hz - wanted_hz[span]).max() > slack_hz:
                raise InstrumentError(
                    f"the VNA set {set_hz.size} points from {set_hz[0]:g} to {set_hz[-1]:g} Hz "
                    "instead of the sweep asked for; keep start_hz, stop_hz and most_points within its limits"
                )
            frequency_hz[span] = set_hz
        if too_strong(request, power_dbm := setups[0].power_dbm):
            raise UnsafeError(f"the VNA cannot go below {power_dbm:g} dBm; raise power_dbm or fit an attenuator")
        self.parts = len(self._parts)
        self.setup = replace(setups[0], frequency_hz=frequency_hz, sweep_s=averages * sum(s.sweep_s for s in setups))
        self._latest: dict[SweepRequest, Complex] = {}
        # A script's own model may have no noise.
        self._may_repeat = getattr(vna, "may_repeat", False)

    def sweep(self) -> Complex:
        traces = np.zeros((len(self._parts[0].channels), self.setup.frequency_hz.size), complex)
        for span, part in zip(self._spans, self._parts, strict=True):
            if self.parts > 1:
                self._vna.configure(part)
            if not self._latest and self._averages == 1 and not self._may_repeat:
                self._fresh(part)  # Or a frozen trace would pass once.
            traces[:, span] = sum(self._fresh(part) for _ in range(self._averages)) / self._averages
        return traces

    def timed(self, clock: Callable[[], float] = time.perf_counter) -> tuple[float, float]:
        """By trial: the time from the first frequency to the last, and that of a whole sweep with its transfer."""
        passes_s, wholes_s = [], []
        if not self._latest:
            self._fresh(self._parts[-1])
        for _ in range(_TIMINGS):
            start_s = clock()
            self.sweep()
            wholes_s.append(clock() - start_s)
            swept_s = getattr(self._vna, "swept_s", None)
            passes_s.append(wholes_s[-1] if swept_s is None else swept_s * self._averages * self.parts)
            if wholes_s[-1] > _LONG_SWEEP_S:
                break
        pass_s, stated_s = min(passes_s), self.setup.sweep_s
        if self.setup.sweep_s_is_stated and stated_s > 0:
            # With a port calibration it goes over the band once from each port.
            pass_s /= max(1, round(pass_s / stated_s))
            pass_s = stated_s if abs(pass_s - stated_s) < _TIMING_SLACK_S else pass_s
        return pass_s, min(wholes_s)

    def _fresh(self, part: SweepRequest) -> Complex:
        """A receiver has noise, so the very same numbers are the old trace. Few digits may repeat once by chance."""
        for _ in range(2):
            traces = self._vna.sweep()
            if traces.shape != (len(part.channels), part.points) or not (abs(traces) < _LARGEST_RATIO).all():
                raise InstrumentError("the VNA returned points that it had not measured")
            repeats = part in self._latest and (traces == self._latest[part]).all(axis=1).any()
            if self._may_repeat or not repeats:
                self._latest[part] = traces.copy()
                return traces
        raise FrozenTraceError


def _spans(points: int, most: int, counts: Sequence[int] | None) -> list[slice]:
    """Where only some counts can be swept the last part overlaps the one before, as it may not leave the band."""
    if counts is None:
        return [slice(rows[0], rows[-1] + 1) for rows in np.array_split(np.arange(points), -(-points // most))]
    usable = [count for count in counts if count <= min(points, most)]
    if not usable:
        raise UnsafeError(f"this VNA sweeps at least {counts[0]} points; raise points or most_points")
    spans, done = [], 0
    while done < points:
        count = next((count for count in usable if count >= points - done), usable[-1])
        done = min(done + count, points)
        spans.append(slice(done - count, done))
    return spans
