"""The options that say how a picture looks, which every command that draws one takes."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isarlab.cli._console import say
from isarlab.core import PICTURE_SUFFIXES, InputError

if TYPE_CHECKING:
    from isarlab.reports import Look
    from isarlab.workflows import Outputs

Pair = tuple[float, float] | None
PICTURES = "A picture (.png, .pdf, .svg)"


@dataclass(frozen=True)
class Styling:
    """Each field is an option."""

    title: Annotated[str | None, typer.Option(metavar="TEXT", help="By default the input's name.")] = None
    cmap: Annotated[str, typer.Option(metavar="NAME", help="Any of Matplotlib's colour maps.")] = "inferno"
    dynamic_range_db: Annotated[
        float | None,
        typer.Option(
            min=1, metavar="DB", help="The span of the colour bar, under the peak. By default 40, or 30 for a volume."
        ),
    ] = None
    limits_db: Annotated[Pair, typer.Option(metavar="LOW HIGH", help="Instead, its ends: in dBsm if calibrated.")] = (
        None
    )
    size_in: Annotated[Pair, typer.Option(metavar="W H", help="The picture's size, in inches.")] = None
    dpi: Annotated[float, typer.Option(metavar="N", help="Dots to the inch.")] = 130
    outline: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Lay this over the image: x and y (.csv), or a mesh (.stl, .obj)."),
    ] = None
    outline_unit_m: Annotated[float, typer.Option(metavar="U", help="The outline's unit, as in 1mm.")] = 1.0

    def look(self, title: str, range_db: float = 40.0) -> "Look":
        from isarlab.workflows import look_of

        shared = {name: getattr(self, name) for name in ("cmap", "limits_db", "size_in", "dpi")}
        title = title if self.title is None else self.title
        return look_of(
            self.outline, self.outline_unit_m, title=title, range_db=self.dynamic_range_db or range_db, **shared
        )


STYLING_NAMES = tuple(inspect.signature(Styling).parameters)


def with_styling(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command those options, which reach it together as its argument `styling`."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        styling = Styling(**{name: arguments.pop(name) for name in STYLING_NAMES})
        command(styling=styling, **arguments)

    own = [one for one in inspect.signature(command).parameters.values() if one.name != "styling"]
    parameters = [*own, *inspect.signature(Styling).parameters.values()]
    vars(run).update(__signature__=inspect.Signature(parameters))
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    return run


def save_or_draw(value: Any, outputs: list[Path], files: "Outputs", styling: Styling, title: str) -> None:
    from isarlab.workflows import picture_of

    for output in outputs:
        if output.suffix.lower() in PICTURE_SUFFIXES:
            files.write(picture_of(value, output.suffix, styling.look(title)), output)
        else:
            files.save(value, output)
        say(f"Wrote {output}")


def saved_format(path: Path) -> str:
    """What one of our own files says that it holds; or nothing."""
    from isarlab.formats import RECORD_SUFFIXES, read_labels

    try:
        return read_labels(path, ("format",)).get("format", "") if path.suffix.lower() in RECORD_SUFFIXES else ""
    except (InputError, OSError):  # Loading it will say what is wrong.
        return ""
