"""What can be checked of a user's experiment only once it has run: the names and the shapes that it returns."""

from collections.abc import Mapping

import numpy as np

from sim.checks import suggest
from studies.common.imports import source_of
from studies.engine.plan import Plan
from studies.experiments.base import BrokenExperiment
from studies.experiments.criteria import TUNING_PREFIX, base_of, outcomes
from studies.store.records import NORM, CellRecords


def check_names(plan: Plan, records: Mapping[str, CellRecords]) -> None:
    """All replications of a cell have the same names, and the criteria and the published cells are among them."""
    known: dict[str, set[str]] = {}
    for part in plan.design.parts:
        cells = plan.design.cells_of(part)
        experiment = plan.experiments[cells[0].key]
        if experiment.criteria:
            known |= {
                str(cell.paper_id): {
                    *experiment.criteria,
                    *experiment._on_request,
                    *part.measures,
                    *known.get(str(cell.paper_id), ()),
                }
                for cell in cells
            }
            continue
        names_by_cell = []
        source = source_of(experiment.code())
        for cell in cells:
            _require_same_names(records[cell.key], source, cell.id)
            stored = records[cell.key]
            criteria = outcomes(type(experiment), stored.columns, cell.reported, part.measures)
            names_by_cell.append({*criteria, *stored.labels, *stored.shaped})
            known.setdefault(str(cell.paper_id), set()).update(names_by_cell[-1])
        if not all(names_by_cell):
            return
        names = set().union(*names_by_cell)
        if unknown := [name for name in part.criteria if not {name, base_of(name)} & names and not experiment.along]:
            raise BrokenExperiment(
                f"{plan.study.where} has the criterion {unknown[0]}, which {source} does not return. "
                f"{suggest(unknown[0], names)}"
            )
    for place, _, name in (cell.rpartition("/") for cell in plan.study.published):
        if place in known and not {name, base_of(name)} & known[place] and not name.startswith(TUNING_PREFIX):
            raise BrokenExperiment(
                f"{plan.study.published_file} has the unknown cell {place}/{name}. {suggest(name, known[place])}"
            )


def _require_same_names(records: CellRecords, source: str, cell: str) -> None:
    for name in [*records.shaped, *records.labels]:
        _require_same_shape(name, records, source, cell)
    for name, values in records.columns.items():
        absent = np.equal(values, None) if values.dtype == object else np.isnan(values)  # type: ignore[call-overload]
        is_returned = ~absent
        if absent.any():  # a missing value was returned under its name, and so was a curve with a gap
            is_returned |= np.isin(records.reps, records.missing.get(name, []))
            if (curve := name.removesuffix(NORM)) in records.shaped:
                is_returned |= np.isin(records.reps, records.missing.get(curve, []))
                is_returned |= np.array([array is not None for array in records.shaped[curve]])
        if is_returned.any() and not is_returned.all() and not name.startswith(TUNING_PREFIX):
            raise BrokenExperiment(
                f"{source} changes its names: in {cell}, replication {records.reps[is_returned][0]} returns {name} and "
                f"replication {records.reps[~is_returned][0]} does not. Return the same names every time, with None "
                "for a value that is missing."
            )


def _require_same_shape(name: str, records: CellRecords, source: str, cell: str) -> None:
    firsts: dict[str, int] = {}
    for position, rep in enumerate(records.reps):
        if name in records.labels and records.labels[name][position] is not None:
            firsts.setdefault("a label", rep)
        elif name in records.shaped and (array := records.shaped[name][position]) is not None:
            firsts.setdefault(f"{' × '.join(map(str, array.shape))} values", rep)
        elif name in records.values and not np.isnan(records.values[name][position]):
            firsts.setdefault("one number", rep)
    if len(firsts) > 1:
        (one, first), (other, second), *_ = firsts.items()
        raise BrokenExperiment(
            f"{source} changes the shape of {name}: in {cell}, it is {one} in replication {first} and {other} in "
            f"replication {second}. Return the same shape every time."
        )
