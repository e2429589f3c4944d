"""One of the files that a descriptor joins along pulses: its samples, and its variables."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import ARRAY_NAMES, InputError, channel_index, numeric, suggest
from isarlab.formats._containers import ARRAY_SUFFIXES, Record, read_record, true_suffix
from isarlab.formats.descriptor._keys import NOT_SCAN_AXES, Descriptor
from isarlab.formats.foreign import RECORDING_SUFFIXES, cut, is_instrument_file, read_recording, read_sweeps
from isarlab.formats.foreign.tables import TABLE_SUFFIXES, read_matrix

# The keys that only one kind of file can use. To ignore one would be to misread the data.
_FOR_ARRAYS = ("imaginary", "imaginary_file", "interleaved")
_FOR_HEADINGS = ("phase_file", "columns", "frequency_unit", "phase_unit", "angle_unit")
_FOR_TABLES = (*_FOR_HEADINGS, "magnitude_unit", "sheet")


@dataclass(frozen=True)
class Part:
    """`samples` is (channel, pulse, frequency), and may still be real.

    Attributes:
        scan: the size of each scan axis. The pulses run through the last one fastest.
        stated: the capture's arrays that the file itself gives.
        labels: likewise its other fields.
        axes: of an array, as stored.
    """

    path: Path
    samples: np.ndarray
    record: Record
    scan: dict[str, int]
    stated: dict[str, Any] = field(default_factory=dict)
    labels: dict[str, Any] = field(default_factory=dict)
    channels: tuple[str, ...] | None = None
    axes: tuple[str, ...] = ("channel", "pulse", "frequency")

    @property
    def pulses(self) -> int:
        return self.samples.shape[1]

    def variable(self, name: str) -> Any:
        return variable(self.path, self.record, name)

    def arranged(self, stored: np.ndarray) -> np.ndarray:
        """An array that is stored like the samples, as (channel, pulse, frequency)."""
        return _arranged(stored, self.axes, "response")[0]


def read_part(path: Path, partner: Path | None, descriptor: Descriptor) -> Part:
    """`partner` holds the phases, or the imaginary parts. A file of no known kind is taken for text."""
    suffix = true_suffix(path)
    if suffix in RECORDING_SUFFIXES:
        _refuse(descriptor, path, _FOR_ARRAYS + _FOR_TABLES)
        return _recorded(path, descriptor)
    is_table = suffix in TABLE_SUFFIXES or not (suffix in ARRAY_SUFFIXES or is_instrument_file(path))
    is_matrix = is_table and descriptor.axes is not None and descriptor.frequency_hz is not None
    if is_matrix or (suffix in ARRAY_SUFFIXES and (descriptor.axes or not is_instrument_file(path))):
        _refuse(descriptor, path, (*_FOR_HEADINGS, "sweeps", *["sheet"] * (not is_matrix)))
        return _of_arrays(path, partner, descriptor)
    _refuse(descriptor, path, (*_FOR_ARRAYS, "sweeps", *_FOR_TABLES * (not is_table)))
    sweeps = read_sweeps(path, descriptor.hints(), partner)
    stated = {name: values for name, values in sweeps.variables.items() if name in ARRAY_NAMES}
    stated["frequency_hz"] = sweeps.frequency_hz
    name = descriptor.samples_name
    rows = [channel_index(sweeps.channels, name)] if name else range(len(sweeps.channels))
    scan, channels = {"pulse": sweeps.samples.shape[1]}, tuple(sweeps.channels[at] for at in rows)
    return Part(path, sweeps.samples[rows], sweeps.variables | stated, scan, stated, sweeps.labels, channels)


def read_arrays(path: Path, sheet: str = "") -> Record:
    return read_record(path) if true_suffix(path) in ARRAY_SUFFIXES else {"": read_matrix(path, sheet)}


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
    record = read_arrays(path, descriptor.sheet or "")
    name = None if "" in record else descriptor.samples_name
    stored = variable(path, record, name)
    if partner or descriptor.imaginary:
        other = read_arrays(partner, descriptor.sheet or "") if partner else record
        imaginary = variable(partner or path, other, descriptor.imaginary or name)
        if imaginary.shape != stored.shape or "c" in (stored.dtype.kind, imaginary.dtype.kind):
            raise InputError(
                f"the real and imaginary parts must be real and of one shape, not {stored.shape} and {imaginary.shape}"
            )
        stored = stored + 1j * imaginary
    axes = tuple("frequency" if axis == "range" else axis for axis in descriptor.axes)
    array, scan = _arranged(stored, axes, name or path.name)
    if descriptor.magnitude_unit and (array.dtype.kind == "c" or descriptor.interleaved):
        raise InputError(f"magnitude_unit has no meaning for the complex samples of {path.name}; leave it out")
    if descriptor.interleaved:
        if array.dtype.kind == "c" or array.shape[2] % 2:
            raise InputError(f"interleaved needs pairs of real numbers along the frequency axis of {path.name}")
        array = array[..., ::2] + 1j * array[..., 1::2]
    if "range" in descriptor.axes:
        if array.dtype.kind != "c":
            raise InputError(f"'{name or path.name}' is real, and range profiles with no phase cannot be imaged")
        array = np.fft.fft(np.fft.ifftshift(array, axes=-1))
    return Part(path, array, record, scan, axes=axes)


def _arranged(stored: np.ndarray, axes: tuple[str, ...], name: str) -> tuple[np.ndarray, dict[str, int]]:
    """(channel, pulse, frequency), and the sizes of the scan axes that make the pulses."""
    array = stored.squeeze() if stored.ndim > len(axes) else stored
    if array.ndim != len(axes):
        raise InputError(f"'{name}' has shape {stored.shape}, but axes names {len(axes)} axes")
    sizes = dict(zip(axes, array.shape, strict=True))
    scan = {axis: size for axis, size in sizes.items() if axis not in NOT_SCAN_AXES}
    array = array.transpose([axes.index(axis) for axis in ("channel", *scan, "frequency") if axis in axes])
    shape = sizes.get("channel", 1), int(np.prod(list(scan.values()))), sizes.get("frequency", 1)
    return array.reshape(shape), scan or {"pulse": 1}


def _recorded(path: Path, descriptor: Descriptor) -> Part:
    cube, time_s = cut(read_recording(path), descriptor.sweeps)
    sync = descriptor.sweeps.sync_channel if descriptor.sweeps else None
    echoes = [str(number) for number in range(1, len(cube) + 1) if number != sync]
    choice = (descriptor.samples_name or "").lower()
    choice = {"left": "1", "right": "2"}.get(choice, choice) or (echoes[0] if len(echoes) == 1 else "")
    if choice == "iq" and len(echoes) == 2 and cube.dtype.kind != "c":
        samples = cube[int(echoes[0]) - 1] + 1j * cube[int(echoes[1]) - 1]
    elif choice in echoes:
        samples = cube[int(choice) - 1]
    else:
        raise InputError(
            f"samples must say which channel of {path.name} holds the echo: {', '.join(echoes)}, or iq for two"
        )
    return Part(path, samples[None], {}, {"pulse": len(samples)}, {} if time_s is None else {"time_s": time_s})
