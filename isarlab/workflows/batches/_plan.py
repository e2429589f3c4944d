"""From a batch's arguments to its jobs, each with a name of its own."""

import glob
import hashlib
import os
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from isarlab.core import InputError, Real, is_whole_circle
from isarlab.formats import DESCRIPTOR_SUFFIXES, RECORD_SUFFIXES, load, read_labels
from isarlab.formats.foreign import natural_order, sweep_files, visible
from isarlab.formats.native import provenance_of
from isarlab.workflows.batches._jobs import IMAGE_SUFFIX, Job, Recipe, aspects_deg

_MOST_WINDOWS = 10_000


def plan_jobs(
    sources: Sequence[Path], folder: Path, recipe: Recipe, width_deg: float | None, step_deg: float | None
) -> list[Job]:
    if width_deg is None and step_deg is not None:
        raise InputError("--aspect-step-deg needs --aspect-window-deg")
    if width_deg is not None and not (0 < width_deg <= 360 and (step_deg is None or 0 < step_deg <= 360)):
        raise InputError("an aspect window's width and step must be above 0 and at most 360 degrees")
    folder = folder.resolve()
    found = (path.resolve() for source in sources for path in _expanded(source, folder))
    paths = [path for path in dict.fromkeys(found) if path != recipe.calibration]
    if not paths:
        raise InputError(f"there is no capture in {', '.join(map(str, sources))}")
    jobs = []
    for path, name in zip(paths, _names(paths), strict=True):
        if width_deg is None:
            jobs.append(Job(name, path, folder, recipe))
            continue
        try:
            with warnings.catch_warnings(action="ignore"):
                angle_deg = aspects_deg(load(path))
        except InputError:
            # Its one job meets the same error, and reports it like any other.
            jobs.append(Job(name, path, folder, recipe, (0, width_deg)))
            continue
        for middle in _middles(angle_deg, width_deg, step_deg or width_deg):
            window = round(middle - width_deg / 2, 9), round(middle + width_deg / 2, 9)
            jobs.append(Job(f"{name}_{round(middle, 6) + 0.0:+.10g}deg", path, folder, recipe, window))
    return jobs


def _expanded(source: Path, output: Path) -> list[Path]:
    """Windows' shells leave patterns to us. A folder of sweeps is one capture; any other is a list of them."""
    if not source.exists():
        paths = [Path(name) for name in glob.glob(str(source))] or [source]  # noqa: PTH207 - it may be absolute
    elif source.is_dir():
        inside = visible(source.iterdir())
        paths = (
            [path for path in inside if path.suffix.lower() in DESCRIPTOR_SUFFIXES and not _is_campaign(path)]
            or _targets_among([path for path in inside if path.suffix.lower() in RECORD_SUFFIXES])
            or (
                [source]
                if sweep_files(source)
                else [path for path in inside if path.is_dir() and path.resolve() != output]
            )
        )
    else:
        paths = [source]
    ours = [path for path in paths if path.name.endswith(IMAGE_SUFFIX)]
    return sorted(set(paths) - set(ours), key=lambda path: natural_order(str(path)))


def _targets_among(paths: list[Path]) -> list[Path]:
    """A run's own folder also holds its background, its standards, its calibration and results."""
    kept = []
    for path in paths:
        try:
            labels = read_labels(path, ("format", "steps"))
            steps = provenance_of(labels).steps
        except (InputError, OSError):  # Its job will say what is wrong.
            labels, steps = {}, ()
        is_result = labels.get("format", "").startswith("isarlab-") and labels["format"] != "isarlab-capture"
        if not is_result and (not steps or str(steps[0].settings.get("stage", "target")).startswith("target")):
            kept.append(path)
    return kept


def _is_campaign(path: Path) -> bool:
    content = path.read_bytes() if path.is_file() else b""
    return b"radar" in content and b"driver" in content


def _names(paths: Sequence[Path]) -> list[str]:
    """Distinct in any case, as on Windows."""

    def told_apart(names: list[str], rename: Callable[[str, Path], str]) -> list[str]:
        counts = Counter(name.lower() for name in names)
        return [
            rename(name, path) if counts[name.lower()] > 1 else name for name, path in zip(names, paths, strict=True)
        ]

    names = [path.name if path.is_dir() else path.stem for path in paths]
    names = told_apart(names, lambda name, path: f"{path.parent.name}_{name}")
    return told_apart(names, lambda name, path: f"{name}_{hashlib.sha256(os.fsencode(path)).hexdigest()[:8]}")


def _middles(angle_deg: Real, width_deg: float, step_deg: float) -> list[float]:
    """Round a whole circle the windows wrap. In a sector they cover it, and the last is moved back to fit."""
    ordered = np.unique(angle_deg % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    span_deg = 360 - float(gaps.max())
    if span_deg / step_deg > _MOST_WINDOWS:
        raise InputError(f"a step of {step_deg:g} deg makes more than {_MOST_WINDOWS} windows; take a larger one")
    after_gap_deg = ordered[(gaps.argmax() + 1) % gaps.size]
    if is_whole_circle(np.radians((ordered - after_gap_deg) % 360)):
        return (np.arange(0, 360 - 1e-9, step_deg)).tolist()
    first_deg = float(angle_deg[(angle_deg % 360 == after_gap_deg).argmax()])
    room_deg = span_deg - width_deg
    if room_deg <= 0:
        return [first_deg + span_deg / 2]
    starts = np.arange(0, room_deg + 1e-6, step_deg).tolist()
    if room_deg - starts[-1] > step_deg / 4:  # A last window nearer than this would all but repeat its neighbour.
        starts.append(room_deg)
    return [first_deg + start + width_deg / 2 for start in starts]
