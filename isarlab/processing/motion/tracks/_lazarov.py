"""Lazarov, Minchev and Minchev, "Multifunctional inverse synthetic aperture radar".

The target's path comes from measured range and angle. A frame that rides on it, x along the velocity and y to port,
sees the radar move, and the image is then the adjoint of the signal's formation (18): back-projection from those
antenna positions. A tracker errs by many wavelengths, so autofocus must come between.
"""

from dataclasses import replace

import numpy as np

from isarlab.core import (
    SPEED_OF_LIGHT_M_S,
    Capture,
    InputError,
    Real,
    Track,
    has_geometry,
    phasor,
    row_blocks,
    typical_step,
    wavenumber,
)
from isarlab.processing.motion.tracks._fit import Flight, fit_flight

_NEGLIGIBLE_RAD = 0.1


def follow_track(capture: Capture, track: Track) -> Capture:
    """The capture with antenna positions, and its phase referred to the moving centre at each sample's own time."""
    if has_geometry(capture):
        raise InputError("this capture has its geometry already, so a track has nothing to add")
    if capture.time_s is None or capture.valid.sum() < 2:
        raise InputError("a track is matched to the capture by time_s, over at least two valid pulses")
    ends_s = np.array([capture.time_s[capture.valid].min(), capture.time_s[capture.valid].max()])
    fit = fit_flight(track, ends_s[0], ends_s[1])
    flight, time_s = fit.flight, capture.time_s.clip(*ends_s)
    turn_rad = _turn_rad(flight, ends_s)
    steps = np.diag(np.sqrt(np.diag(fit.covariance)) * 1e-3 + 1e-12)
    slopes = np.array(
        [_turn_rad(flight.with_parameters(flight.parameters + step), ends_s) - turn_rad for step in steps]
    )
    slopes /= np.diag(steps)
    uncertainty = float(np.sqrt(abs(slopes @ fit.covariance @ slopes)) / max(abs(turn_rad), 1e-12))
    if uncertainty > 0.3:
        raise InputError(
            f"the aspect turns by {np.degrees(turn_rad):.2g} deg, too little for this track to measure; "
            "image a longer span, or leave the track out with --track none"
        )

    samples, wavenumbers = capture.samples.copy(), wavenumber(capture.frequency_hz)
    delays_s = (capture.dwell_s or 0.0) * np.arange(wavenumbers.size if capture.dwell_s else 1)
    if capture.reference_range_m is not None:
        reference_m = np.broadcast_to(capture.reference_range_m, time_s.shape)[:, None]
        for rows in row_blocks(time_s.size, wavenumbers.size):
            range_m = np.linalg.norm(flight.place(time_s[rows, None] + delays_s), axis=-1)
            samples[:, rows] *= phasor((range_m - reference_m[rows]) * wavenumbers)
    # What is left of the motion in a sweep is the turn, felt most at the edge of the range window.
    edge_m = SPEED_OF_LIGHT_M_S / (4 * (typical_step(capture.frequency_hz) or 1.0))
    left_rad = wavenumbers.max() * edge_m * abs(turn_rad) * delays_s[-1] / np.ptp(ends_s)
    velocity = flight.velocity(ends_s.mean())
    return replace(
        capture,
        samples=samples,
        antenna_m=_antenna_m(flight, time_s),
        range_m=None,
        reference_range_m=None,
        dwell_s=capture.dwell_s if left_rad > _NEGLIGIBLE_RAD else None,
        track=track,
        provenance=capture.provenance.after(
            "track",
            speed_m_s=round(float(np.linalg.norm(velocity)), 2),
            heading_deg=round(float(np.degrees(np.arctan2(*velocity[:2]))), 2) % 360,
            turn_deg=round(float(np.degrees(turn_rad)), 4),
            scale_uncertainty_percent=round(100 * uncertainty, 2),
            flight="straight" if flight.terms[1] == 1 else "turning",
            fixes=fit.fixes,
            wild_fixes=fit.wild,
        ),
    )


def _antenna_m(flight: Flight, time_s: Real) -> Real:
    forward = flight.velocity(time_s)
    port = np.cross([0, 0, 1], forward)
    axes = np.stack([forward, port, np.cross(forward, port)], axis=1)
    return np.einsum("pab,pb->pa", axes / np.linalg.norm(axes, axis=2, keepdims=True), -flight.place(time_s))


def _turn_rad(flight: Flight, ends_s: Real) -> float:
    """Counter-clockwise from above, as a turntable's."""
    x_m, y_m, _ = _antenna_m(flight, np.linspace(ends_s[0], ends_s[1], 33)).T
    return float(np.diff(np.unwrap(np.arctan2(-x_m, -y_m))).sum())
