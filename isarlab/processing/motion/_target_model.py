"""A focused target's own echoes, from the bright pixels of its range-Doppler image."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter, uniform_filter

from isarlab.core import Capture, Complex, Mask, Real, centre_offset_m, phasor, wavenumber
from isarlab.processing._least_squares import conjugate_gradients
from isarlab.processing._spectrum import power_of, unit
from isarlab.processing._windows import window_weights
from isarlab.processing.motion._aperture import Aperture
from isarlab.processing.motion.autofocus import Imager, noise_power, range_doppler_imager

# In power: over the noise, which one pixel in 160,000 passes; and under the peak, where a window's sidelobes begin.
_OVER_THE_NOISE, _DEPTH = 12.0, 1e-3
_STEPS, _ROUNDS = 8, 3
_ABOUT_PIXELS = 13

Projection = Callable[[Complex], Complex]


def bright_pixels(aperture: Aperture, imager: Imager, samples: Complex) -> Mask:
    return _bright(_tapered_power(aperture, imager, samples)) > 0


def _tapered_power(aperture: Aperture, imager: Imager, samples: Complex) -> Real:
    taper = np.outer(window_weights("taylor", aperture.times), window_weights("taylor", aperture.band))
    return power_of(imager.image(samples * taper.astype(np.float32)))


def _bright(power: Real) -> Real:
    """Over its peak; and zero where it is not."""
    return (
        power * (power > max(_OVER_THE_NOISE * noise_power(power), _DEPTH * float(power.max()))) / (power.max() + 1e-30)
    )


def target_echoes(
    given: Capture, focused: Capture, kept: Projection | None = None, peaks_only: bool = False
) -> Complex:
    """In the frame of `given`, from which `focused` differs in phase alone.

    They are fitted to the part of the samples that `kept` passes, and so fill in the rest. With `peaks_only`,
    what is bright but not sharp is left out, as it may be another target's smear.
    """
    aperture = Aperture.of(focused)
    imager, pulses = range_doppler_imager(aperture), aperture.pulses
    to_focus = unit(focused.samples[:, pulses] * given.samples[:, pulses].conj()).astype(np.complex64)
    to_focus *= phasor(np.outer(centre_offset_m(focused)[pulses], wavenumber(focused.frequency_hz)))
    scale = float(abs(given.samples[:, pulses]).max())

    def echoes(pixels: Complex) -> Complex:
        samples = np.zeros(given.samples.shape, np.complex64)
        samples[:, pulses] = imager.adjoint(pixels.astype(np.complex64)) * to_focus.conj()
        return samples

    def image(samples: Complex) -> Complex:
        return imager.image(samples[:, pulses] * to_focus)

    measured: Complex = np.zeros(given.samples.shape, np.complex64)
    measured[:, pulses] = given.samples[:, pulses] / scale
    if kept is None:
        power = _tapered_power(aperture, imager, aperture.samples)
        bright = _bright(power) > 0
        if peaks_only:
            about = np.exp(uniform_filter(np.log(power + 1e-30), (1, _ABOUT_PIXELS, _ABOUT_PIXELS), mode="wrap"))
            bright &= power > _OVER_THE_NOISE * about
        support = maximum_filter(bright, (1, 5, 5) if peaks_only else (1, 3, 3), mode="wrap")
        return scale * echoes(conjugate_gradients(echoes, image, measured, support, _STEPS)[0])
    # The gap has sidelobes of its own, which could explain it. So pixels are favoured by their power.
    measured = kept(measured)
    filling = 0 * measured
    for _ in range(_ROUNDS):
        weights = _bright(_tapered_power(aperture, imager, (measured + filling)[:, pulses] * to_focus))
        model = echoes(conjugate_gradients(lambda pixels: kept(echoes(pixels)), image, measured, weights, _STEPS)[0])
        filling = model - kept(model)
    return scale * model
