"""Interpolation from the fewest nodes that hold a band-limited function on an interval.

The nodes are even in the middle and crowd towards the ends (Kosloff and Tal-Ezer 1993), so none need lie outside. The
weights are the least-squares ones for a flat spectrum. Where the band varies along the axis, all this is done in a
warped coordinate that counts its cycles.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev

from isarlab.core import Real

# From a search for the fewest nodes that hold a wave at the band's very edge to -90 dB.
_OVERSAMPLING, _SPARE_NODES, _CROWDING = 1.15, 7, 8.0
# Each run of places is made from the nodes among them and this many beyond, on either side.
_REACH, _RUN = 11, 48
_LOADING = 1e-10
_WARP_DEGREE = 6


def nodes_needed(cycles: Real) -> Real:
    """For that many periods of the band's whole width."""
    return np.ceil(_OVERSAMPLING * cycles) + _SPARE_NODES


class CoarseAxis:
    """Attributes:
    nodes_m: ascending, from the first place to the last.
    """

    def __init__(self, places_m: Real, probes_m: Real, highest: Real) -> None:
        """`highest` is the largest spatial frequency at each probe, in radians a metre."""
        self.nodes_m, self._size = places_m, places_m.size
        self._runs: list[tuple[slice, slice, Real]] = []
        if places_m.size <= _SPARE_NODES:
            return
        highest = np.maximum(highest, max(highest.max() / 5, 1e-3 / np.ptp(places_m)))
        band = Chebyshev.fit(probes_m, highest, _WARP_DEGREE)
        cycles = (band + float((highest - band(probes_m)).max())).integ(lbnd=probes_m[0]) / np.pi
        total = float(cycles(probes_m[-1]))
        count = int(nodes_needed(np.array(total)))
        if count > 0.85 * places_m.size:
            return
        squeeze = 1 / math.cosh(_CROWDING / count)
        even = np.arcsin(-squeeze * np.cos(np.pi * np.arange(count) / (count - 1))) / math.asin(squeeze)
        fine_m = np.linspace(probes_m[0], probes_m[-1], 1024)
        self.nodes_m = np.interp(total * (even + 1) / 2, cycles(fine_m), fine_m)

        known, wanted = cycles(self.nodes_m), cycles(places_m)
        runs = max(1, round((count - 2 * _REACH) / _RUN))
        edges = np.arange(runs + 1) * places_m.size // runs
        for run in map(slice, edges, edges[1:]):
            first, last = np.searchsorted(known, wanted[run][[0, -1]])
            near = slice(max(0, first - _REACH), last + _REACH)
            among = np.sinc(known[near, None] - known[near])
            weights = np.linalg.solve(among + _LOADING * np.eye(len(among)), np.sinc(known[near, None] - wanted[run]))
            self._runs.append((near, run, weights.astype(np.float32)))

    def refined(self, values: Real, axis: int) -> Real:
        """From the nodes to the places, along the last axis (-1) or the one before (-2)."""
        if not self._runs:
            return values
        result = _like(values, axis, self._size, np.empty)
        for near, run, weights in self._runs:
            if axis == -1:
                np.matmul(values[..., near], weights, out=result[..., run])
            else:
                np.matmul(weights.T, values[..., near, :], out=result[..., run, :])
        return result

    def coarsened(self, values: Real, axis: int) -> Real:
        """The adjoint of `refined`."""
        if not self._runs:
            return values
        result = _like(values, axis, self.nodes_m.size, np.zeros)
        for near, run, weights in self._runs:
            if axis == -1:
                result[..., near] += values[..., run] @ weights.T
            else:
                result[..., near, :] += weights @ values[..., run, :]
        return result


def _like(values: Real, axis: int, size: int, make: Callable[..., Real]) -> Real:
    shape = list(values.shape)
    shape[axis] = size
    return make(shape, np.float32)
