"""A scatterer's kind and tilt, from its matrix.

Cameron, Youssef and Leung, "Simulated polarimetric signatures of primitive geometrical shapes", IEEE Trans. GRS 34(3),
1996. The matrix is turned to the tilt at which it is most nearly diagonal, and that diagonal is compared with those of
the three simple kinds.
"""

from typing import NamedTuple

import numpy as np

from isarlab.core import Complex

_DIAGONALS = {"odd bounce": (0.5**0.5, 0.5**0.5), "even bounce": (0.5**0.5, -(0.5**0.5)), "wire": (1.0, 0.0)}
# A wire is 45 degrees from either of the others, as vectors. Whatever is more than half that from all three is mixed.
_LEAST_LIKENESS = np.cos(np.radians(22.5))
# In power. Of less than this, the tilt would be that of the calibration's errors.
_LEAST_TILTED_SHARE = 0.01


class Kind(NamedTuple):
    name: str
    tilt_deg: float | None
    tilt_std_deg: float | None


def kind_of(matrix: Complex, element_std: float) -> Kind:
    """`element_std` is that of the real or the imaginary part of an element."""
    (hh, hv), (vh, vv) = matrix
    odd, even, diagonal = np.array([hh + vv, hh - vv, hv + vh]) / np.sqrt(2)
    twice_tilt = np.arctan2(2 * (even * diagonal.conj()).real, abs(even) ** 2 - abs(diagonal) ** 2) / 2
    tilted = even * np.cos(twice_tilt) + diagonal * np.sin(twice_tilt)
    if (odd * tilted.conj()).real < 0:  # The tilt is that of the stronger polarisation.
        twice_tilt, tilted = twice_tilt + np.pi, -tilted
    size = float(np.linalg.norm(matrix)) + 1e-300
    along_and_across = np.array([odd + tilted, odd - tilted]) / np.sqrt(2) / size
    likenesses = {name: abs(along_and_across @ ideal) for name, ideal in _DIAGONALS.items()}
    name = max(likenesses, key=likenesses.__getitem__)
    name = name if likenesses[name] >= _LEAST_LIKENESS else "mixed"
    if name == "odd bounce" or abs(tilted / size) ** 2 < _LEAST_TILTED_SHARE:
        return Kind(name, None, None)
    # A dihedral turned by 90 degrees only changes its sign.
    period_deg = 90 if name == "even bounce" else 180
    tilt_deg = period_deg / 2 - (period_deg / 2 - np.degrees(twice_tilt) / 2) % period_deg
    return Kind(name, float(tilt_deg), float(np.degrees(element_std / abs(tilted)) / 2))
