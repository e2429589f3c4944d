"""Non-uniform FFTs at the accuracy that every path relies on.

Each is the sum over points of c exp(+j mode . point), with its adjoint. Points lie within +-pi, and modes run from
-(n // 2) along each axis.
"""

from functools import cache
from typing import Any

import finufft
import numpy as np
import scipy.fft

from isarlab.core import Complex, Real, thread_count

_UPSAMPLING = 1.35
# Single precision errs by about 6e-8 of a turn for each mode along an axis.
_MOST_SINGLE_PRECISION_MODES = 4096
# Below this much work, waking threads costs more than they save.
_THREADED_FROM = 1 << 16


def real_type(modes: tuple[int, ...]) -> type[np.floating[Any]]:
    return np.float32 if max(modes) <= _MOST_SINGLE_PRECISION_MODES else np.float64


def wrapped(phase_rad: Real) -> Real:
    return phase_rad - 2 * np.pi * np.rint(phase_rad / (2 * np.pi))


class Nufft1d:
    """For `batch` vectors at once; the modes are in the FFT's order if asked."""

    def __init__(self, modes: int, points: Real, batch: int, fft_order: bool = False) -> None:
        self._plan = _plan((modes,), (points,), real_type((modes,)), batch, modeord=int(fft_order))

    def to_modes(self, strengths: Complex) -> Complex:
        modes = self._plan.execute(np.ascontiguousarray(strengths, self._plan.dtype))
        return modes.astype(np.complex64, copy=False)

    def to_points(self, modes: Complex) -> Complex:
        strengths = self._plan.execute_adjoint(np.ascontiguousarray(modes, self._plan.dtype))
        return strengths.astype(np.complex64, copy=False)


class Nufft2d:
    """FINUFFT spreads and SciPy transforms, which is three times as fast as FINUFFT's own FFT on a large grid."""

    def __init__(self, modes: tuple[int, int], points: tuple[Real, Real]) -> None:
        real = real_type(modes)
        self._fine = tuple(_fine_size(count) for count in modes)
        self._plan = _plan(self._fine, points, real, 1, spreadinterponly=1)
        self._modes = modes
        self._gains = [_deconvolution(count, fine, real) for count, fine in zip(modes, self._fine, strict=True)]
        self._workers = thread_count() if modes[0] * modes[1] >= _THREADED_FROM else 1

    def to_modes(self, strengths: Complex) -> Complex:
        fine = self._plan.execute(np.ascontiguousarray(strengths, self._plan.dtype))
        result = np.empty(self._modes, np.complex64)
        fine = scipy.fft.ifft(fine, axis=1, norm="forward", overwrite_x=True, workers=self._workers)
        for columns, fine_columns in self._halves(1):
            strip = scipy.fft.ifft(
                fine[:, fine_columns], axis=0, norm="forward", overwrite_x=True, workers=self._workers
            )
            for rows, fine_rows in self._halves(0):
                np.multiply(strip[fine_rows], self._gains[1][columns], out=result[rows, columns], casting="same_kind")
        result *= self._gains[0][:, None]
        return result

    def to_points(self, modes: Complex) -> Complex:
        fine = np.zeros(self._fine, self._plan.dtype)
        for columns, fine_columns in self._halves(1):
            strip = fine[:, fine_columns]
            for rows, fine_rows in self._halves(0):
                np.multiply(modes[rows, columns], self._gains[1][columns], out=strip[fine_rows])
                strip[fine_rows] *= self._gains[0][rows, None]
            transformed = scipy.fft.fft(strip, axis=0, overwrite_x=True, workers=self._workers)
            if not np.may_share_memory(transformed, strip):
                strip[:] = transformed
        fine = scipy.fft.fft(fine, axis=1, overwrite_x=True, workers=self._workers)
        return self._plan.execute_adjoint(fine).astype(np.complex64, copy=False)

    def _halves(self, axis: int) -> list[tuple[slice, slice]]:
        """Where the negative modes and the others lie, in the result and in the FFT."""
        count, fine = self._modes[axis], self._fine[axis]
        negative = count // 2
        halves = [
            (slice(0, negative), slice(fine - negative, fine)),
            (slice(negative, count), slice(0, count - negative)),
        ]
        return halves[negative == 0 :]


def _plan(modes: tuple[int, ...], points: tuple[Real, ...], real: Any, batch: int, **options: int) -> finufft.Plan:
    work = batch * (points[0].size + int(np.prod(modes)))
    plan = finufft.Plan(
        1,
        modes,
        n_trans=batch,
        eps=3e-5,
        isign=1,
        dtype=np.result_type(real, np.complex64),
        upsampfac=_UPSAMPLING,
        nthreads=thread_count() if work >= _THREADED_FROM else 1,
        allow_tol_too_small=1,
        showwarn=0,
        **options,
    )
    plan.setpts(*(np.ascontiguousarray(axis, real) for axis in points))
    return plan


def _fine_size(modes: int) -> int:
    return 2 * int(scipy.fft.next_fast_len(max(16, int(np.ceil(_UPSAMPLING * modes / 2))), real=True))


def _deconvolution(modes: int, fine: int, real: Any) -> Real:
    """One over the kernel's Fourier transform. The sign alternates because the fine grid starts at -pi."""
    offsets, kernel = _kernel(real)
    mode = np.arange(modes) - modes // 2
    response = (np.cos(2 * np.pi / fine * np.outer(mode, offsets)) * kernel).sum(axis=1)
    return ((1 - 2 * (mode % 2)) / response).astype(np.float32)


@cache
def _kernel(real: Any) -> tuple[Real, Real]:
    """The spreading kernel at quarters of a cell, read off single points, and scaled to sum as its integral."""
    size, shifts = 32, np.arange(4) / 4
    cuts = []
    for shift in shifts:
        plan = _plan((size, size), (np.zeros(1), np.array([2 * np.pi * shift / size])), real, 1, spreadinterponly=1)
        cuts.append(plan.execute(np.ones(1, plan.dtype))[size // 2].real.astype(np.float64))
    kernel = np.concatenate(cuts) / (np.sqrt(cuts[0][size // 2]) * shifts.size)
    offsets = (np.arange(size) - size // 2 - shifts[:, None]).ravel()
    return offsets[kernel != 0], kernel[kernel != 0]
