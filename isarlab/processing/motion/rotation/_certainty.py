"""How sure an estimated turn is, from the chirps that the bright range cells of its image are left with.

An error in the turn leaves chirps that grow along range. So their slope, and their scatter about it, give the error,
whether it comes from noise, from points that share a cell, or from a fit that stopped short.
"""

from typing import NamedTuple

import numpy as np
import scipy.fft
from scipy.special import stdtrit

from isarlab.core import Complex, Real
from isarlab.processing._spectrum import power_of
from isarlab.processing.motion._quality import Loss, bright_cells, focus_loss, own_chirps_rad

_MOST_CELLS = 48
# The chirps are measured to about this, and cells that agree better may still all be wrong alike.
_FINEST_RAD = 0.01
_TWO_DEVIATIONS = 0.977


class Certainty(NamedTuple):
    """One standard deviation of the turn, over the turn; and the image's loss of focus."""

    relative: float
    loss: Loss | None


def certainty_of(pixels: Complex, y_m: Real, steps: int, rad_per_m: float) -> Certainty:
    """`pixels` (channel, y, x) come from so many even steps. `rad_per_m` is the turn's own chirp, against range."""
    spectra = np.fft.fftshift(scipy.fft.fft(np.fft.ifftshift(pixels, axes=-1)), axes=-1)
    first = (spectra.shape[-1] - steps) // 2
    cells, times = spectra[..., first : first + steps].reshape(-1, steps), np.arange(float(steps))
    cells = cells / np.float32(abs(cells).max() or 1)
    loss = focus_loss(cells, times)

    # The rows are finer than the resolution, so only those that peak are independent.
    energy = power_of(cells).sum(axis=1)
    rows = bright_cells(cells, times, 3 * _MOST_CELLS).rows
    rows = rows[(energy[rows] >= np.roll(energy, 1)[rows]) & (energy[rows] >= np.roll(energy, -1)[rows])][:_MOST_CELLS]
    ranges_m = y_m[rows % y_m.size]
    if np.unique(ranges_m).size < 3:
        return Certainty(np.inf, loss)
    chirps_rad, weights = own_chirps_rad(cells[rows], times)
    weights = weights / weights.sum()
    levers_m = ranges_m - weights @ ranges_m
    spread_m2 = weights @ levers_m**2
    shares = weights * levers_m / spread_m2
    slope = shares @ chirps_rad
    left = chirps_rad - weights @ chirps_rad - slope * levers_m
    # Each cell as the others would have predicted it, as in a jackknife; and Student's factor, as they are few.
    left /= np.maximum(1 - weights - shares * levers_m, 0.05)
    scatter = np.linalg.norm(shares * left) * stdtrit(max(1 / (weights @ weights) - 2, 2), _TWO_DEVIATIONS) / 2
    error = np.linalg.norm([slope, scatter, _FINEST_RAD / np.sqrt(spread_m2)])
    return Certainty(float(error / (2 * rad_per_m)), loss)
