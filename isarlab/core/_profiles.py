"""Echo against range, for each pulse."""

from dataclasses import dataclass, replace
from typing import Any, Self

from isarlab.core._arrays import Complex, Real, finite_real, frozen_complex
from isarlab.core._capture import channel_index
from isarlab.core._drawable import Drawable
from isarlab.core._interchange import labelled


@dataclass(frozen=True, eq=False, repr=False)
class RangeProfiles(Drawable):
    """Made by `range_profiles`.

    Attributes:
        values: (channel, pulse, range); a point of amplitude a reads a. Invalid pulses are zero.
        range_m: (range), ascending, from the centre; or from the range of zero phase if the centre is unknown.
        scale: the capture's.
        channels: likewise.
        pose: (pulse), each one's angle, time or number.
        pose_name: which of those: 'angle_deg', 'time_s' or 'sweep'.
    """

    values: Complex
    range_m: Real
    scale: str = "uncalibrated"
    channels: tuple[str, ...] = ()
    pose: Real | None = None
    pose_name: str = "sweep"

    def __post_init__(self) -> None:
        vars(self).update(values=frozen_complex(self.values), range_m=finite_real("range_m", self.range_m))
        vars(self).update(pose=None if self.pose is None else finite_real("pose", self.pose))

    def __repr__(self) -> str:
        channels, pulses, bins = self.values.shape
        return f"<RangeProfiles: {channels} channels x {pulses} pulses x {bins} ranges>"

    def select_channel(self, name: str) -> Self:
        """These profiles with the named channel alone."""
        index = channel_index(self.channels, name)
        return replace(self, values=self.values[[index]], channels=(self.channels[index],))

    def to_xarray(self) -> Any:
        """The values as an xarray.DataArray of (channel, pulse, range_m)."""
        return labelled("profiles", self.values, ("channel", "pulse", "range_m"), {"range_m": self.range_m})
