"""Echo strength against angle and frequency."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from isarlab.core._arrays import Complex, Mask, Real, finite_real, frozen, frozen_complex
from isarlab.core._capture import channel_index
from isarlab.core._drawable import Drawable
from isarlab.core._errors import InputError
from isarlab.core._interchange import labelled
from isarlab.core._provenance import Provenance

BUDGET_TERMS = ("reference", "noise", "background and drift", "placing", "antenna pattern", "height", "transform")
CROSS_POLAR_TERM = "cross-polar floor"
"""One more, for the channels of a scattering matrix."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RcsPattern(Drawable):
    """Made by `rcs`.

    Attributes:
        values: (channel, angle, frequency). Their squared magnitude is in square metres if `absolute`.
        measured: the same before any correction or editing.
        budget_db: (term, channel, angle, frequency), the standard deviation of each level from each of `terms`.
        angle_deg: (angle).
        elevation_deg: (angle). None if they are all zero.
        magnitude_only: whether the phase of `values` is unknown.
        frequency_hz: (frequency), within the valid band.
        trusted: (angle), false where the far field needs angles that were not measured.
        noise_floor_db: in dBsm if `absolute`; None if unknown.
        tallest_target_m: the height that the uncertainty allows for. None in the far field, where any will do.
        least_beamwidth_deg: where the antennas' pattern is unknown, the narrowest beam that it allows for.
        uncounted: the terms of which the capture says nothing, and which are therefore taken as zero.
    """

    values: Complex
    measured: Complex
    budget_db: Real
    angle_deg: Real
    frequency_hz: Real
    trusted: Mask
    absolute: bool
    noise_floor_db: float | None
    tallest_target_m: float | None
    least_beamwidth_deg: float | None
    uncounted: tuple[str, ...]
    channels: tuple[str, ...]
    provenance: Provenance
    terms: tuple[str, ...] = BUDGET_TERMS
    elevation_deg: Real | None = None
    magnitude_only: bool = False

    def __post_init__(self) -> None:
        vars(self).update(
            values=frozen_complex(self.values),
            measured=frozen_complex(self.measured),
            budget_db=frozen(self.budget_db, np.float32),
            angle_deg=finite_real("angle_deg", self.angle_deg),
            frequency_hz=finite_real("frequency_hz", self.frequency_hz),
            elevation_deg=None if self.elevation_deg is None else finite_real("elevation_deg", self.elevation_deg),
            trusted=frozen(self.trusted, np.bool_),
        )

    def __repr__(self) -> str:
        shape = f"{self.angle_deg.size} angles x {self.frequency_hz.size} frequencies"
        return f"<RcsPattern of {', '.join(self.channels)}: {shape}>"

    @property
    def uncertainty_db(self) -> Real:
        """(channel, angle, frequency): one standard deviation of each level, the root sum of squares of its terms."""
        return frozen(np.linalg.norm(self.budget_db, axis=0), np.float32)

    def select_channel(self, name: str) -> Self:
        """This pattern with the named channel alone. Its uncertainty still holds what the others leak into it."""
        rows = [channel_index(self.channels, name)]
        arrays = {field: getattr(self, field)[..., rows, :, :] for field in ("values", "measured", "budget_db")}
        return replace(self, **arrays, channels=(self.channels[rows[0]],))

    def to_xarray(self) -> Any:
        """The values as an xarray.DataArray of (channel, angle_deg, frequency_hz), with their uncertainty."""
        dims = "channel", "angle_deg", "frequency_hz"
        coords: dict[str, Any] = dict(zip(dims, (self.channels, self.angle_deg, self.frequency_hz), strict=True))
        coords |= {name: ("angle_deg", getattr(self, name)) for name in ("elevation_deg", "trusted")}
        coords["uncertainty_db"] = dims, self.uncertainty_db
        return labelled("rcs", self.values, dims, coords, absolute=self.absolute, magnitude_only=self.magnitude_only)

    def nearest(self, frequency_hz: float | None) -> int:
        """The index of that frequency; by default, of the middle one."""
        low, high = self.frequency_hz.min(), self.frequency_hz.max()
        if frequency_hz is not None and not 0.999 * low <= frequency_hz <= 1.001 * high:
            raise InputError(f"{frequency_hz:g} Hz is outside the valid band, {low:g} to {high:g} Hz")
        return int(abs(self.frequency_hz - (frequency_hz or (low + high) / 2)).argmin())

    def in_sector(self, sector_deg: tuple[float, float] | None = None) -> Mask:
        """(angle): those of a sector, which runs counter-clockwise. By default the trusted ones, if there are any.

        Of several cuts in elevation, only that nearest to the horizon counts.
        """
        cut = main_cut(self)
        if sector_deg is None:
            return cut & self.trusted if (cut & self.trusted).any() else cut
        first, last = sector_deg
        inside = (self.angle_deg - first + 1e-9) % 360 <= (360 if last - first >= 360 else (last - first) % 360) + 2e-9
        inside &= cut
        if not inside.any():
            raise InputError(f"no measured angle lies from {first:g} to {last:g} deg")
        return inside

    def sector_db(self, frequency_hz: float | None = None, sector_deg: tuple[float, float] | None = None) -> Real:
        """(channel, 2): the mean, taken in square metres, and the median, over the angles of `in_sector`."""
        power = abs(self.values[:, self.in_sector(sector_deg), self.nearest(frequency_hz)]) ** 2
        return 10 * np.log10(np.stack([power.mean(axis=1), np.median(power, axis=1)], axis=1) + 1e-30)


def main_cut(pattern: RcsPattern) -> Mask:
    """(angle): the cut nearest to the horizon, where the angles repeat at several elevations; or else all."""
    if pattern.elevation_deg is None:
        return np.ones(pattern.angle_deg.size, bool)
    cut = abs(pattern.elevation_deg - pattern.elevation_deg[abs(pattern.elevation_deg).argmin()]) < 1e-3
    return cut if np.unique(pattern.angle_deg[cut]).size > 2 else np.ones_like(cut)
