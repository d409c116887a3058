"""Computing stored replications again in this process: one in the foreground, or several for a comparison."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sim.checks import InputError, require_count, suggest
from sim.randomness import using_generator
from studies.common.external import working_for
from studies.common.labels import label
from studies.config.overrides import Overrides, parse
from studies.engine.kept import with_offers
from studies.engine.plan import Plan, make_plan
from studies.engine.tasks import payload_of
from studies.engine.threads import single_threaded
from studies.engine.worker import Task, run_task
from studies.experiments.base import Draw, Experiment, Record
from studies.experiments.contract import checked
from studies.store.design import Cell, Design
from studies.store.directory import Store
from studies.store.records import CellRecords, by_key, differing
from studies.store.rows import SECONDS, Row, as_table, rows_of

_ROUNDING = 1e-4  # compiled loops and their NumPy twins agree only to single precision


@dataclass(frozen=True)
class Replay:
    """One replication of a stored `cell`, which is the cell `planned` in the `plan` that today's code gives.

    `stored` are the cell's records.
    """

    cell: Cell
    rep: int
    plan: Plan
    planned: Cell
    stored: CellRecords

    @property
    def experiment(self) -> Experiment:
        """The cell's experiment, as today's code builds it."""
        return self.plan.experiments[self.planned.key]

    @property
    def is_unchanged(self) -> bool:
        """False where the key shows that the code or the data have been edited since the run."""
        return self.planned.key == self.cell.key

    def run(self, has_offers: bool = False) -> Record:
        """Compute the replication, and raise its exception. The record may also hold the measures' arguments."""
        keys = [self.planned.key]
        payload = payload_of(self.plan, keys)
        (experiment,) = payload.isolation.experiments(keys)
        if has_offers:
            experiment = with_offers(experiment)
        draw = Draw(self.plan.design.seed, self.planned.stream, self.rep)
        generators = payload.generators(keys)
        draw._generators = generators
        with (
            working_for(self.plan.run_id, is_last=True),
            single_threaded(),
            using_generator(draw.predictor_rng),
            generators.preserved() if generators else contextlib.nullcontext(),
        ):
            draw._seed_generators()
            return experiment.replicate([experiment], draw)[0]

    def difference(self, record: Record) -> str | None:
        """Say in a sentence how a record of this replication differs from the stored one, if it does."""
        try:
            outcomes = checked(record, self.experiment)
        except (FloatingPointError, InputError) as error:
            if self.rep in self.stored.reps:
                return f"This replication is stored as a success, but now {error}."
            return None
        key = self.cell.key
        rows: list[Row] = [(key, self.rep, SECONDS, None, 0.0, None)]
        again = _arranged(rows + rows_of(key, self.rep, outcomes, self.experiment.arrays), self.cell)
        if self.rep in self.stored.failures:
            return f"This differs from the stored replication, which failed: {self.stored.failures[self.rep]}"
        if not differing(self.stored, again, _ROUNDING):
            return None
        return (
            f"This differs from the stored replication{self._first_changed_number(again)}. The code or its data have "
            "changed since the run, or it draws random numbers other than from rng."
        )

    def _first_changed_number(self, again: CellRecords) -> str:
        """Name the first outcome whose number has changed, as the end of a sentence. It is empty if none has."""
        position = np.searchsorted(self.stored.reps, self.rep)
        for name in sorted(again.values.keys() & self.stored.values.keys()):
            stored = float(self.stored.values[name][position])
            now = float(again.values[name][0])
            if not np.isclose(stored, now, _ROUNDING, 0, equal_nan=True):
                return f": {name} is {now:.6g}, where {stored:.6g} is stored"
        return ""


def replays(
    directory: str | Path, name: str, rep: int, keys: Overrides, config_dirs: Sequence[str | Path] = ()
) -> Iterator[Replay]:
    """Give a replay for each reading of a cell. Its `name` may end in a criterion, as it does in summary.csv."""
    require_count("the replication", rep, 0)
    store = Store(directory)
    design = store.read_design()
    cells = _cells_named(design, name)
    if not cells:
        raise InputError(f"{directory} has no cell {name}. {suggest(name, [cell.id for cell in design.cells[:500]])}")
    if "reading" in keys:
        cells = [cell for cell in cells if cell.reading in keys["reading"]] or cells
    most = max(cell.reps for cell in cells)
    if rep >= most:
        raise InputError(f"The replications of this cell are numbered 0 to {most - 1}, so there is no {rep}.")
    folders = [Path(folder).resolve() for folder in config_dirs]
    for cell in cells:
        plan, planned = _rebuilt(Path(directory), design, cell, keys, folders)
        yield Replay(cell, int(rep), plan, planned, store.records([cell.key])[cell.key])


def recompute(plan: Plan, cell: Cell, reps: Sequence[int]) -> CellRecords:
    """Compute some replications of one of a plan's cells in this process, as a worker would, and store nothing."""
    if not len(reps):
        return CellRecords()
    payload = payload_of(plan, [cell.key])
    task = Task(payload, [[cell.key]], plan.design.seed, cell.stream, [int(rep) for rep in reps], run_id=plan.run_id)
    return _arranged(run_task(task).rows, cell)


def _arranged(rows: list[Row], cell: Cell) -> CellRecords:
    """Turn the rows of one cell into its records."""
    return by_key([as_table(rows, {cell.key: cell.id})], [cell.key])[cell.key]


def _cells_named(design: Design, name: str) -> list[Cell]:
    """Find the cells with this identifier, which may go on with a criterion, or with a panel's series."""
    cells = [cell for cell in design.cells if cell.id == name]
    without_criterion, _, last = name.rpartition("/")
    if not cells and "=" not in last:
        cells = [cell for cell in design.cells if cell.id == without_criterion]
    if not cells:
        cells = [cell for cell in design.cells if name.startswith((f"{cell.id}/series=", f"{cell.id}/member="))]
    return cells


def _rebuilt(directory: Path, design: Design, cell: Cell, keys: Overrides, folders: list[Path]) -> tuple[Plan, Cell]:
    """Plan the stored requests anew, and find the cell among them."""
    for request in design.requests:
        if lacking := [key for key in request.objects if key not in keys]:
            raise InputError(f"This run was given Python objects. Pass {lacking[0]}=... again, as a keyword.")
        group = "command" if request.study.startswith("command/") else "study"
        name = request.study.removeprefix("command/")
        study = name
        given = dict(keys)
        if "experiment" in request.objects and name == label(keys["experiment"][0]):
            study = given.pop("experiment")[0]
        working = directory / request.directory
        with contextlib.chdir(working if working.is_dir() else Path.cwd()):
            plan = make_plan(study, parse(request.arguments) | given, folders or request.config_dirs, group)
        for planned in plan.design.cells:
            if (planned.part, planned.id, planned.reading) == (cell.part, cell.id, cell.reading):
                return plan, planned
    raise InputError(f"The study {design.study} no longer has the cell {cell.id}.")
