"""Where the antennas are during a sweep, for a capture with `dwell_s`."""

from collections.abc import Callable

import numpy as np

from isarlab.core import Capture, InputError, Real, antenna_positions


def trajectory(capture: Capture) -> Callable[[Real], Real]:
    """From delays after the start of a sweep to positions (antenna, valid pulse, delay, 3)."""
    from scipy.interpolate import make_interp_spline  # Slow to import.

    if capture.time_s is None:
        raise InputError("dwell_s needs time_s, to tell how far the target moves in a sweep; add one or drop the other")
    time_s = capture.time_s[capture.valid]
    order = np.argsort(time_s)
    if time_s.size < 2 or (np.diff(time_s[order]) == 0).any():
        raise InputError("dwell_s needs at least two pulses, each with a time_s of its own")

    # Across a pause, as when a run was resumed, the motion is unknown; so each stretch has a curve of its own.
    steps_s = np.diff(time_s[order])
    stretches = np.split(np.arange(time_s.size), np.flatnonzero(steps_s > 3 * np.median(steps_s)) + 1)
    runs = [(run, run if run.size > 1 else np.arange(2) + min(run[0], time_s.size - 2)) for run in stretches]

    def follow(values: Real, period: float | None = None) -> Callable[[Real], Real]:
        in_order = values[capture.valid][order]
        in_order = in_order if period is None else np.unwrap(in_order, period=period)
        in_time = time_s[order]
        curves = [
            (order[run], make_interp_spline(in_time[near], in_order[near], k=min(3, near.size - 1)))
            for run, near in runs
        ]

        def after(delays_s: Real) -> Real:
            result = np.empty((time_s.size, delays_s.size, *values.shape[1:]))
            for pulses, curve in curves:
                result[pulses] = curve(time_s[pulses, None] + delays_s)
            return result

        return after

    if capture.angle_deg is None:
        antennas = [follow(positions) for positions in (capture.antenna_m, capture.receiver_m) if positions is not None]
        return lambda delays_s: np.stack([antenna(delays_s) for antenna in antennas])
    angle_deg = follow(capture.angle_deg, period=360)
    range_m = follow(np.broadcast_to(1.0 if capture.range_m is None else capture.range_m, capture.valid.shape))
    elevation_deg = follow(0 * capture.angle_deg if capture.elevation_deg is None else capture.elevation_deg)
    return lambda delays_s: antenna_positions(angle_deg(delays_s), range_m(delays_s), elevation_deg(delays_s))[None]
