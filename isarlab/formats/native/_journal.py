"""The journal of a run in progress: one SQLite file, to which each sweep is committed before the next begins.

It uses SQLite's rollback journal and not WAL, which cannot be opened on a full disk or shared over a network drive.
Readers take a few rows at a time, so that they never hold the writer up.
"""

import json
import os
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any, Self
from urllib.parse import quote

import numpy as np

from isarlab.core import TRACK_ARRAYS, Complex, InputError, IsarlabError, require_memory
from isarlab.formats._atomic import replacing
from isarlab.formats._containers import Record
from isarlab.formats._hdf5_writer import Streamed

JOURNAL_SUFFIX = ".unfinished"

_APPLICATION_ID = int.from_bytes(b"ISAR", "big")
_VERSION = 1
_BYTES_AT_ONCE = 1 << 20
_DELETE_ATTEMPTS, _DELETE_PAUSE_S = 50, 0.1
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {_VERSION};
CREATE TABLE header (content TEXT NOT NULL);
CREATE TABLE sweeps (pulse INTEGER PRIMARY KEY, arrays TEXT NOT NULL, samples BLOB NOT NULL);
CREATE TABLE notes (kind TEXT NOT NULL, content TEXT NOT NULL);
"""


class StorageError(IsarlabError):
    """The journal cannot be written. What it holds already is intact."""


def journal_path(run: Path) -> Path:
    return run.with_name(run.name + JOURNAL_SUFFIX)


def database_uri(path: PurePath) -> str:
    """SQLite refuses a host's name, so a Windows share goes in the path: file:////server/share/run."""
    location = path.as_posix()
    return "file://" + quote(os.fsencode(location if location.startswith("/") else f"/{location}"), safe="/:")


def discard_journal(path: Path) -> None:
    # Windows refuses while the live page has it open, which is never for long.
    for attempts_left in reversed(range(_DELETE_ATTEMPTS)):
        try:
            path.unlink(missing_ok=True)
            break
        except PermissionError:
            if not attempts_left:
                raise
            time.sleep(_DELETE_PAUSE_S)
    path.with_name(f"{path.name}-journal").unlink(missing_ok=True)


class Journal:
    """An open journal. docs/files.md specifies it.

    Attributes:
        header: 'record', the capture as planned, less its samples; 'shape' and 'dtype', the samples'; and the rest.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._reading():
            # Opened for writing where it can be, since the first reader after a kill rolls back the last commit.
            address = f"{database_uri(path.absolute())}?mode=rw"
            self._database = sqlite3.connect(
                address, uri=True, timeout=60, isolation_level=None, check_same_thread=False
            )
            try:
                self.header: dict[str, Any] = self._read_header()
            except BaseException:
                self._database.close()
                raise
        self.shape: tuple[int, int, int] = tuple(self.header["shape"])

    @classmethod
    def create(cls, path: Path, record: Record, shape: tuple[int, int, int], dtype: str, **more: Any) -> Self:
        header = json.dumps({"record": record, "shape": shape, "dtype": dtype, **more}, default=_listed)
        with replacing(path) as scratch:
            database = sqlite3.connect(":memory:")
            database.executescript(_SCHEMA)
            database.execute("INSERT INTO header VALUES (?)", [header])
            database.commit()
            scratch.write_bytes(database.serialize())
            database.close()
            # SQLite would play a discarded run's leftover into the new file.
            path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
        return cls(path)

    def close(self) -> None:
        self._database.close()

    def add_sweeps(self, *sweeps: tuple[int, Complex, Mapping[str, Any]]) -> None:
        """Each is a pulse's number, its samples (channel, frequency), and its entries in the capture's other arrays."""
        rows = [
            (pulse, json.dumps(arrays, default=_listed), np.asarray(samples, self.header["dtype"]).tobytes())
            for pulse, samples, arrays in sweeps
        ]
        self._write("INSERT INTO sweeps VALUES (?, ?, ?)", rows)

    def add_notes(self, kind: str, *contents: Any) -> None:
        self._write("INSERT INTO notes VALUES (?, ?)", [(kind, json.dumps(content)) for content in contents])

    def notes(self, kind: str) -> list[Any]:
        rows = self._rows("SELECT content FROM notes WHERE kind = ? ORDER BY rowid", kind)
        return [json.loads(content) for (content,) in rows]

    def pulses(self) -> list[int]:
        return [pulse for (pulse,) in self._rows("SELECT pulse FROM sweeps ORDER BY pulse")]

    def sweep(self, pulse: int) -> tuple[Complex, dict[str, Any]]:
        ((arrays, samples),) = self._rows("SELECT arrays, samples FROM sweeps WHERE pulse = ?", pulse)
        return self._decoded(samples), json.loads(arrays)

    def record(self, streamed: bool = False) -> Record:
        """The capture so far, with missing pulses invalid. Streamed samples are read as they are written out."""
        with self._reading():
            record: Record = {
                name: np.array(item) if isinstance(item, list) else item for name, item in self.header["record"].items()
            }
            record["valid"] = np.zeros(self.shape[1], bool)
            for pulse, arrays in self._in_blocks("arrays"):
                for name, value in ({"valid": True} | json.loads(arrays)).items():
                    if name in record:
                        record[name][pulse] = value
            if fixes := self.notes("fix"):
                record |= {
                    f"track_{name}": column for name, column in zip(TRACK_ARRAYS, np.transpose(fixes), strict=True)
                }
            del record["steps"]  # They go last, where a cut MAT file would lose them.
            pieces = ((np.s_[:, pulse], self._decoded(samples)) for pulse, samples in self._in_blocks("samples"))
            samples = Streamed(self.shape, np.dtype(self.header["dtype"]), pieces)
            if not streamed:
                require_memory(
                    2.0 * np.prod(self.shape) * samples.dtype.itemsize, str(self.path), "use a larger computer"
                )
            return record | {"samples": samples if streamed else samples.whole(), "steps": self.labels()["steps"]}

    def labels(self) -> Record:
        """The texts of the capture so far."""
        with self._reading():
            labels = {name: item for name, item in self.header["record"].items() if isinstance(item, str)}
            steps = json.loads(labels["steps"])
            steps[-1]["settings"] |= self._facts()
        return labels | {"steps": json.dumps(steps)}

    def _facts(self) -> dict[str, Any]:
        """What became known during the run, for the capture's first step."""
        facts = {name: value for note in self.notes("facts") for name, value in note.items()}
        if faults := self.notes("fault"):
            facts |= {"recoveries": len(faults), "last_fault": faults[-1]}
        if missing := self.shape[1] - len(self.pulses()):
            facts["sweeps_missing"] = missing
        return facts

    def _read_header(self) -> Any:
        (kind,), (version,) = (self._rows(f"PRAGMA {name}")[0] for name in ("application_id", "user_version"))
        if kind != _APPLICATION_ID:
            raise InputError(f"{self.path} is not the journal of an isarlab run")
        if version > _VERSION:
            raise InputError(f"{self.path} has journal version {version}; upgrade isarlab")
        self._database.executescript("PRAGMA journal_mode = TRUNCATE; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON")
        return json.loads(self._rows("SELECT content FROM header")[0][0])

    def _in_blocks(self, column: str) -> Iterator[tuple[int, Any]]:
        step = max(1, _BYTES_AT_ONCE // (16 * self.shape[0] * self.shape[2]))
        for first in range(0, self.shape[1], step):
            yield from self._rows(
                f"SELECT pulse, {column} FROM sweeps WHERE pulse >= ? AND pulse < ?", first, first + step
            )

    def _decoded(self, samples: bytes) -> Complex:
        return np.frombuffer(samples, self.header["dtype"]).reshape(self.shape[::2])

    def _rows(self, query: str, *parameters: Any) -> list[Any]:
        with self._reading():
            return self._database.execute(query, parameters).fetchall()

    def _write(self, statement: str, rows: list[Any]) -> None:
        try:
            with self._database:
                self._database.execute("BEGIN IMMEDIATE")
                self._database.executemany(statement, rows)
        except sqlite3.Error as error:
            raise StorageError(f"cannot write {self.path} ({error}); make room on the disk") from error

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (sqlite3.Error, ValueError, LookupError) as error:
            raise InputError(f"cannot read {self.path}: {error}") from error


def _listed(value: Any) -> Any:
    return value.tolist()
