"""A solver's rows of direction, frequency and field, as sweeps."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from isarlab.core import Complex, InputError, Real, warn
from isarlab.formats.foreign._long_rows import LongRows, codes_of
from isarlab.formats.foreign._sweeps import Sweeps, from_spherical


def far_field_sweeps(path: Path, places: Sequence[Real], values: dict[str, Complex], scale: str = "sqrt(m2)") -> Sweeps:
    """`places` are each row's frequency in hertz, theta and phi in degrees. `values` are by channel."""
    frequency_hz, theta_deg, phi_deg = places
    if not frequency_hz.size or not np.isfinite(places).all():
        raise InputError(f"{path} holds no rows, or a frequency or an angle that is not a number")
    poses = codes_of([theta_deg, phi_deg], frequency_hz.size)
    rows = LongRows(
        frequency_hz,
        poses,
        np.zeros_like(poses),
        lambda row: f"{path}: the sweep at theta {theta_deg[row]:g}, phi {phi_deg[row]:g}",
    )
    if rows.places.shape[1] > poses.max() + 1:
        raise InputError(f"{path} holds a direction twice, as for two polarisations; export each to a file of its own")
    samples = np.concatenate([rows.samples(one) for one in values.values()])
    if holes := np.count_nonzero(np.isnan(samples).any(axis=0)):
        warn(f"{path} lacks {holes} values, so their directions or frequencies are left out")
    variables = from_spherical(rows.by_pulse(theta_deg), rows.by_pulse(phi_deg))
    labels = {"scale": scale, "from_sweep_files": False}
    return Sweeps(samples, rows.frequency_hz, tuple(values), variables, labels).ascending(path)
