"""How a descriptor gives an array: where its values come from, along which axis, and how they are changed."""

from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import InputError, looks_like_number, parse_quantity, suggest
from isarlab.formats.descriptor._finding import matching_files
from isarlab.formats.descriptor._parts import Part, read_arrays, variable
from isarlab.formats.foreign import number_by_pattern
from isarlab.formats.native import vector

CHANGES = ("sign", "gain", "offset")
_SOURCES = ("start", "step", "stop", "values", "from_name", "variable", "file")
_KEYS = (*_SOURCES, "unit", "along", *CHANGES)


class Scan:
    """The files of a descriptor, whose scan axes are flattened and joined into pulses.

    Attributes:
        places: by scan axis, each pulse's index along it. 'pulse' counts on from file to file, and so does 'file'.
        unused: the named axes along which no array has run yet.
    """

    def __init__(self, parts: list[Part], folder: Path) -> None:
        self.parts, self._folder = parts, folder
        self._of_parts = np.repeat(np.arange(len(parts)), [part.pulses for part in parts])
        names = list(parts[0].scan)
        if names in (["pulse"], ["row"]):
            self.places = {names[0]: np.arange(self._of_parts.size)}
        else:
            if any(part.scan != parts[0].scan for part in parts):
                raise InputError("the files' arrays must all have one shape, as axes names more than pulse")
            grids = np.indices(tuple(parts[0].scan.values())).reshape(len(names), -1)
            self.places = {name: np.tile(grid, len(parts)) for name, grid in zip(names, grids, strict=True)}
            self.places.setdefault("file", self._of_parts)
        self.unused = [name for name in names if name not in ("pulse", "row") and parts[0].scan[name] > 1]

    def along_band(self, name: str, recipe: Any) -> Any:
        """The frequencies, or the dwell, on which all the files must agree."""
        recipe, count = as_keys(name, recipe), self.parts[0].samples.shape[2]
        values = [self._listed(name, recipe, count)] if _is_listed(recipe) else []
        values = values or [vector(name, _of_file(name, recipe, part)) for part in self.parts]
        for part, value in zip(self.parts, values, strict=False):
            if value.shape != values[0].shape or not np.allclose(value, values[0], rtol=1e-7, atol=0):
                raise InputError(f"{name} in {part.path.name} differs from that in {self.parts[0].path.name}")
        return changed(name, recipe, values[0])

    def by_pulse(self, name: str, recipe: Any, own_axis: str = "") -> Any:
        """(pulse). Unless the recipe says otherwise, it runs along the axis that is named for it."""
        recipe = as_keys(name, recipe)
        axis = str(recipe.get("along", "")).lower()
        if axis and axis not in self.places:
            raise InputError(f"{name}: there is no axis '{axis}'; {suggest(axis, self.places)}")
        named = [one for one in self.places if one != "file"]
        axis = axis or next((one for one in (own_axis or name.partition("_")[0], "pulse") if one in named), "")
        axis = axis or (named[0] if len(named) == 1 else "")
        if not _is_listed(recipe):
            return changed(
                name, recipe, np.concatenate([self._spread(name, recipe, part, axis) for part in self.parts])
            )
        if "number" in recipe:
            return np.full(self._of_parts.size, changed(name, recipe, self._listed(name, recipe, 1))[0])
        places = self._along(name, axis)
        return changed(name, recipe, self._listed(name, recipe, int(places.max()) + 1)[places])

    def positions(self, name: str, recipe: Any) -> Any:
        """(pulse, 3)."""
        if isinstance(recipe, list) and len(recipe) == 3:
            return np.stack([self.by_pulse(name, part, axis) for part, axis in zip(recipe, "xyz", strict=True)], axis=1)
        recipe = as_keys(name, recipe)
        if recipe.keys() & {"start", "values", "number", "from_name"}:
            raise InputError(f"{name} must be [x, y, z], or a variable with those three columns")
        if "file" in recipe:
            tables, counts = [self._from_file(recipe)], [self._of_parts.size]
        else:
            tables, counts = [_of_file(name, recipe, part) for part in self.parts], [part.pulses for part in self.parts]
        for index, (table, count) in enumerate(zip(tables, counts, strict=True)):
            if table.size != 3 * count or 3 not in (table.shape[0], table.shape[-1]):
                raise InputError(f"{name} has shape {table.shape}; it must be ({count}, 3)")
            tables[index] = table.reshape(-1, 3) if table.shape[-1] == 3 else table.reshape(3, -1).T
        self.unused = []
        return changed(name, recipe, np.concatenate(tables))

    def _along(self, name: str, axis: str) -> np.ndarray:
        if not axis:
            raise InputError(f"{name}: say which axis it runs along, as in along: {next(iter(self.places))}")
        self.unused = [other for other in self.unused if other != axis]
        return self.places[axis]

    def _spread(self, name: str, recipe: dict[str, Any], part: Part, axis: str) -> Any:
        """One file's values, which may be one, one for each step of an axis, or one for each of its pulses."""
        values = np.squeeze(_of_file(name, recipe, part))
        if values.size == 1:
            return np.full(part.pulses, values)
        if values.shape in ((part.pulses,), tuple(size for size in part.scan.values() if size > 1)):
            self.unused = []
            return values.ravel()
        fitting = [one for one, size in part.scan.items() if (size,) == values.shape]
        if not fitting or (axis and axis not in fitting):
            held = f"{part.pulses} pulses" if len(part.scan) == 1 else f"the axes {part.scan}"
            raise InputError(f"{name} has shape {values.shape}, but {part.path.name} has {held}; check axes")
        return values[self._along(name, axis or (fitting[0] if len(fitting) == 1 else ""))[: part.pulses]]

    def _listed(self, name: str, recipe: dict[str, Any], count: int) -> Any:
        """The recipes that give a whole axis, whatever the files hold."""
        given = recipe.keys() & {*_SOURCES, "number"}
        if given == {"number"}:
            return np.array([_number(name, recipe["number"])])
        if given == {"start", "step"}:
            return _number(name, recipe["start"]) + _number(name, recipe["step"]) * np.arange(count)
        if given == {"start", "stop"}:
            return np.linspace(_number(name, recipe["start"]), _number(name, recipe["stop"]), count)
        if given == {"values"} and isinstance(recipe["values"], list):
            values = np.array([_number(name, item) for item in recipe["values"]])
        elif given - {"variable"} == {"file"}:
            values = vector(name, self._from_file(recipe))
        else:
            raise _no_recipe(name)
        if values.shape != (count,):
            raise InputError(f"{name} has shape {values.shape}, and the samples call for {count} values; check axes")
        return values

    def _from_file(self, recipe: dict[str, Any]) -> Any:
        file = matching_files(self._folder, str(recipe["file"]))[0]
        return variable(file, read_arrays(file), recipe.get("variable") and str(recipe["variable"]))


def as_keys(name: str, recipe: Any) -> dict[str, Any]:
    if isinstance(recipe, str):
        return {"number" if looks_like_number(recipe) else "variable": recipe}
    if isinstance(recipe, list):
        return {"values": recipe}
    if not isinstance(recipe, dict):
        raise _no_recipe(name)
    for key in recipe.keys() - set(_KEYS):
        raise InputError(f"{name}: unknown key '{key}'; {suggest(key, _KEYS)}")
    return recipe


def changed(name: str, recipe: dict[str, Any], values: Any) -> Any:
    """sign x gain x the values in their unit, plus the offset."""
    if not recipe.keys() & {"unit", *CHANGES}:
        return values
    sign, gain = _number(f"{name}'s sign", recipe.get("sign", 1)), str(recipe.get("gain", 1))
    if abs(sign) != 1:
        raise InputError(f"{name}: sign must be +1 or -1")
    in_db = name == "samples" and gain.lower().endswith("db")
    factor = 10 ** (_number("gain_db", gain) / 20) if in_db else _number(f"{name}'s gain", gain)
    factor *= sign * _number(name, f"1 {recipe.get('unit', '')}")
    return factor * np.asarray(values, np.result_type(values, float)) + _number(name, recipe.get("offset", 0))


def _is_listed(recipe: dict[str, Any]) -> bool:
    return bool(recipe.keys() & {"start", "step", "stop", "values", "number", "file"})


def _of_file(name: str, recipe: dict[str, Any], part: Part) -> Any:
    if "from_name" in recipe and "variable" not in recipe:
        return np.array([_number(name, number_by_pattern(str(recipe["from_name"]), part.path.name))])
    if "variable" in recipe and "from_name" not in recipe:
        return part.variable(str(recipe["variable"]))
    if "variable" in recipe or name not in part.stated:
        raise _no_recipe(name)
    return part.stated[name]


def _number(name: str, text: Any) -> float:
    try:
        return parse_quantity(str(text), name)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _no_recipe(name: str) -> InputError:
    return InputError(
        f"{name} must be a variable's name, a number, a list, {{start, step}}, {{start, stop}}, {{from_name}}, "
        "{variable, unit} or {file}"
    )
