"""What one reflector's phase says of a table: its sense, its backlash, and whether it comes back to an angle."""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Complex, Real, wavenumber

# From the first angle to the last, a reflector's range cell changes by at least this share of itself, and this many
# times the noise. Leakage that drifts does not.
_LEAST_CHANGE, _OVER_THE_NOISE = 0.25, 8.0
# Of the energy of that change, one reflector explains at least this much.
_LEAST_EXPLAINED = 0.8
_PLACES = 2000
_ANCHOR_OVER_THE_NOISE = 100.0


def profiles_of(sweeps: Complex) -> Complex:
    """(..., range cell), in which a point reads its own amplitude. The window keeps leakage out of other cells."""
    window = np.kaiser(sweeps.shape[-1], 9)
    return np.fft.ifft(sweeps * window / window.sum(), 2 * window.size, norm="forward")


def without_drift(sweeps: Complex, noise: float) -> Complex:
    """Divided by the strongest echo that stands still, such as the leakage, if there is a clear one."""
    profiles = profiles_of(sweeps)
    level = abs(profiles.mean(axis=0))
    level *= profiles.std(axis=0) < _LEAST_CHANGE * level
    if level.max() < _ANCHOR_OVER_THE_NOISE * noise:
        return sweeps
    anchor = profiles[:, level.argmax()]
    return sweeps * (anchor[0] / anchor)[:, None]


@dataclass(frozen=True)
class Reflector:
    """One reflector that turns with the table.

    Attributes:
        cell: the index of its range cell.
        right_m: how far to the right of the axis it seems to be, if the table turns as the campaign says.
        still: what else is in that cell.
        rad_per_deg: how its phase goes with the table's angle.
    """

    cell: int
    right_m: float
    still: complex
    rad_per_deg: float

    def true_deg(self, sweeps: Complex) -> Real:
        """The table's real angle at each sweep, from the first. Each must lie near the one before."""
        phase_rad = np.unwrap(np.angle(profiles_of(sweeps)[:, self.cell] - self.still))
        return (phase_rad - phase_rad[0]) / self.rad_per_deg


def find_reflector(sweeps: Complex, angle_deg: Real, frequency_hz: Real, noise: float) -> Reflector | None:
    """From sweeps (angle, frequency) a small step apart. `noise` is the amplitude of a range cell's."""
    profiles = profiles_of(sweeps)
    change = profiles.std(axis=0)
    moving = (change > _LEAST_CHANGE * abs(profiles.mean(axis=0))) & (change > _OVER_THE_NOISE * noise)
    if not moving.any():
        return None
    cell = int(np.argmax(change * moving))
    echo = profiles[:, cell]
    # A point at x recedes by x for each radian of counter-clockwise turn.
    slopes = np.linspace(-np.pi, np.pi, _PLACES) / abs(np.diff(angle_deg)).max()
    models = np.exp(1j * np.outer(slopes, angle_deg))
    varying = models - models.mean(axis=1, keepdims=True)
    energies = np.sum(abs(varying) ** 2, axis=1) + 1e-30
    sizes = varying.conj() @ echo / energies
    best = int(np.argmax(abs(sizes) ** 2 * energies))
    if abs(sizes[best]) ** 2 * energies[best] < _LEAST_EXPLAINED * echo.size * change[cell] ** 2:
        return None
    right_m = -np.degrees(slopes[best]) / wavenumber(frequency_hz).mean()
    return Reflector(cell, float(right_m), complex(np.mean(echo - sizes[best] * models[best])), float(slopes[best]))
