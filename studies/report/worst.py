"""The replications in which a criterion came out worst."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sim.checks import InputError, require_count, suggest
from studies.experiments.criteria import base_of, members_of
from studies.report.selection import selected
from studies.report.stored import StoredRun
from studies.store.design import Cell


def worst_replications(
    run: StoredRun, criterion: str, count: int = 5, best: Any = None, where: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """List the `count` replications whose value is farthest from the criterion's target, the worst first.

    The columns are `cell`, `rep` and `value`, and `reading` if the run has several. `best` overrides the target, and
    `where` selects cells by their axes. Failed replications and missing values have no place in the order.
    """
    require_count("count", count)
    candidates = []
    available: set[str] = set()
    for cell in _selected_cells(run, where or {}):
        _require_value_in_each_replication(run, cell, criterion)
        outcomes = run.cell_outcomes(cell, [criterion])
        available.update(outcomes)
        names = members_of(criterion, outcomes)  # a curve stands for its norm
        if len(names) != 1:
            continue
        outcome, reps = outcomes[names[0]]
        declared = run.criterion(cell, names[0], best)
        values = outcome.values.astype(float)
        losses = np.array([declared.distance(value) for value in values])
        for position in np.argsort(-losses, kind="stable")[:count]:
            candidates.append((losses[position], cell.id, int(reps[position]), values[position], cell.reading))
    if not candidates:
        raise InputError(f"No replication has a value of {criterion}. {suggest(criterion, available)}")

    frame = pd.DataFrame(candidates, columns=["loss", "cell", "rep", "value", "reading"])
    frame = frame.sort_values("loss", ascending=False, kind="stable").head(count).reset_index(drop=True)
    columns = ["cell", "rep", "value"]
    if len({cell.reading for cell in run.design.cells}) > 1:
        columns.append("reading")
    return frame[columns]


def _selected_cells(run: StoredRun, where: Mapping[str, Any]) -> list[Cell]:
    """Return the cells that `where` selects, by the same rules as the rows of a summary."""
    cells = run.design.cells
    frame = pd.DataFrame([{"part": cell.part, "reading": cell.reading} | cell.factors for cell in cells])
    names = list(frame.columns)
    frame["(position)"] = range(len(cells))
    return [cells[position] for position in selected(frame, where, names)["(position)"]]


def _require_value_in_each_replication(run: StoredRun, cell: Cell, criterion: str) -> None:
    """Refuse a criterion that exists only over all replications, such as `mse.sd`."""
    aggregates = run.kinds[cell.part].aggregates
    is_derived = base_of(criterion) != criterion and criterion not in run.records(cell).values
    if criterion not in aggregates and not is_derived:
        return
    single = [name for name in run.cell_outcomes(cell) if name not in aggregates and base_of(name) == name]
    raise InputError(
        f"{criterion} describes all replications together, so none of them is worst in it. "
        f"Choose one of {', '.join(single)}."
    )
