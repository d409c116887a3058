"""The rules by which a run gives further replications only to the cells that still need them.

A run with rules looks at its records at fixed counts, so that it stops at the same ones however it is spread or
resumed. After each look, the cells that any rule names go on to the next count, with `reps` as their cap.
"""

import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from sim.checks import InputError, suggest
from sim.inference.variance import standard_error
from studies.common.labels import NOT_APPLICABLE
from studies.engine.plan import Plan
from studies.experiments.criteria import CellOutcome, cell_outcomes, members_of
from studies.findings.estimands import estimand_of, with_estimand
from studies.store.design import Cell, Part
from studies.store.records import CellRecords

FIRST_LOOK = 32  # replications before the rules are first asked
_GROWTH = 1.25  # from one look to the next, so that a cell gets at most a quarter more replications than it needs


class StoppingRule(Protocol):
    """A reason to go on with some cells."""

    def unsettled(self, records: Mapping[str, CellRecords]) -> set[str]:
        """Return the keys of the cells that need more replications.

        `records` has every cell by its key, cut to the replications that this run has given it so far. A cell that
        was left out at one look may be named at a later one, and then catches up with the others.
        """
        ...


def stopping_rules(plan: Plan) -> list[StoppingRule]:
    """List the rules that the options ask for. Without any, every cell gets all its replications."""
    rules: list[StoppingRule] = []
    if plan.options.precision:
        rules.append(Precision(plan, plan.options.precision))
    return rules


def next_look(count: int) -> int:
    """Return the number of replications at which the rules are asked next."""
    return max(FIRST_LOOK, math.ceil(count * _GROWTH))


def criteria_of(plan: Plan, part: Part, cell: Cell, records: CellRecords, names: list[str]) -> dict[str, CellOutcome]:
    """Compute a cell's plain criteria, and the further ones among `names`, such as `mse.sd`."""
    kind = type(plan.experiments[cell.key])
    columns = records.columns
    criteria = cell_outcomes(kind, columns, records.reps, cell.reported, part.measures, names, None, records.rates)
    return with_estimand(criteria, estimand_of(part), cell, records.values, records.reps)


class Precision:
    """Go on until standard errors are small enough.

    The `limits` are one number for all criteria in the table, or a number for each criterion that matters. Where a
    cell is compared with a baseline, they apply to its paired differences, and the baseline goes on as long as it does.
    """

    def __init__(self, plan: Plan, limits: float | Mapping[str, float]) -> None:
        self.plan = plan
        self.limits = limits

    def unsettled(self, records: Mapping[str, CellRecords]) -> set[str]:
        """Return the keys of the cells with too large a standard error, and of their baselines."""
        keys = set()
        available: set[str] = set()
        for part in self.plan.design.parts:
            cells = self.plan.design.cells_of(part)
            names = list(self.limits) if isinstance(self.limits, Mapping) else part.criteria
            criteria = {cell.key: criteria_of(self.plan, part, cell, records[cell.key], names) for cell in cells}
            available.update(name for of_cell in criteria.values() for name in of_cell)
            for cell, baseline in _comparisons(part, cells):
                of_baseline = criteria[baseline.key] if baseline else {}
                if self._is_precise(names, criteria[cell.key], of_baseline):
                    continue
                keys.add(cell.key)
                if baseline:
                    keys.add(baseline.key)
        self._require_known(available)
        return keys

    def _is_precise(
        self, names: list[str], criteria: Mapping[str, CellOutcome], baseline: Mapping[str, CellOutcome]
    ) -> bool:
        """A cell that has none of the criteria, or too few values for a standard error, is not precise."""
        verdicts = []
        for name in names or criteria:
            limit = self.limits[name] if isinstance(self.limits, Mapping) else self.limits
            for member in members_of(name, criteria):
                verdicts.append(_standard_error(criteria[member], baseline.get(member)) <= limit)
        return bool(verdicts) and all(verdicts)

    def _require_known(self, available: set[str]) -> None:
        if not available or not isinstance(self.limits, Mapping):
            return
        for name in self.limits:
            if not members_of(name, available):
                raise InputError(f"precision names {name}, which is no criterion here. {suggest(name, available)}")


def _comparisons(part: Part, cells: list[Cell]) -> list[tuple[Cell, Cell | None]]:
    """Pair each cell with its baseline, or with None. A baseline is judged through the cells compared with it."""
    by_factors = {(cell.reading, *cell.factors.values()): cell for cell in cells}
    pairs: list[tuple[Cell, Cell | None]] = []
    for cell in cells:
        baseline = by_factors.get((cell.reading, *(cell.factors | part.baseline_levels).values()))
        if baseline is None:  # an axis may not apply to the baseline, or to this cell
            factors = {axis: text for axis, text in cell.factors.items() if text != NOT_APPLICABLE}
            factors |= part.baseline_levels
            fitting = (other for other in cells if other.reading == cell.reading and other.stands_for(factors))
            baseline = next(fitting, None)
        pairs.append((cell, None if baseline is cell else baseline))
    baselines = {id(baseline) for _, baseline in pairs}
    return [(cell, baseline) for cell, baseline in pairs if id(cell) not in baselines]


def _standard_error(criterion: CellOutcome, baseline: CellOutcome | None) -> float:
    """Return the standard error of an estimate, or of its difference from the baseline's.

    A rate gets one more of each extreme value, so that it does not look exact just because nothing has happened yet.
    """
    values = criterion.outcome.values.astype(float)
    extremes = [0.0, 1.0]
    if baseline is not None:
        _, here, there = np.intersect1d(criterion.reps, baseline.reps, return_indices=True)
        values = values[here] - baseline.outcome.values[there]
        extremes = [-1.0, 1.0]
    if len(values) < 2:
        return math.nan
    if criterion.outcome.kind == "rate":
        values = np.append(values, extremes)
    return standard_error(values)
