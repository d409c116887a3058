"""Results that are curves or matrices: their mean over the replications, with an interval at each entry."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sim.curves.series import Array
from sim.inference.intervals import mean_interval
from studies.report.stored import StoredRun
from studies.store.design import Cell

_COLUMNS = ["name", "row", "column", "estimate", "se", "reps", "ci_lower", "ci_upper"]


@dataclass(frozen=True, eq=False)
class MeanArray:
    """`lower` and `upper` are the 95% interval of each entry by itself."""

    estimate: Array
    se: Array
    lower: Array
    upper: Array
    reps: int

    @classmethod
    def of(cls, arrays: Array) -> "MeanArray | None":
        """Of one array for each replication. Shapes that change, which ended the run, have no mean."""
        if len({np.shape(array) for array in arrays}) != 1 or arrays[0] is None:
            return None
        stacked = np.stack(list(arrays))
        estimate = stacked.mean(axis=0)
        if len(stacked) < 2:
            unknown = np.full(estimate.shape, np.nan)
            return cls(estimate, unknown, unknown, unknown, 1)
        entries = np.ascontiguousarray(stacked.reshape(len(stacked), -1).T)
        lower, upper = np.transpose([mean_interval(entry) for entry in entries]).reshape(2, *estimate.shape)
        return cls(estimate, stacked.std(axis=0, ddof=1) / np.sqrt(len(stacked)), lower, upper, len(stacked))


def mean_arrays(run: StoredRun) -> dict[str, list[tuple[Cell, MeanArray]]]:
    """By the result's name."""
    found: dict[str, list[tuple[Cell, MeanArray]]] = {}
    for cell in run.design.cells:
        for name, arrays in run.records(cell).shaped.items():
            if mean := MeanArray.of(arrays):
                found.setdefault(name, []).append((cell, mean))
    return found


def array_frame(run: StoredRun, means: dict[str, list[tuple[Cell, MeanArray]]]) -> pd.DataFrame:
    """A row for each entry. A curve is a matrix of one column."""
    frames = []
    for name, by_cell in means.items():
        for cell, mean in by_cell:
            rows, columns = np.indices(mean.estimate.reshape(len(mean.estimate), -1).shape)
            entries = [rows, columns, mean.estimate, mean.se, np.full(rows.shape, mean.reps), mean.lower, mean.upper]
            own = dict(zip(_COLUMNS, [name, *map(np.ravel, entries)], strict=True))
            factors = {f"axis_{axis}" if axis in own else axis: text for axis, text in cell.factors.items()}
            frames.append(pd.DataFrame({"cell": cell.id, "reading": run.reading(cell)} | factors | own))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["cell", "reading", *_COLUMNS])
