"""The images by which a correction is judged."""

from dataclasses import replace

import numpy as np

from isarlab.core import Capture, Complex, Real
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.imaging import Projector, axis_cells_m, frame_target, lay_grid
from isarlab.processing.motion._aperture import Aperture, Correction
from isarlab.processing.motion.autofocus._min_entropy import Imager, noise_power

# Above this many samples the image is padded less, as so large a scene averages out where its points fall.
_FULLY_PADDED = 1 << 18


def range_doppler_imager(aperture: Aperture, padded: bool = True) -> Imager:
    padding = 1 if not padded else 2 if aperture.samples.size <= _FULLY_PADDED else 1.25
    in_range, in_doppler = Spectrum(aperture.band, padding), Spectrum(aperture.times, padding, axis=-2)
    return Imager(
        lambda samples: in_range(in_doppler(samples)),
        lambda pixels: in_doppler.adjoint(in_range.adjoint(pixels)),
        slides=True,
    )


def backprojection_imager(capture: Capture, aperture: Aperture, correction: Correction) -> Imager:
    """For known geometry, where range-Doppler would take the target's own turning for an error.

    The grid frames the target as `correction` shows it, and its pixels are the same size whatever the frame.
    """

    def in_capture_order(samples: Complex) -> Complex:
        result = np.zeros(capture.samples.shape, np.complex64)
        result[:, aperture.pulses] = samples
        return result

    centred = replace(
        capture,
        samples=in_capture_order(aperture.corrected(correction)),
        reference_range_m=None,
        valid=np.isin(np.arange(capture.valid.size), aperture.pulses),
    )
    x_cell_m, y_cell_m = axis_cells_m(centred)
    grid = lay_grid(frame_target(centred).extent, (x_cell_m / 1.6, y_cell_m / 1.6), len(capture.channels), True)
    projector = Projector(centred, grid)
    return Imager(
        lambda samples: projector.adjoint(in_capture_order(samples)),
        lambda pixels: projector.forward(pixels)[:, aperture.pulses],
    )


def pixel_power(aperture: Aperture, imager: Imager, correction: Correction) -> Real:
    return power_of(imager.image(aperture.corrected(correction)))


def bright_energy(aperture: Aperture, power: Real) -> float:
    """That of the pixels which noise seldom reaches, over the noise in one resolution cell."""
    noise = max(noise_power(power), 1e-30)
    cells = len(aperture.samples) * aperture.cells * (aperture.times[-1] + 1)
    bright = power[power > noise * (np.log(cells) + 2)].sum(dtype=np.float64) / noise * cells / power.size
    return float(bright * aperture.times.size / (aperture.times[-1] + 1))


def stands_out(aperture: Aperture, power: Real) -> bool:
    """Whether the bright pixels hold more than noise could be made to, given one free phase for each pulse."""
    return bright_energy(aperture, power) > 1.5 * aperture.times.size + 30
