"""A stored run as a report sees it: the design, the records, the published values and the user's code."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array
from studies.common import imports
from studies.common.criterion import HIGHEST, Best, Criterion, require_target
from studies.experiments.base import Experiment, Outcome
from studies.experiments.counts import distinct_values
from studies.experiments.criteria import CellOutcome, cell_outcomes
from studies.experiments.declarations import BUILT_IN, REJECTION_RATE, declared_criterion
from studies.experiments.registry import EXPERIMENTS
from studies.experiments.uncertainty import Dependence
from studies.findings.estimands import estimand_of, with_estimand
from studies.published.papers import PublishedCell, from_percent, published_cells
from studies.report.members import by_member
from studies.store.design import Cell, Design, Part
from studies.store.records import CellRecords

CUSTOM = "custom"


class StoredRun:
    """The design and the records of a run, and what follows from them for each cell and criterion.

    Attributes
    ----------
    design
        The design in which each member of a panel has cells of its own.
    stored
        The design and the records as they were given.
    kinds
        The class that summarises the records, by part.
    estimands
        The estimand of each part, or None.
    lost
        For each part whose class cannot be imported, the reason.
    """

    def __init__(self, design: Design, records: Mapping[str, CellRecords], directory: Path, code: Mapping[str, Any]):
        """`code` holds the user's classes and functions by import path. Others are imported when they are needed."""
        self.stored = design, records
        design, records = by_member(design, records)
        self.design = design
        self.directory = directory
        self._records = records
        self._code = code
        self._distinct: dict[tuple[str, str], list[str]] = {}
        self._outcomes: dict[tuple[str, str, str, tuple[str, ...]], dict[str, CellOutcome]] = {}
        self.kinds: dict[str, type[Experiment]] = {}
        self.lost: dict[str, str] = {}
        self.estimands = {part.name: estimand_of(part) for part in design.parts}
        self._parts = {part.name: part for part in design.parts}
        self._parts_with_jumps = {cell.part for cell in design.cells if cell.reported.get("jump")}
        self._declared: dict[tuple[str, str], Criterion] = {}
        self._published_criteria: dict[str | None, list[str]] = {}
        for identifier in design.published:
            paper_id, _, name = identifier.rpartition("/")
            self._published_criteria.setdefault(paper_id, []).append(name)
        self._readings = {cell.reading for cell in design.cells}
        self._cells = {(cell.id, self.reading(cell)): cell for cell in design.cells}
        for part in design.parts:
            try:
                self.kinds[part.name] = self._kind_of(part)
            except InputError as error:
                self.kinds[part.name] = Experiment
                self.lost[part.name] = str(error)

    @cached_property
    def published(self) -> dict[str, PublishedCell]:
        """The published values by identifier: those of the user's table, or else the paper's."""
        cells = {}
        for identifier, (text, reps, note) in self.design.published.items():
            is_percent = identifier.rpartition("/")[2] in self.in_percent
            cells[identifier] = PublishedCell(from_percent(text) if is_percent else text, reps, note, True)
        return cells or published_cells(self.design.study)

    @cached_property
    def in_percent(self) -> list[str]:
        """The rates that the user's published table must give in percent, since it has values between 1 and 100."""
        largest: dict[str, float] = {}
        for identifier, (text, _, _) in self.design.published.items():
            name = identifier.rpartition("/")[2]
            largest[name] = max(largest.get(name, 0.0), float(text))
        return [name for name, value in largest.items() if 1 < value <= 100 and self._is_rate(name)]

    def under(self, design: Design) -> "StoredRun":
        """Return the same records under a design that shows them in another way."""
        return StoredRun(design, self.stored[1], self.directory, self._code)

    def code(self, path: str) -> Any:
        """Return the user's class or function with this import path, which is sought where the run found it."""
        if path in self._code:
            return self._code[path]
        for request in self.design.requests:
            folders = [(self.directory / request.directory / folder).resolve() for folder in request.config_dirs]
            with suppress(OSError):
                imports.search(folder for folder in folders if folder.is_dir())
        return imports.locate(path, str(self.directory))

    def records(self, cell: Cell) -> CellRecords:
        return self._records[cell.key].first(cell.reps)

    def cell_outcomes(
        self, cell: Cell, further: Sequence[str] = (), reps: Array | None = None
    ) -> dict[str, CellOutcome]:
        """Return the criteria of a cell's table and any `further` ones, over all its replications or over `reps`.

        If the experiment's class cannot be imported, the records are named `record_NAME`, so that none of them passes
        for a criterion.
        """
        if reps is not None and not np.array_equal(reps, self.records(cell).reps):
            return self._computed(cell, further, reps)
        identity = cell.part, cell.id, cell.key, tuple(further)
        if identity not in self._outcomes:
            self._outcomes[identity] = self._computed(cell, further, None)
        return self._outcomes[identity]

    def _computed(self, cell: Cell, further: Sequence[str], reps: Array | None) -> dict[str, CellOutcome]:
        records = self.records(cell)
        is_used = slice(None) if reps is None else np.isin(records.reps, reps)
        columns = {name: column[is_used] for name, column in records.columns.items()}
        part = self.part_of(cell)
        if part.name in self.lost:
            renamed = {f"record_{name}": column for name, column in columns.items()}
            return cell_outcomes(Experiment, renamed, records.reps[is_used], {})
        wanted = [*part.criteria, *self._published_criteria.get(cell.paper_id, []), *further]
        criteria = cell_outcomes(
            self.kinds[part.name],
            columns,
            records.reps[is_used],
            cell.reported,
            part.measures,
            wanted,
            partial(self._values_of, part),
            records.rates,
        )
        numbers = {name: column for name, column in columns.items() if name in records.values}
        return with_estimand(criteria, self.estimands[part.name], cell, numbers, records.reps[is_used])

    def outcomes(
        self, part: Part, cell: Cell, further: Sequence[str] = (), reps: Array | None = None
    ) -> dict[str, Outcome]:
        """Return the same as `cell_outcomes`, without the replications' numbers."""
        return {name: each.outcome for name, each in self.cell_outcomes(cell, further, reps).items()}

    def outcome(self, cell: Cell, name: str, reps: Array | None = None) -> CellOutcome | None:
        """Return one criterion of a cell, such as `mse` or `mse.rmse`, over all its replications or over `reps`.

        Failed replications and missing values are left out. None means that the cell has no value of this criterion.
        """
        criterion = self.cell_outcomes(cell, reps=reps).get(name) or self.cell_outcomes(cell, [name], reps).get(name)
        if criterion is None or not len(criterion.reps):
            return None
        return criterion

    def criterion(self, cell: Cell, name: str, best: Best = None) -> Criterion:
        """Return a criterion as it holds in one cell. Its target is `lowest`, `highest`, a number, or None if unknown.

        The argument `best` takes precedence over the study's key `best`, and that over the criterion's declaration.
        """
        part = self.part_of(cell)
        declared = self.declared(part, name)
        for given in (best, part.style.get("best")):
            target = given.get(name) if isinstance(given, Mapping) else given
            if target is not None:
                require_target(target)
                return replace(declared, target=target)
        if declared is BUILT_IN[REJECTION_RATE]:
            return _size_or_power(declared, cell, self.is_null(cell))
        if declared.target_setting:
            return replace(declared, target=_setting(cell, declared.target_setting))
        return declared

    def nominal(self, cell: Cell, name: str) -> float | None:
        """Return the value at which a figure draws its reference line, or None if it has none.

        That is the target if it is a number. A rejection rate that may be a size or a power has its line at alpha.
        """
        criterion = self.criterion(cell, name)
        setting = self.declared(self.part_of(cell), name).target_setting
        if criterion.target is None and setting:
            return _setting(cell, setting)
        return criterion.nominal

    def declared(self, part: Part, name: str) -> Criterion:
        """Return what is declared of a criterion in all cells of a part. Its target may be the name of a setting."""
        estimand = self.estimands[part.name]
        if estimand and name in estimand.criteria:
            return estimand.criteria[name]
        if (part.name, name) not in self._declared:
            outcomes = (self.outcome(cell, name) for cell in self.design.cells_of(part))
            first = next(filter(None, outcomes), None)
            is_rate = first is not None and first.outcome.kind != "score"
            self._declared[part.name, name] = declared_criterion(name, self.kinds[part.name], is_rate)
        return self._declared[part.name, name]

    def is_null(self, cell: Cell) -> bool | None:
        """Whether the null hypothesis holds in a cell of a test's study, or None if the design does not say.

        The key `null` decides, and the estimates never do. Without that key, a cell with a jump is an alternative, and
        in a study that has such cells those without a jump are their null.
        """
        if cell.is_null is not None:
            return cell.is_null
        if cell.reported.get("jump"):
            return False
        if cell.part in self._parts_with_jumps:
            return True
        return None

    def null_of(self, cell: Cell) -> Cell | None:
        """Return the cell that gives the size of the same test in the same setting, if the study has one."""
        return self._cells.get((cell.null_id or "", self.reading(cell)))

    def cell_of(self, row: Mapping[Any, Any]) -> Cell | None:
        """Return the cell of a summary's row. A criterion of several cells, such as a convergence rate, has none."""
        return self._cells.get((row["cell"].removesuffix(f"/{row['criterion']}"), row["reading"]))

    def part_of(self, cell: Cell) -> Part:
        return self._parts[cell.part]

    def _kind_of(self, part: Part) -> type[Experiment]:
        if not part.summary:
            return Experiment
        return EXPERIMENTS.get(part.summary) or self.code(part.summary)

    def _is_rate(self, name: str) -> bool:
        """Whether a criterion is declared as a rate, or has no values but 0 and 1 in any cell."""
        if any(self.declared(part, name).kind == "rate" for part in self.design.parts):
            return True
        present = list(filter(None, (self.outcome(cell, name) for cell in self.design.cells)))
        return bool(present) and all(np.isin(criterion.outcome.values, (0, 1)).all() for criterion in present)

    def _values_of(self, part: Part, name: str) -> list[str]:
        """Return the values that a record takes in any cell, so that all frequency tables have the same rows."""
        if (part.name, name) not in self._distinct:
            by_cell = [self.records(cell).columns for cell in self.design.cells_of(part)]
            self._distinct[part.name, name] = distinct_values(columns[name] for columns in by_cell if name in columns)
        return self._distinct[part.name, name]

    def dependence(self, part: Part, *cells: Cell) -> Dependence:
        """Return how the cells' replications depend on each other. They do if the experiment has an `inflation`."""
        if self.kinds[part.name].inflation is Experiment.inflation:
            return Dependence()
        horizons = [str(cell.reported.get("horizon", cell.factors.get("horizon"))) for cell in cells]
        return Dependence(True, max(int(text) if text.isdecimal() else 1 for text in horizons))

    def reading(self, cell: Cell) -> str:
        """Return the reading that a cell's rows name. A Python object follows no reading, so its cell is `custom`."""
        if not cell.objects:
            return cell.reading
        if len(self._readings) == 1:
            return CUSTOM
        return f"{CUSTOM}, rest {cell.reading}"


def _size_or_power(rejection_rate: Criterion, cell: Cell, is_null: bool | None) -> Criterion:
    """Give a rejection rate its target: alpha for a size, the highest for a power, and none if that is not known."""
    if is_null is None:
        return replace(rejection_rate, target=None)
    if is_null:
        return replace(rejection_rate, target=_setting(cell, "alpha"))
    return replace(rejection_rate, target=HIGHEST)


def _setting(cell: Cell, name: str) -> float | None:
    """Return the number that a setting has in a cell, or None if the stored design does not have one."""
    try:
        return float(cell.reported.get(name, cell.factors.get(name, "")))
    except (TypeError, ValueError):
        return None
