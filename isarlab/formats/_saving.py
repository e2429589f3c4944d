"""Saving any value, in the format that a file's suffix names."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from isarlab.core import (
    PICTURE_SUFFIXES,
    BatchResult,
    Calibration,
    Capture,
    CheckReport,
    Comparison,
    Drawable,
    Image,
    InputError,
    Plan,
    RcsPattern,
    ScattererFit,
    Track,
    Volume,
)
from isarlab.formats._atomic import write_bytes
from isarlab.formats._containers import RECORD_SUFFIXES, Record, write_record
from isarlab.formats.foreign import is_touchstone, touchstone_files
from isarlab.formats.native import (
    Result,
    calibration_to_record,
    capture_table,
    comparison_to_record,
    result_to_json,
    result_to_record,
    to_record,
    write_batch_summary,
    write_changes,
    write_rcs,
    write_scatterers,
    write_track,
    write_vtk,
)

Value: TypeAlias = Capture | Image | Volume | Calibration | Comparison | Result
CAPTURE_TEXT_SUFFIXES = (".csv", ".s1p", ".s2p", ".s3p", ".s4p")
VTK_SUFFIXES = (".vti", ".vtk")


def _write_json(path: Path, value: Plan | CheckReport | BatchResult) -> None:
    write_bytes(path, result_to_json(value))


_TEXT_WRITERS: dict[type, dict[str, Callable[[Path, Any], None]]] = {
    RcsPattern: {".csv": write_rcs},
    ScattererFit: {".csv": write_scatterers, ".json": write_scatterers},
    Comparison: {".csv": write_changes},
    Volume: dict.fromkeys(VTK_SUFFIXES, write_vtk),
    Track: {".csv": write_track},
    Plan: {".json": _write_json},
    CheckReport: {".json": _write_json},
    BatchResult: {".csv": write_batch_summary, ".json": _write_json},
}


def save(value: Value, path: str | os.PathLike[str]) -> None:
    """Write a value, in the format that the suffix names. Any file of that name is replaced, whole or not at all.

    Args:
        value: whatever a function of isarlab returns.
        path: .h5, .npz or .mat for any value. An RCS pattern, scatterers, a track and a batch's result may also be
            .csv; scatterers, a plan, a check's report and a batch's result may be .json. A volume may be .vti or .vtk.
            A capture may be .csv, or Touchstone such as .s2p, whose files then lie beside `path`, one for each sweep.
            Whatever `plot` draws may be .png, .pdf or .svg.

    Example:
        >>> isarlab.save(image, "image.pdf")
    """
    if not isinstance(value, Value):
        raise InputError(f"cannot save a {type(value).__name__}; give a whole value that isarlab has returned")
    path, writers = Path(path), _TEXT_WRITERS.get(type(value), {})
    if isinstance(value, Drawable) and path.suffix.lower() in PICTURE_SUFFIXES:
        write_bytes(path, value._picture(path.suffix))
        return
    if isinstance(value, Capture) and (texts := capture_texts(value, path)):
        for name, content in texts.items():
            write_bytes(name, content)
        return
    require_suffix(path, (*RECORD_SUFFIXES, *(CAPTURE_TEXT_SUFFIXES if isinstance(value, Capture) else writers)))
    if path.suffix.lower() in writers:
        writers[path.suffix.lower()](path, value)
    else:
        write_record(path, record_of(value))


def capture_texts(capture: Capture, path: Path) -> dict[Path, bytes]:
    """The files that a CSV's or a Touchstone file's name stands for; none for any other name."""
    if path.suffix.lower() == ".csv":
        return {path: capture_table(capture)}
    return touchstone_files(capture, path) if is_touchstone(path) else {}


def record_of(value: Value) -> Record:
    if isinstance(value, Capture | Image | Volume):
        return to_record(value)
    if isinstance(value, Comparison):
        return comparison_to_record(value)
    return calibration_to_record(value) if isinstance(value, Calibration) else result_to_record(value)


def require_suffix(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}; end its name with one of {', '.join(suffixes)}")
