"""Moves the turn, its acceleration and the motion of the centre until the exact polar image is sharpest."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from isarlab.core import Complex, Real
from isarlab.processing._sharpness import power_entropy
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import PlaneWaves
from isarlab.processing.motion.autofocus import sharpness, softening
from isarlab.processing.motion.rotation._model import PHASE_POWERS, WALK_POWERS, TargetMotion, TurningAperture

# The steps are whitened and the cost is of order one, so these limits serve every scene.
_STOPPING = {"maxiter": 25, "gtol": 5e-4, "ftol": 1e-6}
# The blur that a change makes is a low polynomial, which a few pixels, times and frequencies sample well.
_PROBE_PIXELS, _PROBE_TIMES, _PROBE_FREQUENCIES = 40, 17, 5
# The rms phase of a unit step. The optimiser's first step is one unit, and must stay on the peak of sharpness.
_STEP_RAD = 0.3
# Keeps the step finite along a mixture of parameters that blurs next to nothing.
_DAMPING = 1e-3


@dataclass(frozen=True)
class Fit:
    motion: TargetMotion
    entropy: float


def sharpest(turning: TurningAperture, start: TargetMotion, share: float) -> Fit:
    """On that share of the aperture."""
    image = _PolarImage(turning, share)
    power = image.power(start)
    floor = softening(power)
    steps = _whitened_steps(turning, image, start, power)
    scale = 2 * float((power * np.log1p(power / floor)).sum())

    def moved(by: Real) -> TargetMotion:
        return TargetMotion.from_vector(start.as_vector() + steps @ by)

    def cost(by: Real) -> tuple[float, Real]:
        value, gradient = image.sharpness_and_gradient(moved(by), floor)
        return -value / scale, -steps.T @ gradient / scale

    best = moved(minimize(cost, np.zeros(len(steps)), jac=True, method="L-BFGS-B", options=_STOPPING).x)
    return Fit(best, power_entropy(image.power(best)))


def polar_image(turning: TurningAperture, motion: TargetMotion) -> Complex:
    """(channel, y, x), on the grid of the whole aperture."""
    return _PolarImage(turning, 1).formed(motion)[2]


class _PolarImage:
    """A pixel at (x, y) adds each sample with the phase k (x sin(a) / turn + y cos(a)), where a is the angle."""

    def __init__(self, turning: TurningAperture, share: float) -> None:
        inside = turning.middle(share)
        self._turning, self._aperture = turning, turning.aperture.keeping(inside)
        self._k = turning.wavenumbers
        self.time, self.grid = turning.time[inside], turning.grid(share)

    def power(self, motion: TargetMotion) -> Real:
        return power_of(self.formed(motion)[2])

    def sharpness_and_gradient(self, motion: TargetMotion, floor: float) -> tuple[float, Real]:
        """By the chain rule: from the pixels to each sample's phase, and from that to the parameters."""
        waves, samples, pixels = self.formed(motion)
        value, by_power = sharpness(power_of(pixels), floor)
        pixels *= by_power

        def by_phase(lever: Real | np.float32) -> Real:
            """(pulse, frequency): the slope against a phase that each pixel gets in proportion to `lever`."""
            models = np.stack([waves.forward(image * lever) for image in pixels])
            return -2 * (samples * models.conj()).imag.sum(axis=0)

        k, time, turn = self._k, self.time, motion.turn_rad
        by_common = by_phase(np.float32(1))
        by_x = by_phase(self.grid.x_m.astype(np.float32)) @ k
        by_y = by_phase(self.grid.y_m[:, None].astype(np.float32)) @ k
        share = motion.share_of_turn(time)
        sine, cosine = np.sin(turn * share), np.cos(turn * share)
        gradient = TargetMotion(
            turn_rad=by_x @ (share * cosine - sine / turn) / turn - by_y @ (share * sine),
            acceleration=(by_x * cosine - by_y * sine * turn) @ time**2,
            walk_m=(by_common @ (k - self._turning.carrier)) @ time[:, None] ** WALK_POWERS,
            phase_rad=by_common.sum(axis=1) @ time[:, None] ** PHASE_POWERS,
        )
        return value, gradient.as_vector()

    def formed(self, motion: TargetMotion) -> tuple[PlaneWaves, Complex, Complex]:
        """The operator, the corrected samples, and their image."""
        k, angle_rad = self._k, motion.turn_rad * motion.share_of_turn(self.time)
        across, along = np.sin(angle_rad) / motion.turn_rad, np.cos(angle_rad)
        waves = PlaneWaves(
            (self.time.size, k.size), lambda rows: (np.outer(across[rows], k), np.outer(along[rows], k), 0.0), self.grid
        )
        samples = self._aperture.corrected(self._turning.correction(motion, self.time))
        return waves, samples, np.stack([waves.adjoint(channel) for channel in samples])


def _whitened_steps(turning: TurningAperture, image: _PolarImage, motion: TargetMotion, power: Real) -> Real:
    """Columns of changes to the parameters, which each blur the bright pixels as much, and independently."""
    _, rows, columns = np.unravel_index(np.argpartition(-power.ravel(), _PROBE_PIXELS)[:_PROBE_PIXELS], power.shape)
    x, y = image.grid.x_m[columns, None, None], image.grid.y_m[rows, None, None]
    t = np.linspace(image.time[0], image.time[-1], _PROBE_TIMES)[:, None]
    k = np.linspace(turning.wavenumbers.min(), turning.wavenumbers.max(), _PROBE_FREQUENCIES)

    def sampled(*phases: Real | float) -> Real:
        """(pixel, time and frequency, phase)"""
        shape = _PROBE_PIXELS, _PROBE_TIMES, _PROBE_FREQUENCIES
        return np.stack([np.broadcast_to(phase, shape).reshape(_PROBE_PIXELS, -1) for phase in phases], axis=-1)

    # The phase that a unit change of each parameter gives, for a small turn.
    effects = sampled(
        -k * motion.turn_rad * t**2 * (y + x * t / 3),
        k * x * t**2,
        *((k - turning.carrier) * t**n for n in WALK_POWERS),
        *(t**n for n in PHASE_POWERS),
    )
    # What only moves a point, or turns its phase, blurs nothing.
    harmless = np.linalg.qr(sampled(1.0, k, k * t)[0])[0]
    blurs = (effects - harmless @ (harmless.T @ effects)).reshape(-1, effects.shape[-1])
    gram = blurs.T @ blurs / len(blurs)
    scale = 1 / np.sqrt(np.diag(gram) + 1e-30)
    values, vectors = np.linalg.eigh(scale[:, None] * gram * scale)
    return _STEP_RAD * scale[:, None] * vectors / np.sqrt(values + _DAMPING)
