"""A run's directory: Parquet chunks named by their checksum, the design, and a lock."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sim.checks import InputError
from sim.curves.series import Array
from studies.common.files import locked, make_directory, write_atomically
from studies.common.notes import Note
from studies.store.design import Design
from studies.store.migrations import require_readable
from studies.store.records import CellRecords, by_key


class Store:
    """The stored replications and the design of one run. A writer holds its lock."""

    def __init__(self, directory: str | Path) -> None:
        self.directory = Path(directory)
        self.chunks = self.directory / "replications"
        self.damaged: list[Path] = []
        self._tables: dict[str, pa.Table] = {}
        self._arranged: dict[str, CellRecords] = {}
        self._arranged_from: list[str] = []  # the chunks from which `_arranged` was made

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the directory's lock, refuse a newer format, and remove the temporary files of an interrupted run."""
        with locked(self.directory):
            make_directory(self.chunks)
            self._require_own_format()
            for leftover in self.chunks.glob(".*.tmp"):
                leftover.unlink()
            yield

    def append(self, table: pa.Table) -> None:
        """Store rows as a new chunk."""
        self._tables[_write_chunk(table, self.chunks)] = table

    def tables(self) -> dict[str, pa.Table]:
        """Return the intact chunks by name. The others are listed in `damaged`."""
        for path in sorted(self.chunks.glob("*.parquet")):
            if path.name not in self._tables and path not in self.damaged:
                content = path.read_bytes()
                if path.name == chunk_name(content):
                    self._tables[path.name] = from_parquet(content)
                else:
                    self.damaged.append(path)
        return self._tables

    def records(self, keys: Iterable[str]) -> dict[str, CellRecords]:
        """Return the records of these keys. They are shared between callers, and must not be changed."""
        tables = self.tables()
        if self._arranged_from != list(tables):
            self._arranged_from = list(tables)
            self._arranged = {}
        wanted = list(keys)
        new = [key for key in wanted if key not in self._arranged]
        if new:
            self._arranged |= by_key(tables.values(), new)
        return {key: self._arranged[key] for key in wanted}

    def damage_notes(self) -> list[str]:
        """Warn of each damaged chunk that has been found so far."""
        texts = [f"The chunk {path} is damaged and was left out. Repeat its run's command." for path in self.damaged]
        return [Note(text, "warning") for text in texts]

    def set_aside_damaged(self) -> list[str]:
        """Move damaged chunks to `damaged/`, where no reader will find them, and say so."""
        self.tables()
        notes: list[str] = []
        while self.damaged:
            path = self.damaged.pop()
            make_directory(self.directory / "damaged")
            path.replace(self.directory / "damaged" / path.name)
            text = f"The chunk {path.name} is damaged. It was moved to damaged/ and its work is recomputed."
            notes.append(Note(text, "warning"))
        return notes

    def set_aside(self, keys: Iterable[str], reps: Mapping[str, Array] | None = None) -> Path:
        """Move the records of these keys, or only their `reps`, to a new folder under `stale/`, and return it.

        Each chunk is copied before it is removed.
        """
        number = 1
        while (self.directory / "stale" / str(number)).exists():
            number += 1
        folder = self.directory / "stale" / str(number)
        stale = pa.array(list(keys), pa.string())
        make_directory(folder)
        for name, table in list(self.tables().items()):
            is_stale = pc.is_in(table["key"], stale)
            if reps is not None and pc.any(is_stale).as_py():
                is_stale = _is_among(table, reps)
            if pc.any(is_stale).as_py():
                _write_chunk(table.filter(is_stale), folder)
                if not pc.all(is_stale).as_py():
                    self.append(table.filter(pc.invert(is_stale)))
                (self.chunks / name).unlink()
                del self._tables[name]
        return folder

    def copy_chunks_from(self, other: "Store") -> None:
        """Copy the intact chunks of another store that this one lacks."""
        for name in other.tables().keys() - self.tables().keys():
            write_atomically(self.chunks / name, (other.chunks / name).read_bytes())
            self.damaged = [path for path in self.damaged if path.name != name]

    def write_design(self, design: Design) -> None:
        """Write design.json, in the format of this release."""
        write_atomically(self.directory / "design.json", json.dumps(design.to_json(), default=str))

    def read_design(self) -> Design:
        """Read design.json, in the format of this release or of any earlier one."""
        path = self.directory / "design.json"
        if not path.is_file():
            raise InputError(f"{self.directory} holds no stored run: it has no design.json.")
        try:
            return Design.from_json(json.loads(path.read_bytes()))
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged. Repeat the run's command; it reuses the replications.") from None

    def _require_own_format(self) -> None:
        """Refuse a directory that a later release has written. A missing or damaged design is no obstacle."""
        try:
            version = int(json.loads((self.directory / "design.json").read_bytes())["format_version"])
        except (OSError, ValueError, KeyError, TypeError):
            return
        require_readable(version)


def _is_among(table: pa.Table, reps: Mapping[str, Array]) -> pa.ChunkedArray:
    """Mark the rows of these replications, which go by key."""
    wanted = pa.array([f"{key} {rep}" for key, numbers in reps.items() for rep in numbers])
    of_rows = pc.binary_join_element_wise(table["key"], table["rep"].cast(pa.string()), " ")
    return pc.is_in(of_rows, wanted)


def _write_chunk(table: pa.Table, folder: Path) -> str:
    """Write a table into a folder, and return the name of its file."""
    content = as_parquet(table)
    name = chunk_name(content)
    write_atomically(folder / name, content)
    return name


def as_parquet(table: pa.Table, **options: Any) -> bytes:
    """Return the content of a compressed Parquet file. The `options` are those of PyArrow's `write_table`."""
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", **options)
    return sink.getvalue().to_pybytes()


def from_parquet(content: bytes) -> pa.Table:
    """Read a table from the content of a Parquet file."""
    return pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)


def chunk_name(content: bytes) -> str:
    """Name a chunk by the checksum of its content, so that damage shows when it is read."""
    return f"{hashlib.sha256(content).hexdigest()[:24]}.parquet"
