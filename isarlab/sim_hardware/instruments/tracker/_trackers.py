"""Trackers that report a simulated flight: a radar's TTM, a GPS, gpsd, and an ADS-B receiver."""

import json
import socket
import time
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from functools import reduce

import numpy as np
import pymap3d

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments._server import lines

_LOCAL_ZONE = timezone(timedelta(hours=9, minutes=30))
_GEOID_M = 47.0


@dataclass(frozen=True)
class TrackerErrors:
    rate_hz: float = 10.0
    range_m: float = 5.0
    angle_deg: float = 0.1
    wild_share: float = 0.01


class SimulatedTracker:
    """`kind` is a driver's name. An 'nmea' tracker is a radar, or with a `site` a GPS on the target.

    The quirk 'other-targets' adds traffic, and 'relative-bearings' makes TTM relative to a heading sent as HDT.
    """

    def __init__(self, bench: Bench, kind: str, site: tuple[float, float, float] | None, errors: TrackerErrors) -> None:
        self._bench, self._site, self._errors = bench, site, errors
        self._say = {"nmea": self._gps if site else self._ttm, "gpsd": self._gpsd, "sbs": self._sbs}[kind]
        self._awaits_watch = kind == "gpsd"

    def converse(self, connection: socket.socket) -> None:
        bench = self._bench
        if self._awaits_watch:
            connection.sendall(
                b'{"class":"VERSION","release":"3.22","rev":"3.22","proto_major":3,"proto_minor":14}\r\n'
            )
            if not any(line.startswith("?WATCH") and '"json":true' in line for line in lines(connection)):
                return
        report = int(bench.clock.now() * self._errors.rate_hz)
        while not bench.closing.is_set():
            if bench.clock.now() < (time_s := (report + 1) / self._errors.rate_hz):
                time.sleep(0.001)
                continue
            report += 1
            moment = datetime.fromtimestamp(round(bench.clock.epoch_s + time_s, 2), UTC)
            said = self._say(1, moment, *self._measured(report, moment.timestamp() - bench.clock.epoch_s))
            if "other-targets" in bench.quirks:
                said += self._say(2, moment, 20e3 + 100 * time_s, 200.0, 3.0)
            connection.sendall("".join(f"{line}\r\n" for line in said).encode())

    def _measured(self, report: int, time_s: float) -> tuple[float, float, float]:
        assert self._bench.flight is not None
        random, errors = np.random.default_rng([self._bench.seed, report]), self._errors
        east_m, north_m, up_m = self._bench.flight.place_m(time_s)
        level_m = np.hypot(east_m, north_m)
        true = np.hypot(level_m, up_m), np.degrees(np.arctan2(east_m, north_m)), np.degrees(np.arctan2(up_m, level_m))
        scale = np.array([errors.range_m, errors.angle_deg, errors.angle_deg]) * (
            40 if random.random() < errors.wild_share else 1
        )
        range_m, azimuth_deg, elevation_deg = true + scale * random.standard_normal(3)
        return range_m, azimuth_deg % 360, elevation_deg

    def _geodetic(self, range_m: float, azimuth_deg: float, elevation_deg: float) -> tuple[float, float, float]:
        return pymap3d.aer2geodetic(azimuth_deg, elevation_deg, range_m, *(self._site or (0, 0, 0)))

    def _ttm(self, number: int, moment: datetime, range_m: float, azimuth_deg: float, _: float) -> list[str]:
        relative = "relative-bearings" in self._bench.quirks
        bearing = f"{(azimuth_deg - 70) % 360:.3f},R" if relative else f"{azimuth_deg:.3f},T"
        target = f"RATTM,{number:02d},{range_m / 1852:.4f},{bearing},,,T,,,N,,T,,{_time_of_day(moment)},A"
        return [_framed("HEHDT,70.0,T")] * relative + [_framed(target)]

    def _gps(self, number: int, moment: datetime, *seen: float) -> list[str]:
        latitude, longitude, height_m = self._geodetic(*seen)
        place = f"{_minutes(latitude):010.5f},{'S' if latitude < 0 else 'N'},"
        place += f"{_minutes(longitude):011.5f},{'W' if longitude < 0 else 'E'}"
        return [
            _framed(f"GPGGA,{_time_of_day(moment)},{place},1,09,0.9,{height_m - _GEOID_M:.2f},M,{_GEOID_M},M,,"),
            _framed(f"GPRMC,{_time_of_day(moment)},A,{place},,,{moment:%d%m%y},,,A"),
        ] * (number == 1)

    def _gpsd(self, number: int, moment: datetime, *seen: float) -> list[str]:
        latitude, longitude, height_m = map(float, self._geodetic(*seen))
        stamp = moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
        untimed = {"class": "TPV", "device": str(number), "mode": 3, "lat": latitude, "lon": longitude}
        return [json.dumps(untimed), *[json.dumps(untimed | {"time": stamp, "altHAE": height_m})] * 2]

    def _sbs(self, number: int, moment: datetime, *seen: float) -> list[str]:
        latitude, longitude, height_m = self._geodetic(*seen)
        stamp = moment.astimezone(_LOCAL_ZONE).strftime("%Y/%m/%d,%H:%M:%S.%f")[:-3]
        start, feet = f"1,1,{0xA00000 + number:06X},1,{stamp},{stamp}", 25 * round(height_m / 0.3048 / 25)
        return [
            f"MSG,3,{start},,{feet},,,{latitude:.5f},{longitude:.5f},,,,,,0",
            f"MSG,4,{start},,,330,90,,,0,,,,,0",
            "",
        ]


def _time_of_day(moment: datetime) -> str:
    return f"{moment:%H%M%S}.{round(moment.microsecond / 1e4):02d}"


def _minutes(degrees: float) -> float:
    whole, minutes = divmod(round(60 * abs(float(degrees)), 5), 60)
    return 100 * whole + minutes


def _framed(body: str) -> str:
    return f"${body}*{reduce(int.__xor__, body.encode(), 0):02X}"
