"""Echoes that stand still or sway: a notch about zero Doppler, as wide as they are.

The notch is a projection on slow cosines of time, in the frame of the ground. So it serves any spacing of the pulses,
and a range gate that moves.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from isarlab.core import Capture, Complex, Mask, Real, has_geometry, phasor, valid_samples, wavenumber
from isarlab.processing._slow_time import clock_time
from isarlab.processing._spectrum import Spectrum, in_steps, power_of

WIDEST_CYCLES = 0.125
"""For each pulse. What sways faster is no longer told from a target."""
# Longer captures are taken in parts, which bounds the cosines' memory.
_MOST_PULSES, _FEWEST_PULSES = 1024, 8
# In power, for clutter: its peak over what its range cell holds outside the notch, and its skirt over that.
_PEAK, _SKIRT = 30.0, 4.0
# The window's sidelobes are 66 dB down.
_KAISER_BETA, _DEPTH = 9.0, 1e-6
_SMOOTHING_BINS = 5
_LEAST_CLEAR_SHARE, _CLUTTER_DEPTH = 0.25, 0.03
# Over blocks of so many pulses, the median power over the mean. Clutter that fades as noise does gives 0.7.
_SLOW_PULSES, _LASTING = 6, 0.4
# A cosine is kept if it holds this much more, in one of the clutter's range cells, than those beyond the notch do.
_WORTH_TAKING = 10.0


@dataclass(frozen=True)
class Notch:
    """Attributes:
    parts: the pulses of each, and its orthonormal cosines (pulse, term).
    to_ground: the phasors that undo a moving gate; or one.
    cycles: its half-width, for each pulse.
    """

    parts: list[tuple[np.ndarray, Real]]
    to_ground: Complex
    cycles: float

    def inside(self, samples: Complex) -> Complex:
        result = np.zeros_like(samples)
        for pulses, cosines in self.parts:
            to_ground = self.to_ground[pulses] if len(self.to_ground) > 1 else self.to_ground
            result[:, pulses] = cosines @ (cosines.T @ (samples[:, pulses] * to_ground)) * to_ground.conj()
        return result


def clutter_notch(capture: Capture, widest_cycles: float = WIDEST_CYCLES) -> Notch | None:
    """None if nothing stands still."""
    valid = np.flatnonzero(capture.valid)
    if has_geometry(capture) and valid.size >= _FEWEST_PULSES:
        mean = np.full((valid.size, 1), valid.size**-0.5, np.float32)
        return Notch([(valid, mean)], np.ones((1, 1), np.complex64), 0.5 / valid.size)
    if valid.size < _FEWEST_PULSES or np.ptp(clock_time(capture)[valid]) == 0:
        return None
    steps, band, to_ground = in_steps(clock_time(capture)), in_steps(capture.frequency_hz), to_the_ground(capture)
    samples, valid = valid_samples(capture), valid[np.argsort(steps[valid])]
    samples = (samples * to_ground / (abs(samples).max() or 1.0)).astype(np.complex64)
    parts, widest = [], 0.0
    for pulses in np.array_split(valid, -(-valid.size // _MOST_PULSES)):
        times = steps[pulses] - steps[pulses[0]]
        if times[-1] > 100 * pulses.size or (cycles := _width(samples[:, pulses], times, band, widest_cycles)) is None:
            continue
        cosines = _cosines(samples[:, pulses], times, band, cycles)
        cosines = cosines if widest_cycles * times[-1] > 1 else cosines[:, :1]
        parts.append((pulses, cosines))
        widest = max(widest, (cosines.shape[1] - 0.5) / (2 * (times[-1] + 1)))
    return Notch(parts, to_ground, widest) if parts else None


def to_the_ground(capture: Capture) -> Complex:
    gate_m = capture.reference_range_m
    if gate_m is None or gate_m.ndim == 0 or not np.ptp(gate_m[capture.valid]):
        return np.ones((1, 1), np.complex64)
    return phasor(-np.outer(gate_m - gate_m[capture.valid].mean(), wavenumber(capture.frequency_hz)))


def _width(samples: Complex, times: Real, band: Real, widest_cycles: float) -> float | None:
    """How far the echoes that peak at zero Doppler reach from it."""
    taper = np.outer(_kaiser(times), _kaiser(band)).astype(np.float32)
    doppler = Spectrum(times, 1, axis=-2)
    power = np.fft.fftshift(power_of(Spectrum(band, 1)(doppler(samples * taper))).sum(axis=0), axes=0)
    cycles = abs(np.fft.fftshift(np.fft.fftfreq(doppler.size)))
    power = ndimage.uniform_filter1d(power, _SMOOTHING_BINS, axis=0, mode="wrap")
    # A moving target smears over its range cells on both sides of the notch alike, or on one.
    beside = power[(cycles > WIDEST_CYCLES) & (cycles <= 2.5 * WIDEST_CYCLES)]
    floor = np.maximum(np.quantile(beside, 0.75, axis=0) if len(beside) else 0, _DEPTH * power.max())
    floor = np.maximum(floor, np.median(floor))
    # Or it is smeared over the cells that hold no clutter, near zero Doppler as elsewhere.
    is_clear = power[cycles.argmin()] < _PEAK * floor
    if is_clear.mean() > _LEAST_CLEAR_SHARE:
        floor = np.maximum(floor, np.quantile(power[:, is_clear], 0.75, axis=1)[:, None])
    near = cycles <= max(widest_cycles, 1 / doppler.size)
    over, cycles = (power / (floor + 1e-30))[near], cycles[near]
    labels, _ = ndimage.label(over > _SKIRT)
    at_rest = np.unique(labels[(cycles <= 2 / doppler.size)[:, None] & (over > _PEAK) & _lasts(samples, times, band)])
    return float(cycles[np.isin(labels, at_rest).any(axis=1)].max()) if at_rest.size else None


def _lasts(samples: Complex, times: Real, band: Real) -> Mask:
    """(range cell): whether its slow echo is there most of the time, unlike a target's that passes zero Doppler."""
    blocks = np.flatnonzero(np.diff(times // _SLOW_PULSES, prepend=-1))
    sums = (np.add.reduceat(samples, blocks, axis=1) * _kaiser(band)).astype(np.complex64)
    slow = power_of(Spectrum(band, 1)(sums)).sum(axis=0)
    return np.median(slow, axis=0) > _LASTING * slow.mean(axis=0)


def _cosines(samples: Complex, times: Real, band: Real, cycles: float) -> Real:
    count = min(int(2 * cycles * (times[-1] + 1)) + 2, times.size // 3)
    waves = np.cos(np.pi * np.outer((times + 0.5) / (times[-1] + 1), np.arange(count)))
    # Slopes at the ends, which cosines lack, would leak far. They go second, as a drifting radar needs them first.
    ends = np.polynomial.legendre.legvander(2 * times / times[-1] - 1, 4)[:, 1:]
    basis = np.linalg.qr(np.hstack([waves[:, :1], ends, waves[:, 1:]])[:, : times.size // 3 + 1])[0].astype(np.float32)
    cells = Spectrum(band, 1)((samples * _kaiser(band)).astype(np.complex64))
    inside = basis.T @ cells
    energies = power_of(inside).sum(axis=0)
    beyond = power_of(cells - basis @ inside).sum(axis=(0, 1)) / (times.size - len(energies))
    cluttered = (energies.sum(axis=0) > _PEAK * beyond * np.sqrt(len(energies))) & _lasts(samples, times, band)
    # A target whose Doppler aliases into the notch walks through the other cells too.
    clear = ~ndimage.maximum_filter1d(
        cluttered & (energies.sum(axis=0) > _CLUTTER_DEPTH * energies.sum(axis=0).max()), 3, mode="wrap"
    )
    passing = np.quantile(energies[:, clear], 0.9, axis=1, keepdims=True) if clear.mean() > _LEAST_CLEAR_SHARE else 0.0
    worth = (energies > _WORTH_TAKING * np.maximum(beyond, passing))[:, cluttered].any(axis=1)
    return basis[:, : 1 + int(np.flatnonzero(worth).max(initial=0))]


def _kaiser(places: Real) -> Real:
    across = (2 * places + 1) / (places.max() + 1) - 1
    return np.i0(_KAISER_BETA * np.sqrt(1 - across**2)) / np.i0(_KAISER_BETA)
