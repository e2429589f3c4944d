"""Makes one capture of the passes in which horns that are turned by hand measured a channel each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from isarlab.core import Capture, geometry_of, warn, wavenumber

JOINING_STEP = "join passes"
# Between the channels of a part this far from the axis, a phase this large leaks 30 dB down.
_TYPICAL_REACH_M, _TOLERABLE_RAD = 0.5, 0.06


def joined_passes(passes: Sequence[Capture], channels: Sequence[str]) -> Capture:
    """It has the first pass's poses and times."""
    first, by_channel = passes[0], {one.channels[0]: one.samples[0] for one in passes}
    places_m = np.stack([geometry_of(one).antennas_m.mean(axis=0) for one in passes])
    apart_rad = float((np.linalg.norm(places_m - places_m[0], axis=-1) / np.linalg.norm(places_m[0], axis=-1)).max())
    if (phase_rad := apart_rad * _TYPICAL_REACH_M * wavenumber(first.frequency_hz).max()) > _TOLERABLE_RAD:
        warn(
            f"the passes' poses differ by up to {np.degrees(apart_rad):.2g} deg, which is {np.degrees(phase_rad):.0f} "
            f"deg of phase between the channels of a part {_TYPICAL_REACH_M:g} m from the axis"
        )
    provenance = first.provenance.after(JOINING_STEP, poses_differ_deg=round(float(np.degrees(apart_rad)), 4))
    return replace(
        first,
        samples=np.stack([by_channel[name] for name in channels]),
        channels=tuple(channels),
        provenance=provenance,
    )
