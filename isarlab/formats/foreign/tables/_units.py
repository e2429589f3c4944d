"""The units that a heading may state, in lower case."""

import math
from typing import NamedTuple

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
# For numbers with no unit. As kilohertz the first is beyond nearly every VNA; as radians the second passes a turn.
SURELY_HERTZ, SURELY_DEGREES = 3e8, 7


class Unit(NamedTuple):
    """`factor` turns a number into hertz, degrees, metres or seconds; or scales a level within its kind."""

    kind: str
    factor: float


def _of_kind(kind: str, factors: dict[str, float]) -> dict[str, Unit]:
    return {word: Unit(kind, factor) for words, factor in factors.items() for word in words.split()}


UNITS = {
    **_of_kind("frequency", HERTZ | {"hertz": 1, "kilohertz": 1e3, "megahertz": 1e6, "gigahertz": 1e9}),
    **_of_kind(
        "angle",
        {
            "deg degs degree degrees degre degres grados gradi grad": 1,
            "rad rads radian radians": 180 / math.pi,
            "mrad milliradians": 0.18 / math.pi,
            "urad": 0.18e-3 / math.pi,
            "mdeg millidegrees": 1e-3,
            "arcmin": 1 / 60,
            "arcsec": 1 / 3600,
            "gon": 0.9,
            "rev revs turns": 360,
        },
    ),
    **_of_kind(
        "length",
        {
            "m meter meters metre metres": 1,
            "km kilometers kilometres": 1e3,
            "cm": 1e-2,
            "mm": 1e-3,
            "um": 1e-6,
            "in inch inches": 0.0254,
            "ft feet": 0.3048,
            "yd yards": 0.9144,
            "kyd": 914.4,
            # No radar measures in nanometres.
            "nm nmi": 1852,
        },
    ),
    **_of_kind(
        "time",
        {
            "s sec secs second seconds": 1,
            "ms msec millis milliseconds": 1e-3,
            "us usec microseconds": 1e-6,
            "ns": 1e-9,
            "min minutes": 60,
            "hr hours": 3600,
        },
    ),
    **_of_kind("db", {"db dbm dbi dbv dbw dbuv log logmag mlog": 1}),
    **_of_kind("linear", {"lin linear linmag mlin abs volt volts": 1, "mv mu": 1e-3, "uv uu": 1e-6}),
    **_of_kind("power", {"watt watts": 1, "mw": 1e-3, "uw": 1e-6}),
    **_of_kind("dbsm", {"dbsm dbm2 dbsqm": 1}),
    **_of_kind("m2", {"m2 sqm": 1, "cm2": 1e-4, "mm2": 1e-6}),
    **_of_kind("sqrtm2", {"sqrtm2": 1}),
}
# Outside brackets these letters name a polarisation or a channel.
IN_BRACKETS = {"(v)": "volt", "(u)": "lin", "(w)": "watt", "(h)": "hr", "(v/m)": "volt"}
LEVEL_KINDS = ("db", "linear", "power", "dbsm", "m2", "sqrtm2")
