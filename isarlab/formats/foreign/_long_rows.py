"""Sorts the rows of a long table, each one value at one frequency, into channels, pulses and frequencies."""

from collections.abc import Callable, Sequence

import numpy as np

from isarlab.core import Complex, InputError, Real

# Where more of the grid than this is missing, the sweeps do not share their frequencies.
_MOST_MISSING = 0.2


def codes_of(keys: Sequence[np.ndarray], rows: int) -> np.ndarray:
    """(row): the same whole number for rows that are alike in every key, ascending with the first key."""
    codes = np.zeros(rows, np.int64)
    for key in keys:
        values, ranks = _ranked(key)
        codes = _ranked(codes * values.size + ranks)[1]
    return codes


def _ranked(key: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct values, and each row's place among them. They are few, so this beats sorting the rows."""
    values = np.unique(key)
    return values, np.searchsorted(values, key)


class LongRows:
    """A pose may be visited more than once, and a sweep may hold a frequency more than once.

    Attributes:
        places: (channel, pulse, frequency), the row of each value, or -1. Pulses are in the order of the poses.
        frequency_hz: (frequency), ascending.
    """

    def __init__(
        self, frequency_hz: Real, poses: np.ndarray, channels: np.ndarray, sweep_at: Callable[[int], str]
    ) -> None:
        """`poses` and `channels` are from `codes_of`. `sweep_at` names the sweep of a row, for an error."""
        steps_hz, steps = _ranked(frequency_hz)
        groups = codes_of([poses, channels], poses.size)
        shape = int(groups.max()) + 1, steps_hz.size
        if shape[0] * shape[1] * (1 - _MOST_MISSING) > poses.size:
            raise _short_sweep(groups, steps_hz.size, sweep_at)
        counts = np.bincount(groups * shape[1] + steps, minlength=shape[0] * shape[1]).reshape(shape)
        in_a_sweep = _times_in_a_sweep(counts, groups, steps)
        visit, within = np.divmod(_occurrence(groups * shape[1] + steps), in_a_sweep[steps])
        visits = -(-counts // in_a_sweep).min(axis=1)
        if ((visits > 1) & (counts != visits[:, None] * in_a_sweep).any(axis=1)).any():
            # A row is missing from one of several visits, and only the file's order tells from which.
            visit = _visits_in_file_order(groups, steps)
            if in_a_sweep.max() > 1 or visit.max() >= visits.max():
                raise _short_sweep(groups, steps_hz.size, sweep_at)
        pulses = codes_of([poses, visit], poses.size)
        self.frequency_hz = steps_hz.repeat(in_a_sweep)
        cube = int(channels.max()) + 1, int(pulses.max()) + 1, self.frequency_hz.size
        if np.prod(cube, dtype=float) * (1 - _MOST_MISSING) > poses.size:
            raise _short_sweep(groups, steps_hz.size, sweep_at)
        self.places = np.full(cube, -1)
        self.places[channels, pulses, (np.cumsum(in_a_sweep) - in_a_sweep)[steps] + within] = np.arange(poses.size)

    def samples(self, values: Complex) -> Complex:
        """(channel, pulse, frequency), from a value for each row. NaN where there is no row."""
        return np.where(self.places >= 0, values[self.places], np.nan)

    def by_pulse(self, values: np.ndarray) -> np.ndarray:
        """(pulse, ...), from the first row of each pulse."""
        return values[np.where(self.places >= 0, self.places, len(values)).min(axis=(0, 2))]

    def first_short_row(self) -> int | None:
        """A row of the first pulse that lacks some."""
        short = np.flatnonzero((self.places < 0).any(axis=(0, 2)))
        return int(self.by_pulse(np.arange(self.places.max() + 1))[short[0]]) if short.size else None


def _times_in_a_sweep(counts: np.ndarray, groups: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """(frequency): once, but where segments share a point or a spreadsheet has rounded neighbours together."""
    usual = np.maximum(np.sort(counts, axis=0)[len(counts) // 2], 1)
    usual //= np.gcd.reduce(usual)
    side_by_side = ((np.diff(steps) == 0) & (np.diff(groups) == 0)).any()
    return usual if side_by_side or np.median(usual) == 1 else np.ones_like(usual)


def _occurrence(codes: np.ndarray) -> np.ndarray:
    """(row): how many rows before it have the same code."""
    order = np.argsort(codes, kind="stable")
    counts = np.empty_like(order)
    counts[order] = np.arange(codes.size) - np.searchsorted(codes[order], codes[order])
    return counts


def _visits_in_file_order(groups: np.ndarray, steps: np.ndarray) -> np.ndarray:
    order = np.argsort(groups, kind="stable")
    moves = np.diff(steps[order], prepend=0)
    restarts = np.cumsum(moves * np.sign(np.median(moves)) <= 0)
    visits = np.empty_like(order)
    visits[order] = restarts - restarts[np.searchsorted(groups[order], groups[order])]
    return visits


def _short_sweep(groups: np.ndarray, frequencies: int, sweep_at: Callable[[int], str]) -> InputError:
    sizes = np.bincount(groups)
    group = int(np.argmax(sizes % frequencies != 0))
    return InputError(
        f"{sweep_at(int(np.argmax(groups == group)))} has {sizes[group]} rows, and the table has {frequencies} "
        "frequencies; give each sweep every one, once, in each channel"
    )
