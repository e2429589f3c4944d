"""The short-time Fourier transform of a range interval, which shows propellers, rotors and a swinging mast."""

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from isarlab.core import Capture, InputError, Spectrogram, row_blocks, typical_step
from isarlab.processing._slow_time import clock_time
from isarlab.processing._spectrum import in_steps, power_of
from isarlab.processing._windows import window_weights
from isarlab.processing.imaging import range_profiles

_PADDING, _MOST_TIMES, _FEWEST_PULSES = 4, 1024, 4


def spectrogram_of(capture: Capture, between_m: tuple[float, float] | None, pulses: int | None) -> Spectrogram:
    times = clock_time(capture)
    steps = in_steps(times)
    slots, span = np.rint(steps).astype(int), round(steps.max()) + 1
    if abs(steps - slots).max() > 0.25 or span > 100 * steps.size:
        raise InputError("a spectrogram needs evenly timed pulses; choose an interval in which they are")
    length = max(8, round(np.sqrt(span))) if pulses is None else pulses
    if not _FEWEST_PULSES <= length <= span:
        raise InputError(f"the window must hold from {_FEWEST_PULSES} to the capture's {span} pulses, not {length}")
    profiles = range_profiles(capture, window="hann", upsampling=1)
    near_m, far_m = between_m or profiles.range_m[[0, -1]]
    half_cell_m = float(np.diff(profiles.range_m[:2])[0]) / 2
    inside = (profiles.range_m >= near_m - half_cell_m) & (profiles.range_m <= far_m + half_cell_m)
    if not (inside.any() and near_m <= far_m):
        whole = f"{profiles.range_m[0]:.4g} to {profiles.range_m[-1]:.4g} m"
        raise InputError(f"no range cell lies from {near_m:g} to {far_m:g} m; they run from {whole}")

    cells = np.zeros((len(capture.channels), int(inside.sum()), span), np.complex64)
    cells[..., slots] = profiles.values[..., inside].swapaxes(1, 2)
    hop = max(1, length // 8, -(-span // _MOST_TIMES))
    looks, taper = (
        sliding_window_view(cells, length, axis=2)[:, :, ::hop],
        window_weights("hann", np.arange(length * 1.0)),
    )
    power = np.empty((len(cells), looks.shape[2], _PADDING * length))
    for rows in row_blocks(looks.shape[2], cells.shape[1] * power.shape[2]):
        power[:, rows] = power_of(scipy.fft.fft(looks[:, :, rows] * (taper / taper.sum()), power.shape[2])).sum(axis=1)
    step = typical_step(times)
    return Spectrogram(
        # Through a Hann window, a point's power over all its range cells is 1.5 times its peak.
        values=np.fft.fftshift(np.sqrt(power / 1.5), axes=2),
        time=times.min() + step * (hop * np.arange(looks.shape[2]) + (length - 1) / 2),
        doppler=np.fft.fftshift(np.fft.fftfreq(power.shape[2], step)),
        is_timed=capture.time_s is not None,
        range_m=np.array([near_m, far_m], float),
        channels=capture.channels,
        provenance=capture.provenance.after("spectrogram", window_pulses=length),
    )
