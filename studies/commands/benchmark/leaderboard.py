"""The benchmark's result: its tables, its figure and its files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studies.commands.benchmark.ranking import CONFIDENCE, entrant_means
from studies.common.files import write_atomically
from studies.report import tables
from studies.report.escaping import as_csv
from studies.report.layout import Entry, Table
from studies.report.page import Page
from studies.report.results import Results
from studies.report.screen import screenful

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from studies.report.figures.canvas import Drawing

_ENTRANT = ["predictor", "method"]
_LEGEND = (
    "Ranks are by the interval score. The naive forecast is the last curve with adaptive bands. Means of ratios are "
    f"geometric. A star marks the {CONFIDENCE:.0%} model confidence set of a task. Standard errors are in brackets. "
    "An entrant that did not finish a task ranks last there. A guest's mean rank is over the real series."
)


class Leaderboard:
    """What `benchmark` returns.

    Attributes
    ----------
    results : Results
        The study underneath.
    directory : Path
        Holds the files.
    notes : list of str
        The lines below the table.

    Examples
    --------
    >>> import ftslab
    >>> board = ftslab.benchmark(task="unit_root", predictor=["mean", "last"], reps=2, jobs=1)
    >>> board.summary()["predictor"].tolist()
    ['last', 'mean']
    """

    def __init__(
        self, frame: pd.DataFrame, results: Results, credits: Mapping[str, str], notes: Sequence[str], command: str
    ) -> None:
        self._frame = frame
        self._credits = credits
        self._command = command
        self.results: Results = results
        self.directory: Path = results.directory
        self.notes: list[str] = [_LEGEND, *notes]
        if any(credits.values()):
            self.notes.append("predictor=auto was developed on the real series, so they are no fair test of it.")
        troubled = frame[frame["status"] != "ok"]
        for (predictor, method, status), rows in troubled.groupby([*_ENTRANT, "status"], sort=False):
            where = ", ".join(rows["task"])
            why = rows["message"].iloc[0]
            self.notes.append(f"{predictor} under {method} is marked {status} on {where}. {why}".strip())

    def to_frame(self) -> pd.DataFrame:
        """The rows of leaderboard.csv: one for each task and entrant."""
        return self._frame.copy()

    def summary(self) -> pd.DataFrame:
        """A row for each entrant, the best mean rank first. Means of scores need every task finished."""
        return entrant_means(self._frame, list(self._credits))

    def plot(self, ax: Any = None) -> "Figure":
        """Each entrant's interval score and coverage, with a mark for each task.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or list of them, optional
            Where to draw its first panels. By default all go into a new figure.
        """
        return self._drawing().figure(ax)

    def __repr__(self) -> str:
        return screenful(self._conclusion(), tables.as_terminal(self._tables()[:1], []), self.notes, "leaderboard.html")

    def _conclusion(self) -> list[str]:
        best = self.summary().iloc[0]
        return [f"Best mean rank: predictor={best['predictor']} method={best['method']}."]

    def _repr_html_(self) -> str:
        from studies.report.figures.canvas import as_image

        return self._page(self.notes, as_image(self._drawing())).html(fragment=True)

    def _page(self, notes: list[str], images: dict[str, bytes]) -> Page:
        return Page(
            title="Benchmark", conclusion=self._conclusion(), tables=self._tables(), notes=notes, images=images, leads=1
        )

    def _write(self) -> None:
        from studies.report.figures.canvas import save_all

        shown = self._tables()
        notes = [*self.notes, *dict.fromkeys(filter(None, self._credits.values()))]
        images = save_all({"leaderboard": self._drawing()}, self.directory)
        page = replace(self._page(notes, images), commands=[self._command])
        files = {
            "leaderboard.csv": as_csv(self._frame),
            "leaderboard.md": tables.as_markdown(shown, notes),
            "leaderboard.tex": tables.as_latex(shown, notes),
            "leaderboard.html": page.html(),
        }
        for name, content in files.items():
            write_atomically(self.directory / name, content)

    def _tables(self) -> list[Table]:
        summary = self.summary().set_index(_ENTRANT).dropna(axis=1, how="all")
        digits = {"mean_rank": 1, "confidence_sets": 0, "seconds": 0}
        rows = [
            (entrant, [Entry("" if np.isnan(x) else f"{x:.{digits.get(name, 2)}f}") for name, x in row.items()])
            for entrant, row in summary.iterrows()
        ]
        count = self._frame["task"].nunique()
        headers = [tuple(name.replace("_", " ").split(" ", 1)) for name in summary]
        found = [Table(f"Leaderboard over {count} task{'s' * (count > 1)}", _ENTRANT, headers, rows, "")]
        is_real = self._frame["task"].isin(self._credits)
        for title, criterion, part in (
            ("Real series: interval score over the naive forecast's", "score_to_naive", self._frame[is_real]),
            ("Simulations: interval score over the naive forecast's", "score_to_naive", self._frame[~is_real]),
            ("Simulations: interval score over the true model's", "score_to_true", self._frame[~is_real]),
        ):
            if part[criterion].notna().any():
                found.append(_by_task(title, criterion, part, list(summary.index)))
        return found

    def _drawing(self) -> "Drawing":
        from studies.commands.benchmark.figure import leaderboard_figure
        from studies.report.figures.canvas import Drawing

        order = list(self.summary()[_ENTRANT].itertuples(index=False, name=None))
        caption = "Interval score and coverage of each entrant, with a mark for each task."
        return Drawing(caption, lambda: leaderboard_figure(self._frame, order, list(self._credits)))


def _by_task(title: str, criterion: str, frame: pd.DataFrame, entrants: Sequence[tuple[str, str]]) -> Table:
    def entry(row: pd.Series) -> Entry:
        if row["status"] != "ok":
            return Entry(row["status"])
        return Entry(f"{row[criterion]:.2f} ({row[f'{criterion}_se']:.2f}){'*' * row['in_confidence_set']}")

    tasks = list(frame["task"].unique())
    entries = {(row["predictor"], row["method"], row["task"]): entry(row) for _, row in frame.iterrows()}
    rows: list[Any] = [(entrant, [entries.get((*entrant, task), Entry("")) for task in tasks]) for entrant in entrants]
    return Table(title, _ENTRANT, [(task,) for task in tasks], rows, "")
