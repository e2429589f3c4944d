"""What is asked of `rcs`, and what either way of working it out gives."""

from dataclasses import dataclass

from isarlab.core import Capture, Complex, Mask, geometry_of, has_geometry
from isarlab.processing.rcs._budget import Budget
from isarlab.processing.rcs._parts import Parts
from isarlab.processing.rcs._transform import Region


@dataclass(frozen=True)
class RcsRequest:
    far_field: bool
    keep_m: Region | None
    remove_m: Region | None
    target_height_m: float | None
    elevation_deg: float | None


@dataclass(frozen=True)
class Result:
    """The lists are by channel."""

    values: list[Complex]
    budgets: list[Budget]
    parts: list[Parts]
    trusted: Mask
    field: str
    reach_m: float


def plain_field(capture: Capture) -> str:
    return "far" if has_geometry(capture) and geometry_of(capture).far_field else "as measured"
