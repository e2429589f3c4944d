"""Where to put a focused target. A linear phase and a common shift only move the image, so no data fixes them."""

import numpy as np

from isarlab.processing._peaks import peak_places
from isarlab.processing._spectrum import Spectrum, power_of
from isarlab.processing.motion._aperture import Aperture, Correction

_COHERENT = 0.6


def placed_in_doppler(aperture: Aperture, correction: Correction) -> Correction:
    """Leaves the target where it was if the correction is small or smooth; otherwise centres it."""
    times, phasors = aperture.times, np.exp(1j * correction.phase_rad)
    doppler = Spectrum(times, 8)
    spectrum = abs(doppler(phasors[None]))[0]
    adjacent = np.diff(times) < 1.5
    steps = (phasors[1:] * phasors[:-1].conj())[adjacent]
    if spectrum.max() > _COHERENT * times.size:
        cycles = -float(peak_places(spectrum)) / doppler.size
        slope = 2 * np.pi * (cycles - round(cycles))
    elif steps.size and abs(steps.mean()) > _COHERENT:
        # The least-squares slope of a curve is the mean of its steps under a parabola.
        middles = (times[1:] + times[:-1])[adjacent] / 2
        weights = middles * (times[-1] - middles) + 1e-9
        slope = np.angle(steps.mean()) + np.average(np.angle(steps * steps.mean().conj()), weights=weights)
    else:
        samples = aperture.corrected(correction)
        slope = np.angle(np.einsum("cpf,cpf->p", samples[:, 1:], samples[:, :-1].conj())[adjacent].sum())
    phase_rad = correction.phase_rad - slope * times
    return Correction(correction.shift, phase_rad - np.angle(np.exp(1j * phase_rad).sum()))


def placed_in_range(aperture: Aperture, correction: Correction, middle_cells: float, slack_turns: float) -> Correction:
    """Brings the target to the middle of the range window, if it is farther off than that share of the window."""
    profile = power_of(Spectrum(aperture.band, 1)(aperture.corrected(correction))).sum(axis=(0, 1))
    turns = (np.arange(profile.size) - middle_cells) / profile.size
    above_floor = np.maximum(profile - np.median(profile), 0)
    centroid = above_floor @ np.exp(2j * np.pi * turns)
    if abs(np.angle(centroid)) < 2 * np.pi * slack_turns or abs(centroid) < 0.5 * above_floor.sum():
        return correction
    return Correction(correction.shift + round(np.angle(centroid) / (2 * np.pi) * profile.size), correction.phase_rad)
