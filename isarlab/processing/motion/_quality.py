"""How well a result is focused, from its bright range cells alone."""

from typing import NamedTuple

import numpy as np

from isarlab.core import Complex, Real
from isarlab.processing._peaks import peak_places
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion.autofocus import noise_power

POOR_DB = 3.0
"""A loss above this is warned of."""
_MOST_CELLS, _FAINTEST_CELL, _OVER_THE_NOISE = 24, 0.03, 10.0
# Quadratic phases at the ends of the aperture.
_CHIRPS_RAD = np.array([-11, -6, -3.5, -1.8, 0, 1.8, 3.5, 6, 11])
_PARTS, _FEWEST_PULSES = (4, 16), 16
# A crowd of points that n parts do not resolve is n times less peaked in the whole, but for this; a blur, n squared.
_CROWD = 1.25
# Focusing settles on the brightest, so it is the worse cells that tell.
_QUANTILES = 0.7, 0.97


class Loss(NamedTuple):
    """That which three tenths of the bright cells pass; and that of the worst, such as the one that holds a mast."""

    usual_db: float
    worst_db: float


class BrightCells(NamedTuple):
    """Their rows, their weights, and the noise's power in a sample of one."""

    rows: np.ndarray
    weights: Real
    noise: float


def bright_cells(cells: Complex, times: Real, most: int = _MOST_CELLS) -> BrightCells:
    """`cells` are (range cell, pulse)."""
    power = power_of(Spectrum(times, 1)(cells))
    noise = noise_power(power)
    energy = np.where(power > _OVER_THE_NOISE * noise, power, 0).sum(axis=1, dtype=np.float64)
    rows = np.argsort(-energy)[:most]
    rows = rows[energy[rows] > _FAINTEST_CELL * energy[rows[min(2, rows.size - 1)]]]
    return BrightCells(rows, np.sqrt(energy[rows]), noise / times.size)


def focus_loss(cells: Complex, times: Real) -> Loss | None:
    """By how much the peaks are lower than they could be. None where nothing stands out.

    A cell is blurred if a chirp of its own would sharpen it, or if it is far less peaked than the parts of the
    aperture are on their own.
    """
    bright = bright_cells(cells, times)
    if times.size < _FEWEST_PULSES or not bright.rows.size:
        return None
    cells, time = cells[bright.rows], 2 * times / times[-1] - 1
    by_chirp = _peakedness(cells, times, np.exp(1j * np.outer(_CHIRPS_RAD, time**2)), bright.noise)
    could_be = [by_chirp.max(axis=0), *(_as_parts_show(cells, times, count, bright.noise) for count in _PARTS)]
    as_it_is = by_chirp[_CHIRPS_RAD == 0][0]
    losses_db = 10 * np.log10(np.max(could_be, axis=0) / as_it_is)
    usual_db, worst_db = np.quantile(losses_db, _QUANTILES, weights=bright.weights, method="inverted_cdf")
    return Loss(round(float(usual_db), 1), float(worst_db))


def _as_parts_show(cells: Complex, times: Real, count: int, noise: float) -> Real:
    """How peaked each cell would be at least, if it were focused and no matter how crowded."""
    if times.size < count * _FEWEST_PULSES / 2:
        return np.zeros(len(cells))
    peakedness = [
        _peakedness(cells[:, its], times[its] - times[its[0]], np.ones((1, its.size)), noise)[0]
        for its in np.array_split(np.arange(times.size), count)
    ]
    return np.mean(peakedness, axis=0) * _CROWD / count


def own_chirps_rad(cells: Complex, times: Real) -> tuple[Real, Real]:
    """For cells that are nearly focused: the quadratic phase that each still asks for, and how firmly."""
    chirps_rad = np.linspace(-3, 3, 13)
    scores = _peakedness(cells, times, np.exp(1j * np.outer(chirps_rad, (2 * times / times[-1] - 1) ** 2)), 0.0).T
    places = peak_places(np.pad(np.log(scores), ((0, 0), (1, 1)), mode="edge")) - 1
    return np.interp(places, np.arange(chirps_rad.size), chirps_rad), np.sqrt(scores.max(axis=1))


def _peakedness(cells: Complex, times: Real, weights: np.ndarray, noise: float) -> Real:
    """(weighting, cell): the sum of the Doppler spectrum's squared powers, less what noise adds to it."""
    doppler, results = Spectrum(times, 2), []
    for weight in weights.astype(np.complex64):
        count = float(abs(weight).sum())
        power, floor = power_of(doppler(cells * (weight / count))), noise / count
        excess = np.square(power - 2 * floor).sum(axis=1, dtype=np.float64) - 2 * floor**2 * doppler.size
        results.append(np.maximum(excess, 2 * floor**2 * np.sqrt(doppler.size) + 1e-300))
    return np.array(results)
