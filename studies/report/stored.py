"""A stored run as a report sees it: the design, the records, the published values and the user's code."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array
from studies.common import imports
from studies.experiments.base import Experiment, Outcome
from studies.experiments.counts import distinct_values
from studies.experiments.criteria import outcomes
from studies.experiments.registry import EXPERIMENTS
from studies.experiments.uncertainty import Dependence
from studies.published.papers import PublishedCell, published_cells
from studies.report.members import by_member
from studies.store.design import Cell, Design, Part
from studies.store.records import CellRecords

CUSTOM = "custom"


class StoredRun:
    """`code` holds the user's classes and functions by path; those that it lacks are imported when needed.

    `stored` are the design and the records as they were given, before a panel's members got cells of their own.
    """

    def __init__(self, design: Design, records: Mapping[str, CellRecords], directory: Path, code: Mapping[str, Any]):
        self.stored = design, records
        design, records = by_member(design, records)
        self.design = design
        self.directory = directory
        self._records = records
        self._code = code
        self._distinct: dict[tuple[str, str], list[str]] = {}
        own = {cell: PublishedCell(text, reps, note, True) for cell, (text, reps, note) in design.published.items()}
        self.published = own or published_cells(design.study)
        self.kinds: dict[str, type[Experiment]] = {}
        self.lost: dict[str, str] = {}  # the parts whose class cannot be imported, with the reason
        self._readings = {cell.reading for cell in design.cells}
        for part in design.parts:
            try:
                self.kinds[part.name] = (
                    EXPERIMENTS.get(part.summary) or self.code(part.summary) if part.summary else Experiment
                )
            except InputError as error:
                self.kinds[part.name] = Experiment
                self.lost[part.name] = str(error)

    def under(self, design: Design) -> "StoredRun":
        """The same records, shown in another way."""
        return StoredRun(design, self.stored[1], self.directory, self._code)

    def code(self, path: str) -> Any:
        if path in self._code:
            return self._code[path]
        for request in self.design.requests:
            folders = [(self.directory / request.directory / folder).resolve() for folder in request.config_dirs]
            with suppress(OSError):
                imports.search(folder for folder in folders if folder.is_dir())
        return imports.locate(path, str(self.directory))

    def records(self, cell: Cell) -> CellRecords:
        return self._records[cell.key].first(cell.reps)

    def outcomes(
        self, part: Part, cell: Cell, further: Sequence[str] = (), reps: Array | None = None
    ) -> dict[str, Outcome]:
        """The criteria of the table and any `further` ones, over all replications or these `reps`.

        Without their class, records are named as what they are, so that none passes for a criterion.
        """
        records = self.records(cell)
        is_used = slice(None) if reps is None else np.isin(records.reps, reps)
        values = {name: column[is_used] for name, column in records.columns.items()}
        if part.name in self.lost:
            return outcomes(Experiment, {f"record_{name}": column for name, column in values.items()}, {})
        judged = [name.rpartition("/")[2] for name in self.design.published if name.startswith(f"{cell.paper_id}/")]
        wanted = [*part.criteria, *judged, *further]
        return outcomes(
            self.kinds[part.name], values, cell.reported, part.measures, wanted, partial(self._values_of, part)
        )

    def _values_of(self, part: Part, name: str) -> list[str]:
        """Those that a record takes in any cell, so that all frequency tables have the same rows."""
        if (part.name, name) not in self._distinct:
            by_cell = [self.records(cell).columns for cell in self.design.cells_of(part)]
            self._distinct[part.name, name] = distinct_values(columns[name] for columns in by_cell if name in columns)
        return self._distinct[part.name, name]

    def dependence(self, part: Part, *cells: Cell) -> Dependence:
        """An experiment says that its replications depend on each other by having an `inflation` of its own."""
        if self.kinds[part.name].inflation is Experiment.inflation:
            return Dependence()
        horizons = [str(cell.reported.get("horizon", cell.factors.get("horizon"))) for cell in cells]
        return Dependence(True, max(int(text) if text.isdecimal() else 1 for text in horizons))

    def reading(self, cell: Cell) -> str:
        """What its rows may claim."""
        if not cell.objects:
            return cell.reading
        return CUSTOM if len(self._readings) == 1 else f"{CUSTOM}, rest {cell.reading}"
