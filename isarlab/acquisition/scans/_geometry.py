"""From what the axes read to where the antennas stand in the target's frame."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from isarlab.acquisition.campaign import GeometrySettings
from isarlab.core import Real, antenna_positions


def geometry_arrays(geometry: GeometrySettings, readings: Mapping[str, Real]) -> dict[str, Any]:
    """A capture's, for raw sweeps at those readings. docs/campaign.md defines the axes."""
    angle_deg = readings.get("angle_deg", 0 * next(iter(readings.values())))
    arrays: dict[str, Any] = {"reference_range_m": 0.0, "beamwidth_deg": geometry.beamwidth_deg}
    table_alone = list(readings) == ["angle_deg"]
    if table_alone and geometry.elevation_deg == geometry.separation_m == 0:
        return arrays | {"angle_deg": angle_deg, "range_m": geometry.range_m}
    tilt_deg = readings.get("tilt_deg", 0.0)
    elevation_deg = geometry.elevation_deg + tilt_deg
    middle_m = antenna_positions(angle_deg, geometry.range_m, elevation_deg)
    if not table_alone:
        arrays["readings"] = readings
    if readings.keys() & {"x_m", "y_m", "height_m"}:
        # The antennas keep their direction, so the place that they are aimed at moves with them.
        arrays["aim_m"] = (
            antenna_positions(angle_deg - 90, readings.get("x_m", 0.0))
            + antenna_positions(angle_deg, readings.get("y_m", 0.0), elevation_deg + 90)
            + antenna_positions(angle_deg, readings.get("height_m", 0.0), tilt_deg + 90)
        )
        middle_m = middle_m + arrays["aim_m"]
    if geometry.separation_m == 0:
        return arrays | {"antenna_m": middle_m}
    to_the_left_m = antenna_positions(angle_deg + 90, geometry.separation_m / 2)
    return arrays | {"antenna_m": middle_m + to_the_left_m, "receiver_m": middle_m - to_the_left_m}


def pulse_entries(geometry: GeometrySettings, readings: Mapping[str, float]) -> dict[str, Any]:
    """The same for one pulse, by the names that a journal stores them under."""
    arrays = geometry_arrays(geometry, {name: np.array(value) for name, value in readings.items()})
    places = {name: arrays[name] for name in ("antenna_m", "receiver_m", "aim_m") if name in arrays}
    return places | {f"reading_{name}": value for name, value in arrays.get("readings", {}).items()}
