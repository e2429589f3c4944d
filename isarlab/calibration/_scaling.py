"""What takes raw sweeps to the centre, and to square metres if there is a reference."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isarlab.calibration._matching import indices_in
from isarlab.core import SPEED_OF_LIGHT_M_S, Calibration, Capture, Complex, InputError, Real, centre_range_m, wavenumber


@dataclass(frozen=True, kw_only=True)
class Scaling:
    """For one capture.

    Attributes:
        gains: (channel, frequency), to multiply by.
        by_pulse: (valid pulse), likewise, where the antennas' range varies.
        range_m: the mean range to the centre, if known.
        centre_m: (channel), the centre's range in the raw sweeps, cables included.
        located: whether that is really known.
        step: what to call this in the provenance; empty if it does nothing but refer the phase.
        cable_delay_ns: of the first channel, where it is known.
        reference_range_m: of the result.
    """

    gains: Complex
    by_pulse: Real | None = None
    range_m: float | None
    centre_m: Real
    located: bool
    step: str
    cable_delay_ns: float | None
    reference_range_m: Any


def scaling_for(capture: Capture, calibration: Calibration) -> Scaling:
    rows, steps = indices_in(
        "calibration", calibration.frequency_hz, calibration.channels, capture.frequency_hz, capture.channels
    )
    ranges_m, wavenumbers = centre_range_m(capture), wavenumber(capture.frequency_hz)
    range_m = 0.0 if ranges_m is None else float(ranges_m[capture.valid].mean())
    delay_m = np.zeros(rows.size) if calibration.delay_m is None else calibration.delay_m[rows]
    delay_ns = None if calibration.delay_m is None else round(2e9 * float(delay_m[0]) / SPEED_OF_LIGHT_M_S, 4)
    # Sweeps are referred to one range. Where the antenna's own varies, the capture must say so.
    zero_m = range_m if ranges_m is not None and np.ptp(ranges_m) > 1e-9 else None
    common: dict[str, Any] = {"range_m": range_m or None, "centre_m": delay_m + range_m}

    if calibration.response is None:
        return Scaling(
            **common,
            gains=np.exp(1j * np.outer(delay_m + range_m, wavenumbers)),
            located=delay_ns is not None and ranges_m is not None,
            step="" if delay_ns is None else "cable delay",
            cable_delay_ns=delay_ns,
            reference_range_m=0.0 if ranges_m is None and capture.reference_range_m is not None else zero_m,
        )
    if (ranges_m is None) != (calibration.range_m is None):
        raise InputError(
            "only one of the capture and the calibration states its range; give range_m to both or neither"
        )
    spreading = (range_m / calibration.range_m) ** 2 if calibration.range_m else 1.0
    return Scaling(
        **common,
        gains=spreading * np.exp(1j * wavenumbers * range_m) / calibration.response[np.ix_(rows, steps)],
        by_pulse=None if zero_m is None else _distances_product_m2(capture)[capture.valid] / range_m**2,
        located=True,
        step="reference",
        # With no range to take off it, the reference's delay is not the cables' alone.
        cable_delay_ns=None if ranges_m is None else delay_ns,
        reference_range_m=zero_m,
    )


def _distances_product_m2(capture: Capture) -> Real:
    """(pulse): from the transmitter to the centre, times from there to the receiver."""
    if capture.antenna_m is None:
        return np.broadcast_to(np.asarray(capture.range_m) ** 2, capture.valid.shape)
    receiver_m = capture.antenna_m if capture.receiver_m is None else capture.receiver_m
    return np.linalg.norm(capture.antenna_m, axis=1) * np.linalg.norm(receiver_m, axis=1)
