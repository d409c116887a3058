"""Results that are curves or matrices: their mean over the replications, with an interval at each entry."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sim.curves.series import Array
from sim.inference.intervals import UNBOUNDED, mean_interval, share_interval
from studies.common.named_array import EntryNames
from studies.report.stored import StoredRun
from studies.store.design import Cell

_COLUMNS = ["name", "row", "column", "estimate", "se", "reps", "ci_lower", "ci_upper"]
_NAME_COLUMNS = ("row_name", "column_name")


@dataclass(frozen=True, eq=False)
class MeanArray:
    """The mean of a curve or a matrix over the replications. Each entry is averaged where it is not missing.

    Attributes
    ----------
    lower, upper
        The 95% interval of each entry by itself.
    reps
        The number of replications that have each entry.
    names
        The entries' names along each dimension, if they have any. They are the same in all cells of a study.
    """

    estimate: Array
    se: Array
    lower: Array
    upper: Array
    reps: Array
    names: EntryNames = ()

    @classmethod
    def of(cls, arrays: Sequence[Array], names: EntryNames = ()) -> "MeanArray | None":
        """Average one array for each replication. Arrays of different shapes, which end a run, have no mean."""
        if len({np.shape(array) for array in arrays}) != 1:
            return None
        stacked = np.stack(arrays)
        distinct_values = set(np.unique(stacked[np.isfinite(stacked)]))
        is_rate = distinct_values == {0, 1}
        entries = stacked.reshape(len(stacked), -1).T
        statistics = np.array([_statistics(values[np.isfinite(values)], is_rate) for values in entries])
        estimate, se, lower, upper, reps = statistics.T.reshape(5, *stacked.shape[1:])
        return cls(estimate, se, lower, upper, reps.astype(int), names)


def mean_arrays(run: StoredRun) -> dict[str, list[tuple[Cell, MeanArray]]]:
    """Return the means of each result that is a curve or a matrix, by its name."""
    means: dict[str, list[tuple[Cell, MeanArray]]] = {}
    all_records = [(cell, run.records(cell)) for cell in run.design.cells]
    result_names = [name for _, records in all_records for name in records.shaped]
    for name in dict.fromkeys(result_names):
        common = _common_names([records.entry_names.get(name, ()) for _, records in all_records])
        for cell, records in all_records:
            arrays = [array for array in records.shaped.get(name, ()) if array is not None]
            names = records.entry_names.get(name, ())
            if names and len(names) == len(common):
                arrays = [_in_order(array, names, common) for array in arrays]
                names = common
            if mean := MeanArray.of(arrays, names):
                means.setdefault(name, []).append((cell, mean))
    return means


def array_frame(run: StoredRun, means: dict[str, list[tuple[Cell, MeanArray]]]) -> pd.DataFrame:
    """Return a row for each entry. A curve is a matrix of one column."""
    frames = []
    for name, by_cell in means.items():
        for cell, mean in by_cell:
            entries = _entries(name, mean)
            labels = {"cell": cell.id, "reading": run.reading(cell)}
            for axis, text in cell.factors.items():
                heading = f"axis_{axis}" if axis in entries else axis  # an axis may be called `row`, for example
                labels[heading] = text
            frames.append(pd.DataFrame(labels | entries))
    if not frames:
        return pd.DataFrame(columns=["cell", "reading", *_COLUMNS])
    return pd.concat(frames, ignore_index=True)


def _entries(name: str, mean: MeanArray) -> dict[str, Any]:
    """Return the columns of the frame for one mean, with a value for each of its entries."""
    matrix = mean.estimate.reshape(len(mean.estimate), -1)
    rows, columns = np.indices(matrix.shape)
    arrays = [rows, columns, mean.estimate, mean.se, mean.reps, mean.lower, mean.upper]
    entries = dict(zip(_COLUMNS, [name, *map(np.ravel, arrays)], strict=True))
    for heading, names, positions in zip(_NAME_COLUMNS, mean.names, (rows, columns), strict=False):
        entries[heading] = np.array(names, object)[positions.ravel()]
    return entries


def _statistics(values: Array, is_rate: bool) -> tuple[float, ...]:
    """Return one entry's mean, its standard error, the ends of its interval, and the number of its values."""
    count = len(values)
    if count < 2:
        mean = values[0] if count else np.nan
        return mean, np.nan, *UNBOUNDED, count
    interval = share_interval(values) if is_rate else mean_interval(values)
    return values.mean(), values.std(ddof=1) / np.sqrt(count), *interval, count


def _common_names(of_cells: Sequence[EntryNames]) -> EntryNames:
    """Return, for each dimension of an array, the names that occur in any cell."""
    named = [names for names in of_cells if names]
    common = []
    for along_dimension in zip(*named, strict=False):
        all_names = [name for names in along_dimension for name in names]
        common.append(tuple(dict.fromkeys(all_names)))
    return tuple(common)


def _in_order(array: Array, names: EntryNames, common: EntryNames) -> Array:
    """Move an array's entries to the places that their names have in `common`. The other places hold NaN."""
    if names == common:
        return array
    places = [pd.Index(every).get_indexer(pd.Index(some)) for some, every in zip(names, common, strict=True)]
    ordered = np.full([len(every) for every in common], np.nan)
    ordered[np.ix_(*places)] = array
    return ordered
