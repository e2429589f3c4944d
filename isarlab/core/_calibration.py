"""What calibration has learnt of a bench, to be used on any capture taken there."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from isarlab.core._arrays import Complex, Real
from isarlab.core._capture import Capture


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """Made by `measure_calibration`, kept with `save`, and read with `load_calibration`.

    Attributes:
        frequency_hz: the band that it is for.
        channels: likewise.
        background: the empty room, in one sweep or one for each angle.
        response: (channel, frequency), the echo of one square metre at the centre; None without a reference.
        delay_m: (channel), the range that cables add; None if unknown.
        range_m: where the reference stood.
        settings: the instrument and its settings, which a capture must share.
        facts: the reference, its signal-to-noise ratio and the uncertainty that follows.
    """

    frequency_hz: Real
    channels: tuple[str, ...]
    background: Capture | None = None
    response: Complex | None = None
    delay_m: Real | None = None
    range_m: float | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
