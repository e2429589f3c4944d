"""Chooses the factorised path's stages by what they cost, and lays their grids within a bound on the error."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from isarlab.core import Real
from isarlab.processing.imaging._coarse_axis import CoarseAxis, nodes_needed
from isarlab.processing.imaging._patches import Patches, Split

UPSAMPLING = 4.5
"""Of the range profiles. A cubic B-spline, with its droop undone, then errs by -72 dB at the band's edge."""
GUARD_BINS = 2

# Measured, in nanoseconds on one core: a pulse at a node; a sample into a bin; a patch at a place, and at a place that
# is only an interpolation's half-way house; and a patch's share of the interpreter.
_PER_NODE, _PER_BIN, _PER_PLACE, _PER_HALF_WAY, _PER_PATCH = 4.0, 0.11, 4.0, 3.0, 50_000.0
_MOST_HALVINGS_IN_A_STAGE = 3
# On the most taxing wave, in one of up to eight interpolations.
_LARGEST_ERROR = 2.5e-4
_WIDENINGS = (1.0, 1.15, 1.4, 2.0)


@dataclass(frozen=True)
class Stage:
    """Its patches' images lie on the nodes of these axes, and are interpolated to the nodes of the stage before."""

    split: Split
    y: CoarseAxis
    x: CoarseAxis


def cheapest_splits(patches: Patches, shape: tuple[int, ...], span_m: float) -> tuple[list[Split], float]:
    """From the coarsest to the finest, with their cost in nanoseconds. `span_m` is the depth of a range profile."""
    finest, lengths_m = patches.finest, np.array([np.ptp(probes_m) for probes_m in patches.probes_m])
    splits = [Split(*pair) for pair in product(range(finest.pulse_halvings + 1), range(finest.band_halvings + 1))]
    pulses, frequencies = len(patches.antennas_m), patches.wavenumbers.size
    sizes = {
        split: np.minimum(nodes_needed(patches.along(split).mean(axis=1) * lengths_m / np.pi), shape).tolist()
        for split in splits
    }

    def merging(split: Split, rows: float, columns: float) -> float:
        return split.count * (columns * (_PER_PLACE * rows + _PER_HALF_WAY * sizes[split][0]) + _PER_PATCH)

    best: dict[Split, tuple[float, list[Split]]] = {}
    for split in splits[::-1]:
        (rows, columns), bins = sizes[split], bins_of(patches.parts(split)[1].max(), span_m)
        direct = pulses * (_PER_NODE * rows * columns * 2**split.band_halvings + _PER_BIN * frequencies * bins)
        choices = [(direct, [split])]
        for more in product(range(_MOST_HALVINGS_IN_A_STAGE + 1), repeat=2):
            if (finer := Split(split.pulse_halvings + more[0], split.band_halvings + more[1])) in best:
                choices.append((merging(finer, rows, columns) + best[finer][0], [split, *best[finer][1]]))
        best[split] = min(choices, key=lambda choice: choice[0])
    costs = {split: merging(split, *shape) + best[split][0] for split in splits}
    first = min(costs, key=costs.__getitem__)
    return best[first][1], costs[first]


def bins_of(half_width: float, span_m: float) -> int:
    return int(span_m * UPSAMPLING * half_width / np.pi) + 2 * GUARD_BINS + 3


def stages_of(patches: Patches, splits: list[Split], axes_m: tuple[Real, ...]) -> list[Stage] | None:
    """None if no grid that is worth having keeps the error within its bound."""
    stages = []
    for split in splits:
        y, x = (_axis_within_bound(patches, split, axis, places_m) for axis, places_m in enumerate(axes_m))
        if y is None or x is None:
            return None
        stages.append(Stage(split, y, x))
        axes_m = y.nodes_m, x.nodes_m
    return stages


def _axis_within_bound(patches: Patches, split: Split, axis: int, places_m: Real) -> CoarseAxis | None:
    for widening in _WIDENINGS:
        coarse = CoarseAxis(places_m, patches.probes_m[axis], widening * patches.along(split)[axis])
        if coarse.nodes_m is places_m or patches.worst_error(split, axis, coarse, places_m) <= _LARGEST_ERROR:
            return coarse
    return None
