"""Loading and saving by file name."""

import json
import os
from contextlib import closing
from pathlib import Path

import numpy as np

from isarlab.core import Calibration, Capture, Image, InputError, naming, warn
from isarlab.formats._containers import RECORD_SUFFIXES, read_record, require_file, write_record
from isarlab.formats.foreign import is_instrument_file, load_folder, load_instrument_file, sweep_files
from isarlab.formats.native import (
    JOURNAL_SUFFIX,
    Journal,
    calibration_from_record,
    calibration_to_record,
    from_record,
    journal_path,
    to_record,
)

DESCRIPTOR_SUFFIXES = (".yaml", ".yml")
_BARE_SUFFIXES = (".npy", ".wav", ".sigmf-meta", ".sigmf-data")


def load(path: str | os.PathLike[str]) -> Capture:
    """Read a capture: .h5, .npz or .mat; a Touchstone, CITI or CSV file, or a folder of them; or a .yaml descriptor."""
    value = load_any(Path(path))
    if not isinstance(value, Capture):
        raise InputError(f"{path} holds an image, not a capture; give the file that it was made from")
    return value


def load_image(path: str | os.PathLike[str]) -> Image:
    """Read an image from .h5, .npz or .mat."""
    value = load_any(Path(path))
    if not isinstance(value, Image):
        raise InputError(f"{path} holds a capture, not an image; form an image from it first")
    return value


def load_calibration(path: str | os.PathLike[str]) -> Calibration:
    """Read a calibration that `save` wrote."""
    if Path(path).suffix.lower() not in RECORD_SUFFIXES:
        raise InputError(f"{path} is not a calibration, whose name ends in one of {', '.join(RECORD_SUFFIXES)}")
    record = read_record(Path(path))
    with naming(path):
        return calibration_from_record(record)


def save(value: Capture | Image | Calibration, path: str | os.PathLike[str]) -> None:
    """Write the value as .h5, .npz or .mat, by the suffix. The file is replaced whole or not at all."""
    if Path(path).suffix.lower() not in RECORD_SUFFIXES:
        raise InputError(f"cannot write {path}; end its name with one of {', '.join(RECORD_SUFFIXES)}")
    write_record(Path(path), calibration_to_record(value) if isinstance(value, Calibration) else to_record(value))


def load_any(path: Path) -> Capture | Image:
    unfinished = path if path.suffix == JOURNAL_SUFFIX else journal_path(path) if path.name else path
    if unfinished.is_file():
        with closing(Journal(unfinished)) as journal:
            warn(f"{path} is unfinished: it has {len(journal.pulses())} of {journal.shape[1]} sweeps")
            record = journal.record()
        with naming(path):
            return from_record(record)
    if path.is_dir():
        return load_folder(path)
    require_file(path)
    if is_instrument_file(path):
        return load_instrument_file(path)
    if path.suffix.lower() in _BARE_SUFFIXES:
        raise InputError(f"{path} does not state its frequencies; 'isarlab info' says how to make a capture of it")
    if path.suffix.lower() in DESCRIPTOR_SUFFIXES:
        from isarlab.formats.descriptor import load_described

        return load_described(path)
    if path.suffix.lower() not in RECORD_SUFFIXES:
        known = ", ".join((*RECORD_SUFFIXES, *DESCRIPTOR_SUFFIXES, ".s2p", ".cti", ".csv"))
        raise InputError(f"cannot tell what {path} holds; its name must end in one of {known}")
    record = read_record(path)
    with naming(path):
        return from_record(record)


def source_files(path: Path) -> list[Path]:
    """Every file that loading `path` reads."""
    if path.is_dir():
        return sweep_files(path)
    if path.suffix.lower() not in DESCRIPTOR_SUFFIXES:
        return [path]
    from isarlab.formats.descriptor import described_files

    return [path, *described_files(path)]


def holds_capture(path: Path) -> bool:
    try:
        return "samples" in read_record(path)
    except InputError:
        return False


def holds_other_measurement(path: Path, capture: Capture) -> bool:
    """Whether the file holds samples as they were measured, other than those of `capture`."""
    try:
        record = read_record(path)
        processed = any(step["name"] != "acquire" for step in json.loads(record.get("steps", "[]")))
    except (ValueError, TypeError, KeyError):
        return False
    return (
        "samples" in record
        and not processed
        and not np.array_equal(np.ravel(record["samples"]), capture.samples.ravel())
    )
