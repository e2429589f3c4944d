"""Two runs, and what has changed between them."""

from dataclasses import dataclass

import numpy as np

from isarlab.core._arrays import Real, frozen
from isarlab.core._drawable import Drawable
from isarlab.core._errors import InputError
from isarlab.core._image import Image
from isarlab.core._rcs import RcsPattern


@dataclass(frozen=True, kw_only=True, repr=False)
class Change:
    """One level in both runs.

    Attributes:
        channel: its name.
        where: a sector's two angles, or a region's x0, x1, y0 and y1. Empty for the whole.
        first_db: in dBsm if the runs are absolute. A sector's is its mean over angle and frequency, taken in square
            metres; a region's is its brightest pixel.
        second_db: likewise.
        uncertainty_db: one standard deviation of the change. None where it is unknown.
    """

    channel: str
    where: tuple[float, ...]
    first_db: float
    second_db: float
    uncertainty_db: float | None = None

    @property
    def change_db(self) -> float:
        """The second over the first."""
        return self.second_db - self.first_db

    def __repr__(self) -> str:
        return f"<Change in {self.channel}: {self.change_db:+.2f} dB>"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comparison(Drawable):
    """Made by `compare`.

    Attributes:
        names: of the two runs.
        channels: those that are compared.
        absolute: whether levels are in dBsm.
        band_hz: where the two overlap. None for images.
        sector_deg: likewise.
        images: both, on one grid; or none, where there is nothing to image.
        patterns: both, each at its own angles and frequencies; or none.
        overall: for each channel, the mean of the patterns, or else the images' whole power.
        sectors: for each channel and sector.
        regions: for each channel and region.
    """

    names: tuple[str, str]
    channels: tuple[str, ...]
    absolute: bool
    band_hz: tuple[float, float] | None
    sector_deg: tuple[float, float] | None
    images: tuple[Image, ...]
    patterns: tuple[RcsPattern, ...]
    overall: tuple[Change, ...]
    sectors: tuple[Change, ...]
    regions: tuple[Change, ...]

    @property
    def change_db(self) -> float:
        """The overall change of the first channel: the second run over the first."""
        return self.overall[0].change_db

    @property
    def change_image_db(self) -> Real:
        """(channel, y, x): the second image's level over the first's."""
        if not self.images:
            raise InputError("these runs could not be imaged, so there is no image of their change")
        first, second = (np.maximum(abs(image.values), 1e-30, dtype=float) for image in self.images)
        return frozen(20 * np.log10(second / first), np.float32)

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.channels)}: {self.change_db:+.1f} dB>"
