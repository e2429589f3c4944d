"""The viewer's routes, and `view`."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

from isarlab.core import Capture, Image, InputError, Volume
from isarlab.formats import load_any
from isarlab.reports import colours_for_a_page, page_file
from isarlab.workflows.viewer._captures import CaptureSource
from isarlab.workflows.viewer._query import Query
from isarlab.workflows.viewer._server import Route, serving
from isarlab.workflows.viewer._sources import Answer, ImageSource, Source, VolumeSource

_SCRIPTS = ("levels.js", "charts.js", "controls.js", "viewer.js")


@contextmanager
def view(*sources: Capture | Image | Volume | str | os.PathLike[str], port: int = 0) -> Iterator[str]:
    """Serve the viewer on 127.0.0.1 for as long as the `with` block lasts. It writes no file, and needs no network.

    Args:
        sources: captures, images and volumes, or their files.
        port: by default any that is free.

    Returns:
        A context manager, which gives the address to open in a browser.

    Example:
        >>> with isarlab.view(capture, image) as address:
        ...     address.startswith("http://127.0.0.1:")
        True
    """
    if not sources:
        raise InputError("give a capture, an image or a volume to view")
    opened = [_opened(source, number) for number, source in enumerate(sources, 1)]
    with ThreadPoolExecutor(1) as worker, serving(routes_for(opened, worker), port) as address:
        yield address


def routes_for(sources: Sequence[Source], worker: Executor, is_live: bool = False) -> dict[str, Route]:
    """All the work is done on one thread: it uses every core already, and its memory is then used again."""
    lasting: dict[int, list[str]] = {}

    def answer(task: str, query: Query) -> Answer:
        index = query.index("source", len(sources))
        with warnings.catch_warnings(record=True, action="ignore" if is_live else "always") as caught:
            found: Answer = getattr(sources[index], task)(query)
        notes = [str(warning.message) for warning in caught or ()]
        if task == "about":  # Focusing is done once, and its warnings hold for every picture.
            lasting.setdefault(index, notes)
            return found
        return found | {"notes": list(dict.fromkeys([*lasting.get(index, []), *found["notes"], *notes]))}

    def task_route(task: str) -> Route:
        return lambda query: worker.submit(answer, task, query).result()

    def file_route(read: Callable[[str], bytes], name: str) -> Route:
        return lambda _: read(name)

    return {
        "/": file_route(page_file, "viewer.html"),
        "/plotly.js": file_route(lambda name: (files("plotly") / "package_data" / name).read_bytes(), "plotly.min.js"),
        "/site": lambda _: {
            "names": [one.name for one in sources],
            "is_live": is_live,
            "colours": colours_for_a_page()[::15],
        },
        **{f"/{name}": file_route(page_file, name) for name in _SCRIPTS},
        **{f"/{task}": task_route(task) for task in ("about", "image", "rcs")},
    }


def _opened(source: Any, number: int) -> Source:
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    value = source if file is None else load_any(Path(file))
    name = file or f"{type(value).__name__} {number}"
    match value:
        case Capture():
            return CaptureSource(value, name, file)
        case Image():
            return ImageSource(value, name, file)
        case Volume():
            return VolumeSource(value, name, file)
    raise InputError(f"the viewer shows captures, images and volumes; draw a {type(value).__name__} with plot")
