"""Stored rows, and their arrangement by cell."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.curves import Array

Row: TypeAlias = tuple[str, int, str, int | None, float, str | None]  # key, rep, name, index, value, message
SECONDS = "seconds"
FAILED = "failed"
WARNED = "warned"
BOOL = "bool"  # the message of a value that was true or false
_ROUNDING = 1e-6
SCHEMA = pa.schema(
    [
        ("key", pa.string()),
        ("cell", pa.string()),
        ("rep", pa.int32()),
        ("name", pa.string()),
        ("index", pa.int32()),
        ("value", pa.float64()),
        ("message", pa.string()),
    ]
)


@dataclass
class CellRecords:
    """One cell's replications. `values` and `seconds` are aligned with `reps`, the successful ones."""

    reps: Array = field(default_factory=lambda: np.empty(0, int))
    values: dict[str, Array] = field(default_factory=dict)
    seconds: Array = field(default_factory=lambda: np.empty(0))
    failures: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)
    arrays: dict[str, dict[int, Array]] = field(default_factory=dict)

    @property
    def attempted(self) -> Array:
        return np.union1d(self.reps, list(self.failures)).astype(int)

    def first(self, count: int) -> "CellRecords":
        """Those among the replications 0 to `count` − 1."""
        keep = self.reps < count
        return CellRecords(
            self.reps[keep],
            {name: values[keep] for name, values in self.values.items()},
            self.seconds[keep],
            {rep: text for rep, text in self.failures.items() if rep < count},
            {rep: text for rep, text in self.warnings.items() if rep < count},
            {
                name: {rep: array for rep, array in by_rep.items() if rep < count}
                for name, by_rep in self.arrays.items()
            },
        )


def rows_of(key: str, rep: int, record: Mapping[str, Array]) -> Iterator[Row]:
    for name, array in record.items():
        if array.ndim:
            yield from ((key, rep, name, index, value, None) for index, value in enumerate(array.ravel().tolist()))
        else:
            yield key, rep, name, None, float(array), BOOL if array.dtype == bool else None


def differing(old: CellRecords, new: CellRecords) -> list[int]:
    """The replications that both have, but with other results than rounding can explain."""
    both = np.intersect1d(old.attempted, new.attempted)
    changed = {int(rep) for rep in both if (rep in old.failures) != (rep in new.failures)}
    reps, in_old, in_new = np.intersect1d(old.reps, new.reps, return_indices=True)
    for name in old.values.keys() | new.values.keys() if len(reps) else ():
        before, after = (
            records.values[name][rows].astype(float) if name in records.values else np.full(len(reps), np.nan)
            for records, rows in ((old, in_old), (new, in_new))
        )
        tolerance = _ROUNDING * np.nan_to_num(before).std()
        changed.update(reps[~np.isclose(before, after, _ROUNDING, tolerance, equal_nan=True)].tolist())
    return sorted(changed)


def as_table(rows: list[Row], cell_ids: dict[str, str]) -> pa.Table:
    keys, *others = zip(*rows, strict=True)
    return pa.table([keys, [cell_ids[key] for key in keys], *others], schema=SCHEMA)


def by_key(tables: Iterable[pa.Table], keys: Iterable[str]) -> dict[str, CellRecords]:
    """A replication that was stored twice counts once."""
    records = {key: CellRecords() for key in keys}
    wanted = pa.array(list(records), pa.string())
    table = pa.concat_tables([SCHEMA.empty_table(), *tables]).drop_columns("cell")
    positions = pc.index_in(table["key"], wanted).fill_null(-1).to_numpy()
    order = np.argsort(positions, kind="stable")
    bounds = np.searchsorted(positions[order], np.arange(len(records) + 1))
    table = table.drop_columns("key").combine_chunks()
    for number, key in enumerate(records):
        if bounds[number] < bounds[number + 1]:
            records[key] = _arrange(table.take(order[bounds[number] : bounds[number + 1]]))
    return records


def _arrange(rows: pa.Table) -> CellRecords:
    reps = rows["rep"].to_numpy()
    values = rows["value"].to_numpy()
    indices = rows["index"].fill_null(-1).to_numpy()
    is_bool = pc.equal(rows["message"], BOOL).fill_null(False).to_numpy()
    names = rows["name"].combine_chunks().dictionary_encode()
    codes = names.indices.to_numpy()
    where = {name: np.flatnonzero(codes == code) for code, name in enumerate(names.dictionary.to_pylist())}

    def messages(name: str) -> dict[int, str]:
        found = where.pop(name, np.empty(0, int))
        return dict(sorted(zip(reps[found].tolist(), rows["message"].take(found).to_pylist(), strict=True)))

    records = CellRecords(failures=messages(FAILED), warnings=messages(WARNED))
    records.reps = np.setdiff1d(reps, list(records.failures)).astype(int)
    for name, found in where.items():
        found = found[np.isin(reps[found], records.reps)]
        if len(found) and indices[found[0]] >= 0:
            for rep in np.unique(reps[found]):
                own = found[reps[found] == rep]
                records.arrays.setdefault(name, {})[int(rep)] = values[own][
                    np.unique(indices[own], return_index=True)[1]
                ]
        else:
            records.values[name] = np.full(len(records.reps), np.nan)
            records.values[name][np.searchsorted(records.reps, reps[found])] = values[found]
            if len(found) == len(records.reps) and is_bool[found].all():
                records.values[name] = records.values[name].astype(bool)
    records.seconds = records.values.pop(SECONDS)
    return records
