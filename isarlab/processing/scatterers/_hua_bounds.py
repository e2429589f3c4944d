"""The errors to expect of points found in a table s[m, n] = sum of b exp(j 2 pi (f_x m + f_y n)), as in Hua (1993)."""

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core import Complex, InputError, Real
from isarlab.processing.scatterers._hua import most_points


def point_frequency_variance(
    frequencies: ArrayLike, amplitudes: ArrayLike, shape: tuple[int, int], noise_power: float
) -> Real:
    """(point, 2): the Cramer-Rao bound on f_x and f_y, in (cycles per sample)^2, with the amplitudes unknown.

    `frequencies` is (point, 2), `shape` is (M, N), and `noise_power` is that of one complex sample.
    """
    cycles, values = _checked(frequencies, amplitudes)
    waves = _waves(cycles, shape)
    slopes = [2j * np.pi * index.reshape(-1, 1) * waves * values for index in np.indices(shape)]
    jacobian = np.hstack([*slopes, waves, 1j * waves])
    covariance = np.linalg.inv(2 * (jacobian.conj().T @ jacobian).real / noise_power)
    return np.diag(covariance)[: cycles.size].reshape(2, -1).T


def pencil_frequency_variance(
    frequencies: ArrayLike,
    amplitudes: ArrayLike,
    shape: tuple[int, int],
    noise_power: float,
    window_lengths: tuple[int, int],
) -> Real:
    """(point, 2): the matrix pencil's own variance to first order, (90) and (91), for window lengths (K, L)."""
    cycles, values = _checked(frequencies, amplitudes)
    if len(cycles) > most_points(shape, window_lengths):
        raise InputError(f"windows of {window_lengths} on {shape} samples cannot hold {len(cycles)} points")
    along_m = _first_axis_variance(cycles, values, shape, window_lengths)
    along_n = _first_axis_variance(cycles[:, ::-1], values, shape[::-1], window_lengths[::-1])
    return noise_power * np.stack([along_m, along_n], axis=1)


def _first_axis_variance(cycles: Real, values: Complex, shape: tuple[int, int], window: tuple[int, int]) -> Real:
    from scipy.signal import convolve2d

    places = shape[0] - window[0] + 1, shape[1] - window[1] + 1
    left = _waves(cycles, window)
    forward = values[:, None] * _waves(cycles, places).T
    right = np.linalg.pinv(np.hstack([forward, (left[-1, :, None] * forward).conj()]))  # (57) and (66)
    variances = []
    for row, column, pole in zip(
        np.linalg.pinv(left[: -window[1]]), right.T, np.exp(2j * np.pi * cycles[:, 0]), strict=True
    ):
        weights = (np.pad(row, (window[1], 0)) / pole - np.pad(row, (0, window[1]))).reshape(window)  # (77)
        of_noise = convolve2d(weights, column.reshape(2, *places)[0])
        of_conjugate = convolve2d(weights[::-1, ::-1], column.reshape(2, *places)[1])
        variances.append(np.sum(abs(of_noise - of_conjugate.conj()) ** 2) / (8 * np.pi**2))
    return np.array(variances)


def _waves(cycles: Real, shape: tuple[int, int]) -> Complex:
    return np.exp(2j * np.pi * np.indices(shape).reshape(2, -1).T @ cycles.T)


def _checked(frequencies: ArrayLike, amplitudes: ArrayLike) -> tuple[Real, Complex]:
    cycles, values = np.atleast_2d(np.asarray(frequencies, float)), np.atleast_1d(np.asarray(amplitudes, complex))
    if cycles.shape != (values.size, 2):
        raise InputError("frequencies must hold a pair (f_x, f_y) for each amplitude")
    return cycles, values
