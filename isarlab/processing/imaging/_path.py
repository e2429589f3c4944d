"""What the ways of projecting have in common."""

from typing import Protocol

import numpy as np

from isarlab.core import Complex, Progress, Real

PHASE_TOLERANCE_RAD = 1e-4
"""How much phase a path may ignore when it idealises the geometry: -80 dB."""


class ProjectionPath(Protocol):
    """A planned conjugate sum between (pulse, frequency) and (y, x), in single precision. Inputs are left as found."""

    name: str

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex: ...

    def forward(self, values: Complex) -> Complex: ...


def even_step(axis: Real) -> float:
    return float(axis[-1] - axis[0]) / max(axis.size - 1, 1)


def is_even(axis: Real, highest_wavenumber: float) -> bool:
    ideal = axis[0] + even_step(axis) * np.arange(axis.size)
    return bool(highest_wavenumber * abs(axis - ideal).max() <= PHASE_TOLERANCE_RAD)
