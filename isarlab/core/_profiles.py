"""Echo against range, for each pulse."""

from dataclasses import dataclass
from typing import Any

from isarlab.core._arrays import Complex, Real, finite_real, frozen_complex
from isarlab.core._interchange import labelled


@dataclass(frozen=True, eq=False, repr=False)
class RangeProfiles:
    """Made by `range_profiles`.

    Attributes:
        values: (channel, pulse, range); a point of amplitude a reads a. Invalid pulses are zero.
        range_m: (range), ascending, from the centre; or from the range of zero phase if the centre is unknown.
    """

    values: Complex
    range_m: Real

    def __post_init__(self) -> None:
        vars(self).update(values=frozen_complex(self.values), range_m=finite_real("range_m", self.range_m))

    def __repr__(self) -> str:
        channels, pulses, bins = self.values.shape
        return f"<RangeProfiles: {channels} channels x {pulses} pulses x {bins} ranges>"

    def to_xarray(self) -> Any:
        """The values as an xarray.DataArray of (channel, pulse, range_m)."""
        return labelled("profiles", self.values, ("channel", "pulse", "range_m"), {"range_m": self.range_m})
