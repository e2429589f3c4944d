"""The stored form of every other value: its arrays under their own names, and the rest as JSON."""

import json
from dataclasses import asdict, fields
from pathlib import PurePath
from typing import Any, TypeAlias, get_type_hints

import numpy as np

from isarlab._version import __version__
from isarlab.core import (
    BatchResult,
    CheckReport,
    InputError,
    Plan,
    RangeProfiles,
    RcsPattern,
    ScattererFit,
    Spectrogram,
    Track,
)
from isarlab.formats._containers import Record
from isarlab.formats.native._records import FORMAT_VERSION, check_version

Result: TypeAlias = RcsPattern | RangeProfiles | ScattererFit | Track | Plan | CheckReport | BatchResult | Spectrogram

RESULT_FORMATS: dict[str, Any] = {
    "isarlab-rcs": RcsPattern,
    "isarlab-profiles": RangeProfiles,
    "isarlab-scatterers": ScattererFit,
    "isarlab-spectrogram": Spectrogram,
    "isarlab-track": Track,
    "isarlab-plan": Plan,
    "isarlab-check": CheckReport,
    "isarlab-batch": BatchResult,
}


def result_to_record(value: Result) -> Record:
    arrays = {name: item for name, item in _attributes(value).items() if isinstance(item, np.ndarray)}
    # MAT files give a vector back as a matrix, so the shapes are kept.
    details = _details(value) | {"shapes": {name: array.shape for name, array in arrays.items()}}
    return _heading(value) | arrays | {"details": json.dumps(details, default=_plain)}


def result_to_json(value: Plan | CheckReport | BatchResult) -> bytes:
    return json.dumps(_heading(value) | _details(value), indent=2, default=_plain).encode()


def result_from_record(record: Record) -> Result:
    """From a record, or from the content of a JSON file."""
    from pydantic import TypeAdapter

    check_version(record)
    kind = RESULT_FORMATS[record["format"]]
    types = get_type_hints(kind)
    try:
        details = json.loads(record["details"]) if "details" in record else record
        arrays = {name: np.reshape(record[name], shape) for name, shape in details.get("shapes", {}).items()}
        others = {
            name: None if details[name] is None else TypeAdapter(types[name]).validate_python(details[name])
            for name in types
            if name in details
        }
        return kind(**arrays, **others)
    except (ValueError, TypeError, KeyError):
        raise InputError("it is truncated or damaged; copy it again") from None


def _heading(value: Result) -> Record:
    name = next(name for name, kind in RESULT_FORMATS.items() if isinstance(value, kind))
    return {"format": name, "format_version": FORMAT_VERSION, "software_version": __version__}


def _attributes(value: Result) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in fields(value)}


def _details(value: Result) -> dict[str, Any]:
    return {name: item for name, item in _attributes(value).items() if not isinstance(item, np.ndarray)}


def _plain(item: Any) -> Any:
    if isinstance(item, PurePath):
        return str(item)
    if isinstance(item, complex):
        return str(item)
    return item.item() if isinstance(item, np.generic) else asdict(item)
