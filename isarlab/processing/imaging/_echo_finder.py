"""Picks the target's pixels out of a coarse survey image."""

import itertools
import math

import numpy as np
from scipy import ndimage

from isarlab.core import Mask, Real

SURVEY_UPSAMPLING = 1.5
SURVEY_WINDOW = "blackman"

DYNAMIC_RANGE = 10 ** (-35 / 10)
_JOINING_PIXELS = 11
_MAIN_SHARE = 0.9
_ALWAYS_KEPT = 10 ** (-10 / 10)
_FAINT = 10 ** (-30 / 10)
# A lone point lights about 40 pixels of the survey, so this is a body and not a few points.
_EXTENDED_PIXELS = 600
_ENOUGH_FOR_A_MEDIAN = 300_000


def detection_threshold(power: Real, dynamic_range: float = DYNAMIC_RANGE) -> float:
    """Within the dynamic range of the peak, and above all that noise reaches in 999 images out of 1000."""
    noise = np.median(power.ravel()[:: _stride(power)]) / np.log(2)
    return float(max(power.max() * dynamic_range, noise * np.log(1000 * power.size)))


def _stride(power: Real) -> int:
    """Through a large image, so that the median is quick; and in step with none of its axes."""
    return next(
        stride
        for stride in itertools.count(1 + power.size // _ENOUGH_FOR_A_MEDIAN)
        if math.gcd(stride, power.size) == 1
    )


def find_target(power: Real, dynamic_range: float) -> tuple[Mask, Mask]:
    """The target's pixels, and those of the other echoes.

    Spurs and room echoes are told from the target only where it is an extended body: then what is both weak and
    farther from it than its own size is left out. Of a scene of separate points, every one is kept.
    """
    detected = power > detection_threshold(power, dynamic_range)
    labels, count = ndimage.label(ndimage.maximum_filter(detected, _JOINING_PIXELS))
    labels *= detected
    if count == 0:
        return detected, detected
    energy = np.bincount(labels.ravel(), power.ravel())[1:]
    if np.count_nonzero(labels == np.argmax(energy) + 1) < _EXTENDED_PIXELS:
        return detected, np.zeros_like(detected)

    boxes = ndimage.find_objects(labels)
    low = np.array([[side.start for side in box] for box in boxes])
    high = np.array([[side.stop for side in box] for box in boxes])
    strongest = np.argsort(-energy)
    main = strongest[: np.searchsorted(np.cumsum(energy[strongest]), _MAIN_SHARE * energy.sum()) + 1]
    main_low, main_high = low[main].min(axis=0), high[main].max(axis=0)
    gap = np.maximum(low - main_high, main_low - high).max(axis=1)
    level = ndimage.maximum(power[detected], labels[detected], np.arange(1, count + 1)) / power.max()
    reach = (main_high - main_low).max() * np.where(level < _FAINT, 0.25, 1.0)
    target = np.concatenate([[False], (gap <= reach) | (level > _ALWAYS_KEPT)])[labels]
    return target, detected & ~target
