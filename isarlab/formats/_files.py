"""Loading by file name."""

import json
import os
from contextlib import closing
from pathlib import Path

from isarlab.core import Calibration, Capture, Image, InputError, Volume, naming, warn
from isarlab.formats._containers import RECORD_SUFFIXES, read_record, reading, require_file
from isarlab.formats._saving import Value
from isarlab.formats._text import read_text
from isarlab.formats.foreign import (
    is_instrument_file,
    load_folder,
    load_instrument_file,
    read_result_table,
    sweep_files,
)
from isarlab.formats.native import (
    COMPARISON_FORMAT,
    JOURNAL_SUFFIX,
    RESULT_FORMATS,
    Journal,
    calibration_from_record,
    comparison_from_record,
    from_record,
    journal_path,
    result_from_record,
)

DESCRIPTOR_SUFFIXES = (".yaml", ".yml")
_BARE_SUFFIXES = (".npy", ".wav", ".sigmf-meta", ".sigmf-data")


def load(path: str | os.PathLike[str]) -> Capture:
    """Read a capture: isarlab's own; a VNA's or a solver's export, a table, or a folder of them; or a descriptor.

    Returns:
        The capture, with complex `samples` (channel, sweep, frequency).

    Example:
        >>> isarlab.load("capture.h5").samples.shape
        (1, 121, 81)
    """
    value = load_any(Path(path))
    if not isinstance(value, Capture):
        held = "an image" if isinstance(value, Image) else "a volume"
        raise InputError(f"{path} holds {held}, not a capture; give the file that it was made from")
    return value


def load_image(path: str | os.PathLike[str]) -> Image:
    """Read an image from .h5, .npz or .mat.

    Returns:
        The image, with `values` (channel, y, x).

    Example:
        >>> isarlab.save(image, "image.mat")
        >>> np.array_equal(isarlab.load_image("image.mat").values, image.values)
        True
    """
    value = load_any(Path(path))
    if isinstance(value, Volume):
        raise InputError(f"{path} holds a volume, not an image; isarlab.load_result reads it")
    if not isinstance(value, Image):
        raise InputError(f"{path} holds a capture, not an image; form an image from it first")
    return value


def load_calibration(path: str | os.PathLike[str]) -> Calibration:
    """Read a calibration that `save` wrote.

    Returns:
        The calibration, for `calibrate` or `acquire`.

    Example:
        >>> isarlab.save(isarlab.measure_calibration(raw, background=room), "bench.h5")
        >>> isarlab.load_calibration("bench.h5").channels
        ('S21',)
    """
    if Path(path).suffix.lower() not in RECORD_SUFFIXES:
        raise InputError(f"{path} is not a calibration, whose name ends in one of {', '.join(RECORD_SUFFIXES)}")
    record = read_record(Path(path))
    with naming(path):
        return calibration_from_record(record)


def load_result(path: str | os.PathLike[str]) -> Value:
    """Read any value that `save` wrote as .h5, .npz, .mat or .csv; or a plan, a check or a batch's result as .json.

    Returns:
        A value of the kind that was saved.

    Example:
        >>> type(isarlab.load_result("capture.h5")).__name__
        'Capture'
    """
    path, suffix = Path(path), Path(path).suffix.lower()
    if suffix == ".csv":
        return read_result_table(path) or load(path)
    if suffix not in (*RECORD_SUFFIXES, ".json"):
        raise InputError(
            f"cannot read {path}; a saved value's name ends in one of {', '.join(RECORD_SUFFIXES)}, .csv, .json"
        )
    with reading(path):
        record = dict(json.loads(read_text(path))) if suffix == ".json" else read_record(path)
    kind = str(record.get("format"))
    with naming(path):
        if kind == COMPARISON_FORMAT:
            return comparison_from_record(record)
        if kind in RESULT_FORMATS:
            return result_from_record(record)
        return calibration_from_record(record) if kind == "isarlab-calibration" else from_record(record)


def load_any(path: Path) -> Capture | Image | Volume:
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
        known = ", ".join((*RECORD_SUFFIXES, *DESCRIPTOR_SUFFIXES, ".s2p", ".cti", ".csv", ".xlsx", ".ffe"))
        raise InputError(f"cannot tell what {path} holds; its name must end in one of {known}, or a descriptor name it")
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

    try:
        return [path, *described_files(path)]
    except InputError:  # It is no descriptor, or a faulty one, and so no other file is read.
        return [path]
