"""Sorts a file's lines into titles, headings, units and rows."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from pathlib import Path

from isarlab.core import InputError, warn
from isarlab.formats.foreign.tables._cells import Cells
from isarlab.formats.foreign.tables._table import BLANK, GROUPED, NUMBER, Table
from isarlab.formats.foreign.tables._times import STAMP
from isarlab.formats.foreign.tables._units import UNITS

_SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|summe|mean|average|avg|count|min|max)\b")
_MAY_BE_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_MOST_TITLE_ROWS = 20
_ROWS_IN_A_BLOCK, RECENT_ROWS = 1024, 200


def is_row(cells: Sequence[str]) -> bool:
    return count_numbers(cells) >= min(2, len(cells)) > 0


def count_numbers(cells: Sequence[str]) -> int:
    return sum(
        bool(NUMBER.fullmatch(cell) or (":" in cell and STAMP.fullmatch(cell)) or _unit_in_every_cell(Cells(cell)))
        for cell in cells
    )


def _unit_in_every_cell(column: Cells) -> str:
    """As a spreadsheet shows numbers whose format has a unit: '8.5 GHz'."""
    match = re.fullmatch(r"[-+.,\d]*\d(?:[eE][-+]?\d+)? ?([^\W\d_]+|°)", column[0].strip())
    if match is None or match[1].lower() not in (*UNITS, "°"):
        return ""
    numbers = (cell.strip().removesuffix(match[1]).strip() for cell in column)
    whole = all(cell.strip().endswith(match[1]) or BLANK.fullmatch(cell.strip()) for cell in column)
    return match[1] if whole and all(NUMBER.fullmatch(one) or BLANK.fullmatch(one) for one in numbers) else ""


class Layout:
    """Takes the lines in order.

    Attributes:
        rows: the cells of the first row and of the recent ones. Those between are packed, once they prove alike.
        interrupted: whether text has followed the rows, so that no more may come.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._preamble: list[str] = []
        self._headings: list[tuple[str, list[str]]] = []
        self._after: tuple[int, str] | None = None
        self.rows: list[Sequence[str]] = []
        self._lines: list[int] = []
        self._blocks: list[list[str]] = []
        self._packed_lines: list[int] = []

    @property
    def interrupted(self) -> bool:
        return self._after is not None

    def add(self, number: int, line: str, cells: list[str], comment: bool = False) -> None:
        whole = bool(self.rows) and len(cells) >= len(self.rows[0])
        while cells and not cells[-1]:
            cells.pop()
        if not cells or (self.rows and (comment or any(cells == its for _, its in self._headings))):
            return
        spoilt = whole and all(NUMBER.fullmatch(cell) or BLANK.fullmatch(cell) for cell in cells)
        if self.rows and _SUMMARY.match(cells[0]) and NUMBER.fullmatch(self.rows[0][0].strip()):
            warn(f"{self._path}, line {number}: the row '{cells[0]:.20}' is left out")
        elif not comment and (is_row(cells) or spoilt):
            if self._after:
                at, text = self._after
                raise InputError(f"{self._path}, line {at}: {text!r:.60} interrupts the table; keep one to a file")
            self.add_row(number, tuple(cells))
        elif not self.rows or self._were_titles(cells):
            self.rows.clear()
            self._lines.clear()
            self._add_heading(line, cells, comment)
        elif NUMBER.fullmatch(cells[0]):
            raise InputError(f"{self._path}, line {number}: {line!r:.60} is cut short or is not a row of numbers")
        else:
            self._after = self._after or (number, line)

    def add_row(self, number: int, cells: tuple[str, ...]) -> None:
        """For a line that is known to be one."""
        self.rows.append(cells)
        self._lines.append(number)
        if len(self.rows) == 1 + _ROWS_IN_A_BLOCK + RECENT_ROWS and len(set(map(len, self.rows))) == 1:
            block = slice(1, 1 + _ROWS_IN_A_BLOCK)
            self._blocks.append(["\n".join(column) for column in zip(*self.rows[block], strict=True)])
            self._packed_lines += self._lines[block]
            del self.rows[block], self._lines[block]

    def _columns(self) -> list[Cells]:
        columns = []
        for index, (first, *rest) in enumerate(zip_longest(*self.rows, fillvalue="")):
            packed = (block[index] if index < len(block) else "\n" * (_ROWS_IN_A_BLOCK - 1) for block in self._blocks)
            columns.append(Cells(first, *packed, *(["\n".join(rest)] if rest else [])))
        return columns

    def table(self, delimiter: str, regroup: Callable[[str, int], list[str]] | None = None) -> Table:
        """`regroup` splits a line of headings into so many, where spaces stand both in and between them."""
        if not self.rows:
            raise InputError(f"{self._path} holds no table of numbers")
        columns, lines = self._columns(), [self._lines[0], *self._packed_lines, *self._lines[1:]]
        names: list[str] = []
        for line, cells in self._headings:
            cells = regroup(line, len(self.rows[0])) if regroup else cells
            names = [_with_unit(name, unit) for name, unit in zip_longest(names, cells, fillvalue="")]
        self._require_counts_to_fit(names, columns, delimiter)
        # An index column, as R writes it, has no heading.
        names = [""] * (bool(names) and len(self.rows[0]) == len(names) + 1 and _counts(columns[0])) + names
        names = (names + [""] * len(columns))[: len(columns)]
        for index, column in enumerate(columns):
            if unit := _unit_in_every_cell(column):
                names[index] = _with_unit(names[index], unit) if names[index] else ""
                columns[index] = (
                    Cells("\n".join(cell.strip().removesuffix(unit) for cell in column)) if names[index] else column
                )
        return Table(
            self._path, self._preamble, names, columns, lines, self._has_decimal_commas(columns, lines, delimiter)
        )

    def _add_heading(self, line: str, cells: list[str], comment: bool) -> None:
        self._preamble.append(line)
        known = len(self._headings[0][1]) if self._headings else 0
        if known and all(cell.lower().strip("[]() ") in (*UNITS, "°", "m²", "m^2", "-", "") for cell in cells):
            self._headings.append((line, cells))
        elif sum(map(bool, cells)) > 1 and (not comment or len(cells) >= known):
            self._headings = [(line, cells)]

    def _were_titles(self, cells: list[str]) -> bool:
        """A title such as 'Run 3 of 5' passes for a row until the headings come."""
        wordy = len(self.rows) <= _MOST_TITLE_ROWS and all(count_numbers(row) < len(row) for row in self.rows)
        kinds = {tuple(bool(NUMBER.fullmatch(cell)) for cell in row) for row in self.rows} if wordy else set()
        headed = bool(self._headings) and len(self._headings[0][1]) == len(self.rows[0]) and len(kinds) == 1
        return wordy and not headed and len(cells) > 1 and not count_numbers(cells)

    def _require_counts_to_fit(self, names: list[str], columns: list[Cells], delimiter: str) -> None:
        """Where the delimiter can also stand inside a number, a number too many is the only sign of that."""
        if delimiter not in (",", " "):
            return
        cause = "decimal commas or thousands separators" if delimiter == "," else "thousands separators"
        first = self.rows[0]
        if delimiter == ",":
            pointed = any("." in cell for column in columns for cell in column.head(400))
            split = len(first) > len(names) + (pointed or _counts(columns[0]))
        else:
            split = len(first) > len(names) and any(
                re.fullmatch(r"0\d\d([.,]\d*)?", cell) for cell in columns[1].head(400)
            )
        if any(names) and split:
            raise InputError(
                f"{self._path}, line {self._lines[0]}: there are more cells than headings; are there {cause}?"
            )
        width = max(len(first), len(names))
        for line, row in zip(self._lines, self.rows, strict=True) if len(columns) > width else ():
            if len(row) > width and NUMBER.fullmatch(row[-1].strip()):
                raise InputError(
                    f"{self._path}, line {line}: it has more numbers than the first row; are there {cause}?"
                )
        for line, row in zip(self._lines[:-1], self.rows, strict=False) if delimiter == " " else ():
            if len(row) < len(first) and count_numbers(first) > count_numbers(row):
                raise InputError(f"{self._path}, line {line}: a number is missing, and spaces do not show which")

    def _has_decimal_commas(self, columns: list[Cells], lines: list[int], delimiter: str) -> bool:
        doubtful = None
        for column in (column for column in columns if column.has(",")):
            for row, cell in enumerate(map(str.strip, column)):
                if _MAY_BE_GROUPED.fullmatch(cell):
                    doubtful = doubtful or (row, cell)
                elif "," in cell and NUMBER.fullmatch(cell) and not (GROUPED.fullmatch(cell) and "," in cell[:-3][:4]):
                    return True
        if doubtful is None:
            return False
        beside = [column[doubtful[0]].strip() for column in columns]
        # Semicolons are chosen because the comma is the decimal mark; and so it is if every number has one.
        if delimiter != ";" and any(NUMBER.fullmatch(cell) and "," not in cell for cell in beside):
            raise InputError(
                f"{self._path}, line {lines[doubtful[0]]}: the comma in '{doubtful[1]}' may be a decimal mark or "
                "a thousands separator; save the numbers with no separator, and with points"
            )
        return True


def _counts(column: Cells) -> bool:
    head = [cell.strip() for cell in column.head(9)]
    return len(head) > 1 and head in ([str(first + row) for row in range(len(head))] for first in (0, 1))


def _with_unit(name: str, unit: str) -> str:
    def plain(text: str) -> str:
        return re.sub(r"[\W_]+", " ", text).lower().strip()

    if not name or unit in ("", "-") or (plain(unit) and f" {plain(name)}".endswith(f" {plain(unit)}")):
        return name or unit
    return f"{name} ({unit.strip('[]() ')})"
