"""How the pulses' lines of sight fill the plane of spatial frequencies: along an arc, in rows of arcs, or as a disc."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from isarlab.core._arrays import Real, typical_step
from isarlab.core._geometry import Geometry, is_whole_circle

# Readings of one pose differ by under this share of the step to the next.
_REPEAT_SHARE = 0.1
# A quantity that crosses its own span this many times, with the pulses in order of aspect, is an axis of its own.
_CROSSINGS = 4
# Steps that differ by more than this, over a stretch of this many, are another spacing, and not a jitter or a gap.
UNEVEN, STRETCH = 1.5, 15


@dataclass(frozen=True)
class Aperture:
    """Of the valid pulses, as seen from the geometry's focus.

    Attributes:
        kind: 'arc', as of a turntable or a rail; 'rows', which is arcs at several elevations; or 'disc', as of a
            bistatic circle or a scanner that faces the image's plane.
        look: (pulse, 2), the growth of range with x and y. Times the wavenumber, it is the spatial frequency.
        aspect_rad: (pulse).
        elevation_rad: (pulse).
        poses: (pulse), the same number for pulses at one aspect, ascending with it.
        pose_rad: (pose), the aspect of each.
    """

    kind: Literal["arc", "rows", "disc"]
    look: Real
    aspect_rad: Real
    elevation_rad: Real
    poses: np.ndarray
    pose_rad: Real

    @property
    def step_rad(self) -> float:
        """The usual one; or the coarser, where a good part of the arc has it throughout, and so aliases sooner."""
        step_rad, steps_rad = typical_step(self.pose_rad), np.diff(self.pose_rad)
        if steps_rad.size < STRETCH:
            return step_rad
        finest_rad = np.lib.stride_tricks.sliding_window_view(steps_rad, STRETCH).min(axis=1)
        coarse_rad = finest_rad[finest_rad > UNEVEN * step_rad]
        return float(np.median(coarse_rad)) if coarse_rad.sum() > steps_rad.sum() / 8 else step_rad

    @property
    def elevation_step_rad(self) -> float:
        """Between the rows at one aspect; or, for poses on no lattice, what would spread them as densely."""
        order = np.lexsort((self.elevation_rad, self.poses))
        steps_rad = np.diff(self.elevation_rad[order])[np.diff(self.poses[order]) == 0]
        span_rad = float(np.ptp(self.elevation_rad))
        steps_rad = steps_rad[steps_rad > 1e-3 * span_rad]
        if steps_rad.size > self.poses.size / 8:
            return float(np.median(steps_rad))
        return float(np.sqrt(span_rad * np.ptp(self.aspect_rad) / self.poses.size))

    @property
    def is_whole_circle(self) -> bool:
        return is_whole_circle(self.pose_rad)

    @property
    def middle_rad(self) -> float:
        return float(self.aspect_rad.min() + self.aspect_rad.max()) / 2


def aperture_of(geometry: Geometry, frequency_hz: Real) -> Aperture:
    sight, aspect_rad = geometry.sight(), geometry.aspect_rad()
    look = -sight[:, :2]
    lengths = np.linalg.norm(look, axis=1)
    elevation_rad = np.arctan2(sight[:, 2], lengths)
    # Aspects closer than this cannot tell apart the two ends of the unambiguous range.
    useless_rad = typical_step(frequency_hz) / frequency_hz.max() or np.inf
    poses = _repeats_together(aspect_rad, useless_rad)
    pose_rad = np.bincount(poses, aspect_rad) / np.bincount(poses)
    order, step_rad = np.argsort(aspect_rad, kind="stable"), typical_step(pose_rad)

    def is_an_axis(values: Real) -> bool:
        travel = float(abs(np.diff(values[order])).sum())
        return bool(travel > _CROSSINGS * np.ptp(values) and np.ptp(values) > step_rad / 2 + 1e-9)

    kind: Literal["arc", "rows", "disc"] = "arc"
    if lengths.min() < lengths.max() / 2 and is_an_axis(lengths):
        kind = "disc"
    elif is_an_axis(elevation_rad):
        kind = "rows"
    return Aperture(kind, look, aspect_rad, elevation_rad, poses, pose_rad)


def _repeats_together(aspect_rad: Real, useless_rad: float) -> np.ndarray:
    """However often a pose is visited, the steps fall into two groups: those within a pose, and those between."""
    order = np.argsort(aspect_rad, kind="stable")
    steps = np.diff(aspect_rad[order])
    descending = np.sort(steps)[::-1]
    least_step = 1e-12
    for cliff in np.flatnonzero(descending[1:] < _REPEAT_SHARE * descending[:-1]):
        ends = np.flatnonzero(steps >= descending[cliff])
        widths = aspect_rad[order[np.r_[ends, steps.size]]] - aspect_rad[order[np.r_[0, ends + 1]]]
        if ends.size > 1 and widths.max() < min(2 * _REPEAT_SHARE * np.median(steps[ends]), useless_rad):
            least_step = max(least_step, descending[cliff])
            break
    poses = np.empty(aspect_rad.size, np.int64)
    poses[order] = np.r_[0, np.cumsum(steps >= least_step)]
    return poses


def look_spacing(look: Real) -> float:
    """How far apart the looks of a disc lie. The fourth neighbour is the coarser step's, if they are on a lattice."""
    from scipy.spatial import KDTree

    distinct = np.unique(look.round(7), axis=0)
    return float(np.median(KDTree(distinct).query(distinct, k=[min(5, len(distinct))])[0]))
