"""Results as CSV and JSON."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import RcsPattern, ScattererFit
from isarlab.formats._atomic import write_bytes


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    write_bytes(path, text.getvalue().encode(errors="replace"))


def write_scatterers(path: Path, fit: ScattererFit) -> None:
    errors = [fit.axis.replace("_", "_std_", 1), "y_std_m", "amplitude_std", "phase_std_deg"]
    names = [fit.axis, "y_m", "amplitude", "phase_deg", *errors, "channel"]
    rows = [[getattr(point, name) for name in names] for point in fit.points]
    if path.suffix.lower() == ".csv":
        write_csv(path, [*names, "residual_energy"], ([*row, fit.residual_energy[row[-1]]] for row in rows))
        return
    content = {
        "scatterers": [dict(zip(names, row, strict=True)) for row in rows],
        "residual_energy": dict(fit.residual_energy),
        "steps": [asdict(step) for step in fit.provenance.steps],
    }
    write_bytes(path, json.dumps(content, indent=2).encode())


def write_rcs(path: Path, pattern: RcsPattern) -> None:
    level, measured = ("rcs_dbsm", "measured_dbsm") if pattern.absolute else ("relative_db", "measured_db")
    levels_db, measured_db = (
        20 * np.log10(abs(part).astype(float) + 1e-15) for part in (pattern.values, pattern.measured)
    )
    numbers = np.stack([levels_db, np.angle(pattern.values, deg=True), measured_db], axis=-1).round(4)
    rows = (
        [angle_deg, frequency_hz, *row, int(trusted), name]
        for name, table in zip(pattern.channels, numbers, strict=True)
        for angle_deg, trusted, sweep in zip(pattern.angle_deg.tolist(), pattern.trusted, table, strict=True)
        for frequency_hz, row in zip(pattern.frequency_hz.tolist(), sweep.tolist(), strict=True)
    )
    write_csv(path, ["angle_deg", "frequency_hz", level, "phase_deg", measured, "trusted", "channel"], rows)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.12g}"
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else value
