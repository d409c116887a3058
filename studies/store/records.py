"""Stored rows, and their arrangement by cell."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.curves.series import Array
from studies.store.migrations import LATER_RECORDS

# key, rep, name, index, value, message. The value is a number, or a whole curve or matrix.
Row: TypeAlias = tuple[str, int, str, int | None, float | Array, str | None]
SECONDS = "seconds"
FAILED = "failed"
WARNED = "warned"
NORM = ".norm"
BOOL = "bool"  # the message of a value that was true or false
_LABEL = "label "  # the start of the message that holds a label
_SHAPE = "shape "  # and of that of a curve or a matrix
_ROUNDING = 1e-6
_ARRAY = pa.field("array", pa.list_(pa.float64()))  # only chunks with a curve or a matrix have this column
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
    """One cell's replications. `values`, `labels`, `shaped` and `seconds` are aligned with `reps`, the successful ones.

    `shaped` holds results that are curves or matrices, whose norms are among the `values`. `arrays` are what an
    experiment keeps for its figures, by replication.
    """

    reps: Array = field(default_factory=lambda: np.empty(0, int))
    values: dict[str, Array] = field(default_factory=dict)
    seconds: Array = field(default_factory=lambda: np.empty(0))
    failures: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)
    arrays: dict[str, dict[int, Array]] = field(default_factory=dict)
    labels: dict[str, Array] = field(default_factory=dict)
    shaped: dict[str, Array] = field(default_factory=dict)

    @property
    def columns(self) -> dict[str, Array]:
        """The numbers and the labels."""
        return self.values | self.labels

    @property
    def attempted(self) -> Array:
        return np.union1d(self.reps, list(self.failures)).astype(int) if self.failures else self.reps

    def lacking(self, reps: Array) -> Array:
        """Those of these replications that were not attempted."""
        attempted = self.attempted
        is_whole = len(reps) == 0 or (reps[-1] < len(attempted) and attempted[-1] == len(attempted) - 1)
        return reps[:0] if is_whole else np.setdiff1d(reps, attempted)

    def first(self, count: int) -> "CellRecords":
        """Those among the replications 0 to `count` − 1."""
        keep = self.reps < count
        if keep.all() and not self.failures:
            return self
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
            {name: labels[keep] for name, labels in self.labels.items()},
            {name: arrays[keep] for name, arrays in self.shaped.items()},
        )


def rows_of(key: str, rep: int, record: Mapping[str, Array], for_figures: Collection[str] = ()) -> Iterator[Row]:
    for name, array in record.items():
        if array.dtype.kind == "U":
            yield key, rep, name, None, 1.0, _LABEL + str(array)
        elif not array.ndim:
            yield key, rep, name, None, float(array), BOOL if array.dtype == bool else None
        elif name in for_figures:
            yield from ((key, rep, name, index, value, None) for index, value in enumerate(array.ravel().tolist()))
        else:
            yield key, rep, name, None, array, _SHAPE + " ".join(map(str, array.shape))


def differing(old: CellRecords, new: CellRecords, rounding: float = _ROUNDING) -> list[int]:
    """The replications that both have, but with other results than rounding can explain."""
    both = np.intersect1d(old.attempted, new.attempted)
    changed = {int(rep) for rep in both if (rep in old.failures) != (rep in new.failures)}
    reps, in_old, in_new = np.intersect1d(old.reps, new.reps, return_indices=True)
    if not len(reps):
        return sorted(changed)
    for name in old.values.keys() | new.values.keys():
        before = old.values.get(name, np.full(len(old.reps), np.nan))[in_old].astype(float)
        after = new.values.get(name, np.full(len(new.reps), np.nan))[in_new].astype(float)
        tolerance = rounding * np.nan_to_num(before).std()
        agrees = np.isclose(before, after, rounding, tolerance, equal_nan=True)
        if name in LATER_RECORDS:
            agrees |= np.isnan(before) | np.isnan(after)
        changed.update(reps[~agrees].tolist())
    old_objects = old.labels | old.shaped
    new_objects = new.labels | new.shaped
    for name in old_objects.keys() | new_objects.keys():
        before = old_objects.get(name, np.full(len(old.reps), None))[in_old]
        after = new_objects.get(name, np.full(len(new.reps), None))[in_new]
        changed.update(
            int(rep) for rep, one, other in zip(reps, before, after, strict=True) if not _is_same(one, other, rounding)
        )
    return sorted(changed)


def _is_same(one: Array | str | None, other: Array | str | None, rounding: float) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return one.shape == other.shape and _norm(one - other) <= rounding * _norm(one)
    return type(one) is type(other) and one == other


def _norm(array: Array) -> float:
    """The root mean square: on an even grid of [0, 1], a curve's L² norm and a kernel's Hilbert–Schmidt norm."""
    return float(np.sqrt(np.mean(np.square(array))))


def as_table(rows: list[Row], cell_ids: dict[str, str]) -> pa.Table:
    keys, reps, names, indices, values, messages = zip(*rows, strict=True)
    numbers = [_norm(value) if isinstance(value, np.ndarray) else value for value in values]
    table = pa.table([keys, [cell_ids[key] for key in keys], reps, names, indices, numbers, messages], schema=SCHEMA)
    arrays = [value.ravel() if isinstance(value, np.ndarray) else None for value in values]
    if all(array is None for array in arrays):
        return table
    return table.append_column(_ARRAY, pa.array(arrays, _ARRAY.type))


def by_key(tables: Iterable[pa.Table], keys: Iterable[str]) -> dict[str, CellRecords]:
    """A replication that was stored twice counts once."""
    records = {key: CellRecords() for key in keys}
    wanted = pa.array(list(records), pa.string())
    table = pa.concat_tables([SCHEMA.empty_table(), *tables], promote_options="default").drop_columns("cell")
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
    messages = rows["message"].combine_chunks().fill_null("")
    is_bool = pc.equal(messages, BOOL).to_numpy(zero_copy_only=False)
    is_label = pc.starts_with(messages, _LABEL).to_numpy(zero_copy_only=False)
    is_shaped = pc.starts_with(messages, _SHAPE).to_numpy(zero_copy_only=False)
    names = rows["name"].combine_chunks().dictionary_encode()
    codes = names.indices.to_numpy()
    where = {name: np.flatnonzero(codes == code) for code, name in enumerate(names.dictionary.to_pylist())}

    def texts(name: str) -> dict[int, str]:
        if (found := where.pop(name, None)) is None:
            return {}
        return dict(sorted(zip(reps[found].tolist(), messages.take(found).to_pylist(), strict=True)))

    def aligned(found: Array, entries: Array) -> Array:
        """A replication without the entry gets NaN, or None."""
        column = np.full(len(records.reps), None if entries.dtype == object else np.nan)
        column[np.searchsorted(records.reps, reps[found])] = entries
        return column

    records = CellRecords(failures=texts(FAILED), warnings=texts(WARNED))
    records.reps = (np.setdiff1d(reps, list(records.failures)) if records.failures else np.unique(reps)).astype(int)
    for name, found in where.items():
        found = found[np.isin(reps[found], records.reps)] if records.failures else found
        if len(found) and indices[found[0]] >= 0:
            records.arrays[name] = _by_replication(reps[found], indices[found], values[found])
            continue
        if len(labelled := found[is_label[found]]):
            labels = [text.removeprefix(_LABEL) for text in messages.take(labelled).to_pylist()]
            records.labels[name] = aligned(labelled, np.array(labels, object))
        if len(shaped := found[is_shaped[found]]):
            records.shaped[name] = aligned(shaped, _arrays(rows.take(shaped)))
            records.values[name + NORM] = aligned(shaped, values[shaped])
        numbers = found[~is_label[found] & ~is_shaped[found]]
        if len(numbers) or not len(found):
            column = aligned(numbers, values[numbers])
            is_rate = is_bool[numbers].all() and not np.isnan(column).any()
            records.values[name] = column.astype(bool) if is_rate else column
    records.seconds = records.values.pop(SECONDS)
    return records


def _by_replication(reps: Array, indices: Array, values: Array) -> dict[int, Array]:
    arrays = {}
    for rep in np.unique(reps):
        is_own = reps == rep
        _, in_order = np.unique(indices[is_own], return_index=True)
        arrays[int(rep)] = values[is_own][in_order]
    return arrays


def _arrays(rows: pa.Table) -> Array:
    """The curve or matrix of each row."""
    arrays = rows[_ARRAY.name].to_numpy().copy()
    for position, message in enumerate(rows["message"].to_pylist()):
        shape = [int(length) for length in message.removeprefix(_SHAPE).split()]
        arrays[position] = arrays[position].reshape(shape)
    return arrays
