"""What a target's height does to one cut, which cannot reveal it; and to a scan that barely spans it.

A part at the height z is z^2 / 2R farther from the antenna than its place in the plane, and lower in its beam. Its echo
is therefore the far field's times some factor F. Nothing says how tall each part is, so F is not undone. Its spread,
over the ways in which a part can fill the target's height, is the uncertainty.
"""

from dataclasses import dataclass

import numpy as np

from isarlab.core import SPEED_OF_LIGHT_M_S, Capture, Real, field_off_axis, geometry_of, warn, wavenumber
from isarlab.processing.rcs._cut import Cut

# Of sqrt(wavelength range). A plate of this height reads 0.01 dB low, and the phases of its parts differ by 0.04 rad.
_LOW_TARGET = 1 / 3
_SLICES = 64
# A part's relative error where the scan just reaches it, and more for each Fresnel zone that it falls short; and the
# zones to spare for a trusted result. Set on a plate and a cylinder; benchmarks/uncertainty.py checks them on others.
_EDGE_ERROR, _ERROR_PER_ZONE, _LEAST_ZONES = 0.1, 0.4, 0.5


@dataclass(frozen=True)
class HeightErrors:
    """Standard deviations, each (frequency).

    Attributes:
        level_db: of the whole echo, from what its parts lose together.
        phase_rad: of one part against the others.
    """

    level_db: Real
    phase_rad: Real


def low_target_m(range_m: float, frequency_hz: Real) -> float:
    """The height that is assumed where none is given."""
    return float(f"{_LOW_TARGET * np.sqrt(SPEED_OF_LIGHT_M_S / frequency_hz.mean() * range_m):.2g}")


def height_errors(capture: Capture, range_m: float, height_m: float) -> HeightErrors:
    """For a target that reaches as far above the centre as below it."""
    z_m = height_m * (np.arange(_SLICES) + 0.5 - _SLICES / 2) / _SLICES
    slant_m = np.hypot(range_m, z_m)
    weights = (range_m / slant_m * field_off_axis(capture, range_m / slant_m)) ** 2
    slices = weights[:, None] * np.exp(-1j * np.outer(slant_m - range_m, wavenumber(capture.frequency_hz)))
    # Every upright part from one edge of the slices to another, the whole height among them.
    sums = np.cumsum(np.pad(slices, [(1, 0), (0, 0)]), axis=0)[::4]
    low, high = np.triu_indices(len(sums), 1)
    factors = (sums[high] - sums[low]) / (4 * (high - low))[:, None]
    # Any loss from none to the worst is taken as equally likely.
    worst_db = -20 * np.log10(abs(factors).min(axis=0) + 1e-9)
    # A part counts by its echo's power, which goes as the square of its length.
    phases, powers = factors / abs(factors), (high - low) ** 2
    spread = np.average(abs(phases - np.average(phases, axis=0, weights=powers)) ** 2, axis=0, weights=powers)
    return HeightErrors(worst_db / np.sqrt(3), np.sqrt(spread))


def scan_edge_error(capture: Capture, cut: Cut, places_m: Real, height_m: float | None) -> tuple[float, bool]:
    """The relative error of a part's echo, and whether the scan spans the target at all. `places_m` is (place, 3).

    A flat part is heard from where its ray meets the scan, and from a Fresnel zone about that. The scan's end cuts
    this off as a knife edge would.
    """
    antennas_m = geometry_of(capture).antennas_m.mean(axis=0)
    elevation_rad, wavelength_m = np.radians(cut.elevation_deg), SPEED_OF_LIGHT_M_S / capture.frequency_hz.mean()
    # Across the cut's rays, upwards.
    scan_m = antennas_m[:, 2] * np.cos(elevation_rad) - np.hypot(*antennas_m[:, :2].T) * np.sin(elevation_rad)
    directions = cut.geometry.antennas_m[0, :: max(1, cut.pulses.size // 8), :2]
    target_m = places_m[:, 2:] * np.cos(elevation_rad) - places_m[:, :2] @ directions.T * np.tan(elevation_rad)
    ends_m = np.append([target_m.min(), target_m.max()], [-height_m / 2, height_m / 2] if height_m else [])
    zone_m = np.sqrt(wavelength_m * np.linalg.norm(antennas_m[cut.pulses], axis=1).mean()) / 2
    zones = min(scan_m.max() - ends_m.max(), ends_m.min() - scan_m.min()) / zone_m
    if zones < _LEAST_ZONES:
        low_m, high_m = ends_m.min() - _LEAST_ZONES * zone_m, ends_m.max() + _LEAST_ZONES * zone_m
        warn(
            f"the scan does not reach far enough above and below the target, so no angle is trusted; it spans "
            f"{scan_m.min():.2f} to {scan_m.max():.2f} m, and needs at least {low_m:.2f} to {high_m:.2f} m"
        )
    error = _EDGE_ERROR / (1 + zones**2) if zones > 0 else _EDGE_ERROR - _ERROR_PER_ZONE * zones
    return error, bool(zones >= _LEAST_ZONES)
