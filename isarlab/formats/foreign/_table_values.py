"""The echoes in a table's columns: complex, in two parts, or as a magnitude and a phase."""

from dataclasses import replace

import numpy as np

from isarlab.core import Complex, InputError, Real
from isarlab.formats.foreign._sweeps import from_pairs
from isarlab.formats.foreign.tables import UNITS, Columns, Heading


def complex_channels(columns: Columns) -> dict[str, Complex]:
    """By channel, a value for each row. A channel that lacks a part is left unused."""
    _pair_lone_phase(columns)
    channels: dict[str, Complex] = {}
    for name in channel_names(columns, "complex", "real", "magnitude"):
        whole, real, imaginary, magnitude, phase = (
            column_of(columns, role, name) for role in ("complex", "real", "imaginary", "magnitude", "phase")
        )
        if whole is not None:
            channels[name] = columns.numbers(whole)
        elif real is not None and imaginary is not None:
            channels[name] = _part(columns, real) + 1j * _part(columns, imaginary)
        elif magnitude is not None and phase is not None:
            channels[name] = from_pairs(columns.amplitude(magnitude), columns.phase_deg(phase), "ma")
        else:
            continue
        _skip_repetitions(columns, name, channels[name])
    return channels


def channel_names(columns: Columns, *roles: str) -> list[str]:
    return list(dict.fromkeys(columns.headings[index].channel for index in columns.find(*roles)))


def column_of(columns: Columns, role: str, channel: str) -> int | None:
    found = [index for index in columns.find(role) if columns.headings[index].channel == channel]
    for other in found[1:]:
        if columns.headings[other].unit == columns.headings[found[0]].unit:
            if not np.array_equal(columns.peek(other), columns.peek(found[0]), equal_nan=True):
                raise InputError(
                    f"{columns.table.path} has several columns for the {role} part of '{channel}'; rename all but one"
                )
            columns.skip(other)
    return found[0] if found else None


def scale_of(columns: Columns) -> str:
    """Of the columns that have been read."""
    read = [columns.headings[at] for at in columns.find("complex", "real", "magnitude") if at not in columns.unused]
    if read and all(heading.is_rcs and not _is_relative(heading) for heading in read):
        return "sqrt(m2)"
    return "relative" if read and all(map(_is_relative, read)) else "uncalibrated"


def _is_relative(heading: Heading) -> bool:
    """An RCS in plain decibels does not say that they are of a square metre."""
    return heading.channel.lower() == "relative" or (heading.is_rcs and heading.kind == "db")


def _part(columns: Columns, index: int) -> Real:
    heading = columns.headings[index]
    if heading.odd_unit:
        raise InputError(
            f"{columns.table.path}: {columns.label(index)} is a part of a complex number, so must be linear"
        )
    return columns.numbers(index) * (UNITS[heading.unit].factor if heading.unit else 1)


def _pair_lone_phase(columns: Columns) -> None:
    """'S21 (dB)' and 'Phase (deg)' belong together, if neither has another partner."""
    magnitudes, phases = (channel_names(columns, role) for role in ("magnitude", "phase"))
    lone = [name for name in magnitudes if name not in (*phases, *channel_names(columns, "real", "complex"))]
    if len(lone) == 1 and "" in phases and "" not in (*magnitudes, *channel_names(columns, "real", "complex")):
        for index in columns.find("phase"):
            if not columns.headings[index].channel:
                columns.headings[index] = replace(columns.headings[index], channel=lone[0])


def _skip_repetitions(columns: Columns, name: str, values: Complex) -> None:
    """A column that only repeats the values in another form holds nothing new."""
    for index in columns.find("magnitude", "phase"):
        heading = columns.headings[index]
        if index in columns.unused and heading.channel == name and columns.table.holds_numbers(index):
            stated, size = columns.peek(index), np.maximum(abs(values), 1e-300)
            if heading.role == "phase":
                errors = [abs(np.exp(1j * stated * per) - values / size) for per in (1, np.pi / 180)]
            else:
                errors = [abs(stated - 20 * np.log10(size)) / 8, abs(stated / size - 1), abs(stated / size**2 - 1)]
            # Within 2 %, in most rows: the other form may have been printed with few digits.
            if any(np.mean(error < 0.02) > 0.8 for error in errors):
                columns.skip(index)
