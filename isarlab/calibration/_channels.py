"""Which channels a reference that keeps its polarisation cannot calibrate."""

from collections.abc import Sequence

import numpy as np

from isarlab.calibration._band import Band
from isarlab.calibration._echoes import echoes_of, few_of
from isarlab.core import Capture

CROSS_POLAR = (
    "it is cross-polar, so the reference's echo in it is only the antennas' leakage; "
    "add --polar-reference to calibrate the whole matrix, or if it is not cross-polar, "
    "calibrate it from a reference file that holds no other channel"
)
# In circular polarisation it is the same hand that a sphere does not return.
_CROSS_POLAR_NAMES, _CO_POLAR_NAMES = {"HV", "VH", "LL", "RR"}, {"HH", "VV", "LR", "RL"}
# Antennas leak 16 to 40 dB down into the other polarisation, while co-polar channels differ by a few dB.
_LEAKAGE_BELOW = 10 ** (-14 / 20)


def is_named_cross_polar(channel: str) -> bool:
    return channel.upper() in _CROSS_POLAR_NAMES


def leaking_channels(wanted: Sequence[str], reference: Capture, room: Capture | None, band: Band) -> list[str]:
    """By their names; or by a new echo far weaker than in any other channel of the reference, wanted or not."""
    sizes = {}
    for name, sweeps in zip(reference.channels, reference.samples[:, reference.valid], strict=True):
        if room and name in room.channels and np.array_equal(room.frequency_hz, reference.frequency_hz):
            empty = room.samples[room.channels.index(name), room.valid].mean(axis=0)
        elif room:
            continue
        else:
            empty = 0 * sweeps[0]
        steps = np.abs(reference.frequency_hz[:, None] - band.frequency_hz[[0, -1]]).argmin(axis=0)
        inside = slice(steps.min(), steps.max() + 1)
        new = echoes_of(few_of(sweeps - empty)[:, inside], empty[inside], Band(reference.frequency_hz[inside]), 0.0).new
        sizes[name] = new[0].change if new else 0.0
    strongest = max(sizes.values(), default=0.0)
    return [
        name
        for name in wanted
        if is_named_cross_polar(name)
        or (name.upper() not in _CO_POLAR_NAMES and 0 < sizes.get(name, strongest) < _LEAKAGE_BELOW * strongest)
    ]
