"""Compiled loops of the factorised path. An image is (real or imaginary, y, x), and `antennas` is (antenna, 3).

Distances are in double precision, and only what is left of a turn or a bin goes on in single.
"""

from typing import Any

import numpy as np

from isarlab.core import Complex, Real
from isarlab.processing.imaging._kernels import compiled, cosine_and_sine

_RUN = 512


@compiled
def _distances(antennas: Real, x_m: Real, y_m: Real, distance_m: Real) -> None:
    """Half the two-way path to each of the places (x, y, 0)."""
    for index in range(len(antennas)):
        ax_m, ay_m, height_m2 = antennas[index, 0], antennas[index, 1], antennas[index, 2] ** 2
        if index == 0:
            for i in range(x_m.size):
                distance_m[i] = np.sqrt((x_m[i] - ax_m) ** 2 + ((y_m[i] - ay_m) ** 2 + height_m2))
        else:
            for i in range(x_m.size):
                distance_m[i] = (distance_m[i] + np.sqrt((x_m[i] - ax_m) ** 2 + ((y_m[i] - ay_m) ** 2 + height_m2))) / 2


@compiled
def turn(source: Real, result: Real, x_m: Real, y_m: Real, antennas: Real, turns_per_m: float, adding: bool) -> None:
    """The source times a spherical wave from those antennas. The result may be the source itself."""
    distance_m, along_m = np.empty((2, x_m.size))
    real, imag = np.empty((2, x_m.size), np.float32)
    for row in range(y_m.size):
        along_m[:] = y_m[row]
        _distances(antennas, x_m, along_m, distance_m)
        source_real, source_imag, result_real, result_imag = (
            source[0, row],
            source[1, row],
            result[0, row],
            result[1, row],
        )
        for i in range(x_m.size):
            turns = turns_per_m * distance_m[i]
            cosine, sine = cosine_and_sine(np.float32(turns - np.rint(turns)))
            real[i] = source_real[i] * cosine - source_imag[i] * sine
            imag[i] = source_real[i] * sine + source_imag[i] * cosine
        if adding:
            for i in range(x_m.size):
                result_real[i] += real[i]
                result_imag[i] += imag[i]
        else:
            for i in range(x_m.size):
                result_real[i], result_imag[i] = real[i], imag[i]


@compiled
def _locate(pulses: Any, pulse: int, x_m: Real, y_m: Real, scale: Any, work: Any) -> None:
    """Gives each place its first bin, the four weights of a cubic B-spline from there, and the carrier."""
    antennas, starts_m, centres_m = pulses
    bins_per_m, turns_per_m = scale
    distance_m, bins, shares, carrier = work
    _distances(antennas[pulse], x_m, y_m, distance_m)
    start_m, centre_m = starts_m[pulse], np.float32(centres_m[pulse])
    first, second, third, fourth, cosines, sines = shares[0], shares[1], shares[2], shares[3], carrier[0], carrier[1]
    one, half, sixth = np.float32(1), np.float32(1 / 2), np.float32(1 / 6)
    for i in range(x_m.size):
        place, turns = (distance_m[i] - start_m) * bins_per_m, (distance_m[i] - start_m) * turns_per_m
        bins[i] = np.int32(place) - 1
        second[i], cosines[i] = place - np.floor(place), turns - np.rint(turns)
    for i in range(x_m.size):
        cosines[i], sines[i] = cosine_and_sine(cosines[i])
    for i in range(x_m.size):
        after, before = second[i], one - second[i]
        first[i], fourth[i] = sixth * before * before * before, sixth * after * after * after
        second[i] = np.float32(2 / 3) - after * after * (one - half * after)
        third[i] = np.float32(2 / 3) - before * before * (one - half * before)
    if centre_m:
        for i in range(x_m.size):
            gain = (centre_m / np.float32(distance_m[i])) ** 2
            cosines[i] *= gain
            sines[i] *= gain


@compiled
def _scratch() -> Any:
    work = np.empty(_RUN), np.empty(_RUN, np.uint32), np.empty((4, _RUN), np.float32), np.empty((2, _RUN), np.float32)
    return work, np.empty((2, _RUN), np.float32)


@compiled
def gather(image: Real, profiles: Complex, pulses: Any, x_m: Real, y_m: Real, scale: Any) -> None:
    """Adds every profile to the flattened image, whose places are listed."""
    work, echoes = _scratch()
    _, bins, shares, carrier = work
    parts = profiles.view(np.float32)
    for start in range(0, x_m.size, _RUN):
        run = slice(start, start + _RUN)
        real, imag, echo_real, echo_imag = image[0, run], image[1, run], echoes[0], echoes[1]
        for pulse in range(len(profiles)):
            _locate(pulses, pulse, x_m[run], y_m[run], scale, work)
            profile = parts[pulse]
            for i in range(real.size):
                at = np.uint64(2) * np.uint64(bins[i])
                total_real = total_imag = np.float32(0)
                for tap in range(4):
                    total_real += shares[tap, i] * profile[at + np.uint64(2 * tap)]
                    total_imag += shares[tap, i] * profile[at + np.uint64(2 * tap + 1)]
                echo_real[i], echo_imag[i] = total_real, total_imag
            for i in range(real.size):
                real[i] += echo_real[i] * carrier[0, i] - echo_imag[i] * carrier[1, i]
                imag[i] += echo_real[i] * carrier[1, i] + echo_imag[i] * carrier[0, i]


@compiled
def scatter(image: Real, profiles: Complex, pulses: Any, x_m: Real, y_m: Real, scale: Any) -> None:
    """The adjoint of `gather`."""
    work, echoes = _scratch()
    _, bins, shares, carrier = work
    parts = profiles.view(np.float32)
    for start in range(0, x_m.size, _RUN):
        run = slice(start, start + _RUN)
        real, imag, echo_real, echo_imag = image[0, run], image[1, run], echoes[0], echoes[1]
        for pulse in range(len(profiles)):
            _locate(pulses, pulse, x_m[run], y_m[run], scale, work)
            profile = parts[pulse]
            for i in range(real.size):
                echo_real[i] = real[i] * carrier[0, i] + imag[i] * carrier[1, i]
                echo_imag[i] = imag[i] * carrier[0, i] - real[i] * carrier[1, i]
            for i in range(real.size):
                at, its_real, its_imag = np.uint64(2) * np.uint64(bins[i]), echo_real[i], echo_imag[i]
                for tap in range(4):
                    share = shares[tap, i]
                    profile[at + np.uint64(2 * tap)] += share * its_real
                    profile[at + np.uint64(2 * tap + 1)] += share * its_imag
