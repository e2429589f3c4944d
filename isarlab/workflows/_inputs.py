"""A capture as the commands' common options ask for it."""

from dataclasses import replace

import numpy as np

from isarlab.core import Capture, InputError, Site, has_geometry, is_raw_import
from isarlab.formats.foreign import load_track
from isarlab.processing import change_basis


def with_channel_and_range(
    capture: Capture, channel: str | None, range_m: float | None, basis: str | None = None
) -> Capture:
    """An instrument's own sweeps that are given a range are raw, and so have zero phase at the instrument."""
    if basis is not None:
        capture = change_basis(capture, basis)
    if channel is not None:
        capture = capture.select_channel(channel)
    if range_m is None:
        return capture
    if is_raw_import(capture) and capture.range_m is None and capture.reference_range_m is None:
        capture = replace(capture, reference_range_m=np.array(0.0))
    return replace(
        capture, range_m=np.array(range_m), provenance=capture.provenance.after("set range", range_m=range_m)
    )


def with_track(
    capture: Capture,
    log: str | None,
    site: Site | None,
    target: str | None,
    offset_s: float | None,
    heading_deg: float | None,
) -> Capture:
    if log in (None, "none"):
        if (site, target, heading_deg) != (None, None, None):
            raise InputError("--site, --target and --heading-deg say how to read the log that --track names")
        if log is None and capture.track is not None:
            return replace(capture, track=replace(capture.track, time_s=capture.track.time_s + (offset_s or 0.0)))
        return replace(capture, track=None)
    if has_geometry(capture):
        raise InputError("this capture has its geometry already, so a track has nothing to add")
    track = load_track(
        str(log), epoch_utc=capture.epoch_utc, site=site, target=target, offset_s=offset_s, heading_deg=heading_deg
    )
    return replace(capture, track=track)
