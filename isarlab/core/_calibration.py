"""What calibration has learnt of a bench, to be used on any capture taken there."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from isarlab.core._arrays import Complex, Real, finite_real, frozen_complex
from isarlab.core._capture import Capture
from isarlab.core._drawable import Drawable
from isarlab.core._error_budget import CalibrationErrors
from isarlab.core._frozen import deeply_frozen


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Calibration(Drawable):
    """Made by `measure_calibration`, kept with `save`, and read with `load_calibration`.

    Attributes:
        frequency_hz: the band that it is for.
        channels: likewise.
        background: the empty room, in one sweep or one for each angle.
        response: (channel, frequency), the echo of one square metre at the centre; None without a reference.
        crosstalk: (channel, element, frequency): what each of HH, HV, VH and VV hears of each element of the
            scattering matrix, over its `response`. None unless the whole matrix is calibrated.
        delay_m: (channel), the range that cables add; None if unknown.
        range_m: where the reference stood.
        settings: the instrument and its settings, which a capture must share.
        facts: the reference, its signal-to-noise ratio and the uncertainty that it alone brings.
        errors: those of the reference and its placing.
        refused: why each channel that is left out could not be calibrated.
    """

    frequency_hz: Real
    channels: tuple[str, ...]
    background: Capture | None = None
    response: Complex | None = None
    crosstalk: Complex | None = None
    delay_m: Real | None = None
    range_m: float | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    errors: CalibrationErrors | None = None
    refused: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        vars(self).update(
            frequency_hz=finite_real("frequency_hz", self.frequency_hz),
            response=None if self.response is None else frozen_complex(self.response),
            crosstalk=None if self.crosstalk is None else frozen_complex(self.crosstalk),
            delay_m=None if self.delay_m is None else finite_real("delay_m", self.delay_m),
            settings=deeply_frozen(self.settings),
            facts=deeply_frozen(self.facts),
            refused=deeply_frozen(self.refused),
        )

    def __repr__(self) -> str:
        scale = "relative" if self.response is None else "in dBsm"
        return f"<Calibration of {', '.join(self.channels)}: {self.frequency_hz.size} frequencies, {scale}>"
