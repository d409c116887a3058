"""Choosing the benchmark's tasks and entrants, and running them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sim.checks import InputError, require_choice, require_number
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides, as_command, flat, single
from studies.data.downloads import DOWNLOADS, DataUnavailable, fetch, local_files
from studies.engine.plan import Plan, make_plan
from studies.engine.worker import single_threaded
from studies.experiments.costs import estimated_seconds
from studies.running import run_plan
from studies.store.design import Cell
from studies.store.directory import Store
from studies.suite.leaderboard import Leaderboard
from studies.suite.ranking import ranked

BUDGET_SECONDS = 600.0  # for one entrant on one task
_OWN_KEYS = ("task", "data", "budget")


def run_benchmark(overrides: Overrides, config_dirs: Sequence[str | Path], progress: bool) -> Leaderboard:
    simulated, real = Catalog().option("command", "benchmark")["parts"].values()
    simulations = simulated["axes"]["simulation"]
    datasets = real["axes"]["dataset"]
    defaults = {axis: real["axes"][axis] for axis in ("predictor", "method")}
    budget = single(overrides, "budget") if "budget" in overrides else BUDGET_SECONDS
    require_number("budget", budget, above=0)
    directory = Path(single(overrides, "data")).expanduser() if "data" in overrides else None
    if directory and not directory.is_dir():
        raise InputError(f"data={directory} must be a directory with the source files of the real series.")
    for key in overrides.keys() & {"level", "levels", "horizon", "n", "process", "test_share"}:
        if len(flat(overrides[key])) > 1:
            raise InputError(f"A leaderboard compares methods at one {key}. Give one value.")
    keys = {key: values for key, values in overrides.items() if key not in _OWN_KEYS}
    with local_files(directory):
        tasks, notes = _available(flat(overrides.get("task", [*simulations, *datasets])), simulations, datasets)
        chosen = {
            "simulation": [task for task in tasks if task in simulations],
            "dataset": [task for task in tasks if task in datasets],
        }
        keys |= {axis: names for axis, names in chosen.items() if names}
        keys["part"] = [part for part, names in zip(("simulated", "real"), chosen.values(), strict=True) if names]
        if not chosen["simulation"]:
            keys.pop("reps", None)  # the origins are the replications
        plan = make_plan("benchmark", _with_rivals(keys, defaults), config_dirs, "command")
    costly = _too_costly(plan, budget, defaults)
    cells = [cell for cell in plan.design.cells if cell.key not in costly]
    if not cells:
        raise InputError(f"Every method would take over budget={budget:g} seconds on each task. Raise it.")
    command = as_command(["benchmark"], overrides, [str(folder) for folder in config_dirs])
    parts = [part for part in plan.design.parts if any(cell.part == part.name for cell in cells)]
    requests = [replace(plan.design.requests[0], command=command)]
    results = run_plan(
        replace(plan, design=replace(plan.design, cells=cells, parts=parts, requests=requests)), progress
    )
    notes += [note for note in results.notes if note.startswith("This table is partial")]
    credits = {task: DOWNLOADS[task].credit for task in chosen["dataset"]}
    board = Leaderboard(ranked(plan.design, results, costly), results, credits, notes, command)
    board._write()
    return board


def _available(asked: list[Any], simulations: list[str], datasets: list[str]) -> tuple[list[str], list[str]]:
    tasks = []
    notes = []
    for task in dict.fromkeys(asked):
        require_choice("task", task, [*simulations, *datasets])
        try:
            if task in datasets:
                fetch(DOWNLOADS[task])
            tasks.append(task)
        except DataUnavailable as error:
            notes.append(f"Skipped {task}: {str(error).replace('data=FILE', 'data=DIR')}")
    if not tasks:
        raise InputError(" ".join(["No task has its data.", *notes]))
    return tasks, notes


def _with_rivals(keys: Overrides, defaults: dict[str, list[str]]) -> Overrides:
    """A user's own entrants meet the default ones. A list that names a built-in one is taken as it is."""
    return keys | {
        axis: [*keys[axis], *rivals]
        for axis, rivals in defaults.items()
        if axis in keys and not any(isinstance(name, str) and name in Catalog().names(axis) for name in keys[axis])
    }


def _too_costly(plan: Plan, budget: float, defaults: dict[str, list[str]]) -> dict[str, float]:
    """Estimated seconds by key. Cells that have begun are not tried again, nor are the defaults on their own budget."""

    def is_default(cell: Cell) -> bool:
        return budget >= BUDGET_SECONDS and all(cell.factors.get(axis) in names for axis, names in defaults.items())

    cells = [cell for cell in plan.design.cells if not is_default(cell)]
    directory = plan.options.directory("benchmark")
    if (directory / "design.json").exists():
        stored = Store(directory).records({cell.key for cell in cells})
        cells = [cell for cell in cells if not len(stored[cell.key].reps)]
    with single_threaded():
        costs = {
            cell.key: estimated_seconds(plan.experiments[cell.key], cell.reps, cell.stream, {}, budget)
            for cell in cells
        }
    return {key: cost for key, cost in costs.items() if budget < cost < float("inf")}
