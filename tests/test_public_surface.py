"""What has been released must keep working. To add to it, run this file as a script, which appends to the list."""

import dataclasses
import importlib
import inspect
import pkgutil
from pathlib import Path

import typer

import isarlab
from isarlab.acquisition.campaign._campaign import Campaign
from isarlab.cli._main import app
from isarlab.core._calibration import Calibration
from isarlab.core._profiles import RangeProfiles
from isarlab.core._provenance import Provenance, Step
from isarlab.core._rcs import RcsPattern
from isarlab.core._scatterers import Scatterer, ScattererFit
from isarlab.formats.descriptor._keys import Descriptor

PINNED = Path(__file__).with_name("public_surface.txt")
RETURNED = (Calibration, Provenance, RangeProfiles, RcsPattern, Scatterer, ScattererFit, Step)


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        if not parameter.name.startswith("_"):
            yield f"{name}({position}: {parameter.name}{default})"


def members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in sorted({*fields, *vars(kind)}):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isroutine(method := getattr(kind, member, None)):
                yield from parameters(f"{name}.{member}", method)


def python_surface():
    for found in pkgutil.walk_packages(isarlab.__path__, "isarlab."):
        if not found.ispkg and "._" not in found.name:
            yield found.name
    for module in map(importlib.import_module, ("isarlab", "isarlab.bounds", "isarlab.instruments", "isarlab.testing")):
        for short in module.__all__:
            yield (name := f"{module.__name__}.{short}")
            value = getattr(module, short)
            if inspect.isclass(value):
                yield from members(name, value)
            made = inspect.isclass(value) and not issubclass(value, Exception) and not getattr(value, "_is_protocol", 0)
            if made or inspect.isfunction(value):
                yield from parameters(name, value)
    for kind in RETURNED:
        yield from members(kind.__name__, kind)


def command_surface():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            yield from (f"isarlab {name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))


def file_keys():
    for model in (Campaign, Descriptor):
        schema = model.model_json_schema()
        for section in (schema, *schema["$defs"].values()):
            yield from (f"{section['title']}: {key}" for key in section.get("properties", ()))


def surface():
    return {*python_surface(), *command_surface(), *file_keys()}


def test_nothing_released_is_gone_and_nothing_is_public_by_accident():
    pinned, now = set(PINNED.read_text().splitlines()), surface()
    assert not pinned - now, "released, so it must stay"
    assert not now - pinned, "new: make it private, or pin it"


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(surface() | set(PINNED.read_text().splitlines()))))
