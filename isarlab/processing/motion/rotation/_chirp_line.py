"""A first guess at the turn, from the way that the range cells' chirps grow along range.

Turning through a small angle a gives a point at range y the phase k y a^2 / 2. So against range the chirps lie on a
line, whose slope tells the turn and whose height tells the centre's own chirp.
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from isarlab.core import Complex, Real
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import PlaneWaves
from isarlab.processing.motion.rotation._model import TargetMotion, TurningAperture

# Quadratic phase at the ends of the stretch. Steps of half a radian are finer than the pi/4 at which a point blurs.
_CHIRPS_RAD = np.linspace(-16, 16, 65)
# From the middle of the target to its end, in steps of half those above, up to 3/4 of their span.
_SLOPES_RAD = np.linspace(0, 24, 97)
# This bounds the cost. Fainter cells add more noise than they tell.
_BRIGHTEST_CELLS = 96
# Padding by two leaves the stretch in the middle half of each cell's history, where a chirp cannot wrap.
_PADDING = 2


@dataclass(frozen=True)
class FirstGuess:
    """`gain` is how much sharper the line makes the cells than one chirp common to them all."""

    motion: TargetMotion
    share: float
    gain: float


def first_guess(turning: TurningAperture, share: float) -> FirstGuess:
    """From that share of the aperture, about its middle."""
    y_m, histories = _bright_cells(turning, share)
    scores = np.stack([_sharpness(histories, chirp_rad) for chirp_rad in _CHIRPS_RAD], axis=1)

    middle_m = float(np.average(y_m, weights=scores.mean(axis=1)))
    cell_m = float(np.ptp(turning.y_m)) / turning.aperture.cells
    slopes_rad_m = _SLOPES_RAD / max(float(np.ptp(y_m)) / 2, cell_m)
    # (height, slope, cell): of the chirps that were tried, the nearest to that which each line gives each cell.
    steps = np.rint(slopes_rad_m[:, None] * (y_m - middle_m) / (_CHIRPS_RAD[1] - _CHIRPS_RAD[0])).astype(np.int32)
    nearest = (np.arange(_CHIRPS_RAD.size, dtype=np.int32)[:, None, None] - steps).clip(0, _CHIRPS_RAD.size - 1)
    totals = scores.take(nearest + _CHIRPS_RAD.size * np.arange(y_m.size, dtype=np.int32)).sum(axis=2)
    height, slope = np.unravel_index(totals.argmax(), totals.shape)

    end_time = share / 2
    turn_rad = np.sqrt(2 * max(float(slopes_rad_m[slope]), 1e-9) / turning.carrier) / end_time
    centre_chirp_rad = (_CHIRPS_RAD[height] + slopes_rad_m[slope] * middle_m) / end_time**2
    walk_m = np.array([0, centre_chirp_rad / turning.carrier, 0])
    motion = TargetMotion(turn_rad, 0.0, walk_m, np.array([centre_chirp_rad, 0, 0]))
    return FirstGuess(motion, share, gain=float(totals.max() / totals[:, 0].max()))


def _bright_cells(turning: TurningAperture, share: float) -> tuple[Real, Complex]:
    """Their ranges, and their echoes against time."""
    inside, k, channels = turning.middle(share), turning.wavenumbers, turning.aperture.samples
    time = turning.time[inside]
    # Scaling time by frequency (the keystone transform) straightens every point's range walk, whatever the turn.
    waves = PlaneWaves(
        (time.size, k.size), lambda rows: (np.outer(time[rows], k), k, 0.0), turning.grid(share, _PADDING)
    )
    cells = np.concatenate([waves.adjoint(channel[inside]) for channel in channels])
    bright = np.argsort(-power_of(cells).sum(axis=1))[:_BRIGHTEST_CELLS]
    return np.tile(turning.y_m, len(channels))[bright], scipy.fft.fft(cells[bright])


def _sharpness(histories: Complex, chirp_rad: float) -> Real:
    """Of each cell's Doppler spectrum, once that chirp is taken out."""
    time = 2 * _PADDING * np.fft.fftfreq(histories.shape[1])  # -1 and 1 at the ends of the stretch.
    spectra = scipy.fft.ifft(histories * np.exp(1j * chirp_rad * time**2).astype(np.complex64))
    power = power_of(spectra)
    return np.sqrt(np.einsum("cd,cd->c", power, power, dtype=float))
