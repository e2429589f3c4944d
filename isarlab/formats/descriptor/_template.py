"""What is in someone else's file, and a descriptor for it with blanks where only they know."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.formats._containers import Record
from isarlab.formats.descriptor._keys import FILL_IN
from isarlab.formats.foreign.tables import SURELY_DEGREES, SURELY_HERTZ, read_heading

_PHASE_SIGN = (
    "phase_sign: -1  # CHECK: -1 if a farther echo lags, as on a VNA; the wrong sign turns the image half round"
)
_RANGE = "# range_m: 4  # antenna to rotation centre; leave out for the far field"
_REFERENCE = "# reference_range_m: 0  # range of zero phase: 0 for raw sweeps; leave out for the centre"
_ANGLE = "# angle_deg: {start: -10, step: 0.1}  # counter-clockwise from above; leave out if unknown"
_POSITIONS = (
    "# antenna_m: [{start: -1, stop: 1}, -4, 0]  # instead of an angle and a range: x, y, z on a rail or scanner"
)
_UNIT_NAMES = {
    "hz": "Hz",
    "khz": "kHz",
    "mhz": "MHz",
    "ghz": "GHz",
    **{unit: unit for unit in ("deg", "rad", "m", "mm", "cm")},
}

Arrays = dict[str, np.ndarray]


def variables_of(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from variables_of(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def described(value: Any) -> str:
    if isinstance(value, str):
        return "text"
    array = np.asarray(value)
    if array.dtype.kind not in "iufcb":
        return "not numbers"
    text = f"{' x '.join(map(str, array.shape)) or 'one'} {array.dtype.name}"
    if array.dtype.kind in "iuf" and array.size:
        text += f", {array.min():.6g}" + (f" to {array.max():.6g}" if array.size > 1 else "")
    return text


def template(path: Path, record: Record) -> str:
    arrays = {
        name: np.squeeze(value)
        for name, value in variables_of(record)
        if isinstance(value, np.ndarray | np.number) and value.dtype.kind in "iufc"
    }
    name = max(
        arrays, key=lambda one: (arrays[one].dtype.kind == "c", arrays[one].ndim > 1, arrays[one].size), default=None
    )
    shape = (0, 0) if name is None else arrays[name].shape
    others = {other: array for other, array in arrays.items() if other != name and array.dtype.kind != "c"}
    found = _by_role(others, shape)
    axes = _axes(shape, {role: others[variable] for role, variable in found.items()})
    lines = [f"file: {_quoted(path.name)}"]
    if name != "":
        lines.append(f"samples: {FILL_IN if name is None else _quoted(name)}")
    lines.append(
        f"axes: [{', '.join(axes)}]  # of {' x '.join(map(str, shape))}: pulse, frequency, range or channel; "
        "or angle, elevation, theta, phi, x, y or z in a scan"
    )
    if "frequency" in found:
        unit = _unit(found["frequency"]) or ("Hz" if others[found["frequency"]].max() > SURELY_HERTZ else FILL_IN)
        lines.append(f"frequency_hz: {{variable: {_quoted(found['frequency'])}, unit: {unit}}}  # Hz, kHz, MHz or GHz")
    else:
        lines.append(f"frequency_hz: {{start: {FILL_IN}, step: {FILL_IN}}}  # or one frequency, with no such axis")
    return "\n".join([*lines, *_geometry_lines(found, others), _PHASE_SIGN])


def recording_template(path: Path) -> str:
    lines = [
        f"file: {_quoted(path.name)}",
        "samples: 1  # the channel that holds the de-chirped echo, from 1; or iq for a pair",
        f"sweeps: {{length: {FILL_IN}}}  # in samples; may also have period, offset and sync_channel",
        f"frequency_hz: {{start: {FILL_IN}, stop: {FILL_IN}}}  # on the air, at a sweep's first and last sample",
    ]
    return "\n".join([*lines, _PHASE_SIGN, _ANGLE, _RANGE, _POSITIONS, _REFERENCE])


def table_template(path: Path, columns: list[np.ndarray]) -> str:
    """For a table with no headings. A column of few values is an axis, and only a frequency in hertz names itself."""
    names = [
        "frequency_hz" if column.dtype.kind == "f" and column.min() > SURELY_HERTZ else FILL_IN for column in columns
    ]
    axes = [str(number) for number, column in enumerate(columns, 1) if np.unique(column).size <= column.size / 4]
    lines = [
        f"file: {_quoted(path.name)}",
        f"columns: [{', '.join(names)}]",
        f"# Columns {', '.join(axes)} repeat their values, as axes do." if len(axes) > 1 else "",
        "# Axes: frequency_ghz, angle_deg, elevation_deg; or a solver's theta_deg and phi_deg. null skips a column.",
        "# Values: HH_re and HH_im; S21_db and S21_deg; or rcs_dbsm, with or without phase_deg.",
        "# scale: sqrt(m2)  # if the squared magnitude is the RCS",
    ]
    return "\n".join(filter(None, [*lines, _PHASE_SIGN, _RANGE, _REFERENCE]))


def _by_role(arrays: Arrays, shape: tuple[int, ...]) -> dict[str, str]:
    """The first variable of each role whose size fits the samples."""
    found: dict[str, str] = {}
    for name, array in arrays.items():
        last = name.rpartition(".")[2]
        role = read_heading(last).role
        if array.ndim == 2 and 3 in array.shape and array.size // 3 in shape:
            role = "receiver" if re.search(r"(?i)rx|rec", last) else "antenna"
        elif array.size not in (*shape, 1) or array.ndim > 1:
            continue
        elif re.match(r"(?i)r_?0$|ref", last):
            role = "reference"
        elif not role or role == "phase":
            guess = re.search(r"(?i)freq|(?<!r)ang|^[xyz](?=.?$|_?pos)", last)
            role = {"freq": "frequency", "ang": "angle"}.get(guess[0].lower(), guess[0].lower()) if guess else ""
        # A lone number called x or t is seldom the pose.
        if role and (array.size > 1 or role in ("frequency", "theta", "elevation", "reference")):
            found.setdefault(role, name)
    return found


def _axes(shape: tuple[int, ...], found: Arrays) -> list[str]:
    frequency = found.get("frequency", np.zeros(0))
    if len(shape) == 1 and frequency.shape == shape and np.unique(frequency).size <= frequency.size / 2:
        return ["row"]
    if len(set(shape)) < len(shape):
        return [FILL_IN] * len(shape)
    scan_roles = ("angle", "elevation", "theta", "phi", "x", "y", "z")
    axes = [
        next((role for role in ("frequency", *scan_roles) if np.shape(found.get(role, ())) == (size,)), "")
        for size in shape
    ]
    if len(shape) == 2 and frequency.size != 1:
        by_pulse = [
            axis in scan_roles or np.size(found.get("antenna", ())) == 3 * size
            for axis, size in zip(axes, shape, strict=True)
        ]
        if "frequency" in axes or sum(by_pulse) == 1:
            band = axes.index("frequency") if "frequency" in axes else by_pulse.index(False)
            return ["frequency" if index == band else "pulse" for index in range(2)]
    return [axis or FILL_IN for axis in axes]


def _geometry_lines(found: dict[str, str], arrays: Arrays) -> list[str]:
    def length(role: str) -> str:
        if role not in found:
            return FILL_IN
        unit = _unit(found[role])
        return f"{{variable: {_quoted(found[role])}, unit: {unit}}}" if unit else _quoted(found[role])

    def angle(key: str, role: str, remark: str) -> str:
        unit = _unit(found[role]) or ("deg" if abs(arrays[found[role]]).max() > SURELY_DEGREES else FILL_IN)
        return f"{key}: {{variable: {_quoted(found[role])}, unit: {unit}}}  # deg or rad, {remark}"

    reference = _REFERENCE
    if "reference" in found:
        reference = f"reference_range_m: {length('reference')}  # CHECK: the range of zero phase"
    if found.keys() & {"antenna", "x", "y"}:
        places = length("antenna") if "antenna" in found else f"[{', '.join(map(length, 'xyz'))}]"
        lines = [f"antenna_m: {places}  # CHECK: x, y, z in metres, with the image in the plane z = 0"]
        return [*lines, *([f"receiver_m: {length('receiver')}"] if "receiver" in found else []), reference]
    if {"theta", "phi"} <= found.keys():
        return [
            angle("theta_deg", "theta", "down from z"),
            angle("phi_deg", "phi", "from x towards y"),
            _RANGE,
            reference,
        ]
    role = next((role for role in ("angle", "theta", "phi") if role in found and arrays[found[role]].size > 1), "")
    lines = [angle("angle_deg", role, "counter-clockwise") if role else _ANGLE]
    if "elevation" in found:
        lines.append(angle("elevation_deg", "elevation", "above the table"))
    return [*lines, _RANGE, *([] if role else [_POSITIONS]), reference]


def _unit(name: str) -> str:
    return _UNIT_NAMES.get(read_heading(name.rpartition(".")[2]).unit, "")


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z_][\w.-]*", text) else json.dumps(text, ensure_ascii=False)
