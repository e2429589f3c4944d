"""De-chirped recordings, as WAV or SigMF, cut into sweeps; and real samples made complex."""

import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from isarlab.core import Complex, InputError, Real, Settings, require_memory
from isarlab.formats._containers import reading, require_file
from isarlab.formats.native import SIGMF_SUFFIXES, read_meta

RECORDING_SUFFIXES = (".wav", *SIGMF_SUFFIXES)
# sox leaves this size in a stream, and other recorders 2^31 - 1 or 2^32 - 1.
_STREAMING_SIZE = 0x7FFF0000


class Cutting(Settings):
    """In samples. Channels count from 1."""

    length: Annotated[int, Field(ge=2)]
    period: Annotated[float, Field(ge=1)] | None = None
    offset: Annotated[int, Field(ge=0)] = 0
    sync_channel: Annotated[int, Field(ge=1)] | None = None


@dataclass(frozen=True)
class Recording:
    """`samples` is (sample, channel); `starts` are the segments that the file marks."""

    samples: np.ndarray
    rate_hz: float | None
    starts: tuple[int, ...] = ()


def read_recording(path: Path) -> Recording:
    require_file(path)
    with reading(path):
        return _read_sigmf(path) if path.suffix.lower() in SIGMF_SUFFIXES else _read_wav(path)


def cut(recording: Recording, cutting: Cutting | None) -> tuple[np.ndarray, Real | None]:
    """(channel, pulse, sample), and when each pulse starts. A last sweep that is cut short is left out."""
    total, channels = recording.samples.shape
    if cutting is None:
        lengths = set(np.diff([*recording.starts, total]).tolist())
        if len(recording.starts) < 2 or len(lengths) > 1:
            raise InputError(
                f"the recording's {total} samples, past any headers, are not marked as segments of one length, so "
                "they must be cut into sweeps; add sweeps: {length: N}, in samples"
            )
        starts, length = np.array(recording.starts), lengths.pop()
    elif cutting.sync_channel is None:
        period, length = cutting.period or cutting.length, cutting.length
        starts = np.rint(np.arange(min(cutting.offset, total), total, period)).astype(int)
    elif cutting.sync_channel > channels:
        raise InputError(f"sync_channel is {cutting.sync_channel}, and the recording has {channels}")
    else:
        starts = _rising_edges(recording.samples[:, cutting.sync_channel - 1].real) + min(cutting.offset, total)
        length = cutting.length
    starts = starts[starts <= max(total - length, -1)]
    if not starts.size:
        raise InputError(f"the recording's {total} samples hold no whole sweep of {length}")
    require_memory(48.0 * starts.size * length * channels, "the recording", "check the length and period of its sweeps")
    cube = recording.samples[starts[:, None] + np.arange(length)].transpose(2, 0, 1)
    return cube, starts / recording.rate_hz if recording.rate_hz else None


def analytic(samples: Real, ascending: bool) -> Complex:
    """Real beats cannot tell near from far, so every echo is put beyond the range of zero phase."""
    from scipy.signal import detrend, hilbert

    if samples.shape[-1] < 4:
        raise InputError("real samples need at least 4 to a sweep; check axes")
    spoilt = ~np.isfinite(samples)
    beats = hilbert(detrend(np.where(spoilt, 0.0, samples)))
    return np.where(spoilt, np.nan, beats.conj() if ascending else beats)


def _rising_edges(sync: Real) -> np.ndarray:
    """With hysteresis, as a sound card's coupling makes a square wave droop and ring."""
    low, high = np.percentile(sync, [2, 98])
    level = (sync > low + 0.6 * (high - low)).astype(int) - (sync < low + 0.4 * (high - low))
    sure = np.flatnonzero(level)
    return sure[1:][np.diff(level[sure]) > 0]


def _read_wav(path: Path) -> Recording:
    from scipy.io import wavfile

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        warnings.filterwarnings("error", "Reached EOF")
        rate_hz, stored = wavfile.read(_with_true_sizes(path))
    return Recording(_full_scale_one(stored).reshape(len(stored), -1), float(rate_hz))


def _with_true_sizes(path: Path) -> Path | io.BytesIO:
    """A recorder that streams cannot go back to fill in the sizes, and leaves them at zero or as large as can be."""
    with path.open("rb") as file:
        start = file.read(4096)
    data = start.find(b"data", 12) + 8
    if start[:4] != b"RIFF" or data < 8 or 0 < int.from_bytes(start[data - 4 : data], "little") < _STREAMING_SIZE:
        return path
    require_memory(10.0 * path.stat().st_size, str(path), "split the recording")
    content = bytearray(path.read_bytes())
    if len(content) > _STREAMING_SIZE:
        return path
    frame = int.from_bytes(start[start.find(b"fmt ") + 20 :][:2], "little")
    del content[len(content) - (len(content) - data) % frame :]
    content[4:8], content[data - 4 : data] = (
        (len(content) - 8).to_bytes(4, "little"),
        (len(content) - data).to_bytes(4, "little"),
    )
    return io.BytesIO(content)


def _read_sigmf(path: Path) -> Recording:
    content, data = read_meta(path), path.with_suffix(SIGMF_SUFFIXES[1])
    whole, segments = content["global"], content.get("captures", [])
    if "isarlab:recipe" in whole:
        raise InputError(f"{path} holds raw I/Q; run 'isarlab dechirp' on it first")
    match = re.fullmatch(r"([cr])([fiu])(8|16|32|64)(?:_([lb])e)?", str(whole["core:datatype"]))
    if match is None:
        raise InputError(f"{path}: its core:datatype is unknown; save it as cf32_le")
    require_file(data)
    require_memory(10.0 * data.stat().st_size, str(data), "split the recording")
    kind = np.dtype(f"{'>' if match[4] == 'b' else '<'}{match[2]}{int(match[3]) // 8}")
    channels = int(whole.get("core:num_channels", 1))
    sample_bytes = kind.itemsize * (2 if match[1] == "c" else 1) * channels
    # Indices count from core:offset, where a recording was split into files; but some writers count from zero anyway.
    starts = [int(segment["core:sample_start"]) for segment in segments]
    offset = int(whole.get("core:offset", 0))
    starts = [start - offset for start in starts] if min(starts, default=0) >= offset else starts
    stored = _without_headers(np.fromfile(data, np.uint8), whole, segments, [start * sample_bytes for start in starts])
    if stored.size % sample_bytes or max(starts, default=0) >= stored.size // sample_bytes:
        raise InputError(
            f"{data} is too short for its segments, or ends inside a sample; it is cut short, or its core:datatype is "
            f"not {whole['core:datatype']}"
        )
    values = _full_scale_one(stored.view(kind))
    values = values[::2] + 1j * values[1::2] if match[1] == "c" else values
    return Recording(values.reshape(-1, channels), float(whole.get("core:sample_rate", 0)) or None, tuple(starts))


def _without_headers(
    content: np.ndarray, whole: dict[str, Any], segments: list[dict[str, Any]], starts: list[int]
) -> np.ndarray:
    """`starts` are in bytes of samples. A segment's header lies just before its first sample."""
    content = content[: content.size - int(whole.get("core:trailing_bytes", 0))]
    pieces, read, skipped = [], 0, 0
    for segment, start in zip(segments, starts, strict=True):
        if header := int(segment.get("core:header_bytes", 0)):
            pieces.append(content[read : start + skipped])
            skipped += header
            read = start + skipped
    return np.concatenate([*pieces, content[read:]]) if pieces else content


def _full_scale_one(stored: np.ndarray) -> Real:
    if stored.dtype.kind == "f":
        return stored.astype(stored.dtype.newbyteorder("="))
    return stored / 2.0 ** (8 * stored.dtype.itemsize - 1) - (stored.dtype.kind == "u")
