"""The benchmark's result: its tables, its figure and its files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studies.commands.benchmark.task_rows import method_means
from studies.common.notes import Note
from studies.findings.ranking import SET_LEVEL
from studies.report import latex, tables
from studies.report.escaping import as_csv
from studies.report.page import Page
from studies.report.result import Result
from studies.report.results import Results
from studies.report.table_model import ReportTable, TableEntry

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from studies.report.figures.canvas import Drawing

_MODEL = ["predictor", "method"]
_LEGEND = (
    "Ranks are by the interval score. The naive forecast is the last curve with adaptive bands. Means of ratios are "
    f"geometric. A star marks the {SET_LEVEL:.0%} model confidence set of a task. Standard errors are in brackets. "
    "A model that did not finish a task ranks last there. A guest's mean rank is over the real series."
)
_DECIMALS = {"mean_rank": 1, "confidence_sets": 0, "seconds": 0}  # all other columns have two


class Leaderboard(Result):
    """What `benchmark` returns.

    Attributes
    ----------
    results : Results
        The study that the benchmark has run.
    directory : Path
        The directory that holds the files.
    notes : list of str
        The lines below the table.

    Examples
    --------
    >>> import ftslab
    >>> board = ftslab.benchmark(task="unit_root", predictor=["mean", "last"], reps=2, jobs=1)
    >>> board.summary()["predictor"].tolist()
    ['last', 'mean']
    """

    _page_file = "leaderboard.html"

    def __init__(
        self, frame: pd.DataFrame, results: Results, credits: Mapping[str, str], notes: Sequence[str], command: str
    ) -> None:
        """`credits` has the source of each real series by its task's name, which is empty for a user's own file."""
        self._frame = frame
        self._credits = credits
        self._command = command
        self.results: Results = results
        self.directory: Path = results.directory
        self.notes: list[str] = [self._finding(), Note(_LEGEND), *notes]
        if any(credits.values()) and (frame["predictor"] == "auto").any():
            self.notes.append(Note("predictor=auto was developed on the real series, so they are no fair test of it."))
        unfinished = frame[frame["status"] != "ok"]
        for (predictor, method, status), rows in unfinished.groupby([*_MODEL, "status"], sort=False):
            where = ", ".join(rows["task"])
            why = rows["message"].iloc[0]
            self.notes.append(Note(f"{predictor} under {method} is marked {status} on {where}. {why}".strip()))

    def to_frame(self) -> pd.DataFrame:
        """Return the rows of leaderboard.csv: one for each task and model."""
        return self._frame.copy()

    def summary(self) -> pd.DataFrame:
        """Return a row for each model, the best mean rank first. A mean of scores needs every task to be finished."""
        return method_means(self._frame, list(self._credits))

    def plot(self, ax: Any = None) -> "Figure":
        """Draw each model's interval score and coverage, with a mark for each task.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or list of them, optional
            Where to draw its first panels. By default all go into a new figure.
        """
        return self._drawings()["leaderboard"].figure(ax)

    def __repr__(self) -> str:
        return self._screen()

    def _finding(self) -> Note:
        """Name the best mean rank, and say on how many tasks the confidence set sets that model apart."""
        frame = self._frame
        best = self.summary().iloc[0]
        text = f"Best mean rank: predictor={best['predictor']} method={best['method']}."
        is_best = (frame[_MODEL] == best[_MODEL]).all(axis=1)
        if is_best.all():
            return Note(text, "finding")
        set_sizes = frame.groupby("task")["in_confidence_set"].transform("sum")
        is_kept = is_best & frame["in_confidence_set"]
        alone = (is_kept & (set_sizes == 1)).sum()
        tasks = "its one task" if is_best.sum() == 1 else f"its {is_best.sum()} tasks"
        evidence = f"Of {tasks}, it is in the confidence set on {is_kept.sum()}, and shown to be the best on {alone}."
        return Note(f"{text} {evidence}", "finding")

    def _title(self) -> str:
        return "Benchmark"

    def _screen_body(self) -> str:
        return tables.as_terminal(self._tables()[:1])

    def _page(self, images: dict[str, bytes]) -> Page:
        return replace(super()._page(images), leads=1)

    def _whole_page(self, images: dict[str, bytes]) -> Page:
        return replace(self._page(images), notes=self._notes_with_credits(), commands=[self._command])

    def _notes_with_credits(self) -> list[str]:
        return [*self.notes, *dict.fromkeys(filter(None, self._credits.values()))]

    def _write(self) -> None:
        self._write_files(self.directory)

    def _files(self) -> dict[str, str]:
        shown = self._tables()
        notes = self._notes_with_credits()
        return {
            "leaderboard.csv": as_csv(self._frame),
            "leaderboard.md": tables.as_markdown(shown, notes),
            "leaderboard.tex": latex.as_latex(shown, notes),
        }

    def _tables(self) -> list[ReportTable]:
        summary = self.summary().set_index(_MODEL).dropna(axis=1, how="all")
        shown = [_overall_table(summary, self._frame["task"].nunique())]
        is_real = self._frame["task"].isin(self._credits)
        for title, criterion, rows in (
            ("Real series: interval score over the naive forecast's", "score_to_naive", self._frame[is_real]),
            ("Simulations: interval score over the naive forecast's", "score_to_naive", self._frame[~is_real]),
            ("Simulations: interval score over the true model's", "score_to_true", self._frame[~is_real]),
        ):
            if rows[criterion].notna().any():
                shown.append(_table_by_task(title, criterion, rows, list(summary.index)))
        return shown

    def _drawings(self) -> dict[str, "Drawing"]:
        from studies.commands.benchmark.figure import leaderboard_figure
        from studies.report.figures.canvas import Drawing

        order = list(self.summary()[_MODEL].itertuples(index=False, name=None))
        caption = "Interval score and coverage of each model, with a mark for each task."
        return {"leaderboard": Drawing(caption, lambda: leaderboard_figure(self._frame, order, list(self._credits)))}


def _overall_table(summary: pd.DataFrame, task_count: int) -> ReportTable:
    """Lay out each model's means over the tasks."""

    def entry(name: Any, value: float) -> TableEntry:
        if np.isnan(value):
            return TableEntry("")
        decimals = _DECIMALS.get(name, 2)
        return TableEntry(f"{value:.{decimals}f}")

    rows: list[Any] = []
    for model, row in summary.iterrows():
        rows.append((model, [entry(name, value) for name, value in row.items()]))
    headings = [tuple(str(name).replace("_", " ").split(" ", 1)) for name in summary]
    tasks = "1 task" if task_count == 1 else f"{task_count} tasks"
    return ReportTable(f"Leaderboard over {tasks}", _MODEL, headings, rows)


def _table_by_task(title: str, criterion: str, frame: pd.DataFrame, models: Sequence[tuple[str, str]]) -> ReportTable:
    """Lay out one criterion with its standard error, with a row for each model and a column for each task."""

    def entry(row: pd.Series) -> TableEntry:
        if row["status"] != "ok":
            return TableEntry(row["status"])
        star = "*" if row["in_confidence_set"] else ""
        error = row[f"{criterion}_se"]
        return TableEntry(f"{row[criterion]:.2f}", f"({error:.2f}){star}")

    tasks = list(frame["task"].unique())
    entries = {(row["predictor"], row["method"], row["task"]): entry(row) for _, row in frame.iterrows()}
    rows: list[Any] = []
    for model in models:
        rows.append((model, [entries.get((*model, task), TableEntry()) for task in tasks]))
    return ReportTable(title, _MODEL, [(task,) for task in tasks], rows)
