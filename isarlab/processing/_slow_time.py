"""The axis along which pulses follow each other, for a capture with no geometry."""

import numpy as np

from isarlab.core import Capture, Real


def clock_time(capture: Capture) -> Real:
    """(pulse): the time stamps, or else the pulses' numbers."""
    return np.arange(float(capture.valid.size)) if capture.time_s is None else capture.time_s


def slow_time(capture: Capture) -> Real:
    """(pulse): likewise, but stretched so that the target turns evenly, where focusing has found how."""
    return clock_time(capture) if capture.even_time is None else capture.even_time
