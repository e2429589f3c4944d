"""The motion that is fitted, and the aperture in the coordinates of the fit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from isarlab.core import Capture, Grid, Real, wavenumber
from isarlab.processing.imaging import range_axis_m
from isarlab.processing.motion._aperture import Aperture, Correction

# A constant walk, and a constant or linear phase, only move the image, so they are left out.
WALK_POWERS = np.array([1, 2, 3])
PHASE_POWERS = np.array([2, 3, 4])
# Pixels to a resolution cell. With fewer, sharpness depends on where a point falls between pixels.
_PADDING = 1.5


@dataclass(frozen=True)
class TargetMotion:
    """Against a time t that runs from -1/2 to 1/2 over the aperture.

    Attributes:
        turn_rad: the angle is `turn_rad` (t + `acceleration` t^2).
        acceleration: see above.
        walk_m: the centre's range walk, as coefficients of t to the `WALK_POWERS`.
        phase_rad: the centre's phase, as coefficients of t to the `PHASE_POWERS`.
    """

    turn_rad: float
    acceleration: float
    walk_m: Real
    phase_rad: Real

    def as_vector(self) -> Real:
        """For the optimiser. Gradients come in the same order."""
        return np.concatenate([[self.turn_rad, self.acceleration], self.walk_m, self.phase_rad])

    @classmethod
    def from_vector(cls, vector: Real) -> Self:
        (turn_rad, acceleration), walk_m, phase_rad = np.split(vector, [2, 2 + WALK_POWERS.size])
        return cls(turn_rad, acceleration, walk_m, phase_rad)

    def share_of_turn(self, time: Real) -> Real:
        return time + self.acceleration * time**2


class TurningAperture:
    """Here x is cross-range times the turn, so that one grid serves while the estimate of the turn changes."""

    def __init__(self, capture: Capture) -> None:
        self.capture, self.aperture = capture, Aperture.of(capture)
        self.steps = float(self.aperture.times[-1])
        self.time = self.aperture.times / self.steps - 0.5
        self.wavenumbers = wavenumber(capture.frequency_hz)
        self.carrier = float(self.wavenumbers.min() + self.wavenumbers.max()) / 2
        self.y_m = range_axis_m(capture, _PADDING)

    def middle(self, share: float) -> np.ndarray:
        """Which pulses lie in that share of the aperture, about its middle."""
        return abs(self.time) <= share / 2

    def grid(self, share: float, padding: float = _PADDING) -> Grid:
        """The whole unambiguous extent, at the resolution of that share of the aperture."""
        columns = int(padding * share * (self.steps + 1))
        span = 2 * np.pi * self.steps / self.carrier
        return Grid((np.arange(columns) - columns // 2) * span / columns, self.y_m)

    def correction(self, motion: TargetMotion, time: Real) -> Correction:
        """What takes out the motion of the centre."""
        walk_m = time[:, None] ** WALK_POWERS @ motion.walk_m
        phase_rad = time[:, None] ** PHASE_POWERS @ motion.phase_rad
        return Correction(walk_m / self.aperture.cell_m(self.wavenumbers), phase_rad)
