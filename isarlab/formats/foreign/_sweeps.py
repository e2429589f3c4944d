"""What every instrument's or solver's file reduces to."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from isarlab.core import Complex, InputError, Mask, Real, warn

# With a last digit under this share of a step, no one would have chosen steps so nearly even and not quite.
_SLIGHT_ROUNDING = 0.1
# More repeats than this share are no longer the shared ends of a sweep's segments.
_MOST_SHARED_POINTS = 0.05
_MOST_LOST = 1 / 3


@dataclass(frozen=True)
class Sweeps:
    """`samples` is (channel, pulse, frequency), with NaN where the file has no value.

    Attributes:
        variables: a value for each pulse, under a capture's own names where they are its arrays.
        labels: a capture's other fields, such as `scale`, as far as the file states them.
    """

    samples: Complex
    frequency_hz: Real
    channels: tuple[str, ...]
    variables: dict[str, Real] = field(default_factory=dict)
    labels: dict[str, Any] = field(default_factory=dict)

    def has_the_axes_of(self, other: "Sweeps") -> bool:
        alike = (np.array_equal(values, other.variables.get(name, ())) for name, values in self.variables.items())
        return (
            self.samples.shape[1] == other.samples.shape[1]
            and same_frequencies(self.frequency_hz, other.frequency_hz)
            and all(alike)
        )

    def ascending(self, path: Path) -> Self:
        order = np.argsort(self.frequency_hz, kind="stable")
        if self.frequency_hz[order[0]] == 0:
            warn(f"{path.parent}: the point at 0 Hz is left out of its files, as it holds no echo")
            order = order[self.frequency_hz[order] != 0]
        if not order.size:
            raise InputError(f"{path} holds no frequency above zero")
        samples, frequency_hz = self.samples[..., order], self.frequency_hz[order]
        steps_hz, firsts, counts = np.unique(frequency_hz, return_index=True, return_counts=True)
        if 0 < order.size - steps_hz.size <= max(1, _MOST_SHARED_POINTS * order.size):
            # Segments of a sweep share their ends, which are measured twice.
            with np.errstate(invalid="ignore"):
                merged = np.add.reduceat(samples, firsts, axis=-1) / counts
            return replace(self, samples=np.asarray(merged, complex), frequency_hz=steps_hz)
        return replace(self, samples=samples, frequency_hz=frequency_hz)


def from_pairs(first: Real, second: Real, form: str) -> Complex:
    """`form` is ri, ma or db; angles are in degrees."""
    if form == "ri":
        return np.asarray(first + 1j * second, complex)
    with np.errstate(over="ignore", invalid="ignore"):
        size = 10 ** (first / 20) if form == "db" else first
        return np.asarray(size * np.exp(1j * np.radians(second)), complex)


def same_frequencies(one: Real, other: Real) -> bool:
    """Within what printing to a few digits loses."""
    return one.shape == other.shape and bool(np.allclose(one, other, rtol=1e-7, atol=0, equal_nan=True))


def from_spherical(theta_deg: Real, phi_deg: Real) -> dict[str, Real]:
    """A solver's direction to the radar as a table's angle and an elevation, which keeps its x, y and z."""
    elevation_deg = (270 - theta_deg) % 360 - 180
    past_a_pole = abs(elevation_deg) > 90
    return {
        "angle_deg": -phi_deg - 90 + 180 * past_a_pole,
        "elevation_deg": np.where(past_a_pole, np.copysign(180, elevation_deg) - elevation_deg, elevation_deg),
    }


def without_holes(samples: Complex, source: object) -> tuple[Mask, Mask]:
    """The pulses and the frequencies to keep. Nothing is made up: a sweep or a frequency with a hole is left out."""
    holes: Any = np.isnan(samples).any(axis=0)
    steps = holes.mean(axis=0) <= 0.5
    pulses = ~holes[:, steps].any(axis=1)
    # Losing sweeps keeps the frequency steps even, which a range gate needs, so it is worth twice the loss.
    if (~pulses).mean() > 2 * holes.any(axis=0).mean():
        pulses, steps = np.ones_like(pulses), ~holes.any(axis=0)
    if max((~pulses).mean(), (~steps).mean()) > _MOST_LOST:
        raise InputError(f"{source}: values are missing in {holes.any(axis=1).sum()} of {len(holes)} sweeps; mend them")
    return pulses, steps


def unrounded(frequency_hz: Real, source: object) -> Real:
    """Even steps that were printed with too few digits, as by a spreadsheet's 8.03E+09, become uneven or repeat.

    Slight rounding is undone, since even that gives every echo a pair of ghosts. Worse is warned of.
    """
    ordered, count = np.sort(frequency_hz), frequency_hz.size
    if count < 4 or not np.isfinite(ordered).all() or not np.ptp(ordered) > 0 or ordered[0] <= 0:
        return frequency_hz
    digits = next((n for n in range(1, 7) if _fits_unit(ordered, 10.0 ** (np.floor(np.log10(ordered)) + 1 - n))), None)
    last_digit_hz = 10.0 ** (np.floor(np.log10(ordered)) + 1 - (digits or 15))
    # Under a fixed count of decimals, 10.013 has one digit more than 9.988, and its last is worth the same.
    finest_hz = last_digit_hz.max() if _fits_unit(ordered, last_digit_hz.max()) else last_digit_hz.min()
    last_digit_hz = np.maximum(last_digit_hz, finest_hz)
    line = np.polyfit(np.arange(count), ordered, 1, w=finest_hz / last_digit_hz)
    near_line = abs(ordered - np.polyval(line, np.arange(count))) <= 0.8 * last_digit_hz
    repeats, step_hz = count - np.unique(ordered).size, np.ptp(ordered) / (count - 1)
    # A list of round frequencies with one left out is also uneven, but once, and rounding strikes all along the band.
    steps_hz = np.diff(ordered)
    odd_steps = np.count_nonzero(abs(steps_hz - np.sort(steps_hz)[steps_hz.size // 2]) > finest_hz / 2)
    rounded = digits is not None and near_line.all() and odd_steps > 2
    mend = "export them again in full, or give frequency_hz: {start, stop} in a descriptor"
    if rounded and last_digit_hz.max() <= _SLIGHT_ROUNDING * step_hz:
        return np.linspace(ordered[0], ordered[-1], count)[np.argsort(np.argsort(frequency_hz))]
    if rounded:
        repeating = f", and {repeats} of them repeat" * bool(repeats)
        warn(
            f"{source}: the frequencies seem to be rounded to {digits} digits{repeating}, which blurs the image; {mend}"
        )
    elif repeats > max(1, _MOST_SHARED_POINTS * count):
        warn(f"{source}: {repeats} of the {count} frequencies repeat; if they were rounded, {mend}")
    return frequency_hz


def _fits_unit(values: Real, unit: Real | float) -> bool:
    return bool((abs(values / unit - np.rint(values / unit)) < 1e-5).all())
