"""Point scatterers and the high-resolution spectrum, from a capture."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from isarlab.core import (
    Capture,
    Complex,
    Grid,
    InputError,
    Real,
    Scatterer,
    require_memory,
    single_threaded_blas,
    valid_samples,
    warn,
)
from isarlab.processing._point_echo import PointEcho
from isarlab.processing.imaging import SearchSpace
from isarlab.processing.scatterers import _hua
from isarlab.processing.scatterers._describe import covariance_of, described
from isarlab.processing.scatterers._likelihood import Fit, Likelihood
from isarlab.processing.scatterers._search import MOST_UNASKED, Search
from isarlab.processing.scatterers._table import Table, table_as_measured, table_resampled

# Points that tile an echo lie about a resolution cell apart, or closer. Two or three so close may well be real.
_TILE_CELLS, _FEWEST_TILES = 1.3, 4


@dataclass(frozen=True)
class Request:
    count: int | None = None
    window_lengths: tuple[int, int] | None = None
    refine: bool = True


def scatterers_of(capture: Capture, request: Request) -> tuple[list[Scatterer], dict[str, float]]:
    """The points of each channel, strongest first, and the share of each channel's energy that they leave."""
    points, left = [], {}
    with single_threaded_blas():
        for channel in _channels(capture, request):
            fit = channel.fit()
            points += channel.describe(fit)
            warn_of_tiling(fit, channel.name, channel.space)
            left[channel.name] = fit.misfit / max(float(np.sum(abs(channel.samples) ** 2)), 1e-300)
    return points, left


def music_image(capture: Capture, grid: Grid, request: Request) -> Real:
    """(channel, y, x): the root of the spectrum, so that it reads in decibels as an amplitude does."""
    with single_threaded_blas():
        return np.stack([np.sqrt(channel.spectrum(grid)) for channel in _channels(capture, request)])


def warn_of_tiling(fit: Fit, name: str, space: SearchSpace) -> None:
    close = space.in_cells(fit.places[:, None] - fit.places) < _TILE_CELLS
    sizes = np.bincount(connected_components(close)[1]) if fit.places.size else np.zeros(0)
    if tiles := int(sizes[sizes >= _FEWEST_TILES].sum()):
        warn(
            f"{tiles} of the {fit.places.size} points in {name} crowd together, and may be tiling an extended "
            "echo such as a plate's; their places, levels and errors then belong to no part of the target"
        )


def _channels(capture: Capture, request: Request) -> list["_Channel"]:
    samples = valid_samples(capture)[:, capture.valid]
    if request.count is not None:
        check_count(request.count, samples.shape[:0:-1], request.window_lengths)
    space = SearchSpace(capture)
    likelihood = Likelihood(PointEcho(space.capture), space.cells)
    return [
        _Channel(name, one, space, likelihood, request) for name, one in zip(capture.channels, samples, strict=True)
    ]


def _window(shape: tuple[int, ...], lengths: tuple[int, int] | None) -> tuple[int, int]:
    window = lengths or (max(shape[0] // 2, 2), max(shape[1] // 2, 2))
    if not all(2 <= length <= size for length, size in zip(window, shape, strict=True)):
        raise InputError(f"window lengths must lie from 2 to the {shape[0]} frequencies and {shape[1]} pulses")
    return window


def check_count(count: int, shape: tuple[int, ...], lengths: tuple[int, int] | None) -> None:
    most = _hua.most_points(shape, _window(shape, lengths))
    if not 1 <= count <= most:
        raise InputError(f"{shape[0]} x {shape[1]} samples support from 1 to at most {most} scatterers, not {count}")
    require_memory(
        1000.0 * count**2 + 16.0 * count * shape[0] * shape[1], f"a fit of {count} scatterers", "ask for fewer"
    )


class _Channel:
    def __init__(
        self, name: str, samples: Complex, space: SearchSpace, likelihood: Likelihood, request: Request
    ) -> None:
        self.name, self.space, self._likelihood, self._request = name, space, likelihood, request
        self._scale = float(abs(samples).max())
        if self._scale == 0:
            raise InputError(f"every valid sample of {name} is zero, so there is nothing to find")
        self.samples = samples / self._scale * likelihood.echo.centre.conj()
        self._search = Search(space, likelihood, self.samples)
        self._bright = self._search.bright_places()
        self._measured = table_as_measured(space, likelihood.echo, self.samples, self._bright)

    def fit(self) -> Fit:
        count = self._request.count
        if self._request.refine or count is None:
            fit = self._search.run(count, self._pencil(self._measured) if self._measured else None)
            if count is None and fit.places.size >= MOST_UNASKED:
                warn(f"{self.name} holds more than the {MOST_UNASKED} scatterers listed; give a count for more")
            if self._request.refine or fit.places.size == 0:
                return fit
            count = fit.places.size
        table = self._table()
        check_count(count, table.values.shape, self._request.window_lengths)
        fit = self._search.likelihood.at(self.samples, self._pencil(table)(count))[0]
        self._search.noise = fit.misfit / max(self.samples.size - 2 * count, 1)
        return fit

    def describe(self, fit: Fit) -> list[Scatterer]:
        if fit.places.size == 0:
            return []
        covariance = covariance_of(fit.normal_matrix(), self._search.noise)
        points = described(fit, covariance, self.name, self._scale, self.space, self._search.likelihood)
        return sorted(points, key=lambda point: -point.amplitude)

    def spectrum(self, grid: Grid) -> Real:
        table = self._table()
        window = _window(table.values.shape, self._request.window_lengths)
        count = self._request.count or min(self.fit().places.size, _hua.most_points(table.values.shape, window))
        if count == 0:
            warn(f"no scatterer stands out in {self.name}, so its spectrum is flat")
            return np.ones(grid.shape)
        check_count(count, table.values.shape, window)
        turn = self.space.turn
        to_turned = np.array([[turn.real, turn.imag], [-turn.imag, turn.real]])
        return _hua.spectrum(_hua.signal_subspace(table.values, window, count), table.cycles_per_unit @ to_turned, grid)

    def _table(self) -> Table:
        if self._measured:
            return self._measured
        corner = complex(self.space.grid.x_m[-1], self.space.grid.y_m[-1]) / 2
        found = self._search.run(None, None).places
        return table_resampled(
            self.space, self.samples * self._likelihood.echo.centre, found if found.size else np.array([corner])
        )

    def _pencil(self, table: Table) -> Callable[[int], Complex]:
        window = _window(table.values.shape, self._request.window_lengths)
        most, grid = _hua.most_points(table.values.shape, window), self.space.grid
        middle = complex(grid.x_m.mean(), grid.y_m.mean()) if table is self._measured else 0j

        @cache
        def places(count: int) -> Complex:
            return table.places(_hua.poles(_hua.signal_subspace(table.values, window, min(count, most))), middle)

        return places
