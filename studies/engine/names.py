"""What can be checked of a user's experiment only once it has run: the names and the shapes that it returns."""

from collections.abc import Mapping

import numpy as np

from sim.checks import suggest
from sim.curves.series import Array
from studies.common.imports import source_of
from studies.engine.plan import Plan
from studies.experiments.base import OF_MEMBER, BrokenExperiment
from studies.experiments.criteria import TUNING_PREFIX, base_of, outcomes
from studies.findings.choice import ChoiceRequest
from studies.findings.claims import read_claims
from studies.findings.estimands import estimand_of, require_results_of
from studies.store.design import Cell, Part
from studies.store.records import NORM, CellRecords


def check_names(plan: Plan, records: Mapping[str, CellRecords]) -> None:
    """Require the same names in all replications of a cell, and the criteria and published cells to be among them."""
    known: dict[str, set[str]] = {}
    of_study: set[str] = set()
    for part in plan.design.parts:
        cells = plan.design.cells_of(part)
        names_by_cell = [_names_of(plan, part, cell, records[cell.key]) for cell in cells]
        if not all(names_by_cell):  # a cell has no successful replication yet
            return
        of_estimand = _criteria_of_estimand(part, cells, records)
        for cell, names in zip(cells, names_by_cell, strict=True):
            names.update(of_estimand)
            known.setdefault(str(cell.paper_id), set()).update(names)
        names = set().union(*names_by_cell)
        _require_criteria(plan, part, names)
        of_study |= names
    _require_criteria_of_findings(plan, of_study)
    for identifier in plan.study.published:
        place, _, name = identifier.rpartition("/")
        if place in known and not _is_among(name, known[place]):
            raise BrokenExperiment(
                f"{plan.study.published_file} has the unknown cell {place}/{name}. {suggest(name, known[place])}"
            )


def _criteria_of_estimand(part: Part, cells: list[Cell], records: Mapping[str, CellRecords]) -> set[str]:
    """Return the criteria that the part's `estimand` adds, after checking that the results which it names exist."""
    estimand = estimand_of(part)
    if estimand is None:
        return set()
    require_results_of(estimand, cells, [records[cell.key] for cell in cells])
    return set(estimand.criteria)


def _require_criteria_of_findings(plan: Plan, names: set[str]) -> None:
    """A misspelt criterion in a claim or a choice must end the run after its trial, and not after all the work."""
    if plan.study.is_restricted:  # the criterion may belong to a part that is not run
        return
    for part in plan.design.parts:
        wanted = {f"The claim {claim.name}": [claim.criterion] for claim in read_claims(part.claims)}
        if part.choose:
            request = ChoiceRequest.from_words(part.choose)
            wanted["choose"] = [request.criterion, *request.subject_to]
        for finding, criteria in wanted.items():
            for name in criteria:
                if not _is_among(name, names) and not name.startswith(TUNING_PREFIX):
                    raise BrokenExperiment(f"{finding} names the unknown criterion {name}. {suggest(name, names)}")


def _names_of(plan: Plan, part: Part, cell: Cell, records: CellRecords) -> set[str]:
    """Collect the names that a cell's criteria can be built on. They are none while they cannot yet be told."""
    experiment = plan.experiments[cell.key]
    source = source_of(experiment.code())
    if not experiment.criteria:
        _require_same_names(records, source, cell.id)
        criteria = outcomes(type(experiment), records.columns, cell.reported, part.measures)
        return {*criteria, *records.labels, *records.shaped}

    for name in records.shaped:
        if name.partition(OF_MEMBER)[0] in part.measures:
            _require_same_shape(name, records, "a measure", cell.id)
    declared = {*experiment.criteria, *experiment._on_request, *part.measures}
    if not experiment.may_have_further_criteria():
        return declared
    if not len(records.reps):
        return set()
    return {*declared, *records.columns, *records.shaped}


def _require_criteria(plan: Plan, part: Part, names: set[str]) -> None:
    """Refuse a criterion of the part's table that is not among the `names` which its experiment has returned."""
    experiments = [plan.experiments[cell.key] for cell in plan.design.cells_of(part)]
    open_ended = [each for each in experiments if not each.criteria or each.may_have_further_criteria()]
    if not open_ended or open_ended[0].along:  # declared criteria were checked before the run
        return
    for name in part.criteria:
        is_tuning = bool(open_ended[0].criteria) and name.startswith(TUNING_PREFIX)
        if not {name, base_of(name)} & names and not is_tuning:
            raise BrokenExperiment(
                f"{plan.study.where} has the criterion {name}, which {source_of(open_ended[0].code())} does not "
                f"return. {suggest(name, names)}"
            )


def _is_among(name: str, names: set[str]) -> bool:
    return name in names or base_of(name) in names or name.startswith(TUNING_PREFIX)


def _require_same_names(records: CellRecords, source: str, cell: str) -> None:
    """Refuse an experiment that returns a name in some replications only. Tuning values may come and go."""
    for name in [*records.shaped, *records.labels]:
        _require_same_shape(name, records, source, cell)
    for name in records.columns:
        is_returned = _is_returned(name, records)
        if is_returned.any() and not is_returned.all() and not name.startswith(TUNING_PREFIX):
            raise BrokenExperiment(
                f"{source} changes its names: in {cell}, replication {records.reps[is_returned][0]} returns {name} and "
                f"replication {records.reps[~is_returned][0]} does not. Return the same names every time, with None "
                "for a value that is missing."
            )


def _is_returned(name: str, records: CellRecords) -> Array:
    """Mark the replications whose record has this name, be it with a missing value."""
    if name.removesuffix(NORM) in records.shaped:
        name = name.removesuffix(NORM)
    objects = records.shaped.get(name, records.labels.get(name))
    if objects is None:
        has_value = ~np.isnan(records.values[name])
    else:
        has_value = np.array([value is not None for value in objects], bool)
    return has_value | np.isin(records.reps, records.missing.get(name, []))


def _require_same_shape(name: str, records: CellRecords, source: str, cell: str) -> None:
    """Refuse an outcome that is a number, a label or an array of one shape in some replications but not in all."""
    first_rep_by_shape: dict[str, int] = {}
    for position, rep in enumerate(records.reps):
        if name in records.labels and records.labels[name][position] is not None:
            first_rep_by_shape.setdefault("a label", rep)
        elif name in records.shaped and (array := records.shaped[name][position]) is not None:
            first_rep_by_shape.setdefault(f"{' × '.join(map(str, array.shape))} values", rep)
        elif name in records.values and not np.isnan(records.values[name][position]):
            first_rep_by_shape.setdefault("one number", rep)
    if len(first_rep_by_shape) > 1:
        (one, first), (other, second), *_ = first_rep_by_shape.items()
        raise BrokenExperiment(
            f"{source} changes the shape of {name}: in {cell}, it is {one} in replication {first} and {other} in "
            f"replication {second}. Return the same shape every time."
        )
