"""A table as a journal prints it."""

import html
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from tabulate import tabulate

from studies.common.labels import in_words
from studies.common.table_style import Style
from studies.report import escaping, latex
from studies.report.best import SET_LEVEL, best_rows, rival_axis
from studies.report.display import Names, marked, rendered
from studies.report.layout import Arrangement, error_misleads, is_reading_shown, shown_rows
from studies.report.stored import StoredRun
from studies.store.design import Part

_NORMAL_WIDTH = 85  # characters that fit a page's line; a wider table gets a smaller font


@dataclass(frozen=True)
class _Entry:
    estimate: str = ""
    beside: str = ""
    is_bold: bool = False


class JournalTable:
    """What `Results.table` returns.

    Attributes
    ----------
    notes : list of str
        The sentences below it, on what is bold, on the errors and on any failures.

    Examples
    --------
    >>> import ftslab
    >>> results = ftslab.run("forecast_error", process="basis", predictor=["far", "mean"], n=30, reps=5, jobs=1)
    >>> results.table(columns="predictor", criteria=["mse", "mae"]).to_frame().shape
    (2, 2)
    """

    def __init__(self, run: StoredRun, part: Part, summary: pd.DataFrame) -> None:
        self._style = style = Style(**part.style)
        self._names = names = Names(style.labels)
        rows = shown_rows(part, summary)
        self._found = found = Arrangement.of(part, rows, is_reading_shown(run.design))
        self._best = best_rows(run, part, style, rows)
        self._over = rival_axis(part, style, rows)
        self._shares = _shares(run, part) & set(rows["criterion"])
        fixed = ", ".join(names.setting(*item) for item in found.fixed.items() if item[0] != "reading" or run.published)
        title = names.of(part.title or run.design.title)
        self._caption = (
            marked(str(style.caption)) if style.caption is not None else f"{title}: {fixed}".removesuffix(": ")
        )
        self._row_names = [names.of(name) if name != "criterion" or name in names else "" for name in found.row_names]
        self._rows = [tuple(map(names.value, found.row_names, row)) for row in found.rows]
        self._columns = [tuple(map(names.setting, found.column_names, column)) for column in found.columns]
        self._entries = [
            [self._entry(found.records.get(row + column)) for column in found.columns] for row in found.rows
        ]
        self._notes = list(self._remarks(rows))
        if style.caption is not None and fixed:
            self._notes.insert(0, f"{fixed}.")
        self.notes: list[str] = [rendered(note) for note in self._notes]

    def to_latex(self) -> str:
        """A `table` environment for a document that loads booktabs."""
        body = [
            [*map(latex.text, labels), *map(_in_latex, entries)]
            for labels, entries in zip(self._sparse_rows(), self._entries, strict=True)
        ]
        width = sum(max(map(len, column)) + 2 for column in zip(*self._plain_body(), strict=True))
        lines = [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{latex.text(self._caption)}}}"]
        if self._style.label:
            lines.append(rf"\label{{{self._style.label}}}")
        lines.append(r"\smallskip" + r"\footnotesize\setlength{\tabcolsep}{4pt}" * (width > _NORMAL_WIDTH))
        lines.append(latex.tabular(self._row_names, self._columns, body, "r"))
        lines.append(rf"\par\smallskip{{\footnotesize {' '.join(map(latex.text, self._notes))}\par}}")
        return "\n".join([*lines, r"\end{table}", ""])

    def to_markdown(self) -> str:
        """The caption, a pipe table and the notes."""

        def text(display: str) -> str:
            return rendered(display, escaping.markdown).replace("<", "&lt;")

        def entry(found: _Entry) -> str:
            estimate = f"**{found.estimate}**" if found.is_bold else found.estimate
            return f"{estimate} {escaping.markdown(found.beside)}".strip()

        header = [*map(text, self._row_names), *(", ".join(map(text, column)) for column in self._columns)]
        rule = ["---"] * len(self._row_names) + ["---:"] * len(self._columns)
        body = [
            [*map(text, labels), *map(entry, row)]
            for labels, row in zip(self._sparse_rows(), self._entries, strict=True)
        ]
        lines = ["| " + " | ".join(row) + " |" for row in [header, rule, *body]]
        return "\n\n".join([text(self._caption), "\n".join(lines), " ".join(map(text, self._notes))]) + "\n"

    def to_frame(self) -> pd.DataFrame:
        """The estimates as numbers, unrounded, under the display names."""
        found = self._found
        values = [
            [self._scaled(found.records.get(row + column), "estimate") for column in found.columns]
            for row in found.rows
        ]
        return pd.DataFrame(
            values, self._index(found.row_names, found.rows), self._index(found.column_names, found.columns)
        )

    def __repr__(self) -> str:
        header = [*map(rendered, self._row_names), *("\n".join(map(rendered, column)) for column in self._columns)]
        body = tabulate(self._plain_body(), header, disable_numparse=True)
        return "\n\n".join([rendered(self._caption), body, " ".join(self.notes).replace("Bold marks", "A star marks")])

    def _repr_html_(self) -> str:
        def cell(found: _Entry) -> str:
            return f"{f'<b>{found.estimate}</b>' if found.is_bold else found.estimate} {html.escape(found.beside)}"

        def text(display: str) -> str:
            return html.escape(rendered(display))

        header = [*map(text, self._row_names), *("<br>".join(map(text, column)) for column in self._columns)]
        body = [
            [*map(text, labels), *map(cell, row)]
            for labels, row in zip(self._sparse_rows(), self._entries, strict=True)
        ]
        table = tabulate(body, header, "unsafehtml", disable_numparse=True)
        return f"<p>{text(self._caption)}</p>{table}<p>{' '.join(map(text, self._notes))}</p>"

    def _index(self, axes: list[str], places: list[tuple[str, ...]]) -> pd.Index:
        if not axes:
            return pd.Index(["estimate"])
        shown = [
            tuple(rendered(self._names.value(*item)) for item in zip(axes, place, strict=True)) for place in places
        ]
        index = pd.MultiIndex.from_tuples(shown, names=[rendered(self._names.of(axis)) for axis in axes])
        return index if len(axes) > 1 else index.get_level_values(0)

    def _sparse_rows(self) -> Iterator[list[str]]:
        """The row labels, blank where they repeat the row above."""
        for above, row in zip([(), *self._rows], self._rows, strict=False):
            yield [text if row[: at + 1] != above[: at + 1] else "" for at, text in enumerate(row)]

    def _plain_body(self) -> list[list[str]]:
        return [
            [
                *map(rendered, labels),
                *(f"{entry.estimate}{'*' * entry.is_bold} {entry.beside}".strip() for entry in row),
            ]
            for labels, row in zip(self._sparse_rows(), self._entries, strict=True)
        ]

    def _scaled(self, record: dict[Any, Any] | None, column: str) -> float:
        if record is None:
            return math.nan
        return record[column] * (100 if self._style.percent and record["criterion"] in self._shares else 1)

    def _number(self, record: dict[Any, Any], column: str) -> str:
        value = self._scaled(record, column)
        return "?" if math.isnan(value) else f"{value:z.{self._style.digits}f}"

    def _entry(self, record: dict[Any, Any] | None) -> _Entry:
        if record is None:
            return _Entry()
        failed = f" [{record['failed']} failed]" if record["failed"] else ""
        if pd.isna(record["estimate"]):
            return _Entry("", failed.strip())
        error = ""
        if self._style.errors == "brackets" and error_misleads(record):
            error = f"[{self._number(record, 'ci_lower')}, {self._number(record, 'ci_upper')}]"
        elif self._style.errors == "brackets" and pd.notna(record["se"]):
            error = f"({self._number(record, 'se')})"
        is_bold = (record["cell"], record["reading"]) in self._best
        return _Entry(self._number(record, "estimate"), (error + failed).strip(), is_bold)

    def _remarks(self, rows: pd.DataFrame) -> Iterator[str]:
        fewest = rows["reps"].min()
        most = rows["reps"].max()
        yield f"{fewest if fewest == most else f'{fewest} to {most}'} replications."
        records = rows.dropna(subset="se").to_dict("records")
        if self._style.percent and self._shares:
            yield "Rates are in percent."
        if self._style.errors == "brackets" and records:
            intervals = ", or the 95% interval in square ones" * any(map(error_misleads, records))
            yield f"Standard errors are in brackets{intervals}."
        elif self._style.errors == "note" and records:
            yield self._largest_errors(records)
        if self._best:
            yield self._bold_note(rows)

    def _largest_errors(self, records: list[dict[Any, Any]]) -> str:
        """Rounded up, so that the sentence is true."""
        largest: dict[str, float] = {}
        for record in records:
            name = record["criterion"].partition("[")[0]
            largest[name] = max(largest.get(name, 0), self._scaled(record, "se"))
        unit = 10.0**-self._style.digits
        texts = [
            f"{max(math.ceil(error / unit), 1) * unit:.{self._style.digits}f}"
            + f" for {self._names.of(name)}" * (len(largest) > 1)
            for name, error in largest.items()
        ]
        return f"Standard errors are at most {in_words(texts)}."

    def _bold_note(self, rows: pd.DataFrame) -> str:
        ends = {-math.inf: "the lowest", math.inf: "the highest"}
        scale = 100 if self._style.percent else 1
        rules: dict[str, dict[str, None]] = {}
        for record in rows.to_dict("records"):
            if (target := self._best.get((record["cell"], record["reading"]))) is not None:
                nearest = f"the nearest to {target * (scale if record['criterion'] in self._shares else 1):g}"
                rules.setdefault(ends.get(target, nearest), {})[self._names.of(record["criterion"])] = None
        has_several = len(rules) > 1
        texts = [f"{rule} in {in_words(list(names))}" if has_several else rule for rule, names in rules.items()]
        ties = f", and all in its {SET_LEVEL:.0%} model confidence set" * (self._style.bold == "set")
        return f"Bold marks, by {self._names.of(str(self._over))}, {'; '.join(texts)}{ties}."


def _shares(run: StoredRun, part: Part) -> set[str]:
    """The criteria that are rates or probabilities."""
    outcomes = (item for cell in run.design.cells_of(part) for item in run.outcomes(part, cell).items())
    return {name for name, outcome in outcomes if outcome.kind != "score"}


def _in_latex(entry: _Entry) -> str:
    """A minus sign is mathematics, and no hyphen."""
    estimate = entry.estimate.replace("-", "$-$")
    beside = escaping.latex(entry.beside).replace("-", "$-$")
    estimate = rf"\textbf{{{estimate}}}" if entry.is_bold else estimate
    return f"{estimate} {beside}".strip()
