"""A table from a file of either kind."""

import zipfile
from pathlib import Path

import numpy as np

from isarlab.core import InputError, require_memory
from isarlab.formats._containers import require_file
from isarlab.formats._text import MOST_TEXT_BYTES, read_text
from isarlab.formats.foreign.tables._delimited import read_delimited
from isarlab.formats.foreign.tables._table import Table
from isarlab.formats.foreign.tables._workbook import read_workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", *WORKBOOK_SUFFIXES)
# The text, its lines, its columns and their numbers, and the sorting of those.
_MEMORY_PER_BYTE = 8


def read_table(path: Path, sheet: str = "") -> Table:
    require_file(path)
    if path.suffix.lower() in WORKBOOK_SUFFIXES or zipfile.is_zipfile(path):
        return read_workbook(path, sheet)
    if sheet:
        raise InputError(f"{path} is no workbook, so it has no sheet '{sheet}'")
    if (size := path.stat().st_size) <= MOST_TEXT_BYTES:
        require_memory(_MEMORY_PER_BYTE * size, str(path), "split the table, or save it as .npz")
    return read_delimited(path, read_text(path))


def read_matrix(path: Path, sheet: str = "") -> np.ndarray:
    """Every cell, real or complex."""
    table = read_table(path, sheet)
    kind = complex if any(cell.strip()[-1:] in set("ijIJ)") for column in table.columns for cell in column) else float
    matrix = np.stack([table.numbers(index, kind) for index in range(len(table.columns))], axis=1)
    for row, index in np.argwhere(np.isnan(matrix)):
        if "nan" not in table.columns[index][row].lower():
            raise InputError(f"{table.place(row, index)}: a number is missing")
    return matrix
