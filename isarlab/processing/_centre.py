"""Finds how far the rotation centre really is from where the capture says, by the sharpness of the image.

An error e in that range moves the image along the line of sight, and blurs it by the phase k e (1 - cos a) over a
turn a. A short turn has one broad peak of sharpness; each wider one narrows it down.
"""

from dataclasses import replace

import numpy as np

from isarlab.core import Capture, InputError, centre_range_m, geometry_of, phasor, resolution_of, wavenumber
from isarlab.processing._peaks import peak_places
from isarlab.processing._spectrum import power_of
from isarlab.processing.imaging import Projector, axis_cells_m, frame_target, lay_grid, windowed_samples

_TRIALS = np.linspace(-1, 1, 13)
_SEARCH_RAD = 5.0
_LEAST_APERTURE_DEG = 10


def recentred(capture: Capture) -> Capture:
    if not _is_on_a_turntable(capture) or (resolution_of(capture).aperture_deg or 0) < _LEAST_APERTURE_DEG:
        raise InputError(
            f"finding the rotation centre needs a turntable's angles, over {_LEAST_APERTURE_DEG} degrees or more"
        )
    aspect_rad, wavenumbers = geometry_of(capture).aspect_rad(), wavenumber(capture.frequency_hz)
    from_middle = np.full(capture.valid.size, np.pi)
    from_middle[capture.valid] = abs(aspect_rad - (aspect_rad.min() + aspect_rad.max()) / 2)
    widest_rad, offset_m = from_middle[capture.valid].max(), 0.0
    halves_rad = [widest_rad / 2**n for n in range(5, 0, -1) if widest_rad / 2**n > np.radians(_LEAST_APERTURE_DEG / 2)]
    for half_rad in (*halves_rad, widest_rad, widest_rad):
        part = _moved(replace(capture, valid=capture.valid & (from_middle <= half_rad)), offset_m)
        x_cell_m, y_cell_m = axis_cells_m(part)
        projector = Projector(part, lay_grid(frame_target(part).extent, (x_cell_m / 2, y_cell_m / 2), 1, aligned=True))
        samples, blur = windowed_samples(part, "none"), np.outer(1 - np.cos(from_middle), wavenumbers)
        trials_m = _TRIALS * min(_SEARCH_RAD / (wavenumbers.mean() * (1 - np.cos(half_rad))), 1.0)
        scores = [
            np.sum(power_of(projector.adjoint(samples * phasor(blur * trial_m))).astype(float) ** 2)
            for trial_m in trials_m
        ]
        offset_m += float(np.interp(peak_places(np.array(scores)), np.arange(_TRIALS.size), trials_m))
    return replace(
        _moved(capture, offset_m), provenance=capture.provenance.after("centre", centre_offset_m=round(offset_m, 5))
    )


def _is_on_a_turntable(capture: Capture) -> bool:
    if capture.antenna_m is None:
        return capture.angle_deg is not None
    x_m, y_m, z_m = capture.antenna_m[capture.valid].T
    return bool(max(np.ptp(np.hypot(x_m, y_m)), np.ptp(z_m)) < 1e-6)


def _moved(capture: Capture, offset_m: float) -> Capture:
    """With the centre that much farther along the line of sight."""
    moved, before_m = capture, centre_range_m(capture)
    if capture.antenna_m is not None:
        middle_m = capture.antenna_m if capture.receiver_m is None else (capture.antenna_m + capture.receiver_m) / 2
        back_m = offset_m * middle_m / np.maximum(np.linalg.norm(middle_m, axis=1, keepdims=True), 1e-30)
        receiver_m = None if capture.receiver_m is None else capture.receiver_m + back_m
        moved = replace(capture, antenna_m=capture.antenna_m + back_m, receiver_m=receiver_m)
    elif capture.range_m is not None:
        moved = replace(capture, range_m=capture.range_m + offset_m)
    if capture.reference_range_m is not None:
        return moved
    # Calibrated amplitudes are those of points at the centre, which has moved.
    spreading = 1.0
    if before_m is not None and capture.scale == "sqrt(m2)":
        spreading = (1 + offset_m / float(before_m[capture.valid].mean())) ** 2
    return replace(moved, samples=capture.samples * spreading * phasor(wavenumber(capture.frequency_hz) * offset_m))
