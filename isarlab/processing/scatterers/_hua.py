"""Hua, Baqai, Zhu and Heilbronn, "Imaging of point scatterers from step-frequency ISAR data", IEEE AES 29(1), 1993.

The data are a table s[m, n] = sum of b p^m q^n (2). Windows of K x L samples are the columns of the enhanced matrix
(8), and with their conjugate reversals, of the forward-backward matrix (47). Its leading left singular vectors span
the windows of the pure points, and shifting such a window by one sample multiplies it by p or by q.
"""

import finufft
import numpy as np
import scipy.fft
import scipy.linalg
from numpy.lib.stride_tricks import sliding_window_view

from isarlab.core import Complex, Grid, Real, thread_count
from isarlab.processing.imaging import even_step, wrapped

_DENSE_WINDOW = 300
_SPARE_VECTORS = 12
_VECTORS_AT_ONCE = 1 << 21


def most_points(shape: tuple[int, ...], window: tuple[int, int]) -> int:
    """The rank that the shifted matrices can have. The paper's (19) is sufficient for any layout, and far lower."""
    (rows, columns), (height, width) = shape, window
    return min((height - 1) * width, height * (width - 1), 2 * (rows - height + 1) * (columns - width + 1))


def signal_subspace(table: Complex, window: tuple[int, int], count: int) -> Complex:
    """(count, K, L): the leading left singular vectors of the forward-backward matrix, strongest first."""
    if window[0] * window[1] > _DENSE_WINDOW:
        return _truncated(table, window, count)
    windows = sliding_window_view(table.astype(complex), window).reshape(-1, window[0] * window[1])
    forward = windows.T @ windows.conj()
    size = len(forward)
    vectors = scipy.linalg.eigh(forward + forward[::-1, ::-1].conj(), subset_by_index=(size - count, size - 1))[1]
    return vectors.T[::-1].reshape(count, *window)


def poles(subspace: Complex) -> Real:
    """(2, count): the paired frequencies of p and q, in cycles per sample.

    Both pencils, (35) and (44), have the same eigenvectors, so diagonalising them together pairs the poles. A blend
    of the two has distinct eigenvalues even where points share a p or a q; of a few blends, the best is kept.
    """
    count = len(subspace)

    def pencil(first: Complex, second: Complex) -> Complex:
        first, second = first.reshape(count, -1), second.reshape(count, -1)
        conjugate = first.conj()
        return np.linalg.lstsq((conjugate @ first.T).astype(complex), (conjugate @ second.T).astype(complex))[0]

    pair = np.stack([pencil(subspace[:, :-1], subspace[:, 1:]), pencil(subspace[:, :, :-1], subspace[:, :, 1:])])
    candidates = []
    for blend in np.exp(2j * np.pi * (np.arange(5) / 5 + 0.07)):
        vectors = np.linalg.eig(pair[0] + blend * pair[1])[1]
        candidates.append(np.linalg.pinv(vectors) @ pair @ vectors)
    best = min(candidates, key=lambda both: float(np.linalg.norm(both * (1 - np.eye(count)))))
    return np.angle(np.diagonal(best, axis1=1, axis2=2)) / (2 * np.pi)


def spectrum(subspace: Complex, cycles_per_unit: Real, grid: Grid) -> Real:
    """(y, x): the spectrum (28), scaled to 1 far from any point. Row i of `cycles_per_unit` maps (x, y) to f_i.

    Its denominator is K L less the power in the signal subspace: a Fourier series, whose terms are the summed
    autocorrelations of the singular vectors. It nearly cancels at a point, so all this is in double precision.
    """
    height, width = subspace.shape[1:]
    lags = 2 * height - 1, 2 * width - 1
    terms = scipy.fft.ifft2(sum(abs(scipy.fft.fft2(vector.astype(complex), lags)) ** 2 for vector in subspace))
    m, n = np.meshgrid(*(np.fft.fftfreq(size, 1 / size) for size in lags), indexing="ij")
    kx, ky = (-2 * np.pi * (m * along_m + n * along_n).ravel() for along_m, along_n in cycles_per_unit.T)
    middle = np.exp(1j * (kx * grid.x_m[grid.x_m.size // 2] + ky * grid.y_m[grid.y_m.size // 2]))
    points = wrapped(ky * even_step(grid.y_m)), wrapped(kx * even_step(grid.x_m))
    inside = finufft.nufft2d1(*points, terms.ravel() * middle, grid.shape, eps=1e-11, isign=1).real
    return 1 / np.maximum(1 - inside / (height * width), 100 * np.finfo(subspace.dtype).eps ** 0.8)


def _truncated(table: Complex, window: tuple[int, int], count: int) -> Complex:
    """Subspace iteration, with products by FFT, so that the enhanced matrix is never formed.

    Vectors that equal their own conjugate reversal keep that form, and for them the backward half comes free.
    """
    height, width = window
    shape = tuple(scipy.fft.next_fast_len(size) for size in table.shape)
    spectrum = scipy.fft.fft2((table / abs(table).max()).astype(np.complex64), shape) / np.float32(table.size**0.5)
    workers, block = thread_count(), max(1, _VECTORS_AT_ONCE // spectrum.size)

    def correlate(vectors: Complex, rows: int, columns: int) -> Complex:
        """The sum over a window of the table times each vector's conjugate, for each place of the window."""
        padded = scipy.fft.ifft(vectors.conj(), shape[0], axis=1, norm="forward", workers=workers)
        padded = scipy.fft.ifft(padded, shape[1], axis=2, norm="forward", workers=workers)
        padded *= spectrum
        padded = scipy.fft.ifft(padded, axis=2, overwrite_x=True, workers=workers)[:, :, :columns]
        return scipy.fft.ifft(padded, axis=1, overwrite_x=True, workers=workers)[:, :rows]

    def symmetric(vectors: Complex) -> Real:
        return (vectors + vectors[:, ::-1, ::-1].conj()).reshape(len(vectors), -1).view(np.float32)

    def orthonormal(vectors: Real) -> Complex:
        """By Cholesky, many times as fast as QR on rows this long. The loading allows for noise-free data."""
        rows = vectors.astype(float)
        gram = rows @ rows.T
        factor = np.linalg.cholesky(gram + 1e-13 * np.diag(np.diag(gram)))
        return (np.linalg.inv(factor) @ rows).astype(np.float32).view(np.complex64)

    def covariance_times(vectors: Complex) -> Real:
        parts = np.array_split(vectors.reshape(-1, *window), -(-len(vectors) // block))
        places = table.shape[0] - height + 1, table.shape[1] - width + 1
        return np.concatenate([symmetric(correlate(correlate(part, *places), *window)) for part in parts])

    size = min(count + _SPARE_VECTORS, height * width)
    start = np.random.default_rng(0).standard_normal((size, height, 2 * width), np.float32).view(np.complex64)
    products = symmetric(start)
    # Small tables are those where weak points matter and passes are cheap.
    for _ in range(2 if table.size > 1 << 13 else 12):
        basis = orthonormal(products)
        products = covariance_times(basis)
    rotation = np.linalg.eigh(basis.view(np.float32) @ products.T)[1][:, ::-1]
    return orthonormal(rotation[:, :count].T @ products).reshape(count, *window)
