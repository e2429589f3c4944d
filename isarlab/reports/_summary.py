"""The facts about a capture or an image: as JSON values, and worded for people."""

from dataclasses import asdict
from typing import Any

import numpy as np

from isarlab.core import (
    SPOT_PER_CELL,
    VOLUME_AXES,
    Capture,
    Image,
    InputError,
    RangeProfiles,
    Real,
    Resolution,
    ScattererFit,
    Step,
    Volume,
    centre_range_m,
    column_axis,
    geometry_of,
    resolution_of,
)

_UNITS = {
    "_m_s2": "m/s2",
    "_m_s": "m/s",
    "_deg_s": "deg/s",
    "_percent": "%",
    "_dbsm": "dBsm",
    "_dbm": "dBm",
    "_db": "dB",
    "_hz": "Hz",
}
_UNITS |= {"_ns": "ns", "_ps": "ps", "_deg": "deg", "_mm": "mm", "_m": "m", "_s": "s", "": ""}
_MOST_LISTED = 20
_PREFIXES = {"Hz": ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")), "s": ((1.0, "s"), (1e-3, "ms"), (1e-6, "us"))}
# Settings keep the names that they were released under, and are shown by those that RF engineers use.
_LABELS = {
    "uncertainty_db": "Uncertainty of the reference alone",
    "reference_snr_db": "Reference SNR",
    "if_bandwidth_hz": "IF bandwidth",
    "trusted_hz": "Valid band",
    "order": "Steps",
    "result": "Levels",
    "path": "Kernel",
    "turn_deg": "Aperture angle",
    "rate_deg_s": "Rate of turn",
    "wild_fixes": "Outliers",
    "tx_gain_db": "TX gain",
    "rx_gain_db": "RX gain",
}
_WORDS = {"far, through the image": "far, by an image-based NF-to-FF transform"}


def summary(value: Capture | Image | Volume) -> dict[str, Any]:
    """What `info --json` prints. Ranges are [lowest, highest]."""
    facts = _capture_summary(value) if isinstance(value, Capture) else _image_summary(value)
    return facts | {
        "scale": value.scale,
        "channels": list(value.channels),
        "instruments": dict(value.provenance.instruments),
        "steps": [asdict(step) for step in value.provenance.steps],
    }


def capture_facts(capture: Capture) -> dict[str, str]:
    known = _capture_summary(capture)
    invalid = known["pulses"] - known["valid_pulses"]
    facts = {
        "Channels": ", ".join(capture.channels),
        "Pulses" if capture.angle_deg is None and capture.time_s is not None else "Sweeps": f"{known['pulses']}"
        + (f", of which {invalid} invalid" if invalid else ""),
        "Frequencies": f"{known['frequencies']}, {_span(capture.frequency_hz / 1e9, 'GHz')}",
        "Geometry": known["geometry"],
        "Scale": capture.scale.replace("sqrt(m2)", "calibrated, in dBsm") + ", with no phase" * capture.magnitude_only,
    }
    for label, name, unit in (
        ("Angle", "angle_deg", "deg"),
        ("Elevation", "elevation_deg", "deg"),
        ("Range to centre", "range_m", "m"),
        ("Zero phase at", "reference_range_m", "m"),
        ("Time", "time_s", "s"),
    ):
        if known[name] is not None:
            facts[label] = _span(np.array(known[name]), unit)
    if capture.dwell_s is not None:
        facts["Dwell"] = _worded(capture.dwell_s, "s")
    for name, values in capture.readings.items():
        axis, _, unit = name.rpartition("_")
        facts[f"Axis {axis}"] = _span(values, unit)
    if capture.track is not None:
        facts["Track"] = f"{capture.track.time_s.size} fixes, {_span(capture.track.time_s, 's', 4)}"
    if capture.epoch_utc:
        facts["Started"] = capture.epoch_utc
    return facts | {role.capitalize(): str(name) for role, name in capture.provenance.instruments.items()}


def resolution_facts(capture: Capture) -> dict[str, str]:
    facts = worded_resolution(_resolution(capture))
    if capture.antenna_m is not None and capture.valid.any() and (focus_m := geometry_of(capture).focus_m).any():
        place = ", at ({:.3g}, {:.3g}, {:.3g}) m".format(*focus_m.round(9) + 0.0)
        facts = {name: fact + place for name, fact in facts.items()}
    return facts


def worded_resolution(resolution: Resolution) -> dict[str, str]:
    def pair(*sizes_m: float | None) -> str:
        axes = "range", "cross-range", "height"
        words = [f"{_length(size_m)} in {axis}" for size_m, axis in zip(sizes_m, axes, strict=True) if size_m]
        return ", ".join(words) or "none"

    cells_m = resolution.range_m, resolution.cross_range_m, resolution.height_m
    spots_m = [cell_m and SPOT_PER_CELL * cell_m for cell_m in cells_m]
    return {
        "Resolution": pair(*cells_m),
        **({"Spot at -3 dB": f"{pair(*spots_m)}, with no window"} if any(spots_m) else {}),
        "Unambiguous extent": pair(
            resolution.range_extent_m, resolution.cross_range_extent_m, resolution.height_extent_m
        ),
    }


def peak_of(image: Image) -> tuple[tuple[int, ...], float, str]:
    """The brightest pixel's channel, row and column; its level; and the level's unit."""
    index = tuple(map(int, np.unravel_index(np.argmax(abs(image.values)), image.values.shape)))
    level_db = float(20 * np.log10(max(float(abs(image.values[index])), 1e-30)))
    return index, level_db, "dBsm" if image.scale == "sqrt(m2)" else "dB"


def image_facts(image: Image) -> dict[str, str]:
    name, columns = column_axis(image)
    label, unit = {"x_m": ("x", "m"), "doppler_hz": ("Doppler", "Hz")}.get(name, ("Doppler", "cycles per pulse"))
    row_label = "y" if name == "x_m" else "range"
    (_, row, column), peak_db, level_unit = peak_of(image)
    return {
        "Grid": f"{columns.size} x {image.y_m.size} pixels; {label} {_span(columns, unit, 4)}, "
        f"{row_label} {_span(image.y_m, 'm', 4)}",
        "Peak": f"{round(peak_db, 1) + 0.0:.1f} {level_unit} at {label} {round(columns[column], 9):.4g} {unit}, "
        f"{row_label} {round(image.y_m[row], 9):.4g} m",
    }


def volume_facts(volume: Volume) -> dict[str, str]:
    counts = " x ".join(map(str, volume.values.shape[:0:-1]))
    spans = ", ".join(f"{name[0]} {_span(getattr(volume, name), 'm', 4)}" for name in VOLUME_AXES[::-1])
    return {"Grid": f"{counts} voxels; {spans}"}


def point_facts(volume: Volume, points: Real) -> dict[str, str]:
    unit = "dBsm" if volume.scale == "sqrt(m2)" else "dB"
    return {
        f"Point {number}": f"{level_db:.1f} {unit} at x {x_m:.4g} m, y {y_m:.4g} m, z {z_m:.4g} m"
        for number, (x_m, y_m, z_m, level_db) in enumerate(points.round(4) + 0.0, 1)
    }


def profile_facts(profiles: RangeProfiles) -> dict[str, str]:
    unit, facts = "dBsm" if profiles.scale == "sqrt(m2)" else "dB", {}
    for name, sizes in zip(profiles.channels, abs(profiles.values).max(axis=1), strict=True):
        facts[f"Peak of {name}"] = (
            f"{20 * np.log10(sizes.max() + 1e-30):.1f} {unit} at {profiles.range_m[sizes.argmax()]:.4g} m"
        )
    return facts


def scatterer_facts(fit: ScattererFit) -> dict[str, str]:
    """They are numbered as in the picture."""
    facts = {}
    for channel in () if fit.matrices else fit.residual_energy:
        named = f" ({channel})" * (len(fit.residual_energy) > 1)
        for number, point in enumerate([point for point in fit.points if point.channel == channel][:_MOST_LISTED], 1):
            level = f"{20 * np.log10(point.amplitude):.1f} {'dB' if point.rcs_dbsm is None else 'dBsm'}"
            across = f"x {point.x_m:.4f} m" if point.x_m is not None else f"Doppler {getattr(point, fit.axis):.4g}"
            facts[f"Scatterer {number}{named}"] = f"{level} at {across}, y {point.y_m:.4f} m"
    for number, one in enumerate(fit.matrices, 1):
        tilt = "" if one.tilt_deg is None else f", tilted {one.tilt_deg:.1f} deg"
        level = "" if one.rcs_dbsm is None else f"; {one.rcs_dbsm:.1f} dBsm"
        across = f"x {one.x_m:.3f} m" if one.x_m is not None else f"Doppler {getattr(one, fit.axis):.4g}"
        facts[f"Scatterer {number}"] = f"{one.kind}{tilt}{level} at {across}, y {one.y_m:.3f} m"
    return facts


def step_text(step: Step) -> str:
    return "; ".join(f"{name.lower()}: {value}" for name, value in step_facts(step).items())


def step_facts(*steps: Step) -> dict[str, str]:
    facts: dict[str, str] = {}
    for name, value in (setting for step in steps for setting in step.settings.items()):
        if name == "targets":
            rows = ({key: item for key, item in row.items() if key != "pick"} for row in value)
            facts |= {f"Target {number}": step_text(Step("", row, "")) for number, row in enumerate(rows, 1)}
        elif value is not None:
            ending = next(ending for ending in _UNITS if name.endswith(ending))
            label = _LABELS.get(name) or name.removesuffix(ending).replace("_", " ").capitalize()
            facts[label] = _WORDS.get(value, value) if isinstance(value, str) else _worded(value, _UNITS[ending])
    return facts


def _worded(value: Any, unit: str) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}: {_worded(item, '')}" for name, item in value.items())
    if isinstance(value, bool | str):
        return value if isinstance(value, str) else "yes" if value else "no"
    numbers = value if isinstance(value, list | tuple) else [value]
    if not numbers or not all(isinstance(item, int | float) for item in numbers):
        return ", ".join(_worded(item, unit) for item in value) if isinstance(value, list | tuple) else str(value)
    size = max(map(abs, numbers))
    factor, unit = next((its for its in _PREFIXES.get(unit, ()) if size >= its[0]), (1, unit))
    joint = " to " if len(numbers) == 2 and unit else ", "
    digits = 6 if unit.endswith("Hz") or unit in ("", "ns") else 4
    words = [
        f"{item / factor + 0:.{digits}g}" if item < 10**digits * factor else f"{item / factor:.0f}" for item in numbers
    ]
    return f"{joint.join(words)} {unit}".strip()


def _capture_summary(capture: Capture) -> dict[str, Any]:
    return {
        "kind": "capture",
        "pulses": capture.valid.size,
        "valid_pulses": int(capture.valid.sum()),
        "frequencies": capture.frequency_hz.size,
        "geometry": _geometry_name(capture),
        "frequency_hz": _ends(capture.frequency_hz),
        "angle_deg": _ends(capture.angle_deg),
        "elevation_deg": _ends(capture.elevation_deg),
        "magnitude_only": capture.magnitude_only,
        "range_m": _ends(centre_range_m(capture)),
        "reference_range_m": _ends(capture.reference_range_m),
        "time_s": _ends(capture.time_s),
        "dwell_s": capture.dwell_s,
        "epoch_utc": capture.epoch_utc,
        "resolution": asdict(_resolution(capture)),
    }


def _image_summary(image: Image | Volume) -> dict[str, Any]:
    if isinstance(image, Volume):
        return {"kind": "volume", "shape": list(image.values.shape)} | {
            name: _ends(getattr(image, name)) for name in VOLUME_AXES
        }
    name, columns = column_axis(image)
    return {"kind": "image", "shape": list(image.values.shape), name: _ends(columns), "y_m": _ends(image.y_m)}


def _resolution(capture: Capture) -> Resolution:
    try:
        return Resolution(None, None) if capture.magnitude_only else resolution_of(capture)
    except InputError:  # A capture that cannot be imaged can still be inspected.
        return Resolution(None, None)


def _geometry_name(capture: Capture) -> str:
    if capture.antenna_m is not None:
        return "antenna positions" if capture.receiver_m is None else "bistatic positions"
    if capture.angle_deg is None:
        return "unknown rotation" if capture.track is None else "tracked"
    return "turntable, far field" if capture.range_m is None else "turntable, near field"


def _ends(values: Real | None) -> list[float] | None:
    return None if values is None else [float(values.min()), float(values.max())]


def _span(values: Real, unit: str, digits: int = 6) -> str:
    low, high = f"{values.min():.{digits}g}", f"{values.max():.{digits}g}"
    return f"{low} {unit}" if low == high else f"{low} to {high} {unit}"


def _length(metres: float) -> str:
    return f"{metres * 1000:.3g} mm" if metres < 0.1 else f"{float(f'{metres:.3g}'):g} m"
