"""Raw I/Q as a SigMF recording. Each burst is a capture segment; what de-chirping needs is in the isarlab extension."""

import json
import os
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from isarlab._version import __version__
from isarlab.core import Complex, InputError
from isarlab.formats._atomic import replacing
from isarlab.formats._containers import Record, require_file
from isarlab.formats._text import read_text
from isarlab.formats.native._journal import Journal

SIGMF_SUFFIXES = (".sigmf-meta", ".sigmf-data")

_MOST_META_BYTES = 2_000_000_000
_CORE_NAMES = {"start": "core:sample_start", "centre_hz": "core:frequency"}


class RawRecording:
    """The data file grows during the run. The metadata is written at its end, from the journal."""

    def __init__(self, run: Path, resume: bool) -> None:
        meta, data = (run.with_suffix(suffix) for suffix in SIGMF_SUFFIXES)
        meta.unlink(missing_ok=True)  # It would describe other samples.
        self._file = data.open("ab" if resume else "wb")
        self._file.write(bytes(-self._file.tell() % 16))  # A kill may have cut a sample.

    def append(self, record: Complex) -> int:
        """Returns the record's first sample."""
        start = self._file.tell() // (8 * len(record))
        self._file.write(np.ascontiguousarray(record.T, "<c8").data)
        return start

    def flush(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()


def describe_raw(run: Path, journal: Journal, recipe: dict[str, Any]) -> None:
    """Writes the metadata of a finished run."""
    record = {name: value for name, value in journal.record(streamed=True).items() if name != "samples"}
    whole = {
        "core:datatype": "cf32_le",
        "core:version": "1.2.0",
        "core:sample_rate": recipe["waveform"]["sample_rate_hz"],
        "core:num_channels": 1 + (recipe["reference"] == "channel"),
        "core:recorder": f"isarlab {__version__}",
        "core:extensions": [{"name": "isarlab", "version": "1.0.0", "optional": True}],
        "isarlab:recipe": recipe,
        "isarlab:capture": record,
    }
    header = json.dumps(whole, default=lambda array: array.tolist())
    with replacing(run.with_suffix(SIGMF_SUFFIXES[0])) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.write(f'{{"global": {header},\n"annotations": [],\n"captures": [')
        separator = "\n"
        for pulse in journal.pulses():
            for burst in journal.sweep(pulse)[1].get("bursts", []):
                segment = {
                    _CORE_NAMES.get(name, f"isarlab:{name}"): value
                    for name, value in (burst | {"pulse": pulse}).items()
                }
                file.write(separator + json.dumps(segment))
                separator = ",\n"
        file.write("\n]}\n")


def read_meta(path: Path) -> dict[str, Any]:
    meta = path.with_suffix(SIGMF_SUFFIXES[0])
    try:
        content = json.loads(read_text(meta, _MOST_META_BYTES))
        content["global"]["core:datatype"]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{meta} is not SigMF metadata ({error})") from None
    return content


def read_raw(path: Path) -> tuple[Record, dict[str, Any], dict[int, list[dict[str, Any]]], Complex]:
    """The capture less its samples, the recipe, each pulse's bursts, and the samples (sample, receiver)."""
    content, data = read_meta(path), path.with_suffix(SIGMF_SUFFIXES[1])
    whole = content["global"]
    if "isarlab:recipe" not in whole:
        raise InputError(f"{path} was not recorded by isarlab, so its chirps are unknown")
    require_file(data)
    names, pulses = {core: name for name, core in _CORE_NAMES.items()}, defaultdict(list)
    for segment in content["captures"]:
        burst = {names.get(name, name.removeprefix("isarlab:")): value for name, value in segment.items()}
        pulses[burst.pop("pulse")].append(burst)
    record = {
        name: np.array(item) if isinstance(item, list) else item for name, item in whole["isarlab:capture"].items()
    }
    shape = data.stat().st_size // (8 * whole["core:num_channels"]), whole["core:num_channels"]
    samples: Complex = np.memmap(data, "<c8", "r", shape=shape) if shape[0] else np.zeros(shape, np.complex64)
    return record, whole["isarlab:recipe"], pulses, samples
