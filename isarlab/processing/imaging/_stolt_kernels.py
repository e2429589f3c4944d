"""Compiled loops between wavenumbers and even steps of the spatial frequency in depth: Stolt's mapping.

Each sample is spread over a few steps by a smooth kernel, as in a NUFFT, and not interpolated.
"""

from typing import Any

import numpy as np

from isarlab.core import Complex, Real
from isarlab.processing.imaging._kernels import compiled, cosine_and_sine

TAPS = 5
SUBSTEPS = 2048
TAPER_STEPS = 1024


@compiled
def _weigh(across: Any, wavenumbers: Real, plan: Any, work: Any) -> None:
    """For one pair of spatial frequencies along the scan: each wavenumber's weight, first step and part of a step."""
    lowest, step, middle_m, ends, tapers, _ = plan
    real, imag, firsts, parts = work
    radial = np.hypot(across[0], across[1])
    for index in range(wavenumbers.size):
        k = wavenumbers[index]
        depthwise = np.sqrt(max(k * k - radial * radial, 1e-6))
        inverse = 1 / depthwise
        first = min(across[0] * inverse * (TAPER_STEPS / ends[0]), TAPER_STEPS)
        second = min(across[1] * inverse * (TAPER_STEPS / ends[1]), TAPER_STEPS)
        size = np.float32(k * inverse * inverse) * tapers[0, np.uint32(first)] * tapers[1, np.uint32(second)]
        size *= tapers[2, np.uint32(min(radial / k * (TAPER_STEPS / ends[2]), TAPER_STEPS))]
        turns = depthwise * (middle_m / (2 * np.pi))
        cosine, sine = cosine_and_sine(np.float32(turns - np.rint(turns)))
        # Times j - 1 / (depthwise depth).
        lag = np.float32(inverse / middle_m)
        real[index], imag[index] = -size * (sine + lag * cosine), size * (cosine - lag * sine)
        place = max(depthwise - lowest, 0.0) / step
        firsts[index] = np.uint32(place)
        parts[index] = np.uint32((place - np.uint32(place)) * SUBSTEPS)


@compiled
def _scratch(count: int) -> Any:
    return (
        np.empty(count, np.float32),
        np.empty(count, np.float32),
        np.empty(count, np.uint32),
        np.empty(count, np.uint32),
    )


@compiled
def spread(spectrum: Complex, mapped: Complex, rows: Real, columns: Real, wavenumbers: Real, plan: Any) -> None:
    """From (2 x row, 2 x column, wavenumber) to (2 x row, 2 x column, step). Each four share their weights."""
    work, kernel = _scratch(wavenumbers.size), plan[-1]
    real, imag, firsts, parts = work
    sums = np.empty((mapped.shape[2], 8), np.float32)
    turned, widest = np.empty(8, np.float32), wavenumbers.max() * plan[3][2]
    for row in range(rows.size):
        for column in range(columns.size):
            if np.hypot(rows[row], columns[column]) > widest:
                mapped[2 * row : 2 * row + 2, 2 * column :] = 0
                break
            _weigh((rows[row], columns[column]), wavenumbers, plan, work)
            sums[:] = 0
            for index in range(wavenumbers.size):
                if real[index] == 0 and imag[index] == 0:
                    continue
                for one in range(4):
                    value = spectrum[2 * row + one // 2, 2 * column + one % 2, index]
                    turned[2 * one] = value.real * real[index] - value.imag * imag[index]
                    turned[2 * one + 1] = value.real * imag[index] + value.imag * real[index]
                for tap in range(TAPS):
                    share, step = kernel[parts[index], tap], firsts[index] + np.uint32(tap)
                    for part in range(8):
                        sums[step, part] += share * turned[part]
            for one in range(4):
                line = mapped[2 * row + one // 2, 2 * column + one % 2]
                for step in range(line.size):
                    line[step] = complex(sums[step, 2 * one], sums[step, 2 * one + 1])


@compiled
def collect(spectrum: Complex, mapped: Complex, rows: Real, columns: Real, wavenumbers: Real, plan: Any) -> None:
    """The adjoint of `spread`."""
    work, kernel = _scratch(wavenumbers.size), plan[-1]
    real, imag, firsts, parts = work
    for row in range(rows.size):
        for column in range(columns.size):
            _weigh((rows[row], columns[column]), wavenumbers, plan, work)
            for one in range(4):
                source = mapped[2 * row + one // 2, 2 * column + one % 2]
                line = spectrum[2 * row + one // 2, 2 * column + one % 2]
                for index in range(wavenumbers.size):
                    total_real = total_imag = np.float32(0)
                    for tap in range(TAPS):
                        share, value = kernel[parts[index], tap], source[firsts[index] + np.uint32(tap)]
                        total_real += share * value.real
                        total_imag += share * value.imag
                    line[index] = complex(
                        total_real * real[index] + total_imag * imag[index],
                        total_imag * real[index] - total_real * imag[index],
                    )
