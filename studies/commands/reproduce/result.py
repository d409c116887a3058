"""The result of `ftslab reproduce`: one scoreboard of the verdicts of all paper studies."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from studies.common.files import make_directory
from studies.common.notes import Note, of_kind
from studies.published.papers import PAPERS
from studies.report.escaping import as_csv
from studies.report.page import Page
from studies.report.result import Result
from studies.report.results import Results
from studies.report.scoreboard import ALL_PAPERS, TOTAL, scoreboard
from studies.report.table_model import ReportTable, TableEntry
from studies.report.tables import as_terminal
from studies.report.verdicts import LEGEND, WEAK

WEAK_LEGEND = "Agreements that say little are counted apart. " + " ".join(
    f"{name}: {why}." for name, why in WEAK.items()
)
_ROWS_PRINTED = 16
_ROW_NAMES = ["paper", "study", "reading"]


class Reproduction(Result):
    """The studies that `reproduce` has run so far, with their `summaries` by name."""

    _page_file = "scoreboard.html"

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.summaries: dict[str, pd.DataFrame] = {}
        self.notes = []
        self._command = ""

    def add(self, study: str, results: Results) -> None:
        """Count a study that has been run, and pass on whether it is partial or has failures."""
        self.summaries[study] = results.summary()
        if LEGEND not in self.notes and self.summaries[study]["verdict"].notna().any():
            self.notes += [LEGEND, WEAK_LEGEND]
        self.notes += [Note(f"{study}: {note}", "partial") for note in of_kind(results.notes, "partial")]
        if self.summaries[study]["failed"].any():
            self.notes.append(Note(f"{study}: some replications failed; its report counts them.", "warning"))

    def summary(self) -> pd.DataFrame:
        """Return the rows of scoreboard.csv."""
        return scoreboard(self.summaries)

    def write(self, command: str) -> None:
        """Write scoreboard.csv and the page, which names the `command` that repeats the run."""
        self._command = command
        make_directory(self.directory)
        self._write_files(self.directory)

    def __repr__(self) -> str:
        return self._screen()

    def _title(self) -> str:
        return "What reproduces"

    def _conclusion(self) -> list[str]:
        board = self.summary()
        totals = board[(board["study"] == TOTAL) & (board["paper"] != ALL_PAPERS)]
        sentences = []
        for row in totals.to_dict("records"):
            agreeing = sum(row[verdict] for verdict in ("agrees", *WEAK))
            sentences.append(
                f"{row['paper']}, {row['reading']}: {agreeing} of {row['cells']} cells agree, "
                f"and {row['differs']} differ."
            )
        return [*sentences, *super()._conclusion()]

    def _tables(self) -> list[ReportTable]:
        board = self.summary()
        return [_table(board)] if len(board) else []

    def _screen_body(self) -> str:
        """The terminal has room for the papers' short names, and for the totals alone if the studies are many."""
        board = self.summary()
        if board.empty:
            return "None of these studies has a published table to compare with."
        if len(board) > _ROWS_PRINTED:
            board = board[board["study"] == TOTAL]
        short_names = {authors: paper for paper, authors in PAPERS.items()}
        return as_terminal([_table(board.assign(paper=[short_names.get(name, "all") for name in board["paper"]]))])

    def _files(self) -> dict[str, str]:
        return {"scoreboard.csv": as_csv(self.summary())}

    def _whole_page(self, images: dict[str, bytes]) -> Page:
        return replace(
            self._page(images),
            listings={"All reports": [["study"], *([study] for study in self.summaries)]},
            links={study: f"{study}/report.html" for study in self.summaries},
            commands=[self._command],
        )


def _table(board: pd.DataFrame) -> ReportTable:
    counts = [name for name in board.columns if name not in _ROW_NAMES]
    rows = [
        (tuple(row[name] for name in _ROW_NAMES), [TableEntry(str(row[name])) for name in counts])
        for row in board.to_dict("records")
    ]
    return ReportTable("Published cells by verdict", _ROW_NAMES, [tuple(name.split()) for name in counts], rows)
