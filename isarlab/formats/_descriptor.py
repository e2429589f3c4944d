"""Descriptors: small YAML files that say how someone else's data makes a capture."""

import glob
import re
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from isarlab.core._arrays import numeric
from isarlab.core._capture import ARRAY_NAMES, Capture
from isarlab.core._errors import InputError, naming, suggest
from isarlab.core._provenance import Provenance
from isarlab.core._settings import Settings
from isarlab.core._units import looks_like_number, parse_quantity
from isarlab.formats._containers import RECORD_SUFFIXES, Record, read_record
from isarlab.formats._records import require_complex, vector
from isarlab.formats._yaml import read_yaml

_POSITIONS = ("antenna_m", "receiver_m")


class Descriptor(Settings):
    file: str
    samples: str
    axes: list[Literal["channel", "pulse", "frequency", "range"]]
    phase_sign: Literal["-1", "+1", "1"] = "-1"
    channels: list[str] | None = None
    frequency_hz: Any
    time_s: Any = None
    dwell_s: Any = None
    angle_deg: Any = None
    range_m: Any = None
    antenna_m: Any = None
    receiver_m: Any = None
    reference_range_m: Any = None
    valid: Any = None

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        if len(set(self.axes)) != len(self.axes) or ("frequency" in self.axes) == ("range" in self.axes):
            raise ValueError("axes must name each axis once, one of them frequency or range, as in [frequency, pulse]")
        return self


def described_files(path: Path) -> list[Path]:
    return _matching_files(path.parent, _read(path).file)


def load_described(path: Path) -> Capture:
    descriptor = _read(path)
    with naming(path):
        parts = [_Part(file, descriptor) for file in _matching_files(path.parent, descriptor.file)]
        if len({part.samples.shape[::2] for part in parts}) > 1:
            odd = next(part for part in parts if part.samples.shape[::2] != parts[0].samples.shape[::2])
            raise InputError(f"{odd.path.name} has other channels or frequencies than {parts[0].path.name}")
        arrays = {
            name: _array(name, recipe, parts)
            for name in ARRAY_NAMES[1:]
            if (recipe := getattr(descriptor, name, None)) is not None
        }
        provenance = Provenance().after("import", descriptor=descriptor.model_dump(exclude_none=True), files=len(parts))
        samples = np.concatenate([part.samples for part in parts], axis=1)
        return Capture(samples, **arrays, channels=descriptor.channels, provenance=provenance)


def _read(path: Path) -> Descriptor:
    content, _ = read_yaml(path)
    if isinstance(content, dict) and "radar" in content:
        raise InputError(f"{path} is a campaign file, not data; run 'isarlab acquire' on it first")
    return Descriptor.read(content, str(path))


def _matching_files(folder: Path, pattern: str) -> list[Path]:
    if (folder / pattern).is_file():
        return [folder / pattern]
    names = glob.glob(pattern, root_dir=folder)  # noqa: PTH207 - Path.glob takes no absolute pattern
    if not names:
        raise InputError(f"no file matches '{pattern}' in {folder.resolve()}; mend 'file'")
    return [folder / name for name in sorted(names, key=_natural_order)]


def _natural_order(name: str) -> list[Any]:
    return [int(piece) if index % 2 else piece.lower() for index, piece in enumerate(re.split("([0-9]+)", name))]


class _Part:
    """One of the files that are joined along pulses."""

    def __init__(self, path: Path, descriptor: Descriptor) -> None:
        if path.suffix.lower() not in RECORD_SUFFIXES:
            raise InputError(f"cannot read {path.name}; 'file' must name {', '.join(RECORD_SUFFIXES)} files")
        self.path = path
        self._record = read_record(path)
        self.samples = self._cube(descriptor)
        self.pulses = self.samples.shape[1]

    def variable(self, dotted_name: str) -> Any:
        value: Record | Any = self._record
        for name in dotted_name.split("."):
            members = value if isinstance(value, dict) else {}
            if name not in members:
                raise InputError(f"{self.path.name} has no variable '{dotted_name}'; {suggest(name, members)}")
            value = members[name]
        if isinstance(value, dict):
            raise InputError(f"'{dotted_name}' is a struct; name one of its fields: {', '.join(value)}")
        return numeric(f"'{dotted_name}'", value)

    def _cube(self, descriptor: Descriptor) -> Any:
        stored = self.variable(descriptor.samples)
        require_complex(descriptor.samples, stored)
        axes = ["frequency" if axis == "range" else axis for axis in descriptor.axes]
        array = stored.squeeze() if stored.ndim > len(axes) else stored
        if array.ndim != len(axes):
            raise InputError(f"'{descriptor.samples}' has shape {stored.shape}, but axes names {len(axes)} axes")
        order = ("channel", "pulse", "frequency")
        array = array.transpose([axes.index(axis) for axis in order if axis in axes])
        array = np.expand_dims(array, [place for place, axis in enumerate(order) if axis not in axes])
        if "range" in descriptor.axes:
            array = np.fft.fft(np.fft.ifftshift(array, axes=-1))
        return array if descriptor.phase_sign == "-1" else array.conj()


def _array(name: str, recipe: Any, parts: list[_Part]) -> Any:
    if name in _POSITIONS:
        return _positions(name, recipe, parts)
    if name in ("frequency_hz", "dwell_s"):
        values = [_evaluate(name, recipe, part, 0, part.samples.shape[2]) for part in parts]
        for part, value in zip(parts, values, strict=True):
            if value.shape != values[0].shape or not np.allclose(value, values[0], rtol=1e-7, atol=0):
                raise InputError(f"{name} in {part.path.name} differs from that in {parts[0].path.name}")
        return values[0].squeeze() if name == "dwell_s" else values[0]
    values = _along_pulses(name, recipe, parts)
    return values[0] if name.endswith("range_m") and np.ptp(values) == 0 else values


def _along_pulses(name: str, recipe: Any, parts: list[_Part]) -> Any:
    pieces, first = [], 0
    for part in parts:
        piece = _evaluate(name, recipe, part, first, part.pulses)
        if piece.shape not in ((1,), (part.pulses,)):
            raise InputError(
                f"{name} has shape {piece.shape}, but {part.path.name} has {part.pulses} pulses; check axes"
            )
        pieces.append(np.broadcast_to(piece, part.pulses))
        first += part.pulses
    return np.concatenate(pieces)


def _positions(name: str, recipe: Any, parts: list[_Part]) -> Any:
    if isinstance(recipe, list) and len(recipe) == 3:
        return np.stack([_along_pulses(name, coordinate, parts) for coordinate in recipe], axis=1)
    if not isinstance(recipe, str) or looks_like_number(recipe):
        raise InputError(f"{name} must be [x, y, z], or a variable with those three columns")
    tables = [part.variable(recipe) for part in parts]
    for part, table in zip(parts, tables, strict=True):
        if table.shape not in ((part.pulses, 3), (3, part.pulses)):
            raise InputError(f"'{recipe}' has shape {table.shape}; {name} must be ({part.pulses}, 3)")
    return np.concatenate([table if table.shape[1] == 3 else table.T for table in tables])


def _evaluate(name: str, recipe: Any, part: _Part, first: int, count: int) -> Any:
    """One file's values, which are numbers `first` to `first + count` of the whole axis."""

    def number(text: Any) -> float:
        try:
            return parse_quantity(str(text), name)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None

    if isinstance(recipe, str):
        return np.array([number(recipe)]) if looks_like_number(recipe) else vector(name, part.variable(recipe))
    if isinstance(recipe, dict):
        if recipe.keys() == {"start", "step"}:
            return number(recipe["start"]) + number(recipe["step"]) * np.arange(first, first + count)
        if recipe.keys() == {"from_name"}:
            return np.array([number(_piece_of_name(str(recipe["from_name"]), part.path))])
        for key in recipe.keys() - {"start", "step", "from_name"}:
            raise InputError(f"{name}: unknown key '{key}'; {suggest(key, ('start', 'step', 'from_name'))}")
    raise InputError(f"{name} must be a variable's name, a number, {{start, step}} or {{from_name}}")


def _piece_of_name(pattern: str, path: Path) -> str:
    if pattern.count("{}") != 1:
        raise InputError(f"from_name must hold one {{}} where the number stands, not '{pattern}'")
    match = re.fullmatch("(.+)".join(map(re.escape, pattern.split("{}"))), path.name, re.IGNORECASE)
    if match is None:
        raise InputError(f"{path.name} does not fit from_name '{pattern}'")
    return match[1]
