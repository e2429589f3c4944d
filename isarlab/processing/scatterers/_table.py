"""A capture as the even table of plane waves that the matrix pencil needs."""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Complex, InputError, Real, geometry_of, has_geometry, wavenumber
from isarlab.processing._point_echo import PointEcho
from isarlab.processing._slow_time import slow_time
from isarlab.processing._spectrum import in_steps
from isarlab.processing.imaging import SearchSpace

_FEWEST_SAMPLES = 4


@dataclass(frozen=True)
class Table:
    """values[m, n] = sum of b exp(j 2 pi (f_m m + f_n n)), where (f_m, f_n) = cycles_per_unit @ (x, y)."""

    values: Complex
    cycles_per_unit: Real

    def places(self, cycles: Real, near: complex) -> Complex:
        """The places of the frequencies (2, point); of their aliases, those nearest to `near`."""
        cycles = cycles - np.rint(cycles - (self.cycles_per_unit @ [near.real, near.imag])[:, None])
        x, y = np.linalg.solve(self.cycles_per_unit, cycles)
        return x + 1j * y


def table_as_measured(space: SearchSpace, echo: PointEcho, samples: Complex, probes: Complex) -> Table | None:
    """(frequency, pulse), as in the paper. None if sampling is uneven or points at `probes` stray from the model."""
    capture = space.capture
    along = geometry_of(capture).aspect_rad() if has_geometry(capture) else slow_time(capture)[capture.valid]
    by_pulse, by_frequency = np.argsort(along), np.argsort(capture.frequency_hz)
    for axis in (along[by_pulse], capture.frequency_hz[by_frequency]):
        if axis.size < _FEWEST_SAMPLES or abs(in_steps(axis) - np.arange(axis.size)).max() > 0.05:
            return None
    # The model's phases are those of the middle row and the middle column, taken as straight.
    pulses = by_pulse[[0, by_pulse.size // 2, -1]]
    steps = by_frequency[[0, by_frequency.size // 2, -1]]

    def corners(part: Real, count: int) -> Real:
        return np.broadcast_to(part, (count, 3, echo.shape[1]))[..., steps]

    slopes = np.concatenate([corners(part, 1) for part in echo.phase(np.zeros(1, complex), pulses)[1:]])
    per_step = (slopes[:, 1, 2] - slopes[:, 1, 0]) / (by_frequency.size - 1)
    per_pulse = (slopes[:, 2, 1] - slopes[:, 0, 1]) / (by_pulse.size - 1)
    from_middle = [np.array([0, size // 2, size - 1]) - size // 2 for size in (by_pulse.size, by_frequency.size)]
    straight = per_pulse[:, None, None] * from_middle[0][:, None] + per_step[:, None, None] * from_middle[1]
    phase = corners(echo.phase(probes, pulses)[0], probes.size)
    stray = phase - phase[:, 1:2, 1:2] - np.tensordot(np.stack([probes.real, probes.imag], 1), straight, 1)
    if abs(stray).max(initial=0) > np.pi / 2:
        return None
    return Table(samples[np.ix_(by_pulse, by_frequency)].T, -np.stack([per_step, per_pulse]) / (2 * np.pi))


def table_resampled(space: SearchSpace, samples: Complex, probes: Complex) -> Table:
    """Through the exact image, on to a rectangle of spatial frequencies from which all of `probes` were seen."""
    capture = space.capture
    if not has_geometry(capture):
        raise InputError("the matrix pencil needs evenly spaced pulses and frequencies, with no gaps; try 'sparse'")
    geometry, wavenumbers = geometry_of(capture), wavenumber(capture.frequency_hz)
    aspect_rad = geometry.aspect_rad()
    if np.diff(np.sort(in_steps(aspect_rad))).max() > 1.6 or np.ptp(aspect_rad) > np.pi / 4:
        raise InputError("the matrix pencil needs an aperture of at most 45 degrees, with no gaps; try 'sparse'")
    reach_x, reach_y = (
        1.3 * abs(probes.real).max() + 6 * space.cells[0],
        1.3 * abs(probes.imag).max() + 6 * space.cells[1],
    )
    parallax_rad = (
        0 if geometry.far_field else abs(probes.real).max() / np.linalg.norm(geometry.antennas_m, axis=-1).min()
    )
    half_rad = float(np.ptp(aspect_rad)) / 2
    lowest, highest = np.linalg.norm(geometry.look(), axis=1).mean() * np.array([wavenumbers.min(), wavenumbers.max()])
    # Within a sample of the support's edge, the image's own edges ring.
    half_width = lowest * np.tan(half_rad - parallax_rad) - np.pi / reach_x
    kx = np.arange(-half_width, half_width, np.pi / reach_x)
    ky = np.arange(
        lowest + np.pi / reach_y, np.sqrt(max(highest**2 - half_width**2, 0)) - np.pi / reach_y, np.pi / reach_y
    )
    if min(kx.size, ky.size) < _FEWEST_SAMPLES:
        raise InputError("the target's points share too little of the aperture for the matrix pencil; try 'sparse'")
    x_m, y_m = space.grid.x_m, space.grid.y_m
    values = np.exp(-1j * np.outer(ky, y_m)) @ space.image(samples) @ np.exp(-1j * np.outer(x_m, kx))
    # Polar samples thin out as 1 / k.
    return Table(values * np.hypot(kx, ky[:, None]), -np.array([[0, 0.5 / reach_y], [0.5 / reach_x, 0]]))
