"""What can be checked of a user's experiment only once it has run: the names that it returns."""

from collections.abc import Mapping

import numpy as np

from sim.checks import suggest
from studies.engine.plan import Plan
from studies.experiments.base import BrokenExperiment
from studies.experiments.criteria import base_of, outcomes
from studies.imports import source_of
from studies.store.records import CellRecords


def check_names(plan: Plan, records: Mapping[str, CellRecords]) -> None:
    """All replications of a cell have the same names, and the criteria and the published cells are among them."""
    known: dict[str, set[str]] = {}
    for part in plan.design.parts:
        cells = plan.design.cells_of(part)
        experiment = plan.experiments[cells[0].key]
        if experiment.criteria:
            known |= {
                str(cell.paper_id): {*experiment.criteria, *part.measures, *known.get(str(cell.paper_id), ())}
                for cell in cells
            }
            continue
        found = []
        source = source_of(experiment.code())
        for cell in cells:
            _require_same_names(records[cell.key], source, cell.id)
            found.append(set(outcomes(type(experiment), records[cell.key].values, cell.reported, part.measures)))
            known.setdefault(str(cell.paper_id), set()).update(found[-1])
        if not all(found):
            return
        names = set().union(*found)
        if unknown := [name for name in part.criteria if not {name, base_of(name)} & names and not experiment.along]:
            raise BrokenExperiment(
                f"{plan.study.where} has the criterion {unknown[0]}, which {source} does not return. "
                f"{suggest(unknown[0], names)}"
            )
    for place, _, name in (cell.rpartition("/") for cell in plan.study.published):
        if place in known and not {name, base_of(name)} & known[place] and not name.startswith("chosen_"):
            raise BrokenExperiment(
                f"{plan.study.published_file} has the unknown cell {place}/{name}. {suggest(name, known[place])}"
            )


def _require_same_names(records: CellRecords, source: str, cell: str) -> None:
    for name, values in records.values.items():
        absent = np.isnan(values)
        if absent.any() and not name.startswith("chosen_"):
            raise BrokenExperiment(
                f"{source} changes its names: in {cell}, replication {records.reps[~absent][0]} returns {name} and "
                f"replication {records.reps[absent][0]} does not. Return the same names every time."
            )
