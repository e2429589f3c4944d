"""What a capture's band and aperture can resolve, and how large a scene they can hold."""

from dataclasses import dataclass, replace

import numpy as np

from isarlab.core._aperture import Aperture, aperture_of, look_spacing
from isarlab.core._arrays import Real, typical_step
from isarlab.core._capture import Capture
from isarlab.core._geometry import SPEED_OF_LIGHT_M_S, Geometry, geometry_of, has_geometry, wavenumber

SPOT_PER_CELL = 0.886
"""A point's width at -3 dB with no window, in resolution cells."""
# The textbook formulas take the spatial frequencies to fill a rectangle. They stand while they are this near the truth.
_TEXTBOOK_WITHIN = 0.05


@dataclass(frozen=True, repr=False)
class Resolution:
    """Cell sizes before any window, and unambiguous extents, in the image plane. None where there is no figure."""

    range_m: float | None
    range_extent_m: float | None
    cross_range_m: float | None = None
    cross_range_extent_m: float | None = None
    """At the top of the band, where aliasing starts."""
    aperture_deg: float | None = None
    height_m: float | None = None
    """Only for an aperture of two dimensions, as of a lift beside a turntable."""
    height_extent_m: float | None = None

    def __repr__(self) -> str:
        cells = ("unknown" if size_m is None else f"{size_m:.3g} m" for size_m in (self.range_m, self.cross_range_m))
        return "<Resolution: {} in range, {} in cross-range>".format(*cells)


def resolution_of(capture: Capture) -> Resolution:
    return resolution_for(geometry_of(capture) if has_geometry(capture) else None, capture.frequency_hz)


def has_height(capture: Capture) -> bool:
    """Whether its aperture is of two dimensions, as of a lift beside a turntable."""
    return has_geometry(capture) and resolution_of(capture).height_m is not None


def resolution_for(geometry: Geometry | None, frequency_hz: Real) -> Resolution:
    """At the geometry's focus."""
    aperture = None if geometry is None else aperture_of(geometry, frequency_hz)
    resolution = _in_the_plane(aperture, frequency_hz)
    if geometry is None or aperture is None or aperture.kind == "arc" or np.ptp(aperture.elevation_rad) < 1e-6:
        return resolution
    if aperture.kind == "disc":  # It faces the plane, so that its range is the height.
        step_hz = typical_step(frequency_hz)
        extent_m = SPEED_OF_LIGHT_M_S / (2 * step_hz) if step_hz else None
    else:
        extent_m = SPEED_OF_LIGHT_M_S / (2 * float(frequency_hz.max()) * aperture.elevation_step_rad)
    return replace(resolution, height_m=spot_cells_m(geometry.sight(), frequency_hz)[2], height_extent_m=extent_m)


def _in_the_plane(aperture: Aperture | None, frequency_hz: Real) -> Resolution:
    # An antenna above the plane, or a bistatic pair, sees distances in the plane shortened.
    shortening = 1.0 if aperture is None else float(np.linalg.norm(aperture.look, axis=1).mean())
    if shortening < 1e-9:
        return Resolution(None, None)
    scale = SPEED_OF_LIGHT_M_S / (2 * shortening)

    step_hz = typical_step(frequency_hz)
    range_m = scale / (float(np.ptp(frequency_hz)) + step_hz) if step_hz else None
    range_extent_m = scale / step_hz if step_hz else None
    if aperture is None or aperture.step_rad < 1e-12:
        return Resolution(range_m, range_extent_m)
    aperture_rad = min(float(np.ptp(aperture.aspect_rad)) + aperture.step_rad, 2 * np.pi)
    if aperture.kind == "disc":
        along_x_m, along_y_m = spot_cells_m(aperture.look, frequency_hz)
        extent_m = SPEED_OF_LIGHT_M_S / (2 * float(frequency_hz.max()) * look_spacing(aperture.look))
        return Resolution(along_y_m, extent_m, along_x_m, extent_m, float(np.degrees(aperture_rad)))

    middle_hz = float(frequency_hz.min() + frequency_hz.max()) / 2
    across_m = float(scale / (middle_hz * 2 * np.sin(min(aperture_rad, np.pi) / 2)))
    true_across_m, true_range_m = spot_cells_m(_turned_looks(aperture), frequency_hz)
    # Few samples, or uneven ones, change the spread without making a new shape; only a wide turn does that.
    bends = 1 - np.cos(min(aperture_rad, np.pi) / 2) > _TEXTBOOK_WITHIN * np.ptp(frequency_hz) / middle_hz
    if bends and (range_m is None or true_range_m < (1 - _TEXTBOOK_WITHIN) * range_m):
        range_m = true_range_m if range_m or aperture_rad > np.pi / 4 else None
    if aperture_rad > np.pi / 4 and abs(true_across_m / across_m - 1) > _TEXTBOOK_WITHIN:
        across_m = true_across_m
    return Resolution(
        range_m,
        range_extent_m,
        cross_range_m=across_m,
        cross_range_extent_m=float(scale / (frequency_hz.max() * aperture.step_rad)),
        aperture_deg=float(np.degrees(aperture_rad)),
    )


def spot_cells_m(look: Real, frequency_hz: Real) -> list[float]:
    """The cell along each axis of the looks: that of an even band whose spatial frequencies have the same variance."""
    k = wavenumber(frequency_hz)
    variances = np.mean(k**2) * look.var(axis=0) + k.var() * look.mean(axis=0) ** 2
    return (2 * np.pi / np.sqrt(12 * np.maximum(variances, 1e-18))).tolist()


def _turned_looks(aperture: Aperture) -> Real:
    """With y along the middle line of sight."""
    from_middle_rad = aperture.aspect_rad - aperture.middle_rad
    return np.linalg.norm(aperture.look, axis=1)[:, None] * np.stack(
        [np.sin(from_middle_rad), np.cos(from_middle_rad)], 1
    )
