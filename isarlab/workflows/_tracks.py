"""The track flags of `focus` and `image`."""

from dataclasses import replace

from isarlab.core import Capture, InputError, Site, has_geometry
from isarlab.formats.foreign import load_track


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
