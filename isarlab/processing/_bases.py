"""The scattering matrix in other bases. docs/polarimetry.md defines each."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from isarlab.core import CIRCULAR, LINEAR, PAULI, TILTED, Capture, Complex, Image, InputError, Volume, matrix_rows, warn

Polarised = TypeVar("Polarised", Capture, Image, Volume)

# Columns are the antennas' polarisations, in H and V. With time as exp(+j w t), H + j V turns clockwise for someone
# behind the antenna, which is IEEE's right hand.
_LEFT_AND_RIGHT = np.array([[1, 1], [-1j, 1j]]) / np.sqrt(2)
_TO_PAULI = np.array([[1, 0, 0, 1], [1, 0, 0, -1], [0, 1, 1, 0]]) / np.sqrt(2)


def change_basis(value: Polarised, basis: str | float) -> Polarised:
    """The four channels of a calibrated capture, image or volume, as other antennas would have measured them.

    Args:
        value: with the channels HH, HV, VH and VV, or LL, LR, RL and RR.
        basis: 'linear' for H and V; 'circular' for LL, LR, RL and RR; 'pauli' for HH+VV, HH-VV and HV+VH, each over
            the root of two; or a tilt in degrees, from H towards V, for XX, XY, YX and YY, where X has that tilt and
            Y is 90 degrees on.

    Returns:
        A value of the same kind, with those channels.

    Example:
        >>> sphere = isarlab.Capture(np.reshape([1, 0, 0, 1 + 0j], (4, 1, 1)), [1e9], channels=["HH", "HV", "VH", "VV"],
        ...                          scale="sqrt(m2)")
        >>> abs(isarlab.change_basis(sphere, "circular").samples.ravel()).round(6).tolist()
        [0.0, 1.0, 1.0, 0.0]
    """
    names, from_linear = _basis(basis)
    rows, to_linear = matrix_rows(value.channels), np.eye(4, dtype=complex)
    if rows is None:
        rows, to_linear = matrix_rows(value.channels, CIRCULAR), _for_antennas(_LEFT_AND_RIGHT).conj().T
    if rows is None:
        raise InputError(f"another basis needs all of HH, HV, VH and VV, and this has {', '.join(value.channels)}")
    if value.scale == "pseudo-spectrum" or getattr(value, "magnitude_only", False):
        raise InputError("another basis needs the channels' phases, and this holds levels alone")
    if isinstance(value, Capture):
        warn_unless_one_matrix(value)
    field = "samples" if isinstance(value, Capture) else "values"
    values = getattr(value, field)[rows]
    changes: dict[str, Any] = {field: np.tensordot((from_linear @ to_linear).astype(values.dtype), values, 1)}
    return replace(value, **changes, channels=names, provenance=value.provenance.after("basis", basis=basis))


def warn_unless_one_matrix(capture: Capture) -> None:
    """For a step that combines the channels."""
    if capture.scale == "uncalibrated" or (capture.errors is None and capture.scale == "relative"):
        warn(
            "the channels are not calibrated as one matrix, so their imbalance and crosstalk pass for the target's; "
            "calibrate with a sphere and --polar-reference"
        )
    elif capture.errors and not capture.errors.cross_polar_sign_known:
        warn("the calibration guessed the sign of HV and VH, so tilts may be mirrored and the two hands swapped")


def _basis(basis: str | float) -> tuple[tuple[str, ...], Complex]:
    named = {
        "linear": (LINEAR, np.eye(4)),
        "circular": (CIRCULAR, _for_antennas(_LEFT_AND_RIGHT)),
        "pauli": (PAULI, _TO_PAULI),
    }
    if str(basis).lower() in named:
        names, matrix = named[str(basis).lower()]
        return names, matrix.astype(complex)
    try:
        tilt = np.radians(float(basis))
    except ValueError:
        tilt = np.nan
    if not np.isfinite(tilt):
        raise InputError(f"the basis must be linear, circular, pauli or a tilt in degrees, not '{basis}'")
    return TILTED, _for_antennas(np.array([[np.cos(tilt), -np.sin(tilt)], [np.sin(tilt), np.cos(tilt)]], complex))


def _for_antennas(columns: Complex) -> Complex:
    """In backscatter alignment an antenna p hears p^T S q of an antenna q, with no conjugate."""
    return np.kron(columns.T, columns.T).astype(complex)
