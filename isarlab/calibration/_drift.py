"""Gain and delay drift between two measurements, fitted on an echo that never moves and that nothing shades."""

from dataclasses import dataclass

import numpy as np
from scipy.special import factorial

from isarlab.calibration._band import Band, Gate, kaiser
from isarlab.core import SPEED_OF_LIGHT_M_S, Complex, Real, small_phasor

Span = tuple[float, float]

_ANCHORS_TRIED = 4
# The main lobe of one echo, and the reach of a gate about it.
_ANCHOR_CELLS, _ANCHOR_CLEARANCE_CELLS = 1.5, 8
# In power. A fainter anchor would bring more noise than it takes out drift.
_OVER_THE_MEDIAN = 1e3
# Terms of a Taylor series that must hold to a cell's shift.
_MOMENTS = 12
# An anchor that drift alone explains no better than this has the target, or noise, on top of it.
_WORST_MISFIT = 0.03
_LARGEST_DRIFT_DB = 3.0


@dataclass(frozen=True)
class Drift:
    """For each sweep: what it was multiplied by at the middle of the band, and how much later its echoes came."""

    gain: Complex
    delay_m: Real
    anchor_m: float

    def undone(self, sweeps: Complex, band: Band) -> Complex:
        phase = np.multiply.outer(
            self.delay_m.astype(np.float32), (band.wavenumbers - band.wavenumbers.mean()).astype(np.float32)
        )
        result = small_phasor(phase).astype(sweeps.dtype, copy=False)
        result *= sweeps
        result *= (1 / self.gain).astype(sweeps.dtype)[:, None]
        return result

    def facts(self) -> dict[str, float]:
        level_db, delay_s = 20 * np.log10(abs(self.gain)), 2 * self.delay_m / SPEED_OF_LIGHT_M_S
        return {
            "gain_drift_db": round(float(level_db[abs(level_db).argmax()]), 3),
            "delay_drift_ps": round(1e12 * float(delay_s[abs(delay_s).argmax()]), 2),
            "drift_anchor_m": round(self.anchor_m, 3),
        }


def nearer_than_target(centre_m: float, range_m: float | None, band: Band) -> Span:
    """The raw ranges from the antenna half way to a centre at `centre_m`. The target can shade no echo there."""
    if range_m is None:
        return -_ANCHOR_CLEARANCE_CELLS * band.cell_m, centre_m - _ANCHOR_CLEARANCE_CELLS * band.cell_m
    return centre_m - 1.1 * range_m - _ANCHOR_CLEARANCE_CELLS * band.cell_m / 2, centre_m - range_m / 2


def fit_drift(sweeps: Complex, room: Complex, band: Band, where_m: Span | float | None) -> Drift | None:
    """On the echo at that range; or on the strongest in that span that drift alone explains. None if there is none."""
    window = kaiser(room.size, 9)
    power = band.power(room, window)
    anchor_m = None if where_m is None or isinstance(where_m, tuple) else where_m
    near_m, far_m = where_m if isinstance(where_m, tuple) else (-5 * band.cell_m, np.inf)
    ranges_m, floor = band.ranges_m(power.size, near_m + band.period_m / 2), _OVER_THE_MEDIAN * np.median(power)
    # Only peaks, so that the flank of an echo outside the span is not taken for one inside.
    power[(ranges_m > far_m) | (power < np.roll(power, 1)) | (power < np.roll(power, -1))] = 0
    for _ in range(_ANCHORS_TRIED):
        place_m = float(ranges_m[power.argmax()]) if anchor_m is None else anchor_m
        if anchor_m is None and not power.max() > floor:
            break
        gate = Gate(band, place_m - _ANCHOR_CELLS * band.cell_m, place_m + _ANCHOR_CELLS * band.cell_m)
        echo = gate.apply(room)
        moments = _moments((echo * window**2).conj(), band)
        gain, delay_m = _match(np.vstack([room @ moments, sweeps @ moments.astype(sweeps.dtype)]), band)
        drift = Drift(gain[1:] / gain[0], delay_m[1:] - delay_m[0], place_m)
        few = slice(None, None, max(1, len(sweeps) // 8))
        left = gate.apply(Drift(drift.gain[few], drift.delay_m[few], place_m).undone(sweeps[few], band)) - echo
        misfit = np.linalg.norm(left * window, axis=1).max() / np.linalg.norm(echo * window)
        if anchor_m is not None or (
            misfit < _WORST_MISFIT and abs(20 * np.log10(abs(drift.gain) + 1e-30)).max() < _LARGEST_DRIFT_DB
        ):
            return drift
        power[abs(ranges_m - place_m) < _ANCHOR_CLEARANCE_CELLS * band.cell_m] = 0
    return None


def lent_to_the_rest(fits: list[Drift | None]) -> list[Drift | None]:
    """For the channels of one matrix. One with no echo to fit on is taken to have drifted as the others have."""
    found = [fit for fit in fits if fit]
    if not found:
        return fits
    gain, delay_m = (np.mean([getattr(fit, name) for fit in found], axis=0) for name in ("gain", "delay_m"))
    return [fit or Drift(gain, delay_m, found[0].anchor_m) for fit in fits]


def _moments(template: Complex, band: Band) -> Complex:
    """(frequency, order): a sweep's products with these are the Taylor series of its match against delay, in cells."""
    orders = np.arange(_MOMENTS)
    return (
        template[:, None]
        * (1j * band.cell_m * (band.wavenumbers - band.wavenumbers.mean())[:, None]) ** orders
        / factorial(orders)
    )


def _match(series: Complex, band: Band) -> tuple[Complex, Real]:
    """The top of each series, by Newton's method on its power."""
    derivatives = [np.polynomial.polynomial.polyder(series.T.astype(complex), order) for order in range(3)]
    cells = np.zeros(len(series))
    for _ in range(6):
        value, first, second = (np.polynomial.polynomial.polyval(cells, terms, tensor=False) for terms in derivatives)
        curvature = np.minimum(abs(first) ** 2 + (value.conj() * second).real, -1e-300)
        cells = (cells - (value.conj() * first).real / curvature).clip(-1, 1)
    return np.asarray(value + 1e-300, complex), cells * band.cell_m
