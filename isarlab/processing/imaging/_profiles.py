"""Range profiles."""

from dataclasses import replace

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from isarlab.core import (
    SPEED_OF_LIGHT_M_S,
    Capture,
    InputError,
    RangeProfiles,
    Real,
    centre_offset_m,
    centre_range_m,
    has_geometry,
    nearest_angle,
    phasor,
    require_memory,
    require_phase,
    row_blocks,
    typical_step,
    valid_angles_deg,
    valid_samples,
    wavenumber,
    with_pulses,
)
from isarlab.processing._bands import within_band
from isarlab.processing._peaks import peak_places
from isarlab.processing._windows import DEFAULT_WINDOW, window_named, window_weights
from isarlab.processing.imaging._nufft import Nufft1d, wrapped
from isarlab.processing.imaging._path import PHASE_TOLERANCE_RAD


def range_profiles(
    capture: Capture,
    *,
    window: str | ArrayLike = DEFAULT_WINDOW,
    upsampling: int = 2,
    sweep: int | None = None,
    angle_deg: float | None = None,
    between_m: tuple[float, float] | None = None,
    band_hz: tuple[float, float] | None = None,
) -> RangeProfiles:
    """High-resolution range profiles: each sweep's echo over one unambiguous range.

    Args:
        capture: the echoes.
        window: as in `form_image`, over the band.
        upsampling: bins to a resolution cell.
        sweep: take this one alone, counted from 0.
        angle_deg: or the one nearest to this angle.
        between_m: keep only the ranges between these two.
        band_hz: use only the frequencies between these two.

    Returns:
        `values` (channel, pulse, range), in which a point of amplitude a reads a, and `range_m`.

    Example:
        >>> profile = isarlab.range_profiles(capture, angle_deg=0, upsampling=8)
        >>> round(float(profile.range_m[abs(profile.values).argmax()]), 1)
        -0.2
    """
    require_phase(capture)
    if upsampling < 1:
        raise InputError("upsampling must be 1 or more")
    capture = _one_sweep(within_band(capture, *band_hz) if band_hz else capture, sweep, angle_deg)
    found = _profiles_on(capture, window_named(window), range_axis_m(capture, upsampling))
    if between_m is not None:
        if (kept := (found.range_m >= between_m[0]) & (found.range_m <= between_m[1])).sum() < 2:
            whole = f"{found.range_m[0]:.4g} to {found.range_m[-1]:.4g} m"
            raise InputError(
                f"the profiles run from {whole}, and have nothing from {between_m[0]:g} to {between_m[1]:g} m"
            )
        found = RangeProfiles(found.values[..., kept], found.range_m[kept])
    name, pose = ("sweep", None) if capture.time_s is None else ("time_s", capture.time_s)
    if has_geometry(capture):
        name, pose = "angle_deg", np.zeros(capture.valid.size)
        pose[capture.valid] = valid_angles_deg(capture)
    return replace(found, scale=capture.scale, channels=capture.channels, pose=pose, pose_name=name)


def _one_sweep(capture: Capture, sweep: int | None, angle_deg: float | None) -> Capture:
    if angle_deg is not None:
        if sweep is not None or not has_geometry(capture):
            raise InputError("a sweep is chosen by its number, or else by its angle if the capture has angles")
        sweep = int(np.flatnonzero(capture.valid)[nearest_angle(valid_angles_deg(capture), angle_deg)])
    if sweep is not None and not (0 <= sweep < capture.valid.size and capture.valid[sweep]):
        raise InputError(f"sweep {sweep} is not one of the valid ones among 0 to {capture.valid.size - 1}")
    return capture if sweep is None else with_pulses(capture, slice(sweep, sweep + 1))


def survey_profiles(capture: Capture, window: str) -> RangeProfiles:
    """With about two bins to a cell: as many as the FFT is quick for."""
    bins = range_axis_m(capture, 2).size
    return _profiles_on(capture, window, range_axis_m(capture, 2 * scipy.fft.next_fast_len(bins) / bins))


def _profiles_on(capture: Capture, window: str, range_m: Real) -> RangeProfiles:
    channels, pulses, frequencies = capture.samples.shape
    require_memory(32 * channels * pulses * range_m.size, "a set of range profiles", "upsample less")
    wavenumbers = wavenumber(capture.frequency_hz)
    weights = window_weights(window, capture.frequency_hz)
    offset_m = centre_offset_m(capture)
    offset_m = offset_m if np.ptp(offset_m) else offset_m[:1]
    to_middle = phasor(np.outer(offset_m + range_m[range_m.size // 2], wavenumbers)) * (weights / weights.sum()).astype(
        np.float32
    )
    per_bin_rad, modes = wavenumbers * (range_m[1] - range_m[0]), np.arange(range_m.size) - range_m.size // 2
    on_steps_rad = per_bin_rad[0] + 2 * np.pi * np.arange(frequencies) / range_m.size
    if range_m.size >= frequencies and abs(per_bin_rad - on_steps_rad).max() * range_m.size < PHASE_TOLERANCE_RAD:
        values = np.empty((channels, pulses, range_m.size), np.complex64)
        to_first = np.broadcast_to(
            to_middle * phasor(modes[0] * (on_steps_rad - per_bin_rad[0])), (pulses, frequencies)
        )
        samples, carrier = valid_samples(capture), phasor(modes * per_bin_rad[0])
        for rows in row_blocks(pulses, channels * range_m.size):
            sweeps = np.multiply(samples[:, rows], to_first[rows], dtype=np.complex64)
            np.multiply(scipy.fft.ifft(sweeps, range_m.size, norm="forward"), carrier, out=values[:, rows])
        values.flags.writeable = False
        return RangeProfiles(values, range_m)
    sweeps = np.multiply(valid_samples(capture), to_middle, dtype=np.complex64).reshape(-1, frequencies)
    values = Nufft1d(range_m.size, wrapped(per_bin_rad), batch=channels * pulses).to_modes(sweeps)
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
