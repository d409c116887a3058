"""One stored replication again, in the foreground, where its errors and warnings can be seen."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from sim.checks import InputError, require_count, suggest
from sim.randomness import lending
from studies.common.labels import label
from studies.config.overrides import Overrides, parse
from studies.engine.plan import make_plan
from studies.engine.worker import single_threaded
from studies.experiments.base import Draw, Experiment, Record
from studies.store.design import Cell, Design
from studies.store.directory import Store


@dataclass(frozen=True)
class Replay:
    """`is_unchanged` is false where the code or the data have been edited since the run."""

    cell: Cell
    experiment: Experiment
    draw: Draw
    is_unchanged: bool

    def run(self) -> Record:
        with single_threaded(), lending(self.draw.predictor_rng):
            return self.experiment.replicate([self.experiment], self.draw)[0]


def replays(directory: str | Path, name: str, rep: int, keys: Overrides) -> Iterator[Replay]:
    """One for each reading of the cell. `name` may end in a criterion, as it does in summary.csv."""
    require_count("the replication", rep, 0)
    design = Store(directory).read_design()
    cells = [cell for cell in design.cells if cell.id == name]
    cells = cells or [
        cell for cell in design.cells if cell.id == name.rpartition("/")[0] and "=" not in Path(name).name
    ]
    cells = cells or [cell for cell in design.cells if name.startswith(f"{cell.id}/series=")]
    if not cells:
        raise InputError(f"{directory} has no cell {name}. {suggest(name, [cell.id for cell in design.cells[:500]])}")
    if "reading" in keys:
        cells = [cell for cell in cells if cell.reading in keys["reading"]] or cells
    if rep >= (most := max(cell.reps for cell in cells)):
        raise InputError(f"The replications of this cell are numbered 0 to {most - 1}, so there is no {rep}.")
    for cell in cells:
        yield _rebuilt(Path(directory), design, cell, rep, keys)


def _rebuilt(directory: Path, design: Design, cell: Cell, rep: int, keys: Overrides) -> Replay:
    for request in design.requests:
        if lacking := [key for key in request.objects if key not in keys]:
            raise InputError(f"This run was given Python objects. Pass {lacking[0]}=... again, to studies.replay.")
        working = directory / request.directory
        with contextlib.chdir(working if working.is_dir() else Path.cwd()):
            group, _, name = request.study.rpartition("/")
            study = (
                keys["experiment"][0]
                if "experiment" in request.objects and name == label(keys["experiment"][0])
                else name
            )
            given = {key: values for key, values in keys.items() if key != "experiment" or study is name}
            plan = make_plan(study, parse(request.arguments) | given, request.config_dirs, group or "study")
        for rebuilt in plan.design.cells:
            if (rebuilt.part, rebuilt.id, rebuilt.reading) == (cell.part, cell.id, cell.reading):
                draw = Draw(design.seed, rebuilt.stream, rep)
                return Replay(cell, plan.experiments[rebuilt.key], draw, rebuilt.key == cell.key)
    raise InputError(f"The study {design.study} no longer has the cell {cell.id}.")
