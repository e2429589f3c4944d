"""Tables of numbers in text, as instruments and spreadsheets save them."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from isarlab.core import InputError, Real, suggest
from isarlab.formats._text import read_text

_PLAIN_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(
    rf"{_PLAIN_NUMBER}|\(?(?:{_PLAIN_NUMBER}\s*(?=[-+]))?[-+]?\s*{_PLAIN_NUMBER}[ij]\)?|[-+]?(?:nan|inf)", re.A | re.I
)
# A spreadsheet's #N/A or #DIV/0! is a spoilt number, not a comment.
_COMMENT = re.compile(r'[ "]*(?:[!%]|#(?!N/A\b|[A-Z/0]+[!?]|#{2,}[,;\t]))')
_UNIT = re.compile(r"[\[(]?(?:[kmg]?hz|deg|°|rad|db|dbsm|lin|m|s|-|)[\])]?", re.I)
_SNIFFED_LINES = 400


@dataclass(frozen=True)
class Table:
    """A file of columns.

    Attributes:
        preamble: the lines before the first row, comments too.
        names: the heading of each column, or "" if it has none.
        rows: the cells, as text.
        lines: each row's line in the file.
    """

    path: Path
    preamble: list[str]
    names: list[str]
    rows: list[list[str]]
    lines: list[int]
    comma_is_decimal: bool

    def find(self, name: str) -> int | None:
        """By its heading, in any case and with any punctuation: 'Range (m)' is range_m."""
        found = [index for index, heading in enumerate(self.names) if _plain(heading) == _plain(name)]
        if len(found) > 1:
            raise InputError(f"{self.path} has {len(found)} columns named '{name}'; rename all but one")
        return found[0] if found else None

    def named(self, name: str) -> Real:
        index = self.find(name)
        if index is None:
            raise InputError(f"{self.path} has no column '{name}'; {suggest(name, filter(None, self.names))}")
        return self.column(index)

    def column(self, index: int, kind: type = float) -> np.ndarray:
        cells = [row[index] if index < len(row) else "" for row in self.rows]
        if self.comma_is_decimal:
            for cell, line in zip(cells, self.lines, strict=True):
                if "." in cell:
                    raise InputError(f"{self.path}, line {line}: '{cell}' has a point, and other numbers have commas")
            cells = [cell.replace(",", ".") for cell in cells]
        if kind is complex:
            cells = [
                cell.replace(" ", "")
                if cell.lower().endswith("inf")
                else re.sub(r"[iI](\)?)$", r"j\1", cell.replace(" ", ""))
                for cell in cells
            ]
        try:
            return np.array([kind(cell.replace("_", "?")) for cell in cells])
        except ValueError:
            cell, line = next(
                (cell, line) for cell, line in zip(cells, self.lines, strict=True) if not _reads(cell, kind)
            )
            what = f"'{cell}' is not a number" if cell else "a number is missing"
            raise InputError(f"{self.path}, line {line}, column {index + 1}: {what}") from None


def read_table(path: Path, text: str | None = None) -> Table:
    lines = (read_text(path) if text is None else text).split("\n")
    delimiter = _delimiter(lines)
    preamble, rows, numbers, after = [], [], [], None
    names: list[str] = []
    for number, line in enumerate(lines, 1):
        comment = _COMMENT.match(line)
        cells = _cells(line.lstrip("!#% ") if comment else line, delimiter)
        if not any(cells):
            continue
        if not comment and _is_row(cells):
            if after:
                raise InputError(
                    f"{path}, line {after[0]}: {after[1]!r:.60} interrupts the table; keep one table to a file"
                )
            rows.append(cells)
            numbers.append(number)
        elif not rows:
            preamble.append(line)
            if names and all(map(_UNIT.fullmatch, cells)):
                names = [_with_unit(name, unit) for name, unit in zip_longest(names, cells, fillvalue="")]
                continue
            names = cells if sum(map(bool, cells)) > 1 and (not comment or len(cells) >= len(names)) else names
        elif not comment and cells != names:
            if any(_NUMBER.fullmatch(cell) for cell in cells[:1]):
                raise InputError(f"{path}, line {number}: {line!r:.60} is cut short or is not a row of numbers")
            after = after or (number, line)
    if not rows:
        raise InputError(f"{path} holds no table of numbers")
    width = max(map(len, rows))
    commas = any("," in cell and _NUMBER.fullmatch(cell) for row in rows for cell in row)
    pointed = any("." in cell for row in rows[:_SNIFFED_LINES] for cell in row)
    if delimiter == "," and any(names) and len(rows[0]) > len(names) + pointed:
        raise InputError(f"{path}, line {numbers[0]}: there are more cells than headings; are there decimal commas?")
    if delimiter == "," and (
        odd := next(
            (n for n, row in zip(numbers, rows, strict=True) if len(row) > len(rows[0]) and _NUMBER.fullmatch(row[-1])),
            None,
        )
    ):
        raise InputError(f"{path}, line {odd}: it has more numbers than the first row; are there decimal commas?")
    # An index column, as pandas and R write it, has no heading.
    names = [""] * (len(rows[0]) == len(names) + 1 and bool(names)) + names
    return Table(path, preamble, (names + [""] * width)[:width], rows, numbers, commas)


def read_matrix(path: Path) -> np.ndarray:
    """Every cell, real or complex."""
    table = read_table(path)
    kind = complex if any(cell[-1:] in ("i", "j", "I", "J", ")") for row in table.rows for cell in row) else float
    return np.stack([table.column(index, kind) for index in range(len(table.names))], axis=1)


def _with_unit(name: str, unit: str) -> str:
    return name if _plain(name).endswith(_plain(unit)) else f"{name} {unit}"


def _delimiter(lines: list[str]) -> str:
    sample = [line for line in lines[:_SNIFFED_LINES] if not _COMMENT.match(line)]

    def fit(delimiter: str) -> float:
        """The share of numbers among the cells, summed over the lines that are rows."""
        rows = (cells for line in sample if len(cells := _cells(line, delimiter)) > 1 and _is_row(cells))
        return sum(_count_numbers(cells) / sum(map(bool, cells)) for cells in rows)

    fits = {delimiter: fit(delimiter) for delimiter in (";", "\t", "|", ",", " ")}
    # A semicolon or a tab between numbers is never anything else, whereas a comma may be a decimal one.
    return next(name for name, score in fits.items() if score >= (0.5 if name in ";\t|" else 1) * max(fits.values()))


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    else:
        cells = line.split() if delimiter == " " else line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _count_numbers(cells: Iterable[str]) -> int:
    return sum(_NUMBER.fullmatch(cell) is not None for cell in cells)


def _is_row(cells: list[str]) -> bool:
    return _count_numbers(cells) >= min(2, len(cells)) > 0


def _reads(cell: str, kind: type) -> bool:
    try:
        kind(cell.replace("_", "?"))
    except ValueError:
        return False
    return True


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).lower()
