"""The antennas' pattern. Each is alike all round its axis and across the band."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core._arrays import Real
from isarlab.core._capture import Capture
from isarlab.core._errors import InputError


def with_antennas(capture: Capture, beamwidth_deg: float | None, antenna_gain: ArrayLike | None) -> Capture:
    """What is given replaces what the capture says."""
    if beamwidth_deg is None and antenna_gain is None:
        return capture
    if capture.range_m is None and capture.antenna_m is None:
        raise InputError("an antenna's pattern needs its range, which this capture does not state")
    return replace(capture, beamwidth_deg=beamwidth_deg, antenna_gain=antenna_gain)  # type: ignore[arg-type]


def has_pattern(capture: Capture) -> bool:
    return capture.beamwidth_deg is not None or capture.antenna_gain is not None


def field_off_axis(capture: Capture, cosine: Real) -> Real:
    """One antenna's field, 1 on its axis, at the angles that have these cosines."""
    if capture.beamwidth_deg is not None:
        return np.exp(-4 * np.log(2) * (1 - cosine) / np.radians(capture.beamwidth_deg) ** 2)
    if capture.antenna_gain is None:
        return np.ones_like(cosine)
    # The two sides of a measured cut are averaged. Against 1 - cos, a main lobe in dB is nearly a straight line.
    angles_deg, rows = np.unique(abs((capture.antenna_gain[:, 0] + 180) % 360 - 180), return_inverse=True)
    gains_db = np.bincount(rows, capture.antenna_gain[:, 1]) / np.bincount(rows)
    return 10 ** (np.interp(1 - cosine, 1 - np.cos(np.radians(angles_deg)), gains_db - gains_db[0]) / 20)


def two_way_field(capture: Capture, antennas_m: Real, x_m: Real, y_m: Real) -> Real:
    """At the places (x, y, 0), for one pulse's antennas (antenna, 3). The arguments may carry further axes after."""
    if capture.aim_m is not None and has_pattern(capture):
        raise InputError(
            "these antennas are not aimed at the plane's centre, and only back-projection, volume and the RCS of a "
            "scan can undo their pattern"
        )
    field: Real = np.ones(())
    for ax_m, ay_m, az_m in antennas_m:
        range_m2 = ax_m**2 + ay_m**2 + az_m**2
        distance_m2 = (x_m - ax_m) ** 2 + (y_m - ay_m) ** 2 + az_m**2 + 1e-12
        field = field * field_off_axis(capture, (range_m2 - ax_m * x_m - ay_m * y_m) / np.sqrt(range_m2 * distance_m2))
    return field**2 if len(antennas_m) == 1 else field
