"""How a pattern answers to errors that differ from one part of the target to another.

Where one echo rules, an error in its phase leaves the level alone. Near a null, where parts cancel, it does much.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter

from isarlab.core import Capture, Complex, Grid, Real, geometry_of, wavenumber
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import ProjectionPath, even_step

# A large pattern makes do with fewer, as each takes as long as a step of the fit.
_DRAWS, _DRAWS_IF_LARGE, _LARGE = 12, 6, 500_000
# Places nearer together than this many wavelengths are taken to be one part.
_PART_WAVELENGTHS = 1.5
# Relative errors of a solid part's echo: the least, that for each wavelength that a shadow's edge moves, and the most.
# They were set on forty random targets, and benchmarks/uncertainty.py checks them on two hundred others.
_LEAST_ERROR, _ERROR_PER_WAVELENGTH, _MOST_ERROR = 0.012, 0.3, 0.08


@dataclass(frozen=True)
class Parts:
    """(pulse, frequency): the rms change of the pattern's amplitude, for a random error of one unit on each part.

    Attributes:
        by_gain: for an error of one neper.
        by_phase: for one of a radian.
    """

    by_gain: Real
    by_phase: Real

    @cached_property
    def by_either(self) -> Real:
        return np.sqrt(self.by_gain**2 + self.by_phase**2)


def parts_of_image(image: Complex, values: Complex, grid: Grid, radiated: ProjectionPath, wavelength_m: float) -> Parts:
    """By trial, with the same random errors every time."""
    random, along = np.random.default_rng(0), undoing_phase_of(values)
    pixels_m = np.array([even_step(axis_m) or wavelength_m for axis_m in grid.axes_m])
    # Of the real and the imaginary part, in turn.
    squares = np.zeros((len(values), 2 * values.shape[1]), np.float32)
    draws = _DRAWS if values.size < _LARGE else _DRAWS_IF_LARGE
    for _ in range(draws):
        errors = gaussian_filter(
            random.standard_normal(grid.shape), _PART_WAVELENGTHS * wavelength_m / pixels_m / 2, mode="wrap"
        )
        change = radiated.forward(image * (errors / np.sqrt(np.mean(errors**2))).astype(np.float32))
        parts = np.multiply(change, along, out=change).view(np.float32)
        squares += np.square(parts, out=parts)
    return Parts(np.sqrt(squares[:, ::2] / draws), np.sqrt(squares[:, 1::2] / draws))


def undoing_phase_of(values: Complex) -> Complex:
    return np.multiply(values.conj(), 1 / (abs(values) + 1e-30), dtype=np.complex64)


def parts_of_sweeps(values: Complex) -> Parts:
    """With no image, the parts are taken to add up at random to each sweep's mean power."""
    rms = np.broadcast_to(np.sqrt(power_of(values).mean(axis=1, keepdims=True) / 2), values.shape)
    return Parts(rms, rms)


def solid_error(capture: Capture, values: Complex, reach_m: float) -> Real:
    """(pulse, 1). Solid parts shade each other, and a near antenna casts their shadows elsewhere than a far one."""
    k = wavenumber(capture.frequency_hz)
    if k.size < 2:
        return np.full((len(values), 1), _MOST_ERROR)
    # Echoes that spread over a depth d lose exp(-(dk d)^2 / 2) of their likeness from one frequency to the next.
    lower, upper = values[:, :-1], values[:, 1:]
    likeness = abs(np.sum(lower.conj() * upper, axis=1)) / (
        np.linalg.norm(lower, axis=1) * np.linalg.norm(upper, axis=1) + 1e-30
    )
    depth_m = np.sqrt(-2 * np.log(likeness.clip(1e-3, 1))) / abs(np.median(np.diff(k)))
    moved_m = depth_m * reach_m / np.linalg.norm(geometry_of(capture).antennas_m, axis=-1).min()
    errors = np.hypot(_LEAST_ERROR, _ERROR_PER_WAVELENGTH * moved_m * k.mean() / (4 * np.pi))
    return np.minimum(errors, _MOST_ERROR)[:, None]
