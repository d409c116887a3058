"""The folder `kept` of a run with keep=true: for each cell, chunks of pickled replications."""

import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sim.curves.series import Array
from studies.common.files import make_directory, write_atomically
from studies.store.directory import as_parquet, chunk_name, from_parquet


class KeptStore:
    """The kept replications in a run's directory. Nothing else depends on them, so the folder may be deleted."""

    def __init__(self, directory: Path) -> None:
        self.folder = directory / "kept"

    def exists(self) -> bool:
        """Say whether any run has kept replications here."""
        return self.folder.is_dir()

    def append(self, replications: Iterable[tuple[str, int, bytes]]) -> None:
        """Store replications, each given by the key of its cell, its number and its pickle."""
        by_cell: dict[str, dict[int, bytes]] = {}
        for key, rep, content in replications:
            by_cell.setdefault(key, {})[rep] = content
        for key, contents in by_cell.items():
            table = pa.table({"rep": list(contents), "content": pa.array(contents.values(), pa.large_binary())})
            chunk = as_parquet(table, use_dictionary=False, write_statistics=False)
            make_directory(self.folder / key)
            write_atomically(self.folder / key / chunk_name(chunk), chunk)

    def reps(self, key: str) -> Array:
        """List the numbers of a cell's kept replications."""
        return np.unique([rep for path in self._paths(key) for rep in _reps_in(path)]).astype(int)

    def chunks(self, key: str, reps: Array) -> Iterator[dict[int, bytes]]:
        """Give the pickles of these replications, a chunk at a time. A damaged chunk is deleted."""
        wanted = set(reps.tolist())
        for path in self._paths(key):
            if wanted.isdisjoint(_reps_in(path)):
                continue
            chunk = path.read_bytes()
            if path.name != chunk_name(chunk):
                path.unlink()
                continue
            columns = from_parquet(chunk).to_pydict()
            stored = zip(columns["rep"], columns["content"], strict=True)
            contents = {rep: content for rep, content in stored if rep in wanted}
            wanted -= contents.keys()
            yield contents

    def remove(self, keys: Iterable[str]) -> None:
        """Delete what was kept of these cells."""
        for key in keys:
            shutil.rmtree(self.folder / key, ignore_errors=True)

    def _paths(self, key: str) -> list[Path]:
        return sorted((self.folder / key).glob("*.parquet"))


def _reps_in(path: Path) -> list[int]:
    """List the replications in a chunk without reading their pickles. An unreadable chunk has none."""
    try:
        with pq.ParquetFile(path) as file:
            return file.read(["rep"], use_threads=False)["rep"].to_pylist()
    except (OSError, pa.ArrowException):
        return []
