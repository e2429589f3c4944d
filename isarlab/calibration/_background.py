"""The empty room, sweep for sweep."""

from collections.abc import Sequence

import numpy as np

from isarlab.calibration._band import Band
from isarlab.calibration._drift import Span, fit_drift
from isarlab.core import (
    Capture,
    Complex,
    InputError,
    Real,
    centre_range_m,
    geometry_of,
    has_geometry,
    phasor,
    valid_angles_deg,
    wavenumber,
)

# Two poses are one if they are within this share of the background's step, or within what a controller can count.
_SHARE_OF_A_STEP, _FINEST_DEG, _FINEST_M = 0.3, 0.06, 6e-5


def zero_range_m(capture: Capture) -> Real | None:
    """The range of zero phase, where the capture says."""
    return centre_range_m(capture) if capture.reference_range_m is None else capture.reference_range_m


def raw_sweeps(capture: Capture) -> Complex:
    """(channel, valid pulse, frequency), with zero phase at the instrument if the capture says where that is."""
    sweeps = capture.samples if capture.valid.all() else capture.samples[:, capture.valid]
    zero_m = zero_range_m(capture)
    if zero_m is None or not zero_m.any():
        return sweeps
    zero_m = np.broadcast_to(zero_m, capture.valid.shape)[capture.valid]
    return sweeps * phasor(-np.outer(zero_m if np.ptp(zero_m) else zero_m[:1], wavenumber(capture.frequency_hz)))


def rows_for(capture: Capture, background: Capture) -> np.ndarray | None:
    """For each valid pulse, the background's valid sweep at the same pose. None if its mean must serve for all."""
    from scipy.spatial import KDTree

    if not (has_geometry(capture) and has_geometry(background)) or background.valid.sum() == 1:
        return None
    if background.readings and background.readings.keys() <= capture.readings.keys():
        return _rows_by_readings(capture, background)
    # A turntable's angle is its whole pose, and a reference may stand at another range.
    by_angle = any(one.antenna_m is None for one in (capture, background))
    wanted, known = (_poses(one, by_angle) for one in (capture, background))
    finest = np.radians(_FINEST_DEG) * np.linalg.norm(known, axis=1).mean()
    if np.ptp(known, axis=0).max() < 1e-3 * finest:
        return None
    distinct = np.unique(known.round(9), axis=0)
    steps = KDTree(distinct).query(distinct, k=2)[0][:, 1]
    apart, rows = KDTree(known).query(wanted)
    if apart.max() > max(_SHARE_OF_A_STEP * float(np.median(steps)), finest):
        where = f"{valid_angles_deg(capture)[apart.argmax()]:g} deg"
        if not by_angle:
            where += ", with the antenna at ({:.3f}, {:.3f}, {:.3f}) m".format(*wanted[apart.argmax()])
        raise InputError(f"the background has no sweep at {where}; measure it at the same poses, or at one")
    return rows


def _rows_by_readings(capture: Capture, background: Capture) -> np.ndarray | None:
    """The axes that stood still for the background do not count, so one angle at each height serves all."""
    from scipy.spatial import KDTree

    names = sorted(scanned_axes(background))
    if not names:
        return None
    wanted, known = (
        np.stack([one.readings[name][one.valid] for name in names], axis=1) for one in (capture, background)
    )
    gaps = [np.diff(np.sort(column)) for column in known.T]
    steps = np.array([np.median(its[its > its.max() / 10]) for its in gaps])
    apart, rows = KDTree(known / steps).query(wanted / steps, p=np.inf)
    if apart.max() > _SHARE_OF_A_STEP:
        where = ", ".join(f"{name} {value:g}" for name, value in zip(names, wanted[apart.argmax()], strict=True))
        raise InputError(f"the background has no sweep at {where}; measure it at the same poses, or at one")
    return rows


def scanned_axes(capture: Capture) -> set[str]:
    """The names of the readings that change."""
    finest = {name: _FINEST_DEG if name.endswith("_deg") else _FINEST_M for name in capture.readings}
    return {name for name, values in capture.readings.items() if np.ptp(values[capture.valid]) > finest[name]}


def _poses(capture: Capture, by_angle: bool) -> Real:
    """(valid pulse, coordinate): the look's direction, or else both antennas' places."""
    antennas_m = geometry_of(capture).antennas_m
    if by_angle:
        middle_m = antennas_m.mean(axis=0)
        return middle_m / np.linalg.norm(middle_m, axis=1, keepdims=True)
    return np.hstack([antennas_m[0], antennas_m[-1]])


def room_for(capture: Capture, background: Capture, band: Band | None, anchors_m: Sequence[Span | None]) -> Complex:
    """(channel, valid pulse or 1, frequency): the room as it was at the background's first sweep.

    With no band, its own drift is left in. `anchors_m` says, for each channel, where that may be fitted.
    """
    sweeps = raw_sweeps(background)
    if band is not None and sweeps.shape[1] > 1:
        fits = [fit_drift(channel, channel[0], band, span_m) for channel, span_m in zip(sweeps, anchors_m, strict=True)]
        sweeps = np.stack(
            [fit.undone(channel, band) if fit else channel for fit, channel in zip(fits, sweeps, strict=True)]
        )
    rows = rows_for(capture, background)
    return sweeps.mean(axis=1, keepdims=True) if rows is None else sweeps[:, rows]
