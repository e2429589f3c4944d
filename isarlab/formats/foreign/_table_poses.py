"""Where and when each row of a long table was measured, and the columns that tell its repeats apart."""

import re
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from isarlab.core import DAY_S, InputError, Real, antenna_positions, warn
from isarlab.formats._text import is_unicode
from isarlab.formats.foreign._long_rows import codes_of
from isarlab.formats.foreign._sweeps import from_spherical
from isarlab.formats.foreign.tables import WORKBOOK_SUFFIXES, Columns

_MOST_CHANNELS = 32


def read_poses(columns: Columns) -> tuple[dict[str, Real], dict[str, Any]]:
    """A capture's arrays, with a value for each row; and its epoch, if the table has dates."""
    arrays, labels = _directions(columns), {}
    for index in columns.find("range"):
        name = "reference_range_m" if "ref" in columns.headings[index].channel.lower() else "range_m"
        if name not in arrays:
            arrays[name] = columns.length_m(index)
    arrays |= _positions(columns, arrays)
    if "antenna_m" in arrays:
        arrays = {name: values for name, values in arrays.items() if name not in ("angle_deg", "range_m")}
    if (valid := columns.one("valid")) is not None and columns.table.holds_numbers(valid):
        arrays["valid"] = columns.numbers(valid)
    if (times := columns.times()) is not None and not np.isnan(times.seconds).all():
        seconds = times.seconds.copy()
        known = ~np.isnan(seconds)
        if times.clock == "day":
            seconds[known] = np.unwrap(seconds[known], period=DAY_S)
        start_s = 0.0 if times.clock == "capture" else float(np.floor(seconds[known].min()))
        arrays["time_s"] = seconds - start_s
        if times.clock == "utc" and start_s < 1e11:
            labels["epoch_utc"] = datetime.fromtimestamp(start_s, UTC).isoformat()
    return arrays, labels


def settle_angles(columns: Columns, frequency_hz: Real) -> None:
    """'Angle' and 'ang' may be a phase or an aspect. A phase changes along the sweep, and an aspect does not."""
    repeated = np.unique(frequency_hz).size <= frequency_hz.size / 2
    if np.unique(frequency_hz).size == frequency_hz.size > 1 and not columns.find("phase"):
        for index in columns.find("angle", "theta", "phi"):
            if _varies(columns.peek(index)):
                columns.headings[index] = replace(columns.headings[index], role="phase")
    for index in columns.find("phase"):
        if "ang" in columns.names[index].lower() and not columns.find("angle") and not columns.headings[index].channel:
            has_a_use = any(not columns.headings[other].channel for other in columns.find("magnitude"))
            spare = len(columns.find("phase")) > 1 and is_per_sweep(columns.peek(index), frequency_hz)
            if repeated and (spare or not has_a_use):
                columns.headings[index] = replace(columns.headings[index], role="angle")


def is_per_sweep(values: np.ndarray, frequency_hz: Real) -> bool:
    """Whether each of its values comes with nearly every frequency."""
    pairs = codes_of([values, frequency_hz], values.size).max() + 1
    return bool(pairs >= 0.7 * np.unique(values).size * np.unique(frequency_hz).size)


def split_repeats(
    columns: Columns, rows: np.ndarray, frequency_hz: Real, poses: list[np.ndarray]
) -> tuple[list[np.ndarray], list[str], np.ndarray]:
    """More keys of the pulses; the names of the channels that the rows fall into; and each row's channel.

    Rows at one pose and frequency would be summed in an image. So whatever column tells them apart makes channels of
    them, unless it only counts.
    """
    counters, labels = [], []
    for index in columns.find("pulse", "counter"):
        values = np.array(columns.table.texts(index))[rows]
        if is_per_sweep(values, frequency_hz):
            counters.append(columns.numbers(index)[rows] if columns.table.holds_numbers(index) else values)
            if not poses and re.search(r"(?i)ang|az|pos|rot", columns.names[index]):
                warn(f"{columns.table.path}: {columns.label(index)} only counts the sweeps, so the angles are unknown")
    keys = [frequency_hz, *poses, *counters]
    named = columns.find("channel", "target")
    for index in [*named, *(other for other in columns.unused if other not in named)]:
        distinct = codes_of(keys, rows.size).max() + 1
        if index not in named and distinct == rows.size:
            break
        values = _in_one_case(columns.table.texts(index))[rows]
        count, numeric = np.unique(values).size, columns.table.holds_numbers(index)
        splits = codes_of([*keys, values], rows.size).max() + 1 > 1.2 * distinct
        splits = splits and (index in named or is_per_sweep(values, frequency_hz))
        if splits and numeric and not poses and index not in named:
            counters.append(_first_seen(values))  # It may be the angle, under a name that isarlab does not know.
            keys.append(values)
        elif splits or (count == 1 and columns.headings[index].role == "channel"):
            if count > _MOST_CHANNELS:
                raise InputError(
                    f"{columns.table.path}: {columns.label(index)} tells sweeps at the same angle apart, with {count} "
                    "values; say what it is in a descriptor's columns"
                )
            _check_names(columns, index, values, rows)
            columns.skip(index)
            keys.append(values)
            bare = not numeric or columns.headings[index].role == "channel"
            labels.append(values if bare else np.char.add(f"{columns.names[index] or f'column {index + 1}'} ", values))
    if not labels:
        return counters, [""], np.zeros(rows.size, np.int64)
    channels = _first_seen(codes_of(labels, rows.size))
    firsts = np.unique(channels, return_index=True)[1]
    return counters, [" ".join(str(label[row]) for label in labels) for row in firsts], channels


def _in_one_case(texts: list[str]) -> np.ndarray:
    spellings: dict[str, str] = {}
    usual = {text: spellings.setdefault(text.lower(), text) for text, _ in Counter(texts).most_common()}
    return np.array([usual[text] for text in texts])


def _check_names(columns: Columns, index: int, values: np.ndarray, rows: np.ndarray) -> None:
    names, firsts, counts = np.unique(values, return_index=True, return_counts=True)
    if counts.min() < counts.max() / 2:
        raise InputError(
            f"{columns.table.place(rows[firsts[counts.argmin()]], index)}: {str(names[counts.argmin()])!r:.40} is in "
            f"{counts.min()} rows, and {str(names[counts.argmax()])!r:.40} in {counts.max()}; mend it"
        )
    path = columns.table.path
    if not "".join(names).isascii() and path.suffix.lower() not in WORKBOOK_SUFFIXES and not is_unicode(path):
        warn(f"{path} is not Unicode, so the names in {columns.label(index)} may be misspelt; save it as UTF-8")


def _first_seen(values: np.ndarray) -> np.ndarray:
    _, firsts, inverse = np.unique(values, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[inverse]


def _varies(values: Real) -> bool:
    return np.unique(values[~np.isnan(values)]).size > 1


def _directions(columns: Columns) -> dict[str, Real]:
    theta, phi, elevation = columns.one("theta"), columns.one("phi"), columns.one("elevation")
    if theta is not None and phi is not None and not columns.find("angle"):
        return from_spherical(columns.angle_deg(theta, phi), columns.angle_deg(phi, theta))
    angles = columns.find("angle") + [index for index in (theta, phi) if index is not None]
    angles = [index for index in angles if _varies(columns.peek(index))] or angles[:1]
    if len(angles) > 1:
        listed = " and ".join(map(columns.label, angles))
        raise InputError(f"{columns.table.path}: {listed} are angles that vary; name the columns in a descriptor")
    arrays = {"angle_deg": columns.angle_deg(angles[0])} if angles else {}
    if elevation is not None and (angles or not columns.find("x", "y", "z")):
        arrays["elevation_deg"] = columns.angle_deg(elevation, angles[0] if angles else None)
        arrays.setdefault("angle_deg", np.zeros(len(columns.table.lines)))
    return arrays


def _positions(columns: Columns, known: dict[str, Real]) -> dict[str, Real]:
    found: dict[str, dict[str, int]] = {}
    for index in columns.find("x", "y", "z"):
        receiving = {"rx", "receiver", "receive"} & set(columns.headings[index].channel.lower().split())
        found.setdefault("receiver_m" if receiving else "antenna_m", {}).setdefault(columns.headings[index].role, index)
    if "angle_deg" in known:
        # Beside a turntable's angle, only a height says something, and only at a known range.
        if list(found.get("antenna_m", ())) != ["z"] or "range_m" not in known or "elevation_deg" in known:
            return {}
        lifted = antenna_positions(known["angle_deg"], known["range_m"])
        lifted[:, 2] = columns.length_m(found["antenna_m"]["z"])
        return {"antenna_m": lifted}
    if "antenna_m" not in found or not any(_varies(columns.peek(at)) for its in found.values() for at in its.values()):
        return {}
    zero = np.zeros(len(columns.table.lines))
    if absent := [axis for axis in "xy" if axis not in found["antenna_m"]]:
        warn(f"{columns.table.path} does not give the antenna's {' or '.join(absent)}, which is taken as zero")
    return {
        name: np.stack([columns.length_m(its[axis]) if axis in its else zero for axis in "xyz"], axis=1)
        for name, its in found.items()
    }
