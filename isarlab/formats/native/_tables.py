"""Results as CSV and JSON."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import COLUMN_AXES, TRACK_ARRAYS, BatchResult, RcsPattern, ScattererFit, Track
from isarlab.formats._atomic import write_bytes

_BATCH_FIGURES = ("pulses", "method", "channel", "peak", "peak_unit", "peak_x_m", "peak_y_m", "entropy", "contrast")
_BATCH_COLUMNS = (
    "name",
    "source",
    "status",
    "aspect_first_deg",
    "aspect_last_deg",
    *_BATCH_FIGURES,
    "image",
    "message",
)


def is_result_table(heading: str) -> bool:
    """Whether that first line is one that isarlab gives to a table of results."""
    known = [_BATCH_COLUMNS, *map(_rcs_columns, (True, False))]
    known += [(*_scatterer_columns(axis), "residual_energy") for axis in COLUMN_AXES]
    # The first release's tables lack these last columns.
    heading = heading.rstrip("\r\n").removesuffix(",uncertainty_db").removesuffix(",rcs_dbsm")
    return tuple(heading.split(",")) in known


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    write_bytes(path, text.getvalue().encode(errors="replace"))


def write_scatterers(path: Path, fit: ScattererFit) -> None:
    names = _scatterer_columns(fit.axis)
    levels = ["rcs_dbsm"] if any(point.rcs_dbsm is not None for point in fit.points) else []
    points = [asdict(point) | {"residual_energy": fit.residual_energy[point.channel]} for point in fit.points]
    if path.suffix.lower() == ".csv":
        columns = [*names, "residual_energy", *levels]
        write_csv(path, columns, ([point[name] for name in columns] for point in points))
        return
    content = {
        "scatterers": [{name: point[name] for name in (*names, *levels)} for point in points],
        "residual_energy": dict(fit.residual_energy),
        "steps": [asdict(step) for step in fit.provenance.steps],
    }
    write_bytes(path, json.dumps(content, indent=2).encode())


def write_rcs(path: Path, pattern: RcsPattern) -> None:
    levels_db, measured_db = (
        20 * np.log10(abs(part).astype(float) + 1e-15) for part in (pattern.values, pattern.measured)
    )
    numbers = np.stack(
        [levels_db, np.angle(pattern.values, deg=True), measured_db, pattern.uncertainty_db], axis=-1
    ).round(4)
    rows = (
        [angle_deg, frequency_hz, *row[:3], int(trusted), name, row[3]]
        for name, table in zip(pattern.channels, numbers, strict=True)
        for angle_deg, trusted, sweep in zip(pattern.angle_deg.tolist(), pattern.trusted, table, strict=True)
        for frequency_hz, row in zip(pattern.frequency_hz.tolist(), sweep.tolist(), strict=True)
    )
    write_csv(path, [*_rcs_columns(pattern.absolute), "uncertainty_db"], rows)


def write_track(path: Path, track: Track) -> None:
    write_csv(path, TRACK_ARRAYS, zip(*(getattr(track, name).tolist() for name in TRACK_ARRAYS), strict=True))


def write_batch_summary(path: Path, result: BatchResult) -> None:
    rows = (
        [
            item.name,
            str(item.source),
            "failed" if item.error else "done",
            *(item.aspect_deg or (None, None)),
            *map(item.figures.get, _BATCH_FIGURES),
            item.image_file and item.image_file.name,
            item.error or "; ".join(item.warnings),
        ]
        for item in result.items
    )
    write_csv(path, _BATCH_COLUMNS, rows)


def _scatterer_columns(axis: str) -> tuple[str, ...]:
    errors = axis.replace("_", "_std_", 1), "y_std_m", "amplitude_std", "phase_std_deg"
    return axis, "y_m", "amplitude", "phase_deg", *errors, "channel"


def _rcs_columns(absolute: bool) -> tuple[str, ...]:
    level, measured = ("rcs_dbsm", "measured_dbsm") if absolute else ("relative_db", "measured_db")
    return "angle_deg", "frequency_hz", level, "phase_deg", measured, "trusted", "channel"


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.12g}"
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else value
