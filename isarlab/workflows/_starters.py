"""The campaign files that come with the package."""

from importlib.resources import files
from pathlib import Path

from isarlab.core import require_choice
from isarlab.workflows._outputs import Outputs


def starter_text(kind: str) -> bytes:
    return files("isarlab.workflows").joinpath("starters", f"{kind}.yaml").read_bytes()


def write_starter(kind: str, path: Path, overwrite: bool) -> None:
    require_choice("kind of campaign", kind, ("lab", "field"))
    outputs, text = Outputs(overwrite=overwrite), starter_text(kind)
    outputs.check([path], (".yaml", ".yml"), text)
    outputs.write(text, path)
