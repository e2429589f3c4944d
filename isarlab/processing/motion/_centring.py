"""Puts a focused target in the middle of the range and Doppler windows, in one piece."""

import numpy as np

from isarlab.core import Capture, Real
from isarlab.processing._spectrum import power_of
from isarlab.processing._windows import window_weights
from isarlab.processing.imaging import detection_threshold, range_axis_m, without_doppler_bands
from isarlab.processing.motion._aperture import Aperture, Correction, apply_correction
from isarlab.processing.motion.autofocus import range_doppler_imager

# In power: fainter pixels may be sidelobes of a blur, which reach all round.
_DEPTH = 10 ** (-22 / 10)
# Of a window. With less than the first empty there is no outside; what lies within the second of an edge is cut by it.
_LEAST_GAP, _MARGIN = 0.04, 0.02


def middle_cell(capture: Capture, aperture: Aperture) -> float:
    """A raw sweep's ranges run outwards from the antenna, and any other's either way from zero."""
    return aperture.cells / 2 if aperture.cells > 1 and range_axis_m(capture, 1)[0] == 0 else 0.0


def centred(capture: Capture, aperture: Aperture, in_range: bool, in_doppler: bool) -> Capture:
    move = centring(
        aperture, Correction.none(aperture.times.size), middle_cell(capture, aperture), in_range, in_doppler
    )
    return apply_correction(capture, aperture, move) if move.shift.any() or move.phase_rad.any() else capture


def centring(
    aperture: Aperture, start: Correction, middle_cells: float, in_range: bool, in_doppler: bool
) -> Correction:
    """Along those axes; and along either if the target lies across its edge. It moves by whole cells."""
    taper = np.outer(window_weights("taylor", aperture.times), window_weights("taylor", aperture.band))
    samples = aperture.corrected(start) * taper.astype(np.float32)
    power = without_doppler_bands(power_of(range_doppler_imager(aperture, padded=False).image(samples)).sum(axis=0).T)
    bright = power * (power > detection_threshold(power, _DEPTH))
    cells = round(_offset(bright.sum(axis=1), middle_cells / aperture.cells, in_range) * aperture.cells)
    bins = round(_offset(bright.sum(axis=0), 0.0, in_doppler) * power.shape[1])
    return Correction(start.shift + cells, start.phase_rad + 2 * np.pi * bins / power.shape[1] * aperture.times)


def _offset(lit: Real, middle: float, always: bool) -> float:
    """In turns: from `middle` to the point opposite the widest gap."""
    places = np.flatnonzero(lit) / lit.size
    if not places.size:
        return 0.0
    gaps = np.diff(places, append=places[0] + 1)
    if gaps.max() - 1 / lit.size < _LEAST_GAP:
        if not always:
            return 0.0
        centre = np.angle(lit @ np.exp(2j * np.pi * np.arange(lit.size) / lit.size)) / (2 * np.pi)
        return float((centre - middle + 0.5) % 1 - 0.5)
    offset = (places[gaps.argmax()] + gaps.max() / 2 - middle) % 1 - 0.5
    across_the_edge = abs(offset) > gaps.max() / 2 - _MARGIN
    # Scattered points may leave a wider gap among them than the one at the edge, and are not cut for that.
    from_edge = (places - middle + 0.5) % 1
    at_the_edge = 1 - float(np.ptp(from_edge))
    return float(offset) if always or (across_the_edge and at_the_edge < gaps.max() / 2) else 0.0
