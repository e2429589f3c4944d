"""Decides how many points there are, and starts each near enough for the likelihood to finish.

A point stays if it lowers the misfit by more than the best place in pure noise would. Points are proposed by the
matrix pencil, by CLEAN (the peaks of the residual's image), and by splitting a point in two.
"""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.special import gammainccinv

from isarlab.core import DB_PER_NEPER, Capture, Complex, Real
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import PIXELS_PER_CELL, SearchSpace
from isarlab.processing.scatterers._likelihood import SMALL_PROBLEM, Fit, Likelihood

MOST_UNASKED = 100

_FIRST_FALSE_ALARM = 1e-4
_NEXT_FALSE_ALARM = 5e-3
# Peaks this near the highest in power cannot be its sidelobes, even across gaps, once they are refitted.
_CLEAN_DEPTH = 0.1
# In power. A reference's noise and ripple give every point faint copies along range, 45 dB down on a good bench.
_DYNAMIC_RANGE, _CALIBRATED_RANGE = 1e-5, (1e-4, 1e-3)
# In power: 10 dB over the Taylor window's.
_ABOVE_SIDELOBES = 1e-3
_NEIGHBOURHOOD_CELLS = 4
_MOST_ROUNDS = 40


class Search:
    """For the valid samples, referred to the centre, of one channel; or of several, whose powers are then summed."""

    def __init__(self, space: SearchSpace, likelihood: Likelihood, samples: Complex) -> None:
        self._space, self.likelihood, self._samples = space, likelihood, samples
        self._size, self._channels = likelihood.size, samples.size // likelihood.size
        self._median = float(gammainccinv(self._channels, 0.5)) / self._channels
        """Of the noise's power in a pixel, over its mean."""
        self._cells = np.prod(space.grid.shape) / PIXELS_PER_CELL**2
        self._first_power = self._power(samples)
        self._peak = float(self._first_power.max())
        self.noise = float(np.median(self._first_power)) / self._median
        """The power of one sample's noise, or of the misfit near the points where that is plainly more."""

    def bright_places(self) -> Complex:
        """The image's peaks down to sidelobe level; none if the highest could be noise."""
        # The median is a rough figure in a small image, but the mean holds the points too: each bounds the noise.
        noise = min(1.3 * self.noise, float(np.sum(abs(self._samples) ** 2)) / self._size)
        if not self._peak > self._threshold(_FIRST_FALSE_ALARM) * noise:
            return np.zeros(0, complex)
        return self._peaks(self._first_power, MOST_UNASKED, min(self._threshold(_NEXT_FALSE_ALARM) * noise, self._peak))

    def run(
        self, count: int | None, pencil: Callable[[int], Complex] | None, until: Callable[[Fit], bool] | None = None
    ) -> Fit:
        """`until` ends the search at the first fit of which it is true."""
        bright = self.bright_places()
        fit = self.likelihood.refine(self._samples, bright[:0], 0)
        if count is None and bright.size == 0:
            return fit
        start = bright[:count] if pencil is None else pencil(count or bright.size)
        fit = self._refit(start)
        if self._space.capture.range_m is not None or self._space.capture.antenna_m is not None:
            # Near the antenna, measured echoes swell and fade as the target turns; idealised ones do not.
            spreading = type(self.likelihood)(self.likelihood.echo, self.likelihood.cells, spreading=True)
            if spreading.at(self._samples, fit.places, self._ridge())[0].misfit < fit.misfit:
                self.likelihood = spreading
                fit = self._refit(fit.places)
        most = count or MOST_UNASKED
        for _ in range(_MOST_ROUNDS + (count or 0)):
            power = self._update_noise(fit)
            fit, dropped = self._pruned(fit)
            power = self._update_noise(fit) if dropped else power
            if until and until(fit):
                return fit
            if fit.places.size >= most:
                break
            grown = self._grown(fit, power, most, pencil, must=count is not None)
            if grown is None:
                break
            fit = grown
        fit = self._thinned(fit) if count is None else fit
        while count is not None and fit.places.size < count:
            fit = self._refit(np.append(fit.places, self._peaks(self._update_noise(fit), count - fit.places.size, 0)))
        return fit

    def at_peaks(self, weights: Real) -> Fit:
        """A point for each peak of the image through those weights, with the image's own value. Nothing is fitted."""
        weights = weights / weights.mean()
        power, noise = self._power(self._samples * weights), self.noise * float(np.mean(weights**2))
        least = max(self._threshold(_NEXT_FALSE_ALARM) * noise, _ABOVE_SIDELOBES * float(power.max()))
        places = self._peaks(power, MOST_UNASKED, least, depth=0.0)
        solved, count = self.likelihood.at(self._samples * weights, places)[0], places.size
        gram = solved.gram[:count, :count]
        amplitudes = solved.amplitudes @ gram.T / np.diag(gram)
        fit = Fit(places, amplitudes, self._samples - self.likelihood.echoes(places, amplitudes), solved.gram)
        self._update_noise(fit)
        return fit

    def _grown(
        self, fit: Fit, power: Real, most: int, pencil: Callable[[int], Complex] | None, must: bool
    ) -> Fit | None:
        """A fit with more points that is significantly better, if there is one."""
        needed = self._needed()
        peaks = self._peaks(power, most - fit.places.size, needed)
        candidates = [self._refit(np.append(fit.places, peaks))] if peaks.size else []
        small = self._size * (fit.places.size + 1) <= SMALL_PROBLEM
        if small and pencil is not None:
            candidates.append(self._refit(pencil(fit.places.size + 1)))
        # Two points within a cell leave a residual that looks like neither, so its peak is lower than their worth.
        if (small or not peaks.size) and fit.places.size and (small or power.max() > 0.9 * needed):
            candidates += self._split(fit, self._peaks(power, 1, 0)[0])
        candidates = [self._pruned(candidate)[0] for candidate in candidates] + (candidates if must and small else [])
        best = min(candidates, key=lambda one: one.misfit + (0 if must else needed * one.places.size), default=None)
        if best is None or fit.misfit - best.misfit < (
            0 if must else needed * max(best.places.size - fit.places.size, 0.5)
        ):
            return None
        return best

    def _split(self, fit: Fit, peak: complex) -> list[Fit]:
        """Tries the points nearest to the residual's peak as pairs, refitting only their neighbourhood."""
        distance = self._space.in_cells(fit.places - peak)
        near = distance < _NEIGHBOURHOOD_CELLS
        if not near.any():
            return []
        local = fit.residual + self.likelihood.echoes(fit.places[near], fit.amplitudes[..., near])
        trials = []
        for index in np.argsort(distance[near])[:2]:
            for turn in np.exp(1j * np.pi * np.arange(3) / 3 + 0.2j):
                half = 0.2 * complex(turn.real * self._space.cells[0], turn.imag * self._space.cells[1])
                places = np.append(fit.places[near], fit.places[near][index] - half)
                places[index] += half
                trials.append(self.likelihood.refine(local, places, self._ridge(), most_steps=12))
        best = min(trials, key=lambda trial: trial.misfit)
        if fit.misfit - best.misfit < 0.3 * self._needed() and self._size * fit.places.size > SMALL_PROBLEM:
            return []
        return [self._refit(np.append(fit.places[~near], best.places))]

    def _pruned(self, fit: Fit) -> tuple[Fit, bool]:
        """Drops points that the others can do without, and those that have left the area."""
        dropped = False
        while fit.places.size:
            count = fit.places.size
            inverse = np.linalg.inv(fit.gram[:count, :count] + 1e-9 * self._size * np.eye(count))
            worth = (abs(fit.amplitudes) ** 2).reshape(-1, count).sum(axis=0) / np.diag(inverse).real
            grid = self._space.grid
            inside = fit.places.real.clip(*grid.x_m[[0, -1]]) + 1j * fit.places.imag.clip(*grid.y_m[[0, -1]])
            worth[self._space.in_cells(fit.places - inside) > 1.5] = 0
            weak = worth < 0.9 * self._needed()
            # Of weak points that lean on each other only the weakest goes, as the rest may then be needed.
            close = self._space.in_cells(fit.places[:, None] - fit.places) < 1
            rank = np.argsort(np.argsort(worth))
            weak &= ~(close & (rank < rank[:, None])).any(axis=1)
            if not weak.any():
                break
            fit, dropped = self._refit(fit.places[~weak]), True
        return fit, dropped

    def _thinned(self, fit: Fit) -> Fit:
        """Drops points that seem needed only until their close neighbours are free to move."""
        while fit.places.size > 1 and self._size * fit.places.size <= SMALL_PROBLEM:
            apart = self._space.in_cells(fit.places[:, None] - fit.places) + 9 * np.eye(fit.places.size)
            crowded = np.argsort(apart.min(axis=1))[: min(4, np.count_nonzero(apart.min(axis=1) < 1))]
            trials = [self._refit(np.delete(fit.places, index)) for index in crowded]
            best = min(trials, key=lambda trial: trial.misfit, default=None)
            if best is None or best.misfit - fit.misfit > self._needed():
                break
            fit = best
        self._update_noise(fit)
        return fit

    def _update_noise(self, fit: Fit) -> Real:
        """Returns the residual's image."""
        power = self._power(fit.residual)
        near = np.zeros(power.shape, bool)
        grid, reach = self._space.grid, _NEIGHBOURHOOD_CELLS * PIXELS_PER_CELL
        for row, column in zip(
            grid.y_m.searchsorted(fit.places.imag), grid.x_m.searchsorted(fit.places.real), strict=True
        ):
            near[max(row - reach, 0) : row + reach, max(column - reach, 0) : column + reach] = True
        everywhere = fit.misfit / max(self._size - 2 * fit.places.size, 1)
        everywhere = min(everywhere, 1.5 * float(np.median(power)) / self._median)
        nearby = float(np.median(power[near])) / self._median if near.any() else 0.0
        self.noise = nearby if nearby > 2 * everywhere else everywhere
        return power

    def _refit(self, places: Complex) -> Fit:
        return self.likelihood.refine(self._samples, places, self._ridge())

    def _ridge(self) -> float:
        """The prior that no point is much stronger than the image's peak."""
        return self.noise * self._size / self._peak

    def _needed(self) -> float:
        return max(self._threshold(_NEXT_FALSE_ALARM) * self.noise, _faintest(self._space.capture) * self._peak)

    def _threshold(self, false_alarm: float) -> float:
        """The level T, over the noise, that some place passes with that chance: (pi / 6) cells (2 T - 1) exp(-T)."""
        level = 10.0
        for _ in range(4):
            level = float(np.log(np.pi / 6 * self._cells * (2 * level - 1) / false_alarm))
        # The summed noise of several channels strays less far from its mean.
        return level if self._channels == 1 else float(gammainccinv(self._channels, np.exp(-level))) / self._channels

    def _power(self, samples: Complex) -> Real:
        """Each pixel is the misfit that a point there would remove."""
        channels = samples.reshape(-1, *samples.shape[-2:])
        powers = [power_of(self._space.image(one * self.likelihood.echo.centre)) for one in channels]
        return sum(powers[1:], powers[0]) / np.float32(self._size)

    def _peaks(self, power: Real, most: int, least: float, depth: float = _CLEAN_DEPTH) -> Complex:
        """The highest peaks, placed between pixels by a parabola through the logarithms."""
        tops = (power >= max(0.5 * least, depth * float(power.max()))) & (
            power == maximum_filter(power, 3, mode="nearest")
        )
        rows, columns = np.nonzero(tops)
        level = np.pad(np.log(power + 1e-30), 1, mode="reflect")
        at = level[rows + 1, columns + 1]
        places, height = self._space.places(rows, columns), at.copy()
        for down, across, pixel in ((0, 1, self._space.cells[0]), (1, 0, 1j * self._space.cells[1])):
            before, after = (level[rows + 1 + sign * down, columns + 1 + sign * across] for sign in (-1, 1))
            offset = (after - before) / np.maximum(2 * (2 * at - before - after), 1e-9)
            places += offset * pixel / PIXELS_PER_CELL
            height += np.minimum(offset * (after - before) / 4, 0.22)
        order = np.argsort(-height)[:most]
        return places[order[np.exp(height[order]) >= 0.95 * least]]


def _faintest(capture: Capture) -> float:
    """The least power that counts as a point, over the image's peak."""
    if capture.errors is not None:
        return float(np.clip((capture.errors.reference_db / DB_PER_NEPER) ** 2 / 2, *_CALIBRATED_RANGE))
    return _DYNAMIC_RANGE if capture.trusted_hz is None else _CALIBRATED_RANGE[0]
