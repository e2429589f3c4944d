"""Compiled loops between range profiles and pixels. Lengths are in profile bins.

The image is walked in tiles that fit the first-level cache. For one tile and one pulse the work is split into
separate loops, so that all the arithmetic vectorises and only a bare copy is left to go pixel by pixel.

The distance to a tile's middle is always double precision. Distances from there on have the precision of `local`,
which may be single, and so twice as fast, while a tile is few enough wavelengths across.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from isarlab.core import Complex, Real

TILE_PIXELS = 512
_TILE_SIDE = 16

# Near-minimax fits to sin(2 pi t) / t and cos(2 pi t) in powers of t^2, for |t| <= 1/2; good to 4e-5.
_SINE = tuple(np.float32(c) for c in (6.283054, -41.33112, 81.3655, -74.47098, 32.7689))
_COSINE = tuple(np.float32(c) for c in (0.999959, -19.73094, 64.67144, -82.39081, 45.62105))

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    # Reassociation stays off: it would undo the order in which large distances cancel.
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Nowhere to write the cache.
        return numba.njit(**options)(function)


def tile_shape(rows: int, columns: int) -> tuple[int, int]:
    width = min(columns, TILE_PIXELS // min(rows, _TILE_SIDE))
    return min(rows, TILE_PIXELS // width), width


@compiled
def _list_tile(index: int, scene: Any, places: Any, local: Real) -> tuple[int, float, float]:
    """Lists a tile's pixels: their places in the image, and x, y and x^2 + y^2 from its middle.

    Returns their count and the middle. They are listed along diagonals, so that neighbours in the list seldom share
    a bin and wait for each other.
    """
    x, y, (full_height, full_width), _, _ = scene
    across = (x.size + full_width - 1) // full_width
    top, left = index // across * full_height, index % across * full_width
    height, width = min(full_height, y.size - top), min(full_width, x.size - left)
    middle_x, middle_y = (x[left] + x[left + width - 1]) / 2, (y[top] + y[top + height - 1]) / 2
    for diagonal in range(height):
        row = diagonal
        for column in range(width):
            i, dx, dy = diagonal * width + column, x[left + column] - middle_x, y[top + row] - middle_y
            places[i] = (top + row) * x.size + left + column
            local[0, i], local[1, i], local[2, i] = dx, dy, dx * dx + dy * dy
            row = 0 if row + 1 == height else row + 1
    return height * width, middle_x, middle_y


@compiled
def _locate(tile: Any, local: Real, antennas: Real, start: float, scene: Any, work: Any) -> None:
    """Gives each pixel its bin in one profile, the part of a bin beyond that, and the carrier's part of a turn."""
    count, middle_x, middle_y = tile
    far_field, turns_per_bin = scene[3:]
    beyond, bins, rest, turn = work
    real = local.dtype.type
    x, y, square = local[0], local[1], local[2]
    middle = -start
    beyond[:] = 0
    for antenna in antennas:
        if far_field:
            middle -= antenna[0] * middle_x + antenna[1] * middle_y
            along_x, along_y = real(-antenna[0]), real(-antenna[1])
            for i in range(count):
                beyond[i] = along_x * x[i] + along_y * y[i]
        else:
            to_x, to_y = middle_x - antenna[0], middle_y - antenna[1]
            distance = np.sqrt(to_x * to_x + to_y * to_y + antenna[2] * antenna[2])
            middle += distance / len(antennas)
            along_x, along_y, share = real(2 * to_x), real(2 * to_y), real(1 / len(antennas))
            near, near_square = real(distance + 1e-9), real(distance * distance)
            for i in range(count):
                # The difference of two distances, as the difference of their squares over their sum.
                growth = along_x * x[i] + (along_y * y[i] + square[i])
                beyond[i] += share * growth / (near + np.sqrt(abs(near_square + growth)))
    first_bin, first_rest = np.int32(middle), real(middle - np.int32(middle))
    rate, first_turn = real(turns_per_bin), real(middle * turns_per_bin % 1)
    for i in range(count):
        place, turns = first_rest + beyond[i], first_turn + rate * beyond[i]
        whole = np.floor(place)
        bins[i], rest[i], turn[i] = first_bin + np.int32(whole), place - whole, turns - np.rint(turns)


@compiled
def cosine_and_sine(turn: Any) -> tuple[Any, Any]:
    square = turn * turn
    c0, c1, c2, c3, c4 = _COSINE
    s0, s1, s2, s3, s4 = _SINE
    return (
        c0 + square * (c1 + square * (c2 + square * (c3 + square * c4))),
        turn * (s0 + square * (s1 + square * (s2 + square * (s3 + square * s4)))),
    )


@compiled
def _scratch(local: Real) -> Any:
    singles = np.empty((4, TILE_PIXELS), np.float32)
    work = np.empty(TILE_PIXELS, local.dtype), np.empty(TILE_PIXELS, np.uint32), singles[0], singles[1]
    return work, singles[2], singles[3], np.empty(TILE_PIXELS, np.int64), np.empty(4 * TILE_PIXELS, np.float32)


@compiled
def gather(values: Complex, profiles: Complex, pulses: Any, scene: Any, local: Real, tiles: Any) -> None:
    """Adds every profile to the listed tiles of the flattened image."""
    antennas, starts = pulses
    work, real, imag, places, parts = _scratch(local)
    _, bins, rest, turn = work
    pairs, words = parts.view(np.uint64), profiles.view(np.uint64)
    for index in tiles:
        tile = _list_tile(index, scene, places, local)
        real[:] = 0
        imag[:] = 0
        for pulse in range(len(profiles)):
            _locate(tile, local, antennas[pulse], starts[pulse], scene, work)
            profile = words[pulse]
            for i in range(tile[0]):
                pairs[2 * i], pairs[2 * i + 1] = profile[np.uint64(bins[i])], profile[np.uint64(bins[i]) + np.uint64(1)]
            for i in range(tile[0]):
                echo_real = parts[4 * i] + rest[i] * (parts[4 * i + 2] - parts[4 * i])
                echo_imag = parts[4 * i + 1] + rest[i] * (parts[4 * i + 3] - parts[4 * i + 1])
                cosine, sine = cosine_and_sine(turn[i])
                real[i] += echo_real * cosine - echo_imag * sine
                imag[i] += echo_real * sine + echo_imag * cosine
        for i in range(tile[0]):
            values[places[i]] += complex(real[i], imag[i])


@compiled
def scatter(values: Complex, profiles: Complex, pulses: Any, scene: Any, local: Real, tiles: Any) -> None:
    """The adjoint of `gather`: adds the listed tiles to every profile."""
    antennas, starts = pulses
    work, real, imag, places, parts = _scratch(local)
    _, bins, rest, turn = work
    pairs = parts.view(np.complex64)
    for index in tiles:
        tile = _list_tile(index, scene, places, local)
        for i in range(tile[0]):
            real[i], imag[i] = values[places[i]].real, values[places[i]].imag
        for pulse in range(len(profiles)):
            _locate(tile, local, antennas[pulse], starts[pulse], scene, work)
            for i in range(tile[0]):
                cosine, sine = cosine_and_sine(turn[i])
                echo_real = real[i] * cosine + imag[i] * sine
                echo_imag = imag[i] * cosine - real[i] * sine
                above_real, above_imag = rest[i] * echo_real, rest[i] * echo_imag
                parts[4 * i], parts[4 * i + 1] = echo_real - above_real, echo_imag - above_imag
                parts[4 * i + 2], parts[4 * i + 3] = above_real, above_imag
            profile = profiles[pulse]
            for i in range(tile[0]):
                below, above = np.uint64(bins[i]), np.uint64(bins[i]) + np.uint64(1)
                profile[below], profile[above] = profile[below] + pairs[2 * i], profile[above] + pairs[2 * i + 1]
