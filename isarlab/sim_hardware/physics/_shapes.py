"""Plates, cylinders and spheres of metal: their surfaces as triangles, and which rays they stop."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from isarlab.core import Mask, Real

# A ray that starts on a surface is not stopped by that surface.
CLEARANCE_M = 1e-4


class Shape(Protocol):
    @property
    def convex(self) -> bool:
        """If so, its triangles run counter-clockwise seen from outside, and it cannot shade itself."""

    def triangles(self, longest_m: float, sag_m: float) -> Real:
        """(triangle, corner, 3), with sides of about `longest_m` at most, and within `sag_m` of the true surface."""

    def stops(self, starts_m: Real, directions: Real) -> Mask:
        """For each ray, with its unit direction."""


def rotation(turn_deg: float, tilt_deg: float = 0.0) -> Real:
    """Leans the top away from a radar at -y, and then turns counter-clockwise about z."""
    turn, tilt = np.radians([turn_deg, tilt_deg])
    about_z = [[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0], [0, 0, 1]]
    about_x = [[1, 0, 0], [0, np.cos(tilt), np.sin(tilt)], [0, -np.sin(tilt), np.cos(tilt)]]
    return np.array(about_z) @ np.array(about_x)


@dataclass(frozen=True)
class Plate:
    """Thin, and upright with its face to -y until it is tilted and turned."""

    centre_m: tuple[float, float, float]
    width_m: float
    height_m: float
    turn_deg: float = 0.0
    tilt_deg: float = 0.0
    convex = True

    def triangles(self, longest_m: float, sag_m: float) -> Real:
        across, _, up = rotation(self.turn_deg, self.tilt_deg).T
        x_m, z_m = (size_m * (_shares(size_m, longest_m) - 0.5) for size_m in (self.width_m, self.height_m))
        face = _net(self.centre_m + x_m[:, None, None] * across + z_m[:, None] * up)
        return np.concatenate([face, face[:, ::-1]])

    def stops(self, starts_m: Real, directions: Real) -> Mask:
        axes = rotation(self.turn_deg, self.tilt_deg)
        start, along = (starts_m - self.centre_m) @ axes, directions @ axes
        with np.errstate(all="ignore"):
            run_m = -start[:, 1] / along[:, 1]
            x_m, _, z_m = abs(start + run_m[:, None] * along).T
        return (run_m > CLEARANCE_M) & (x_m < self.width_m / 2) & (z_m < self.height_m / 2)


@dataclass(frozen=True)
class Cylinder:
    """With flat ends."""

    from_m: tuple[float, float, float]
    to_m: tuple[float, float, float]
    diameter_m: float
    convex = True

    def triangles(self, longest_m: float, sag_m: float) -> Real:
        axes, length_m = self._frame()
        sides = _sides(self.diameter_m / 2, longest_m, sag_m)
        # A polygon lies inside its circle by two thirds of the sag, on average.
        radius_m = self.diameter_m / 2 * (1 + (np.pi / sides) ** 2 / 3)
        cap_m, side_m = radius_m * _shares(radius_m, longest_m), length_m * _shares(length_m, longest_m)
        # The outline, from the middle of one end round to the middle of the other.
        out_m = np.concatenate([cap_m[:-1], np.full(side_m.size, radius_m), cap_m[-2::-1]])
        along_m = np.concatenate([np.zeros(cap_m.size - 1), side_m, np.full(cap_m.size - 1, length_m)])
        return _revolved(out_m, along_m, sides) @ axes.T + self.from_m

    def stops(self, starts_m: Real, directions: Real) -> Mask:
        axes, length_m = self._frame()
        start, along = (starts_m - self.from_m) @ axes, directions @ axes
        enter_m, leave_m = _inside_radius(start[:, :2], along[:, :2], self.diameter_m / 2)
        with np.errstate(all="ignore"):
            ends_m = np.sort([-start[:, 2] / along[:, 2], (length_m - start[:, 2]) / along[:, 2]], axis=0)
        return np.minimum(leave_m, ends_m[1]) > np.maximum(np.maximum(enter_m, ends_m[0]), CLEARANCE_M)

    def _frame(self) -> tuple[Real, float]:
        """Columns of right-handed axes, the last along it; and its length."""
        axis = np.subtract(self.to_m, self.from_m, dtype=float)
        length_m = float(np.linalg.norm(axis))
        first = np.cross(axis, np.eye(3)[abs(axis).argmin()])
        first /= np.linalg.norm(first)
        return np.stack([first, np.cross(axis / length_m, first), axis / length_m], axis=1), length_m


@dataclass(frozen=True)
class Sphere:
    """Its echo comes from the Mie series. Its triangles serve only for its shadow."""

    centre_m: tuple[float, float, float]
    diameter_m: float
    convex = True

    def triangles(self, longest_m: float, sag_m: float) -> Real:
        radius_m = self.diameter_m / 2
        sides = _sides(radius_m, longest_m, sag_m)
        from_pole = np.linspace(0, np.pi, sides // 2 + 1)
        return _revolved(radius_m * np.sin(from_pole), -radius_m * np.cos(from_pole), sides) + self.centre_m

    def stops(self, starts_m: Real, directions: Real) -> Mask:
        enter_m, leave_m = _inside_radius(starts_m - self.centre_m, directions, self.diameter_m / 2)
        return leave_m > np.maximum(enter_m, CLEARANCE_M)


def _shares(size_m: float, longest_m: float) -> Real:
    return np.linspace(0, 1, max(1, math.ceil(size_m / longest_m)) + 1)


def _sides(radius_m: float, longest_m: float, sag_m: float) -> int:
    return max(12, math.ceil(np.pi * math.sqrt(radius_m / (2 * sag_m))), math.ceil(2 * np.pi * radius_m / longest_m))


def _revolved(out_m: Real, along_m: Real, sides: int) -> Real:
    """An outline, turned about z."""
    ring = np.exp(2j * np.pi * np.arange(sides + 1) / sides)[:, None] * out_m
    return _net(np.stack([ring.real, ring.imag, np.broadcast_to(along_m, ring.shape)], axis=-1))


def _net(corners_m: Real) -> Real:
    """Two triangles for each mesh of a net of corners (i, j, 3). They face along i cross j."""
    a, b, c, d = corners_m[:-1, :-1], corners_m[1:, :-1], corners_m[1:, 1:], corners_m[:-1, 1:]
    return np.concatenate([np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])


def _inside_radius(start_m: Real, along: Real, radius_m: float) -> tuple[Real, Real]:
    """From where to where each ray is within that distance of the origin. They are equal where it never is."""
    square = np.maximum(np.einsum("ij,ij->i", along, along), 1e-30)
    nearest_m = -np.einsum("ij,ij->i", start_m, along) / square
    spare = nearest_m**2 - (np.einsum("ij,ij->i", start_m, start_m) - radius_m**2) / square
    half_m = np.sqrt(np.maximum(spare, 0))
    return nearest_m - half_m, nearest_m + half_m
