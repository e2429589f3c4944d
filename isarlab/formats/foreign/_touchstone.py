"""Touchstone 1 and 2.

The parser is our own because it holds each line to its count of numbers, and so can name the line at fault. One that
reads the numbers as a stream turns an extra column, or a lost one, into plausible wrong values.
"""

import json
import re
from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np

from isarlab.core import POSE_ARRAYS, POSE_LABELS, InputError, Real, warn
from isarlab.formats._text import read_text, unquoted
from isarlab.formats.foreign._sweeps import Sweeps, from_pairs
from isarlab.formats.foreign.tables import HERTZ, is_cut_number

OUR_COMMENT = "! isarlab "
_MOST_PORTS = 99
_NOISE_COLUMNS = 5
_FORMS = ("ri", "ma", "db")
_NUMBER_START = frozenset("0123456789+-.,")


def is_touchstone(path: Path) -> bool:
    return re.fullmatch(r"\.(s\d+p|ts)", path.suffix.lower()) is not None


def read_touchstone(path: Path) -> Sweeps:
    text = read_text(path)
    options, keywords, lines, numbers = _sections(path, text)
    if not lines:
        raise InputError(f"{path} holds no data")
    hertz, form = _options(path, options)
    ports = keywords.get("number of ports", path.suffix[2:-1])
    if not (ports.isdecimal() and len(ports) < 9 and 0 < int(ports) <= _MOST_PORTS):
        raise InputError(f"{path} must have 1 to {_MOST_PORTS} ports, stated by its suffix or by [Number of Ports]")
    if "mixed-mode order" in keywords:
        raise InputError(f"{path} holds mixed-mode parameters; save single-ended ones")
    channels = _channels(int(ports), keywords)
    table = _table(path, lines, numbers, 1 + 2 * len(channels))
    if (stated := keywords.get("number of frequencies", str(len(table)))) != str(len(table)):
        raise InputError(f"{path} states {stated:.20} frequencies and holds {len(table)}; is it cut short?")
    steps = np.diff(table[:, 0])
    if steps.size and steps.min() < 0 < steps.max() and np.unique(table[:, 0]).size <= len(table) / 2:
        raise InputError(f"{path} holds several sweeps; keep one to a file")
    samples = from_pairs(table[:, 1::2].T, table[:, 2::2].T, form)
    if numbers[-1] > text.count("\n") and text[-1] in "0123456789.," and _ends_in_a_cut_number(lines):
        warn(f"{path}, line {numbers[-1]}: the file seems to be cut inside this line, so its last number is not used")
        samples[-1, -1] = np.nan
    sweeps = Sweeps(samples[:, None], table[:, 0] * hertz, channels).ascending(path)
    return _with_our_notes(sweeps, path, text.partition("\n")[0]) if text.startswith(OUR_COMMENT + "{") else sweeps


def states_its_pose(path: Path) -> bool:
    """Whether isarlab wrote it."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(OUR_COMMENT) + 1) == OUR_COMMENT.encode() + b"{"
    return False


def _ends_in_a_cut_number(lines: list[str]) -> bool:
    return is_cut_number([row[-1] for row in _split(lines[-200:]) if row])


def _with_our_notes(sweeps: Sweeps, path: Path, comment: str) -> Sweeps:
    try:
        notes = json.loads(comment.removeprefix(OUR_COMMENT))
        rows = [sweeps.channels.index(port) for port in notes["channels"].values()]
        variables = {name: np.array([notes[name]], float) for name in (*POSE_ARRAYS, "pulse") if name in notes}
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"{path}, line 1: isarlab's comment is damaged; delete the line to read the rest") from None
    labels = {name: notes[name] for name in POSE_LABELS if name in notes}
    return Sweeps(sweeps.samples[rows], sweeps.frequency_hz, tuple(notes["channels"]), variables, labels)


def _sections(path: Path, text: str) -> tuple[list[tuple[int, str]], dict[str, str], list[str], list[int]]:
    """The lines that may give the options, the keywords, the lines of data, and the numbers of those."""
    options: list[tuple[int, str]] = []
    keywords: dict[str, str] = {}
    lines: list[str] = []
    numbers: list[int] = []
    for number, whole in enumerate(unquoted(text).split("\n"), 1):
        line = whole.partition("!")[0].strip(" \t;").rstrip(",; \t")
        if not line:
            continue
        if line[0] in _NUMBER_START:
            if not keywords or "network data" in keywords:
                lines.append(line)
                numbers.append(number)
        elif line[0] == "#":
            if not options and _is_option_line(line) and not any(map(_is_numbers, lines)):
                lines, numbers = [], []  # Titles that start with a digit.
            options.append((number, line))
        elif match := re.match(r"\[([\w -]+)\][\s;,]*(.*)", line):
            if match[1].lower() in ("noise data", "end"):
                break
            keywords[match[1].lower()] = match[2].lower()
        elif lines and options:
            raise InputError(f"{path}, line {number}: {line!r:.60} is not a row of numbers")
    return options, keywords, lines, numbers


def _is_numbers(line: str) -> bool:
    return re.fullmatch(r"[-+.,;eE\d\s]+", line) is not None and len(line.split()) > 2


def _option_words(line: str) -> list[str]:
    return re.findall(r"[^\s;,#]+", re.sub(r"\br[\s;,]*[\d.].*?(?=[a-df-z]|$)", " ", line.lower()))


def _is_option_line(line: str) -> bool:
    return set(_option_words(line)) <= {*HERTZ, *_FORMS, *"syzgh"}


def _options(path: Path, candidates: list[tuple[int, str]]) -> tuple[float, str]:
    found = [words for _, line in candidates if _is_option_line(line) and (words := _option_words(line))]
    if not found:
        for number, line in candidates:
            if not _is_option_line(line):
                raise InputError(f"{path}, line {number}: {line!r:.60} is not an option line such as '# Hz S RI R 50'")
        if not candidates:
            raise InputError(f"{path} does not state its units; add an option line such as '# Hz S RI R 50'")
    words = found[0] if found else []
    if other := set(words) & set("yzgh"):
        raise InputError(f"{path} holds {other.pop().upper()}-parameters; save S-parameters")
    # What an option line leaves out, the format defines.
    return next((HERTZ[word] for word in words if word in HERTZ), 1e9), next((w for w in words if w in _FORMS), "ma")


def _channels(ports: int, keywords: dict[str, str]) -> tuple[str, ...]:
    pairs = [(row, column) for row in range(1, ports + 1) for column in range(1, ports + 1)]
    if (half := keywords.get("matrix format")) in ("lower", "upper"):
        pairs = [(row, column) for row, column in pairs if row == column or (row > column) == (half == "lower")]
    elif ports == 2 and keywords.get("two-port data order") != "12_21":
        pairs = [(column, row) for row, column in pairs]
    return tuple(f"S{row}{'_' * (ports > 9)}{column}" for row, column in pairs)


def _split(lines: list[str]) -> list[list[str]]:
    body = "\n".join(lines)
    if "," in body:
        # A comma is a decimal one where something else already parts the numbers.
        decimal = re.search(r"\d[ \t]*[; \t][ \t]*[-+\d]", body) is not None
        body = body.replace(",", "." if decimal else " ")
    return [line.split() for line in body.replace(";", " ").replace("_", "?").split("\n")]


def _table(path: Path, lines: list[str], numbers: list[int], columns: int) -> Real:
    with suppress(ValueError):  # A clean file, with a frequency to a line, needs none of the slower checks.
        table = np.loadtxt(lines, comments=None, ndmin=2)
        if table.shape[1] == columns and (table < np.inf).all():
            return table
    rows = _split(lines)
    if "," in lines[0] and not any("." in cell for cell in rows[0]) and sum(map(_is_number, rows[0])) > min(columns, 9):
        raise InputError(f"{path}, line {numbers[0]}: its commas may be decimal ones; part the numbers with spaces")
    if columns == 9 and len(rows[0]) >= columns:
        rows = _without_noise(path, rows, numbers)
    widths = np.array([len(row) for row in rows])
    if widths[0] >= columns:
        if widths.max() > columns:
            widths = np.array(
                [columns + sum(map(_is_number, row[columns:])) if row[columns:] else len(row) for row in rows]
            )
            rows = [row[:columns] for row in rows]
        wrong = widths != widths[0]
        if widths[0] > columns and not wrong.any():
            warn(f"{path}: its suffix calls for {columns} columns, so the {widths[0] - columns} after them are ignored")
    else:
        # A frequency starts a line, and only pairs follow on the next lines.
        starts = (np.cumsum(widths) - widths) % columns
        wrong = (starts + widths > columns) | ((starts == 0) != (widths % 2 == 1))
        wrong[-1] |= widths.sum() % columns != 0
    if wrong.any():
        place = int(wrong.argmax())
        raise InputError(
            f"{path}, line {numbers[place]}: it has {widths[place]} numbers, and each frequency takes "
            f"{max(columns, widths[0])}; is the file cut short, or its suffix wrong?"
        )
    return _values(path, rows, numbers).reshape(-1, columns)


def _without_noise(path: Path, rows: list[list[str]], numbers: list[int]) -> list[list[str]]:
    """Noise parameters follow a two-port's data, and start again from a lower frequency."""
    end = len(rows)
    while len(rows[end - 1]) == _NOISE_COLUMNS:
        end -= 1
    if end == len(rows):
        return rows
    first, last, noise = (_values(path, [rows[at][:1]], [numbers[at]])[0] for at in (0, end - 1, end))
    return rows[:end] if noise <= last and first <= last else rows


def _values(path: Path, rows: list[list[str]], numbers: list[int]) -> Real:
    try:
        values = np.array(list(map(float, chain.from_iterable(rows))))
        if (values < np.inf).all():  # Minus infinity is zero, in decibels.
            return values
    except ValueError:
        pass
    cell, number = next(
        (cell, at) for row, at in zip(rows, numbers, strict=False) for cell in row if not _is_number(cell)
    )
    raise InputError(f"{path}, line {number}: {cell!r:.40} is not a number")


def _is_number(cell: str) -> bool:
    try:
        return float(cell) < np.inf
    except ValueError:
        return False
