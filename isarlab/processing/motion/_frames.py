"""The frames of an animation, in which the target stays where it is."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from isarlab.core import Capture, has_geometry
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion._aperture import Aperture, Correction, apply_correction
from isarlab.processing.motion._chain import noting
from isarlab.processing.motion._focusing import Request, compensate_motion
from isarlab.processing.motion._intervals import stretches
from isarlab.processing.motion._preparing import Preparation, prepared
from isarlab.processing.motion._views import view_of


def steady_frames(capture: Capture, how: Preparation, count: int) -> Iterator[Capture]:
    """With no geometry, the whole is aligned once, so that all share a range; and each is put at zero Doppler."""
    how = replace(how, estimate_rotation=False, interval="all" if isinstance(how.interval, str) else how.interval)
    if has_geometry(capture) or capture.track is not None:
        part = prepared(replace(capture, track=None), Preparation("none", "none", interval=how.interval))
        for stretch in stretches(replace(part, track=capture.track), count):
            yield prepared(stretch, replace(how, interval="all"))
        return
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the result is not well focused")  # As a whole it need not be.
        whole = replace(prepared(capture, how), even_time=None)
    for stretch in stretches(whole, count):
        if how.autofocus != "none":
            stretch = compensate_motion(stretch, Request("none", how.autofocus or "auto", how.subaperture)).capture
            stretch = _at_zero_doppler(stretch)
            stretch = noting(stretch, {"view": view_of(stretch)})
        yield stretch


def _at_zero_doppler(frame: Capture) -> Capture:
    aperture = Aperture.of(frame)
    spectrum = power_of(Spectrum(aperture.times, 4, axis=-2)(aperture.samples)).sum(axis=(0, 2), dtype=np.float64)
    spectrum, phasors = (
        (spectrum - np.median(spectrum)).clip(0),
        np.exp(2j * np.pi * np.arange(spectrum.size) / spectrum.size),
    )
    if not spectrum.any():
        return frame
    # The median stays on a ship's hull while its mast swings.
    mean = spectrum @ phasors
    slope = np.angle(mean) + np.quantile(np.angle(phasors * mean.conj()), 0.5, weights=spectrum, method="inverted_cdf")
    return apply_correction(frame, aperture, Correction(0 * aperture.times, slope * aperture.times))
