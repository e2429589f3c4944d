"""One image of a batch. This is all that a worker runs, in a local process or on a cluster."""

import hashlib
import json
import threading
import warnings
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from isarlab._version import __version__
from isarlab.core import (
    Capture,
    Image,
    InputError,
    IsarlabWarning,
    explained,
    has_geometry,
    limited_threads,
    valid_angles_deg,
)
from isarlab.formats import load, load_calibration, load_image, source_files
from isarlab.formats.native import journal_path
from isarlab.workflows._inputs import with_channel_and_range
from isarlab.workflows._outputs import Outputs
from isarlab.workflows._plotting import look_of, picture_of

IMAGE_SUFFIX = ".image.h5"

# Warnings, thread limits and Matplotlib belong to the whole process, and a Dask worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Recipe:
    imaging: dict[str, Any]
    channel: str | None
    range_m: float | None
    calibration: Path | None
    dynamic_range_db: float
    cmap: str = "inferno"
    limits_db: tuple[float, float] | None = None


@dataclass(frozen=True)
class Job:
    """`aspect_deg` is the window's first and last angle. With `shared_db`, it only redraws, on that scale."""

    name: str
    source: Path
    folder: Path
    recipe: Recipe
    aspect_deg: tuple[float, float] | None = None
    overwrite: bool = False
    shared_db: tuple[float, float] | None = None

    def output(self, suffix: str) -> Path:
        return self.folder / f"{self.name}{suffix}"

    def fingerprint(self) -> str:
        """Changes with the recipe, the software, and the size or date of any file that is read."""
        files = [*source_files(self.source), journal_path(self.source), *filter(None, [self.recipe.calibration])]
        stamps = [(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.exists()]
        weights = np.asarray(getattr(self.recipe.imaging["window"], "weights", [])).tolist()
        return hashlib.sha256(ascii((__version__, self.recipe, weights, self.aspect_deg, stamps)).encode()).hexdigest()


@dataclass(frozen=True)
class Outcome:
    figures: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    shared_db: list[float] | None = None


def earlier_outcome(job: Job) -> Outcome | None:
    try:
        done = json.loads(job.output(".done.json").read_bytes())
        whole = job.output(IMAGE_SUFFIX).is_file() and job.output(".png").is_file()
        return Outcome(**done["outcome"]) if whole and done["fingerprint"] == job.fingerprint() else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def run_job(job: Job, threads: int) -> Outcome:
    with _ONE_AT_A_TIME, limited_threads(threads), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", IsarlabWarning)
        try:
            files, suffixes = Outputs([job.source, job.recipe.calibration], job.overwrite), (".h5", ".png", ".json")
            files.check([job.output(ending) for ending in (IMAGE_SUFFIX, ".png", ".done.json")], suffixes)
            if job.shared_db:
                return _redrawn(job, files)
            job.output(".done.json").unlink(missing_ok=True)
            fingerprint, figures = job.fingerprint(), _image(job, files)
            notes = [str(one.message) for one in caught if one.category is IsarlabWarning]
            outcome = Outcome(figures, list(dict.fromkeys(notes)))
            _note(job, files, fingerprint, outcome)
        except Exception as error:  # Whatever one file does, the others go on.
            return Outcome(error=explained(error))
    return outcome


def _note(job: Job, files: Outputs, fingerprint: str, outcome: Outcome) -> None:
    done = {"fingerprint": fingerprint, "outcome": asdict(outcome)}
    files.write(json.dumps(done).encode(), job.output(".done.json"))


def _redrawn(job: Job, files: Outputs) -> Outcome:
    outcome = earlier_outcome(job)
    if outcome is None or job.shared_db is None:
        raise InputError("its files changed during the batch; run it again")
    _draw(job, files, load_image(job.output(IMAGE_SUFFIX)), job.shared_db)
    outcome = replace(outcome, shared_db=list(job.shared_db))
    _note(job, files, job.fingerprint(), outcome)
    return outcome


def _draw(job: Job, files: Outputs, image: Image, limits_db: tuple[float, float] | None) -> None:
    look = look_of(title=job.name, range_db=job.recipe.dynamic_range_db, cmap=job.recipe.cmap, limits_db=limits_db)
    files.write(picture_of(image, ".png", look), job.output(".png"))


def aspects_deg(capture: Capture) -> np.ndarray:
    """Of the valid pulses."""
    if not has_geometry(capture):
        raise InputError("aspect windows need each pulse's angle or position")
    return valid_angles_deg(capture)


def _image(job: Job, files: Outputs) -> dict[str, Any]:
    from isarlab.pipeline import calibrate, form_image
    from isarlab.processing import contrast, entropy, within_sector
    from isarlab.reports import peak_of

    recipe = job.recipe
    known = load_calibration(recipe.calibration) if recipe.calibration else None
    is_matrix = known is not None and known.crosstalk is not None
    capture = with_channel_and_range(load(job.source), None if is_matrix else recipe.channel, recipe.range_m)
    capture = within_sector(capture, job.aspect_deg)
    if known:
        capture = with_channel_and_range(calibrate(capture, known), recipe.channel if is_matrix else None, None)
    image = form_image(capture, **recipe.imaging)
    files.save(image, job.output(IMAGE_SUFFIX))
    _draw(job, files, image, recipe.limits_db)
    (channel, row, column), peak_db, peak_unit = peak_of(image)
    return {
        "pulses": int(capture.valid.sum()),
        "method": image.provenance.steps[-1].settings["method"],
        "channel": image.channels[channel],
        "peak": round(peak_db, 2),
        "peak_unit": peak_unit,
        "peak_x_m": None if image.x_m is None else round(float(image.x_m[column]), 6),
        "peak_y_m": round(float(image.y_m[row]), 6),
        "entropy": round(entropy(image.values[channel]), 4),
        "contrast": round(contrast(image.values[channel]), 4),
    }
