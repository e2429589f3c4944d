"""Range profiles."""

import numpy as np

from isarlab.core import (
    SPEED_OF_LIGHT_M_S,
    Capture,
    InputError,
    RangeProfiles,
    Real,
    centre_offset_m,
    centre_range_m,
    phasor,
    require_memory,
    require_phase,
    typical_step,
    valid_samples,
    wavenumber,
    with_pulses,
)
from isarlab.processing._peaks import peak_places
from isarlab.processing._windows import DEFAULT_WINDOW, window_weights
from isarlab.processing.imaging._nufft import Nufft1d, wrapped


def range_profiles(capture: Capture, *, window: str = DEFAULT_WINDOW, upsampling: int = 2) -> RangeProfiles:
    """Each pulse's echo over one unambiguous range, with `upsampling` bins to a resolution cell.

    The result has `values` (channel, pulse, range), in which a point of amplitude a reads a, and `range_m`.
    """
    require_phase(capture)
    if upsampling < 1:
        raise InputError("upsampling must be 1 or more")
    range_m = range_axis_m(capture, upsampling)
    channels, pulses, frequencies = capture.samples.shape
    require_memory(32 * channels * pulses * range_m.size, "a set of range profiles", "upsample less")
    wavenumbers = wavenumber(capture.frequency_hz)
    weights = window_weights(window, capture.frequency_hz)
    to_middle = phasor(np.outer(centre_offset_m(capture) + range_m[range_m.size // 2], wavenumbers))
    sweeps = valid_samples(capture) * to_middle * (weights / weights.sum()).astype(np.float32)
    transform = Nufft1d(range_m.size, wrapped(wavenumbers * (range_m[1] - range_m[0])), batch=channels * pulses)
    values = transform.to_modes(sweeps.reshape(-1, frequencies))
    return RangeProfiles(values.reshape(channels, pulses, -1), range_m)


def strongest_echo_m(capture: Capture) -> Real:
    """(channel): the range of the peak of a few pulses' mean profile, through a Hann window."""
    first = int(np.argmax(capture.valid))
    profiles = range_profiles(
        with_pulses(capture, slice(first, None, max(1, capture.valid.size // 8))), window="hann", upsampling=8
    )
    return np.interp(peak_places(abs(profiles.values).mean(axis=1)), np.arange(profiles.range_m.size), profiles.range_m)


def range_axis_m(capture: Capture, upsampling: float) -> Real:
    """One unambiguous range about the centre; or outwards from the antenna, for a raw sweep with no known centre."""
    step_hz = typical_step(capture.frequency_hz)
    if not step_hz:
        raise InputError("one frequency gives no range; measure a band of them")
    bins = round(upsampling * (np.ptp(capture.frequency_hz) / step_hz + 1))
    raw = centre_range_m(capture) is None and capture.reference_range_m is not None
    first = 0 if raw and not np.any(capture.reference_range_m) else -(bins // 2)
    return (first + np.arange(bins)) * SPEED_OF_LIGHT_M_S / (2 * step_hz * bins)
