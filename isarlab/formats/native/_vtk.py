"""A volume for ParaView and VisIt: VTK's legacy file and its XML one, with each channel's level in decibels."""

import base64
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from isarlab.core import InputError, Real, Volume
from isarlab.formats._atomic import replacing

VTK_MARK = b"isarlab volume"
# A blank voxel is this far down, so that a colour scale keeps a useful span.
_FLOOR_DB = -120


def write_vtk(path: Path, volume: Volume) -> None:
    axes_m = volume.x_m, volume.y_m, volume.z_m
    steps_m = [float(np.ptp(axis)) / (axis.size - 1) if axis.size > 1 else 1.0 for axis in axes_m]
    if any(abs(np.diff(axis) - step).max(initial=0) > 1e-6 * step for axis, step in zip(axes_m, steps_m, strict=True)):
        raise InputError(f"cannot write {path}, which needs evenly spaced voxels; write .h5")
    origin, spacing = " ".join(repr(float(axis[0])) for axis in axes_m), " ".join(map(repr, steps_m))
    pieces = _xml if path.suffix.lower() == ".vti" else _legacy
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.writelines(pieces(volume, origin, spacing))


def _levels(volume: Volume) -> Iterator[tuple[str, Real]]:
    floor = 10 ** (_FLOOR_DB / 20) * (float(abs(volume.values).max()) or 1.0)
    names = [re.sub(r"\W+", "_", name, flags=re.ASCII) for name in volume.channels]
    for number, (name, values) in enumerate(zip(names, volume.values, strict=True), 1):
        name += f"_{number}" * (names.count(name) > 1)
        yield f"{name}_{'dBsm' if volume.scale == 'sqrt(m2)' else 'dB'}", 20 * np.log10(np.maximum(abs(values), floor))


def _legacy(volume: Volume, origin: str, spacing: str) -> Iterator[bytes]:
    counts = " ".join(map(str, volume.values.shape[:0:-1]))
    yield b"# vtk DataFile Version 3.0\n" + VTK_MARK + b"\nBINARY\nDATASET STRUCTURED_POINTS\n"
    yield f"DIMENSIONS {counts}\nORIGIN {origin}\nSPACING {spacing}\nPOINT_DATA {volume.values[0].size}\n".encode()
    for name, level_db in _levels(volume):
        yield f"SCALARS {name} float 1\nLOOKUP_TABLE default\n".encode() + level_db.astype(">f4").tobytes() + b"\n"


def _xml(volume: Volume, origin: str, spacing: str) -> Iterator[bytes]:
    extent = " ".join(f"0 {count - 1}" for count in volume.values.shape[:0:-1])
    yield b'<?xml version="1.0"?>\n<!-- ' + VTK_MARK + b" -->\n"
    yield b'<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
    yield f'<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">\n'.encode()
    yield f'<Piece Extent="{extent}">\n'.encode()
    for number, (name, level_db) in enumerate(_levels(volume)):
        data = level_db.astype("<f4").tobytes()
        yield f'<PointData Scalars="{name}">\n'.encode() * (number == 0)
        yield f'<DataArray type="Float32" Name="{name}" format="binary">'.encode()
        yield base64.b64encode(len(data).to_bytes(8, "little") + data) + b"</DataArray>\n"
    yield b"</PointData>\n</Piece>\n</ImageData>\n</VTKFile>\n"
