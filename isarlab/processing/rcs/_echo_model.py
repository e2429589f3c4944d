"""The echoes that an image or a volume gives at a finite range: spherical waves, two antennas, and their pattern.

The fast paths know one isotropic antenna, on a level circle or a cylinder. What the real ones add is a gain and a small
phase for each pulse, frequency and pixel, which a short sum makes up.
"""

import math
from dataclasses import replace

import numpy as np

from isarlab.core import Capture, Geometry, Grid, Real, has_pattern
from isarlab.processing import imaging
from isarlab.processing.imaging import ProjectionPath, aims_of, plan_path, spreading_and_pattern
from isarlab.processing.rcs._short_sum import ShortSum, chebyshev_points, nodes_of

_FREQUENCIES = 3
# Of the short sum. A cylinder's own path is good to -40 dB.
_TOLERANCE, _TOLERANCE_IN_SPACE = 2e-3, 7e-3
# With more phase than this to make up, the exact geometry on the slow path takes fewer terms.
_MOST_PHASE_RAD = 1.0
# In voxel-pulses. Up to here the any-position kernel is as quick as a cylinder's path, and needs fewer terms.
_SMALL_VOLUME = 5e6


def echo_model(capture: Capture, geometry: Geometry, wavenumbers: Real, grid: Grid) -> ProjectionPath:
    """Echoes fall with distance and with the pattern, relative to the centre's. `geometry` may be denser in time."""
    in_plane = len(geometry.antennas_m) == 1 and not geometry.antennas_m[..., 2].any()
    if geometry.far_field or (in_plane and not has_pattern(capture)):
        return plan_path(geometry, wavenumbers, grid, spreading=True)
    places_m, aims_m = nodes_of(grid), aims_of(capture)
    aims_m = aims_m[np.arange(geometry.offset_m.size) * len(aims_m) // geometry.offset_m.size]
    flat = grid.z_m is None
    base, shortening = _one_antenna_in_the_plane(geometry) if flat else (_one_antenna_on_a_cylinder(geometry), 1.0)
    small = not flat and geometry.offset_m.size * math.prod(grid.shape) < _SMALL_VOLUME
    range_m, base_m = _ranges_m(geometry, places_m), _ranges_m(base, places_m)
    path: ProjectionPath | None = None
    if not small and wavenumbers.max() * abs(range_m - shortening * base_m).max() <= _MOST_PHASE_RAD:
        path = plan_path(base, shortening * wavenumbers, grid, spreading=True)
    if path is None or (not flat and path.name == "any-position"):
        base, shortening, base_m = geometry, 1.0, range_m
        path = (
            plan_path(geometry, wavenumbers, grid, True)
            if flat
            else imaging.AnyPosition(geometry, wavenumbers, grid, True)
        )

    size, pattern = spreading_and_pattern(capture, geometry.antennas_m, aims_m, places_m)
    gain = size * pattern / spreading_and_pattern(capture, base.antennas_m, aims_m, places_m)[0]
    k = chebyshev_points(wavenumbers, _FREQUENCIES)
    ratio = gain * np.exp(-1j * k[:, None, None] * (range_m - shortening * base_m))
    return ShortSum(path, ratio, wavenumbers, grid, _TOLERANCE if flat else _TOLERANCE_IN_SPACE)


def _one_antenna_in_the_plane(geometry: Geometry) -> tuple[Geometry, float]:
    """One that gives nearly the same paths, once they are shortened by the share that is returned."""
    look = geometry.look()
    lengths = np.linalg.norm(look, axis=1)
    range_m = np.linalg.norm(geometry.antennas_m, axis=-1).mean(axis=0)
    # At this distance the wave front has the same curvature.
    level_m = -look * (range_m * lengths.mean() / np.maximum(lengths, 1e-9))[:, None]
    return Geometry(np.pad(level_m, [(0, 0), (0, 1)])[None], geometry.offset_m, False), float(lengths.mean())


def _one_antenna_on_a_cylinder(geometry: Geometry) -> Geometry:
    """On the same lines of sight."""
    middle_m = geometry.antennas_m.mean(axis=0)
    radii_m = np.maximum(np.hypot(*middle_m[:, :2].T), 1e-9)
    return replace(geometry, antennas_m=(middle_m * (radii_m.mean() / radii_m)[:, None])[None])


def _ranges_m(geometry: Geometry, places_m: Real) -> Real:
    """(pulse, place), beyond the centre's."""
    centre_m2 = np.sum(geometry.antennas_m**2, axis=-1, keepdims=True)
    distance_m2 = centre_m2 - 2 * geometry.antennas_m @ places_m.T + np.sum(places_m**2, axis=1)
    return (np.sqrt(distance_m2.clip(1e-12)) - np.sqrt(centre_m2)).mean(axis=0)
