"""Doppler against time."""

from dataclasses import dataclass

import numpy as np

from isarlab.core._arrays import Real, finite_real, frozen
from isarlab.core._drawable import Drawable
from isarlab.core._provenance import Provenance


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Spectrogram(Drawable):
    """Made by `spectrogram`.

    Attributes:
        values: (channel, time, Doppler), real: the root of the power, summed over the range cells. A steady point of
            amplitude a reads a.
        time: (time), of each window's middle: in seconds if `is_timed`, or else in pulses.
        doppler: (Doppler), positive closing: in hertz if `is_timed`, or else in cycles for each pulse.
        is_timed: whether the capture has `time_s`.
        range_m: (2), the interval that is summed.
        channels: a name for each channel.
        provenance: the capture's, followed by this step.
    """

    values: Real
    time: Real
    doppler: Real
    is_timed: bool
    range_m: Real
    channels: tuple[str, ...]
    provenance: Provenance

    def __post_init__(self) -> None:
        axes = {name: finite_real(name, getattr(self, name)) for name in ("time", "doppler", "range_m")}
        vars(self).update(axes, values=frozen(self.values, np.float32))

    def __repr__(self) -> str:
        return f"<Spectrogram of {', '.join(self.channels)}: {self.time.size} times x {self.doppler.size} Dopplers>"
