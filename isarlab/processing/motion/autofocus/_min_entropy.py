"""Minimum-entropy focusing, by analytic gradient.

The energy is fixed, so the least entropy is the greatest sum of I ln I over the pixel powers I. Here that sum is
softened to S = sum of (I + b) ln(1 + I / b) - I, with b a few times the noise, so that noise pixels do not steer.
With the model m = adjoint(ln(1 + I / b) X), a sample z's phase has the gradient -2 Im(z m*), and S is convex, so
turning each pulse to match its model can only raise it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from scipy.optimize import minimize

from isarlab.core import Complex, Real
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion._aperture import Aperture, Correction

_FLOOR_OVER_NOISE = 3.0
# It is then good to one per cent.
_ENOUGH_FOR_A_MEDIAN = 20_000
_MATCHING_STEPS = 4
_SETTLED_RAD = 0.002


@dataclass(frozen=True)
class Imager:
    """A linear map from samples to pixels, and its adjoint, which may use its argument up.

    `slides` says that a phase linear in time does no more than slide the image.
    """

    image: Callable[[Complex], Complex]
    adjoint: Callable[[Complex], Complex]
    slides: bool = False


def noise_power(power: Real) -> float:
    stride = next(step for step in count(1 + power.size // _ENOUGH_FOR_A_MEDIAN) if math.gcd(step, power.size) == 1)
    return float(np.median(power.ravel()[::stride]) / np.log(2))


def softening(power: Real) -> float:
    return max(_FLOOR_OVER_NOISE * noise_power(power), 1e-3 * float(power.mean()))


def sharpness(power: Real, floor: float) -> tuple[float, Real]:
    """S, and its derivative by each pixel's power."""
    slope = power * np.float32(1 / floor)
    slope += 1
    np.log(slope, out=slope)
    rows = np.einsum("...i,...i->...", power, slope) + floor * slope.sum(axis=-1) - power.sum(axis=-1)
    return float(rows.sum(dtype=np.float64)), slope


def minimum_entropy_phasors(cells: Complex, times: Real, start: Complex, most_steps: int = 100) -> Complex:
    """A phase for each pulse of `cells` (cell, pulse)."""
    doppler = Spectrum(times, 2)

    def match(phase_rad: Real, floor: float) -> tuple[float, Complex]:
        turned = cells * np.exp(1j * phase_rad).astype(np.complex64)
        pixels = doppler(turned)
        value, slope = sharpness(power_of(pixels), floor)
        pixels *= slope
        return value, np.einsum("cp,cp->p", turned, doppler.adjoint(pixels).conj()).astype(complex)

    phase_rad = np.angle(start).astype(float)
    floor = softening(power_of(doppler(cells * start)))
    for _ in range(_MATCHING_STEPS):
        matches = match(phase_rad, floor)[1]
        phase_rad -= np.angle(matches)
    curvature = 2 * abs(matches).mean() + 1e-30

    def cost(phase_rad: Real) -> tuple[float, Real]:
        value, matches = match(phase_rad, floor)
        return -value / curvature, _without_slide(2 * matches.imag / curvature, times)

    return np.exp(1j * _descend(cost, phase_rad, times.size, most_steps))


def refine_together(
    aperture: Aperture, imager: Imager, start: Correction, basis: Real | None, floor: float, most_steps: int = 60
) -> tuple[Correction, Real]:
    """Refines every phase and the shifts. These move within `basis` (pulse, term), or freely if it is None.

    Also gives the further shift that each pulse, alone, asks for at the end.
    """
    pulses = start.shift.size
    rad_per_cell = 2 * np.pi * aperture.turns_per_cell
    # Shifts are scaled to bend S as much as phases do.
    scale = float(rad_per_cell.std()) or 1.0
    moments = np.stack([np.ones_like(rad_per_cell), rad_per_cell / scale], axis=1).astype(np.complex64)
    last: dict[str, Any] = {}

    def correction(parameters: Real) -> Correction:
        moves = parameters[pulses:] if basis is None else basis @ parameters[pulses:]
        return Correction(start.shift + moves / scale, start.phase_rad + parameters[:pulses])

    def cost(parameters: Real) -> tuple[float, Real]:
        samples = aperture.corrected(correction(parameters))
        pixels = imager.image(samples)
        value, slope = sharpness(power_of(pixels), floor)
        pixels *= slope
        model = imager.adjoint(pixels)
        samples *= np.conjugate(model, out=model)
        matches = (samples @ moments).sum(axis=0).astype(complex)
        curvature = last.setdefault("curvature", 2 * abs(matches[:, 0]).mean() + 1e-30)
        by_phase, last["by_shift"] = 2 * matches.imag.T / curvature
        by_shift = last["by_shift"] if basis is None else basis.T @ last["by_shift"]
        by_phase = _without_slide(by_phase, aperture.times) if imager.slides else by_phase
        return -value / curvature, np.concatenate([by_phase, by_shift])

    found = _descend(cost, np.zeros(pulses + (pulses if basis is None else basis.shape[1])), pulses, most_steps)
    return correction(found), -last["by_shift"] / scale


def _without_slide(by_phase: Real, times: Real) -> Real:
    """The gradient less its part that is linear in time, which only slides the image.

    That still changes S a little, by where points fall between pixels, and chasing it would take most of the steps.
    """
    slide = times - times.mean()
    return by_phase - slide * (slide @ by_phase) / max(float(slide @ slide), 1e-30)


def _descend(cost: Callable[[Real], tuple[float, Real]], start: Real, pulses: int, most_steps: int) -> Real:
    """L-BFGS, until the phases have all but stopped for two steps running."""
    path = [start]

    def stop_if_settled(parameters: Real) -> None:
        path[:] = [*path[-2:], parameters.copy()]
        if len(path) == 3 and np.linalg.norm(path[2] - path[0]) < 2 * _SETTLED_RAD * np.sqrt(pulses):
            raise StopIteration

    options = {"maxiter": most_steps, "maxls": 5, "ftol": 0, "gtol": 1e-4}
    return minimize(cost, start, jac=True, method="L-BFGS-B", callback=stop_if_settled, options=options).x
