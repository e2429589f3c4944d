"""A user's STL or OBJ file as a metal shape. It needs the extra 'mesh'."""

from pathlib import Path

import numpy as np

from isarlab.core import InputError, Mask, Real
from isarlab.formats.foreign import read_triangles
from isarlab.sim_hardware.physics._shapes import CLEARANCE_M, rotation

_MOST_TRIANGLES = 3_000_000


class Mesh:
    """Each face is metal on both sides, so it need not be closed, nor its normals right."""

    convex = False

    def __init__(
        self, file: Path, unit_m: float = 1.0, centre_m: tuple[float, float, float] = (0, 0, 0), turn_deg: float = 0.0
    ) -> None:
        try:
            import trimesh
            from trimesh.ray.ray_pyembree import RayMeshIntersector
        except ImportError:
            raise InputError("a simulated mesh needs trimesh and embreex; pip install 'isarlab[mesh]'") from None
        corners = read_triangles(file)
        self._name = file
        self._corners_m = unit_m * corners @ rotation(turn_deg).T + centre_m
        self.reach_m = float(np.linalg.norm(self._corners_m, axis=-1).max())
        faces = np.arange(corners.size // 3).reshape(-1, 3)
        self._rays = RayMeshIntersector(trimesh.Trimesh(self._corners_m.reshape(-1, 3), faces, process=False))

    def triangles(self, longest_m: float, sag_m: float) -> Real:
        """Its own, each halved across its longest side until that is short enough."""
        done, left = [], self._corners_m
        while left.size:
            sides_m = np.linalg.norm(left - np.roll(left, -1, axis=1), axis=-1)
            short = sides_m.max(axis=1) <= np.sqrt(2) * longest_m
            done.append(left[short])
            order = (sides_m[~short].argmax(axis=1)[:, None] + np.arange(3)) % 3
            a, b, c = np.take_along_axis(left[~short], order[..., None], axis=1).transpose(1, 0, 2)
            left = np.concatenate([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])
            if len(left) + sum(map(len, done)) > _MOST_TRIANGLES:
                raise InputError(f"{self._name} needs more than {_MOST_TRIANGLES} facets at this band; check unit_m")
        return np.concatenate(done)

    def stops(self, starts_m: Real, directions: Real) -> Mask:
        # Embree works in single precision.
        return self._rays.intersects_any(starts_m + max(CLEARANCE_M, 1e-4 * self.reach_m) * directions, directions)
