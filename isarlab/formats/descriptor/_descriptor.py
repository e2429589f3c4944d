"""Descriptors: small YAML files that say how someone else's data makes a capture."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import ARRAY_NAMES, Capture, InputError, Provenance, antenna_positions, naming, warn
from isarlab.formats._yaml import read_yaml
from isarlab.formats.descriptor._finding import file_pairs, matching_files
from isarlab.formats.descriptor._keys import Descriptor
from isarlab.formats.descriptor._parts import read_part
from isarlab.formats.descriptor._recipes import Scan
from isarlab.formats.descriptor._samples import amplitudes_of_levels, response_of, with_gain
from isarlab.formats.descriptor._selection import chosen, require_known
from isarlab.formats.foreign import (
    LongRows,
    analytic,
    codes_of,
    complete_part,
    from_spherical,
    same_frequencies,
    unrounded,
)

_POSITIONS = ("antenna_m", "receiver_m")
_POSES = ("angle_deg", "elevation_deg", "theta_deg", "phi_deg", "height_m", "range_m", *_POSITIONS)
_BY_PULSE = (*_POSES, "time_s", "reference_range_m", "valid")

Arrays = dict[str, Any]


def described_files(path: Path) -> list[Path]:
    patterns = []
    for descriptor in _read(path).values():
        patterns += [descriptor.file, descriptor.phase_file, descriptor.imaginary_file]
        recipes = [one for _, given in descriptor for one in (given if isinstance(given, list) else [given])]
        patterns += [recipe.get("file") for recipe in recipes if isinstance(recipe, dict)]
    return [file for pattern in patterns if pattern for file in matching_files(path.parent, str(pattern))]


def load_described(path: Path) -> Capture:
    descriptors = _read(path)
    with naming(path):
        captures = {name: _capture(descriptor, path) for name, descriptor in descriptors.items()}
        return captures[""] if "" in captures else _side_by_side(captures, descriptors)


def _read(path: Path) -> dict[str, Descriptor]:
    """One for each channel that has keys of its own; or else one, under the empty name."""
    content, _ = read_yaml(path)
    if isinstance(content, dict) and "radar" in content:
        raise InputError(f"{path} is a campaign file, not data; run 'isarlab acquire' on it first")
    channels = content.get("channels") if isinstance(content, dict) else None
    if not (isinstance(channels, dict) and channels):
        return {"": Descriptor.read(content, str(path))}
    shared = content | {"channels": None}
    return {
        str(name): Descriptor.read(shared | (own if isinstance(own, dict) else {"samples": own}), f"{path}, {name}")
        for name, own in channels.items()
    }


def _side_by_side(captures: dict[str, Capture], descriptors: dict[str, Descriptor]) -> Capture:
    first_name, first = next(iter(captures.items()))
    for name, capture in captures.items():
        if len(capture.channels) != 1:
            raise InputError(f"{name} has {', '.join(capture.channels)}; choose one with samples")
        if not same_frequencies(capture.frequency_hz, first.frequency_hz) or capture.valid.size != first.valid.size:
            raise InputError(f"{name} has other frequencies or pulses than {first_name}")
        for field in (
            "scale",
            "magnitude_only",
            "reference_range_m",
            *(pose for pose in _POSES if pose in ARRAY_NAMES),
        ):
            if not np.array_equal(getattr(capture, field), getattr(first, field)):
                raise InputError(f"{name} has another {field} than {first_name}")
    keys = {name: descriptor.model_dump(exclude_none=True) for name, descriptor in descriptors.items()}
    return replace(
        first,
        samples=np.concatenate([capture.samples for capture in captures.values()]),
        valid=np.all([capture.valid for capture in captures.values()], axis=0),
        channels=tuple(captures),
        provenance=Provenance().after("import", descriptor=keys),
    )


def _capture(descriptor: Descriptor, path: Path) -> Capture:
    parts = [read_part(*pair, descriptor) for pair in file_pairs(path.parent, descriptor)]
    first, scan = parts[0], Scan(parts, path.parent)
    for part in parts:
        if (part.samples.shape[::2], part.channels) != (first.samples.shape[::2], first.channels):
            raise InputError(f"{part.path.name} has other channels or frequencies than {first.path.name}")
    arrays = _arrays(descriptor, scan)
    arrays["samples"] = with_gain(np.concatenate([part.samples for part in parts], axis=1), descriptor)
    if "row" in scan.places:
        arrays = _from_rows(arrays, first.path)
    if arrays["frequency_hz"].shape != arrays["samples"].shape[2:]:
        count = arrays["samples"].shape[2]
        raise InputError(
            f"frequency_hz has shape {arrays['frequency_hz'].shape}, and the samples call for {count} values"
        )
    if descriptor.response is not None:
        response = response_of(descriptor, first, path.parent, arrays["frequency_hz"], arrays["samples"].shape)
        arrays["response"] = np.broadcast_to(response, arrays["samples"].shape)
    arrays = _geometry(_part_of(arrays, descriptor.part or {}, scan))

    labels: dict[str, Any] = {"from_sweep_files": bool(first.channels)} | first.labels
    labels |= {"scale": descriptor.scale} if descriptor.scale else {}
    if arrays["samples"].dtype.kind != "c" and (descriptor.magnitude_unit or descriptor.hints().is_rcs):
        arrays["samples"], labels["magnitude_only"] = amplitudes_of_levels(arrays["samples"], descriptor), True
    arrays = _with_complex_samples(arrays, descriptor)
    if first.channels or "row" in scan.places:
        arrays["frequency_hz"] = unrounded(arrays["frequency_hz"], path)
        arrays = complete_part(arrays, first.path.name)
    raw = labels["from_sweep_files"] and labels.get("scale", "uncalibrated") == "uncalibrated"
    if raw and _has_range(arrays) and "reference_range_m" not in arrays:
        warn(f"{path}: phase is taken as zero at the rotation centre; for raw sweeps add reference_range_m: 0")
    provenance = Provenance().after("import", descriptor=descriptor.model_dump(exclude_none=True), files=len(parts))
    return Capture(**(labels | arrays), channels=descriptor.channels or first.channels, provenance=provenance)


def _arrays(descriptor: Descriptor, scan: Scan) -> Arrays:
    def recipe_for(name: str) -> Any:
        # Each recording's clock starts at zero, so their times cannot be joined.
        stated = all(name in part.stated for part in scan.parts) and (name != "time_s" or len(scan.parts) == 1)
        replaced = name in _POSES and (descriptor.antenna_m, descriptor.phi_deg) != (None, None)
        given = getattr(descriptor, name)
        return {} if given is None and stated and not replaced else given

    if recipe_for("frequency_hz") is None:
        raise InputError("frequency_hz is missing; add it")
    of_band = scan.by_pulse if "row" in scan.places else scan.along_band
    arrays = {"frequency_hz": np.atleast_1d(of_band("frequency_hz", recipe_for("frequency_hz")))}
    if descriptor.dwell_s is not None:
        arrays["dwell_s"] = scan.along_band("dwell_s", descriptor.dwell_s).squeeze()
    for name in _BY_PULSE:
        if (recipe := recipe_for(name)) is not None:
            arrays[name] = scan.positions(name, recipe) if name in _POSITIONS else scan.by_pulse(name, recipe)
    for axis in scan.unused:
        if axis not in (descriptor.part or {}):
            raise InputError(f"no array runs along the axis '{axis}'; give one that does, or call it pulse or channel")
    return arrays


def _from_rows(arrays: Arrays, path: Path) -> Arrays:
    """So far each row has been a pulse, with one frequency of its own."""
    count = arrays["frequency_hz"].size
    keys = [column for name in _POSES if name in arrays for column in arrays[name].reshape(count, -1).T]
    if not np.isfinite([arrays["frequency_hz"], *keys]).all():
        raise InputError(f"{path.name} holds a frequency or a pose that is not a number")
    poses = codes_of(keys, count)
    rows = LongRows(arrays["frequency_hz"], poses, 0 * poses, lambda row: f"the sweep at row {row} of {path.name}")
    if (short := rows.first_short_row()) is not None:
        warn(f"the sweep at row {short} of {path.name} lacks some frequencies, so it or they are left out")
    samples = np.concatenate([rows.samples(channel[:, 0]) for channel in arrays["samples"]])
    by_pulse = {name: rows.by_pulse(arrays[name]) for name in _BY_PULSE if name in arrays}
    return arrays | by_pulse | {"samples": samples, "frequency_hz": rows.frequency_hz}


def _part_of(arrays: Arrays, part: dict[str, Any], scan: Scan) -> Arrays:
    if not part:
        return arrays
    channels, pulses, frequencies = arrays["samples"].shape
    places = {"pulse": np.arange(pulses)} if "row" in scan.places else scan.places
    values = {name: arrays[name] for name in _BY_PULSE if name in arrays and name not in _POSITIONS}
    require_known(part, [*places, *values, "channel", "frequency", "frequency_hz"])
    kept = chosen(part, places, values, pulses)
    band = chosen(part, {"frequency": np.arange(frequencies)}, {"frequency_hz": arrays["frequency_hz"]}, frequencies)
    cube = np.ix_(chosen(part, {"channel": np.arange(channels)}, {}, channels), kept, band)
    if "dwell_s" in arrays and not band[: band.sum()].all():
        raise InputError("part: with dwell_s, the frequencies that are kept must be the sweep's first")
    cut = {name: arrays[name][kept] for name in _BY_PULSE if name in arrays}
    cut |= {name: arrays[name][cube] for name in ("samples", "response") if name in arrays}
    return arrays | cut | {"frequency_hz": arrays["frequency_hz"][band]}


def _geometry(arrays: Arrays) -> Arrays:
    """In a capture's own terms."""
    arrays = dict(arrays)
    if "phi_deg" in arrays:
        arrays |= from_spherical(arrays.pop("theta_deg"), arrays.pop("phi_deg"))
    if "height_m" in arrays:
        if "angle_deg" not in arrays or "range_m" not in arrays or np.any(arrays.pop("elevation_deg", 0)):
            raise InputError("height_m needs angle_deg and range_m, the level distance to the axis, and no elevation")
        arrays["antenna_m"] = antenna_positions(arrays.pop("angle_deg"), arrays.pop("range_m"))
        arrays["antenna_m"][:, 2] = arrays.pop("height_m")
    for name in ("range_m", "reference_range_m"):
        if name in arrays and np.ptp(arrays[name]) == 0:
            arrays[name] = arrays[name][0]
    return arrays


def _with_complex_samples(arrays: Arrays, descriptor: Descriptor) -> Arrays:
    arrays = dict(arrays)
    samples, beats = arrays["samples"], arrays["samples"].dtype.kind != "c"
    if beats:
        samples = analytic(samples, ascending=arrays["frequency_hz"][-1] > arrays["frequency_hz"][0])
        # Real beats have no negative ranges, so their zero is at the radar, never at the centre.
        if _has_range(arrays):
            arrays.setdefault("reference_range_m", 0.0)
    if (response := arrays.pop("response", None)) is not None:
        if not (np.isfinite(response) & (response != 0)).all():
            raise InputError("response holds a zero or a NaN, which cannot be divided by; leave those out with part")
        with np.errstate(invalid="ignore"):
            samples = samples / response
    if descriptor.remove_mean:
        whole = np.isfinite(samples).all(axis=(0, 2)) & (arrays.get("valid", 1) != 0)
        samples = samples - samples[:, whole].sum(axis=1, keepdims=True) / max(whole.sum(), 1)
    return arrays | {"samples": samples if beats or descriptor.phase_sign == "-1" else samples.conj()}


def _has_range(arrays: Arrays) -> bool:
    return "range_m" in arrays or "antenna_m" in arrays
