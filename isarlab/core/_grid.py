"""Where an image's pixels lie."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from isarlab.core._arrays import Real, ascending_axis


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Grid:
    """Pixel centres in a level plane of the target frame; or, with `z_m`, voxel centres.

    Every axis ascends, and even spacing is fastest.
    """

    x_m: Real
    y_m: Real
    z_m: Real | None

    def __init__(self, x_m: ArrayLike, y_m: ArrayLike, z_m: ArrayLike | None = None) -> None:
        heights_m = None if z_m is None else ascending_axis("z_m", z_m)
        vars(self).update(x_m=ascending_axis("x_m", x_m), y_m=ascending_axis("y_m", y_m), z_m=heights_m)

    def __repr__(self) -> str:
        heights = "" if self.z_m is None else f"{self.z_m.size} in z_m x "
        return f"<Grid of {heights}{self.y_m.size} in y_m x {self.x_m.size} in x_m>"

    @property
    def axes_m(self) -> tuple[Real, ...]:
        """In the order of `shape`."""
        return (self.y_m, self.x_m) if self.z_m is None else (self.z_m, self.y_m, self.x_m)

    @property
    def shape(self) -> tuple[int, ...]:
        """(y, x), the shape of an image on this grid; or (z, y, x), that of a volume."""
        return tuple(axis.size for axis in self.axes_m)
