"""Choosing the benchmark's tasks and models, and running them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sim.calls import notes_of
from sim.checks import InputError, require_number
from studies.commands.benchmark.leaderboard import Leaderboard
from studies.commands.benchmark.task_rows import ranked, task_of
from studies.commands.benchmark.tasks import Tasks, source_directory
from studies.commands.study.running import run_plan
from studies.common.labels import is_plain, label
from studies.common.notes import of_kind
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides, as_command, flat, single
from studies.config.partners import partners_of_predictor
from studies.data.downloads import DOWNLOADS, local_files
from studies.engine.plan import Plan, make_plan
from studies.engine.threads import single_threaded
from studies.experiments.costs import estimated_seconds
from studies.store.design import Cell
from studies.store.directory import Store

BUDGET_SECONDS = 600.0  # for one model on one task
_BENCHMARK_KEYS = ("task", "process", "model", "data", "budget", "guests")


def run_benchmark(overrides: Overrides, config_dirs: Sequence[str | Path], progress: bool) -> Leaderboard:
    """Run the models on the tasks, except where the budget forbids it, and write the leaderboard."""
    axes = Catalog().option("command", "benchmark")["parts"]["real"]["axes"]
    defaults = {axis: axes[axis] for axis in ("predictor", "method")}
    budget = single(overrides, "budget") if "budget" in overrides else BUDGET_SECONDS
    require_number("budget", budget, above=0)
    for key in overrides.keys() & {"level", "levels", "horizon", "n", "test_share"}:
        if len(flat(overrides[key])) > 1:
            raise InputError(f"A leaderboard compares methods at one {key}. Give one value.")
    with local_files(source_directory(overrides)):
        tasks = Tasks.asked(overrides, Catalog(config_dirs))
        plan = _plan_of_tasks(overrides, tasks, defaults, config_dirs)
    costly = _too_costly(plan, budget, defaults)
    cells = [cell for cell in plan.design.cells if cell.key not in costly]
    if not cells:
        raise InputError(f"Every method would take over budget={budget:g} seconds on each task. Raise it.")

    command = ""  # no command line can repeat a call with Python objects
    if is_plain(list(overrides.values()), declared=True):
        command = as_command(["benchmark"], overrides, config_dirs)
    parts_with_cells = {cell.part for cell in cells}
    parts = [part for part in plan.design.parts if part.name in parts_with_cells]
    request = replace(plan.design.requests[0], command=command)
    design = replace(plan.design, cells=cells, parts=parts, requests=[request])
    results = run_plan(replace(plan, design=design), progress)

    notes = [*tasks.notes, *of_kind(results.notes, "partial"), *_model_notes(plan)]
    real = dict.fromkeys(task_of(cell) for cell in plan.design.cells if "dataset" in cell.factors)
    credits = {task: DOWNLOADS[task].credit if task in DOWNLOADS else "" for task in real}
    board = Leaderboard(ranked(plan.design, results, costly), results, credits, notes, command)
    board._write()
    return board


def _model_notes(plan: Plan) -> list[str]:
    """Return what the predictors and the band methods say about themselves, such as what they were trained on."""
    notes: list[str] = []
    for cell in plan.design.cells:
        settings = plan.experiments[cell.key].settings()
        notes += [*notes_of(settings["predictor"]), *notes_of(settings["method"])]
    return list(dict.fromkeys(notes))


def _plan_of_tasks(
    overrides: Overrides, tasks: Tasks, defaults: dict[str, list[str]], config_dirs: Sequence[str | Path]
) -> Plan:
    """Plan which models are run on which tasks.

    Guests are run on the real series only. A predictor such as Chronos is run with its own bands and with no others,
    unless the user names a method.
    """
    study_keys = {key: values for key, values in overrides.items() if key not in _BENCHMARK_KEYS}
    keys = _with_rivals(study_keys, defaults)
    parts = []
    if tasks.simulation:
        keys["simulation"] = tasks.simulation
        parts.append("simulated")
    if tasks.dataset:
        keys["dataset"] = tasks.dataset
        parts.append("real")
    keys["part"] = parts
    if not tasks.simulation:
        keys.pop("reps", None)  # the origins are the replications
    guests = flat(overrides.get("guests", []))
    if guests:
        keys["predictor"] = [*keys.get("predictor", defaults["predictor"]), *guests]
    exclusive_methods = {} if "method" in keys else _exclusive_methods(keys.get("predictor", []))
    if exclusive_methods:
        keys["method"] = [*defaults["method"], *dict.fromkeys(exclusive_methods.values())]
    plan = make_plan("benchmark", keys, config_dirs, "command")

    def takes_part(cell: Cell) -> bool:
        predictor = cell.factors["predictor"]
        if predictor in map(label, guests) and "dataset" not in cell.factors:
            return False
        if predictor in exclusive_methods:
            return cell.factors["method"] == exclusive_methods[predictor]
        return cell.factors["method"] not in exclusive_methods.values()

    cells = [cell for cell in plan.design.cells if takes_part(cell)]
    return replace(plan, design=replace(plan.design, cells=cells))


def _exclusive_methods(predictors: Sequence[Any]) -> dict[str, str]:
    """Return the band method of each predictor that is run with its own alone, by the predictor's label."""
    pairs = {label(predictor): partners_of_predictor(predictor) for predictor in predictors}
    return {name: pair.method for name, pair in pairs.items() if pair and pair.is_exclusive}


def _with_rivals(keys: Overrides, defaults: dict[str, list[str]]) -> Overrides:
    """Add the default models to a user's own. A list that names a built-in one is taken as it is."""
    extended = dict(keys)
    for axis, rivals in defaults.items():
        if axis not in keys:
            continue
        built_in = Catalog().names(axis)
        if not any(isinstance(name, str) and name in built_in for name in keys[axis]):
            extended[axis] = [*keys[axis], *rivals]
    return extended


def _too_costly(plan: Plan, budget: float, defaults: dict[str, list[str]]) -> dict[str, float]:
    """Return the estimated seconds, by key, of the cells that exceed the budget.

    Cells that have begun are not timed again, and neither are the default models under the default budget.
    """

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
