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
    """

    reference_db: float
    placing_db: float
    drift_db: float = 0.0
    room_db: float | None = None

    def __repr__(self) -> str:
        return f"<CalibrationErrors: reference {self.reference_db:.2f} dB, drift {self.drift_db:.2f} dB>"
