"""What a comparison on data will cost, and leaving out the default cells that cost too much."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sim import AueBands, SieveBands
from sim.adjustment import uses_covariates
from sim.protocols import refit
from studies.data.transforms import transformed
from studies.engine.plan import Plan
from studies.engine.worker import single_threaded
from studies.experiments.base import Draw
from studies.labels import duration, in_words
from studies.store.design import Cell

BUDGET_SECONDS = 20.0  # for one predictor under one method, at all origins
_FIRST_PAIR_BUDGETS = 15  # by default it is what `forecast` uses, which is the one to know about


def affordable(plan: Plan, may_drop: bool) -> Plan:
    units = {plan.units[cell.key]: cell for cell in plan.design.cells}
    fits: dict[int, tuple[Any, float, float]] = {}
    budgets = dict.fromkeys(units, BUDGET_SECONDS)
    budgets[next(iter(units))] *= _FIRST_PAIR_BUDGETS
    with single_threaded():
        costs = {
            unit: estimated_seconds(plan.experiments[cell.key], cell, fits, budgets[unit])
            for unit, cell in units.items()
        }
    costly = {unit for unit, cost in costs.items() if cost > budgets[unit] and may_drop}
    if len(costly) == len(units):
        costly.remove(min(costs, key=costs.__getitem__))
    notes = []
    for reason, dropped in (
        ("as the sieve cannot resample covariates", {unit for unit in costly if costs[unit] == float("inf")}),
        (f"as each would take over {BUDGET_SECONDS:.0f} s", {unit for unit in costly if costs[unit] < float("inf")}),
    ):
        if names := list(dict.fromkeys(_name(cell) for unit, cell in units.items() if unit in dropped)):
            notes.append(f"Left out, {reason}: {in_words(names)}. Give both predictor and method to run one.")
    total = sum(cost for unit, cost in costs.items() if unit not in costly and cost < float("inf"))
    cells = [cell for cell in plan.design.cells if plan.units[cell.key] not in costly]
    design = replace(plan.design, cells=cells, notes=plan.design.notes + notes)
    return replace(
        plan, design=design, forewarning=f"Estimated time from the start: {duration(total / plan.options.workers)}."
    )


def _name(cell: Cell) -> str:
    return " under ".join(cell.factors[axis] for axis in ("predictor", "method") if axis in cell.factors)


def estimated_seconds(experiment: Any, cell: Cell, fits: dict[int, tuple[Any, float, float]], budget: float) -> float:
    """From the time of one origin, or of one fit where a single origin might take minutes."""
    if hasattr(experiment, "data"):
        curves, origins = transformed(experiment.data, experiment.transform), cell.reps
    else:
        curves = Draw(0, cell.stream, 0).series(experiment.process, experiment.n)
        origins = cell.reps * round(experiment.test_share * experiment.n)
    curves = curves.looking_ahead(experiment.horizon)
    curves, method, predictor = curves.head(len(curves) - experiment.horizon), experiment.method, experiment.predictor
    if isinstance(method, SieveBands) and curves.covariates and uses_covariates(predictor):
        return float("inf")
    with suppress(Exception):  # the run will count the failure
        if id(predictor) not in fits:
            started = time.process_time()
            fit = predictor.fit(curves)
            fitted = time.process_time()
            fit.predict(curves, experiment.horizon)
            again = time.process_time()
            refit(predictor, fit, curves.with_values(curves.values)).predict(curves, experiment.horizon)
            fits[id(predictor)] = fit, fitted - started, time.process_time() - again
        fit, fitting, refitting = fits[id(predictor)]
        refits = 0.0
        if isinstance(method, SieveBands) and method.refit and not hasattr(fit, "refit_batch"):
            refits = method.boot
        elif isinstance(method, AueBands) and not hasattr(fit, "rolling_forecasts"):
            refits = len(curves) / 2
        if (least := origins * (fitting + refits * refitting)) > 2 * budget:
            return least
        for rep in (cell.reps - 1, max(cell.reps - 2, 0)):  # the first call compiles, and fills what origins share
            started = time.process_time()
            experiment.replicate([experiment], Draw(0, cell.stream, rep))
        return cell.reps * (time.process_time() - started)
    return 0.0
