"""Background subtraction. Gain and delay drift between the two measurements is fitted on an echo that never moves."""

from dataclasses import dataclass

import numpy as np
from scipy.special import factorial

from isarlab.calibration._band import Band, Gate
from isarlab.core import SPEED_OF_LIGHT_M_S, Capture, Complex, InputError, Real, phasor, small_phasor, wavenumber

_ANCHORS_TRIED = 4
_ANCHOR_CELLS = 1.5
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


def zero_range_m(capture: Capture) -> Real | None:
    """The range of zero phase, where the capture says."""
    return capture.range_m if capture.reference_range_m is None else capture.reference_range_m


def raw_sweeps(capture: Capture) -> Complex:
    """(channel, valid pulse, frequency), with zero phase at the instrument if the capture says where that is."""
    sweeps = capture.samples if capture.valid.all() else capture.samples[:, capture.valid]
    zero_m = zero_range_m(capture)
    if zero_m is None or not zero_m.any():
        return sweeps
    zero_m = np.broadcast_to(zero_m, capture.valid.shape)[capture.valid]
    return sweeps * phasor(-np.outer(zero_m if np.ptp(zero_m) else zero_m[:1], wavenumber(capture.frequency_hz)))


def room_for(capture: Capture, background: Capture, band: Band | None) -> Complex:
    """(channel, valid pulse or 1, frequency): the room as it was at the background's first sweep."""
    sweeps = raw_sweeps(background)
    if band is not None and sweeps.shape[1] > 1:
        fits = [fit_drift(channel, channel[0], band) for channel in sweeps]
        sweeps = np.stack(
            [fit.undone(channel, band) if fit else channel for fit, channel in zip(fits, sweeps, strict=True)]
        )
    known_deg = None if background.angle_deg is None else background.angle_deg[background.valid]
    if known_deg is None or np.ptp(known_deg) < 1e-6 or capture.angle_deg is None:
        paired = background.antenna_m is not None and np.array_equal(background.valid, capture.valid)
        return sweeps if paired else sweeps.mean(axis=1, keepdims=True)
    wanted_deg = capture.angle_deg[capture.valid]
    order = np.argsort(known_deg % 360)
    after = np.searchsorted(known_deg[order] % 360, wanted_deg % 360)
    near = order[np.stack([after - 1, after % order.size])]
    apart_deg = abs((known_deg[near] - wanted_deg + 180) % 360 - 180)
    if (worst := apart_deg.min(axis=0)).max() > max(0.3 * float(np.median(np.diff(np.sort(known_deg)))), 0.06):
        raise InputError(
            f"the background has no sweep at {wanted_deg[worst.argmax()]:g} deg; measure at the same angles, or at one"
        )
    return sweeps[:, np.take_along_axis(near, apart_deg.argmin(axis=0)[None], 0)[0]]


def fit_drift(sweeps: Complex, room: Complex, band: Band, anchor_m: float | None = None) -> Drift | None:
    """On the room's strongest echo that drift alone explains, or on the one at `anchor_m`. None if there is none."""
    window = np.kaiser(room.size, 9)
    power = band.power(room, window)
    ranges_m, floor = band.ranges_m(power.size, band.period_m / 2 - 5 * band.cell_m), 1e3 * np.median(power)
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
        power[abs(ranges_m - place_m) < 8 * band.cell_m] = 0
    return None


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
