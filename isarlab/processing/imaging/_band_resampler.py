"""Rewrites each sweep on the few, evenly spaced wavenumbers that a limited span of range needs.

For ranges u in the span, taps W are fitted so that

    gain(u) exp(j k_m u) = sum over l of W[m, l] exp(j kappa_l u).

A sweep times W therefore has the old range profile, times the gain, within the span. As the fit never passes through
a periodic profile, it holds for uneven frequencies and for spans longer than the unambiguous range.
"""

from collections.abc import Callable

import numpy as np

from isarlab.core import Complex, Real, single_threaded_blas

_TAPS = 26
_OVERSAMPLING = 1.4
_FIT_POINTS = 96
_BLOCK = 96


def wavenumber_axis(wavenumbers: Real, span_m: float) -> tuple[float, float, int]:
    """First value, step and count of the new wavenumbers."""
    lowest = float(wavenumbers.min())
    # On a short span the step is held down, so that the taps stay close to the band.
    step = 1 / max(_OVERSAMPLING * span_m / (2 * np.pi), 5 * _TAPS / lowest)
    return lowest - (_TAPS // 2 - 1) * step, step, int(np.ptp(wavenumbers) / step) + _TAPS


class BandResampler:
    """The matrix W, kept as dense blocks along its band so that BLAS does the work.

    Attributes:
        wavenumbers: the new ones, kappa.
        error: the fit's worst residual.
    """

    def __init__(
        self,
        wavenumbers: Real,
        near_m: float,
        far_m: float,
        gain: Callable[[Real], Real],
        axis: tuple[float, float, int] | None = None,
    ) -> None:
        """`axis` is the `wavenumber_axis` of a wider band, to share with other sweeps."""
        first, step, count = axis or wavenumber_axis(wavenumbers, far_m - near_m)
        self.wavenumbers = first + step * np.arange(count)
        self._old_count = wavenumbers.size
        first_tap = ((wavenumbers - first) / step - (_TAPS // 2 - 1)).astype(int).clip(0, count - _TAPS)

        ranges_m = near_m + (far_m - near_m) * (1 + np.cos(np.linspace(0, np.pi, _FIT_POINTS))) / 2
        basis = np.exp(1j * np.outer(step * np.arange(_TAPS), ranges_m))
        wanted = gain(ranges_m) * np.exp(1j * np.outer(wavenumbers - self.wavenumbers[first_tap], ranges_m))
        with single_threaded_blas():
            taps = wanted @ np.linalg.pinv(basis, rcond=1e-6)
            self.error = float(abs(taps @ basis - wanted).max())

        self._blocks: list[tuple[slice, slice, Complex]] = []
        for start in range(0, wavenumbers.size, _BLOCK):
            old = slice(start, start + _BLOCK)
            new = slice(first_tap[old].min(), first_tap[old].max() + _TAPS)
            block = np.zeros((len(taps[old]), new.stop - new.start), np.complex64)
            np.put_along_axis(block, first_tap[old, None] - new.start + np.arange(_TAPS), taps[old], axis=1)
            self._blocks.append((old, new, block))

    def apply(self, samples: Complex) -> Complex:
        """(pulse, old) to (new, pulse)."""
        result = np.zeros((self.wavenumbers.size, len(samples)), np.complex64)
        with single_threaded_blas():
            for old, new, block in self._blocks:
                result[new] += block.T @ samples[:, old].T
        return result

    def apply_adjoint(self, resampled: Complex) -> Complex:
        """(new, pulse) to (pulse, old)."""
        result = np.empty((resampled.shape[1], self._old_count), np.complex64)
        with single_threaded_blas():
            for old, new, block in self._blocks:
                result[:, old] = resampled[new].T @ block.conj().T
        return result
