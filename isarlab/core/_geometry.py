"""Where the antennas stood for each pulse, whichever way the capture says it."""

from dataclasses import dataclass, field

import numpy as np

from isarlab.core._arrays import Real, typical_step
from isarlab.core._capture import Capture
from isarlab.core._errors import InputError
from isarlab.core._rail import rail_through

SPEED_OF_LIGHT_M_S = 299_792_458.0


def wavenumber(frequency_hz: Real) -> Real:
    """Two-way phase per metre of range."""
    return 4 * np.pi / SPEED_OF_LIGHT_M_S * frequency_hz


def antenna_positions(angle_deg: Real, range_m: Real | float, elevation_deg: Real | float = 0.0) -> Real:
    """(pulse, 3): the antenna in the frame of a target on a turntable."""
    angle, elevation = np.radians(angle_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    direction = [-level * np.sin(angle), -level * np.cos(angle), np.sin(elevation) + np.zeros_like(angle)]
    return np.stack(direction, axis=-1) * np.asarray(range_m)[..., None]


def has_geometry(capture: Capture) -> bool:
    return capture.angle_deg is not None or capture.antenna_m is not None


def centre_range_m(capture: Capture) -> Real | None:
    """(pulse): half the two-way path to the centre, or None if the capture does not say."""
    if capture.antenna_m is not None:
        receiver_m = capture.antenna_m if capture.receiver_m is None else capture.receiver_m
        return (np.linalg.norm(capture.antenna_m, axis=1) + np.linalg.norm(receiver_m, axis=1)) / 2
    return None if capture.range_m is None else np.broadcast_to(capture.range_m, capture.valid.shape)


def centre_offset_m(capture: Capture) -> Real:
    """(pulse): how far the centre lies beyond the range of zero phase. Zero where either is unknown."""
    centre_m = centre_range_m(capture)
    if centre_m is None or capture.reference_range_m is None:
        return np.zeros(capture.valid.size)
    return centre_m - capture.reference_range_m


@dataclass(frozen=True)
class Geometry:
    """The antennas of a run of pulses.

    Attributes:
        antennas_m: (antenna, pulse, 3); two antennas if bistatic. Unit vectors in the far field.
        offset_m: (pulse), how far the centre lies beyond the range of zero phase.
        far_field: whether the waves are plane.
        focus_m: (3), where the scene is taken to be. It is the centre, unless the antennas pass through that.
    """

    antennas_m: Real
    offset_m: Real
    far_field: bool
    focus_m: Real = field(default_factory=lambda: np.zeros(3))

    def sight(self) -> Real:
        """(pulse, 3): from the focus to the antenna, of unit length; or the mean of the two for a pair."""
        towards_m = self.antennas_m - self.focus_m
        return (towards_m / np.maximum(np.linalg.norm(towards_m, axis=-1, keepdims=True), 1e-300)).mean(axis=0)

    def look(self) -> Real:
        """(pulse, 2): the growth of range with x and with y, at the focus."""
        return -self.sight()[:, :2]

    def aspect_rad(self) -> Real:
        """(pulse): the turntable angle that gives each look, unwrapped so that the sector is in one piece."""
        look = self.look()
        return _in_one_piece(np.arctan2(look[:, 0], look[:, 1]))

    def range_bounds_m(self, x_m: Real, y_m: Real, z_m: Real | None = None) -> tuple[Real, Real]:
        """(pulse) twice: bounds on the range of a rectangle's or a box's points, less the centre's."""
        low, high = _corners_m(x_m, y_m, z_m)
        if self.far_field:
            ends = -self.antennas_m[0] * np.stack([low, high])[:, None]
            return ends.min(axis=0).sum(axis=-1), ends.max(axis=0).sum(axis=-1)
        centre = np.linalg.norm(self.antennas_m, axis=-1)
        nearest = np.linalg.norm(self.antennas_m - np.clip(self.antennas_m, low, high), axis=-1)
        farthest = np.linalg.norm(np.maximum(abs(self.antennas_m - low), abs(self.antennas_m - high)), axis=-1)
        return (nearest - centre).mean(axis=0), (farthest - centre).mean(axis=0)

    def clearance_m(self, x_m: Real, y_m: Real, z_m: Real | None = None) -> float:
        """How near any antenna comes to a rectangle or a box."""
        nearest = np.clip(self.antennas_m, *_corners_m(x_m, y_m, z_m))
        return float(np.linalg.norm(self.antennas_m - nearest, axis=-1).min())


def _corners_m(x_m: Real, y_m: Real, z_m: Real | None) -> tuple[Real, Real]:
    low, high = (np.array([x_m[end], y_m[end], 0.0 if z_m is None else z_m[end]]) for end in (0, -1))
    return low, high


def geometry_of(capture: Capture) -> Geometry:
    """The geometry of the valid pulses, at the start of each sweep."""
    if not capture.valid.any():
        raise InputError("no pulse of this capture is valid, so there is nothing to work on")
    far_field = capture.antenna_m is None and capture.range_m is None
    if capture.antenna_m is not None:
        antennas = [capture.antenna_m] if capture.receiver_m is None else [capture.antenna_m, capture.receiver_m]
    elif capture.angle_deg is None:
        raise InputError("back-projection needs angle_deg or antenna_m, and this capture has neither")
    elif far_field and capture.reference_range_m is not None:
        raise InputError(
            "reference_range_m is given without range_m, so the rotation centre cannot be found; "
            "add range_m, or leave reference_range_m out if the phase already refers to the centre"
        )
    else:
        range_m = 1.0 if capture.range_m is None else capture.range_m
        elevation_deg = 0.0 if capture.elevation_deg is None else capture.elevation_deg
        antennas = [antenna_positions(capture.angle_deg, range_m, elevation_deg)]
    antennas_m = np.stack(antennas)[:, capture.valid]
    focus_m = np.zeros(3) if capture.antenna_m is None else _focus_m(antennas_m, capture.frequency_hz)
    return Geometry(antennas_m, centre_offset_m(capture)[capture.valid], far_field, focus_m)


def _focus_m(antennas_m: Real, frequency_hz: Real) -> Real:
    """Ahead of a rail or a level scanner that passes the origin, it is half way to the unambiguous range."""
    middles_m = antennas_m.mean(axis=0)
    size_m, step_hz = float(np.ptp(middles_m, axis=0).max()), typical_step(frequency_hz)
    if np.linalg.norm(middles_m[:, :2], axis=1).min() >= 2 * size_m:
        return np.zeros(3)
    if (rail := rail_through(antennas_m)) is not None and rail.passes_the_origin:
        focus_m = rail.middle_m + rail.ahead * (SPEED_OF_LIGHT_M_S / (4 * step_hz) if step_hz else rail.length_m / 2)
        return np.array([focus_m.real, focus_m.imag, 0.0])
    nearest_m = np.linalg.norm(antennas_m, axis=-1).min()
    if rail is None and nearest_m < 0.05 * size_m and abs(middles_m[:, 2]).max() < 0.01 * size_m:
        middle_m = (middles_m.min(axis=0) + middles_m.max(axis=0)) / 2
        return np.array([*middle_m[:2], SPEED_OF_LIGHT_M_S / (4 * step_hz) if step_hz else size_m / 2])
    return np.zeros(3)


def valid_angles_deg(capture: Capture) -> Real:
    """As the turntable gave them, or else from the antenna's positions."""
    if capture.angle_deg is not None:
        return capture.angle_deg[capture.valid]
    aspect_rad = geometry_of(capture).aspect_rad()
    angle_deg = np.degrees(aspect_rad).round(9)
    if is_whole_circle(aspect_rad):
        angle_deg %= 360
    return angle_deg + 0.0


def nearest_angle(angles_deg: Real, wanted_deg: float) -> int:
    """Its index. Raises if none is within a step, or a degree."""
    apart_deg = abs((angles_deg - wanted_deg + 180) % 360 - 180)
    if not apart_deg.min() <= max(typical_step(angles_deg), 1.0):
        raise InputError(
            f"no angle is near {wanted_deg:g} deg; they run from {angles_deg.min():g} to {angles_deg.max():g}"
        )
    return int(apart_deg.argmin())


def is_whole_circle(aspect_rad: Real) -> bool:
    """Whether the aspects close on themselves, leaving a gap of a few steps at most."""
    gap = 2 * np.pi - float(np.ptp(aspect_rad))
    return gap <= min(3.5 * typical_step(np.unique(aspect_rad.round(9))), np.pi / 3)


def _in_one_piece(angle_rad: Real) -> Real:
    """Cut the circle at the widest gap between the angles, and put the sector's middle within half a turn of 0."""
    ordered = np.sort(angle_rad)
    gaps = np.diff(ordered, prepend=ordered[-1] - 2 * np.pi)
    unwrapped = np.where(angle_rad < ordered[np.argmax(gaps)], angle_rad + 2 * np.pi, angle_rad)
    middle = (unwrapped.min() + unwrapped.max()) / 2
    return unwrapped - 2 * np.pi * np.rint(middle / (2 * np.pi))
