"""Where an image's pixels lie."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from isarlab.core._arrays import Real, ascending_axis


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Grid:
    """Pixel centres in the plane z = 0 of the target frame. Both axes ascend; even spacing is fastest."""

    x_m: Real
    y_m: Real

    def __init__(self, x_m: ArrayLike, y_m: ArrayLike) -> None:
        vars(self).update(x_m=ascending_axis("x_m", x_m), y_m=ascending_axis("y_m", y_m))

    def __repr__(self) -> str:
        return f"<Grid of {self.y_m.size} in y_m x {self.x_m.size} in x_m>"

    @property
    def shape(self) -> tuple[int, int]:
        """(y, x), the shape of an image on this grid."""
        return self.y_m.size, self.x_m.size
