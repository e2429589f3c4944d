"""A tracker's log as a table: time, range, azimuth, and maybe elevation or height, and the target."""

import numpy as np

from isarlab.core import Fix, InputError
from isarlab.formats.foreign.tables import Columns, Table


def is_track_table(table: Table) -> bool:
    columns = Columns(table)
    return bool(columns.find("range") and columns.find("angle")) and not columns.find("frequency", "real", "complex")


def fixes_in(table: Table) -> tuple[list[Fix], int]:
    """The fixes, and how many rows gave none."""
    columns = Columns(table)
    distance, azimuth, elevation, target = (columns.one(role) for role in ("range", "angle", "elevation", "target"))
    times = columns.times()
    if times is None or distance is None or azimuth is None:
        absent = "time" if times is None else "range" if distance is None else "azimuth"
        raise InputError(f"{table.path} has no column of {absent}; head them as in time_s, range_m, azimuth_deg")
    range_m, azimuth_deg = columns.length_m(distance), columns.angle_deg(azimuth)
    elevation_deg = np.zeros_like(range_m) if elevation is None else columns.angle_deg(elevation, azimuth)
    if "ground" in columns.headings[distance].channel.lower():
        range_m = range_m / np.cos(np.radians(elevation_deg))
    targets = [""] * range_m.size if target is None else columns.texts(target)
    rows = np.stack([times.seconds, range_m, azimuth_deg, elevation_deg], axis=1).tolist()
    fixes = [
        Fix(time_s, times.clock, (place[0], place[1], place[2]), target=name)
        for (time_s, *place), name, spoilt in zip(rows, targets, columns.spoilt, strict=True)
        if not spoilt
    ]
    if not fixes:
        columns.require_few_spoilt()
    columns.warn_of_unused()
    return fixes, int(columns.spoilt.sum())
