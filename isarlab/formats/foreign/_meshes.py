"""The triangles of an STL or OBJ file."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from isarlab.core import InputError, Real


def read_triangles(file: Path) -> Real:
    """(triangle, corner, 3), in the file's own unit."""
    if file.suffix.lower() not in (".stl", ".obj"):
        raise InputError(f"{file} is not a mesh that can be read; save it as .stl or .obj")
    if not file.is_file():
        raise InputError(f"{file}: no such file; check the name")
    try:
        corners = _read_obj(file) if file.suffix.lower() == ".obj" else _read_stl(file)
    except ImportError:
        raise InputError("an STL file needs trimesh; pip install 'isarlab[mesh]'") from None
    except Exception as error:  # The parsers raise nearly anything on a damaged file.
        raise InputError(f"{file} is truncated, damaged or not a mesh ({error})") from error
    if corners.size == 0 or not np.isfinite(corners).all():
        raise InputError(f"{file} holds no triangles, or holds NaN")
    return corners


def _read_stl(file: Path) -> Real:
    import trimesh

    return np.asarray(trimesh.load_mesh(file, process=False).triangles, float)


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
