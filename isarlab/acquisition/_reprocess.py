"""Compresses a run's raw I/Q again."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from isarlab.core import Capture, DamagedBurstError, InputError, Progress, Waveform, require_choice
from isarlab.formats.native import from_record, read_raw
from isarlab.processing import Burst, Compressor


def compress_again(path: Path, compression: str | None, gate_shift_m: float, progress: Progress) -> Capture:
    record, recipe, pulses, samples = read_raw(path)
    compression = compression or recipe["compression"]
    require_choice("compression", compression, ("dechirp", "matched"))
    waveform = Waveform(**recipe["waveform"])
    compressor = Compressor(waveform, compression, recipe["reference"], recipe["reference_path_m"])
    sweeps = np.zeros((len(record["valid"]), waveform.frequency_hz.size), np.complex64)
    record["valid"], problem = np.zeros(len(sweeps), bool), "there are none"
    for done, (pulse, entries) in enumerate(pulses.items(), 1):
        parts = []
        try:
            for entry in entries:
                start, count = entry.pop("start"), entry.pop("count")
                if start + count > len(samples):
                    raise DamagedBurstError("the data file is cut short")
                burst = Burst(**entry | {"gate_m": entry["gate_m"] + gate_shift_m})
                parts.append(
                    (compressor.compress(np.ascontiguousarray(samples[start : start + count].T), burst), burst)
                )
            sweeps[pulse], record["valid"][pulse] = compressor.joined(parts, recipe["step_s"])[0], True
        except DamagedBurstError as error:
            problem = str(error)
        progress(done, len(pulses))
    if not record["valid"].any():
        raise InputError(f"no pulse of {path} could be compressed: {problem}")
    capture = from_record(record | {"samples": sweeps, "reference_range_m": record["reference_range_m"] + gate_shift_m})
    assert isinstance(capture, Capture)
    return replace(
        capture, provenance=capture.provenance.after("compress", method=compression, gate_shift_m=gate_shift_m)
    )
