"""The audit's result: its tables, its figure and its files."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from studies.commands.audit.claims import RULE, TOO_BOLD, by_claimant, worst_cases
from studies.common.notes import Note, of_kind
from studies.report import tables
from studies.report.escaping import as_csv
from studies.report.page import Page
from studies.report.result import Result
from studies.report.results import Results
from studies.report.table_model import ReportTable, TableEntry

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from studies.report.figures.canvas import Drawing

_CASES_PRINTED = 12  # the terminal lists at most so many anti-conservative cases


class Audit(Result):
    """What `audit` returns. Printing it gives the counts of the verdicts, and the claims that are anti-conservative.

    Their verdict is `too bold`: errors are more frequent than stated.

    Attributes
    ----------
    results : Results
        The study that the audit has run.
    directory : Path
        The directory that holds audit.csv and audit.html.
    notes : list of str
        The lines below the tables.

    Examples
    --------
    >>> import ftslab
    >>> audit = ftslab.audit(claim="mc_interval", rows=30, reps=40, jobs=1, progress=False)
    >>> audit.to_frame()["case"][0]
    'rare_rate, rows=30'
    """

    _page_file = "audit.html"
    _screen_lines = 54

    def __init__(self, frame: pd.DataFrame, results: Results, command: str) -> None:
        self._frame = frame
        self._command = command
        self.results: Results = results
        self.directory: Path = results.directory
        self.notes: list[str] = [*self._findings(), Note(RULE), *of_kind(results.notes, "warning", "partial")]

    def to_frame(self) -> pd.DataFrame:
        """Return the rows of audit.csv: one for each claim and case."""
        return self._frame.copy()

    def summary(self) -> pd.DataFrame:
        """Return the range of the actual probabilities and the counts of the verdicts, by claim, method and level."""
        return by_claimant(self._frame)

    def worst_cases(self) -> pd.DataFrame:
        """Return, for each claim, method and level, the row of audit.csv in which errors are most frequent."""
        return worst_cases(self._frame).reset_index(drop=True)

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the actual probabilities against the stated ones, with a panel for each claim.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or list of them, optional
            Where to draw its first panels. By default all go into a new figure.
        """
        return self._drawing().figure(ax)

    def __repr__(self) -> str:
        return self._screen()

    def _screen_body(self) -> str:
        return tables.as_terminal(self._tables(_CASES_PRINTED))

    def _title(self) -> str:
        return "Audit"

    def _write(self) -> None:
        self._write_files(self.directory)

    def _files(self) -> dict[str, str]:
        return {"audit.csv": as_csv(self._frame), "audit.md": tables.as_markdown(self._tables(), self.notes)}

    def _whole_page(self, images: dict[str, bytes]) -> Page:
        columns = ["nominal", "actual", "se", "score_to_true", "verdict", "failed"]
        shown = [*self._tables(), _table("All cases", self._frame, "case", columns)]
        return replace(self._page(images), tables=shown, commands=[self._command], leads=2)

    def _drawings(self) -> dict[str, "Drawing"]:
        return {"audit": self._drawing()}

    def _findings(self) -> Iterator[str]:
        """Count the anti-conservative claims, and those that have no verdict."""
        frame = self._frame
        is_bold = frame["verdict"] == TOO_BOLD
        sentence = f"{is_bold.sum()} of {frame['verdict'].count():,} claims are too bold"
        if frame["default"].any():
            by_default = (is_bold & frame["default"]).sum()
            sentence += f", {by_default} of them by a default"
        yield Note(f"{sentence}.", "finding")
        unjudged = frame["verdict"].isna().sum()
        if unjudged:
            cause = "fewer than two of their replications gave a result"
            yield Note(f"{unjudged} claims have no verdict, because {cause}.", "warning")

    def _tables(self, most: int | None = None) -> list[ReportTable]:
        """Return the tables. `most` is given for the terminal, and limits the number of anti-conservative cases."""
        columns = ["lowest", "highest", "worst_score", "holds", "too_cautious", "too_bold"]
        shown = [_table("Stated probabilities against the truth", self.summary(), "nominal", columns)]
        if most is None:  # the screen has no room for it
            worst_of_each = worst_cases(self._frame)
            title = "The worst case found for each claim"
            shown.append(_table(title, worst_of_each, "case", ["nominal", "actual", "se", "verdict"]))
        bold = self._frame[self._frame["verdict"] == TOO_BOLD]
        distances = (bold["actual"] - bold["nominal"]).abs()
        farthest_first = distances.sort_values(ascending=False).index
        worst = bold.loc[farthest_first[:most]]
        if len(worst):
            title = "Too bold" if len(worst) == len(bold) else f"The {len(worst)} that are furthest too bold"
            shown.append(_table(title, worst.sort_index(), "case", ["nominal", "actual"]))
        return shown

    def _drawing(self) -> "Drawing":
        from studies.commands.audit.figure import audit_figure
        from studies.report.figures.canvas import Drawing

        caption = "Each case's actual probability, with two standard errors, against the stated one (line)."
        return Drawing(caption, lambda: audit_figure(self._frame))


def _table(title: str, frame: pd.DataFrame, label: str, columns: list[str]) -> ReportTable:
    """Make a table whose rows are named by the claim, by the method that makes it, and by the column `label`."""
    columns = [name for name in columns if frame[name].notna().any()]
    rows: list[tuple[tuple[str, ...], list[TableEntry]]] = []
    for _, row in frame.iterrows():
        claimant = f"{row['predictor']} {row['method']}".strip()
        entries = [TableEntry(_entry_text(name, row[name])) for name in columns]
        rows.append(((row["claim"], claimant, str(row[label])), entries))
    headings = [tuple(name.split("_", 1)) for name in columns]
    return ReportTable(title, ["claim", "by", label], headings, rows)


def _entry_text(column: object, value: float | str) -> str:
    """Write a value with the number of decimals that suits its column."""
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if column in ("lowest", "highest", "actual", "se"):
        return f"{value:.3f}"
    if column in ("score_to_true", "worst_score"):
        return f"{value:.2f}"
    return f"{value:g}"
