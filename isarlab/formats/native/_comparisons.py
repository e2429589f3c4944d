"""The stored form of a comparison: its images and patterns under prefixes, and the rest as JSON; and its table."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from isarlab._version import __version__
from isarlab.core import Change, Comparison, Image, InputError, RcsPattern
from isarlab.formats._containers import Record
from isarlab.formats.native._records import FORMAT_VERSION, check_version, from_record, to_record
from isarlab.formats.native._results import result_from_record, result_to_record
from isarlab.formats.native._tables import CHANGE_COLUMNS, write_csv

COMPARISON_FORMAT = "isarlab-comparison"
_SIDES, _CHANGES = ("first", "second"), ("overall", "sectors", "regions")


def comparison_to_record(value: Comparison) -> Record:
    details = {name: getattr(value, name) for name in ("names", "channels", "absolute", "band_hz", "sector_deg")}
    details |= {name: [asdict(change) for change in getattr(value, name)] for name in _CHANGES}
    parts = {f"{side}_image": to_record(image) for side, image in zip(_SIDES, value.images, strict=False)}
    parts |= {f"{side}_pattern": result_to_record(one) for side, one in zip(_SIDES, value.patterns, strict=False)}
    return {
        "format": COMPARISON_FORMAT,
        "format_version": FORMAT_VERSION,
        "software_version": __version__,
        **{f"{prefix}_{name}": item for prefix, record in parts.items() for name, item in record.items()},
        "details": json.dumps(details),
    }


def comparison_from_record(record: Record) -> Comparison:
    def parts(kind: str) -> list[Record]:
        prefixes = (f"{side}_{kind}_" for side in _SIDES)
        found = (
            {name.removeprefix(its): item for name, item in record.items() if name.startswith(its)} for its in prefixes
        )
        return [part for part in found if part]

    check_version(record)
    try:
        details: dict[str, Any] = {
            name: tuple(item) if isinstance(item, list) else item
            for name, item in json.loads(record["details"]).items()
        }
        details |= {
            name: tuple(Change(**one | {"where": tuple(one["where"])}) for one in details[name]) for name in _CHANGES
        }
        images = tuple(one for one in map(from_record, parts("image")) if isinstance(one, Image))
        patterns = tuple(one for one in map(result_from_record, parts("pattern")) if isinstance(one, RcsPattern))
        return Comparison(**details, images=images, patterns=patterns)
    except (ValueError, TypeError, KeyError):
        raise InputError("it is truncated or damaged; copy it again") from None


def write_changes(path: Path, value: Comparison) -> None:
    def place(change: Change) -> list[float | None]:
        return [*change.where, *[None] * 4] if len(change.where) == 2 else [None, None, *(change.where or [None] * 4)]

    rows = (
        [
            kind.removesuffix("s"),
            one.channel,
            *place(one),
            *(round(its, 4) for its in (one.first_db, one.second_db, one.change_db)),
            one.uncertainty_db and round(one.uncertainty_db, 4),
        ]
        for kind in _CHANGES
        for one in getattr(value, kind)
    )
    write_csv(path, CHANGE_COLUMNS, rows)
