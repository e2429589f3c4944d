"""A capture as it is from another height, so that whatever images the plane z = 0 can image any."""

from dataclasses import replace

import numpy as np

from isarlab.core import (
    Capture,
    InputError,
    antenna_positions,
    centre_range_m,
    has_geometry,
    has_pattern,
    phasor,
    wavenumber,
)


def centred_at_height(capture: Capture, z_m: float) -> Capture:
    if not np.isfinite(z_m):
        raise InputError(f"the plane's height must be a number, not {z_m}")
    if not has_geometry(capture):
        raise InputError("a plane at another height needs angles or positions, and this capture has neither")
    centre_m, elevation_deg = centre_range_m(capture), 0.0 if capture.elevation_deg is None else capture.elevation_deg
    if centre_m is None:
        nearer_m = z_m * np.sin(np.radians(elevation_deg)) * np.ones(capture.valid.size)
        return replace(capture, samples=capture.samples * phasor(-np.outer(nearer_m, wavenumber(capture.frequency_hz))))
    antenna_m, up_m = capture.antenna_m, np.array([0, 0, z_m])
    if antenna_m is None:
        antenna_m = antenna_positions(np.asarray(capture.angle_deg), centre_m, elevation_deg)
    pair_m = np.array([antenna_m, antenna_m if capture.receiver_m is None else capture.receiver_m])
    samples = capture.samples
    if capture.scale == "sqrt(m2)":  # Levels count from the centre's distance.
        before_m2, after_m2 = (np.linalg.norm(places_m, axis=-1).prod(axis=0) for places_m in (pair_m, pair_m - up_m))
        samples = samples * (after_m2 / np.maximum(before_m2, 1e-30))[:, None].astype(samples.real.dtype)
    aim_m = 0 * antenna_m if capture.aim_m is None else capture.aim_m
    return replace(
        capture,
        samples=samples,
        angle_deg=None,
        elevation_deg=None,
        range_m=None,
        antenna_m=antenna_m - up_m,
        receiver_m=None if capture.receiver_m is None else pair_m[1] - up_m,
        aim_m=aim_m - up_m if has_pattern(capture) else None,
        reference_range_m=centre_m if capture.reference_range_m is None else capture.reference_range_m,
    )
