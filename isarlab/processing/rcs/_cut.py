"""The one cut that is reported from a scan with height in it."""

from dataclasses import dataclass

import numpy as np

from isarlab.core import Capture, Geometry, InputError, antenna_positions, aperture_of, geometry_of


@dataclass(frozen=True)
class Cut:
    """Attributes:
    elevation_deg: of the far field.
    pulses: for each of its angles, ascending, the nearest of the valid pulses.
    geometry: its plane waves.
    is_measured: whether those pulses lie at its very elevation.
    """

    elevation_deg: float
    pulses: np.ndarray
    geometry: Geometry
    is_measured: bool


def cut_of(capture: Capture, elevation_deg: float | None) -> Cut:
    """By default the level one; or, if the scan does not reach the horizon, that through its middle."""
    aperture = aperture_of(geometry_of(capture), capture.frequency_hz)
    measured_deg = np.degrees(aperture.elevation_rad)
    low_deg, high_deg = measured_deg.min() - 1e-6, measured_deg.max() + 1e-6
    if elevation_deg is None:
        elevation_deg = 0.0 if low_deg <= 0 <= high_deg else round(float(low_deg + high_deg) / 2, 2)
    if not low_deg <= elevation_deg <= high_deg:
        raise InputError(
            f"the scan covers elevations from {low_deg:.3g} to {high_deg:.3g} deg, and not {elevation_deg:g}"
        )
    away_deg = abs(measured_deg - elevation_deg)
    order = np.lexsort((away_deg, aperture.poses))
    pulses = order[np.unique(aperture.poses[order], return_index=True)[1]]
    pulses = pulses[away_deg[pulses] <= away_deg.min() + 0.75 * np.degrees(aperture.elevation_step_rad)]
    directions = antenna_positions(np.degrees(aperture.aspect_rad[pulses]), 1.0, elevation_deg)
    geometry = Geometry(directions[None], np.zeros(pulses.size), far_field=True)
    return Cut(elevation_deg, pulses, geometry, bool(away_deg[pulses].max() < 1e-3))
