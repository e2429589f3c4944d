"""Trackers' lines as fixes, for live connections and logs alike.

Each reader takes a line and, live, the UTC time at which it came. It returns a fix, or None for a sound line that
holds none, and raises ValueError for a bad one.
"""

import json
import math
from datetime import UTC, datetime
from typing import Any, Protocol

from isarlab.core import DAY_S, Fix, InputError, warn

_TTM_UNITS_M = {"K": 1000.0, "N": 1852.0, "S": 1609.344}
_FOOT_M = 0.3048
_ZONE_STEP_S = 900
_FASTEST_M_S = 400.0


class SentenceReader(Protocol):
    def read(self, line: str, arrival_s: float | None = None) -> Fix | None: ...


def utc_seconds(text: str) -> float:
    """From ISO 8601; UTC unless it says otherwise."""
    moment = datetime.fromisoformat(text.strip())
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


class NmeaReader:
    """TTM from a radar, or GGA and RMC from a GPS. Relative bearings need HDT sentences or `heading_deg`."""

    def __init__(self, heading_deg: float | None = None) -> None:
        self._heading_deg = heading_deg
        self._midnight_s: float | None = None
        self._time_of_day_s: float | None = None
        self._days = 0
        self._has_heights = False
        self._separation_m: float | None = None
        self._last: dict[str, Fix] = {}
        self._lost: set[str] = set()
        self._uses: dict[str, int] = {}

    def read(self, line: str, arrival_s: float | None = None) -> Fix | None:
        import pynmea2

        if line.startswith("!"):  # AIS
            return None
        try:
            sentence = pynmea2.parse(line[max(line.rfind("$"), 0) :])
        except pynmea2.SentenceTypeError:
            return None
        except (IndexError, KeyError):
            raise ValueError("a maker's own sentence is cut short") from None
        kind, fields = getattr(sentence, "sentence_type", ""), [*sentence.data, *[""] * 16]
        if kind == "TTM":
            return self._target(fields, arrival_s)
        if kind == "HDT" and fields[0]:
            self._heading_deg = _finite(fields[0])
        if kind not in ("GGA", "RMC", "ZDA") or not fields[0]:
            return None
        self._advance(fields[0])
        if kind == "RMC" and fields[8] and fields[1] == "A":
            self._take_date(fields[8])
        if kind == "GGA" and fields[5] not in ("", "0", "6"):
            self._has_heights = True
            height_m = _finite(fields[8]) + self._geoid_m(fields[10]) if fields[8] else None
            return Fix(*self._now(), (*_degrees(fields[1:5]), height_m), geodetic=True)
        if kind == "RMC" and fields[1] == "A" and not self._has_heights:
            return Fix(*self._now(), (*_degrees(fields[2:6]), None), geodetic=True)
        return None

    def _take_date(self, text: str) -> None:
        """One that leaps by years is a receiver's default, or is of another GPS era."""
        midnight_s = datetime.strptime(text, "%d%m%y").replace(tzinfo=UTC).timestamp() - self._days * DAY_S
        if self._midnight_s is None or abs(midnight_s - self._midnight_s) < 366 * DAY_S:
            self._midnight_s = midnight_s

    def _geoid_m(self, text: str) -> float:
        if text:
            self._separation_m = _finite(text)
        elif self._separation_m is None:
            warn("the GPS gives heights above sea level only, so give the site's height above sea level too")
            self._separation_m = 0.0
        return self._separation_m

    def _target(self, fields: list[str], arrival_s: float | None) -> Fix | None:
        number, status = fields[0], fields[11]
        if status == "L":
            self._lost.add(number)
        if status in ("L", "Q"):
            return None
        if fields[9] not in _TTM_UNITS_M or fields[3] not in ("T", "R"):
            raise ValueError("TTM needs its units and its bearing reference")
        if fields[3] == "R" and self._heading_deg is None:
            raise InputError("the tracker's bearings are relative, and no HDT sentence came first; give the heading")
        if fields[13]:
            self._advance(fields[13])
        when: Any = (arrival_s, "utc") if arrival_s is not None and not fields[13] else self._now()
        bearing_deg = _finite(fields[2]) + ((self._heading_deg or 0.0) if fields[3] == "R" else 0.0)
        fix = Fix(when[0], when[1], (_finite(fields[1]) * _TTM_UNITS_M[fields[9]], bearing_deg % 360, None))
        # Radars soon give a lost target's number to another.
        if number in self._lost and number in self._last and _too_far(self._last[number], fix):
            self._uses[number] = self._uses.get(number, 1) + 1
        self._lost.discard(number)
        self._last[number] = fix
        return Fix(
            fix.time_s, fix.clock, fix.place, target=number + (f"/{self._uses[number]}" if number in self._uses else "")
        )

    def _advance(self, text: str) -> None:
        hours, minutes, seconds = int(text[:2]), int(text[2:4]), _finite(text[4:])
        if hours > 23 or minutes > 59 or not 0 <= seconds < 61:
            raise ValueError(f"{text} is no time of day")
        time_s = 3600 * hours + 60 * minutes + seconds
        if self._time_of_day_s is not None:
            self._days += round((self._time_of_day_s - time_s) / DAY_S)
        self._time_of_day_s = time_s

    def _now(self) -> tuple[float, Any]:
        if self._time_of_day_s is None:
            raise ValueError("no sentence so far has given a time")
        time_s = self._days * DAY_S + self._time_of_day_s
        return (time_s, "day") if self._midnight_s is None else (self._midnight_s + time_s, "utc")


class GpsdReader:
    def __init__(self) -> None:
        self._last: tuple[Any, Any] = None, None
        self._awaited: tuple[Any, Any] | None = None
        """An epoch whose height is still to come."""
        self._heights_follow = True
        self._height_m: float | None = None

    def read(self, line: str, arrival_s: float | None = None) -> Fix | None:
        try:
            report = json.loads(line)
            if report.get("class") != "TPV" or report.get("mode", 0) < 2 or not {"time", "lat", "lon"} <= report.keys():
                return None
            epoch, height_m = (report.get("device"), report["time"]), report.get("altHAE", report.get("alt"))
            if not self._is_due(epoch, lacks_height=report["mode"] == 3 and height_m is None):
                return None
            place = _on_earth(_finite(report["lat"]), _finite(report["lon"]))
            height_m = self._height_m = self._height_m if height_m is None else _finite(height_m)
            return Fix(utc_seconds(report["time"]), "utc", (*place, height_m), True, str(report.get("device", "")))
        except (TypeError, AttributeError, RecursionError, OverflowError):
            raise ValueError("not a report of gpsd's") from None

    def _is_due(self, epoch: tuple[Any, Any], lacks_height: bool) -> bool:
        """An epoch can give two reports, the first without its height. Other receivers give one only now and then."""
        if epoch == self._last:
            self._heights_follow |= not lacks_height
            return False
        self._heights_follow &= self._awaited in (None, epoch)
        self._awaited = epoch if lacks_height and self._heights_follow else None
        self._last = self._last if self._awaited else epoch
        return self._awaited is None


class SbsReader:
    """Its times are the receiver's local clock. The zone shows in the arrival time, or in a UTC stamp before MSG."""

    def read(self, line: str, arrival_s: float | None = None) -> Fix | None:
        stamp, found, rest = line.partition("MSG,")
        fields = f"MSG,{rest}".split(",")
        if not found and line.startswith(("SEL,", "ID,", "AIR,", "STA,", "CLK,")):
            return None
        if len(fields) < 16:
            raise ValueError("not an SBS-1 message")
        if fields[1] not in ("2", "3") or not (fields[14] and fields[15]):
            return None
        arrival_s = utc_seconds(stamp.strip(", ")) if stamp.strip(", ") else arrival_s
        if (fields[6] and fields[7]) or arrival_s is None:
            time_s = utc_seconds(f"{fields[6].replace('/', '-')}T{fields[7]}")
        else:  # Some decoders leave the time out.
            time_s = arrival_s
        if arrival_s is not None:
            time_s -= _ZONE_STEP_S * round((time_s - arrival_s) / _ZONE_STEP_S)
        height_m = _FOOT_M * _finite(fields[11].removesuffix("H")) if fields[11] else None
        return Fix(time_s, "utc", (*_on_earth(_finite(fields[14]), _finite(fields[15])), height_m), True, fields[4])


def _finite(text: Any) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(f"{text} is not a number")
    return value


def _on_earth(latitude_deg: float, longitude_deg: float) -> tuple[float, float]:
    if abs(latitude_deg) > 90 or abs(longitude_deg) > 180:
        raise ValueError("the position is off the earth")
    return latitude_deg, longitude_deg


def _degrees(fields: list[str]) -> tuple[float, float]:
    """From degrees and minutes run together, each with its hemisphere."""
    if fields[1] not in ("N", "S") or fields[3] not in ("E", "W"):
        raise ValueError("the position has no hemisphere")
    (north, north_minutes), (east, east_minutes) = divmod(_finite(fields[0]), 100), divmod(_finite(fields[2]), 100)
    signs = (1 if fields[1] == "N" else -1), (1 if fields[3] == "E" else -1)
    return _on_earth(signs[0] * (north + north_minutes / 60), signs[1] * (east + east_minutes / 60))


def _too_far(before: Fix, after: Fix) -> bool:
    (r0, a0, _), (r1, a1, _) = before.place, after.place
    apart_m = math.sqrt(max(r0**2 + r1**2 - 2 * r0 * r1 * math.cos(math.radians(a1 - a0)), 0))
    return apart_m > 200 + _FASTEST_M_S * ((after.time_s - before.time_s) % DAY_S)
