"""A path on the few wavenumbers that its grid needs, and the smaller least-squares problem that this gives."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from isarlab.core import Complex, Progress, Real, phasor, row_blocks, single_threaded_blas
from isarlab.processing.imaging._band_resampler import BandResampler
from isarlab.processing.imaging._path import PHASE_TOLERANCE_RAD, ProjectionPath

# Of the largest: combinations of the new wavenumbers with less power than this give no echo in the band.
_SILENT = 1e-9


class Waves(Protocol):
    """A path between sweeps (new wavenumber, pulse) and the grid."""

    def adjoint(self, sweeps: Complex, /) -> Complex: ...

    def forward(self, values: Complex, /) -> Complex: ...


class Resampled:
    def __init__(self, name: str, waves: Waves, band: BandResampler, offset_m: Real, wavenumbers: Real) -> None:
        self.name, self.waves, self.band = name, waves, band
        self._to_centre = _phase_to_centre(offset_m, wavenumbers)

    def at_centre(self, samples: Complex) -> Complex:
        return samples if self._to_centre is None else samples * self._to_centre

    def adjoint(self, samples: Complex, progress: Progress | None = None) -> Complex:
        return self.waves.adjoint(self.band.apply(self.at_centre(samples)))

    def forward(self, values: Complex) -> Complex:
        samples = self.band.apply_adjoint(self.waves.forward(values))
        if self._to_centre is not None:
            samples *= self._to_centre.conj()
        return samples


@dataclass(frozen=True)
class Reduced:
    """For any image v, |samples - path.forward(v)|^2 is the original's, less a constant."""

    path: Waves
    samples: Complex

    def there_and_back(self, values: Complex) -> Complex:
        """The image of an image's echoes."""
        path = self.path
        return path.there_and_back(values) if isinstance(path, _Mixed) else path.adjoint(path.forward(values))


def reduced(path: ProjectionPath, samples: Complex) -> Reduced:
    """Sweeps with many more frequencies than the grid needs become short ones. Any others stay as they are."""
    if not isinstance(path, Resampled) or path.band.wavenumbers.size > 0.6 * samples.shape[1]:
        return Reduced(path, samples)
    with single_threaded_blas():
        taps = path.band.apply_adjoint(np.eye(path.band.wavenumbers.size, dtype=np.complex64)).astype(complex)
        powers, vectors = np.linalg.eigh(taps.conj() @ taps.T)
        heard = powers > _SILENT * powers.max()
        sizes, vectors = np.sqrt(powers[heard, None]), vectors[:, heard].conj().T
        # Through the samples themselves, as single precision would be lost in dividing the sweeps by a small size.
        to_short = (vectors / sizes @ taps.conj()).astype(np.complex64)
        return Reduced(_Mixed(path.waves, (sizes * vectors).astype(np.complex64)), to_short @ path.at_centre(samples).T)


class _Mixed:
    def __init__(self, waves: Waves, mixing: Complex) -> None:
        self._waves, self._mixing, self._back = waves, mixing, mixing.conj().T.copy()
        self._both = self._back @ mixing

    def adjoint(self, sweeps: Complex) -> Complex:
        with single_threaded_blas():
            return self._waves.adjoint(self._back @ sweeps)

    def forward(self, values: Complex) -> Complex:
        with single_threaded_blas():
            return self._mixing @ self._waves.forward(values)

    def there_and_back(self, values: Complex) -> Complex:
        with single_threaded_blas():
            return self._waves.adjoint(self._both @ self._waves.forward(values))


def _phase_to_centre(offset_m: Real, wavenumbers: Real) -> Complex | None:
    """What refers the samples to the centre: nothing, one row for all pulses, or a row for each."""
    negligible_m = 0.01 * PHASE_TOLERANCE_RAD / wavenumbers.max()
    if abs(offset_m).max() <= negligible_m:
        return None
    if np.ptp(offset_m) <= negligible_m:
        return phasor(offset_m[0] * wavenumbers)
    result = np.empty((offset_m.size, wavenumbers.size), np.complex64)
    for rows in row_blocks(*result.shape):
        result[rows] = phasor(np.outer(offset_m[rows], wavenumbers))
    return result
