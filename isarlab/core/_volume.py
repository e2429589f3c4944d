"""A formed volume."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from isarlab.core._arrays import Complex, Real, ascending_axis, frozen_complex, numeric
from isarlab.core._capture import channel_index, channel_names
from isarlab.core._drawable import Drawable
from isarlab.core._errors import InputError
from isarlab.core._interchange import labelled
from isarlab.core._provenance import Provenance

VOLUME_AXES = ("z_m", "y_m", "x_m")
# In voxels: a few resolution cells. A spot that is long and aslant has several maxima on a grid.
_LONGEST_RIDGE = 12


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Volume(Drawable):
    """Complex voxels on ascending axes of the target frame. Immutable.

    Attributes:
        values: (channel, z, y, x); a point of amplitude a reads a, with its phase. Named `volume` in files.
        x_m: (x).
        y_m: (y).
        z_m: (z), upwards.
        scale: as in the capture.
        channels: a name for each channel.
        provenance: the capture's, followed by the imaging step.
    """

    values: Complex
    x_m: Real
    y_m: Real
    z_m: Real
    scale: str
    channels: tuple[str, ...]
    provenance: Provenance

    def __init__(
        self,
        values: ArrayLike,
        *,
        x_m: ArrayLike,
        y_m: ArrayLike,
        z_m: ArrayLike,
        scale: str = "uncalibrated",
        channels: Sequence[str] | None = None,
        provenance: Provenance | None = None,
    ) -> None:
        axes = {name: ascending_axis(name, axis) for name, axis in zip(VOLUME_AXES, (z_m, y_m, x_m), strict=True)}
        voxels, shape = numeric("volume", values), tuple(axis.size for axis in axes.values())
        if voxels.ndim not in (3, 4) or voxels.shape[-3:] != shape:
            raise InputError(f"volume has shape {voxels.shape}, but its axes make (channel, z, y, x) with {shape}")
        voxels = frozen_complex(voxels[None] if voxels.ndim == 3 else voxels)
        vars(self).update(
            axes,
            values=voxels,
            scale=scale,
            channels=channel_names(channels, len(voxels)),
            provenance=provenance or Provenance(),
        )

    def __repr__(self) -> str:
        sizes = " x ".join(f"{getattr(self, name).size} in {name}" for name in VOLUME_AXES)
        return f"<Volume of {', '.join(self.channels)}: {sizes}>"

    def select_channel(self, name: str) -> Self:
        """This volume with the named channel alone."""
        index = channel_index(self.channels, name)
        return replace(self, values=self.values[index], channels=(self.channels[index],))

    def brightest(self, count: int = 10) -> Real:
        """(point, 4): x, y and z in metres, and the level in dB or dBsm, of the highest local maxima, highest first.

        Each is placed between the voxels by parabolas in dB. The channels' powers are summed. Two maxima with no
        dip of 3 dB between them count as one.
        """
        from scipy.ndimage import maximum_filter

        power = power_of_volume(self)
        found = np.argwhere((power == maximum_filter(power, 3, mode="nearest")) & (power > 0))
        # More than are wanted, since some lie on one ridge, and refining can change their order.
        found = found[np.argsort(-power[*found.T], kind="stable")[: 50 + 5 * max(count, 0)]]
        points = np.array([self._refined(power, voxel) for voxel in found]).reshape(-1, 4)
        apart: list[int] = []
        for index in np.argsort(-points[:, 3], kind="stable"):
            if len(apart) < count and not _on_a_ridge(power, found[index], found[apart]):
                apart.append(index)
        return points[apart]

    def to_xarray(self) -> Any:
        """The voxels as an xarray.DataArray of (channel, z_m, y_m, x_m)."""
        coords = {"channel": self.channels} | {name: getattr(self, name) for name in VOLUME_AXES}
        return labelled("volume", self.values, tuple(coords), coords, scale=self.scale)

    def _refined(self, power: Real, voxel: np.ndarray) -> list[float]:
        peak_db, gain_db, place_m = 10 * np.log10(float(power[*voxel])), 0.0, []
        for name, index, step in zip(VOLUME_AXES, voxel, np.eye(3, dtype=int), strict=True):
            axis_m, shift = getattr(self, name), 0.0
            if 0 < index < axis_m.size - 1:
                below, above = (
                    10 * np.log10([float(power[*voxel + side * step]) + 1e-300 for side in (-1, 1)]) - peak_db
                )
                # With a neighbour beyond the main lobe, a parabola would invent a peak.
                if -20 < min(below, above) < 0:
                    shift = (below - above) / (2 * (below + above))
                    gain_db += (above - below) * shift / 4
            place_m.append(float(np.interp(index + shift, np.arange(axis_m.size), axis_m)))
        return [*place_m[::-1], peak_db + gain_db]


def _on_a_ridge(power: Real, voxel: np.ndarray, higher: np.ndarray) -> bool:
    """Whether a straight line leads from it to one of the higher maxima near by without a dip."""
    from scipy.ndimage import map_coordinates

    offsets = higher[abs(higher - voxel).max(axis=1) <= _LONGEST_RIDGE] - voxel
    lines = voxel[:, None, None] + offsets.T[..., None] * np.linspace(0, 1, 2 * _LONGEST_RIDGE)
    return bool(offsets.size and map_coordinates(power, lines, order=1).min(axis=1).max() > power[*voxel] / 2)


def power_of_volume(volume: Volume) -> Real:
    """(z, y, x), summed over the channels."""
    power = np.zeros(volume.values.shape[1:], np.float32)
    for values in volume.values:
        power += np.square(abs(values), dtype=np.float32)
    return power
