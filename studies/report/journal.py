"""A table as a journal prints it."""

import html
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from studies.common.criterion import HIGHEST, LOWEST
from studies.common.labels import in_words
from studies.common.table_style import Style
from studies.experiments.declarations import REJECTION_RATE, how_to_give_target
from studies.findings.ranking import SET_LEVEL
from studies.report import latex, tables
from studies.report.bold import bold_entries
from studies.report.display import Names, marked, rendered
from studies.report.layout import Arrangement, counts_beside, error_misleads, shown_rows
from studies.report.sizes import single_decision_notes
from studies.report.stored import StoredRun
from studies.report.table_model import ReportTable, TableEntry
from studies.store.design import Part

Record = dict[Any, Any]  # a row of the summary


class JournalTable:
    """What `Results.table` returns: one table that can be printed, or written as LaTeX, Markdown or a frame.

    Attributes
    ----------
    notes : list of str
        The sentences below the table, on the replications, the errors and what is bold.

    Examples
    --------
    >>> import ftslab
    >>> results = ftslab.run("forecast_error", process="basis", predictor=["far", "mean"], n=30, reps=5, jobs=1)
    >>> results.table(columns="predictor", criteria=["mse", "mae"]).to_frame().shape
    (2, 2)
    """

    def __init__(self, run: StoredRun, part: Part, summary: pd.DataFrame) -> None:
        self._style = Style(**part.style)
        self._warnings = list(single_decision_notes(run, [part]))
        self._names = Names(self._style.labels)
        self._rows = shown_rows(part, summary)
        self._arrangement = Arrangement.of(run.design, part, self._rows)
        self._bold = bold_entries(run, part, self._style, self._rows)
        self._rates = {name for name in self._rows["criterion"].unique() if run.declared(part, name).kind == "rate"}

        fixed = dict(self._arrangement.fixed)
        if not run.published:
            fixed.pop("reading", None)
        self._fixed = ", ".join(self._names.setting(axis, value) for axis, value in fixed.items())
        self._table = self._report_table(part.title or run.design.title)
        self.notes: list[str] = [rendered(note) for note in self._table.notes]

    def to_latex(self) -> str:
        """Return a `table` environment for a document that loads booktabs. It fits the page of an article."""
        return latex.as_float(self._table)

    def to_markdown(self) -> str:
        """Return the caption, a pipe table and the notes."""
        return tables.as_markdown([self._table])

    def to_frame(self) -> pd.DataFrame:
        """Return the estimates as numbers, unrounded, under the display names."""
        arrangement = self._arrangement
        values = []
        for row in arrangement.rows:
            values.append([self._scaled(record, "estimate") for record in arrangement.records_in(row)])
        index = self._index(arrangement.row_names, arrangement.rows)
        return pd.DataFrame(values, index, self._index(arrangement.column_names, arrangement.columns))

    def __repr__(self) -> str:
        return tables.as_terminal([replace(self._table, notes=list(self._notes("A star")))])

    def _repr_html_(self) -> str:
        caption = html.escape(rendered(self._table.title))
        return f"<p>{caption}</p>{tables.as_html(self._table)}<p>{html.escape(' '.join(self.notes))}</p>"

    def _report_table(self, title: str) -> ReportTable:
        """Fill the arrangement with the entries, under the display names."""
        names = self._names
        arrangement = self._arrangement
        row_names = []
        for axis in arrangement.row_names:
            has_heading = axis != "criterion" or axis in names
            row_names.append(names.of(axis) if has_heading else "")
        columns = [tuple(map(names.setting, arrangement.column_names, column)) for column in arrangement.columns]
        rows = []
        for row in arrangement.rows:
            labels = tuple(map(names.value, arrangement.row_names, row))
            rows.append((labels, [self._entry(record) for record in arrangement.records_in(row)]))
        return ReportTable(
            title=self._caption(title),
            row_names=row_names,
            columns=columns,
            rows=rows,
            is_for_journal=True,
            notes=list(self._notes("Bold")),
            label=self._style.label,
        )

    def _caption(self, title: str) -> str:
        """Return the user's caption, or else the title with the settings that are fixed in the table."""
        if self._style.caption is not None:
            return marked(str(self._style.caption))
        if self._fixed:
            return f"{self._names.of(title)}: {self._fixed}"
        return self._names.of(title)

    def _index(self, axes: list[str], places: list[tuple[str, ...]]) -> pd.Index:
        """Label the rows or the columns of the frame with the display names of their values on these axes."""
        if not axes:
            return pd.Index(["estimate"])
        shown = []
        for place in places:
            displays = map(self._names.value, axes, place)
            shown.append(tuple(rendered(display) for display in displays))
        index = pd.MultiIndex.from_tuples(shown, names=[rendered(self._names.of(axis)) for axis in axes])
        return index if len(axes) > 1 else index.get_level_values(0)

    def _scale(self, criterion: str) -> int:
        """Return the factor by which a criterion's numbers are multiplied: 100 for a rate in percent, and else 1."""
        return 100 if self._style.percent and criterion in self._rates else 1

    def _scaled(self, record: Record | None, column: str) -> float:
        if record is None:
            return math.nan
        return record[column] * self._scale(record["criterion"])

    def _number(self, record: Record, column: str) -> str:
        value = self._scaled(record, column)
        return "?" if math.isnan(value) else f"{value:z.{self._style.digits}f}"

    def _entry(self, record: Record | None) -> TableEntry:
        """Write one row of the summary as an entry: its estimate, and beside it the error and any failures."""
        if record is None:
            return TableEntry()
        counts = counts_beside(record)
        if pd.isna(record["estimate"]):
            return TableEntry(beside=counts)
        error = ""
        if self._style.errors == "brackets" and error_misleads(record):
            error = f"[{self._number(record, 'ci_lower')}, {self._number(record, 'ci_upper')}]"
        elif self._style.errors == "brackets" and pd.notna(record["se"]):
            error = f"({self._number(record, 'se')})"
        is_bold = (record["cell"], record["reading"]) in self._bold.entries
        return TableEntry(self._number(record, "estimate"), f"{error} {counts}".strip(), is_bold)

    def _notes(self, mark: str) -> Iterator[str]:
        """Write the sentences below the table. `mark` is the word for what sets the best entries apart."""
        if self._style.caption is not None and self._fixed:
            yield f"{self._fixed}."
        fewest = self._rows["reps"].min()
        most = self._rows["reps"].max()
        if fewest == most:
            yield f"{most} replications."
        else:
            yield f"{fewest} to {most} replications."
        if self._style.percent and self._rates:
            yield "Rates are in percent."
        if records := self._rows.dropna(subset="se").to_dict("records"):
            yield from self._error_note(records)
        if self._bold.entries:
            yield self._bold_note(mark)
        if self._bold.has_oversized:
            yield "Power is compared only among the tests whose size is not shown to exceed alpha."
        for name, criterion in self._bold.undeclared.items():
            shown = self._names.of(name)
            yield f"Nothing is marked for {shown}, whose best value is not known. {how_to_give_target(criterion)}"
        if REJECTION_RATE in self._rates:
            yield from self._warnings

    def _error_note(self, records: list[Record]) -> Iterator[str]:
        if self._style.errors == "note":
            yield self._largest_errors(records)
        elif self._style.errors == "brackets" and any(map(error_misleads, records)):
            yield "Standard errors are in brackets, or the 95% interval in square ones."
        elif self._style.errors == "brackets":
            yield "Standard errors are in brackets."

    def _largest_errors(self, records: list[Record]) -> str:
        """State each criterion's largest standard error. It is rounded up, so that the sentence is true."""
        largest: dict[str, float] = {}
        for record in records:
            name = record["criterion"].partition("[")[0]  # the rows of a frequency table count as one criterion
            largest[name] = max(largest.get(name, 0), self._scaled(record, "se"))
        unit = 10.0**-self._style.digits
        bounds = []
        for name, error in largest.items():
            units = max(np.ceil(error / unit), 1)  # unlike math.ceil, it takes an error that has overflowed to inf
            bound = f"{units * unit:.{self._style.digits}f}"
            if len(largest) > 1:
                bound += f" for {self._names.of(name)}"
            bounds.append(bound)
        return f"Standard errors are at most {in_words(bounds)}."

    def _bold_note(self, mark: str) -> str:
        """Say which entries are marked as best: among the values of which axes, and by which goal in each criterion."""
        names_by_goal: dict[str, list[str]] = {}
        for criterion in dict.fromkeys(self._bold.entries.values()):
            shown = criterion
            if criterion.nominal is not None:
                shown = replace(criterion, target=criterion.nominal * self._scale(criterion.name))
            name = self._names.of(criterion.name)
            if criterion.name == REJECTION_RATE and criterion.target != LOWEST:
                name += " as a power" if criterion.target == HIGHEST else " as a size"
            names_by_goal.setdefault(shown.goal, []).append(name)
        rules = list(names_by_goal)
        if len(rules) > 1:
            rules = [f"{goal} in {in_words(names)}" for goal, names in names_by_goal.items()]
        axes = in_words([self._names.of(axis) for axis in self._bold.over])
        text = f"{mark} marks, by {axes}, {'; '.join(rules)}"
        if self._style.bold == "set":
            text += f", and all in its {SET_LEVEL:.0%} model confidence set"
        return f"{text}."
