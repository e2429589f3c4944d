"""Refines the horns' distortion by least squares on all the standards, frequency by frequency (Gauss-Newton).

The four channels are `mixing` times the scattering matrix, both taken row by row. `mixing` is that of R S T, with one
more gain on HV: channels that are measured one after another drift apart, which R and T cannot express.
A standard is its unknown level times (its ideal matrix at its tilt, plus an impurity times the identity).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isarlab.calibration._whitt import Horns, inverse, reflection
from isarlab.core import Complex, PolarStandard, Real

# What is believed before the echoes are looked at, as standard deviations. A tilt is set with a spirit level. A thin
# wire returns 46 dB less across it, and a dihedral's HH and VV differ by some 1 dB or 6 degrees. The gain on HV is
# that of drift, in its logarithm's real and imaginary parts.
_TILT_RAD = np.radians(0.5)
_IMPURITY = {"wire": 0.005, "dihedral": 0.05}
_DRIFT = 0.03, 0.3
# No echo is taken as better than this share of its size, so that a strong standard does not drown those beliefs.
_BEST_ECHO = 1e-3
_MOST_STEPS, _SETTLED = 12, 3e-3
_FEW_FREQUENCIES = 48
# Small changes are made as R (1 + A) and (1 + B) T. B's first element would only repeat A's.
_UNITS = np.eye(4).reshape(4, 2, 2)
_NAMES = ["a_hh", "a_hv", "a_vh", "a_vv", "b_hv", "b_vh", "b_vv", "hv_gain"]
_HORN_TERMS = _HV_GAIN = _NAMES.index("hv_gain")
# (element changed, term, element that changes it)
_BY_HORN_TERM = np.stack(
    [*(np.kron(unit, np.eye(2)) for unit in _UNITS), *(np.kron(np.eye(2), unit.T) for unit in _UNITS[1:])], axis=1
)


@dataclass(frozen=True)
class PolarFit:
    """Attributes:
    horns: refined.
    mixing: (frequency, channel, element).
    tilts_deg: (standard), as the echoes have them.
    floor: the standard deviation of what a unit element leaves in another after calibration, for the worst pair.
    gain_error: that of the logarithm of the worst channel's gain.
    """

    horns: Horns
    mixing: Complex
    tilts_deg: Real
    floor: float
    gain_error: float


def mixing_of(receive: Complex, transmit: Complex) -> Complex:
    return np.einsum("fia,fbj->fijab", receive, transmit).reshape(-1, 4, 4)


def least_squares(
    start: Horns, echoes: Complex, noise: Real, standards: Sequence[PolarStandard], good: slice
) -> PolarFit:
    """`echoes` and their noise's power are (frequency, standard, channel), with the sphere first, over its amplitude.

    The errors are those over the frequencies `good`.
    """
    model = _Model(start, echoes, noise, standards)
    for _ in range(_MOST_STEPS):
        normal, gradient, cost = model.normal_equations()
        if model.advance(np.linalg.solve(normal, gradient[..., None])[..., 0], good) < _SETTLED:
            break
    few = np.arange(len(echoes))[good]
    few = few[:: -(-few.size // _FEW_FREQUENCIES)]
    # Where the standards disagree by more than the noise and the beliefs allow, every error is that much larger.
    spare = 8 * echoes.shape[1] + 2 + 3 * len(standards) - normal.shape[1]
    covariance = np.linalg.inv(normal[few]).mean(axis=0) * max(1.0, float(np.median(cost[good])) / spare)
    floor, gain_error = _errors(covariance, model.complex_count)
    horns = Horns(model.receive, model.transmit, start.sign_known)
    mixing = mixing_of(model.receive, model.transmit)
    mixing[:, 1] *= np.exp(model.log_hv_gain)[:, None]
    return PolarFit(horns, mixing, np.degrees(np.median(model.tilts_rad[good], axis=0)), floor, gain_error)


def _errors(covariance: Real, complex_count: int) -> tuple[float, float]:
    def deviation(**weights: float) -> float:
        row = np.zeros(complex_count)
        row[[_NAMES.index(name) for name in weights]] = list(weights.values())
        parts = (slice(0, complex_count), slice(complex_count, 2 * complex_count))
        return float(np.sqrt(sum(row @ covariance[part, part] @ row for part in parts)))

    leaks = [deviation(**{name: 1}) for name in ("a_hv", "a_vh", "b_hv", "b_vh")]
    leaks += [deviation(a_hv=1, b_hv=1) / np.sqrt(2), deviation(a_vh=1, b_vh=1) / np.sqrt(2)]
    # An error of balance is a leak too, in any other basis.
    leaks += [deviation(a_hh=0.5, a_vv=-0.5, b_vv=-0.5)]
    gains = deviation(a_hh=1), deviation(a_hh=1, b_vv=1, hv_gain=1), deviation(a_vv=1), deviation(a_vv=1, b_vv=1)
    return max(leaks), max(gains) / np.sqrt(2)


class _Model:
    """The unknowns run: those of `_NAMES`, the levels and the impurities, in real parts; the same in imaginary parts;
    and the tilts."""

    def __init__(self, start: Horns, echoes: Complex, noise: Real, standards: Sequence[PolarStandard]) -> None:
        self._echoes, self._count = echoes, len(standards)
        self._is_wire = np.array([one.kind == "wire" for one in standards])[:, None, None]
        self._stated_rad = np.radians([one.tilt_deg for one in standards])
        self.complex_count = len(_NAMES) + 2 * self._count
        self.receive, self.transmit = start.receive, start.transmit
        self.log_hv_gain = np.zeros(len(echoes), complex)
        self.tilts_rad = np.tile(self._stated_rad, (len(echoes), 1))
        self._impurities = np.zeros(self.tilts_rad.shape, complex)

        unmixing, ideal = self._unmixing(), self._ideal().reshape(len(echoes), -1, 4)
        seen = echoes @ unmixing.swapaxes(1, 2)
        self._levels = (seen[:, 1:] * ideal).sum(axis=2) / (ideal**2).sum(axis=2)
        variances = noise @ (abs(unmixing) ** 2).swapaxes(1, 2)
        variances += _BEST_ECHO**2 * (abs(seen) ** 2).max(axis=2, keepdims=True)
        self._weights = np.sqrt(2 / variances)[..., None]

        impure = [_IMPURITY[one.kind] for one in standards]
        free, levels = [np.inf] * _HORN_TERMS, [np.inf] * self._count
        deviations = [
            *free,
            _DRIFT[0],
            *levels,
            *impure,
            *free,
            _DRIFT[1],
            *levels,
            *impure,
            *[_TILT_RAD] * self._count,
        ]
        self._beliefs = np.array(deviations) ** -2.0

    def normal_equations(self) -> tuple[Real, Real, Real]:
        """The matrix, the right-hand side and the present cost, for each frequency."""
        steps, count, unmixing = len(self._echoes), self._count, self._unmixing()
        own = self._levels[..., None, None] * (self._ideal() + self._impurities[..., None, None] * np.eye(2))
        matrices = np.concatenate([np.broadcast_to(np.eye(2), (steps, 1, 2, 2)), own], axis=1)
        residual = self._echoes @ unmixing.swapaxes(1, 2) - matrices.reshape(steps, -1, 4)

        slopes = np.zeros((steps, 1 + count, 4, self.complex_count + count), complex)
        slopes[..., :_HORN_TERMS] = np.tensordot(matrices.reshape(steps, -1, 4), _BY_HORN_TERM, (2, 2))
        slopes[..., _HV_GAIN] = unmixing[:, None, :, 1] * self._echoes[..., 1, None]
        turning = reflection(self.tilts_rad + np.pi / 4) * np.where(self._is_wire, 1, 2)
        for index in range(count):
            level = self._levels[:, index, None]
            slopes[:, 1 + index, :, len(_NAMES) + index] = own[:, index].reshape(-1, 4)
            slopes[:, 1 + index, :, len(_NAMES) + count + index] = level * np.eye(2).ravel()
            slopes[:, 1 + index, :, self.complex_count + index] = level * turning[:, index].reshape(-1, 4)
        weighted = (slopes * self._weights).reshape(steps, -1, slopes.shape[-1])
        by_complex, by_tilt = np.split(weighted, [self.complex_count], axis=2)
        jacobian = np.block(
            [[by_complex.real, -by_complex.imag, by_tilt.real], [by_complex.imag, by_complex.real, by_tilt.imag]]
        )
        residual = (residual * self._weights[..., 0]).reshape(steps, -1)
        misses = np.concatenate([residual.real, residual.imag], axis=1)

        departed = np.zeros((steps, self.complex_count), complex)
        departed[:, _HV_GAIN], departed[:, -count:] = self.log_hv_gain, self._impurities
        departures = np.concatenate([departed.real, departed.imag, self.tilts_rad - self._stated_rad], axis=1)
        normal = jacobian.swapaxes(1, 2) @ jacobian + np.diag(self._beliefs + 1e-6)
        gradient = (misses[:, None] @ jacobian)[:, 0] - self._beliefs * departures
        return normal, gradient, (misses**2).sum(axis=1) + departures**2 @ self._beliefs

    def advance(self, step: Real, good: slice) -> float:
        """Returns how far it went. A long step is cut short, as the model is linear only near by."""
        lengths = abs(step).max(axis=1, keepdims=True)
        step = step * np.minimum(1, 0.5 / (lengths + 1e-30))
        change = step[:, : self.complex_count] + 1j * step[:, self.complex_count : 2 * self.complex_count]
        self.receive = self.receive + self.receive @ np.tensordot(change[:, :4], _UNITS, 1)
        self.transmit = self.transmit + np.tensordot(change[:, 4:_HORN_TERMS], _UNITS[1:], 1) @ self.transmit
        self.log_hv_gain = self.log_hv_gain + change[:, _HV_GAIN]
        self._levels = self._levels * np.exp(change[:, len(_NAMES) : -self._count])
        self._impurities = self._impurities + change[:, -self._count :]
        self.tilts_rad = self.tilts_rad + step[:, -self._count :]
        return float(lengths[good].max())

    def _ideal(self) -> Real:
        reflections = reflection(self.tilts_rad)
        return np.where(self._is_wire, (reflections + np.eye(2)) / 2, reflections)

    def _unmixing(self) -> Complex:
        unmixing = mixing_of(inverse(self.receive), inverse(self.transmit))
        unmixing[:, :, 1] *= np.exp(-self.log_hv_gain)[:, None]
        return unmixing
