"""Sparse-aperture imaging: section 3.2 of Duan, Zhang and Xing (2013).

It minimises |s - F a|^2 + mu |a|_1 (15) over a grid twice as fine as the resolution, by FISTA. F is `Projector` where
the geometry is known and the partial Fourier operator where it is not. Amplitudes here are per sample, so mu appears
as the level below which a pixel is zeroed.

The l1 term shrinks what it keeps. That bias is removed by reweighting, and then by least squares on the pixels kept.
A point off the grid is shared among neighbouring pixels, so these are finally merged by drawing each as a main lobe.
"""

import numpy as np
from scipy.ndimage import uniform_filter

from isarlab.core import (
    UNEVEN,
    Capture,
    Complex,
    Grid,
    Progress,
    Real,
    geometry_of,
    has_geometry,
    part_of,
    typical_step,
)
from isarlab.processing._least_squares import conjugate_gradients
from isarlab.processing._point_echo import PointEcho
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging._resampled import Reduced
from isarlab.processing.imaging._search_space import PIXELS_PER_CELL, SearchSpace

_STAGES = 8
_REWEIGHTED_STAGES = 3
_STEPS_PER_STAGE = 20
_REFIT_STEPS = 8
# With no gaps many eigenvalues lie near the largest, so fewer steps come as close to it.
_POWER_STEPS, _POWER_STEPS_IF_GAPLESS = 12, 6
# With no gaps, a stage ends once no pixel's residual is farther than this share of the level from where it should be.
# Across gaps the sidelobes clear slowly, and need every step.
_SETTLED, _FEWEST_STEPS = 0.55, 5
# Points off the grid are not modelled better than this, however little noise there is.
_DYNAMIC_RANGE = 10 ** (-50 / 20)
_LOBE_DEVIATIONS = 4.5


def sparse_image(capture: Capture, grid: Grid, progress: Progress | None = None) -> Complex:
    """(channel, y, x). A point of amplitude a reads a."""
    space = SearchSpace(capture, grid)
    step = 1 / _largest_gain(space)
    echo = PointEcho(capture)
    images = []
    for index, samples in enumerate(capture.samples[:, capture.valid]):
        scale = float(abs(samples).max()) or 1.0
        report = part_of(progress, index, len(capture.channels))
        amplitudes = _solve(space, (samples / scale).astype(np.complex64), step, report)
        rows, columns = np.nonzero(amplitudes)
        images.append(
            _draw_lobes(space.places(rows, columns) * space.turn, scale * amplitudes[rows, columns], echo, grid)
        )
    return np.stack(images)


def _solve(space: SearchSpace, samples: Complex, step: float, progress: Progress | None) -> Complex:
    problem = space.least_squares(samples)
    whole = problem.path.adjoint(problem.samples)

    def matched(values: Complex) -> Complex:
        """The image of what `values` leaves unexplained."""
        return (whole - problem.there_and_back(values)) * np.float32(1 / samples.size)

    amplitudes, gapless = np.zeros(space.grid.shape, np.complex64), _is_gapless(space.capture)
    peak = float(abs(unexplained := whole * np.float32(1 / samples.size)).max())
    if peak == 0:
        return amplitudes
    for stage in range(_STAGES):
        # Gaps spread sidelobes that pass for noise, so the weight starts high and is found again as they clear.
        unexplained = matched(amplitudes) if stage else unexplained
        level = max(_cfar_level(unexplained, amplitudes), peak * max(0.3 ** (stage + 1), _DYNAMIC_RANGE))
        levels: Real | float = level
        if stage >= _STAGES - _REWEIGHTED_STAGES:
            levels = level**2 / (level + 9 * uniform_filter(abs(amplitudes), 3))
        ahead, momentum = amplitudes, 1.0
        for done in range(1, _STEPS_PER_STAGE + 1):
            moved = ahead + np.float32(step) * (matched(ahead) if done > 1 else unexplained)
            moved *= np.maximum(1 - step * levels / np.maximum(abs(moved), 1e-30), 0)
            settled = gapless and done >= _FEWEST_STEPS and np.abs(moved - ahead).max() < _SETTLED * step * level
            previous, momentum = momentum, (1 + (1 + 4 * momentum**2) ** 0.5) / 2
            ahead, amplitudes = moved + (previous - 1) / momentum * (moved - amplitudes), moved
            if settled:
                break
        if progress:
            progress(stage + 1, _STAGES)
    return _refit(problem, amplitudes)


def _is_gapless(capture: Capture) -> bool:
    if not has_geometry(capture):
        return False
    axes = geometry_of(capture).aspect_rad(), capture.frequency_hz
    return all(np.diff(np.sort(axis)).max(initial=0) <= UNEVEN * typical_step(axis) for axis in axes)


def _cfar_level(residual: Complex, amplitudes: Complex) -> float:
    """The paper's mu = 2 sigma^2 gamma, from the noise between the detections and the Laplace fit to them.

    That alone lets noise through when the SNR is high and blanks the target when it is low, so it is held between
    the level that noise passes once in an image and the level that it passes once in a hundred.
    """
    noise = float(np.median(power_of(residual))) / np.log(2)
    cells = residual.size / PIXELS_PER_CELL**2
    laplace = cells / max(float(abs(amplitudes).sum()), 1e-30)
    return float(np.clip(noise * laplace, *np.sqrt(noise * np.log([3 * cells, 300 * cells]))))


def _refit(problem: Reduced, amplitudes: Complex) -> Complex:
    """A few conjugate-gradient steps of least squares; more would only fit noise between neighbouring pixels."""
    path, residual = problem.path, problem.samples - problem.path.forward(amplitudes)
    return amplitudes + conjugate_gradients(path.forward, path.adjoint, residual, amplitudes != 0, _REFIT_STEPS)[0]


def _largest_gain(space: SearchSpace) -> float:
    """A bound on the largest eigenvalue of F^H F per sample, by power iteration."""
    values = np.random.default_rng(0).standard_normal(space.grid.shape).astype(np.complex64)
    silence = np.zeros((space.capture.valid.sum(), space.capture.frequency_hz.size), np.complex64)
    problem = space.least_squares(silence)
    for _ in range(_POWER_STEPS_IF_GAPLESS if _is_gapless(space.capture) else _POWER_STEPS):
        values = problem.there_and_back(values / np.linalg.norm(values)) / np.float32(silence.size)
    return 1.15 * float(np.linalg.norm(values))


def _draw_lobes(places: Complex, amplitudes: Complex, echo: PointEcho, grid: Grid) -> Complex:
    """Each point as a Gaussian with the unwindowed main lobe's curvature and phase, and no sidelobes."""
    image = np.zeros(grid.shape, np.complex64)
    spread = echo.spread()
    reach_x, reach_y = _LOBE_DEVIATIONS * np.sqrt(np.diag(np.linalg.inv(spread)))
    for place, amplitude in zip(places, amplitudes, strict=True):
        _, carrier_x, carrier_y = echo.carrier(np.array([place]))[:, 0]
        columns = slice(*np.searchsorted(grid.x_m, [place.real - reach_x, place.real + reach_x]))
        rows = slice(*np.searchsorted(grid.y_m, [place.imag - reach_y, place.imag + reach_y]))
        dx, dy = grid.x_m[columns] - place.real, grid.y_m[rows, None] - place.imag
        width = spread[0, 0] * dx**2 + 2 * spread[0, 1] * dx * dy + spread[1, 1] * dy**2
        image[rows, columns] += amplitude * np.exp(1j * (carrier_x * dx + carrier_y * dy) - width / 2)
    return image
