"""Instruments' and solvers' files as captures with no descriptor: one file, or a folder of angles or of channels."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import ARRAY_NAMES, Capture, InputError, Provenance, naming, require_memory, warn
from isarlab.formats.foreign._citi import CITI_SUFFIXES, read_citi
from isarlab.formats.foreign._names import angles_in, natural_order, pattern_like
from isarlab.formats.foreign._sweep_tables import Hints, read_sweep_table
from isarlab.formats.foreign._sweeps import Sweeps, from_spherical, same_frequencies, unrounded, without_holes
from isarlab.formats.foreign._touchstone import is_touchstone, read_touchstone, states_its_pose
from isarlab.formats.foreign.solvers import FEKO_SUFFIX, ansys_files, is_ansys_export, read_ansys, read_feko
from isarlab.formats.foreign.tables import SURELY_DEGREES, TABLE_SUFFIXES, UNITS, read_heading

_KINDS_IN_A_FOLDER = (CITI_SUFFIXES, (FEKO_SUFFIX,), (".csv",))


def is_instrument_file(path: Path) -> bool:
    suffixes = (*CITI_SUFFIXES, *TABLE_SUFFIXES, FEKO_SUFFIX)
    return is_touchstone(path) or path.suffix.lower() in suffixes or is_ansys_export(path)


def read_sweeps(path: Path, hints: Hints | None = None, phase_path: Path | None = None) -> Sweeps:
    """Whatever is of no other kind is taken for a table."""
    if is_touchstone(path):
        return read_touchstone(path)
    if path.suffix.lower() in CITI_SUFFIXES:
        return _with_known_variables(read_citi(path), path, quietly=hints is not None)
    if path.suffix.lower() == FEKO_SUFFIX:
        return read_feko(path)
    if is_ansys_export(path):
        return read_ansys(path)
    return read_sweep_table(path, hints or Hints(), phase_path)


def sweep_files(folder: Path) -> list[Path]:
    """Those of the likeliest kind, so that notes and tables beside them are left alone."""
    files = sorted(filter(Path.is_file, visible(folder.iterdir())), key=lambda path: natural_order(path.name))
    of_each_kind = ([path for path in files if path.suffix.lower() in kind] for kind in _KINDS_IN_A_FOLDER)
    tables = [path for path in files if path.suffix.lower() in TABLE_SUFFIXES]
    return list(filter(is_touchstone, files)) or ansys_files(folder) or next(filter(None, of_each_kind), tables)


def visible(paths: Iterable[Path]) -> list[Path]:
    return [path for path in paths if not path.name.startswith((".", "~$"))]


def load_instrument_file(path: Path) -> Capture:
    return capture_of(read_sweeps(path), path, files=1)


def load_folder(folder: Path) -> Capture:
    files = sweep_files(folder)
    if not files:
        raise InputError(f"{folder} is a folder with no Touchstone, CITI or CSV files; name a file, or a descriptor")
    if len(files) == 1:
        return load_instrument_file(files[0])
    if files[0].suffix.lower() == FEKO_SUFFIX or is_ansys_export(files[0]):
        return capture_of(_as_channels(files), folder, files=len(files))
    if all(map(states_its_pose, files)):
        return capture_of(_in_order_measured(_as_pulses(folder, files), folder), folder, files=len(files))
    try:
        angle_deg = angles_in([path.stem for path in files])
    except InputError as error:
        pattern = pattern_like(files[len(files) // 2].name)
        descriptor = (
            f'{{file: "{pattern.replace("{}", "*").replace("**", "*")}", angle_deg: {{from_name: "{pattern}"}}}}'
        )
        raise InputError(
            f"{folder}: {error}, so the angles are unknown; put a descriptor in it: {descriptor}"
        ) from None
    order = np.argsort(angle_deg, kind="stable")
    whole = _as_pulses(folder, [files[index] for index in order])
    if np.ptp(whole.variables.get("angle_deg", 0)) or "antenna_m" in whole.variables:  # The files know better.
        return capture_of(whole, folder, files=len(files))
    whole = replace(whole, variables=whole.variables | {"angle_deg": angle_deg[order]})
    return capture_of(whole, folder, files=len(files), angles="from the names")


def capture_of(sweeps: Sweeps, source: object, **facts: object) -> Capture:
    arrays = {name: values for name, values in sweeps.variables.items() if name in ARRAY_NAMES}
    arrays["frequency_hz"] = unrounded(sweeps.frequency_hz, source)
    fields = complete_part({"samples": sweeps.samples} | arrays, source)
    for name in ("range_m", "reference_range_m"):
        if name in fields and not np.ptp(fields[name]):
            fields[name] = fields[name][0]
    labels: dict[str, Any] = {"from_sweep_files": True} | sweeps.labels
    with naming(source):
        return Capture(**fields, **labels, channels=sweeps.channels, provenance=Provenance().after("import", **facts))


def complete_part(arrays: dict[str, Any], source: object) -> dict[str, Any]:
    """A capture's arrays, less the frequencies that lack a value, and with the pulses that lack one marked invalid."""
    samples = arrays["samples"]
    valid = np.array(np.broadcast_to(arrays.get("valid", True), samples.shape[1]), bool)
    if not np.isnan(samples[:, valid]).any():
        return arrays
    valid[valid], steps = without_holes(samples[:, valid], source)
    samples = np.where(np.isnan(samples), 0, samples)
    return arrays | {"samples": samples[..., steps], "frequency_hz": arrays["frequency_hz"][steps], "valid": valid}


def _as_pulses(folder: Path, files: list[Path]) -> Sweeps:
    first = read_sweeps(files[0])
    require_memory(2 * len(files) * first.samples.nbytes, str(folder), "write a descriptor that names one parameter")
    samples = np.empty((len(first.channels), len(files), first.frequency_hz.size), complex)
    variables = []
    for pulse, path in enumerate(files):
        sweeps = read_sweeps(path) if pulse else first
        if sweeps.samples.shape[1] != 1:
            raise InputError(f"{path} holds several sweeps; join such files with a descriptor")
        if sweeps.channels != first.channels or not same_frequencies(sweeps.frequency_hz, first.frequency_hz):
            raise InputError(f"{path} has other parameters or frequencies than {files[0].name}")
        if sweeps.labels.get("scale") != first.labels.get("scale"):
            raise InputError(f"{path} has its levels in another unit than {files[0].name}")
        samples[:, pulse] = sweeps.samples[:, 0]
        variables.append(sweeps.variables)
    samples.flags.writeable = False
    # Each table's clock starts anew, so their times cannot be joined.
    own_clocks = () if states_its_pose(files[0]) else ("time_s", "epoch_utc")
    shared = [name for name in first.variables if name not in own_clocks and all(name in its for its in variables)]
    return Sweeps(
        samples,
        first.frequency_hz,
        first.channels,
        {name: np.concatenate([its[name] for its in variables]) for name in shared},
        {name: label for name, label in first.labels.items() if name not in own_clocks},
    )


def _in_order_measured(sweeps: Sweeps, folder: Path) -> Sweeps:
    pulses = sweeps.variables.get("pulse", np.zeros(sweeps.samples.shape[1]))
    if np.unique(pulses).size < pulses.size:
        raise InputError(f"{folder} holds the sweeps of several captures; keep one to a folder")
    order = np.argsort(pulses)
    variables = {name: values[order] for name, values in sweeps.variables.items()}
    return replace(sweeps, samples=sweeps.samples[:, order], variables=variables)


def _as_channels(files: list[Path]) -> Sweeps:
    parts = [read_sweeps(path) for path in files]
    first = parts[0]
    for path, part in zip(files, parts, strict=True):
        if not part.has_the_axes_of(first):
            raise InputError(f"{path} has other angles or frequencies than {files[0].name}; name one file")
    channels = tuple(name for part in parts for name in part.channels)
    if len(set(channels)) < len(channels):
        channels = tuple(
            f"{path.stem} {name}" for path, part in zip(files, parts, strict=True) for name in part.channels
        )
    return replace(first, samples=np.concatenate([part.samples for part in parts]), channels=channels)


def _with_known_variables(sweeps: Sweeps, path: Path, quietly: bool) -> Sweeps:
    """A CITI variable has no unit, so an angle must have one in its name, or be degrees by its size."""
    angles, unknown = {}, []
    for name, values in sweeps.variables.items():
        heading = read_heading(name)
        unit = heading.unit or ("deg" if not heading.odd_unit and not 0 < abs(values).max() <= SURELY_DEGREES else "")
        if heading.role in ("angle", "theta", "phi", "elevation") and unit and heading.role not in angles:
            angles[heading.role] = values * UNITS[unit].factor
        elif name not in ARRAY_NAMES and np.ptp(values):
            unknown.append(f"'{name}'")
    # Beside an angle it tells apart sweeps that an image would sum. Alone, it is only what was swept.
    if unknown and not quietly and (angles or any(read_heading(name).role for name in unknown)):
        warn(f"{path}: the sweeps differ in {', '.join(unknown)}, which is left out; a descriptor can say what it is")
    if "theta" in angles and "phi" in angles:
        known = from_spherical(angles["theta"], angles["phi"])
    else:
        known = {"elevation_deg" if role == "elevation" else "angle_deg": values for role, values in angles.items()}
        known = {"angle_deg": np.zeros(sweeps.samples.shape[1])} | known if known else {}
    return replace(sweeps, variables=sweeps.variables | known)
