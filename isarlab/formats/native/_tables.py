"""Captures and results as CSV, and results as JSON."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import (
    COLUMN_AXES,
    POSE_ARRAYS,
    TRACK_ARRAYS,
    BatchResult,
    Capture,
    RcsPattern,
    ScattererFit,
    Track,
    warn,
)
from isarlab.formats._atomic import write_bytes

BATCH_FIGURES: dict[str, type] = {"pulses": int, "method": str, "channel": str, "peak": float, "peak_unit": str}
BATCH_FIGURES |= dict.fromkeys(("peak_x_m", "peak_y_m", "entropy", "contrast"), float)
_BATCH_COLUMNS = (
    "name",
    "source",
    "status",
    "aspect_first_deg",
    "aspect_last_deg",
    *BATCH_FIGURES,
    "image",
    "message",
)
CHANGE_COLUMNS = (
    "kind",
    "channel",
    "first_deg",
    "last_deg",
    "x0_m",
    "x1_m",
    "y0_m",
    "y1_m",
    "first_db",
    "second_db",
    "change_db",
    "change_std_db",
)
_MATRIX_COLUMNS = ("scatterer", "kind", "tilt_deg", "tilt_std_deg")


def is_result_table(heading: str) -> bool:
    """Whether that first line is one that isarlab gives to a table of results."""
    known = [_BATCH_COLUMNS, CHANGE_COLUMNS, *map(_rcs_columns, (True, False))]
    known += [(*_scatterer_columns(axis), "residual_energy") for axis in COLUMN_AXES]
    # The first release's tables lack these last columns.
    heading = heading.rstrip("\r\n")
    for columns in (",".join(_MATRIX_COLUMNS), "elevation_deg", "uncertainty_db", "rcs_dbsm"):
        heading = heading.removesuffix(f",{columns}")
    return tuple(heading.split(",")) in known


def rcs_table_names(names: Sequence[str]) -> list[str]:
    """For a table that `rcs` wrote, headings that read it as a capture, with "" for a column to skip. Or else none."""
    if tuple(names[:7]) not in map(_rcs_columns, (True, False)):
        return []
    level = "rcs_dbsm" if names[2] == "rcs_dbsm" else "rcs_db"
    more = [name if name != "uncertainty_db" else "" for name in names[7:]]
    return ["angle_deg", "frequency_hz", level, "phase_deg", "", "valid", "channel", *more]


def capture_table(capture: Capture) -> bytes:
    """One row for each sample, with every digit."""
    lost = (
        "dwell_s",
        "track",
        "trusted_hz",
        "phase_correction_deg",
        "even_time",
        "beamwidth_deg",
        "antenna_gain",
        "errors",
        "aim_m",
    )
    names = [name for name in lost if getattr(capture, name) is not None] + [
        name for name in ("angles_estimated", "readings") if getattr(capture, name)
    ]
    if names:
        warn(f"a CSV has no place for the capture's {', '.join(names)}; .h5 keeps everything")
    poses: dict[str, Any] = {"sweep" if capture.from_sweep_files else "pulse": np.arange(capture.valid.size)}
    for name in POSE_ARRAYS:
        if np.ndim(values := getattr(capture, name)) == 2:
            poses |= {f"{name[:-2]}_{axis}_m": part for axis, part in zip("xyz", values.T, strict=True)}
        elif values is not None:
            poses[name] = np.broadcast_to(values, capture.valid.shape)
    poses |= {} if capture.valid.all() else {"valid": capture.valid.astype(int)}
    unit = {"uncalibrated": "", "relative": "_relative", "sqrt(m2)": "_sqrt_m2"}[capture.scale]
    parts = [f"rcs_magnitude{unit or '_linear'}"] if capture.magnitude_only else [f"real{unit}", f"imaginary{unit}"]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*poses, "channel", "frequency_hz", *parts])
    for name, samples in zip(capture.channels, capture.samples, strict=True):
        for pose, sweep in zip(zip(*(part.tolist() for part in poses.values()), strict=True), samples, strict=True):
            numbers = capture.frequency_hz.tolist(), sweep.real.tolist(), sweep.imag.tolist()
            writer.writerows((*pose, _cell(name), *row) for row in zip(*numbers[: 1 + len(parts)], strict=True))
    return text.getvalue().encode(errors="replace")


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
    if fit.matrices:
        levels += _MATRIX_COLUMNS
        for index, point in enumerate(points):
            point |= {name: getattr(fit.matrices[index % len(fit.matrices)], name) for name in _MATRIX_COLUMNS[1:]}
            point["scatterer"] = index % len(fit.matrices) + 1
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
    cells = numbers.astype(object)
    # What is unknown is left empty, as a zero would be a claim.
    cells[..., 1] = "" if pattern.magnitude_only else cells[..., 1]
    cells[..., 3] = "" if set(pattern.terms) <= set(pattern.uncounted) else cells[..., 3]
    lifted = pattern.elevation_deg is not None
    poses = np.stack([pattern.angle_deg, *[pattern.elevation_deg] * lifted], axis=1).tolist()  # type: ignore[list-item]
    rows = (
        [pose[0], frequency_hz, *row[:3], int(trusted), name, row[3], *pose[1:]]
        for name, table in zip(pattern.channels, cells, strict=True)
        for pose, trusted, sweep in zip(poses, pattern.trusted, table, strict=True)
        for frequency_hz, row in zip(pattern.frequency_hz.tolist(), sweep.tolist(), strict=True)
    )
    write_csv(path, [*_rcs_columns(pattern.absolute), "uncertainty_db", *["elevation_deg"] * lifted], rows)


def write_track(path: Path, track: Track) -> None:
    write_csv(path, TRACK_ARRAYS, zip(*(getattr(track, name).tolist() for name in TRACK_ARRAYS), strict=True))


def write_batch_summary(path: Path, result: BatchResult) -> None:
    rows = (
        [
            item.name,
            str(item.source),
            "failed" if item.error else "done",
            *(item.aspect_deg or (None, None)),
            *map(item.figures.get, BATCH_FIGURES),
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
