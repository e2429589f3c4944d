"""The plain pictures of the lesser results: a calibration, a track and a batch."""

import numpy as np
from matplotlib.axes import Axes

from isarlab.core import BatchResult, Calibration, InputError, Track
from isarlab.reports._look import Look, as_text, decibels


def draw_calibration(calibration: Calibration, look: Look) -> Axes:
    if calibration.response is not None:
        curves, label = calibration.response, "The echo of 1 m$^2$ (dB)"
    elif calibration.background is not None:
        curves, label = calibration.background.samples[:, calibration.background.valid][:, 0], "Background (dB)"
    else:
        raise InputError("this calibration holds a cable delay alone, so there is nothing to draw")
    axes = look.plain()
    for name, curve in zip(calibration.channels, curves, strict=False):
        axes.plot(calibration.frequency_hz / 1e9, decibels(curve), linewidth=1, label=as_text(name))
    axes.set(xlabel="Frequency (GHz)", ylabel=label, ylim=look.limits_db)
    axes.set_title(look.title, parse_math=False)
    axes.legend()
    return axes


def draw_track(track: Track, look: Look) -> Axes:
    axes, level_m = look.plain((6.5, 5.5)), track.range_m * np.cos(np.radians(track.elevation_deg))
    azimuth = np.radians(track.azimuth_deg)
    dots = axes.scatter(level_m * np.sin(azimuth), level_m * np.cos(azimuth), 9, track.time_s, cmap="viridis")
    axes.figure.colorbar(dots, ax=axes, label="Time (s)")
    axes.set(xlabel="East of the radar (m)", ylabel="North of the radar (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(look.title, parse_math=False)
    return axes


def draw_batch(result: BatchResult, look: Look) -> Axes:
    formed = [item for item in result.items if not item.error]
    axes = look.plain((7.5, min(1.5 + 0.25 * len(formed), 40)))
    axes.plot([item.figures["peak"] for item in formed], range(len(formed)), "o")
    axes.set_yticks(range(len(formed)), [item.name for item in formed], parse_math=False)
    axes.set(
        xlabel=f"Peak ({' or '.join(sorted({item.figures['peak_unit'] for item in formed}))})", xlim=look.limits_db
    )
    axes.invert_yaxis()
    axes.set_title(look.title, parse_math=False)
    return axes
