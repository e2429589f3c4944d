"""What `info` says of a file that is neither a capture nor an image."""

import json
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

from isarlab.core import BatchResult, InputError, ScattererFit
from isarlab.formats import ARRAY_SUFFIXES, DESCRIPTOR_SUFFIXES, load_calibration, read_record, true_suffix
from isarlab.formats.descriptor import described, recording_template, table_template, template, variables_of
from isarlab.formats.foreign import (
    RECORDING_SUFFIXES,
    is_instrument_file,
    is_track_log,
    read_recording,
    read_result_table,
    read_track_log,
)
from isarlab.formats.foreign.tables import TABLE_SUFFIXES, read_table
from isarlab.formats.native import JOURNAL_SUFFIX

Description = tuple[str, dict[str, str], str]
"""The kind of file, its facts, and a descriptor for it or nothing."""
# A table with more is a matrix of pulses and frequencies.
_MOST_COLUMNS = 20


def describe_other(path: Path) -> Description | None:
    """None where the file is meant to be a capture, so that the reason why it is not one is what counts."""
    suffix = true_suffix(path)
    if not path.is_file() or suffix in (*DESCRIPTOR_SUFFIXES, JOURNAL_SUFFIX):
        return None
    if suffix in RECORDING_SUFFIXES:
        recording = read_recording(path)
        facts = {"samples": described(recording.samples), "rate": f"{recording.rate_hz or 'unknown'} Hz"}
        return "unknown", facts, recording_template(path)
    if is_instrument_file(path) and suffix not in TABLE_SUFFIXES:
        return None
    if suffix in ARRAY_SUFFIXES:
        return _arrays(path)
    if is_track_log(path):
        return _track(path)
    return (_result(path) if suffix == ".csv" else None) or _table(path)


def _result(path: Path) -> Description | None:
    result = read_result_table(path)
    if isinstance(result, ScattererFit):
        return (
            "table of scatterers",
            {"channels": ", ".join(result.residual_energy), "points": str(len(result.points))},
            "",
        )
    if isinstance(result, BatchResult):
        return "batch's summary", {"images": str(len(result.items)), "failed": str(len(result.failed))}, ""
    return None


def _table(path: Path) -> Description | None:
    """Where a table's headings fall short, the error says how; so this is for one with none, or with an odd name."""
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        table = read_table(path)
        if any(table.names):
            facts = {"headings": ", ".join(table.names), "rows": str(len(table.lines))}
            return None if is_instrument_file(path) else ("unknown", facts, f"file: {json.dumps(path.name)}")
        columns = [table.numbers(at, complex if table.is_complex(at) else float) for at in range(len(table.names))]
        if len(columns) > _MOST_COLUMNS:
            return "unknown", {path.stem: described(np.transpose(columns))}, template(path, {"": np.transpose(columns)})
        facts = {
            f"column {number}": f"{described(one)}; {np.unique(one).size} distinct"
            for number, one in enumerate(columns, 1)
        }
        return "unknown", facts, table_template(path, columns)
    return None


def _arrays(path: Path) -> Description | None:
    record = read_record(path)
    if str(record.get("format")) == "isarlab-calibration":
        known = load_calibration(path)
        facts = {
            "channels": ", ".join(known.channels),
            "band_hz": f"{known.frequency_hz.min():g} to {known.frequency_hz.max():g}",
            "background": "no" if known.background is None else "yes",
        }
        return "calibration", facts | {name: str(value) for name, value in known.facts.items()}, ""
    ours = {"samples", "frequency_hz"} <= record.keys() and np.iscomplexobj(record["samples"])
    if ours or str(record.get("format")).startswith("isarlab"):
        return None
    return (
        "unknown",
        {name or path.stem: described(value) for name, value in variables_of(record)},
        template(path, record),
    )


def _track(path: Path) -> Description:
    log = read_track_log(path, heading_deg=0.0)
    times_s = [fix.time_s for fix in log.fixes if fix.clock == log.fixes[-1].clock]
    facts = {
        "format": log.kind,
        "fixes": str(len(log.fixes)),
        "span_s": f"{max(times_s) - min(times_s):g}",
        "targets": ", ".join(sorted({fix.target for fix in log.fixes} - {""})) or "one",
        "unreadable_lines": str(log.bad_lines),
    }
    return "track", facts, ""
