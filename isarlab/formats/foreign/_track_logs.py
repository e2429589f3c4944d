"""Trackers' logs: NMEA 0183, gpsd's JSON, SBS-1, GPX and tables, told apart by what they hold."""

import os
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from isarlab.core import Fix, InputError, Site, Track, naming, of_one_target, warn
from isarlab.formats._text import read_text
from isarlab.formats.foreign._track_sentences import GpsdReader, NmeaReader, SbsReader, SentenceReader, utc_seconds
from isarlab.formats.foreign._track_tables import fixes_in, is_track_table
from isarlab.formats.foreign.tables import WORKBOOK_SUFFIXES, read_table

_SIGNS = {
    "GPX": r"<(\w+:)?gpx\b",
    "NMEA": r"\$[A-Z]{2}(GGA|RMC|TTM),",
    "SBS-1": r"MSG,\d,",
    "gpsd": r'"class"\s*:\s*"TPV"',
}


@dataclass(frozen=True)
class TrackLog:
    kind: str
    fixes: list[Fix]
    bad_lines: int = 0


def is_track_log(path: Path) -> bool:
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        return _kind_and_text(path)[0] is not None or is_track_table(read_table(path))
    return False


def _kind_and_text(path: Path) -> tuple[str | None, str]:
    text = "" if path.suffix.lower() in WORKBOOK_SUFFIXES else read_text(path)
    return next((kind for kind, sign in _SIGNS.items() if re.search(sign, text[:1_000_000])), None), text


def read_track_log(path: Path, heading_deg: float | None = None) -> TrackLog:
    kind, text = _kind_and_text(path)
    if kind is None:
        if text and not re.search(r"(?i)range|rng|dist|az|bearing|brg", text[:100_000]):
            raise InputError(f"{path} is not NMEA, gpsd, SBS-1 or GPX, nor a CSV of time_s, range_m and azimuth_deg")
        return TrackLog("CSV", *fixes_in(read_table(path)))
    with naming(path):
        readers: dict[str, SentenceReader] = {
            "NMEA": NmeaReader(heading_deg),
            "SBS-1": SbsReader(),
            "gpsd": GpsdReader(),
        }
        log = _read_gpx(text) if kind == "GPX" else _read_lines(kind, text, readers[kind])
        if not log.fixes:
            raise InputError(f"it holds no position with a time, and {log.bad_lines} bad lines")
    return log


def load_track(
    path: str | os.PathLike[str],
    *,
    epoch_utc: str | None = None,
    site: Site | None = None,
    target: str | None = None,
    offset_s: float | None = None,
    heading_deg: float | None = None,
) -> Track:
    """Read a tracker's log: NMEA, gpsd's JSON, SBS-1, GPX, or a table of time, range, azimuth and elevation.

    Args:
        path: the log.
        epoch_utc: the capture's, for a log that tells the time of day.
        site: the radar's latitude and longitude in degrees and its height above the ellipsoid in metres, for a log
            of latitudes and longitudes.
        target: the number or address to follow, where there are several.
        offset_s: added to the log's times, for a clock or a time zone that differs. With no epoch, it is the
            capture's time at the first fix.
        heading_deg: what relative bearings are measured from, where no HDT sentence says.

    Returns:
        The fixes: `time_s`, `range_m`, `azimuth_deg` and `elevation_deg`, each (fix).

    Example:
        >>> isarlab.save(isarlab.Track([0, 1], [900, 910], [3, 4]), "track.csv")
        >>> isarlab.load_track("track.csv").range_m.tolist()
        [900.0, 910.0]
    """
    log = read_track_log(Path(path), heading_deg)
    with naming(path):
        fixes = of_one_target(log.fixes, target)
        if log.bad_lines:
            warn(f"{path}: {log.bad_lines} bad lines were skipped")
        # Fixes from before the first date take it from the next that has one.
        dated = next((fix for fix in fixes if fix.clock == "utc"), fixes[0])
        if dated.clock != "capture" and epoch_utc is None and offset_s is None:
            raise InputError(
                "its times are UTC, and the capture has no epoch_utc; give the first fix's time as the offset"
            )
        epoch_s = dated.time_s if epoch_utc is None else _epoch_seconds(epoch_utc)
        time_s = [dated.on_clock(epoch_s)]
        for fix in fixes:
            time_s.append(fix.on_clock(epoch_s, time_s[-1]))
        zero_s = time_s[1] if epoch_utc is None and dated.clock != "capture" else 0.0
        heights = [fix.place[2] for fix in fixes if fix.place[2] is not None]
        fixes = [
            fix if fix.place[2] is not None or not heights else replace(fix, place=(*fix.place[:2], heights[0]))
            for fix in fixes
        ]
        return Track(
            np.array(time_s[1:]) - zero_s + (offset_s or 0.0), *np.transpose([fix.seen_from(site) for fix in fixes])
        )


def _epoch_seconds(epoch_utc: str) -> float:
    try:
        return utc_seconds(epoch_utc)
    except ValueError:
        raise InputError(f"the epoch '{epoch_utc}' is not an ISO 8601 time") from None


def _read_lines(kind: str, text: str, reader: SentenceReader) -> TrackLog:
    fixes, bad_lines = [], 0
    for line in map(str.strip, text.split("\n")):
        try:
            if line and not line.startswith("#") and (fix := reader.read(line)):
                fixes.append(fix)
        except InputError:
            raise
        except ValueError:
            bad_lines += 1
    return TrackLog(kind, fixes, bad_lines)


def _read_gpx(text: str) -> TrackLog:
    if "<!ENTITY" in text:
        raise InputError("it declares XML entities, which no GPX file needs")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"it is not valid XML: {error}") from None
    fixes, points = [], 0
    for number, track in enumerate(root.iterfind("{*}trk"), 1):
        for point in track.iterfind("{*}trkseg/{*}trkpt"):
            points += 1
            with suppress(ValueError):
                height = point.findtext("{*}ele")
                height_m = float(height) + float(point.findtext("{*}geoidheight") or 0) if height else None
                place = float(point.get("lat", "")), float(point.get("lon", "")), height_m
                fixes.append(Fix(utc_seconds(point.findtext("{*}time") or ""), "utc", place, True, str(number)))
    return TrackLog("GPX", fixes, points - len(fixes))
