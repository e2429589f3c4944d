"""The likelihood's sums for a still target and even frequencies, as small matrix products.

With the frequencies laid out in rows, exp(j k r) is a factor for the row times a factor for the column. A sweep of N
then takes 2 sqrt(N) sines for each point, and not N.
"""

import math

import numpy as np

from isarlab.core import Complex, Real, phasor, row_blocks
from isarlab.processing._point_echo import Paths


def are_even(wavenumbers: Real) -> bool:
    even = np.linspace(wavenumbers[0], wavenumbers[-1], wavenumbers.size)
    return bool(abs(wavenumbers - even).max() < 1e-12 * wavenumbers.max())


def residual_and_sums(
    samples: Complex, wavenumbers: Real, paths: Paths, carriers_rad: Real, sizes: Real, amplitudes: Complex
) -> tuple[Complex, Complex]:
    """What the points leave; and (2, point, pulse), its product with each one's echo, and with that times k."""
    pulses, count = samples.shape
    columns = math.isqrt(count - 1) + 1
    rows, step = -(-count // columns), (wavenumbers[-1] - wavenumbers[0]) / max(count - 1, 1)
    by_row, by_column = wavenumbers[0] + step * columns * np.arange(rows), step * np.arange(columns)
    range_m, at_zero_rad, size = (
        np.broadcast_to(part, (amplitudes.size, pulses, 1)).transpose(1, 0, 2)
        for part in (paths.range_m, paths.doppler_rad - carriers_rad[:, None, None], sizes.astype(np.float32))
    )
    residual, sums = np.empty(samples.shape, np.complex64), np.empty((2, pulses, amplitudes.size), complex)
    for block in row_blocks(pulses, count + 4 * amplitudes.size * columns, 1 << 18):
        # The echoes are kept conjugated: (pulse, point, row) and (pulse, point, column).
        of_rows = phasor(range_m[block] * by_row + at_zero_rad[block]) * size[block]
        of_columns = phasor(range_m[block] * by_column)
        left = (of_rows.conj() * -amplitudes.astype(np.complex64)[:, None]).swapaxes(1, 2) @ of_columns.conj()
        flat = left.reshape(len(left), -1)
        flat[:, :count] += samples[block]
        flat[:, count:] = 0
        residual[block] = flat[:, :count]
        along_rows = np.hstack([of_rows, of_rows * (by_row - wavenumbers.mean()).astype(np.float32)]) @ left
        plain, moment = along_rows[:, : amplitudes.size] * of_columns, along_rows[:, amplitudes.size :] * of_columns
        sums[0, block] = plain.sum(axis=2)
        sums[1, block] = moment.sum(axis=2) + plain @ by_column.astype(np.float32)
    sums[1] += wavenumbers.mean() * sums[0]
    return residual, sums.swapaxes(1, 2)
