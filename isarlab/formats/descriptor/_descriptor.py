"""Descriptors: small YAML files that say how someone else's data makes a capture."""

import glob
import re
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import (
    ARRAY_NAMES,
    Capture,
    InputError,
    Provenance,
    looks_like_number,
    naming,
    parse_quantity,
    suggest,
    warn,
)
from isarlab.formats._yaml import read_yaml
from isarlab.formats.descriptor._keys import Descriptor
from isarlab.formats.descriptor._parts import Part, read_arrays, read_part, variable
from isarlab.formats.foreign import analytic, natural_order, number_by_pattern, sweep_files
from isarlab.formats.native import vector

_POSITIONS = ("antenna_m", "receiver_m")
_RECIPE_KEYS = ("start", "step", "stop", "from_name", "variable", "file", "unit")


def described_files(path: Path) -> list[Path]:
    descriptor = _read(path)
    patterns = [descriptor.file, descriptor.phase_file, descriptor.imaginary_file]
    patterns += [recipe.get("file") for _, recipe in descriptor if isinstance(recipe, dict)]
    return [file for pattern in patterns if pattern for file in _matching_files(path.parent, str(pattern))]


def load_described(path: Path) -> Capture:
    descriptor = _read(path)
    with naming(path):
        parts = [read_part(*pair, descriptor) for pair in _file_pairs(path.parent, descriptor)]
        first = parts[0]
        for part in parts:
            if (part.samples.shape[::2], part.channels) != (first.samples.shape[::2], first.channels):
                raise InputError(f"{part.path.name} has other channels or frequencies than {first.path.name}")
        arrays = _arrays(descriptor, parts, path.parent)
        samples = np.concatenate([part.samples for part in parts], axis=1)
        if samples.dtype.kind != "c":
            samples = analytic(samples, ascending=arrays["frequency_hz"].flat[-1] > arrays["frequency_hz"].flat[0])
            # Real beats have no negative ranges, so their zero is at the radar, never at the centre.
            if _has_range(arrays):
                arrays.setdefault("reference_range_m", 0.0)
        elif descriptor.phase_sign != "-1":
            samples = samples.conj()
        if first.channels and _has_range(arrays) and "reference_range_m" not in arrays:
            warn(f"{path}: phase is taken as zero at the rotation centre; for raw sweeps add reference_range_m: 0")
        provenance = Provenance().after("import", descriptor=descriptor.model_dump(exclude_none=True), files=len(parts))
        return Capture(
            samples,
            **arrays,
            from_sweep_files=bool(first.channels),
            channels=descriptor.channels or first.channels,
            provenance=provenance,
        )


def _read(path: Path) -> Descriptor:
    content, _ = read_yaml(path)
    if isinstance(content, dict) and "radar" in content:
        raise InputError(f"{path} is a campaign file, not data; run 'isarlab acquire' on it first")
    return Descriptor.read(content, str(path))


def _has_range(arrays: dict[str, Any]) -> bool:
    return "range_m" in arrays or "antenna_m" in arrays


def _file_pairs(folder: Path, descriptor: Descriptor) -> list[tuple[Path, Path | None]]:
    files = _matching_files(folder, descriptor.file)
    if not (pattern := descriptor.phase_file or descriptor.imaginary_file):
        return [(file, None) for file in files]
    partners = _matching_files(folder, pattern)
    files = [file for file in files if file not in partners]
    if len(files) != len(partners):
        raise InputError(f"'{descriptor.file}' names {len(files)} files of its own, and '{pattern}' {len(partners)}")
    for file, partner in zip(files, partners, strict=True):
        if len(files) > 1 and re.findall(r"-?[0-9]+", file.stem) != re.findall(r"-?[0-9]+", partner.stem):
            raise InputError(f"{file.name} would be paired with {partner.name}, which has other numbers in its name")
    return list(zip(files, partners, strict=True))


def _matching_files(folder: Path, pattern: str) -> list[Path]:
    """As on Windows, where a descriptor may have been written: in any case, and with either slash."""
    if (folder / pattern).is_file():
        return [folder / pattern]
    if (folder / pattern).is_dir() and (files := sweep_files(folder / pattern)):
        return files
    start, slash, name = pattern.replace("\\", "/").rpartition("/")
    if "[" not in name:
        name = re.sub("[a-zA-Z]", lambda letter: f"[{letter[0].lower()}{letter[0].upper()}]", name)
    names = glob.glob(start + slash + name, root_dir=folder)  # noqa: PTH207 - Path.glob takes no absolute pattern
    if not names:
        raise InputError(f"no file matches '{pattern}' in {folder.resolve()}; mend 'file'")
    return [folder / name for name in sorted(names, key=natural_order)]


def _arrays(descriptor: Descriptor, parts: list[Part], folder: Path) -> dict[str, Any]:
    arrays = {}
    for name in ARRAY_NAMES[1:]:
        recipe = getattr(descriptor, name, None)
        # Each recording's clock starts at zero, so their times cannot be joined.
        if recipe is None and all(name in part.stated for part in parts) and (name != "time_s" or len(parts) == 1):
            recipe = {"stated": True}
        if recipe is not None:
            arrays[name] = _array(name, _resolved(name, recipe, parts, folder), parts)
    if "frequency_hz" not in arrays:
        raise InputError("frequency_hz is missing; add it")
    return arrays


def _resolved(name: str, recipe: Any, parts: list[Part], folder: Path) -> Any:
    """The recipes that give the whole axis at once become its values."""
    count = parts[0].samples.shape[2] if name == "frequency_hz" else sum(part.pulses for part in parts)
    if isinstance(recipe, list) and name not in _POSITIONS:
        values = np.array([_number(name, item) for item in recipe])
    elif isinstance(recipe, dict) and recipe.keys() == {"start", "stop"}:
        values = np.linspace(_number(name, recipe["start"]), _number(name, recipe["stop"]), count)
    elif isinstance(recipe, dict) and "file" in recipe and recipe.keys() <= {"file", "variable", "unit"}:
        file = _matching_files(folder, str(recipe["file"]))[0]
        values = vector(name, variable(file, read_arrays(file), recipe.get("variable") and str(recipe["variable"])))
        values = values * _number(name, f"1 {recipe.get('unit', '')}")
    else:
        return recipe
    if values.shape != ((count, 3) if name in _POSITIONS else (count,)):
        raise InputError(f"{name} has shape {values.shape}, and the samples call for {count} values; check axes")
    return values


def _number(name: str, text: Any) -> float:
    try:
        return parse_quantity(str(text), name)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _array(name: str, recipe: Any, parts: list[Part]) -> Any:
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


def _along_pulses(name: str, recipe: Any, parts: list[Part]) -> Any:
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


def _positions(name: str, recipe: Any, parts: list[Part]) -> Any:
    if isinstance(recipe, np.ndarray):
        return recipe
    if isinstance(recipe, list) and len(recipe) == 3:
        return np.stack([_along_pulses(name, coordinate, parts) for coordinate in recipe], axis=1)
    if not isinstance(recipe, str) or looks_like_number(recipe):
        raise InputError(f"{name} must be [x, y, z], or a variable with those three columns")
    tables = [part.variable(recipe) for part in parts]
    for part, table in zip(parts, tables, strict=True):
        if table.shape not in ((part.pulses, 3), (3, part.pulses)):
            raise InputError(f"'{recipe}' has shape {table.shape}; {name} must be ({part.pulses}, 3)")
    return np.concatenate([table if table.shape[1] == 3 else table.T for table in tables])


def _evaluate(name: str, recipe: Any, part: Part, first: int, count: int) -> Any:
    """One file's values, which are numbers `first` to `first + count` of the whole axis."""
    if isinstance(recipe, np.ndarray):
        return recipe[first : first + count]
    if isinstance(recipe, str):
        return np.array([_number(name, recipe)]) if looks_like_number(recipe) else vector(name, part.variable(recipe))
    if isinstance(recipe, dict):
        if recipe.get("stated") is True:
            return part.stated[name]
        if recipe.keys() == {"start", "step"}:
            return _number(name, recipe["start"]) + _number(name, recipe["step"]) * np.arange(first, first + count)
        factor = _number(name, f"1 {recipe.get('unit', '')}")
        if recipe.keys() - {"unit"} == {"from_name"}:
            return factor * np.array([_number(name, number_by_pattern(str(recipe["from_name"]), part.path.name))])
        if recipe.keys() - {"unit"} == {"variable"}:
            return factor * vector(name, part.variable(str(recipe["variable"]))).astype(float)
        for key in recipe.keys() - set(_RECIPE_KEYS):
            raise InputError(f"{name}: unknown key '{key}'; {suggest(key, _RECIPE_KEYS)}")
    raise InputError(
        f"{name} must be a variable's name, a number, a list, {{start, step}}, {{start, stop}}, {{from_name}}, "
        "{variable, unit} or {file}"
    )
