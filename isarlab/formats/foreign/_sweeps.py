"""What every instrument's file reduces to."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from isarlab.core import Complex, InputError, Real, warn

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
# For numbers with no unit. As kilohertz the first is beyond nearly every analyser; as radians the second passes a turn.
SURELY_HERTZ, SURELY_DEGREES = 3e8, 7


@dataclass(frozen=True)
class Sweeps:
    """`samples` is (channel, pulse, frequency), and each of `variables` has a value for each pulse."""

    samples: Complex
    frequency_hz: Real
    channels: tuple[str, ...]
    variables: dict[str, Real] = field(default_factory=dict)

    def ascending(self, path: Path) -> Self:
        order = np.argsort(self.frequency_hz, kind="stable")
        if self.frequency_hz[order[0]] == 0:
            warn(f"{path.parent}: the point at 0 Hz is left out of its files, as it holds no echo")
            order = order[self.frequency_hz[order] != 0]
        if not order.size:
            raise InputError(f"{path} holds no frequency above zero")
        return replace(self, samples=self.samples[..., order], frequency_hz=self.frequency_hz[order])


def from_pairs(first: Real, second: Real, form: str) -> Complex:
    """`form` is ri, ma or db; angles are in degrees."""
    if form == "ri":
        return np.asarray(first + 1j * second, complex)
    with np.errstate(over="ignore", invalid="ignore"):
        size = 10 ** (first / 20) if form == "db" else first
        return np.asarray(size * np.exp(1j * np.radians(second)), complex)


def same_frequencies(one: Real, other: Real) -> bool:
    """Within what printing to a few digits loses."""
    return one.shape == other.shape and bool((abs(one - other) <= 1e-7 * abs(other)).all())
