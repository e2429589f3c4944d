"""Writes a record as HDF5. The library crashes the process after a failed write, so it is never told of one."""

import io
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

_SAMPLES_IN_A_CHUNK = 2**13
# By format and array, each dimension's scale: the first of these names that the file has, or else a count.
_AXES: dict[str, dict[str, tuple[str, ...]]] = {
    "isarlab-capture": {"samples": ("channel", "angle_deg time_s pulse", "frequency_hz")},
    "isarlab-image": {"image": ("channel", "y_m", "x_m doppler_hz doppler_cycles_per_pulse")},
    "isarlab-volume": {"volume": ("channel", "z_m", "y_m", "x_m")},
    "isarlab-rcs": dict.fromkeys(("values", "measured"), ("channel", "angle_deg", "frequency_hz")),
    "isarlab-profiles": {"values": ("channel", "pulse", "range_m")},
}


@dataclass(frozen=True)
class Streamed:
    """An array too large to hold, as pieces and their places. What no piece covers is zero. Only HDF5 takes it."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    pieces: Iterator[tuple[Any, Any]]

    def whole(self) -> Any:
        array = np.zeros(self.shape, self.dtype)
        for place, piece in self.pieces:
            array[place] = piece
        array.flags.writeable = False
        return array


def write_hdf5(path: Path, record: dict[str, Any]) -> None:
    with _QuietFile(path, "w+") as disk:
        with h5py.File(disk, "w") as file:
            for name, value in record.items():
                if isinstance(value, str | int):
                    file.attrs[name] = value
                elif isinstance(value, Streamed):
                    _write_in_pieces(file, name, value, disk)
                else:
                    array = np.asarray(value)
                    # A checksum turns a flipped bit into an error. MATLAB reads h5py's booleans as text.
                    data = array.astype(np.uint8) if array.dtype == bool else array
                    file.create_dataset(name, data=data, fletcher32=array.ndim > 0)
                disk.raise_failure()
            _attach_scales(file)
        disk.raise_failure()


def _attach_scales(file: Any) -> None:
    """Dimension scales let HDF5 viewers, and netCDF readers such as xarray, put the true axes on an array."""
    for name, choices in _AXES.get(file.attrs.get("format"), {}).items():
        for dimension, (names, size) in enumerate(zip(choices, file[name].shape, strict=True)):
            axis = next((axis for axis in names.split() if axis in file), names.split()[-1])
            if axis == "channel" and axis not in file:
                texts = json.loads(file.attrs.get("details", "{}")).get("channels") or json.loads(
                    file.attrs.get("channels", "0")
                )
                data = np.array([text.encode(errors="replace") for text in texts]) if texts else np.arange(size)
                file.create_dataset(axis, data=data, fletcher32=True)
            elif axis not in file:
                file.create_dataset(axis, data=np.arange(size), fletcher32=True)
            file[axis].make_scale(axis)
            file[name].dims[dimension].attach_scale(file[axis])
            file[name].dims[dimension].label = axis


def _write_in_pieces(file: Any, name: str, array: Streamed, disk: "_QuietFile") -> None:
    _, pulses, frequencies = array.shape
    chunk = 1, min(pulses, max(1, _SAMPLES_IN_A_CHUNK // frequencies)), frequencies
    dataset = file.create_dataset(name, array.shape, array.dtype, chunks=chunk, fletcher32=True)
    for place, piece in array.pieces:
        dataset[place] = piece
        disk.raise_failure()


class _QuietFile(io.FileIO):
    """Keeps the first failure, Ctrl-C included, and from then on only pretends to write."""

    _failure: BaseException | None = None

    def write(self, data: Any) -> int:
        left = whole = memoryview(data).cast("B")
        try:
            while left and self._failure is None:
                left = left[super().write(left) :]
        except BaseException as error:
            self._failure = error
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = self._failure or error
            return size or 0

    def raise_failure(self) -> None:
        if self._failure is not None:
            raise self._failure
