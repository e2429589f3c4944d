"""Compiled loops between range profiles and pixels. Lengths are in profile bins.

The image is walked in tiles that fit the first-level cache. For one tile and one pulse the work is split into
separate loops, so that all the arithmetic vectorises and only a bare copy is left to go pixel by pixel: vector
gathers are slower than that on many processors. Distances and whole turns are double precision, the rest single.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from isarlab.core._arrays import Complex, Real

_TILE_SIDE = 16
_TILE_PIXELS = 512

# Near-minimax fits to sin(2 pi t) / t and cos(2 pi t) in powers of t^2, for |t| <= 1/2; good to 4e-5.
_SINE = tuple(np.float32(c) for c in (6.283054, -41.33112, 81.3655, -74.47098, 32.7689))
_COSINE = tuple(np.float32(c) for c in (0.999959, -19.73094, 64.67144, -82.39081, 45.62105))

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _compiled(function: _Function) -> _Function:
    # Reassociation stays off: it would undo the order in which large distances cancel.
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nnan", "ninf", "nsz"}}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Nowhere to write the cache.
        return numba.njit(**options)(function)


@_compiled
def _tile(index: int, x: Real, y: Real, tile_x: Real, tile_y: Real) -> tuple[int, int, int, int]:
    """Lists the pixels of a tile, and gives its first row, first column, height and width: no height past the last.

    They are listed along diagonals, so that neighbours in the list seldom share a bin and wait for each other.
    """
    full_width = min(x.size, _TILE_PIXELS // min(y.size, _TILE_SIDE))
    full_height = _TILE_PIXELS // full_width
    across = (x.size + full_width - 1) // full_width
    top, left = index // across * full_height, index % across * full_width
    height, width = min(full_height, y.size - top), min(full_width, x.size - left)
    for row in range(height):
        for column in range(width):
            tile_x[row * width + column] = x[left + column]
            tile_y[row * width + column] = y[top + (row + column) % height]
    return top, left, height, width


@_compiled
def _split(place: float, turns_per_bin: float) -> tuple[Any, float, float]:
    """A place in a profile as a bin, the part of a bin beyond it, and the carrier's part of a turn."""
    whole, turns = np.floor(place), place * turns_per_bin
    return np.int32(whole), place - whole, turns - np.rint(turns)


@_compiled
def _locate(count: int, x: Real, y: Real, antennas: Real, start: float, far: bool, rate: float, out: Any) -> None:
    """Splits each pixel's place in one pulse's profile. Sharing a loop lets the split hide behind the square root."""
    bins, rest, turn = out
    ax, ay, az = antennas[0, 0], antennas[0, 1], antennas[0, 2]
    if far:
        for i in range(count):
            bins[i], rest[i], turn[i] = _split(-(ax * x[i] + ay * y[i]) - start, rate)
    elif len(antennas) == 1:
        for i in range(count):
            bins[i], rest[i], turn[i] = _split(np.sqrt((x[i] - ax) ** 2 + ((y[i] - ay) ** 2 + az * az)) - start, rate)
    else:
        bx, by, bz = antennas[1, 0], antennas[1, 1], antennas[1, 2]
        for i in range(count):
            there = np.sqrt((x[i] - ax) ** 2 + ((y[i] - ay) ** 2 + az * az))
            back = np.sqrt((x[i] - bx) ** 2 + ((y[i] - by) ** 2 + bz * bz))
            bins[i], rest[i], turn[i] = _split(0.5 * (there + back) - start, rate)


@_compiled
def _cosine_and_sine(turn: Any) -> tuple[Any, Any]:
    square = turn * turn
    c0, c1, c2, c3, c4 = _COSINE
    s0, s1, s2, s3, s4 = _SINE
    return (
        c0 + square * (c1 + square * (c2 + square * (c3 + square * c4))),
        turn * (s0 + square * (s1 + square * (s2 + square * (s3 + square * s4)))),
    )


@_compiled
def gather(
    values: Complex,
    profiles: Complex,
    antennas: Real,
    starts: Real,
    x: Real,
    y: Real,
    far_field: bool,
    turns_per_bin: float,
    threads: int,
    thread: int,
) -> None:
    """Adds every profile to this thread's share of the tiles."""
    tile_x, tile_y = np.empty(_TILE_PIXELS), np.empty(_TILE_PIXELS)
    bins = np.empty(_TILE_PIXELS, np.uint32)
    rest, turn = np.empty(_TILE_PIXELS, np.float32), np.empty(_TILE_PIXELS, np.float32)
    real, imag = np.empty(_TILE_PIXELS, np.float32), np.empty(_TILE_PIXELS, np.float32)
    pairs = np.empty(2 * _TILE_PIXELS, np.uint64)
    parts = pairs.view(np.float32)
    words = profiles.view(np.uint64)
    for index in range(thread, x.size * y.size, threads):
        top, left, height, width = _tile(index, x, y, tile_x, tile_y)
        if height <= 0:
            break
        count = height * width
        real[:] = 0
        imag[:] = 0
        for pulse in range(len(profiles)):
            _locate(count, tile_x, tile_y, antennas[pulse], starts[pulse], far_field, turns_per_bin, (bins, rest, turn))
            profile = words[pulse]
            for i in range(count):
                below, above = profile[np.uint64(bins[i])], profile[np.uint64(bins[i]) + np.uint64(1)]
                pairs[2 * i], pairs[2 * i + 1] = below, above
            for i in range(count):
                echo_real = parts[4 * i] + rest[i] * (parts[4 * i + 2] - parts[4 * i])
                echo_imag = parts[4 * i + 1] + rest[i] * (parts[4 * i + 3] - parts[4 * i + 1])
                cosine, sine = _cosine_and_sine(turn[i])
                real[i] += echo_real * cosine - echo_imag * sine
                imag[i] += echo_real * sine + echo_imag * cosine
        for row in range(height):
            for column in range(width):
                i = row * width + column
                values[top + (row + column) % height, left + column] += complex(real[i], imag[i])


@_compiled
def scatter(
    values: Complex,
    profiles: Complex,
    antennas: Real,
    starts: Real,
    x: Real,
    y: Real,
    far_field: bool,
    turns_per_bin: float,
    threads: int,
    thread: int,
) -> None:
    """The adjoint of `gather`: adds every pixel to this thread's share of the profiles."""
    tile_x, tile_y = np.empty(_TILE_PIXELS), np.empty(_TILE_PIXELS)
    bins = np.empty(_TILE_PIXELS, np.uint32)
    rest, turn = np.empty(_TILE_PIXELS, np.float32), np.empty(_TILE_PIXELS, np.float32)
    real, imag = np.empty(_TILE_PIXELS, np.float32), np.empty(_TILE_PIXELS, np.float32)
    pairs = np.empty(2 * _TILE_PIXELS, np.complex64)
    parts = pairs.view(np.float32)
    for index in range(x.size * y.size):
        top, left, height, width = _tile(index, x, y, tile_x, tile_y)
        if height <= 0:
            break
        count = height * width
        for row in range(height):
            for column in range(width):
                value = values[top + (row + column) % height, left + column]
                real[row * width + column], imag[row * width + column] = value.real, value.imag
        for pulse in range(thread, len(profiles), threads):
            _locate(count, tile_x, tile_y, antennas[pulse], starts[pulse], far_field, turns_per_bin, (bins, rest, turn))
            for i in range(count):
                cosine, sine = _cosine_and_sine(turn[i])
                echo_real = real[i] * cosine + imag[i] * sine
                echo_imag = imag[i] * cosine - real[i] * sine
                above_real, above_imag = rest[i] * echo_real, rest[i] * echo_imag
                parts[4 * i], parts[4 * i + 1] = echo_real - above_real, echo_imag - above_imag
                parts[4 * i + 2], parts[4 * i + 3] = above_real, above_imag
            profile = profiles[pulse]
            for i in range(count):
                below, above = np.uint64(bins[i]), np.uint64(bins[i]) + np.uint64(1)
                sums = profile[below] + pairs[2 * i], profile[above] + pairs[2 * i + 1]
                profile[below], profile[above] = sums
