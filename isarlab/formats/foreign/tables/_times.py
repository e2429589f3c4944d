"""Dates and times of day, as loggers and spreadsheets write them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

import numpy as np

from isarlab.core import DAY_S, Real

DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](?:\d\d?|[A-Za-z]{3})[-/.](?:\d{4}|\d\d)"
TIME_OF_DAY = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?"
STAMP = re.compile(rf"(?:.*\d[T ,]+)?{TIME_OF_DAY} ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?")


@dataclass(frozen=True)
class Times:
    """`seconds` count from 1970, from some midnight UTC, or from the table's own zero. NaN where there is none."""

    seconds: Real
    clock: Literal["utc", "day", "capture"]


def read_times(cells: Sequence[str]) -> Times:
    """UTC, unless a cell says otherwise. Where 03/04 could be either date, only the time of day is kept."""
    readings = {cell: _both_ways(cell.strip()) for cell in set(cells)}
    month_first, day_first = np.array([readings[cell] for cell in cells]).T
    dated = any(not re.match(TIME_OF_DAY, cell.strip()) and STAMP.fullmatch(cell.strip()) for cell in readings)
    if dated and np.array_equal(month_first, day_first, equal_nan=True):
        return Times(month_first, "utc")
    return Times(month_first % DAY_S, "day")


def _both_ways(cell: str) -> tuple[float, float]:
    if not STAMP.fullmatch(cell):
        return np.nan, np.nan
    try:
        moments = [datetime.fromisoformat(cell)] * 2
    except ValueError:
        from dateutil import parser

        # No one writes the year, then the day, then the month; nor, with points, the month first.
        orders = [False] if re.match(r"\d{4}", cell) else [True] if re.match(r"\d+\.", cell) else [False, True]
        try:
            moments = [parser.parse(cell, default=datetime(2000, 1, 1), dayfirst=day_first) for day_first in orders]
        except (ValueError, OverflowError):
            return np.nan, np.nan
    seconds = [(moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp() for moment in moments]
    return seconds[0], seconds[-1]
