"""What `info` says of a file that is neither a capture nor an image."""

from pathlib import Path

import numpy as np

from isarlab.formats import ARRAY_SUFFIXES, DESCRIPTOR_SUFFIXES, load_calibration, read_record, read_text
from isarlab.formats.descriptor import described, recording_template, template, variables_of
from isarlab.formats.foreign import RECORDING_SUFFIXES, read_recording, read_track_log, track_kind
from isarlab.formats.native import JOURNAL_SUFFIX

Description = tuple[str, dict[str, str], str]
"""The kind of file, its facts, and a descriptor for it or nothing."""


def describe_other(path: Path) -> Description | None:
    """None where the file is meant to be a capture, so that the reason why it is not one is what counts."""
    suffix = path.suffix.lower()
    if not path.is_file() or suffix in (*DESCRIPTOR_SUFFIXES, JOURNAL_SUFFIX):
        return None
    if suffix in RECORDING_SUFFIXES:
        recording = read_recording(path)
        facts = {"samples": described(recording.samples), "rate": f"{recording.rate_hz or 'unknown'} Hz"}
        return "unknown", facts, recording_template(path)
    if suffix in ARRAY_SUFFIXES:
        return _arrays(path)
    text = read_text(path)
    kind = track_kind(text)
    return None if kind is None or (kind == "CSV" and "freq" in text[:4000].lower()) else _track(path)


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
