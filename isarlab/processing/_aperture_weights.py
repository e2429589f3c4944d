"""The window across the pulses, laid over the spatial frequencies that they measured."""

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates, median_filter

from isarlab.core import STRETCH, UNEVEN, Aperture, Capture, Real, aperture_of, geometry_of, look_spacing
from isarlab.processing._windows import window_weights

WIDE_SPREAD = 1.2
"""Lines of sight that differ by this much along an axis, as over 74 degrees, make a wide aperture."""


def pulse_weights(capture: Capture, window: str) -> Real:
    """(valid pulse). With no window, every pulse counts alike."""
    geometry = geometry_of(capture)
    aperture = aperture_of(geometry, capture.frequency_hz)
    if window == "none":
        return np.ones(aperture.aspect_rad.size)
    if aperture.kind == "disc" and len(geometry.antennas_m) == 1 and not geometry.far_field:
        # Close to a wide scanner each place sees its own part of it, and a taper would hide those near its edge.
        window = "none" if np.ptp(aperture.look, axis=0).max() > WIDE_SPREAD else window
        return window_weights(window, aperture.look[:, 0]) * window_weights(window, aperture.look[:, 1])
    if aperture.kind == "disc":
        # Looks crowd together near forward scatter, which shows only a blur. The band's own window tapers the rim.
        around = window_weights("none" if aperture.is_whole_circle else window, aperture.aspect_rad)
        return around * _share_of_the_disc(aperture)
    # A whole circle has no ends to taper, and a taper would favour one side of the target.
    weights = window_weights("none" if aperture.is_whole_circle else window, aperture.pose_rad)[aperture.poses]
    if aperture.kind == "rows":
        return weights * window_weights(window, aperture.elevation_rad)
    return weights * _share_of_the_arc(aperture)


def _share_of_the_arc(aperture: Aperture) -> Real:
    """So that a part that was measured twice, or in finer steps, does not outweigh the rest."""
    shares = 1 / np.bincount(aperture.poses)
    if shares.size > STRETCH:
        steps_rad = median_filter(np.gradient(aperture.pose_rad), STRETCH, mode="reflect")
        if steps_rad.max() > UNEVEN * steps_rad.min():
            shares = shares * steps_rad / np.median(steps_rad)
    return shares[aperture.poses]


def _share_of_the_disc(aperture: Aperture) -> Real:
    """One over the density of the looks about each, through a Gaussian twice as wide as their spacing."""
    distinct, which, counts = np.unique(aperture.look.round(7), axis=0, return_inverse=True, return_counts=True)
    width = 2 * look_spacing(distinct)
    bins = [np.arange(axis.min() - 3 * width, axis.max() + 3 * width, width / 4) for axis in distinct.T]
    places = np.array([(axis - edges[0]) / (width / 4) for axis, edges in zip(distinct.T, bins, strict=True)])
    crowding = gaussian_filter(np.histogramdd(distinct, bins, weights=counts)[0], 4, mode="constant")
    return 1 / map_coordinates(crowding, places - 0.5, order=1)[which]
