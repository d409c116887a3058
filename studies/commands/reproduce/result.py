"""The result of `ftslab reproduce`: one scoreboard of the verdicts on the papers' cells and conclusions."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from studies.commands.reproduce.conclusions import all_claims, claim_counts, claims_of
from studies.commands.reproduce.scoreboard import ALL_PAPERS, TOTAL, scoreboard
from studies.common.files import make_directory
from studies.common.labels import in_words
from studies.common.notes import Note, of_kind
from studies.published.papers import PAPERS
from studies.report.causes import cause_notes
from studies.report.claims import tally
from studies.report.escaping import as_csv
from studies.report.page import Page
from studies.report.result import Result
from studies.report.results import Results
from studies.report.screen import screenful
from studies.report.table_model import ReportTable, TableEntry
from studies.report.tables import as_terminal
from studies.report.verdicts import LEGEND, WEAK

_WEAK_VERDICTS_EXPLAINED = " ".join(f"{name}: {why}." for name, why in WEAK.items())
WEAK_LEGEND = f"Agreements that say little are counted apart. {_WEAK_VERDICTS_EXPLAINED}"
_LINES = 48  # of the terminal, for the conclusions of four papers, their table and a few causes
_ROWS_PRINTED = 16  # of a longer scoreboard, the terminal shows only the totals
_ROW_NAMES = ["paper", "study", "reading"]


class Reproduction(Result):
    """The studies that `reproduce` has run so far, with their `summaries` by name."""

    _page_file = "scoreboard.html"

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.summaries: dict[str, pd.DataFrame] = {}
        self._claims: dict[str, pd.DataFrame] = {}
        self._causes: dict[str, list[Note]] = {}
        self.notes = []
        self._command = ""

    def add(self, study: str, results: Results) -> None:
        """Count a study that has been run, and pass on whether it is partial or has failures."""
        self.summaries[study] = results.summary()
        self._claims[study] = claims_of(results)
        if not results._design.published:
            self._causes[study] = cause_notes(study, self.summaries[study])
        if LEGEND not in self.notes and self.summaries[study]["verdict"].notna().any():
            self.notes += [LEGEND, WEAK_LEGEND]
        self.notes += [Note(f"{study}: {note}", "partial") for note in of_kind(results.notes, "partial")]
        if self.summaries[study]["failed"].any():
            self.notes.append(Note(f"{study}: some replications failed; its report counts them.", "warning"))

    def put_in_order(self, studies: list[str]) -> None:
        """List the studies in this order."""
        self.summaries = {study: self.summaries[study] for study in studies}

    def claims(self) -> pd.DataFrame:
        """Return the rows of claims.csv: the verdict on each conclusion of each paper."""
        return all_claims({study: self._claims[study] for study in self.summaries})

    def summary(self) -> pd.DataFrame:
        """Return the rows of scoreboard.csv."""
        return scoreboard(self.summaries)

    def write(self, command: str) -> None:
        """Write the CSV files and the page, which names the `command` that repeats the run."""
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
            sentences.append(f"{row['paper']}, {row['reading']}: of {row['cells']:,} cells, {_counts_in_words(row)}.")
        for (paper, reading), claims in self.claims().groupby(["paper", "reading"], sort=False):
            sentences.append(f"{paper}, {reading}: of the conclusions, {tally(list(claims['verdict']))}.")
        return [*sentences, *super()._conclusion()]

    def _screen(self, page: str | None = None) -> str:
        """Show as many causes of differing cells as there is room for. The page has them all in a table."""
        causes = [f"{study}: {note}" for study, note in self._causes_in_order()]
        return screenful(
            self._conclusion(), self._screen_body(), [*self.notes, *causes], page or self._page_file, _LINES
        )

    def _causes_in_order(self) -> list[tuple[str, Note]]:
        return [(study, note) for study in self.summaries for note in self._causes.get(study, [])]

    def _tables(self) -> list[ReportTable]:
        board = self.summary()
        return [_table(board)] if len(board) else []

    def _screen_body(self) -> str:
        """Lay out the scoreboard with the papers' short names, and with the totals alone if the studies are many."""
        board = self.summary()
        if board.empty:
            return "None of these studies has a published table to compare with."
        if len(board) > _ROWS_PRINTED:
            board = board[board["study"] == TOTAL].drop(columns="study")
        if not board["no verdict"].any():
            board = board.drop(columns="no verdict")
        short_names = {authors: paper for paper, authors in PAPERS.items()}
        papers = [short_names.get(name, "all") for name in board["paper"]]
        return as_terminal([_table(board.assign(paper=papers))])

    def _files(self) -> dict[str, str]:
        return {
            "scoreboard.csv": as_csv(self.summary()),
            "claims.csv": as_csv(self.claims()),
            "claim_counts.csv": as_csv(claim_counts(self.claims())),
        }

    def _whole_page(self, images: dict[str, bytes]) -> Page:
        claims = self.claims()[["study", "reading", "verdict", "says"]]
        listings: dict[str, list[Any]] = {
            "The papers' conclusions": [["study", "reading", "verdict", "conclusion"], *claims.to_numpy().tolist()],
            "Why cells differ": [["study", "what is known"], *self._causes_in_order()],
            "All reports": [["study"], *([study] for study in self.summaries)],
        }
        return replace(
            self._page(images),
            listings=listings,
            links={study: f"{study}/report.html" for study in self.summaries},
            commands=[self._command],
        )


def _counts_in_words(row: Mapping[Any, Any]) -> str:
    """State a row of the scoreboard. As in its table, agreements that say little are counted apart."""
    phrases = [_counted(row["agrees"], "agrees", "agree")]
    weak = sum(row[name] for name in WEAK)
    if weak:
        phrases.append(_counted(weak, "more agrees but says little", "more agree but say little"))
    if row["close"]:
        phrases.append(_counted(row["close"], "is close", "are close"))
    if row["imprecise"]:
        phrases.append(_counted(row["imprecise"], "has too few replications", "have too few replications"))
    phrases.append(_counted(row["differs"], "differs", "differ"))
    return in_words(phrases)


def _counted(count: int, singular: str, plural: str) -> str:
    verb = singular if count == 1 else plural
    return f"{count:,} {verb}"


def _table(board: pd.DataFrame) -> ReportTable:
    """Lay out the scoreboard, with a column for the count of each verdict."""
    row_names = [name for name in _ROW_NAMES if name in board]
    counts = [name for name in board.columns if name not in _ROW_NAMES]
    rows = []
    for row in board.to_dict("records"):
        names = tuple(row[name] for name in row_names)
        entries = [TableEntry(str(row[name])) for name in counts]
        rows.append((names, entries))
    headings = [tuple(name.split()) for name in counts]
    return ReportTable("Published cells by verdict", row_names, headings, rows)
