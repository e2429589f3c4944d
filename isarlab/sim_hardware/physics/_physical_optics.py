"""Solid targets by scalar physical optics: spherical waves, one bounce, and shadows by rays.

A lit patch dA adds j sqrt(4 pi) / wavelength cos(incidence) dA to the root of the RCS. There are no edge waves and no
second bounce. One bounce keeps the polarisation, except on a cylinder's side, which follows the exact series.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import finufft
import numpy as np
from scipy.constants import speed_of_light

from isarlab.core import Complex, Mask, Real
from isarlab.sim_hardware.physics._antennas import Route
from isarlab.sim_hardware.physics._mie import cylinder_over_optics, sphere_root_rcs
from isarlab.sim_hardware.physics._shapes import Cylinder, Shape, Sphere

# Across a facet of this share of sqrt(wavelength range), the wave front is flat to about 0.02 rad.
_FACET_OVER_FRESNEL = 0.1
# At long range the shadows' edges still need facets this much smaller than the target.
_FACETS_ACROSS = 40
# A curved surface is followed to 0.05 rad of two-way phase.
_SAG_WAVELENGTHS = 1 / 256
# Corners at one range are parted by this much two-way phase, or the facet's integral would divide by zero.
_LEAST_SPREAD_RAD = 0.01
# Those integrals are differences of large terms, so the sum needs nearly all of double precision.
_SUM_TOLERANCE = 1e-13
_SHADOW_RINGS = 256


@dataclass(frozen=True)
class Lit:
    """What the radar sees from one place: facets, and the spheres whose fronts it sees."""

    facets: Mask
    spheres: list[Sphere]


class Solids:
    def __init__(self, shapes: Sequence[Shape], highest_hz: float, range_m: float) -> None:
        wavelength_m = speed_of_light / highest_hz
        size_m = max(np.ptp(shape.triangles(np.inf, np.inf).reshape(-1, 3), axis=0).max() for shape in shapes)
        longest_m = min(
            _FACET_OVER_FRESNEL * np.sqrt(wavelength_m * range_m), max(size_m / _FACETS_ACROSS, wavelength_m)
        )
        parts = [shape.triangles(longest_m, _SAG_WAVELENGTHS * wavelength_m) for shape in shapes]
        self._shapes, self._corners_m = shapes, np.concatenate(parts)
        self._owner = np.repeat(np.arange(len(shapes)), [len(part) for part in parts])
        self._one_sided = np.array([shape.convex for shape in shapes])[self._owner]
        self._echoing = np.array([not isinstance(shape, Sphere) for shape in shapes])[self._owner]
        self._centres_m = self._corners_m.mean(axis=1)
        self.reach_m = float(np.linalg.norm(self._corners_m, axis=-1).max())
        first, second, third = self._corners_m.transpose(1, 0, 2)
        self._areas_m2 = np.cross(second - first, third - first) / 2
        """Each along its facet's normal."""

    def lit_from(self, place_m: Real) -> Lit:
        directions = _unit(place_m - self._centres_m)
        facing = np.einsum("ij,ij->i", self._areas_m2, directions)
        rows = np.flatnonzero((facing > 0) | (~self._one_sided & (facing < 0)))
        facets = np.zeros(len(facing), bool)
        facets[rows] = self._in_view(self._centres_m[rows], directions[rows], self._owner[rows])

        owners = np.array([index for index, shape in enumerate(self._shapes) if isinstance(shape, Sphere)], int)
        spheres = [shape for shape in self._shapes if isinstance(shape, Sphere)]
        if spheres:
            centres_m = np.array([sphere.centre_m for sphere in spheres], float)
            outwards = _unit(place_m - centres_m)
            fronts_m = centres_m + outwards * [[sphere.diameter_m / 2] for sphere in spheres]
            spheres = [spheres[index] for index in np.flatnonzero(self._in_view(fronts_m, outwards, owners))]
        return Lit(facets, spheres)

    def echo(self, lit: Lit, route: Route, frequency_hz: Real) -> Complex:
        """The root of the RCS over the two distances, with the phase of the whole path."""
        k = 4 * np.pi * frequency_hz / speed_of_light
        total = self._of_facets(lit.facets & self._echoing, route, k)
        for sphere in lit.spheres:
            centre_m = np.array(sphere.centre_m, float)
            (out_m, out, sent), (back_m, back, heard) = route.sender.towards(centre_m), route.receiver.towards(centre_m)
            range_m = float(out_m + back_m) / 2
            # Two horns see the front nearer to the centre than one does.
            sunk_m = sphere.diameter_m / 2 * (1 - np.linalg.norm(out + back) / 2)
            root_rcs = sphere_root_rcs(sphere.diameter_m, frequency_hz, range_m)
            total += sent * heard / (out_m * back_m) * root_rcs * np.exp(-1j * k * (range_m + sunk_m))
        return route.strength * total

    def matrices(self, lit: Lit, route: Route, frequency_hz: Real) -> Complex:
        """`echo`, as (frequency, receive, transmit)."""
        total = self.echo(lit, route, frequency_hz)[:, None, None] * np.eye(2)
        for index, shape in enumerate(self._shapes):
            if isinstance(shape, Cylinder):
                axis = _unit(np.subtract([shape.to_m], shape.from_m, dtype=float))[0]
                on_side = abs(self._areas_m2 @ axis) < 0.5 * np.linalg.norm(self._areas_m2, axis=1)
                k = 4 * np.pi * frequency_hz / speed_of_light
                side = route.strength * self._of_facets(lit.facets & on_side & (self._owner == index), route, k)
                seen = route.basis_at(np.add(shape.from_m, shape.to_m) / 2)[1] @ axis
                parallel = np.outer(seen, seen) / (seen @ seen + 1e-30)
                along, across = cylinder_over_optics(shape.diameter_m, frequency_hz)[..., None, None] - 1
                total += side[:, None, None] * (along * parallel + across * (np.eye(2) - parallel))
        return total

    def passing(self, lit: Lit, place_m: Real, beyond_m: float, frequency_hz: Real) -> Complex:
        """The share of a wave from `place_m` that arrives that far beyond the centre, by Babinet's principle."""
        range_m = float(np.linalg.norm(place_m))
        axis, bend = place_m / range_m, 1 / range_m + 1 / beyond_m
        centres_m = self._centres_m[lit.facets]
        off_axis_m2 = np.einsum("ij,ij->i", centres_m, centres_m) - (centres_m @ axis) ** 2
        areas_m2, edges_m2 = np.histogram(off_axis_m2, _SHADOW_RINGS, weights=abs(self._areas_m2[lit.facets] @ axis))
        per_m2 = bend * frequency_hz / speed_of_light
        return 1 - 1j * per_m2 * (np.exp(-0.5j * np.pi * np.outer(per_m2, edges_m2[1:] + edges_m2[:-1])) @ areas_m2)

    def _in_view(self, starts_m: Real, directions: Real, owners: np.ndarray) -> Mask:
        clear = np.ones(len(starts_m), bool)
        for index, shape in enumerate(self._shapes):
            rows = np.flatnonzero(clear & ((owners != index) | (not shape.convex)))
            if rows.size:
                clear[rows] = ~shape.stops(starts_m[rows], directions[rows])
        return clear

    def _of_facets(self, rows: Mask, route: Route, k: Real) -> Complex:
        """With range linear across it, a triangle's integral is one term for each corner, each a point's over k^2."""
        if not rows.any():
            return np.zeros(k.size, complex)
        centres_m, corners_m = self._centres_m[rows], self._corners_m[rows]
        (out_m, out, sent), (back_m, back, heard) = route.sender.towards(centres_m), route.receiver.towards(centres_m)
        look = (out + back) / 2
        weights = abs(np.einsum("ij,ij->i", self._areas_m2[rows], look)) * sent * heard / (out_m * back_m)
        depths_m = np.sort(np.einsum("ijk,ik->ij", centres_m[:, None] - corners_m, look), axis=1)
        gaps_m = np.maximum(np.diff(depths_m, axis=1), _LEAST_SPREAD_RAD / k.max())
        near_m, far_m = gaps_m.T
        depths_m = np.stack([-2 * near_m - far_m, near_m - far_m, near_m + 2 * far_m], axis=1) / 3
        terms = np.stack(
            [1 / (near_m * (near_m + far_m)), -1 / (near_m * far_m), 1 / (far_m * (near_m + far_m))], axis=1
        )
        range_m = (out_m + back_m) / 2
        middle_m = float(range_m.mean())
        sums = finufft.nufft1d3(
            ((range_m - middle_m)[:, None] + depths_m).ravel(),
            (-2 * weights[:, None] * terms).ravel().astype(complex),
            np.ascontiguousarray(k),
            isign=-1,
            eps=_SUM_TOLERANCE,
            nthreads=1,
        )
        return 1j / (2 * np.sqrt(np.pi)) * sums / k * np.exp(-1j * k * middle_m)


def _unit(vectors: Real) -> Real:
    return vectors / np.sqrt(np.einsum("ij,ij->i", vectors, vectors))[:, None]
