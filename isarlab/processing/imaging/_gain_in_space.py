"""How an echo falls with distance and with the antennas' pattern, anywhere in space and wherever they are aimed."""

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from isarlab.core import Capture, Grid, Real, field_off_axis, geometry_of, has_pattern

# The gain is smooth, so it is worked out at this many places along each axis, and for this many pulses.
_NODES, _MOST_PULSES = 11, 3000
LEAST_PATTERN = 0.1
"""Farther down the beam than 20 dB, undoing it would only raise noise."""


def aims_of(capture: Capture) -> Real:
    """(valid pulse, 3)"""
    return np.zeros((capture.valid.sum(), 3)) if capture.aim_m is None else capture.aim_m[capture.valid]


def spreading_and_pattern(capture: Capture, antennas_m: Real, aims_m: Real, places_m: Real) -> tuple[Real, Real]:
    """(pulse, place) twice, for antennas (antenna, pulse, 3), their aims (pulse, 3) and places (place, 3).

    The first is the echo's size by its distance, over the centre's. The second is the antennas' field, both ways.
    """
    spreading, pattern = np.ones((2, antennas_m.shape[1], len(places_m)))
    for antenna_m in antennas_m:
        centre_m2 = np.sum(antenna_m**2, axis=1, keepdims=True)
        distance_m2 = np.maximum(centre_m2 - 2 * antenna_m @ places_m.T + np.sum(places_m**2, axis=1), 1e-9)
        spreading *= (centre_m2 / distance_m2) ** (1 / len(antennas_m))
        if has_pattern(capture):
            axis = (aims_m - antenna_m) / np.linalg.norm(aims_m - antenna_m, axis=1, keepdims=True)
            cosine = (axis @ places_m.T - np.sum(axis * antenna_m, axis=1, keepdims=True)) / np.sqrt(distance_m2)
            pattern *= field_off_axis(capture, cosine) ** (2 / len(antennas_m))
    return spreading, pattern


def nodes_of(grid: Grid, count: int = _NODES) -> tuple[list[Real], Real]:
    """A few places along z, y and x, and all of their combinations as (place, 3)."""
    axes_m = [np.zeros(1), *grid.axes_m][-3:]
    nodes_m = [axis[0] + np.ptp(axis) * (chebpts2(count) + 1) / 2 if axis.size > count else axis for axis in axes_m]
    return nodes_m, np.stack([part.ravel() for part in np.meshgrid(*nodes_m, indexing="ij")][::-1], axis=1)


def interpolation(known: Real, wanted: Real) -> Real:
    """(wanted, known): the weights of the polynomial through the known places, which should be Chebyshev's."""
    middle, half = (known.max() + known.min()) / 2, np.ptp(known) / 2 or 1.0
    at_known, at_wanted = (chebvander((places - middle) / half, known.size - 1) for places in (known, wanted))
    return at_wanted @ np.linalg.inv(at_known)


def on_grid(at_nodes: Real, nodes_m: list[Real], grid: Grid) -> Real:
    """By polynomials, from (place) to the grid's shape."""
    values = at_nodes.reshape([axis.size for axis in nodes_m]).astype(np.float32)
    for known_m, wanted_m in zip(nodes_m, [np.zeros(1), *grid.axes_m][-3:], strict=True):
        weights = np.eye(known_m.size) if wanted_m.size == known_m.size else interpolation(known_m, wanted_m)
        values = np.tensordot(values, weights.astype(np.float32), (0, 1))
    return values.reshape(grid.shape)


def mean_gain_in_space(capture: Capture, grid: Grid, weights: Real) -> Real:
    """As `mean_gain`, with the window's `weights` for the valid pulses."""
    pulses = np.arange(weights.size)
    if pulses.size > _MOST_PULSES:  # In steps of the golden ratio, which fall in with no lattice.
        pulses = (np.arange(_MOST_PULSES) * (np.sqrt(5) - 1) / 2 % 1 * weights.size).astype(int)
    (nodes_m, places_m), antennas_m = nodes_of(grid), geometry_of(capture).antennas_m[:, pulses]
    spreading, pattern = spreading_and_pattern(capture, antennas_m, aims_of(capture)[pulses], places_m)
    shares = (weights[pulses] / weights[pulses].sum())[:, None] * (spreading if capture.scale == "sqrt(m2)" else 1)
    gain = np.maximum(np.sum(shares * pattern, axis=0), LEAST_PATTERN * np.sum(shares, axis=0))
    logarithm = on_grid(np.log(gain + 1e-30), nodes_m, grid)
    return np.exp(logarithm, out=logarithm)
