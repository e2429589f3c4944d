"""CITI files. Every variable but the frequency counts pulses."""

import math
import re
from pathlib import Path

import numpy as np

from isarlab.core import InputError, Real
from isarlab.formats._text import read_text, unquoted
from isarlab.formats.foreign._sweeps import Sweeps, from_pairs

CITI_SUFFIXES = (".cti", ".citi", ".cit")

_FORMS = {"RI": "ri", "MAGANGLE": "ma", "DBANGLE": "db"}
_BLOCKS = {"VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END", "BEGIN": "END"}

Lines = list[tuple[int, str]]


def read_citi(path: Path) -> Sweeps:
    counts, forms, blocks = _sections(path)
    lists = [block for block in blocks if block[0] != "BEGIN"]
    data = [block for block in blocks if block[0] == "BEGIN"]
    frequency = next((name for name in counts if name.lower().startswith("freq")), None)
    if frequency is None or len(lists) != len(counts):
        raise InputError(f"{path} does not list its frequencies, or the values of another VAR; save it with them")
    if len(data) != len(forms) or not data:
        raise InputError(f"{path} names {len(forms)} DATA arrays and holds {len(data)}; is it cut short?")
    size, arrays = math.prod(counts.values()), []
    for form, (_, start, lines) in zip(forms.values(), data, strict=True):
        if len(lines) != size:
            raise InputError(f"{path}, line {start}: this block has {len(lines)} values, and the VARs call for {size}")
        first, second = np.array([_numbers(path, *line, 2) for line in lines]).T
        arrays.append(from_pairs(first, second, form).reshape(*counts.values()))
    axes = {name: _axis(path, *block, count) for (name, count), block in zip(counts.items(), lists, strict=True)}
    samples = np.moveaxis(np.stack(arrays), 1 + list(counts).index(frequency), -1)
    frequency_hz = axes.pop(frequency)
    variables = {
        name: grid.ravel() for name, grid in zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True)
    }
    samples = samples.reshape(len(arrays), -1, frequency_hz.size)
    return Sweeps(samples, frequency_hz, tuple(forms), variables).ascending(path)


def _sections(path: Path) -> tuple[dict[str, int], dict[str, str], list[tuple[str, int, Lines]]]:
    counts: dict[str, int] = {}
    forms: dict[str, str] = {}
    blocks: list[tuple[str, int, Lines]] = []
    closing = ""
    for number, whole in enumerate(unquoted(read_text(path)).split("\n"), 1):
        line = whole.strip(" \t;").rstrip(",; \t")
        if not line or line[0] in "#!":
            continue
        keyword, *words = line.replace(";", " ").split() or [""]
        keyword = keyword.upper()
        if closing:
            if keyword == closing:
                closing = ""
            else:
                blocks[-1][2].append((number, line))
        elif keyword in _BLOCKS:
            closing = _BLOCKS[keyword]
            blocks.append((keyword, number, []))
        elif keyword in ("VAR", "DATA") and blocks and blocks[-1][0] == "BEGIN":
            raise InputError(f"{path}, line {number}: a second package starts here; keep one to a file")
        elif keyword == "VAR":
            if len(words) != 3 or not re.fullmatch(r"[1-9][0-9]{0,11}", words[2]) or len(counts) > 8:
                raise InputError(f"{path}, line {number}: {line!r:.60} is not as in 'VAR FREQ MAG 201'")
            counts[words[0]] = int(words[2])
        elif keyword == "DATA":
            if len(words) < 2 or words[-1].upper() not in _FORMS:
                raise InputError(f"{path}, line {number}: DATA must have a name, and be one of {', '.join(_FORMS)}")
            name = re.sub(r"[\[\],]", "", "".join(words[:-1]))
            forms[name.upper() if re.fullmatch(r"s\d+", name) else name] = _FORMS[words[-1].upper()]
    if closing:
        raise InputError(f"{path}, line {blocks[-1][1]}: this block has no {closing}; is the file cut short?")
    return counts, forms, blocks


def _axis(path: Path, keyword: str, start: int, lines: Lines, count: int) -> Real:
    if keyword == "VAR_LIST_BEGIN":
        values = [_numbers(path, *line, 1)[0] for line in lines]
    else:
        segments = [_numbers(path, number, line[3:].strip(" \t;,"), 3) for number, line in lines]
        fit = sum(points for *_, points in segments) == count and all(points >= 1 for *_, points in segments)
        values = [value for *ends, points in segments if fit for value in np.linspace(ends[0], ends[1], int(points))]
    if len(values) != count:
        raise InputError(f"{path}, line {start}: this list does not hold the {count} values that its VAR states")
    return np.array(values)


def _numbers(path: Path, number: int, line: str, count: int) -> list[float]:
    """Parted by whatever gives `count` of them; a comma that is left is a decimal one."""
    for separator in (r"\s*;\s*", r"\s*,\s+", r"\s+", r"\s*,\s*"):
        if len(cells := re.split(separator, line)) == count:
            try:
                values = [float(cell.replace(",", ".").replace("_", "?")) for cell in cells]
            except ValueError:
                continue
            if all(map(math.isfinite, values)):
                return values
    raise InputError(f"{path}, line {number}: {line!r:.60} is not {count} number{'s' * (count > 1)}")
