"""Reads back the results that isarlab writes as CSV, also after a spreadsheet has saved them again."""

import cmath
import csv
import io
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import (
    COLUMN_AXES,
    TRACK_ARRAYS,
    BatchItem,
    BatchResult,
    InputError,
    PolarScatterer,
    Provenance,
    RcsPattern,
    Scatterer,
    ScattererFit,
    Track,
    matrix_rows,
)
from isarlab.formats._text import read_text
from isarlab.formats.native import BATCH_FIGURES, rcs_table_names

_Rows = list[dict[str, str]]


def read_result_table(path: Path) -> RcsPattern | ScattererFit | Track | BatchResult | None:
    """None if its headings are not those of a result."""
    text = read_text(path).lstrip("\n")
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        reader = csv.DictReader(io.StringIO(text), delimiter=delimiter, restval="")
        names = list(reader.fieldnames or ())
        read = _reader_for(names)
        return read and read([row for row in reader if any(row.values())], names, path)
    except (ValueError, KeyError, TypeError, csv.Error):
        raise InputError(f"{path} is one of isarlab's tables, but is cut short or has been changed") from None


def _reader_for(names: Sequence[str]) -> Callable[[_Rows, list[str], Path], Any] | None:
    if rcs_table_names(names):
        return _pattern
    if "residual_energy" in names and names[0] in COLUMN_AXES:
        return _scatterers
    if tuple(names) == TRACK_ARRAYS:
        return lambda rows, names, _: Track(*(_numbers(rows, name) for name in names))
    return _batch if list(names[:3]) == ["name", "source", "status"] else None


def _number(cell: str) -> float:
    return float(cell.replace(",", "."))


def _numbers(rows: _Rows, name: str) -> np.ndarray:
    return np.array([_number(row.get(name) or "0") for row in rows])


def _text(cell: str) -> str:
    return re.sub(r"^'(?= *[-=+@\t\n])", "", cell)


def _pattern(rows: _Rows, names: list[str], _: Path) -> RcsPattern:
    """The table has the whole uncertainty, and not its terms."""
    channels = tuple(dict.fromkeys(_text(row["channel"]) for row in rows))
    steps = np.unique(_numbers(rows, "frequency_hz")).size

    def cube(name: str) -> np.ndarray:
        return _numbers(rows, name).reshape(len(channels), -1, steps)

    term, stated = "all together", any(row.get("uncertainty_db") for row in rows)
    return RcsPattern(
        values=10 ** (cube(names[2]) / 20) * np.exp(1j * np.radians(cube("phase_deg"))),
        measured=10 ** (cube(names[4]) / 20) + 0j,
        budget_db=cube("uncertainty_db")[None],
        angle_deg=cube("angle_deg")[0, :, 0],
        elevation_deg=cube("elevation_deg")[0, :, 0] if "elevation_deg" in names else None,
        frequency_hz=cube("frequency_hz")[0, 0],
        trusted=cube("trusted")[0, :, 0] != 0,
        absolute=names[2] == "rcs_dbsm",
        magnitude_only=not any(row["phase_deg"] for row in rows),
        noise_floor_db=None,
        tallest_target_m=None,
        least_beamwidth_deg=None,
        uncounted=() if stated else (term,),
        channels=channels,
        provenance=Provenance().after("import"),
        terms=(term,),
    )


def _scatterers(rows: _Rows, names: list[str], _: Path) -> ScattererFit:
    figures = [field.name for field in fields(Scatterer) if field.name in names and field.name != "channel"]
    points = tuple(
        Scatterer(**{name: _number(row[name]) for name in figures}, channel=_text(row["channel"])) for row in rows
    )
    left = {_text(row["channel"]): _number(row["residual_energy"]) for row in rows}
    numbers = dict.fromkeys(row["scatterer"] for row in rows if "scatterer" in names)
    matrices = tuple(_matrix([row for row in rows if row["scatterer"] == number], names[0]) for number in numbers)
    provenance = Provenance().after("import")
    return ScattererFit(points=points, axis=names[0], residual_energy=left, provenance=provenance, matrices=matrices)


def _matrix(rows: _Rows, axis: str) -> PolarScatterer:
    """From one scatterer's row in each channel."""
    order, first = matrix_rows([row["channel"] for row in rows]), rows[0]
    if order is None:
        raise InputError(f"scatterer {first['scatterer']} lacks one of HH, HV, VH and VV")
    hh, hv, vh, vv = (
        cmath.rect(_number(rows[at]["amplitude"]), math.radians(_number(rows[at]["phase_deg"]))) for at in order
    )
    return PolarScatterer(
        **{name: _number(first[name]) for name in (axis, "y_m")},
        matrix=((hh, hv), (vh, vv)),
        kind=first["kind"],
        tilt_deg=_number(first["tilt_deg"]) if first["tilt_deg"] else None,
        tilt_std_deg=_number(first["tilt_std_deg"]) if first["tilt_deg"] else None,
        rcs_dbsm=float(20 * np.log10(np.linalg.norm([[hh, hv], [vh, vv]], 2))) if "rcs_dbsm" in first else None,
    )


def _batch(rows: _Rows, _: list[str], path: Path) -> BatchResult:
    def item(row: dict[str, str]) -> BatchItem:
        failed, message = row["status"] == "failed", _text(row["message"])
        first, last = row["aspect_first_deg"], row["aspect_last_deg"]
        return BatchItem(
            name=_text(row["name"]),
            source=Path(_text(row["source"])),
            aspect_deg=(_number(first), _number(last)) if first else None,
            status="failed" if failed else "imaged",
            image_file=path.with_name(_text(row["image"])) if row["image"] else None,
            figures={
                name: _text(row[name]) if kind is str else kind(_number(row[name]))
                for name, kind in BATCH_FIGURES.items()
                if row[name]
            },
            warnings=(message,) if message and not failed else (),
            error=message if failed else "",
        )

    return BatchResult(tuple(map(item, rows)))
