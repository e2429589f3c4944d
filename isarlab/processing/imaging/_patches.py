"""Patches of neighbouring pulses and frequencies, and how fine a grid the image of each needs.

Less a spherical wave from its own middle, a patch's image varies slowly. At the place p, the pulse a and the wavenumber
k give it the spatial frequency

    k grad d(a, p) - k_ref grad d(a_ref, p),

whose largest size along x and along y is found at a lattice of probes. Nothing here needs the path to be smooth.
"""

from dataclasses import dataclass, replace

import numpy as np

from isarlab.core import Geometry, Grid, Real, phasor, row_blocks
from isarlab.processing.imaging._coarse_axis import CoarseAxis

Patch = tuple[int, int]
"""Its group of pulses, and its part of the band."""

_FEWEST_PULSES, _FEWEST_FREQUENCIES, _MOST_GROUPS = 4, 4, 1024
# The spatial frequencies change over about the distance to the nearest antenna, and the probes must follow that.
_PROBES_PER_CLEARANCE, _FEWEST_PROBES, _MOST_PROBES = 1.8, 7, 41
# Of each kind, how many of the most taxing lines are tried. In 700 random scenes, three let -52 dB through.
_LINES_TRIED = 12


@dataclass(frozen=True)
class Split:
    """The pulses are halved so many times, and the band so many. Each group of pulses with each part is a patch."""

    pulse_halvings: int
    band_halvings: int

    @property
    def count(self) -> int:
        return 1 << (self.pulse_halvings + self.band_halvings)


def edges_of(count: int, halvings: int) -> np.ndarray:
    return np.arange((1 << halvings) + 1) * count >> halvings


def probe_count(geometry: Geometry, grid: Grid) -> int | None:
    """Along each axis. None if an antenna is too near for any."""
    size_m = max(float(np.ptp(axis_m)) for axis_m in grid.axes_m)
    count = _PROBES_PER_CLEARANCE * size_m / (geometry.clearance_m(grid.x_m, grid.y_m) + 1e-12)
    return max(_FEWEST_PROBES, int(count) + 1) if count < _MOST_PROBES else None


class Patches:
    """Attributes:
    pulse_order: puts together the pulses of each group.
    antennas_m: (pulse, antenna, 3), in that order.
    wavenumbers: ascending.
    finest: the split that leaves the smallest patches worth having.
    probes_m: along y and along x.
    """

    def __init__(self, geometry: Geometry, wavenumbers: Real, grid: Grid, probes: int) -> None:
        pulses = geometry.offset_m.size
        self.wavenumbers = np.sort(wavenumbers)
        self.finest = Split(
            int(np.log2(np.clip(pulses / _FEWEST_PULSES, 1, _MOST_GROUPS))),
            int(np.log2(max(wavenumbers.size / _FEWEST_FREQUENCIES, 1))),
        )
        self.probes_m = [np.linspace(axis_m[0], axis_m[-1], probes) for axis_m in grid.axes_m]
        look = replace(geometry, focus_m=np.array([self.probes_m[1].mean(), self.probes_m[0].mean(), 0])).look()
        self.pulse_order = _halved_by_look(look, self.finest.pulse_halvings)
        self.antennas_m = np.ascontiguousarray(geometry.antennas_m.transpose(1, 0, 2)[self.pulse_order])
        self._groups = [_Groups(look[self.pulse_order], halvings) for halvings in range(self.finest.pulse_halvings + 1)]

        edges = edges_of(pulses, self.finest.pulse_halvings)
        least, most = np.empty((2, edges.size - 1, 2, probes, probes), np.float32)
        for block in row_blocks(edges.size - 1, pulses // (edges.size - 1) * probes**2):
            slopes = self._slopes(slice(edges[block.start], edges[block.stop]))
            starts = edges[block] - edges[block.start]
            least[block], most[block] = np.minimum.reduceat(slopes, starts), np.maximum.reduceat(slopes, starts)
        self._spreads: list[tuple[Real, Real]] = []
        for groups in self._groups[::-1]:
            middle = groups.shares[:, None, None, None].astype(np.float32) * self._slopes(groups.middles)
            self._spreads.insert(0, (np.maximum(most - middle, middle - least), np.maximum(most, -least)))
            least, most = np.minimum(least[:-1:2], least[1::2]), np.maximum(most[:-1:2], most[1::2])

    def references(self, split: Split) -> tuple[Real, Real]:
        """Each group's antennas (group, antenna, 3); and each patch's k_ref, as (group, part)."""
        groups = self._groups[split.pulse_halvings]
        return self.antennas_m[groups.middles], np.outer(groups.shares, self.parts(split)[0])

    def parts(self, split: Split) -> tuple[Real, Real]:
        """Of the band: each one's middle wavenumber, and half its width."""
        edges = edges_of(self.wavenumbers.size, split.band_halvings)
        lowest, highest = self.wavenumbers[edges[:-1]], self.wavenumbers[edges[1:] - 1]
        return (lowest + highest) / 2, (highest - lowest) / 2

    def highest(self, split: Split) -> Real:
        """(group, y or x, probe in y, probe in x): a bound on the spatial frequency, in radians a metre."""
        (off_the_middle, whole), (middles, halves) = self._spreads[split.pulse_halvings], self.parts(split)
        return np.float32(middles.max()) * off_the_middle + np.float32(halves.max()) * whole

    def along(self, split: Split) -> Real:
        """(y or x, probe): the same for any patch, anywhere across that axis."""
        highest = self.highest(split).max(axis=0)
        return np.stack([highest[0].max(axis=1), highest[1].max(axis=0)]).astype(float)

    def worst_error(self, split: Split, axis: int, coarse: CoarseAxis, places_m: Real) -> float:
        """Of the interpolation along y (0) or x (1), on the waves that are fastest and those that change most."""
        lines = np.moveaxis(self.highest(split)[:, axis], axis + 1, -1)
        taxing = (np.argsort(-size.max(axis=-1).ravel())[:_LINES_TRIED] for size in (lines, abs(np.diff(lines))))
        edges, groups = edges_of(len(self.antennas_m), split.pulse_halvings), self._groups[split.pulse_halvings]
        (middles, halves), errors = self.parts(split), []
        for group, line in zip(*np.unravel_index(np.unique([*taxing]), lines.shape[:2]), strict=True):
            members = np.arange(edges[group], edges[group + 1])
            members = members[:: max(1, members.size // 64)] if members.size > 128 else members
            slopes = np.moveaxis(self._slopes(members)[:, axis], axis + 1, -1)[:, line, lines[group, line].argmax()]
            antennas_m = self.antennas_m[[members[slopes.argmin()], members[slopes.argmax()], groups.middles[group]]]
            along_m = np.r_[coarse.nodes_m, places_m]
            across_m2 = (antennas_m[..., axis] - self.probes_m[1 - axis][line]) ** 2 + antennas_m[..., 2] ** 2
            distances_m = np.sqrt((along_m - antennas_m[..., 1 - axis, None]) ** 2 + across_m2[..., None]).mean(axis=1)
            k = middles.max() + halves.max() * np.array([-1, 1])[:, None, None]
            waves = phasor(k * distances_m[:2] - groups.shares[group] * middles.max() * distances_m[2]).reshape(4, -1)
            parts = np.concatenate([waves.real, waves.imag])
            misses = coarse.refined(parts[:, : coarse.nodes_m.size], -1) - parts[:, coarse.nodes_m.size :]
            errors.append(np.sqrt(2 * np.mean(misses**2)))
        return float(max(errors))

    def _slopes(self, pulses: slice | np.ndarray) -> Real:
        """(pulse, y or x, probe in y, probe in x): the growth of range."""
        ax_m, ay_m, az_m = self.antennas_m[pulses].T[..., None, None]
        x_m, y_m = (self.probes_m[1] - ax_m).astype(np.float32), (self.probes_m[0][:, None] - ay_m).astype(np.float32)
        inverse = 1 / np.sqrt(x_m**2 + (y_m**2 + az_m.astype(np.float32) ** 2))
        return np.stack([(y_m * inverse).mean(axis=0), (x_m * inverse).mean(axis=0)], axis=1)


class _Groups:
    """Attributes:
    middles: the pulse whose look is nearest to each group's mean.
    shares: that mean over its look. It is 1 for a narrow group, and 0 for a whole circle, which has no carrier.
    """

    def __init__(self, look: Real, halvings: int) -> None:
        edges = edges_of(len(look), halvings)
        which = np.repeat(np.arange(edges.size - 1), np.diff(edges))
        means = np.add.reduceat(look, edges[:-1]) / np.diff(edges)[:, None]
        self.middles = np.lexsort((np.sum((look - means[which]) ** 2, axis=1), which))[edges[:-1]]
        own = look[self.middles]
        self.shares = np.clip(np.sum(means * own, axis=1) / (np.sum(own**2, axis=1) + 1e-12), 0, 1)


def _halved_by_look(look: Real, halvings: int) -> np.ndarray:
    """Each group is cut in two across its longer side."""
    order = np.arange(len(look))
    for done in range(halvings):
        edges, ordered = edges_of(len(look), done), look[order]
        longer = (np.maximum.reduceat(ordered, edges[:-1]) - np.minimum.reduceat(ordered, edges[:-1])).argmax(axis=1)
        which = np.repeat(np.arange(longer.size), np.diff(edges))
        order = order[np.lexsort((ordered[np.arange(len(look)), longer[which]], which))]
    return order
