"""Range-Doppler imaging: a 2-D Fourier transform, which takes each point to keep its range and its Doppler."""

import numpy as np

from isarlab.core import (
    Capture,
    Complex,
    Grid,
    InputError,
    Real,
    centre_offset_m,
    geometry_of,
    typical_step,
    wavenumber,
)
from isarlab.processing._slow_time import slow_time
from isarlab.processing.imaging._backprojection import windowed_samples
from isarlab.processing.imaging._plane_waves import PlaneWaves
from isarlab.processing.imaging._profiles import range_axis_m


def doppler_axis(capture: Capture, upsampling: float) -> Real:
    """One unambiguous span of Doppler about zero, in cycles for each unit of slow time."""
    times = slow_time(capture)
    step = typical_step(times)
    if not step:
        raise InputError("Doppler needs at least two pulses at different times; one pulse gives only a range profile")
    cells = np.ptp(times) / step + 1
    if cells > 100 * times.size:
        raise InputError("time_s has gaps that dwarf the pulses; image each burst on its own")
    bins = round(upsampling * cells)
    return (np.arange(bins) - bins // 2) / (step * bins)


def doppler_cells(capture: Capture) -> tuple[float, float]:
    return float(np.diff(doppler_axis(capture, 1))[0]), float(np.diff(range_axis_m(capture, 1))[0])


def doppler_operator(capture: Capture, grid: Grid) -> PlaneWaves:
    """The conjugate sum onto a grid whose x axis is Doppler, positive for a closing range."""
    wavenumbers, offset_m = wavenumber(capture.frequency_hz), centre_offset_m(capture)
    times = slow_time(capture) - slow_time(capture)[0]
    return PlaneWaves(
        capture.samples.shape[1:],
        lambda pulses: (-2 * np.pi * times[pulses, None], wavenumbers, np.outer(offset_m[pulses], wavenumbers)),
        grid,
    )


def range_doppler(capture: Capture, grid: Grid, window: str) -> Complex:
    """(channel, range, Doppler), for a capture whose rotation is unknown."""
    operator = doppler_operator(capture, grid)
    return np.stack([operator.adjoint(channel) for channel in windowed_samples(capture, window)])


def scaled_range_doppler(capture: Capture, grid: Grid, window: str) -> Complex:
    """(channel, y, x): Doppler scaled to metres by the known rotation, and turned into the target frame."""
    geometry, wavenumbers = geometry_of(capture), wavenumber(capture.frequency_hz)
    aspect_rad = geometry.aspect_rad()
    middle_rad = (aspect_rad.min() + aspect_rad.max()) / 2
    shortening = np.linalg.norm(geometry.look(), axis=1).mean()
    along = shortening * wavenumbers
    across = (along.min() + along.max()) / 2 * (aspect_rad - middle_rad)[:, None]
    sine, cosine = np.sin(middle_rad), np.cos(middle_rad)

    def waves(pulses: slice) -> tuple[Real, Real, Real]:
        phase = np.outer(geometry.offset_m[pulses], wavenumbers)
        return along * sine + across[pulses] * cosine, along * cosine - across[pulses] * sine, phase

    operator = PlaneWaves((aspect_rad.size, wavenumbers.size), waves, grid)
    return np.stack([operator.adjoint(channel[capture.valid]) for channel in windowed_samples(capture, window)])
