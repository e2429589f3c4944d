"""What a descriptor does to the samples themselves, before they are a capture's."""

from pathlib import Path
from typing import Any

import numpy as np

from isarlab.core import InputError, Real, channel_index, suggest
from isarlab.formats.descriptor._finding import matching_files
from isarlab.formats.descriptor._keys import Descriptor
from isarlab.formats.descriptor._parts import Part, read_arrays, variable
from isarlab.formats.descriptor._recipes import CHANGES, changed
from isarlab.formats.foreign import is_instrument_file, read_sweeps, same_frequencies


def with_gain(samples: np.ndarray, descriptor: Descriptor) -> np.ndarray:
    if not isinstance(descriptor.samples, dict):
        return samples
    for key in descriptor.samples.keys() - {"variable", *CHANGES}:
        raise InputError(f"samples: unknown key '{key}'; {suggest(key, ('variable', *CHANGES))}")
    return changed("samples", descriptor.samples, samples)


def amplitudes_of_levels(levels: Real, descriptor: Descriptor) -> np.ndarray:
    """For an array of RCS with no phase."""
    if descriptor.magnitude_unit is None or descriptor.scale is None:
        raise InputError("real samples that are an RCS need both scale and magnitude_unit; de-chirped ones, neither")
    if descriptor.magnitude_unit == "db":
        return 10 ** (levels.clip(max=3000) / 20) + 0j
    if (levels < 0).any():
        raise InputError(f"some samples are negative, so they are not in {descriptor.magnitude_unit}; are they in dB?")
    return (np.sqrt(levels) if descriptor.magnitude_unit == "m2" else levels) + 0j


def response_of(descriptor: Descriptor, first: Part, folder: Path, frequency_hz: Real, shape: tuple[int, ...]) -> Any:
    """What the samples are divided by. It broadcasts to their `shape`, (channel, pulse, frequency)."""
    keys = {"variable": descriptor.response} if isinstance(descriptor.response, str) else descriptor.response or {}
    for key in keys.keys() - {"file", "variable"}:
        raise InputError(f"response: unknown key '{key}'; {suggest(key, ('file', 'variable'))}")
    file = matching_files(folder, keys["file"])[0] if "file" in keys else None
    if (
        file is not None
        and is_instrument_file(file)
        and (first.channels or file.suffix.lower() not in (".txt", ".dat"))
    ):
        response = _measured(file, keys.get("variable"), first, frequency_hz)
    else:
        stored = (
            variable(file, read_arrays(file), keys.get("variable"))
            if file
            else first.variable(keys.get("variable", ""))
        )
        response = first.arranged(stored) if stored.size == first.samples.size else np.squeeze(stored)
        if response.ndim == 2:
            response = (response if response.shape[1] == shape[2] else response.T)[:, None]
    if response.shape[-1:] not in ((), shape[2:]) or any(
        size not in (1, wanted) for size, wanted in zip(response.shape[::-1], shape[::-1], strict=False)
    ):
        raise InputError(
            f"response has shape {response.shape}; give it one value for each of the {shape[2]} frequencies"
        )
    return response


def _measured(file: Path, parameter: str | None, first: Part, frequency_hz: Real) -> np.ndarray:
    sweeps = read_sweeps(file)
    if not same_frequencies(sweeps.frequency_hz, np.sort(frequency_hz)):
        raise InputError(f"response: {file.name} has other frequencies than the samples")
    names = [parameter] if parameter else sweeps.channels if len(sweeps.channels) == 1 else first.channels
    if not names:
        raise InputError(f"response: say which variable of {file.name} is meant; {suggest('', sweeps.channels)}")
    rows = [channel_index(sweeps.channels, name) for name in names]
    return sweeps.samples[rows][..., np.argsort(np.argsort(frequency_hz))]
