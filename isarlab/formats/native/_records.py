"""The stored form of captures and images, the same in every container. docs/files.md specifies it."""

import difflib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from isarlab._version import __version__
from isarlab.core import (
    ARRAY_NAMES,
    COLUMN_AXES,
    TRACK_ARRAYS,
    VOLUME_AXES,
    Calibration,
    CalibrationErrors,
    Capture,
    Image,
    InputError,
    Provenance,
    Step,
    Track,
    Volume,
    has_pattern,
    numeric,
    warn,
)
from isarlab.formats._containers import Record

FORMAT_VERSION, _NEWEST_VERSION = 1, 2

_IMAGE_AXES = ("y_m", *COLUMN_AXES, "aspect_deg")
_CAPTURE_EXTRAS = ("epoch_utc", "scale", "trusted_hz", "noise_floor_db", "beamwidth_deg", "antenna_gain")
_CAPTURE_FLAGS = ("from_sweep_files", "angles_estimated", "magnitude_only")
_MAY_BE_SCALAR = ("dwell_s", "elevation_deg", "range_m", "reference_range_m")
_TABLES = ("samples", "antenna_m", "receiver_m", "aim_m")
_READING = "reading_"


def to_record(value: Capture | Image | Volume) -> Record:
    if isinstance(value, Capture):
        kind, arrays = "capture", {name: getattr(value, name) for name in (*ARRAY_NAMES, *_CAPTURE_EXTRAS)}
        arrays |= {f"track_{name}": getattr(value.track, name) for name in TRACK_ARRAYS if value.track}
        arrays["errors"] = value.errors and json.dumps(asdict(value.errors))
        arrays |= {name: 1 for name in _CAPTURE_FLAGS if getattr(value, name)}
        arrays |= {_READING + name: values for name, values in value.readings.items()}
    elif isinstance(value, Volume):
        kind, arrays = "volume", {name: getattr(value, name) for name in (*VOLUME_AXES, "scale")}
        arrays["volume"] = value.values
    else:
        kind, arrays = "image", {name: getattr(value, name) for name in _IMAGE_AXES}
        arrays |= {
            "image": value.values,
            "z_m": value.z_m or None,
            "scale": value.scale,
            "may_be_mirrored": int(value.may_be_mirrored) or None,
        }
    arrays["run_id"] = value.provenance.run_id or None
    # A MAT file has no index. With the format first and the steps last, a cut anywhere between them is noticed.
    return {
        "format": f"isarlab-{kind}",
        "format_version": 2 if isinstance(value, Capture) and _would_mislead_version_1(value) else FORMAT_VERSION,
        **{name: array for name, array in arrays.items() if array is not None},
        "software_version": __version__,
        "channels": json.dumps(value.channels),
        "campaign": value.provenance.campaign,
        "instruments": json.dumps(dict(value.provenance.instruments)),
        "steps": json.dumps([asdict(step) for step in value.provenance.steps]),
    }


def _would_mislead_version_1(capture: Capture) -> bool:
    """Its reader would image a raised antenna as level, levels as if they had a phase, or undo a pattern wrongly."""
    return (
        capture.elevation_deg is not None
        or capture.magnitude_only
        or (capture.aim_m is not None and has_pattern(capture))
    )


def from_record(record: Record) -> Capture | Image | Volume:
    check_version(record)
    kind = _text(record, "format")
    if kind == "isarlab-calibration":
        raise InputError("it holds a calibration; give it to 'isarlab calibrate' as --calibration")
    if kind.startswith("isarlab") and "details" in record:
        raise InputError(f"it holds a saved result ({kind}), not a capture or an image; isarlab.load_result reads it")
    if kind.startswith("isarlab") and "steps" not in record:
        raise InputError("it is truncated; copy it again")
    labels: dict[str, Any] = _labels(record) | {"scale": _text(record, "scale") or "uncalibrated"}
    record = _fields_of_release_0_1(labels["provenance"]) | record
    if "volume" in record and "samples" not in record:
        _require(record, *VOLUME_AXES)
        return Volume(record["volume"], **{name: vector(name, record[name]) for name in VOLUME_AXES}, **labels)
    if "image" in record and "samples" not in record:
        _require(record, "y_m")
        axes = {name: vector(name, record[name]) for name in _IMAGE_AXES if name in record}
        mirrored = "x_m" in axes and bool(_scalar(record, "may_be_mirrored"))
        return Image(record["image"], **axes, z_m=_scalar(record, "z_m") or 0.0, may_be_mirrored=mirrored, **labels)
    _require(record, "samples", "frequency_hz")
    _warn_of_misspelt_names(record)
    require_complex("samples", record["samples"])
    arrays = {name: as_capture_array(name, record[name]) for name in (*ARRAY_NAMES, "trusted_hz") if name in record}
    arrays |= {name: _scalar(record, name) for name in (*_CAPTURE_FLAGS, "noise_floor_db", "beamwidth_deg")}
    arrays |= {
        "readings": {
            name.removeprefix(_READING): vector(name, item)
            for name, item in record.items()
            if name.startswith(_READING)
        },
        "antenna_gain": record.get("antenna_gain"),
        "errors": _errors(record, [step.settings for step in labels["provenance"].steps]),
    }
    fixes = {name: vector(name, record[f"track_{name}"]) for name in TRACK_ARRAYS if f"track_{name}" in record}
    if fixes:
        _require(record, *(f"track_{name}" for name in TRACK_ARRAYS[:3]))
    track = Track(**fixes) if fixes else None
    return Capture(**arrays, track=track, epoch_utc=_text(record, "epoch_utc") or None, **labels)


def _errors(record: Record, facts: Sequence[Mapping[str, Any]]) -> CalibrationErrors | None:
    if text := _text(record, "errors"):
        try:
            stored = json.loads(text)
            return CalibrationErrors(
                **{field.name: stored[field.name] for field in fields(CalibrationErrors) if field.name in stored}
            )
        except (ValueError, TypeError, KeyError):
            raise InputError("its 'errors' are damaged") from None
    # The first release stated one figure, and left out the sphere's nearness, which is worth about 0.3 dB.
    stated_db = [some["uncertainty_db"] for some in facts if "uncertainty_db" in some]
    return CalibrationErrors(reference_db=float(np.hypot(stated_db[0], 0.3)), placing_db=0.0) if stated_db else None


def _fields_of_release_0_1(provenance: Provenance) -> Record:
    """The fields that the first release kept only in the settings of its steps."""
    settings = {name: value for step in provenance.steps for name, value in step.settings.items()}
    estimated = any(step.name == "rotation" and "turn_deg" in step.settings for step in provenance.steps)
    return {
        "from_sweep_files": settings.get("instrument_files"),
        "noise_floor_db": settings.get("noise_floor_dbsm", settings.get("noise_floor_db")),
        "angles_estimated": estimated,
        "may_be_mirrored": estimated,
    }


def calibration_to_record(calibration: Calibration) -> Record:
    room = {} if calibration.background is None else to_record(calibration.background)
    arrays = {
        name: getattr(calibration, name) for name in ("frequency_hz", "response", "crosstalk", "delay_m", "range_m")
    }
    return {
        "format": "isarlab-calibration",
        # A reader of version 1 would leave the crosstalk in, and call HV and VH calibrated.
        "format_version": FORMAT_VERSION if calibration.crosstalk is None else 2,
        **{name: np.asarray(array) for name, array in arrays.items() if array is not None},
        **{f"background_{name}": value for name, value in room.items()},
        "software_version": __version__,
        **({"errors": json.dumps(asdict(calibration.errors))} if calibration.errors else {}),
        **{name: json.dumps(getattr(calibration, name)) for name in ("refused", "channels", "settings", "facts")},
    }


def calibration_from_record(record: Record) -> Calibration:
    check_version(record)
    if _text(record, "format") != "isarlab-calibration":
        raise InputError("it is not a calibration; make one with 'isarlab calibrate --save-calibration'")
    _require(record, "frequency_hz", "channels", "settings", "facts")
    room = {name.removeprefix("background_"): value for name, value in record.items() if name.startswith("background_")}
    background = from_record(room) if room else None
    assert background is None or isinstance(background, Capture)
    return Calibration(
        frequency_hz=vector("frequency_hz", record["frequency_hz"]),
        channels=tuple(json.loads(record["channels"])),
        background=background,
        response=record.get("response"),
        crosstalk=_crosstalk(record),
        delay_m=vector("delay_m", record["delay_m"]) if "delay_m" in record else None,
        range_m=float(vector("range_m", record["range_m"])[0]) if "range_m" in record else None,
        settings=json.loads(record["settings"]),
        facts=json.loads(record["facts"]),
        errors=_errors(record, [json.loads(record["facts"])]),
        refused=json.loads(_text(record, "refused") or "{}"),
    )


def _crosstalk(record: Record) -> Any:
    if "crosstalk" in record and np.shape(record["crosstalk"]) != (4, 4, np.size(record["frequency_hz"])):
        raise InputError("its 'crosstalk' is damaged")
    return record.get("crosstalk")


def as_capture_array(name: str, value: Any) -> Any:
    """Undoes MATLAB's habit of storing vectors and scalars as matrices."""
    if name in _TABLES:
        return value
    array = vector(name, value)
    return array.reshape(()) if name in _MAY_BE_SCALAR and array.size == 1 else array


def vector(name: str, value: Any) -> Any:
    array = numeric(name, value)
    return array.ravel() if array.size == max(array.shape, default=1) else array


def require_complex(name: str, samples: Any) -> None:
    if numeric(name, samples).dtype.kind != "c":
        raise InputError(f"'{name}' is real; give complex samples or, for de-chirped real ones, write a descriptor")


def check_version(record: Record) -> None:
    if "format_version" not in record or not _text(record, "format").startswith("isarlab"):
        return
    version = vector("format_version", record["format_version"])
    if version.size != 1 or not version[0] <= _NEWEST_VERSION:
        raise InputError(
            f"it has format version {np.squeeze(version)}, and {_NEWEST_VERSION} is the newest known; upgrade isarlab"
        )


def _require(record: Record, *names: str) -> None:
    for name in names:
        if name not in record:
            held = ", ".join(list(record)[:12]) or "nothing"
            raise InputError(f"it has no '{name}' (it holds {held}); 'isarlab info' prints a descriptor to start from")


def _warn_of_misspelt_names(record: Record) -> None:
    absent = [name for name in ARRAY_NAMES if name not in record]
    for name in record.keys() - {*ARRAY_NAMES, *(f"track_{name}" for name in TRACK_ARRAYS)}:
        if near := difflib.get_close_matches(name.lower(), absent, n=1, cutoff=0.75):
            warn(f"'{name}' is not a name that isarlab reads, so it is ignored; did you mean '{near[0]}'?")


def _text(record: Record, name: str) -> str:
    value = record.get(name)
    return value if isinstance(value, str) else ""


def _scalar(record: Record, name: str) -> Any:
    return None if record.get(name) is None else vector(name, record[name])[0]


def _labels(record: Record) -> dict[str, Any]:
    if not _text(record, "format").startswith("isarlab"):
        return {"channels": _names(record.get("channels")), "provenance": Provenance()}
    try:
        return {"channels": json.loads(_text(record, "channels") or "null"), "provenance": provenance_of(record)}
    except ValueError as error:
        raise InputError(f"its channels, instruments or steps are damaged ({error})") from None


def _names(stored: Any) -> list[str] | None:
    """As people store them: an array or a MATLAB cell of texts, a JSON list, or one text with commas."""
    if stored is None:
        return None
    if isinstance(stored, str):
        return [name.strip(" '\"") for name in stored.strip("[]").split(",")]
    items = [np.ravel(item)[0] if np.size(item) else "" for item in np.ravel(stored)]
    return [(item.decode(errors="replace") if isinstance(item, bytes) else str(item)).strip() for item in items]


def provenance_of(record: Record) -> Provenance:
    try:
        instruments = dict(json.loads(_text(record, "instruments") or "{}"))
        steps = tuple(
            Step(str(step["name"]), dict(step["settings"]), str(step["software_version"]))
            for step in json.loads(_text(record, "steps") or "[]")
        )
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(f"not JSON of the right form: {error}") from None
    return Provenance(_text(record, "campaign"), instruments, steps, _text(record, "run_id"))
