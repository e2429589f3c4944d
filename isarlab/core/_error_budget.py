"""What calibration hands on to an RCS pattern's uncertainty."""

import math
from dataclasses import dataclass

DB_PER_NEPER = 20 / math.log(10)
"""A small relative change of amplitude, times this, is decibels."""


@dataclass(frozen=True, kw_only=True, repr=False)
class CalibrationErrors:
    """Standard deviations, for the worst channel.

    Attributes:
        reference_db: of any level, from the reference's model, its noise, and echoes by way of the room.
        placing_db: likewise, from where the reference stood.
        drift_db: likewise, from drift that was not fitted.
        room_db: the echo that the room may have left in a sample, in dBsm if the capture is absolute. None if there
            was no background.
        cross_polar_db: what an element of the scattering matrix may leave in another, relative to itself. None
            unless the whole matrix is calibrated.
        cross_polar_sign_known: false if the standards left the sign of HV and VH open.
    """

    reference_db: float
    placing_db: float
    drift_db: float = 0.0
    room_db: float | None = None
    cross_polar_db: float | None = None
    cross_polar_sign_known: bool = True

    def __repr__(self) -> str:
        return f"<CalibrationErrors: reference {self.reference_db:.2f} dB, drift {self.drift_db:.2f} dB>"
