"""Small tables of one quantity against another: a reference standard's RCS, and an antenna's gain."""

from pathlib import Path

import numpy as np

from isarlab.core import InputError, Real
from isarlab.formats.foreign.tables._columns import Columns
from isarlab.formats.foreign.tables._reading import read_table


def read_reference_table(path: Path) -> tuple[Real, Real, Real | None]:
    """Frequencies in hertz, the RCS in dBsm, and the phase in degrees if there is one."""
    columns = Columns(read_table(path))
    frequency, phase = columns.one("frequency"), columns.one("phase")
    levels = [index for index in columns.find("magnitude") if columns.headings[index].is_rcs]
    if frequency is None or len(levels) != 1:
        raise InputError(
            f"{path} must have one column of frequency and one of RCS, as in 'Frequency (GHz), RCS (dBsm)'"
        )
    arrays = [columns.frequency_hz(frequency), _decibels(columns.amplitude(levels[0]))]
    rows = _whole_rows(columns, arrays if phase is None else [*arrays, columns.phase_deg(phase)])
    return rows[:, 0], rows[:, 1], None if phase is None else rows[:, 2]


def read_antenna_gain(path: Path) -> Real:
    """(row, 2): degrees off the antenna's axis, and its gain in dB."""
    columns = Columns(read_table(path))
    angle, gain = columns.one("angle", "theta"), columns.one("magnitude")
    if angle is None or gain is None:
        raise InputError(f"{path} must have one column of angle and one of gain, as in 'Angle (deg), Gain (dB)'")
    is_power_ratio = columns.headings[gain].kind == "linear" and "gain" in columns.names[gain].lower()
    level_db = _decibels(columns.amplitude(gain)) / (2 if is_power_ratio else 1)
    return _whole_rows(columns, [columns.angle_deg(angle), level_db])


def _decibels(amplitude: Real) -> Real:
    return 20 * np.log10(np.maximum(amplitude, 1e-15))


def _whole_rows(columns: Columns, arrays: list[Real]) -> Real:
    columns.require_few_spoilt()
    columns.warn_of_spoilt()
    columns.warn_of_unused()
    return np.stack(arrays, axis=1)[~columns.spoilt]
