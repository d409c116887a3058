"""Model confidence sets from a study's replications."""

import warnings
from functools import reduce

import numpy as np

from sim import confidence_set
from sim.checks import InputError, require_choice
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part

HIGHER_IS_BETTER = ("skill", "rejection_rate", "corrected_power", "count_right")


def confidence_sets(run: StoredRun, criterion: str, over: str, level: float, best: str | None) -> dict[str, list[str]]:
    """The values of the axis `over` that are kept, for each combination of the other axes."""
    best = best or ("highest" if criterion in HIGHER_IS_BETTER else "lowest")
    require_choice("best", best, ["lowest", "highest"])
    axes = {axis for part in run.design.parts for axis in part.axes}
    if over not in axes:
        raise InputError(f"over={over} is no axis of this study, which has {', '.join(sorted(axes)) or 'none'}.")
    names: set[str] = set()
    sets = {}
    for part in (part for part in run.design.parts if over in part.axes):
        for title, cells in _groups(run, part, over).items():
            known = [run.outcomes(part, cell, [criterion]) for cell in cells]
            names.update(*known)
            if all(criterion in outcomes for outcomes in known):
                kept = kept_cells(run, part, cells, criterion, level, np.inf if best == "highest" else -np.inf)
                sets[title] = [cell.factors[over] for cell in kept]
    if not sets:
        require_choice("criterion", criterion, names - {criterion})
    return sets


def _groups(run: StoredRun, part: Part, over: str) -> dict[str, list[Cell]]:
    """The cells with a result that differ in `over` alone."""
    groups: dict[str, list[Cell]] = {}
    for cell in run.design.cells_of(part):
        settings = {"part": part.name} if len(run.design.parts) > 1 else {}
        settings |= {"reading": cell.reading} if len(run.design.conventions) > 1 else {}
        settings |= {axis: text for axis, text in cell.factors.items() if axis != over}
        if failed := len(run.records(cell).failures):
            warnings.warn(f"{failed} replications of {cell.id} failed, and are left out of its set.", stacklevel=4)
        if len(run.records(cell).reps):
            groups.setdefault("/".join(f"{axis}={text}" for axis, text in settings.items()), []).append(cell)
    return groups


def kept_cells(
    run: StoredRun, part: Part, cells: list[Cell], criterion: str, level: float, target: float
) -> list[Cell]:
    """Those that cannot be told from the nearest to the `target`, which is infinite for the lowest or the highest."""
    shared = reduce(np.intersect1d, [run.records(cell).reps for cell in cells])
    if not len(shared):
        return cells
    losses = np.column_stack([run.outcomes(part, cell, [criterion], shared)[criterion].values for cell in cells])
    dependence = run.dependence(part, *cells)
    signs = np.where(losses.mean(axis=0) < target, -1, 1)
    distances = signs * (losses - target if np.isfinite(target) else losses)
    kept = confidence_set(distances, level, dependence.dependent, dependence.horizon)
    return [cell for column, cell in enumerate(cells) if column in kept]
