"""A user's STL or OBJ file as a metal shape. It needs the extra 'mesh'."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from isarlab.core import InputError, Mask, Real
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
        if file.suffix.lower() not in (".stl", ".obj"):
            raise InputError(f"{file} is not a mesh that can be read; save it as .stl or .obj")
        if not file.is_file():
            raise InputError(f"{file}: no such file; check the name")
        try:
            is_obj = file.suffix.lower() == ".obj"
            corners = _read_obj(file) if is_obj else np.asarray(trimesh.load_mesh(file, process=False).triangles, float)
        except Exception as error:  # The parsers raise nearly anything on a damaged file.
            raise InputError(f"{file} is truncated, damaged or not a mesh ({error})") from error
        if corners.size == 0 or not np.isfinite(corners).all():
            raise InputError(f"{file} holds no triangles, or holds NaN")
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


def _read_obj(file: Path) -> Real:
    """(triangle, corner, 3). A negative index counts back from the latest vertex; trimesh counts from the last."""
    vertices: list[list[float]] = []
    faces = []
    for line in file.read_text("utf-8-sig", errors="replace").replace("\\\n", " ").splitlines():
        kind, *words = line.partition("#")[0].split() or [""]
        if kind == "v":
            vertices.append([float(word) for word in words[:3]])
        elif kind == "f":
            numbers = [int(word.partition("/")[0]) for word in words]
            first, *rest = (number - 1 if number > 0 else len(vertices) + number for number in numbers)
            faces += [(first, *pair) for pair in pairwise(rest)]
    return np.array(vertices).reshape(-1, 3)[np.array(faces, int)]
