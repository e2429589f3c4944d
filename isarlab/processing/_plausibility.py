"""Signs that a capture's numbers are not in the units that their names say."""

import numpy as np

from isarlab.core import Capture, Real, resolution_of, typical_step, warn

# No one plans cells this much longer in cross-range than in range. Radians for degrees make them 57 times too long.
_LOPSIDED = 12


def warn_if_radians(capture: Capture, imaging: bool = True) -> None:
    """People plan round steps and sectors, in degrees; and, for an image, cells that are about square."""
    angle_deg = None if capture.angle_deg is None or capture.angles_estimated else capture.angle_deg[capture.valid]
    if angle_deg is None or angle_deg.size < 3 or not 0 < np.ptp(angle_deg) <= 2.01 * np.pi or abs(angle_deg).max() > 7:
        return
    planned = np.array([typical_step(angle_deg), np.ptp(angle_deg)])
    resolution = resolution_of(capture)
    lopsided = imaging and (resolution.cross_range_m or 0) > _LOPSIDED * (resolution.range_m or np.inf)
    if lopsided or (_is_round(np.degrees(planned)).any() and not _is_round(planned).any()):
        warn(
            f"the angles span only {planned[1]:.3g} degrees, and look like radians, which would make "
            f"{np.degrees(planned[1]):.4g}; angle_deg is in degrees, and a descriptor takes unit: rad"
        )


def _is_round(values: Real) -> np.ndarray:
    """Whether each has three significant figures at most. One in some thousands is so by chance."""
    figures = values / 10 ** (np.floor(np.log10(values + 1e-300)) - 2)
    return abs(figures - np.rint(figures)) < 1e-6 * figures
