"""The area in which a target is sought, sampled twice to a cell, with the operator that images it."""

from types import SimpleNamespace

import numpy as np

from isarlab.core import Capture, Complex, Grid, Real, geometry_of, has_geometry, resolution_of
from isarlab.processing.imaging._frames import turned
from isarlab.processing.imaging._gridding import lay_grid
from isarlab.processing.imaging._projector import Projector
from isarlab.processing.imaging._range_doppler import doppler_cells, doppler_operator
from isarlab.processing.imaging._resampled import Reduced
from isarlab.processing.imaging._survey import WIDE_APERTURE_DEG, axis_cells_m, frame_doppler, frame_target

PIXELS_PER_CELL = 2


class SearchSpace:
    """Places are complex numbers x + j y in a frame turned so that y is range; x is Doppler if the turn is unknown.

    Attributes:
        capture: the capture in that frame.
        cells: the resolution along x and y.
        turn: multiplies a place to give it in the target frame.
    """

    def __init__(self, capture: Capture, shown: Grid | None = None) -> None:
        """With `shown`, the area is no larger than the target and that grid need."""
        turn_rad = 0.0
        if has_geometry(capture):
            aspect_rad = geometry_of(capture).aspect_rad()
            if (resolution_of(capture).aperture_deg or 0) <= WIDE_APERTURE_DEG:
                turn_rad = float(aspect_rad.min() + aspect_rad.max()) / 2
            capture = turned(capture, turn_rad)
            frame, self.cells = frame_target(capture), axis_cells_m(capture)
        else:
            frame, self.cells = frame_doppler(capture), doppler_cells(capture)
        self.capture, self.turn = capture, complex(np.exp(-1j * turn_rad))
        pixels = self.cells[0] / PIXELS_PER_CELL, self.cells[1] / PIXELS_PER_CELL
        extent = frame.roomy or frame.extent
        if shown is not None:
            corners = (shown.x_m[[0, -1]] + 1j * shown.y_m[[0, -1], None]) / self.turn
            x0, x1 = np.clip(
                [min(corners.real.min(), frame.extent[0]), max(corners.real.max(), frame.extent[1])], *extent[:2]
            )
            y0, y1 = np.clip(
                [min(corners.imag.min(), frame.extent[2]), max(corners.imag.max(), frame.extent[3])], *extent[2:]
            )
            extent = x0, x1, y0, y1
        self.grid: Grid = lay_grid(extent, pixels, 1, aligned=True)
        self._operator = (
            Projector(capture, self.grid) if has_geometry(capture) else doppler_operator(capture, self.grid)
        )

    def image(self, samples: Complex) -> Complex:
        """From the valid pulses of one channel, the conjugate sum."""
        if self.capture.valid.all():
            return self._operator.adjoint(samples)
        every = np.zeros(self.capture.samples.shape[1:], np.complex64)
        every[self.capture.valid] = samples
        return self._operator.adjoint(every)

    def echoes(self, values: Complex) -> Complex:
        return self._operator.forward(values)[self.capture.valid]

    def least_squares(self, samples: Complex) -> Reduced:
        """To fit an image to the valid pulses of one channel."""
        if isinstance(self._operator, Projector):
            return self._operator._reduced(samples)
        return Reduced(SimpleNamespace(forward=self.echoes, adjoint=self.image), samples)

    def places(self, rows: np.ndarray, columns: np.ndarray) -> Complex:
        return self.grid.x_m[columns] + 1j * self.grid.y_m[rows]

    def in_cells(self, offsets: Complex) -> Real:
        return np.hypot(offsets.real / self.cells[0], offsets.imag / self.cells[1])
