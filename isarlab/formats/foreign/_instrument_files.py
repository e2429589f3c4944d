"""Instruments' files as captures with no descriptor: one file, or a folder with the angle in each name."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from isarlab.core import Capture, InputError, Provenance, naming, require_memory
from isarlab.formats.foreign._citi import CITI_SUFFIXES, read_citi
from isarlab.formats.foreign._headings import read_heading
from isarlab.formats.foreign._names import angles_in, natural_order, pattern_like
from isarlab.formats.foreign._sweep_tables import TABLE_SUFFIXES, Hints, read_sweep_table
from isarlab.formats.foreign._sweeps import SURELY_DEGREES, Sweeps, same_frequencies
from isarlab.formats.foreign._touchstone import is_touchstone, read_touchstone


def is_instrument_file(path: Path) -> bool:
    return is_touchstone(path) or path.suffix.lower() in CITI_SUFFIXES + TABLE_SUFFIXES


def read_sweeps(path: Path, hints: Hints | None = None, phase_path: Path | None = None) -> Sweeps:
    if is_touchstone(path):
        return read_touchstone(path)
    if path.suffix.lower() in CITI_SUFFIXES:
        return read_citi(path)
    return read_sweep_table(path, hints or Hints(), phase_path)


def sweep_files(folder: Path) -> list[Path]:
    """Those of the likeliest kind, so that notes and tables beside them are left alone."""
    files = sorted(visible(folder.iterdir()), key=lambda path: natural_order(path.name))
    for kind in (is_touchstone, lambda path: path.suffix.lower() in CITI_SUFFIXES, is_table, is_instrument_file):
        if found := [path for path in files if kind(path) and path.is_file()]:
            return found
    return []


def is_table(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def visible(paths: Iterable[Path]) -> list[Path]:
    return [path for path in paths if not path.name.startswith((".", "~$"))]


def load_instrument_file(path: Path) -> Capture:
    sweeps = read_sweeps(path)
    with naming(path):
        return _capture(sweeps, files=1)


def load_folder(folder: Path) -> Capture:
    files = sweep_files(folder)
    if not files:
        raise InputError(f"{folder} is a folder with no Touchstone, CITI or CSV files; name a file, or a descriptor")
    if len(files) == 1:
        return load_instrument_file(files[0])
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
    first = read_sweeps(files[order[0]])
    require_memory(2 * len(files) * first.samples.nbytes, str(folder), "write a descriptor that names one parameter")
    samples = np.empty((len(first.channels), len(files), first.frequency_hz.size), complex)
    for pulse, index in enumerate(order):
        sweeps = read_sweeps(files[index]) if pulse else first
        if sweeps.samples.shape[1] != 1:
            raise InputError(f"{files[index]} holds several sweeps; join such files with a descriptor")
        if sweeps.channels != first.channels or not same_frequencies(sweeps.frequency_hz, first.frequency_hz):
            raise InputError(f"{files[index]} has other parameters or frequencies than {files[order[0]].name}")
        samples[:, pulse] = sweeps.samples[:, 0]
    samples.flags.writeable = False
    with naming(folder):
        whole = Sweeps(samples, first.frequency_hz, first.channels, {"angle_deg": angle_deg[order]})
        return _capture(whole, files=len(files), angles="from the names")


def known_variables(sweeps: Sweeps) -> dict[str, np.ndarray]:
    """Those that are a capture's arrays. A CITI variable has no unit, so it must be degrees by its name or its size."""
    known = {}
    for name, values in sweeps.variables.items():
        heading = read_heading(name)
        if name in ("angle_deg", "time_s"):
            known[name] = values
        elif heading.role == "angle" and (
            heading.unit == "deg" or (not heading.unit and abs(values).max() > SURELY_DEGREES)
        ):
            known["angle_deg"] = values
    return known


def _capture(sweeps: Sweeps, **facts: object) -> Capture:
    provenance = Provenance().after("import", **facts)
    known = known_variables(sweeps)
    return Capture(
        sweeps.samples,
        sweeps.frequency_hz,
        angle_deg=known.get("angle_deg"),
        time_s=known.get("time_s"),
        from_sweep_files=True,
        channels=sweeps.channels,
        provenance=provenance,
    )
