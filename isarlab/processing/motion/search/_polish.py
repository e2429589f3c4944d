"""Sharpens an image by a polynomial walk and phase, which cannot fit the noise as a phase for each pulse would."""

import numpy as np
from scipy.optimize import minimize

from isarlab.core import Real
from isarlab.processing._spectrum import power_of
from isarlab.processing.motion._aperture import Aperture, Correction
from isarlab.processing.motion.alignment import polynomial_basis
from isarlab.processing.motion.autofocus import Imager

_WALK_DEGREE = 3
# The first step blurs by about this many radians rms, and so stays on the peak.
_STEP_RAD = 0.5
_STOPPING = {"maxiter": 20, "gtol": 2e-3, "ftol": 1e-4}


def polished(aperture: Aperture, imager: Imager, start: Correction, degree: int, blocks: int = 1) -> Correction:
    """`degree` is that of the phase. It maximises the squares of the powers, summed along the pixels' first axis."""
    polynomials = polynomial_basis(aperture.times, max(degree, _WALK_DEGREE) + 1) * np.sqrt(aperture.times.size)
    rad_per_cell = 2 * np.pi * aperture.turns_per_cell
    # A block feels only the slope of a phase, over its own length.
    orders = np.arange(2, min(degree + 1, polynomials.shape[1]))
    phases = _STEP_RAD * polynomials[:, orders] * np.maximum(1, 2 * blocks / orders**2)
    walks = _STEP_RAD * polynomials[:, 1 : _WALK_DEGREE + 1] / (float(rad_per_cell.std()) or 1.0)
    moments = np.stack([np.ones_like(rad_per_cell), rad_per_cell], axis=1).astype(np.complex64)
    first: list[float] = []

    def moved(terms: Real) -> Correction:
        return Correction(start.shift + walks @ terms[orders.size :], start.phase_rad + phases @ terms[: orders.size])

    def cost(terms: Real) -> tuple[float, Real]:
        samples = aperture.corrected(moved(terms))
        pixels = imager.image(samples)
        power = power_of(pixels).sum(axis=0)
        # Only what stands above the noise's own spread counts.
        first[:] = first or [float(power.mean()) * (1 + 2 / np.sqrt(len(pixels)))]
        excess = np.maximum(power / np.float32(first[0]) - 1, 0)
        value = float(np.square(excess).sum(dtype=np.float64)) + 1e-30
        pixels *= excess
        by_phase, by_shift = ((samples * imager.adjoint(pixels).conj()) @ moments).sum(axis=0).imag.T
        return -np.log(value), 4 / (first[0] * value) * np.concatenate([phases.T @ by_phase, walks.T @ by_shift])

    return moved(
        minimize(cost, np.zeros(orders.size + walks.shape[1]), jac=True, method="L-BFGS-B", options=_STOPPING).x
    )
