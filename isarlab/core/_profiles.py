"""Echo against range, for each pulse."""

from dataclasses import dataclass

from isarlab.core._arrays import Complex, Real


@dataclass(frozen=True, eq=False)
class RangeProfiles:
    """Attributes:
    values: (channel, pulse, range); a point of amplitude a reads a. Invalid pulses are zero.
    range_m: (range), ascending, from the centre; or from the range of zero phase if the centre is unknown.
    """

    values: Complex
    range_m: Real
