"""A formed image, with the axes that were really measured."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from numpy.typing import ArrayLike

from isarlab.core._arrays import Complex, Real, ascending_axis, finite_real, frozen_complex, numeric
from isarlab.core._capture import Capture, channel_index, channel_names
from isarlab.core._drawable import Drawable
from isarlab.core._errors import InputError
from isarlab.core._geometry import has_geometry
from isarlab.core._interchange import labelled
from isarlab.core._provenance import Provenance

COLUMN_AXES = ("x_m", "doppler_hz", "doppler_cycles_per_pulse")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Image(Drawable):
    """Complex pixels on ascending axes. Immutable. Of the three column axes, exactly one is not None.

    Attributes:
        values: (channel, y, x); a point of amplitude a reads a, with its phase. Named `image` in files.
        y_m: (y), in the target frame; or range, where the columns are Doppler.
        x_m: (x), in the target frame, where the rotation is known.
        doppler_hz: (x), positive towards the radar, where only the pulses' times are known.
        doppler_cycles_per_pulse: (x), likewise, where not even those are.
        z_m: the height of the plane.
        aspect_deg: (2), the sector of turntable angles from which the radar looked, lower end first.
        scale: as in the capture; or 'pseudo-spectrum', which shows places and not levels.
        may_be_mirrored: true where x comes from an estimated rotation, whose sense is unknown.
        channels: a name for each channel.
        provenance: the capture's, followed by the imaging step.
    """

    values: Complex
    y_m: Real
    x_m: Real | None
    doppler_hz: Real | None
    doppler_cycles_per_pulse: Real | None
    z_m: float
    aspect_deg: Real | None
    scale: str
    may_be_mirrored: bool
    channels: tuple[str, ...]
    provenance: Provenance

    def __init__(
        self,
        values: ArrayLike,
        *,
        y_m: ArrayLike,
        x_m: ArrayLike | None = None,
        doppler_hz: ArrayLike | None = None,
        doppler_cycles_per_pulse: ArrayLike | None = None,
        z_m: float = 0.0,
        aspect_deg: ArrayLike | None = None,
        scale: str = "uncalibrated",
        may_be_mirrored: bool = False,
        channels: Sequence[str] | None = None,
        provenance: Provenance | None = None,
    ) -> None:
        offered = zip(COLUMN_AXES, (x_m, doppler_hz, doppler_cycles_per_pulse), strict=True)
        columns = {name: ascending_axis(name, axis) for name, axis in offered if axis is not None}
        if len(columns) != 1:
            raise InputError(f"an image needs exactly one of {', '.join(COLUMN_AXES)}")
        rows = ascending_axis("y_m", y_m)
        pixels = numeric("image", values)
        shape = (rows.size, *(axis.size for axis in columns.values()))
        if pixels.ndim not in (2, 3) or pixels.shape[-2:] != shape:
            raise InputError(f"image has shape {pixels.shape}, but its axes make (channel, {shape[0]}, {shape[1]})")
        pixels = frozen_complex(pixels[None] if pixels.ndim == 2 else pixels)
        aspect = None if aspect_deg is None else finite_real("aspect_deg", aspect_deg)
        if aspect is not None and aspect.shape != (2,):
            raise InputError("aspect_deg must hold two angles, the ends of the sector")
        vars(self).update(
            dict.fromkeys(COLUMN_AXES) | columns,
            values=pixels,
            y_m=rows,
            z_m=float(z_m),
            aspect_deg=aspect,
            scale=scale,
            may_be_mirrored=bool(may_be_mirrored),
            channels=channel_names(channels, len(pixels)),
            provenance=provenance or Provenance(),
        )

    def __repr__(self) -> str:
        _, rows, columns = self.values.shape
        return f"<Image of {', '.join(self.channels)}: {rows} in y_m x {columns} in {column_axis(self)[0]}>"

    def select_channel(self, name: str) -> Self:
        """This image with the named channel alone."""
        index = channel_index(self.channels, name)
        return replace(self, values=self.values[index], channels=(self.channels[index],))

    def to_xarray(self) -> Any:
        """The pixels as an xarray.DataArray of (channel, y_m, x_m), or with Doppler in place of x_m."""
        name, columns = column_axis(self)
        coords = {"channel": self.channels, "y_m": self.y_m, name: columns}
        return labelled(
            "image",
            self.values,
            tuple(coords),
            coords,
            z_m=self.z_m,
            scale=self.scale,
            may_be_mirrored=self.may_be_mirrored,
        )


def cross_range_axis(capture: Capture) -> str:
    """Which of the column axes the capture has measured."""
    return "x_m" if has_geometry(capture) else "doppler_cycles_per_pulse" if capture.time_s is None else "doppler_hz"


def column_axis(image: Image) -> tuple[str, Real]:
    """The name and the values of the one column axis that the image has."""
    return next((name, axis) for name in COLUMN_AXES if (axis := getattr(image, name)) is not None)
