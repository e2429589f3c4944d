"""HDF5, NPZ and MAT files as one thing: a record of named arrays and texts."""

import math
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from isarlab.core import InputError, IsarlabError, is_out_of_memory, require_memory
from isarlab.formats._atomic import replacing
from isarlab.formats._hdf5_writer import write_hdf5

Record = dict[str, Any]
"""Arrays, texts, and nested records for MATLAB structs and HDF5 groups."""

_LARGEST_MAT_VARIABLE = 2**31 - 1024
_DEEPEST = 32
_MARKS = {b"MATLAB 5": ".mat", b"MATLAB 7": ".mat", b"\x89HDF": ".h5", b"\x93NUMPY": ".npy", b"RIFF": ".wav"}


def read_record(path: Path) -> Record:
    require_file(path)
    with reading(path):
        return _READERS[true_suffix(path)](path)


def true_suffix(path: Path) -> str:
    """That of a file of arrays or a recording, by its first bytes, whatever its name. Or else its own."""
    if path.suffix.lower() in (*_READERS, ".sigmf-data") or not path.is_file():
        return path.suffix.lower()
    with reading(path), path.open("rb") as file:
        start = file.read(64)
    if start.startswith(b"PK\x03\x04"):
        return ".npz" if b".npy" in start else path.suffix.lower()
    return next((suffix for mark, suffix in _MARKS.items() if start.startswith(mark)), path.suffix.lower())


def read_labels(path: Path, names: Sequence[str]) -> Record:
    """Those of the named texts that the file has. No array is read, so its size does not matter."""
    require_file(path)
    with reading(path):
        if path.suffix.lower() == ".npz":
            found = _read_npz(path, names)
        elif path.suffix.lower() == ".mat":
            found = _read_mat(path, names)
        else:
            with h5py.File(path, "r") as file:
                found = {name: file.attrs.get(name) for name in names}
    return {name: found[name] for name in names if isinstance(found.get(name), str)}


def names_in(path: Path) -> list[str]:
    """Of its arrays, without reading them."""
    with reading(path):
        if path.suffix.lower() == ".npz":
            with zipfile.ZipFile(path) as archive:
                return [name.removesuffix(".npy") for name in archive.namelist()]
        if h5py.is_hdf5(path):
            with h5py.File(path, "r") as file:
                return list(file)
        import scipy.io

        return [name for name, _, _ in scipy.io.whosmat(path)]


def require_intact(path: Path) -> None:
    """Reads every byte against its checksum, a piece at a time."""
    with reading(path):
        if path.suffix.lower() == ".npz":
            with zipfile.ZipFile(path) as archive:
                if spoilt := archive.testzip():
                    raise ValueError(f"{spoilt} fails its checksum")
        elif path.suffix.lower() == ".mat":
            _read_mat(path)
        else:
            with h5py.File(path, "r") as file:
                for dataset in file.values():
                    for piece in dataset.iter_chunks() if dataset.chunks else [()]:
                        dataset[piece]


def write_record(path: Path, record: Record) -> None:
    with replacing(path) as scratch:
        _WRITERS[path.suffix.lower()](scratch, record)


def require_file(path: Path) -> None:
    if not path.exists():
        raise InputError(f"{path}: no such file; check the name")
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a file")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except IsarlabError:
        raise
    except PermissionError:
        raise InputError(f"{path}: permission denied") from None
    except Exception as error:  # The parsers raise nearly anything on a damaged file.
        if is_out_of_memory(error):
            raise InputError(f"out of memory while reading {path}; split the file, or raise the limit") from error
        if isinstance(error, BlockingIOError) or "file is already open" in str(error):
            raise InputError(f"{path} is open in another program; close it there") from error
        kind = path.suffix.lower()
        raise InputError(f"{path} is truncated, damaged or not a {kind} file ({error}); copy it again") from error


def _require_room(path: Path, name: str, byte_count: int) -> None:
    require_memory(2 * byte_count, f"{path}: '{name}'", "split the file or use a larger computer")


def _read_h5(path: Path, matlab: bool = False) -> Record:
    record: Record = {}

    def take(name: str, item: Any) -> None:
        # MATLAB's references and PyTables' indices hold no data of their own.
        if isinstance(item, h5py.Dataset) and not (matlab and name.startswith("#")) and "/_i_" not in f"/{name}":
            if name.count("/") > _DEEPEST:
                raise InputError(f"{path} nests more than {_DEEPEST} deep")
            _require_room(path, name, math.prod(item.shape or ()) * item.dtype.itemsize)
            *groups, leaf = name.split("/")
            holder = record
            for group in groups:
                holder = holder.setdefault(group, {})
            holder[leaf] = _dataset_value(item, matlab)

    with h5py.File(path, "r") as file:
        record |= {name: value.decode() if isinstance(value, bytes) else value for name, value in file.attrs.items()}
        file.visititems(take)
    return record


def _dataset_value(dataset: Any, matlab: bool) -> Any:
    if h5py.check_string_dtype(dataset.dtype):
        return dataset.asstr(errors="replace")[()]
    value = dataset[()]
    if [name.lower() for name in dataset.dtype.names or ()] in (["real", "imag"], ["re", "im"]):
        real, imaginary = (value[name] for name in dataset.dtype.names)
        value = real + 1j * imaginary
    if not matlab:
        return _fields_apart(value)
    text = dataset.attrs.get("MATLAB_class") in (b"char", "char")
    if dataset.attrs.get("MATLAB_empty"):
        return "" if text else np.empty((0, 0))
    # MATLAB stores its columns as HDF5's rows.
    return value.T.astype("<u2").tobytes().decode("utf-16-le", "replace") if text else value.T


def _fields_apart(value: Any) -> Any:
    """A compound table is read as a group of its columns."""
    names = getattr(getattr(value, "dtype", None), "names", None)
    return {name: _fields_apart(value[name]) for name in names} if names else value


def _read_npy(path: Path) -> Record:
    """The one array has the empty name."""
    try:
        mapped = np.lib.format.open_memmap(path, "r")
    except ValueError as error:
        if "Python objects" not in str(error):
            raise
        raise InputError(f"{path} holds pickled objects, which are never opened; save a plain array") from None
    _require_room(path, path.stem, mapped.nbytes)
    return _fields_apart(np.array(mapped)) if mapped.dtype.names else {"": np.array(mapped)}


def _read_npz(path: Path, only: Sequence[str] | None = None) -> Record:
    record: Record = {}
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            name = member.filename.removesuffix(".npy")
            if only is not None and name not in only:
                continue
            _require_room(path, name, member.file_size)
            with archive.open(member) as stream:
                try:
                    array = np.lib.format.read_array(stream, allow_pickle=False)
                except ValueError as error:
                    if "allow_pickle" not in str(error):
                        raise
                    raise InputError(
                        f"{path}: '{name}' holds pickled objects, which are never opened; save it as a plain array"
                    ) from None
            record[name] = str(array) if array.dtype.kind == "U" and array.ndim == 0 else _fields_apart(array)
    return record


def _write_npz(path: Path, record: Record) -> None:
    with path.open("wb") as file:
        np.savez(file, **record)


def _read_mat(path: Path, only: Sequence[str] | None = None) -> Record:
    import scipy.io

    def plain(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return value
        if value.dtype.names and value.size == 1:
            return {name: plain(value.flat[0][name]) for name in value.dtype.names}
        if value.dtype.kind == "U" and value.size <= 1:
            return "".join(value.flat)
        return value

    with path.open("rb") as file:
        if scipy.io.matlab.matfile_version(file)[0] == 2:
            return _read_h5(path, matlab=True) if only is None else {}
        for name, shape, kind in scipy.io.whosmat(file):
            if kind != "sparse" and (only is None or name in only):
                _require_room(path, name, 8 * math.prod(map(int, shape)))
        variables = scipy.io.loadmat(file, variable_names=only)
        return {name: plain(value) for name, value in variables.items() if not name.startswith("__")}


def _write_mat(path: Path, record: Record) -> None:
    import scipy.io

    if any(np.asarray(value).nbytes > _LARGEST_MAT_VARIABLE for value in record.values()):
        raise InputError("a .mat file holds at most 2 GB in a variable; write .h5, which MATLAB also reads")
    with path.open("wb") as file:
        scipy.io.savemat(file, record, oned_as="column")


_READERS: dict[str, Callable[[Path], Record]] = {".h5": _read_h5, ".npz": _read_npz, ".mat": _read_mat}
_WRITERS: dict[str, Callable[[Path, Record], None]] = {".h5": write_hdf5, ".npz": _write_npz, ".mat": _write_mat}
_READERS[".hdf5"], _WRITERS[".hdf5"] = _read_h5, write_hdf5
_READERS[".npy"] = _read_npy
RECORD_SUFFIXES, ARRAY_SUFFIXES = tuple(_WRITERS), tuple(_READERS)
