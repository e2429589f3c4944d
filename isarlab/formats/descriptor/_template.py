"""What is in someone else's MAT, HDF5 or NumPy file, and a descriptor for it with blanks where only they know."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.formats._containers import Record
from isarlab.formats.descriptor._keys import FILL_IN
from isarlab.formats.foreign import SURELY_DEGREES, SURELY_HERTZ

_LAST_LINES = (
    "phase_sign: -1  # CHECK: -1 if a farther echo lags, as on a VNA; the wrong sign turns the image half round",
    "# range_m: 4  # antenna to rotation centre; leave out for the far field",
    "# reference_range_m: 0  # range of zero phase: 0 for raw sweeps; leave out for the centre",
)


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
        name: value.squeeze()
        for name, value in variables_of(record)
        if isinstance(value, np.ndarray) and value.dtype.kind in "iufc"
    }
    lines = [f"file: {_quoted(path.name)}"]
    name = max(
        arrays, key=lambda one: (arrays[one].ndim > 1, arrays[one].dtype.kind == "c", arrays[one].size), default=None
    )
    shape = (0, 0) if name is None else arrays[name].shape
    if name != "":
        lines.append(f"samples: {FILL_IN if name is None else _quoted(name)}")
    frequency = _vector(arrays, r"(?i)freq|(^|\.)f(_?[kmg]?hz)?$", shape)
    angle = _vector(arrays, r"(?i)ang|az|theta|phi|aspect", shape)
    if frequency and len(shape) == 2 and shape[0] != shape[1]:
        axes = ["frequency" if size == arrays[frequency].size else "pulse" for size in shape]
    else:
        axes = [FILL_IN] * len(shape)
    lines.append(f"axes: [{', '.join(axes)}]  # of {' x '.join(map(str, shape))}: pulse, frequency, range or channel")
    if frequency is None:
        lines.append(f"frequency_hz: {{start: {FILL_IN}, step: {FILL_IN}}}")
    else:
        unit = "Hz" if arrays[frequency].max() > SURELY_HERTZ else FILL_IN
        lines.append(f"frequency_hz: {{variable: {_quoted(frequency)}, unit: {unit}}}  # Hz, kHz, MHz or GHz")
    if angle is None:
        lines.append("# angle_deg: {start: -10, step: 0.1}  # counter-clockwise from above; leave out if unknown")
    else:
        unit = "deg" if "deg" in angle.lower() or abs(arrays[angle]).max() > SURELY_DEGREES else FILL_IN
        lines.append(f"angle_deg: {{variable: {_quoted(angle)}, unit: {unit}}}  # deg or rad, counter-clockwise")
    return "\n".join([*lines, *_LAST_LINES])


def recording_template(path: Path) -> str:
    lines = [
        f"file: {_quoted(path.name)}",
        "samples: 1  # the channel that holds the de-chirped echo, from 1; or iq for a pair",
        f"sweeps: {{length: {FILL_IN}}}  # in samples; may also have period, offset and sync_channel",
        f"frequency_hz: {{start: {FILL_IN}, stop: {FILL_IN}}}  # on the air, at a sweep's first and last sample",
    ]
    return "\n".join([*lines, *_LAST_LINES])


def _vector(arrays: dict[str, np.ndarray], like: str, shape: tuple[int, ...]) -> str | None:
    fitting = (name for name, array in arrays.items() if array.ndim == 1 and array.size in shape and array.size)
    return next(
        (name for name in fitting if arrays[name].dtype.kind != "c" and re.search(like, name.replace("range", ""))),
        None,
    )


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z_][\w.-]*", text) else json.dumps(text, ensure_ascii=False)
