"""Any axis as the runner sees it, whichever section of the campaign it comes from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from isarlab.acquisition.campaign._instrument import DrivenSettings
from isarlab.core import Real

TURNTABLE = "turntable"
# Some controllers count in tenths of a degree or of a millimetre.
_FINEST_TOLERANCE = 0.06


@dataclass(frozen=True, kw_only=True)
class Axis:
    """Places are in `unit`, since a controller's millimetres are much like its degrees.

    Attributes:
        name: 'turntable', or its key under `axes`.
        instrument: how its controller is reached.
        letter: which of the controller's axes it is.
        gearing: the controller's units in one of ours. Negative if it counts the other way.
        zero_position: what the controller reads at our zero.
    """

    name: str
    unit: Literal["deg", "mm"]
    instrument: DrivenSettings
    letter: str | None
    gearing: float
    zero_position: float
    home: bool
    start: float
    stop: float
    step: float
    speed_per_s: float
    settle_s: float
    backlash: float
    limits: tuple[float, float] | None
    stated_tolerance: float | None
    continuous: bool = False

    @property
    def direction(self) -> int:
        return -1 if self.stop < self.start else 1

    @cached_property
    def places(self) -> Real:
        """From the start towards the stop, which is included if a step lands on it."""
        steps = int(abs((self.stop - self.start) / self.step) + 1e-6)
        return self.start + self.direction * abs(self.step) * np.arange(steps + 1)

    @property
    def tolerance(self) -> float:
        return self.stated_tolerance or max(abs(self.step) / 2, _FINEST_TOLERANCE)

    @property
    def noun(self) -> str:
        return "table" if self.name == TURNTABLE else f"{self.name} axis"

    @property
    def reading(self) -> str:
        """Its name among a capture's readings."""
        return self.key("angle" if self.name == TURNTABLE else self.name)

    @property
    def per_reading(self) -> float:
        """How many of `unit` make the degree or the metre of campaigns and captures."""
        return 1000.0 if self.unit == "mm" else 1.0

    def key(self, word: str) -> str:
        """As a campaign file spells it."""
        return f"{word}_m" if self.unit == "mm" else f"{word}_deg"

    def worded(self, place: float) -> str:
        return f"{round(place, 6) + 0:g} {self.unit}"

    def allows(self, place: float) -> bool:
        return self.limits is None or min(self.limits) - 1e-9 <= place <= max(self.limits) + 1e-9

    def beyond_limits(self) -> list[str]:
        """A fault for each end of the scan that they do not allow."""
        ends = sorted({self.start - self.direction * self.backlash, float(self.places[-1])})
        return [
            f"the campaign needs {self.worded(end)}, which is outside {self.key('limits')}"
            for end in ends
            if not self.allows(end)
        ]
