"""Checks that run before the work, so that no result is lost and no measurement is overwritten."""

from collections.abc import Sequence
from pathlib import Path

from isarlab.core import Capture, InputError
from isarlab.formats import RECORD_SUFFIXES, holds_capture, holds_other_measurement, require_writable, source_files
from isarlab.formats.native import journal_path


def check_outputs(outputs: Sequence[Path], suffixes: Sequence[str], inputs: Sequence[Path] = ()) -> None:
    for output in outputs:
        if output.suffix.lower() not in suffixes:
            raise InputError(f"cannot write {output}; end its name with one of {', '.join(suffixes)}")
    sources = [source for path in inputs for source in source_files(path) if source.exists()]
    for output in outputs:
        if inputs and journal_path(output).exists():
            raise InputError(f"{output} is the name of an unfinished run; choose another")
        if output.exists() and any(output.samefile(source) for source in sources):
            raise InputError(f"{output} is also the input, and would be lost; choose another name")
        require_writable(output)


def refuse_to_replace_captures(outputs: Sequence[Path]) -> None:
    for output in outputs:
        if output.suffix.lower() in RECORD_SUFFIXES and holds_capture(output):
            raise InputError(f"{output} holds a capture, which would be lost; choose another name or delete it")


def refuse_to_replace_measurements(outputs: Sequence[Path], capture: Capture) -> None:
    """A processed capture can be made again, and so may be replaced. A measurement cannot."""
    for output in outputs:
        if holds_other_measurement(output, capture):
            raise InputError(f"{output} holds a measurement, which would be lost; choose another name or delete it")
