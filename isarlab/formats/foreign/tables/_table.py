"""A table's cells, and their reading as numbers."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isarlab.core import InputError
from isarlab.formats.foreign.tables._cells import Cells

_PLAIN_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?"
# Only those that no decimal mark could explain: with two separators, or beside a mark of the other kind.
GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?:(?P<by>[,.])\d{3}(?:(?:(?P=by)\d{3})+|(?=(?!(?P=by))[.,]))|(?:[ ']\d{3})+)"
    r"(?:(?!(?P=by))[.,]\d+)?"
)
NUMBER = re.compile(
    rf"{_PLAIN_NUMBER}|\(?(?:{_PLAIN_NUMBER}\s*(?=[-+]))?[-+]?\s*{_PLAIN_NUMBER}[ij]\)?|[-+]?(?:nan|inf)"
    rf"|{GROUPED.pattern}",
    re.A | re.I,
)
BLANK = re.compile(r"|-+|n/?a|nan|null|none|err(?:or)?|err:\d+|#+|#[\w/]+[!?]?", re.I)


@dataclass(frozen=True)
class Table:
    """A file of columns.

    Attributes:
        preamble: the lines before the first row, comments too.
        names: the heading of each column, or "" if it has none.
        columns: the cells, as text.
        lines: each row's line in the file.
    """

    path: Path
    preamble: list[str]
    names: list[str]
    columns: list[Cells]
    lines: list[int]
    comma_is_decimal: bool

    def texts(self, index: int) -> list[str]:
        """Without the apostrophe that keeps a spreadsheet from running one as a formula."""
        plain = {
            cell: re.sub(r"^'(?= *[-=+@])", "", unicodedata.normalize("NFC", cell).strip())
            for cell in set(self.columns[index])
        }
        return [plain[cell] for cell in self.columns[index]]

    def first_cell(self, index: int) -> str:
        """The first that is neither empty nor a spreadsheet's error."""
        return next((cell.strip() for cell in self.columns[index] if not BLANK.fullmatch(cell.strip())), "")

    def holds_numbers(self, index: int) -> bool:
        return NUMBER.fullmatch(self.first_cell(index)) is not None

    def is_complex(self, index: int) -> bool:
        return self.holds_numbers(index) and re.search(r"\d[ijIJ]\)?$", self.first_cell(index)) is not None

    def numbers(self, index: int, kind: type = float) -> np.ndarray:
        """NaN for a cell that is empty, or a spreadsheet's error."""
        cells = self.columns[index]
        if not cells.has("_") and not (self.comma_is_decimal and cells.has(".")):
            with suppress(ValueError):
                plain = Cells(*(block.replace(",", ".") for block in cells.blocks)) if self.comma_is_decimal else cells
                return np.fromiter(map(kind, plain), kind, len(self.lines))
        return np.array([self._number(cell.strip(), kind, row, index) for row, cell in enumerate(cells)], kind)

    def place(self, row: int, index: int) -> str:
        return f"{self.path}, line {self.lines[row]}, column {index + 1}"

    def _number(self, cell: str, kind: type, row: int, index: int) -> complex:
        if BLANK.fullmatch(cell):
            return np.nan
        plain = cell.replace(" ", "")
        if grouped := GROUPED.fullmatch(cell):
            plain = plain.replace(grouped["by"] or "'", "")
        elif self.comma_is_decimal and "." in cell and NUMBER.fullmatch(cell):
            raise InputError(f"{self.place(row, index)}: '{cell}' has a point, and other numbers have commas")
        if NUMBER.fullmatch(cell):
            with suppress(ValueError):
                return kind(re.sub(r"i(\)?)$", r"j\1", plain.lower().replace(",", ".").replace("d", "e")))
        raise InputError(f"{self.place(row, index)}: {cell!r:.40} is not a number")
