"""The one rule for outputs: a file is replaced only if it is known to be isarlab's own, and can be made again."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import Calibration, Capture, InputError
from isarlab.formats import (
    RECORD_SUFFIXES,
    Value,
    load,
    names_in,
    read_labels,
    record_of,
    require_suffix,
    require_writable,
    save,
    source_files,
    write_bytes,
)
from isarlab.formats.native import VTK_MARK, is_result_table, journal_path, provenance_of

# A capture that has been through one of these was made from another file. Converting, or picking a channel, only
# moves a measurement, and the copy may be the last one.
_PROCESSING_STEPS = {"calibrate", "focus", "track", "compress"}
_DERIVED_FORMATS = {
    f"isarlab-{kind}"
    for kind in ("image", "volume", "rcs", "profiles", "scatterers", "spectrogram", "comparison", "plan", "batch")
}
_GLANCE_BYTES = 4096
_MOST_TEXT_BYTES = 50_000_000


@dataclass(frozen=True)
class Outputs:
    """The files of one job. Each is checked before the work, and again when it is written.

    Attributes:
        inputs: what the job reads.
        overwrite: the user's leave to replace anything.
    """

    inputs: Sequence[Path | None] = ()
    overwrite: bool = False

    def check(self, paths: Sequence[Path], suffixes: tuple[str, ...], new: Any = None) -> None:
        """`new` is what will be written, or its class, where that is a capture, a calibration or bytes."""
        for path in paths:
            require_suffix(path, suffixes)
        for path in paths:
            self._require_replaceable(path, new)
        for path in paths:
            require_writable(path)

    def save(self, value: Value, path: Path) -> None:
        self._require_replaceable(path, value)
        save(value, path)

    def write(self, content: bytes, path: Path) -> None:
        self._require_replaceable(path, content)
        write_bytes(path, content)

    def is_input(self, path: Path) -> bool:
        sources = (source for given in self.inputs if given for source in source_files(given))
        return path.exists() and any(source.exists() and path.samefile(source) for source in sources)

    def _require_replaceable(self, path: Path, new: Any) -> None:
        # Every reader would take the journal in place of the new file.
        if journal_path(path).exists():
            raise InputError(f"{path} is the name of an unfinished run; choose another")
        if self.overwrite or not path.exists() or path.is_dir():
            return
        if reason := "is also the input, and" if self.is_input(path) else _why_it_stays(path, new):
            raise InputError(f"{path} {reason} would be lost; choose another name, or add overwrite=True")


def require_distinct(paths: Sequence[Path]) -> None:
    """In any case, as on Windows and macOS."""
    seen = set()
    for path in paths:
        if (name := str(path.resolve()).lower()) in seen:
            raise InputError(f"{path} would be written twice, with different contents; choose another name")
        seen.add(name)


def require_transcript(path: Path) -> None:
    """A transcript is added to, which would spoil any other file."""
    if path.suffix.lower() not in (".jsonl", ".log", ".txt"):
        raise InputError(f"cannot write {path}; end a transcript's name with .jsonl, .log or .txt")
    require_writable(path)
    if path.exists() and (start := _start_of(path)) and not (start.startswith(b'{"time": ') and b'"way": ' in start):
        raise InputError(f"{path} is not a transcript, and would be spoilt; choose another name")


def _why_it_stays(path: Path, new: Any) -> str | None:
    try:
        if path.is_file() and path.stat().st_size == 0:
            return None
        if isinstance(new, bytes) and path.stat().st_size == len(new) and path.read_bytes() == new:
            return None
        if path.suffix.lower() in RECORD_SUFFIXES:
            return _why_record_stays(path, new)
        is_ours = _IS_OURS.get(path.suffix.lower(), lambda _: False)
        return None if path.is_file() and is_ours(path) else "is not one of isarlab's results, and"
    except (OSError, ValueError, RecursionError):
        return "cannot be read, so it may be a measurement, which"


def _why_record_stays(path: Path, new: Any) -> str | None:
    def is_a(kind: type) -> bool:
        return new is kind or isinstance(new, kind)

    labels = read_labels(path, ("format", "steps"))
    if labels.get("format") in _DERIVED_FORMATS:
        return None
    if labels.get("format") == "isarlab-calibration":
        return None if is_a(Calibration) else "holds a calibration, which"
    if "samples" not in names_in(path):
        return "is not one of isarlab's results, and"
    if not is_a(Capture):
        return "holds a capture, which"
    if labels.get("format") == "isarlab-capture":
        processed = any(step.name in _PROCESSING_STEPS for step in provenance_of(labels).steps)
        if processed or (isinstance(new, Capture) and _is_same(load(path), new)):
            return None
    return "holds a measurement, which"


def _is_same(old: Capture, new: Capture) -> bool:
    """The steps are left out, since they name the release that took them."""
    before, after = ({**record_of(capture), "steps": ""} for capture in (old, new))
    return before.keys() == after.keys() and all(
        np.array_equal(item, after[name], equal_nan=name == "samples") for name, item in before.items()
    )


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_GLANCE_BYTES)


def _end_of(path: Path) -> bytes:
    """A PDF's table of objects comes after its labels, and may be long."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 64 * _GLANCE_BYTES))
        return file.read()


def _text_of(path: Path) -> str:
    return path.read_text("utf-8") if path.stat().st_size <= _MOST_TEXT_BYTES else ""


def _is_our_json(path: Path) -> bool:
    content = json.loads(_text_of(path))
    return isinstance(content, dict) and (
        str(content.get("format")) in _DERIVED_FORMATS
        or content.keys() in ({"scatterers", "residual_energy", "steps"}, {"fingerprint", "outcome"})
    )


def _is_our_animation(path: Path) -> bool:
    from isarlab.reports import is_our_animation

    return is_our_animation(path)


def _is_served_campaign(path: Path) -> bool:
    from isarlab.workflows._simulation import is_served_campaign

    return is_served_campaign(_text_of(path))


_IS_OURS: dict[str, Callable[[Path], bool]] = {
    ".csv": lambda path: is_result_table(_start_of(path).partition(b"\n")[0].decode(errors="replace")),
    ".json": _is_our_json,
    ".png": lambda path: b"tEXtSoftware\0isarlab" in _start_of(path),
    ".pdf": lambda path: b"/Creator (isarlab)" in _end_of(path),
    ".svg": lambda path: b"<dc:title>isarlab</dc:title>" in _start_of(path),
    ".html": lambda path: "<footer>isarlab " in _text_of(path)[-_GLANCE_BYTES:],
    **dict.fromkeys((".vti", ".vtk"), lambda path: VTK_MARK in _start_of(path)[:60]),
    ".gif": _is_our_animation,
    ".yaml": _is_served_campaign,
    ".yml": _is_served_campaign,
}
