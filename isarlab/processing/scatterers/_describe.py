"""A fit's points as they are reported, with standard errors from the Fisher matrix of all the points together."""

import numpy as np

from isarlab.core import Real, Scatterer, cross_range_axis
from isarlab.processing.imaging import SearchSpace
from isarlab.processing.scatterers._likelihood import Fit, Likelihood


def covariance_of(normal: Real, noise_power: float) -> Real:
    scale = 1 / np.sqrt(np.maximum(np.diag(normal), 1e-300))
    inverse = np.linalg.inv(scale[:, None] * normal * scale + 1e-14 * np.eye(scale.size))
    return noise_power / 2 * scale[:, None] * inverse * scale


def described(
    fit: Fit, covariance: Real, channel: str, scale: float, space: SearchSpace, likelihood: Likelihood
) -> list[Scatterer]:
    """For one channel, whose samples were divided by `scale`. They are in the fit's order."""
    count, capture, turn = fit.places.size, space.capture, space.turn
    axis, carriers, points = cross_range_axis(capture), likelihood.echo.carrier(fit.places).T, []
    # Amplitudes are given as the image shows them.
    seen = likelihood.echo.mean_spreading(fit.places) ** likelihood.spreading * scale
    if capture.scale == "sqrt(m2)":
        seen = seen / likelihood.echo.mean_spreading(fit.places)
    for index in range(count):
        place, amplitude, (carrier, *slope) = fit.places[index] * turn, fit.amplitudes[index], carriers[index]
        size = max(abs(amplitude), 1e-30)
        along = amplitude / size
        # Each row says how one reported number follows from x, y and the amplitude's two parts.
        rows = np.array(
            [
                [turn.real, -turn.imag, 0, 0],
                [turn.imag, turn.real, 0, 0],
                [0, 0, along.real, along.imag],
                [*slope, -along.imag / size, along.real / size],
            ]
        )
        errors = np.sqrt(abs(np.diag(rows @ covariance[index::count, index::count] @ rows.T))).tolist()
        points.append(
            Scatterer(
                channel=channel,
                y_m=float(place.imag),
                amplitude=float(size * seen[index]),
                rcs_dbsm=float(20 * np.log10(size * seen[index])) if capture.scale == "sqrt(m2)" else None,
                phase_deg=float(np.angle(along * np.exp(1j * carrier), deg=True)),
                y_std_m=errors[1],
                amplitude_std=float(errors[2] * seen[index]),
                phase_std_deg=float(np.degrees(errors[3])),
                **{axis: float(place.real), axis.replace("_", "_std_", 1): errors[0]},
            )
        )
    return points
