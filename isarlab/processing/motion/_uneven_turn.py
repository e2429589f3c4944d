"""How a target's angle grows with time, where the turn is too small to give its size.

A point's phase is its cross-range times the angle. So the product of two range cells is a tone against angle, whatever
phase they have in common. The angle is the curve that makes those tones purest, followed outwards from the middle.
"""

import numpy as np

from isarlab.core import Complex, Real, phasor
from isarlab.processing._peaks import peak_places
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion._quality import bright_cells

_MOST_CELLS, _FEWEST_PULSES = 12, 64
# The angle starts as t + a t^2, with t from -1/2 to 1/2, so that the rate changes (1 + a) / (1 - a) times.
_ACCELERATIONS = np.linspace(-1.2, 1.2, 25)
# The share of the aperture, and the polynomial's degree. Each share is too short for the last one's error to blur it.
_STAGES = ((0.25, 2), (0.37, 2), (0.52, 3), (0.68, 3), (0.84, 4), (1.0, 5))
_STEPS_IN_A_STAGE = 3
# In power, of the tones together; and of the mean rate, for the slowest.
_LEAST_GAIN, _LEAST_RATE = 1.1, 0.03


def even_steps(aperture: Aperture, middle_cell: float) -> Real | None:
    """Each pulse's place on an axis of even angle, over the same span as its times. None if the times serve as well."""
    times = aperture.times
    cells = aperture.range_cells(0 * times)
    rows = bright_cells(cells, times, _MOST_CELLS).rows
    if times.size < _FEWEST_PULSES or rows.size < 2:
        return None
    first, second = np.triu_indices(rows.size, 1)
    histories = cells[rows] / np.linalg.norm(cells[rows], axis=1, keepdims=True) ** 0.5
    products = histories[first] * histories[second].conj()
    range_cells = (rows - middle_cell + aperture.cells / 2) % aperture.cells
    pairs = _Pairs(products, range_cells[first] - range_cells[second], times)

    terms: Real = np.zeros(1 + _STAGES[-1][1])
    terms[1] = 1
    trials = [terms + acceleration * (np.arange(terms.size) == 2) for acceleration in _ACCELERATIONS]
    terms, bend = max(trials, key=lambda trial: pairs.purity(trial, 0.0, _STAGES[0][0])), 0.0
    for share, degree in _STAGES:
        for _ in range(_STEPS_IN_A_STAGE):
            terms, bend = pairs.improved(terms, bend, share, degree)
    angle = np.polynomial.polynomial.polyval(pairs.time, terms)
    rates = np.diff(angle)[np.diff(times) > 0] / np.diff(pairs.time)[np.diff(times) > 0]
    steady = np.eye(terms.size)[1]
    if rates.min() < _LEAST_RATE * np.ptp(angle) or pairs.purity(terms, bend, 1) < _LEAST_GAIN * pairs.purity(
        steady, bend, 1
    ):
        return None
    return (angle - angle[0]) / np.ptp(angle) * times[-1]


class _Pairs:
    """`bend` is the chirp for each cell of range between the two, which any turn gives."""

    def __init__(self, products: Complex, apart_cells: Real, times: Real) -> None:
        self._products, self._apart, self._steps = products, apart_cells, float(times[-1])
        self.time = times / self._steps - 0.5

    def purity(self, terms: Real, bend: float, share: float) -> float:
        return float(self._spectra(terms, bend, share)[0].max(axis=1).sum())

    def improved(self, terms: Real, bend: float, share: float, degree: int) -> tuple[Real, float]:
        """One Gauss-Newton step on the phases that the tones are left with."""
        power, products, angle = self._spectra(terms, bend, share)
        rad_per_unit = 2 * np.pi * self._steps * ((peak_places(np.sqrt(power)) / power.shape[1] + 0.5) % 1 - 0.5)
        left = products * phasor(np.outer(rad_per_unit, angle))
        peaks = left.mean(axis=1)
        # Both weigh a pair by its tone's power.
        errors, weights = (left * peaks.conj()[:, None]).imag, abs(peaks) ** 2
        time = self.time[abs(self.time) <= share / 2]
        shapes = np.column_stack([*(time**power for power in range(2, degree + 1)), angle**2])
        harmless = np.linalg.qr(np.column_stack([np.ones_like(angle), angle]))[0]
        shapes -= harmless @ (harmless.T @ shapes)
        levers = np.column_stack([*[rad_per_unit] * (degree - 1), self._apart])
        normal = ((levers * weights[:, None]).T @ levers) * (shapes.T @ shapes)
        scale = 1 / np.sqrt(np.diag(normal) + 1e-300)
        gradient = np.sum(levers * (errors @ shapes), axis=0)
        step = -scale * np.linalg.solve(scale[:, None] * normal * scale + 1e-4 * np.eye(scale.size), scale * gradient)
        return terms + np.pad(step[:-1], (2, terms.size - degree - 1)), bend + float(step[-1])

    def _spectra(self, terms: Real, bend: float, share: float) -> tuple[Real, Complex, Real]:
        inside = abs(self.time) <= share / 2
        inside |= inside.sum() < 8
        angle = np.polynomial.polynomial.polyval(self.time[inside], terms).clip(-2, 2)
        products = self._products[:, inside] * phasor(bend * np.outer(self._apart, angle**2))
        return power_of(Spectrum((angle - angle.min()) * self._steps, 3)(products)), products, angle
