"""A stored run's replications in the form that the findings take."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.checks import InputError, require_choice, suggest
from studies.common.criterion import Best
from studies.common.labels import NOT_APPLICABLE
from studies.findings.cells import CellValues
from studies.findings.selection import Selection
from studies.report.sizes import is_power_of_oversized_test
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part

READING = "reading"


class NoReplications(InputError):
    """A finding was asked of cells that have no results yet."""


def levels_of(run: StoredRun, cell: Cell) -> dict[str, Any]:
    """Return a cell's value on each axis that applies to it. The reading is an axis too, if the run has several."""
    levels = {axis: cell.value(axis) for axis, text in cell.factors.items() if text != NOT_APPLICABLE}
    if len(run.design.conventions) > 1:
        levels[READING] = cell.reading
    return levels


def cell_values(run: StoredRun, cells: Sequence[Cell], criterion: str, best: Best = None) -> list[CellValues]:
    """Return one criterion in each of these cells. A cell in which every replication failed has no values."""
    return [_values_in(run, cell, criterion, best) for cell in cells]


def _values_in(run: StoredRun, cell: Cell, criterion: str, best: Best) -> CellValues:
    attempted = len(run.records(cell).attempted)
    declared = run.criterion(cell, criterion, best)
    target = declared.target
    stored = run.outcome(cell, criterion)
    if stored is None or not np.isfinite(stored.outcome.values).all():
        return CellValues(cell.id, levels_of(run, cell), np.empty(0, int), np.empty(0), target, left_out=attempted)
    outcome = stored.outcome
    dependence = run.dependence(run.part_of(cell), cell)
    return CellValues(
        name=cell.id,
        levels=levels_of(run, cell),
        reps=stored.reps,
        values=outcome.values.astype(float),
        target=target,
        is_probability=outcome.kind != "score",
        is_eligible=not is_power_of_oversized_test(run, cell, declared),
        left_out=attempted - len(stored.reps),
        interval=dependence.interval(outcome) if outcome.interval else None,
        overlap=dependence.horizon if dependence.dependent else None,
    )


def has_criterion(run: StoredRun, part: Part, criterion: str) -> bool:
    """Whether any cell of the part has a value of this criterion."""
    return any(run.outcome(cell, criterion) is not None for cell in run.design.cells_of(part))


def parts_with(run: StoredRun, criterion: str, parts: Sequence[Part]) -> list[Part]:
    """Return those of the parts that have this criterion. If none has, say what they have instead."""
    having = [part for part in parts if has_criterion(run, part, criterion)]
    if having:
        return having
    known = {name for part in parts for cell in run.design.cells_of(part) for name in run.cell_outcomes(cell)}
    if not known:
        raise NoReplications("No replication has succeeded.")
    raise InputError(f"No cell has a value of the criterion {criterion}. {suggest(criterion, known)}")


def part_for(run: StoredRun, criterion: str, name: str | None, axes: Sequence[str] = ()) -> Part:
    """Return the part of this name, or else the first that has the criterion and, if any does, these axes."""
    parts = run.design.parts
    if name is not None:
        require_choice("part", name, [part.name for part in parts])
        parts = [part for part in parts if part.name == name]
    having = parts_with(run, criterion, parts)
    return next((part for part in having if set(axes) <= {*part.axes, READING}), having[0])


def selected_cells(run: StoredRun, part: Part, where: Selection) -> list[Cell]:
    """Return the cells of a part that `where` selects. An unknown axis or value is refused."""
    cells = run.design.cells_of(part)
    levels = [levels_of(run, cell) for cell in cells]
    where.require_known(levels)
    selected = [cell for cell, its_levels in zip(cells, levels, strict=True) if where.matches(its_levels)]
    if not selected:
        raise InputError(f"No cell has {where}.")
    return selected


def left_out_warning(count: int, criterion: str, finding: str) -> str:
    """Say that a finding rests on the replications that have a value."""
    replications = "1 replication" if count == 1 else f"{count:,} replications"
    return (
        f"{finding} leaves out {replications} that failed or had no value of {criterion}. "
        "If these were the hard cases, it is too favourable."
    )
