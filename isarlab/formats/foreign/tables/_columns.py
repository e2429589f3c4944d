"""A table's columns by what they hold, in isarlab's units. It keeps count of those that no one has asked for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from isarlab.core import DAY_S, InputError, Mask, Real, warn
from isarlab.formats.foreign.tables._headings import VALUE_ROLES, Heading, read_heading
from isarlab.formats.foreign.tables._table import Table
from isarlab.formats.foreign.tables._times import STAMP, Times, read_times
from isarlab.formats.foreign.tables._units import SURELY_DEGREES, SURELY_HERTZ, UNITS

# More rows than this share with an empty cell is a damaged table, not a few gaps.
_MOST_SPOILT = 0.25
# Times after 1973 count from 1970; no capture is that long.
_UTC_FROM_S = 1e8
_DAYS_TO_1970 = 25569
_CHOICES = {
    "frequency": "Hz, kHz, MHz or GHz",
    "magnitude": "dB or linear",
    "phase": "deg or rad",
    "angle": "deg or rad",
    "length": "m, mm, km or ft",
    "time": "s or ms",
}


class Columns:
    """`names` replace the table's headings, where "" skips a column. `units` are by quantity, for headings with none.

    Attributes:
        headings: what each column holds.
        unused: the columns that no one has read, and that may hold something.
        spoilt: (row), where a column that was read has no number.
    """

    def __init__(self, table: Table, names: Sequence[str] = (), units: Mapping[str, str] | None = None) -> None:
        if len(names) > len(table.columns):
            raise InputError(f"{table.path} has {len(table.columns)} columns, and {len(names)} are named")
        self.table, self._units = table, units or {}
        self.names = [*names, *[""] * (len(table.columns) - len(names))] if names else table.names
        self.headings = [self._heading(index, name) for index, name in enumerate(self.names)]
        skipped = [index for index, name in enumerate(names) if not name]
        self.unused = [index for index in range(len(self.names)) if table.first_cell(index) and index not in skipped]
        self.spoilt: Mask = np.zeros(len(table.lines), bool)
        self._first_spoilt = ""
        self._numbers: dict[int, np.ndarray] = {}

    def find(self, *roles: str) -> list[int]:
        """A column that is named for what it holds outranks one that only has its unit, such as 'IFBW (Hz)'."""
        found = [at for at, one in enumerate(self.headings) if one.role in roles and self.table.first_cell(at)]
        if roles[0] in VALUE_ROLES:
            return found
        return [at for at in found if not self.headings[at].by_unit] or found

    def one(self, *roles: str) -> int | None:
        """Of several, the one whose heading says nothing else."""
        found = self.find(*roles)
        plain = [at for at in found if not self.headings[at].channel]
        if len(found) > 1 and len(plain) != 1:
            listed = " and ".join(self.label(at) for at in found[:3])
            raise InputError(f"{self.table.path}: {listed} could each be the {roles[0]}; rename all but one")
        return next(iter(plain or found), None)

    def label(self, index: int) -> str:
        return f"'{self.names[index]}'" if self.names[index] else f"column {index + 1}"

    def peek(self, index: int) -> np.ndarray:
        """As written, without counting as a use."""
        if index not in self._numbers:
            self._numbers[index] = self.table.numbers(index, complex if self.table.is_complex(index) else float)
        return self._numbers[index]

    def numbers(self, index: int) -> np.ndarray:
        """As written; NaN where there is none. Minus infinity is zero, in decibels."""
        values = self.peek(index)
        in_db = self.headings[index].role == "magnitude"
        return np.where(self._used(index, ~np.isfinite(values) & ~((values == -np.inf) & in_db)), np.nan, values)

    def texts(self, index: int) -> list[str]:
        self.skip(index)
        return self.table.texts(index)

    def skip(self, index: int) -> None:
        self.unused = [other for other in self.unused if other != index]

    def unit(self, index: int, quantity: str, guess: str = "") -> str:
        """The heading's, or else the one given for that quantity, or else the guess."""
        heading, given = self.headings[index], self._units.get(quantity, "")
        if heading.unit and given and UNITS[heading.unit] != UNITS[given] and (heading.kind, given) != ("dbsm", "db"):
            raise InputError(
                f"{self.table.path} gives its {quantity} in {heading.unit}, and {quantity}_unit says {given}"
            )
        if heading.odd_unit and not given:
            raise InputError(
                f"{self.table.path}: {self.label(index)} is in '{heading.odd_unit}', which is no unit that isarlab "
                f"knows for it; give it in {_CHOICES[quantity]}"
            )
        if unit := heading.unit or given or guess:
            return unit
        otherwise = f", or write a descriptor with {quantity}_unit" * (quantity in self._units)
        raise InputError(
            f"{self.table.path} does not state the unit of its {quantity}, {self.label(index)}; put it in the "
            f"heading{otherwise}: {_CHOICES[quantity]}"
        )

    def frequency_hz(self, index: int) -> Real:
        values = self.numbers(index)
        return values * UNITS[self.unit(index, "frequency", "hz" if _largest(values) > SURELY_HERTZ else "")].factor

    def angle_deg(self, index: int, beside: int | None = None) -> Real:
        """With no unit, it is in degrees if it passes a turn in radians; or else like the angle `beside` it."""
        values = self.numbers(index)
        guess = "deg" if not 0 < _largest(values) < SURELY_DEGREES else ""
        if not guess and beside is not None:
            guess = self.headings[beside].unit or ("deg" if _largest(self.peek(beside)) >= SURELY_DEGREES else "")
        return values * UNITS[self.unit(index, "angle", guess)].factor

    def phase_deg(self, index: int) -> Real:
        values = self.numbers(index)
        # No phase in radians leaps by more than a turn.
        return values * UNITS[self.unit(index, "phase", "deg" if _largest(np.diff(values)) > 100 else "")].factor

    def length_m(self, index: int) -> Real:
        return self.numbers(index) * UNITS[self.unit(index, "length")].factor

    def amplitude(self, index: int) -> Real:
        """From a magnitude, a power or an RCS."""
        values = self.numbers(index)
        kind, factor = UNITS[self.unit(index, "magnitude", "db" if (values < 0).any() else "")]
        if kind in ("db", "dbsm"):
            return 10 ** (values.clip(max=3000) / 20)
        if (values < 0).any():
            raise InputError(f"{self.table.place(int((values < 0).argmax()), index)}: it is negative, so is it in dB?")
        squared = kind in ("power", "m2") or (self.headings[index].is_rcs and kind == "linear")
        return np.sqrt(factor * values) if squared else factor * values

    def times(self) -> Times | None:
        """A date and time outranks a count of seconds, and the word 'time' any other."""
        found = self.find("time")
        stamps = [at for at in found if not self.table.holds_numbers(at)]
        if not stamps:
            named = [at for at in found if "time" in self.names[at].lower()]
            return self._counted_times((named or found)[0]) if found else None
        cells = self.table.texts(stamps[0])
        for date in self.find("date")[:1]:
            dates = [text.partition("T")[0] for text in self.texts(date)]
            cells = [f"{day} {cell}" if cell[1:3].count(":") else cell for day, cell in zip(dates, cells, strict=True)]
        if re.search(
            r"\b(?!UTC|GMT|ISO)[A-Z]{1,3}[DES]?T\b|(?i:local|(utc|gmt) ?[-+] ?[1-9])",
            self.names[stamps[0]].replace("_", " "),
        ):
            warn(f"{self.table.path}: {self.label(stamps[0])} is taken as UTC, wherever a cell gives no offset")
        times = read_times(cells)
        self._used(stamps[0], np.isnan(times.seconds))
        return times

    def require_few_spoilt(self) -> None:
        if self.spoilt.mean() > _MOST_SPOILT:
            raise InputError(f"{self._first_spoilt}, and {self.spoilt.sum()} of {self.spoilt.size} rows are like that")

    def warn_of_spoilt(self) -> None:
        if count := int(self.spoilt.sum()):
            warn(f"{self._first_spoilt}, so it is left out" + f"; {count} rows are like that" * (count > 1))

    def warn_of_unused(self, mend: str = "") -> None:
        """A column that only counts the rows holds nothing, and nor does a VNA's spare column of zeros."""
        left = [self.label(at) for at in self.unused if self.table.holds_numbers(at) and not self._is_padding(at)]
        if left:
            what = f"the numbers of {', '.join(left)} are left out, as isarlab does not know what they are for"
            warn(f"{self.table.path}: {what}{mend}")

    def _heading(self, index: int, name: str) -> Heading:
        heading = read_heading(name)
        if self.table.is_complex(index) and name:
            return replace(heading, role="complex")
        if STAMP.fullmatch(self.table.first_cell(index)) and name:
            dates_alone = heading.role == "date" and self.table.first_cell(index).endswith("T00:00:00")
            return heading if dates_alone else replace(heading, role="time", by_unit=False)
        return heading

    def _counted_times(self, index: int) -> Times:
        values, heading = self.numbers(index), self.headings[index]
        if not heading.unit and not heading.odd_unit and _are_serial_dates(values):
            warn(f"{self.table.path}: {self.label(index)} is taken as a spreadsheet's dates, in days from 1900, UTC")
            return Times((values - _DAYS_TO_1970) * DAY_S, "utc")
        if not heading.unit and not heading.odd_unit and not 1e9 < _largest(values) < 1e10:
            warn(f"{self.table.path}: {self.label(index)} states no unit, and is taken as seconds")
        seconds = values * UNITS[self.unit(index, "time", "s")].factor
        return Times(seconds, "utc" if _largest(seconds) > _UTC_FROM_S else "capture")

    def _used(self, index: int, spoilt: Mask) -> Mask:
        self.skip(index)
        if spoilt.any() and not self._first_spoilt:
            cell = self.table.columns[index][int(spoilt.argmax())].strip()
            what = f"{cell!r:.40} is not a value" if cell else "a number is missing"
            self._first_spoilt = f"{self.table.place(int(spoilt.argmax()), index)}: {what}"
        self.spoilt = self.spoilt | spoilt
        return spoilt

    def _is_padding(self, index: int) -> bool:
        if (
            self.names[index]
            and self.headings[index].role != "counter"
            and self.names[index].lower() not in ("#", "id")
        ):
            return False
        try:
            values = self.peek(index)
        except InputError:
            return False
        return not values.any() or bool((abs(np.diff(values)) == 1).all())


def _are_serial_dates(values: Real) -> bool:
    """Within one day of this century. As seconds, the whole table would last under one."""
    known = values[np.isfinite(values)]
    return bool(known.size > 1 and 36526 < known.min() < 73051 and 0 < np.ptp(known) < 1)


def _largest(values: Real) -> float:
    return float(abs(values[np.isfinite(values)]).max(initial=0))
