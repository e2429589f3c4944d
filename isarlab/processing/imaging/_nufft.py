"""Non-uniform FFTs at the accuracy that every path relies on.

Each is the sum over points of c exp(+j mode . point), with its adjoint. Points lie within +-pi, and modes run from
-(n // 2) along each axis.
"""

from functools import cache, reduce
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

    def __init__(self, modes: int, points: Real, batch: int, fft_order: bool = False, alone: bool = False) -> None:
        self._plan = _plan((modes,), (points,), real_type((modes,)), batch, alone, modeord=int(fft_order))

    def to_modes(self, strengths: Complex) -> Complex:
        modes = self._plan.execute(np.ascontiguousarray(strengths, self._plan.dtype))
        return modes.astype(np.complex64, copy=False)

    def to_points(self, modes: Complex) -> Complex:
        strengths = self._plan.execute_adjoint(np.ascontiguousarray(modes, self._plan.dtype))
        return strengths.astype(np.complex64, copy=False)


class NufftNd:
    """In two or three dimensions. If `alone`, it starts no threads.

    FINUFFT spreads and SciPy transforms, which is three times as fast as FINUFFT's own FFT on a large grid. Each axis
    is cut to its modes as soon as it has been transformed.
    """

    def __init__(self, modes: tuple[int, ...], points: tuple[Real, ...], alone: bool = False) -> None:
        real = real_type(modes)
        self._fine = tuple(_fine_size(count) for count in modes)
        self._plan = _plan(self._fine, points, real, 1, alone, spreadinterponly=1)
        self._modes = modes
        self._gains = [
            _deconvolution(count, fine, real, len(modes)) for count, fine in zip(modes, self._fine, strict=True)
        ]
        self._workers = thread_count() if np.prod(modes) >= _THREADED_FROM and not alone else 1

    def to_modes(self, strengths: Complex) -> Complex:
        result = np.empty(self._modes, np.complex64)
        spread = self._plan.execute(np.ascontiguousarray(strengths, self._plan.dtype))
        self._transform_to(result, spread, len(self._modes) - 1, ())
        result *= self._gains[0].reshape(-1, *[1] * (result.ndim - 1))
        return result

    def to_points(self, modes: Complex) -> Complex:
        whole = np.zeros(self._fine, self._plan.dtype)
        self._transform_from(modes, whole, len(self._modes) - 1, ())
        return self._plan.execute_adjoint(whole).astype(np.complex64, copy=False)

    # Methods, as a closure that calls itself is a cycle, which would keep its image until the next collection.
    def _transform_to(self, result: Complex, part: Complex, axis: int, place: tuple[slice, ...]) -> None:
        if axis < 0:
            np.multiply(part, self._gain_across(place), out=result[place], casting="same_kind")
            return
        part = scipy.fft.ifft(part, axis=axis, norm="forward", overwrite_x=True, workers=self._workers)
        for modes, fine in self._halves(axis):
            self._transform_to(result, part[(*[slice(None)] * axis, fine)], axis - 1, (modes, *place))

    def _transform_from(self, modes: Complex, part: Complex, axis: int, place: tuple[slice, ...]) -> None:
        if axis < 0:
            np.multiply(modes[place], self._gain_across(place), out=part)
            part *= self._gains[0][place[0]].reshape(-1, *[1] * (part.ndim - 1))
            return
        for its_modes, fine in self._halves(axis):
            self._transform_from(modes, part[(*[slice(None)] * axis, fine)], axis - 1, (its_modes, *place))
        transformed = scipy.fft.fft(part, axis=axis, overwrite_x=True, workers=self._workers)
        if not np.may_share_memory(transformed, part):
            part[:] = transformed

    def _gain_across(self, place: tuple[slice, ...]) -> Real:
        """Of every axis but the first."""
        return reduce(np.multiply.outer, (gain[part] for gain, part in zip(self._gains[1:], place[1:], strict=True)))

    def _halves(self, axis: int) -> list[tuple[slice, slice]]:
        """Where the negative modes and the others lie, in the result and in the FFT."""
        count, fine = self._modes[axis], self._fine[axis]
        negative = count // 2
        halves = [
            (slice(0, negative), slice(fine - negative, fine)),
            (slice(negative, count), slice(0, count - negative)),
        ]
        return halves[negative == 0 :]


def _plan(
    modes: tuple[int, ...], points: tuple[Real, ...], real: Any, batch: int, alone: bool = False, **options: int
) -> finufft.Plan:
    work = batch * (points[0].size + int(np.prod(modes)))
    plan = finufft.Plan(
        1,
        modes,
        n_trans=batch,
        eps=3e-5,
        isign=1,
        dtype=np.result_type(real, np.complex64),
        upsampfac=_UPSAMPLING,
        nthreads=thread_count() if work >= _THREADED_FROM and not alone else 1,
        allow_tol_too_small=1,
        showwarn=0,
        **options,
    )
    plan.setpts(*(np.ascontiguousarray(axis, real) for axis in points))
    return plan


def _fine_size(modes: int) -> int:
    return 2 * int(scipy.fft.next_fast_len(max(16, int(np.ceil(_UPSAMPLING * modes / 2))), real=True))


def _deconvolution(modes: int, fine: int, real: Any, dimensions: int) -> Real:
    """One over the kernel's Fourier transform. The sign alternates because the fine grid starts at -pi."""
    offsets, kernel = _kernel(real, dimensions)
    mode = np.arange(modes) - modes // 2
    response = (np.cos(2 * np.pi / fine * np.outer(mode, offsets)) * kernel).sum(axis=1)
    return ((1 - 2 * (mode % 2)) / response).astype(np.float32)


@cache
def _kernel(real: Any, dimensions: int) -> tuple[Real, Real]:
    """The spreading kernel at quarters of a cell, read off single points, and scaled to sum as its integral."""
    size, shifts = 32, np.arange(4) / 4
    cuts = []
    for shift in shifts:
        point = *[np.zeros(1)] * (dimensions - 1), np.array([2 * np.pi * shift / size])
        plan = _plan((size,) * dimensions, point, real, 1, spreadinterponly=1)
        cuts.append(plan.execute(np.ones(1, plan.dtype))[(size // 2,) * (dimensions - 1)].real.astype(np.float64))
    kernel = np.concatenate(cuts) / (cuts[0][size // 2] ** (1 - 1 / dimensions) * shifts.size)
    offsets = (np.arange(size) - size // 2 - shifts[:, None]).ravel()
    return offsets[kernel != 0], kernel[kernel != 0]
