"""Excel workbooks. A formula is never run: the value that Excel stored for it is read."""

import warnings
import zipfile
from contextlib import closing
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from isarlab.core import InputError, require_memory, suggest, warn
from isarlab.formats._containers import reading, require_file
from isarlab.formats.foreign.tables._layout import Layout
from isarlab.formats.foreign.tables._table import Table

# Room for Excel's million rows, in ten columns.
MOST_UNPACKED_BYTES = 500_000_000
_MOST_CELLS = 20_000_000


def read_workbook(path: Path, sheet: str = "") -> Table:
    """The named sheet, or else the first that holds a table."""
    import openpyxl

    require_file(path)
    with reading(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > MOST_UNPACKED_BYTES:
            raise InputError(f"{path} unpacks to more than {MOST_UNPACKED_BYTES / 1e6:g} MB; save it as CSV")
        require_memory(4 * size, str(path), "split the workbook")
        # openpyxl warns of styles and extensions that it drops, which hold no data.
        warnings.filterwarnings("ignore", module="openpyxl")
        with path.open("rb") as file, closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            sheets = {one.title: one for one in book.worksheets}
            if sheet and sheet not in sheets:
                raise InputError(f"{path} has no sheet '{sheet}'; {suggest(sheet, sheets)}")
            names = [sheet] if sheet else [name for name, one in sheets.items() if _has_numbers(one)]
            if not names:
                raise InputError(f"{path} holds no table of numbers; if its cells are formulas, save it from Excel")
            if len(names) > 1:
                warn(f"{path}: only the sheet '{names[0]}' is read, not '{names[1]}'; a descriptor's sheet picks one")
            return _table(path, sheets[names[0]])


def _has_numbers(sheet: Any) -> bool:
    layout = Layout(Path())
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(max_row=200, values_only=True), 1):
        layout.add(number, "", [_text(value) for value in row])
        if len(layout.rows) > 1 or (layout.rows and layout.interrupted):
            break
    return bool(layout.rows)


def _table(path: Path, sheet: Any) -> Table:
    layout, count = Layout(path), 0
    sheet.reset_dimensions()  # Some programs state them wrongly.
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(row) + 1
        if count > _MOST_CELLS:
            raise InputError(f"{path} has more than {_MOST_CELLS // 1_000_000} million cells; save it as CSV")
        cells = [_text(value) for value in row]
        layout.add(number, "\t".join(cells), cells, comment=bool(cells) and cells[0].startswith(("!", "% ", "# ")))
    return layout.table("\t")


def _text(value: Any) -> str:
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return repr(value.total_seconds())
    return "" if value is None else " ".join(str(value).split())
