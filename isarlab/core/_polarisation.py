"""The names of polarised channels, and the standards that calibrate them. docs/polarimetry.md gives the basis."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from isarlab.core._errors import InputError, require_choice

LINEAR = ("HH", "HV", "VH", "VV")
"""Receive, then transmit: the scattering matrix, row by row."""
CIRCULAR = ("LL", "LR", "RL", "RR")
TILTED = ("XX", "XY", "YX", "YY")
PAULI = ("HH+VV", "HH-VV", "HV+VH")
# Errors grow as one over the sine of twice this.
LEAST_TILT_APART_DEG = 10.0


def matrix_rows(channels: Sequence[str], names: Sequence[str] = LINEAR) -> list[int] | None:
    """Where each of `names` is among the channels, in either case. None unless they are all there."""
    upper = [name.upper() for name in channels]
    return [upper.index(name) for name in names] if set(names) <= set(upper) else None


class PolarStandard(NamedTuple):
    """A wire, or a dihedral by its seam, that faces the radar. Its tilt is from H towards V."""

    kind: str
    tilt_deg: float

    def __str__(self) -> str:
        return f"{self.kind} at {self.tilt_deg:g} deg"


def polar_standard(kind: str, tilt_deg: float | str) -> PolarStandard:
    require_choice("polarimetric standard", str(kind).strip().lower(), ("wire", "dihedral"))
    try:
        tilt = float(str(tilt_deg).removesuffix("deg"))
    except ValueError:
        tilt = math.nan
    if not abs(tilt) <= 360:
        raise InputError(f"the {kind}'s tilt must be in degrees, as in wire:45, not '{tilt_deg}'")
    return PolarStandard(kind.strip().lower(), tilt + 0.0)


def require_distinct_tilts(standards: Sequence[PolarStandard]) -> None:
    """Two that are parallel or square to each other have the same axes, and so say the same of the bench."""
    if len(standards) < 2:
        raise InputError(
            f"the {standards[0]} alone cannot fix the scattering matrix; add a second standard, 45 deg from it"
        )
    apart_deg = (abs(math.remainder(one.tilt_deg - other.tilt_deg, 90)) for one, other in combinations(standards, 2))
    if max(apart_deg) < LEAST_TILT_APART_DEG:
        raise InputError(
            f"the {' and the '.join(map(str, standards))} repeat one tilt, or are square to each other, so they "
            "cannot fix the scattering matrix; add a wire 45 deg from them"
        )
