"""What the viewer shows of a capture, which it images anew for each request."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isarlab.core import Capture, Image, InputError, has_geometry, main_cut, valid_angles_deg
from isarlab.pipeline import form_image, prepare, rcs
from isarlab.processing.imaging import grid_for
from isarlab.workflows._imaging import ALREADY_PREPARED
from isarlab.workflows.viewer._query import Query
from isarlab.workflows.viewer._sources import Answer, Source, command_line, image_answer

_WINDOWS = ("taylor", "hann", "hamming", "blackman", "none")
# Along the longer side. A zoom images again, so more would only make the sliders slower.
_FEWEST_PIXELS, _MOST_PIXELS = 256, 512


@dataclass(frozen=True)
class _Ready:
    """One channel, focused if it needs to be, and its frame, which stays as the sliders move."""

    capture: Capture
    extent_m: tuple[float, ...] | None = None
    pixel_m: float = 0.0


class CaptureSource(Source):
    def __init__(self, capture: Capture, name: str, file: str | None, remove_clutter: bool | None = None) -> None:
        self._capture, self.name, self._file, self._remove_clutter = capture, name, file, remove_clutter
        self._ready: dict[str, _Ready] = {}

    def about(self, query: Query) -> Answer:
        whole, capture = self._capture, self._channel(query).capture
        frequency_hz = np.sort(capture.frequency_hz)
        about: Answer = {
            "name": self.name,
            "channels": whole.channels,
            "windows": _WINDOWS,
            "frequency_hz": frequency_hz.tolist(),
        }
        if not has_geometry(capture):
            return about
        angles_deg = np.unique(valid_angles_deg(capture).round(6))
        if angles_deg.size < 3:
            return about
        span_deg = min(float(np.ptp(angles_deg)), 360.0)
        step_deg = float(np.ptp(angles_deg)) / (angles_deg.size - 1)
        return about | {
            "aspect_deg": [angles_deg[0], angles_deg[0] + span_deg],
            "step_deg": step_deg,
            "is_circle": span_deg + 1.5 * step_deg >= 360,
            "square_deg": np.degrees(np.ptp(frequency_hz) / frequency_hz.mean()) or 30.0,
            "has_rcs": has_geometry(whole),
        }

    def image(self, query: Query) -> Answer:
        image, options = self.formed(query)
        command = command_line(
            "image", self._file, "view.png", **options, **self._flags(query), remove_clutter=self._remove_clutter
        )
        return image_answer(image) | {"command": command}

    def formed(self, query: Query) -> tuple[Image, dict[str, Any]]:
        """And the arguments that it took."""
        ready = self._channel(query)
        options = {
            "sector_deg": query.numbers("sector_deg", 2),
            "band_hz": query.numbers("band_hz", 2),
            "window": query.choice("window", _WINDOWS),
        }
        # Until something is chosen it is the default image, whose frame leaves aliases out.
        if ready.extent_m and (options["sector_deg"] or options["band_hz"] or query.numbers("extent_m", 4)):
            x0, x1, y0, y1 = options["extent_m"] = query.numbers("extent_m", 4) or ready.extent_m
            side_m = max(x1 - x0, y1 - y0)
            options["pixel_m"] = float(
                f"{np.clip(ready.pixel_m, side_m / (_MOST_PIXELS - 1), side_m / _FEWEST_PIXELS):.4g}"
            )
        return form_image(ready.capture, **ALREADY_PREPARED, **options), options

    def rcs(self, query: Query) -> Answer:
        """At the middle of the band that is shown."""
        if (keep_m := query.numbers("keep_m", 4)) is None:
            raise InputError("draw a box first")
        capture, channel = self._capture, query.choice("channel", self._capture.channels)
        # A channel's cross-polar floor comes from the others.
        if capture.errors is None or capture.errors.cross_polar_db is None:
            capture = capture.select_channel(channel)
        pattern, band_hz = rcs(capture, keep_m=keep_m).select_channel(channel), query.numbers("band_hz", 2)
        step, cut = pattern.nearest(band_hz and sum(band_hz) / 2), np.flatnonzero(main_cut(pattern))
        rows, frequency_hz = cut[np.argsort(pattern.angle_deg[cut])], float(pattern.frequency_hz[step])
        return {
            "angle_deg": pattern.angle_deg[rows].tolist(),
            "level_db": (20 * np.log10(np.maximum(abs(pattern.values[0, rows, step]), 1e-15))).tolist(),
            "uncertainty_db": np.nan_to_num(pattern.uncertainty_db[0, rows, step], posinf=100).tolist(),
            "trusted": pattern.trusted[rows].tolist(),
            "frequency_hz": frequency_hz,
            "unit": "RCS (dBsm)" if pattern.absolute else "Echo (dB, relative)",
            "command": command_line(
                "rcs", self._file, "box.png", keep_m=keep_m, frequency_hz=frequency_hz, **self._flags(query)
            ),
            "notes": [],
        }

    def _flags(self, query: Query) -> dict[str, Any]:
        channels = self._capture.channels
        return {"channel": query.choice("channel", channels)} if len(channels) > 1 else {}

    def _channel(self, query: Query) -> _Ready:
        if (channel := query.choice("channel", self._capture.channels)) not in self._ready:
            capture = prepare(
                self._capture.select_channel(channel),
                interval="auto",
                estimate_rotation=True,
                remove_clutter=self._remove_clutter,
            )
            self._ready[channel] = _framed(capture) if has_geometry(capture) else _Ready(capture)
        return self._ready[channel]


def _framed(capture: Capture) -> _Ready:
    grid, _ = grid_for(capture, None, None, fineness=1)
    extent_m = tuple(round(float(end), 4) for axis in (grid.x_m, grid.y_m) for end in (axis[0], axis[-1]))
    return _Ready(capture, extent_m, float(min(np.diff(grid.x_m[:2])[0], np.diff(grid.y_m[:2])[0])))
