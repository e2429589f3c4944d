"""FINUFFT plans at the accuracy that every path relies on."""

from typing import Any

import finufft
import numpy as np

from isarlab.core._arrays import Complex, Real
from isarlab.core._resources import thread_count

# Single precision errs by about 6e-8 of a turn for each mode along an axis.
_MOST_SINGLE_PRECISION_MODES = 4096
# Below this much work, waking threads costs more than they save.
_THREADED_FROM = 1 << 16


def real_type(modes: tuple[int, ...]) -> type[np.floating[Any]]:
    return np.float32 if max(modes) <= _MOST_SINGLE_PRECISION_MODES else np.float64


def wrapped(phase_rad: Real) -> Real:
    return phase_rad - 2 * np.pi * np.rint(phase_rad / (2 * np.pi))


class Nufft:
    """The sum over points of c exp(+j mode . point), for `batch` vectors c at once, and its adjoint.

    Modes run from -(n // 2) along each axis, or in the FFT's order if asked. Points lie within +-pi.
    """

    def __init__(
        self, modes: tuple[int, ...], points: tuple[Real, ...], batch: int = 1, fft_order: bool = False
    ) -> None:
        real = real_type(modes)
        self._dtype = np.result_type(real, np.complex64)
        work = batch * (points[0].size + int(np.prod(modes)))
        self._plan = finufft.Plan(
            1,
            modes,
            n_trans=batch,
            eps=3e-5,
            isign=1,
            dtype=self._dtype,
            upsampfac=1.35,
            modeord=int(fft_order),
            nthreads=thread_count() if work >= _THREADED_FROM else 1,
            allow_tol_too_small=1,
            showwarn=0,
        )
        self._plan.setpts(*(np.ascontiguousarray(axis, real) for axis in points))

    def to_modes(self, strengths: Complex) -> Complex:
        return self._plan.execute(np.ascontiguousarray(strengths, self._dtype)).astype(np.complex64, copy=False)

    def to_points(self, modes: Complex) -> Complex:
        return self._plan.execute_adjoint(np.ascontiguousarray(modes, self._dtype)).astype(np.complex64, copy=False)
