"""One of the files that a descriptor joins along pulses: its samples, and its variables."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import InputError, channel_index, numeric, suggest
from isarlab.formats._containers import ARRAY_SUFFIXES, Record, read_record
from isarlab.formats.descriptor._keys import Descriptor
from isarlab.formats.foreign import (
    RECORDING_SUFFIXES,
    TABLE_SUFFIXES,
    cut,
    is_instrument_file,
    known_variables,
    read_matrix,
    read_recording,
    read_sweeps,
)

# The keys that only one kind of file can use. To ignore one would be to misread the data.
_FOR_ARRAYS = ("imaginary", "imaginary_file", "interleaved")
_FOR_TABLES = ("phase_file", "columns", "frequency_unit", "magnitude_unit", "phase_unit", "angle_unit")


@dataclass(frozen=True)
class Part:
    """`samples` is (channel, pulse, frequency), and may still be real. `stated` holds the file's own axes."""

    path: Path
    samples: np.ndarray
    record: Record
    stated: dict[str, Any] = field(default_factory=dict)
    channels: tuple[str, ...] | None = None

    @property
    def pulses(self) -> int:
        return self.samples.shape[1]

    def variable(self, name: str) -> Any:
        return variable(self.path, self.record, name)


def read_part(path: Path, partner: Path | None, descriptor: Descriptor) -> Part:
    """`partner` holds the phases, or the imaginary parts."""
    suffix = path.suffix.lower()
    if suffix in RECORDING_SUFFIXES:
        _refuse(descriptor, path, _FOR_ARRAYS + _FOR_TABLES)
        return _recorded(path, descriptor)
    matrix = suffix in TABLE_SUFFIXES and descriptor.axes is not None and descriptor.frequency_hz is not None
    if matrix or suffix in ARRAY_SUFFIXES:
        _refuse(descriptor, path, (*_FOR_TABLES, "sweeps"))
        return _of_arrays(path, partner, descriptor)
    if not is_instrument_file(path):
        raise InputError(f"cannot read {path.name}; docs/data.md lists the suffixes that 'file' may have")
    _refuse(descriptor, path, (*_FOR_ARRAYS, "sweeps", "frequency_hz", *_FOR_TABLES * (suffix not in TABLE_SUFFIXES)))
    sweeps = read_sweeps(path, descriptor.hints(), partner)
    stated = known_variables(sweeps) | {"frequency_hz": sweeps.frequency_hz}
    rows = [channel_index(sweeps.channels, descriptor.samples)] if descriptor.samples else range(len(sweeps.channels))
    return Part(
        path, sweeps.samples[rows], sweeps.variables | stated, stated, tuple(sweeps.channels[at] for at in rows)
    )


def read_arrays(path: Path) -> Record:
    if path.suffix.lower() in TABLE_SUFFIXES:
        return {"": read_matrix(path)}
    if path.suffix.lower() not in ARRAY_SUFFIXES:
        raise InputError(
            f"cannot read {path.name}; its name must end in one of {', '.join(ARRAY_SUFFIXES + TABLE_SUFFIXES)}"
        )
    return read_record(path)


def variable(path: Path, record: Record, dotted_name: str | None) -> Any:
    """A file that is one bare array needs no name."""
    if "" in record and not dotted_name:
        return numeric(path.name, record[""])
    if not dotted_name:
        raise InputError(f"say which variable of {path.name} is meant; {suggest('', record)}")
    value: Any = record
    for name in [dotted_name] if dotted_name in record else re.split("[./]", dotted_name.lstrip("/")):
        members = value if isinstance(value, dict) else {}
        if name not in members:
            mend = "it is one bare array" if "" in members else suggest(name, members)
            raise InputError(f"{path.name} has no variable '{dotted_name}'; {mend}")
        value = members[name]
    if isinstance(value, dict):
        raise InputError(f"'{dotted_name}' is a struct; name one of its fields: {', '.join(value)}")
    return numeric(f"'{dotted_name}'", value)


def _refuse(descriptor: Descriptor, path: Path, keys: tuple[str, ...]) -> None:
    for key in keys:
        if getattr(descriptor, key) is not None:
            raise InputError(f"{key} has no meaning for {path.name}; leave it out")


def _of_arrays(path: Path, partner: Path | None, descriptor: Descriptor) -> Part:
    if descriptor.axes is None:
        raise InputError("axes is missing; add it, as in [frequency, pulse]")
    record = read_arrays(path)
    name = None if "" in record else descriptor.samples
    stored = variable(path, record, name)
    if partner or descriptor.imaginary:
        other = read_arrays(partner) if partner else record
        imaginary = variable(partner or path, other, descriptor.imaginary or name)
        if imaginary.shape != stored.shape or "c" in (stored.dtype.kind, imaginary.dtype.kind):
            raise InputError(
                f"the real and imaginary parts must be real and of one shape, not {stored.shape} and {imaginary.shape}"
            )
        stored = stored + 1j * imaginary
    axes = ["frequency" if axis == "range" else axis for axis in descriptor.axes]
    array = stored.squeeze() if stored.ndim > len(axes) else stored
    if array.ndim != len(axes):
        raise InputError(f"'{name or path.name}' has shape {stored.shape}, but axes names {len(axes)} axes")
    order = ("channel", "pulse", "frequency")
    array = array.transpose([axes.index(axis) for axis in order if axis in axes])
    array = np.expand_dims(array, tuple(place for place, axis in enumerate(order) if axis not in axes))
    if descriptor.interleaved:
        if array.dtype.kind == "c" or array.shape[2] % 2:
            raise InputError(f"interleaved needs pairs of real numbers along the frequency axis of {path.name}")
        array = array[..., ::2] + 1j * array[..., 1::2]
    if "range" in descriptor.axes:
        if array.dtype.kind != "c":
            raise InputError(f"'{name or path.name}' is real, and range profiles with no phase cannot be imaged")
        array = np.fft.fft(np.fft.ifftshift(array, axes=-1))
    return Part(path, array, record)


def _recorded(path: Path, descriptor: Descriptor) -> Part:
    cube, time_s = cut(read_recording(path), descriptor.sweeps)
    sync = descriptor.sweeps.sync_channel if descriptor.sweeps else None
    echoes = [str(number) for number in range(1, len(cube) + 1) if number != sync]
    choice = (descriptor.samples or "").lower()
    choice = {"left": "1", "right": "2"}.get(choice, choice) or (echoes[0] if len(echoes) == 1 else "")
    if choice == "iq" and len(echoes) == 2 and cube.dtype.kind != "c":
        samples = cube[int(echoes[0]) - 1] + 1j * cube[int(echoes[1]) - 1]
    elif choice in echoes:
        samples = cube[int(choice) - 1]
    else:
        raise InputError(
            f"samples must say which channel of {path.name} holds the echo: {', '.join(echoes)}, or iq for two"
        )
    return Part(path, samples[None], {}, {} if time_s is None else {"time_s": time_s})
