"""The monostatic RCS that PyAEDT exports from HFSS and SBR+: a pandas table in HDF5, with a JSON file of its units.

The squared magnitude is in square metres, and time is exp(+j w t), as in isarlab.
"""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from isarlab.core import InputError, require_memory, warn
from isarlab.formats._containers import reading
from isarlab.formats._text import read_text
from isarlab.formats.foreign._sweeps import Sweeps
from isarlab.formats.foreign.solvers._directions import far_field_sweeps
from isarlab.formats.foreign.tables import HERTZ, SURELY_HERTZ

MOST_ROWS = 100_000_000
_TABLE, _VALUES, _PLACES = "df/table", "values_block_0", ("Freq", "IWaveTheta", "IWavePhi")
_MOST_JSON_BYTES = 10_000_000
_BYTES_PER_ROW = 250


def is_ansys_export(path: Path) -> bool:
    if path.suffix.lower() == ".json":
        return "monostatic_file" in _notes_in(path)
    with suppress(OSError, KeyError, AttributeError):
        if path.suffix.lower() in (".h5", ".hdf5"):
            with h5py.File(path, "r") as file:
                return {_VALUES, *_PLACES} <= set(file[_TABLE].dtype.names or ())
    return False


def ansys_files(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if path.suffix.lower() != ".json" and is_ansys_export(path)]


def read_ansys(path: Path) -> Sweeps:
    """From the HDF5 file, or from the JSON file that names it."""
    if path.suffix.lower() == ".json":
        named = path.with_name(_named_file(_notes_in(path)) or "its monostatic_file")
        if not is_ansys_export(named) or named.suffix.lower() == ".json":
            raise InputError(f"{path} names {named.name}, which is not beside it or is no Ansys export")
        path = named
    with reading(path), h5py.File(path, "r") as file:
        table = file[_TABLE]
        if table.size > MOST_ROWS:
            raise InputError(f"{path} has more than {MOST_ROWS // 1_000_000} million rows; export fewer")
        require_memory(_BYTES_PER_ROW * table.size, str(path), "export fewer angles")
        # The columns' names are stored as a pickle. They are picked out of its text, and it is never run.
        names = re.findall(r"(?m)^a?V(.+)$", bytes(table.attrs.get(f"{_VALUES}_kind", b"")).decode(errors="replace"))
        rows = table[()]
        frequencies, theta_deg, phi_deg = (rows[name].astype(float) for name in _PLACES)
        values = rows[_VALUES].reshape(rows.size, -1).T
    if values.dtype.kind != "c":
        raise InputError(f"{path} holds real values; export the complex monostatic RCS")
    if len(names) != len(values):
        names = [f"{path.stem} {number}" for number in range(1, len(values) + 1)]
    places = frequencies * _hertz(path, frequencies), theta_deg, phi_deg
    return far_field_sweeps(path, places, dict(zip(names, values, strict=True)))


def _hertz(path: Path, frequencies: np.ndarray) -> float:
    for notes in map(_notes_in, sorted(path.parent.glob("*.[jJ][sS][oO][nN]"))):
        if _named_file(notes).lower() == path.name.lower() and (unit := notes.get("frequency_units")):
            if str(unit).lower() not in HERTZ:
                raise InputError(f"{path}: its JSON file gives the frequencies in {unit!r:.20}, which is no such unit")
            return HERTZ[unit.lower()]
    highest = frequencies.max(initial=0)
    if highest > SURELY_HERTZ:
        return 1.0
    if highest >= 1000:
        raise InputError(f"{path} does not state the unit of its frequencies; put the export's JSON file beside it")
    warn(f"{path}: the export's JSON file is not beside it, so its frequencies are taken as GHz")
    return 1e9


def _notes_in(path: Path) -> dict[str, Any]:
    try:
        notes = json.loads(read_text(path, _MOST_JSON_BYTES))
    except (ValueError, RecursionError):
        return {}
    return notes if isinstance(notes, dict) else {}


def _named_file(notes: dict[str, Any]) -> str:
    return re.split(r"[\\/]", str(notes.get("monostatic_file") or ""))[-1]
