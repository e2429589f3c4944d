"""A target's outline from above, to lay over its image."""

import os
import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import InputError, Real, numeric
from isarlab.formats import read_text
from isarlab.formats.foreign import read_triangles

_DOTS = 1200


def outline_of(source: ArrayLike | str | os.PathLike[str], unit_m: float) -> Real:
    """(point, 2) in metres, with NaN between its pieces."""
    if not 0 < unit_m < np.inf:
        raise InputError(f"the outline's unit must be above zero, not {unit_m}")
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        source = _read_points(path) if path.suffix.lower() in (".csv", ".txt") else read_triangles(path)
    points = np.asarray(numeric("outline", source), float) * unit_m
    if points.ndim == 3 and points.shape[1:] == (3, 3) and len(points) and np.isfinite(points).all():
        return _silhouette(points[..., :2])
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError(
            f"an outline is points (x, y), or triangles (triangle, corner, 3), not of shape {points.shape}"
        )
    return points[:, :2]


def _read_points(path: Path) -> Real:
    """x and y on each line, under any heading. An empty line lifts the pen."""
    rows = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        cells = (
            re.split(r"[;\t]", line.replace(",", "."))
            if re.search(r"[;\t]", line)
            else re.split(r"[, ]+", line.strip())
        )
        try:
            x, y, *_ = (
                (float(cell.strip('" ')) for cell in cells[:2])
                if any(cell.strip() for cell in cells)
                else (np.nan,) * 2
            )
        except ValueError:
            if number == 1:
                continue
            raise InputError(f"{path}, line {number}: an outline has two numbers on each line, x and y") from None
        rows.append((x, y))
    return np.array(rows).reshape(-1, 2)


def _silhouette(triangles: Real) -> Real:
    """Drawn and traced, which serves any heap of triangles, closed or not."""
    from contourpy import contour_generator
    from PIL import Image, ImageDraw

    low, dot = triangles.min(axis=(0, 1)), max(float(np.ptp(triangles, axis=(0, 1)).max()), 1e-12) / _DOTS
    sheet = Image.new("1", (_DOTS + 5, _DOTS + 5))
    pen = ImageDraw.Draw(sheet)
    for corners in np.rint((triangles - low) / dot + 2).reshape(-1, 6).tolist():
        pen.polygon(corners, fill=1, outline=1)
    lines = contour_generator(z=np.asarray(sheet, float)).lines(0.5)
    return np.concatenate([np.vstack([low + dot * (np.asarray(line) - 2), [np.nan, np.nan]]) for line in lines])
