"""Estimating the time that `evaluate` will take, and leaving out the default cells that would take too long."""

import math
from dataclasses import replace

from studies.common.labels import duration, in_words
from studies.engine.plan import Plan
from studies.engine.threads import single_threaded
from studies.experiments.costs import Timing, estimated_seconds
from studies.store.design import Cell

BUDGET_SECONDS = 20.0  # for one predictor under one method, at all origins
_FIRST_PAIR_BUDGETS = 15  # the first pair gets a larger budget, since by default it is the one that `forecast` uses


def affordable(plan: Plan) -> Plan:
    """Return the plan without the cells that exceed their budget, with a note on each. The cheapest always stays."""
    # A unit is a set of cells that are computed together, such as the levels of one band. One cell stands for each.
    units = {plan.units[cell.key]: cell for cell in plan.design.cells}
    budgets = dict.fromkeys(units, BUDGET_SECONDS)
    first_unit = next(iter(units))
    budgets[first_unit] *= _FIRST_PAIR_BUDGETS
    fits: dict[int, Timing] = {}
    costs = {}
    with single_threaded():
        for unit, cell in units.items():
            costs[unit] = estimated_seconds(plan.experiments[cell.key], cell.reps, cell.stream, fits, budgets[unit])

    costly = {unit for unit, cost in costs.items() if cost > budgets[unit]}
    if len(costly) == len(units):
        cheapest = min(costs, key=lambda unit: costs[unit])
        costly.remove(cheapest)
    impossible = {unit for unit in costly if costs[unit] == math.inf}
    notes = []
    for reason, dropped in (
        ("as the sieve cannot resample covariates", impossible),
        (f"as each would take over {BUDGET_SECONDS:.0f} s", costly - impossible),
    ):
        names = dict.fromkeys(_pair_name(cell) for unit, cell in units.items() if unit in dropped)
        if names:
            notes.append(f"Left out, {reason}: {in_words(list(names))}. Give both predictor and method to run one.")

    total = sum(cost for unit, cost in costs.items() if unit not in costly and cost < math.inf)
    opening_note = f"Estimated time from the start: {duration(total / plan.options.workers)}."
    cells = [cell for cell in plan.design.cells if plan.units[cell.key] not in costly]
    design = replace(plan.design, cells=cells, notes=plan.design.notes + notes)
    return replace(plan, design=design, opening_note=opening_note)


def _pair_name(cell: Cell) -> str:
    """Name a cell's predictor and band method, as in "far under sieve"."""
    return " under ".join(cell.factors[axis] for axis in ("predictor", "method") if axis in cell.factors)
