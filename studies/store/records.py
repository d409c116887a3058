"""The stored replications of a cell, arranged by outcome, and the comparison of two such records."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.curves.series import Array
from studies.common.named_array import EntryNames
from studies.store.migrations import LATER_RECORDS
from studies.store.rows import ARRAY, BOOL, FAILED, LABEL, MISSING, NAMED, SCHEMA, SECONDS, SHAPE, WARNED, norm

__all__ = ["NORM", "CellRecords", "by_key", "differing"]

NORM = ".norm"  # after the name of a curve or a matrix, it names the number that is its norm
_ROUNDING = 1e-6  # the relative difference up to which two results count as the same


@dataclass
class CellRecords:
    """The replications of one cell.

    Attributes
    ----------
    reps : ndarray of int
        The numbers of the successful replications. `values`, `labels`, `shaped` and `seconds` are aligned with them.
    values : dict of ndarray
        The numbers, with NaN where one is missing. A Boolean outcome has the type bool unless some are missing.
    seconds : ndarray
        The CPU time of each replication.
    failures, warnings : dict of str
        The messages, by replication.
    arrays : dict
        What an experiment keeps for its figures, by name and replication.
    labels, shaped : dict of ndarray
        The outcomes that are text, and those that are curves or matrices, with None where one is missing. Single
        entries of a curve may be NaN. The norms of curves and matrices are among the `values`.
    rates : frozenset of str
        The names of the Boolean outcomes.
    missing : dict of ndarray
        For each outcome that has any, the replications that gave NaN, None or infinity for it.
    entry_names : dict of tuple
        For a shaped outcome with named entries, the names along each axis. All its arrays are in this order.
    """

    reps: Array = field(default_factory=lambda: np.empty(0, int))
    values: dict[str, Array] = field(default_factory=dict)
    seconds: Array = field(default_factory=lambda: np.empty(0))
    failures: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)
    arrays: dict[str, dict[int, Array]] = field(default_factory=dict)
    labels: dict[str, Array] = field(default_factory=dict)
    shaped: dict[str, Array] = field(default_factory=dict)
    rates: frozenset[str] = frozenset()
    missing: dict[str, Array] = field(default_factory=dict)
    entry_names: dict[str, EntryNames] = field(default_factory=dict)

    @property
    def columns(self) -> dict[str, Array]:
        """The numbers and the labels."""
        return self.values | self.labels

    @property
    def attempted(self) -> Array:
        """The numbers of all replications, whether they succeeded or failed."""
        if not self.failures:
            return self.reps
        return np.union1d(self.reps, list(self.failures)).astype(int)

    def lacking(self, reps: Array) -> Array:
        """Select those of these sorted replications that were not attempted."""
        attempted = self.attempted
        if len(reps) == 0:
            return reps[:0]
        has_no_gap = len(attempted) > 0 and attempted[-1] == len(attempted) - 1
        if has_no_gap and reps[-1] < len(attempted):  # this common case needs no search
            return reps[:0]
        return np.setdiff1d(reps, attempted)

    def first(self, count: int) -> "CellRecords":
        """Select the replications 0 to `count` − 1."""
        keep = self.reps < count
        if keep.all() and not self.failures:
            return self
        missing = {name: reps[reps < count] for name, reps in self.missing.items()}
        return replace(
            self,
            reps=self.reps[keep],
            values={name: values[keep] for name, values in self.values.items()},
            seconds=self.seconds[keep],
            failures=_below(count, self.failures),
            warnings=_below(count, self.warnings),
            arrays={name: _below(count, by_rep) for name, by_rep in self.arrays.items()},
            labels={name: labels[keep] for name, labels in self.labels.items()},
            shaped={name: arrays[keep] for name, arrays in self.shaped.items()},
            missing={name: reps for name, reps in missing.items() if len(reps)},
        )


def _below(count: int, by_rep: dict[int, Any]) -> dict[int, Any]:
    return {rep: value for rep, value in by_rep.items() if rep < count}


def differing(old: CellRecords, new: CellRecords, rounding: float = _ROUNDING) -> list[int]:
    """List the replications that both have, but with results that differ by more than rounding can explain."""
    both = np.intersect1d(old.attempted, new.attempted)
    changed = {int(rep) for rep in both if (rep in old.failures) != (rep in new.failures)}
    reps, in_old, in_new = np.intersect1d(old.reps, new.reps, return_indices=True)
    if not len(reps):
        return sorted(changed)

    # A vector with one named entry is read as a number unless other replications of its cell have more entries.
    named = old.entry_names.keys() | new.entry_names.keys()
    norms_of_named = {name + NORM for name in named}
    for name in (old.values.keys() | new.values.keys()) - named - norms_of_named:
        before = _numbers(old, name, in_old)
        after = _numbers(new, name, in_new)
        tolerance = rounding * np.nan_to_num(before).std()
        agrees = np.isclose(before, after, rounding, tolerance, equal_nan=True)
        if name in LATER_RECORDS:
            agrees |= np.isnan(before) | np.isnan(after)
        changed.update(reps[~agrees].tolist())

    for name in {*old.labels, *old.shaped, *new.labels, *new.shaped}:
        is_named = name in old.entry_names and name in new.entry_names
        for rep, one, other in zip(reps.tolist(), in_old, in_new, strict=True):
            old_outcome = _label_or_array(old, name, one, is_named)
            new_outcome = _label_or_array(new, name, other, is_named)
            if not _is_same(old_outcome, new_outcome, rounding):
                changed.add(rep)
    return sorted(changed)


def _numbers(records: CellRecords, name: str, positions: Array) -> Array:
    """Return an outcome's numbers at these positions. They are NaN if the records do not have the outcome."""
    if name not in records.values:
        return np.full(len(positions), np.nan)
    return records.values[name][positions].astype(float)


def _label_or_array(records: CellRecords, name: str, position: int, is_named: bool) -> object:
    """Return one replication's label or array. Named entries come as a dict, since two records may order them apart."""
    if name in records.labels:
        return records.labels[name][position]
    if name not in records.shaped:
        number = records.values[name][position] if name in records.values else np.nan
        return None if np.isnan(number) else np.array([number], float)
    array = records.shaped[name][position]
    if array is None or name not in records.entry_names:
        return array
    is_present = ~np.isnan(array)
    if not is_named:
        return array[is_present] if array.ndim == 1 else array
    axes = records.entry_names[name]
    entries = {}
    for place in np.argwhere(is_present):
        entry_name = tuple(names[index] for names, index in zip(axes, place, strict=True))
        entries[entry_name] = array[tuple(place)]
    return entries


def _is_same(one: object, other: object, rounding: float) -> bool:
    """Say whether two labels are equal, or two arrays differ by at most `rounding` times the first one's norm."""
    if isinstance(one, dict) and isinstance(other, dict):
        if one.keys() != other.keys():
            return False
        return _is_same(np.array(list(one.values())), np.array([other[name] for name in one]), rounding)
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        if not np.array_equal(np.isnan(one), np.isnan(other)):
            return False
        return norm(np.nan_to_num(one - other)) <= rounding * norm(np.nan_to_num(one))
    return type(one) is type(other) and one == other


def by_key(tables: Iterable[pa.Table], keys: Iterable[str]) -> dict[str, CellRecords]:
    """Arrange the rows of these keys. A replication that was stored twice counts once."""
    records = {key: CellRecords() for key in keys}
    wanted = pa.array(list(records), pa.string())
    table = pa.concat_tables([SCHEMA.empty_table(), *tables], promote_options="default").drop_columns("cell")
    # Sort the rows by the position of their key, so that each cell's rows lie between two bounds.
    positions = pc.index_in(table["key"], wanted).fill_null(-1).to_numpy()
    order = np.argsort(positions, kind="stable")
    bounds = np.searchsorted(positions[order], np.arange(len(records) + 1))
    table = table.drop_columns("key").combine_chunks()
    for number, key in enumerate(records):
        rows = order[bounds[number] : bounds[number + 1]]
        if len(rows):
            records[key] = _CellRows(table.take(rows)).arranged()
    return records


class _CellRows:
    """The rows of one cell, on their way to `CellRecords`. A `selection` is an array of positions among them."""

    def __init__(self, table: pa.Table) -> None:
        self.table = table
        self.reps = table["rep"].to_numpy()
        self.values = table["value"].to_numpy()
        self.indices = table["index"].fill_null(-1).to_numpy()
        self.messages = table["message"].combine_chunks().fill_null("")
        self.is_bool = pc.equal(self.messages, BOOL).to_numpy(zero_copy_only=False)
        self.is_missing = pc.equal(self.messages, MISSING).to_numpy(zero_copy_only=False)
        self.is_label = pc.starts_with(self.messages, LABEL).to_numpy(zero_copy_only=False)
        self.is_named = pc.starts_with(self.messages, NAMED).to_numpy(zero_copy_only=False)
        self.is_shaped = pc.starts_with(self.messages, SHAPE).to_numpy(zero_copy_only=False) | self.is_named
        self.records = CellRecords()

    def arranged(self) -> CellRecords:
        """Group the rows by their names, and make the records. A failed replication has no outcomes."""
        names = self.table["name"].combine_chunks().dictionary_encode()
        codes = names.indices.to_numpy()
        selections = {name: np.flatnonzero(codes == code) for code, name in enumerate(names.dictionary.to_pylist())}
        records = self.records
        records.failures = self._texts(selections.pop(FAILED, None))
        records.warnings = self._texts(selections.pop(WARNED, None))
        records.reps = np.unique(self.reps).astype(int)
        if records.failures:
            records.reps = np.setdiff1d(records.reps, list(records.failures))
        for name, selection in selections.items():
            if records.failures:
                selection = selection[np.isin(self.reps[selection], records.reps)]
            if len(selection) and self.indices[selection[0]] >= 0:
                records.arrays[name] = self._for_figures(selection)
            else:
                self._add_outcome(name, selection)
        records.seconds = records.values.pop(SECONDS)
        return records

    def _add_outcome(self, name: str, selection: Array) -> None:
        """Add one outcome, each of whose rows is missing, a label, an array or a number."""
        records = self.records
        missing = selection[self.is_missing[selection]]
        present = selection[~self.is_missing[selection]]
        labelled = present[self.is_label[present]]
        shaped = present[self.is_shaped[present]]
        numbers = present[~self.is_label[present] & ~self.is_shaped[present]]
        if len(missing):
            records.missing[name] = np.unique(self.reps[missing]).astype(int)
        if len(labelled):
            labels = [text.removeprefix(LABEL) for text in self.messages.take(labelled).to_pylist()]
            records.labels[name] = self._aligned(labelled, np.array(labels, object))
        if len(shaped):
            self._add_shaped(name, shaped)
        if len(numbers) or not len(present):
            column = self._aligned(numbers, self.values[numbers])
            is_rate = len(numbers) > 0 and self.is_bool[numbers].all()
            if is_rate:
                records.rates |= {name}
            is_whole_rate = is_rate and not np.isnan(column).any()
            records.values[name] = column.astype(bool) if is_whole_rate else column

    def _add_shaped(self, name: str, selection: Array) -> None:
        """Add the curves or matrices of one outcome, in their shapes, together with their norms."""
        records = self.records
        selection = selection[np.argsort(self.reps[selection], kind="stable")]
        arrays = self.table.take(selection)[ARRAY.name].to_numpy().copy()
        messages = self.messages.take(selection).to_pylist()
        if not self.is_named[selection].any():
            for position, message in enumerate(messages):
                arrays[position] = arrays[position].reshape(_shape_in(message))
        elif all(len(array) == 1 for array in arrays):  # R gives a name to many a single number
            records.values[name] = self._aligned(selection, np.concatenate(arrays))
            return
        elif entry_names := _match_by_name(arrays, messages):
            records.entry_names[name] = entry_names
        records.shaped[name] = self._aligned(selection, arrays)
        records.values[name + NORM] = self._aligned(selection, self.values[selection])

    def _texts(self, selection: Array | None) -> dict[int, str]:
        """Return the messages of these rows, by replication."""
        if selection is None:
            return {}
        reps = self.reps[selection].tolist()
        messages = self.messages.take(selection).to_pylist()
        return dict(sorted(zip(reps, messages, strict=True)))

    def _aligned(self, selection: Array, entries: Array) -> Array:
        """Place the entries at their replications. One without an entry gets NaN, or None."""
        absent = None if entries.dtype == object else np.nan
        column = np.full(len(self.records.reps), absent)
        column[np.searchsorted(self.records.reps, self.reps[selection])] = entries
        return column

    def _for_figures(self, selection: Array) -> dict[int, Array]:
        """Gather an array that is stored with one row for each entry, for each replication."""
        arrays = {}
        for rep in np.unique(self.reps[selection]):
            of_rep = selection[self.reps[selection] == rep]
            _, in_order = np.unique(self.indices[of_rep], return_index=True)
            arrays[int(rep)] = self.values[of_rep][in_order]
        return arrays


def _shape_in(message: str) -> list[int]:
    return [int(length) for length in message.removeprefix(SHAPE).split()]


def _names_in(message: str) -> list[list[str]]:
    """Read the names along each axis. The entries of an array without names are named by their positions."""
    if message.startswith(NAMED):
        return json.loads(message.removeprefix(NAMED))
    return [[str(index) for index in range(length)] for length in _shape_in(message)]


def _match_by_name(arrays: Array, messages: list[str]) -> EntryNames | None:
    """Put the entries of these flat arrays in one order, in place, and return it. An absent entry becomes NaN.

    Vectors and matrices cannot be matched with each other, so such a mixture only gets its shapes back.
    """
    names_by_message = {message: _names_in(message) for message in messages}
    for position, message in enumerate(messages):
        arrays[position] = arrays[position].reshape([len(names) for names in names_by_message[message]])
    if len({len(axes) for axes in names_by_message.values()}) > 1:
        return None

    orders: list[dict[str, int]] = [{} for _ in range(arrays[0].ndim)]
    places = {}
    for message, axes in names_by_message.items():
        along_axes = []
        for order, names in zip(orders, axes, strict=True):
            for name in names:
                order.setdefault(name, len(order))  # a new name takes the next position
            along_axes.append([order[name] for name in names])
        places[message] = np.ix_(*along_axes)
    for position, message in enumerate(messages):
        matched = np.full([len(order) for order in orders], np.nan)
        matched[places[message]] = arrays[position]
        arrays[position] = matched
    return tuple(tuple(order) for order in orders)
