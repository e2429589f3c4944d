"""What a capture's band and aperture can resolve, and how large a scene they can hold."""

from dataclasses import dataclass

import numpy as np

from isarlab.core._arrays import typical_step
from isarlab.core._capture import Capture
from isarlab.core._geometry import SPEED_OF_LIGHT_M_S, geometry_of, has_geometry


@dataclass(frozen=True, repr=False)
class Resolution:
    """Cell sizes before any window, and unambiguous extents, in the image plane. None where there is no figure."""

    range_m: float | None
    range_extent_m: float | None
    cross_range_m: float | None = None
    cross_range_extent_m: float | None = None
    """At the top of the band, where aliasing starts."""
    aperture_deg: float | None = None

    def __repr__(self) -> str:
        cells = ("unknown" if size_m is None else f"{size_m:.3g} m" for size_m in (self.range_m, self.cross_range_m))
        return "<Resolution: {} in range, {} in cross-range>".format(*cells)


def resolution_of(capture: Capture) -> Resolution:
    frequency_hz = capture.frequency_hz
    geometry = geometry_of(capture) if has_geometry(capture) else None
    # An antenna above the plane, or a bistatic pair, sees distances in the plane shortened.
    shortening = 1.0 if geometry is None else float(np.linalg.norm(geometry.look(), axis=1).mean())
    if shortening < 1e-9:
        return Resolution(None, None)
    scale = SPEED_OF_LIGHT_M_S / (2 * shortening)

    step_hz = typical_step(frequency_hz)
    range_m = scale / (float(np.ptp(frequency_hz)) + step_hz) if step_hz else None
    range_extent_m = scale / step_hz if step_hz else None
    aspect_rad = np.zeros(1) if geometry is None else geometry.aspect_rad()
    step_rad = typical_step(aspect_rad)
    if step_rad < 1e-12:
        return Resolution(range_m, range_extent_m)
    aperture_rad = min(float(np.ptp(aspect_rad)) + step_rad, 2 * np.pi)
    middle_hz = float(frequency_hz.min() + frequency_hz.max()) / 2
    return Resolution(
        range_m,
        range_extent_m,
        cross_range_m=float(scale / (middle_hz * 2 * np.sin(min(aperture_rad, np.pi) / 2))),
        cross_range_extent_m=float(scale / (frequency_hz.max() * step_rad)),
        aperture_deg=float(np.degrees(aperture_rad)),
    )
