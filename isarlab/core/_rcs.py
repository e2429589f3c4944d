"""Echo strength against angle and frequency."""

from dataclasses import dataclass

import numpy as np

from isarlab.core._arrays import Complex, Mask, Real, finite_real, frozen, frozen_complex
from isarlab.core._errors import InputError
from isarlab.core._provenance import Provenance


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RcsPattern:
    """Attributes:
    values: (channel, angle, frequency). Their squared size is in square metres if `absolute`, and else relative.
    measured: the same before any correction or editing.
    angle_deg: (angle).
    frequency_hz: (frequency), within the trusted band.
    trusted: (angle), false near a sector's ends, where the far field needs angles that were not measured.
    noise_floor_db: in dBsm if `absolute`; None if unknown.
    """

    values: Complex
    measured: Complex
    angle_deg: Real
    frequency_hz: Real
    trusted: Mask
    absolute: bool
    noise_floor_db: float | None
    channels: tuple[str, ...]
    provenance: Provenance

    def __post_init__(self) -> None:
        vars(self).update(
            values=frozen_complex(self.values),
            measured=frozen_complex(self.measured),
            angle_deg=finite_real("angle_deg", self.angle_deg),
            frequency_hz=finite_real("frequency_hz", self.frequency_hz),
            trusted=frozen(self.trusted, np.bool_),
        )

    def __repr__(self) -> str:
        shape = f"{self.angle_deg.size} angles x {self.frequency_hz.size} frequencies"
        return f"<RcsPattern of {', '.join(self.channels)}: {shape}>"

    def nearest(self, frequency_hz: float | None) -> int:
        """The index of that frequency; by default, of the middle one."""
        low, high = self.frequency_hz.min(), self.frequency_hz.max()
        if frequency_hz is not None and not 0.999 * low <= frequency_hz <= 1.001 * high:
            raise InputError(f"{frequency_hz:g} Hz is outside the trusted band, {low:g} to {high:g} Hz")
        return int(abs(self.frequency_hz - (frequency_hz or (low + high) / 2)).argmin())

    def sector_db(self, frequency_hz: float | None = None, sector_deg: tuple[float, float] | None = None) -> Real:
        """(channel, 2): the mean, taken in square metres, and the median. The sector runs counter-clockwise."""
        first, last = sector_deg or (0, 360)
        inside = (self.angle_deg - first + 1e-9) % 360 <= (360 if last - first >= 360 else (last - first) % 360) + 2e-9
        if not inside.any():
            raise InputError(f"no measured angle lies from {first:g} to {last:g} deg")
        power = abs(self.values[:, inside, self.nearest(frequency_hz)]) ** 2
        return 10 * np.log10(np.stack([power.mean(axis=1), np.median(power, axis=1)], axis=1) + 1e-30)
