"""Sweeps in a table: a VNA's CSV export, or one long table of pose, frequency and value."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from isarlab.core import Complex, InputError, Real, warn
from isarlab.formats._text import read_text
from isarlab.formats.foreign._long_rows import LongRows, codes_of
from isarlab.formats.foreign._sweeps import Sweeps, from_pairs, same_frequencies
from isarlab.formats.foreign._table_poses import is_per_sweep, read_poses, settle_angles, split_repeats
from isarlab.formats.foreign._table_values import channel_names, column_of, complex_channels, scale_of
from isarlab.formats.foreign.tables import WORKBOOK_SUFFIXES, Columns, Heading, Table, read_table
from isarlab.formats.native import rcs_table_names

_QUANTITIES = ("frequency", "magnitude", "phase", "angle")
# Noise and drift leave two measurements of one thing closer than this share of their size.
_UNLIKE = 0.5


@dataclass(frozen=True)
class Hints:
    """What a descriptor says, for a table that does not.

    Attributes:
        columns: headings to use instead of the file's.
        units: by quantity.
        sheet: of a workbook.
        is_rcs: whether the levels are an RCS, which is of use even with no phase.
        frequency_hz: the one frequency of a table that has no column for it.
    """

    columns: tuple[str, ...] = ()
    units: dict[str, str] = field(default_factory=dict)
    sheet: str = ""
    is_rcs: bool = False
    frequency_hz: float | None = None


def read_sweep_table(path: Path, hints: Hints, phase_path: Path | None = None) -> Sweeps:
    columns, frequency_hz = _open(path, hints)
    if phase_path:
        return _with_phases(columns, frequency_hz, *_open(phase_path, replace(hints, columns=())))
    if values := complex_channels(columns):
        return _gathered(columns, frequency_hz, values, hints.is_rcs)
    levels = {columns.headings[at].channel: at for at in columns.find("magnitude")[::-1]}
    levels = {name: at for name, at in reversed(levels.items()) if hints.is_rcs or columns.headings[at].is_rcs}
    if not levels:
        raise InputError(_without_values(columns))
    sweeps = _gathered(columns, frequency_hz, {name: columns.amplitude(at) + 0j for name, at in levels.items()})
    return replace(sweeps, labels=sweeps.labels | {"magnitude_only": True})


def _open(path: Path, hints: Hints) -> tuple[Columns, Real]:
    table = read_table(path, hints.sheet)
    begins = any(re.match(r"(?i)\W*BEGIN\b", line) for line in table.preamble)
    if begins and path.suffix.lower() not in WORKBOOK_SUFFIXES and not re.search(r"(?im)^\W*END\b", read_text(path)):
        raise InputError(f"{path} has a BEGIN and no END; is it cut short?")
    names = hints.columns or rcs_table_names(table.names) or _stated_names(table)
    columns = Columns(table, names, dict.fromkeys(_QUANTITIES, "") | hints.units)
    frequencies = columns.find("frequency")
    if frequencies:
        frequency_hz = columns.frequency_hz(frequencies[0])
    elif hints.frequency_hz:
        frequency_hz = np.full(len(table.lines), hints.frequency_hz)
    else:
        raise InputError(f"{path} has no column headed as the frequency; {_name_the_columns(path)}")
    for index in frequencies[1:]:
        if not same_frequencies(columns.frequency_hz(index), frequency_hz):
            raise InputError(f"{path}: columns {frequencies[0] + 1} and {index + 1} hold different frequencies")
    settle_angles(columns, frequency_hz)
    return columns, frequency_hz


def _gathered(columns: Columns, frequency_hz: Real, values: dict[str, Complex], calibrated: bool = False) -> Sweeps:
    path, scale = columns.table.path, scale_of(columns)
    arrays, labels = read_poses(columns)
    if "valid" in arrays:  # An invalid pulse needs no samples.
        columns.spoilt = columns.spoilt & (arrays["valid"] != 0)
    columns.require_few_spoilt()
    places = [frequency_hz, *(part for array in arrays.values() for part in array.reshape(len(array), -1).T)]
    rows = np.flatnonzero(~np.isnan(places).any(axis=0))
    frequency_hz, arrays = frequency_hz[rows], {name: array[rows] for name, array in arrays.items()}

    posing = [arrays[name] for name in ("angle_deg", "elevation_deg", "antenna_m", "receiver_m") if name in arrays]
    poses = [part for array in posing for part in array.reshape(rows.size, -1).T]
    poses += [arrays["range_m"]] if "range_m" in arrays and is_per_sweep(arrays["range_m"], frequency_hz) else []
    counters, parts, channels = split_repeats(columns, rows, frequency_hz, poses)
    # Channels that are measured in turn have different times at one pose.
    if "time_s" in arrays and len(parts) == 1 and is_per_sweep(arrays["time_s"], frequency_hz):
        counters.append(arrays["time_s"])
    keys = [*counters, *poses] if columns.find("pulse") or _is_ours(columns) else [*poses, *counters]

    def sweep_at(row: int) -> str:
        at = f"at {poses[0][row]:g} " if poses else ""
        return f"{path}, line {columns.table.lines[rows[row]]}: the sweep {at}that starts here"

    long_rows = LongRows(frequency_hz, codes_of(keys, rows.size), channels, sweep_at)
    if rows.size == columns.spoilt.size and (short := long_rows.first_short_row()) is not None:
        warn(f"{sweep_at(short)} lacks some frequencies, so it or they are left out")
    columns.warn_of_spoilt()
    columns.warn_of_unused("; a descriptor's columns can name or skip them")
    samples = np.concatenate([long_rows.samples(one[rows]) for one in values.values()])
    if poses and not counters:
        _warn_of_unlike_repeats(samples, long_rows.by_pulse(codes_of(poses, rows.size)), path)
    plain = [name if name.lower() != "relative" else "" for name in values]
    names = tuple(f"{name} {part}".strip() or "ch1" for name in plain for part in parts)
    variables = {name: long_rows.by_pulse(array) for name, array in arrays.items()}
    labels |= {"scale": scale, "from_sweep_files": scale == "uncalibrated" and not _states_its_phase(columns)}
    if labels["from_sweep_files"] and not calibrated and {"range_m", "antenna_m"} & variables.keys():
        variables.setdefault("reference_range_m", np.zeros(samples.shape[1]))  # As with --range-m.
    return Sweeps(samples, long_rows.frequency_hz, names, variables, labels).ascending(path)


def _warn_of_unlike_repeats(samples: Complex, poses: np.ndarray, path: Path) -> None:
    """If all was measured twice, with another result, it was another channel or target, whose column is missing."""
    again = np.flatnonzero(np.diff(poses) == 0)
    if again.size > poses.max() > 0:
        first, second = np.nan_to_num(samples[:, again]), np.nan_to_num(samples[:, again + 1])
        if np.linalg.norm(first - second) > _UNLIKE * max(np.linalg.norm(first), np.linalg.norm(second)):
            warn(
                f"{path} has every angle more than once, with unlike values, and an image would sum them; add a column "
                "that tells them apart, such as pol"
            )


def _is_ours(columns: Columns) -> bool:
    return columns.table.names[0] in ("pulse", "sweep") and "channel" in columns.table.names


def _states_its_phase(columns: Columns) -> bool:
    """A solver's phase is zero at its origin. isarlab's own table counts pulses, not sweeps, if it says where."""
    return bool(columns.find("theta") and columns.find("phi")) or (_is_ours(columns) and bool(columns.find("pulse")))


def _with_phases(magnitudes: Columns, frequency_hz: Real, phases: Columns, their_hz: Real) -> Sweeps:
    path, phase_path = magnitudes.table.path, phases.table.path
    for columns, role in ((magnitudes, "magnitude"), (phases, "phase")):
        if (trace := _lone_trace(columns)) is not None:
            parameter = columns.headings[trace].channel
            columns.headings[trace] = Heading(role, "", parameter if re.fullmatch(r"S\d\d", parameter) else "")
    sizes, angles = channel_names(magnitudes, "magnitude"), channel_names(phases, "phase")
    lone = len(sizes) == len(angles) == 1 and not (sizes[0] and angles[0])
    pairs = {
        name: (column_of(magnitudes, "magnitude", name), column_of(phases, "phase", angles[0] if lone else name))
        for name in sizes
    }
    whole = {name: (size, angle) for name, (size, angle) in pairs.items() if size is not None and angle is not None}
    if not whole:
        raise InputError(f"{path} must hold magnitudes, and {phase_path} the phases of the same parameter")
    one = _gathered(magnitudes, frequency_hz, {name: magnitudes.amplitude(at) + 0j for name, (at, _) in whole.items()})
    other = _gathered(phases, their_hz, {name: phases.phase_deg(at) + 0j for name, (_, at) in whole.items()})
    if not same_frequencies(other.frequency_hz, one.frequency_hz):
        raise InputError(f"{phase_path} has other frequencies than {path}")
    if not one.has_the_axes_of(other):
        raise InputError(f"{phase_path} has other angles or times than {path}")
    return replace(one, samples=from_pairs(one.samples.real, other.samples.real, "ma"))


def _lone_trace(columns: Columns) -> int | None:
    """A formatted trace whose heading does not say what it is. An ENA adds a column of zeros."""
    others = [index for index, heading in enumerate(columns.headings) if heading.role != "frequency"]
    if not 1 <= len(others) <= 2 or any(columns.headings[index].role for index in others):
        return None
    if len(others) == 2 and (not columns.table.holds_numbers(others[1]) or columns.peek(others[1]).any()):
        return None
    columns.skip(others[-1])
    return others[0]


def _without_values(columns: Columns) -> str:
    path = columns.table.path
    if _lone_trace(columns) is not None or bool(columns.find("magnitude")) != bool(columns.find("phase")):
        return (
            f"{path} holds a magnitude or a phase alone, and an image needs both; write a descriptor such as "
            "{file: MAGNITUDE.csv, phase_file: PHASE.csv, magnitude_unit: dB, phase_unit: deg}, "
            "or head the column dBsm if it is an RCS"
        )
    return f"{path}: its headings do not say what the values are; {_name_the_columns(path)}"


def _name_the_columns(path: Path) -> str:
    return f'write a descriptor such as {{file: "{path.name}", columns: [frequency_hz, S21_re, S21_im]}}'


def _stated_names(table: Table) -> list[str]:
    """A FieldFox states its names and its units on comment lines of their own."""
    header = "\n".join(table.preamble)
    names, frequency_unit, units = (
        re.split(r"\s*[,;\t|]\s*", match[1].replace('"', "").strip(" ,;\t")) if match else []
        for key in (r"DATA (?!UNIT)", "FREQ UNIT ", "DATA UNIT ")
        for match in [re.search(rf"(?im)^\W*!\s*{key}(.*)", header)]
    )
    units = [*(frequency_unit or [""])[:1], *(units * (len(names) - 1) if len(units) == 1 else units)]
    return [f"{name} {unit}" for name, unit in zip(names, units + [""] * len(names), strict=False)][: len(table.names)]
