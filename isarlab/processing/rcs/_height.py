"""What a target's height does to one cut, which cannot reveal it.

A part at the height z is z^2 / 2R farther from the antenna than its place in the plane, and lower in its beam. Its echo
is therefore the far field's times some factor F. Nothing says how tall each part is, so F is not undone. Its spread,
over the ways in which a part can fill the target's height, is the uncertainty.
"""

from dataclasses import dataclass

import numpy as np

from isarlab.core import SPEED_OF_LIGHT_M_S, Capture, Real, field_off_axis, wavenumber

# Of sqrt(wavelength range). A plate of this height reads 0.01 dB low, and the phases of its parts differ by 0.04 rad.
_LOW_TARGET = 1 / 3
_SLICES = 64


@dataclass(frozen=True)
class HeightErrors:
    """Standard deviations, each (frequency).

    Attributes:
        level_db: of the whole echo, from what its parts lose together.
        phase_rad: of one part against the others.
    """

    level_db: Real
    phase_rad: Real


def low_target_m(range_m: float, frequency_hz: Real) -> float:
    """The height that is assumed where none is given."""
    return float(f"{_LOW_TARGET * np.sqrt(SPEED_OF_LIGHT_M_S / frequency_hz.mean() * range_m):.2g}")


def height_errors(capture: Capture, range_m: float, height_m: float) -> HeightErrors:
    """For a target that reaches as far above the centre as below it."""
    z_m = height_m * (np.arange(_SLICES) + 0.5 - _SLICES / 2) / _SLICES
    slant_m = np.hypot(range_m, z_m)
    weights = (range_m / slant_m * field_off_axis(capture, range_m / slant_m)) ** 2
    slices = weights[:, None] * np.exp(-1j * np.outer(slant_m - range_m, wavenumber(capture.frequency_hz)))
    # Every upright part from one edge of the slices to another, the whole height among them.
    sums = np.cumsum(np.pad(slices, [(1, 0), (0, 0)]), axis=0)[::4]
    low, high = np.triu_indices(len(sums), 1)
    factors = (sums[high] - sums[low]) / (4 * (high - low))[:, None]
    # Any loss from none to the worst is taken as equally likely.
    worst_db = -20 * np.log10(abs(factors).min(axis=0) + 1e-9)
    # A part counts by its echo's power, which goes as the square of its length.
    phases, powers = factors / abs(factors), (high - low) ** 2
    spread = np.average(abs(phases - np.average(phases, axis=0, weights=powers)) ** 2, axis=0, weights=powers)
    return HeightErrors(worst_db / np.sqrt(3), np.sqrt(spread))
