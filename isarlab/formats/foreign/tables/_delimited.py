"""Tables in text, as instruments and spreadsheets save them."""

import csv
import re
from pathlib import Path

from isarlab.core import warn
from isarlab.formats.foreign.tables._cut_lines import is_cut_number
from isarlab.formats.foreign.tables._headings import read_heading
from isarlab.formats.foreign.tables._layout import RECENT_ROWS, Layout, count_numbers, is_row
from isarlab.formats.foreign.tables._table import NUMBER, Table
from isarlab.formats.foreign.tables._times import DATE, TIME_OF_DAY
from isarlab.formats.foreign.tables._units import UNITS

# A spreadsheet's #N/A or #DIV/0! is a spoilt number, not a comment.
_COMMENT = re.compile(r'[ "]*(?:[!%]|#(?!N/A\b|[A-Z/0]+[!?]|#{2,}[,;\t]))')
_SPACED_CELL = re.compile(rf"(?:(?:{DATE}) )?{TIME_OF_DAY}(?:Z|[-+]\d\d:?\d\d)?(?!\S)|\S+")
_SNIFFED_LINES = 400
_MOST_LINES_IN_A_CELL = 10


def read_delimited(path: Path, text: str) -> Table:
    *lines, unfinished = _with_quoted_lines_joined(text).split("\n")
    delimiter = _delimiter([*lines[:_SNIFFED_LINES], unfinished])
    splitter, layout, width = None if delimiter == " " else delimiter, Layout(path), 0
    for number, line in enumerate(lines, 1):
        # Most lines are like the last, and need none of the slower checks.
        if width and line.lstrip()[:1] in "0123456789+-" and '"' not in line:
            cells = tuple(line.split(splitter))
            if len(cells) == width and cells[-1].strip():
                layout.add_row(number, cells)
                continue
        _add(layout, number, line, delimiter)
        width = len(layout.rows[0]) if layout.rows and not layout.interrupted and ":" not in line else 0
    if _is_cut(layout, _cells(unfinished, delimiter), unfinished):
        warn(
            f"{path}, line {len(lines) + 1}: the file seems to be cut inside this line, so its last number is not used"
        )
        if len(kept := _cells(unfinished, delimiter)[:-1]) > 0:
            layout.add_row(len(lines) + 1, tuple(kept))
    else:
        _add(layout, len(lines) + 1, unfinished, delimiter)
    return layout.table(delimiter, _spaced_headings if delimiter == " " else None)


def _with_quoted_lines_joined(text: str) -> str:
    """A cell may run over a few lines. The line ends move behind its row, so that later lines keep their numbers."""
    if '"' not in text:
        return text
    lines = text.split("\n")
    for first, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(^|[,;\t])"([^"]|"")*$', line) and not _COMMENT.match(line):
            odd = (
                at
                for at in range(first + 1, min(first + _MOST_LINES_IN_A_CELL, len(lines)))
                if lines[at].count('"') % 2
            )
            if last := next(odd, None):
                lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
    return "\n".join(lines)


def _add(layout: Layout, number: int, line: str, delimiter: str) -> None:
    comment = _COMMENT.match(line) is not None
    line_of_cells = line.lstrip("!#% ") if comment else line
    layout.add(number, line, _cells(line_of_cells, delimiter), comment)


def _is_cut(layout: Layout, cells: list[str], line: str) -> bool:
    if (
        not layout.rows
        or layout.interrupted
        or not cells
        or _COMMENT.match(line)
        or not re.match(r'"?[-+.\d]', cells[0])
    ):
        return False
    recent = layout.rows[-RECENT_ROWS:]
    if len(cells) < min(map(len, recent)):
        return True
    above = [row[len(cells) - 1] for row in recent if len(row) >= len(cells)]
    if not above or not NUMBER.fullmatch(above[-1].strip()) or line[-1] in ' \t"':
        return False
    return re.fullmatch(r"[-+]|.*\d[eE][-+]?", cells[-1]) is not None or is_cut_number([*above, cells[-1]])


def _spaced_headings(line: str, count: int) -> list[str]:
    """'Freq (Hz)  S21 (dB)' is two headings."""
    line = line.lstrip("!#% ").strip()
    words = _cells(line, " ")
    if len(words) <= count:
        return words
    if len(widely := re.split(r"\s{2,}|\t", line)) == count:
        return widely
    joined: list[str] = []
    for word in words:
        if joined and (word[:1] in "([/" or word.lower() in UNITS or joined[-1].endswith("/")):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    if len(joined) <= count:
        return joined
    # What is left are names of two words, such as 'S21 phase', of which the first does not say what it holds.
    names: list[str] = []
    for word in joined:
        if names and not read_heading(names[-1]).role:
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names if len(names) == count else []


def _delimiter(lines: list[str]) -> str:
    sample = [line for line in lines if not _COMMENT.match(line)]

    def fit(delimiter: str) -> float:
        """The share of numbers among the cells, summed over the lines that are rows."""
        rows = (cells for line in sample if len(cells := list(filter(None, _cells(line, delimiter)))) > 1)
        return sum(count_numbers(cells) / len(cells) for cells in rows if is_row(cells))

    fits = {delimiter: fit(delimiter) for delimiter in (";", "\t", "|", ",", " ") if delimiter in "".join(sample)}
    # A semicolon or a tab between numbers is never anything else, whereas a comma may be a decimal one.
    best = max(fits.values(), default=0.0)
    return next((name for name, score in fits.items() if score >= (0.5 if name in ";\t|" else 1) * best), ";")


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    else:
        cells = _SPACED_CELL.findall(line) if delimiter == " " else line.split(delimiter)
    return [cell.strip() for cell in cells]
