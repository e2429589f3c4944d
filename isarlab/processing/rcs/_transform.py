"""The image-based near-to-far-field transform, which also keeps or removes parts of the target.

It finds the image whose echoes, as these antennas would hear them, fit the sweeps; or the volume, for a scan with
height in it. Its plane-wave echoes are the far field. A plain image spreads each point into sidelobes that a region's
edge would cut, so the fit is weighted towards the pixels that are bright.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isarlab.core import (
    Capture,
    Complex,
    Geometry,
    Grid,
    Mask,
    Progress,
    Real,
    geometry_of,
    has_height,
    part_of,
    resolution_of,
    wavenumber,
)
from isarlab.processing._least_squares import conjugate_gradients
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import (
    MovingSweeps,
    ProjectionPath,
    Reduced,
    plan_path,
    reduced,
)
from isarlab.processing.rcs._area import target_area
from isarlab.processing.rcs._cut import Cut
from isarlab.processing.rcs._echo_model import echo_model
from isarlab.processing.rcs._space import target_space

Region = Sequence[float]
"""X0 X1 Y0 Y1, and for a box Z0 Z1."""

_STEPS, _ROUNDS = 40, 2
# Where no sharpening is needed, mild weights settle soonest: these steps do better than both rounds above.
_PLAIN_STEPS = 19, 2
# One frequency tells a point's range, and so its spreading, only once the image has shrunk to points.
_ROUNDS_WITHOUT_RANGE = 10
# Each round weights the pixels by the last image to this power. At 1 it would tend to the least sum of amplitudes.
_SHARPENING = 1.5
# The weight of an empty pixel starts here and falls tenfold in each round, so that faint parts can still come in.
_FIRST_FLOOR, _LAST_FLOOR = 1e-3, 1e-6
# Of the energy: single precision gets no further.
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class Fitted:
    """One channel.

    Attributes:
        image: (y, x) or (z, y, x), the parts that are kept.
        values: (pulse, frequency), the pattern.
        earlier: the same from the round before, which shows how well the sweeps settle it.
        unexplained: what the image leaves of the sweeps.
    """

    image: Complex
    values: Complex
    earlier: Complex
    unexplained: Complex


class Transform:
    """Fits images to one capture.

    Attributes:
        grid: the image's.
        radiated: from an image to the pattern; or, if not `to_far_field`, back to the sweeps.
    """

    def __init__(
        self, capture: Capture, to_far_field: bool, cut: Cut | None, keep_m: Region | None, remove_m: Region | None
    ) -> None:
        """The capture's phase is referred to the centre. Without a cut, the pattern is for each of its pulses."""
        geometry, wavenumbers = geometry_of(capture), wavenumber(capture.frequency_hz)
        editing = keep_m is not None or remove_m is not None
        grid, self._pictures = target_space(capture, editing) if has_height(capture) else target_area(capture)
        self._capture, self.grid = capture, grid
        self._is_determined = not editing and _is_determined(capture, grid)

        def model(still: Geometry) -> ProjectionPath:
            return echo_model(capture, still, wavenumbers, grid)

        moving = capture.dwell_s and wavenumbers.size > 1
        self._heard: ProjectionPath = MovingSweeps(capture, grid, model) if moving else model(geometry)
        self.radiated = self._heard
        if cut:
            self.radiated = plan_path(cut.geometry, wavenumbers, grid)
        elif to_far_field:
            middle = (geometry.antennas_m / np.linalg.norm(geometry.antennas_m, axis=-1, keepdims=True)).mean(axis=0)
            directions = middle / np.linalg.norm(middle, axis=-1, keepdims=True)
            self.radiated = plan_path(Geometry(directions[None], geometry.offset_m, far_field=True), wavenumbers, grid)
        self._passes_the_rest = keep_m is None and cut is None
        self._kept = np.ones(grid.shape, bool) if keep_m is None else _inside(grid, keep_m)
        self._kept &= True if remove_m is None else ~_inside(grid, remove_m)

    def fitted(self, progress: Progress | None) -> list[Fitted]:
        channels = self._capture.samples[:, self._capture.valid]
        return [
            self._fit(sweeps, picture, part_of(progress, index, len(channels)))
            for index, (sweeps, picture) in enumerate(zip(channels, self._pictures, strict=True))
        ]

    def _fit(self, measured: Complex, picture: Real, progress: Progress | None) -> Fitted:
        scale = float(abs(measured).max()) or 1.0
        sweeps = np.multiply(measured, 1 / scale, dtype=np.complex64)
        short, patterns = reduced(self._heard, sweeps), []
        negligible = _NEGLIGIBLE * power_of(sweeps).sum()
        if self._is_determined:
            images = _by_least_squares(short, picture, negligible, progress)
        else:
            rounds = _ROUNDS if sweeps.shape[-1] > 1 else _ROUNDS_WITHOUT_RANGE
            images = _by_sharpening(short, picture, rounds, negligible, progress)
        for image in images:
            left = sweeps - self._heard.forward(image)
            patterns.append(self.radiated.forward(image * self._kept))
            # What the image leaves unexplained belongs to no region, and passes unchanged unless one is chosen.
            patterns[-1] += left if self._passes_the_rest else 0
        return Fitted(scale * image * self._kept, scale * patterns[1], scale * patterns[0], scale * left)


def _by_sharpening(
    problem: Reduced, picture: Real, rounds: int, negligible: float, progress: Progress | None
) -> list[Complex]:
    """The images of the last two rounds."""
    images: list[Complex] = []
    for done in range(rounds):
        weights = (picture / (picture.max() + 1e-30) + max(_FIRST_FLOOR / 10**done, _LAST_FLOOR)).astype(np.float32)
        image, _ = conjugate_gradients(
            problem.path.forward,
            problem.path.adjoint,
            problem.samples,
            weights,
            _STEPS,
            negligible,
            part_of(progress, done, rounds),
        )
        images, picture = [*images[-1:], image], abs(image) ** _SHARPENING
    return images


def _by_least_squares(problem: Reduced, picture: Real, negligible: float, progress: Progress | None) -> list[Complex]:
    """An image, and the same taken further."""
    images, left = [], problem.samples
    weights = np.sqrt(picture / (picture.max() + 1e-30) + _FIRST_FLOOR).astype(np.float32)
    for done, steps in enumerate(_PLAIN_STEPS):
        image, left = conjugate_gradients(
            problem.path.forward, problem.path.adjoint, left, weights, steps, negligible, part_of(progress, done, 2)
        )
        images.append(image)
    return [images[0], images[0] + images[1]]


def _is_determined(capture: Capture, grid: Grid) -> bool:
    """A whole circle in fine steps measures every spatial frequency in the band, and leaves no pixel in doubt."""
    resolution = resolution_of(capture)
    if grid.z_m is not None or resolution.range_extent_m is None or resolution.cross_range_extent_m is None:
        return False
    geometry = geometry_of(capture)
    aspect_rad = np.sort(geometry.aspect_rad())
    widest_rad = np.diff(aspect_rad, append=aspect_rad[0] + 2 * np.pi).max()
    radius_m = np.hypot(*(abs(axis_m).max() for axis_m in grid.axes_m))
    is_fine = widest_rad * wavenumber(capture.frequency_hz).max() * radius_m < np.pi
    return bool(is_fine and 2 * radius_m < resolution.range_extent_m)


def _inside(grid: Grid, region: Region) -> Mask:
    inside = np.ones(grid.shape, bool)
    for axis_m, low_m, high_m in zip(np.ix_(*grid.axes_m)[::-1], region[::2], region[1::2], strict=False):
        inside &= (axis_m >= low_m) & (axis_m <= high_m)
    return inside
