"""A study's stored results, as frames, tables, figures and files."""

from collections.abc import Sequence
from dataclasses import astuple
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from sim.checks import InputError, require_choice
from studies.engine.provenance import read_run_file
from studies.engine.store import Store
from studies.files import write_atomically
from studies.report import tables
from studies.report.escaping import as_csv
from studies.report.layout import Table, study_tables
from studies.report.notes import table_notes, troubles
from studies.report.page import Page
from studies.report.summary import compare, factor_names, replications, summarise

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from studies.report.figures import Drawing


class Results:
    """What `run` and `open_results` return. Printing it gives the table.

    `directory` holds the files, and `notes` are the lines below the table.
    """

    def __init__(self, store: Store, notes: Sequence[str] = ()) -> None:
        self.directory: Path = store.directory
        self._design = store.read_design()
        self._records = store.records({cell.key for cell in self._design.cells})
        self._summary = summarise(self._design, self._records)
        self._comparison = compare(self._design, self._records)
        own = table_notes(self._design, self._records, self._summary, self.directory)
        self.notes: list[str] = [*own, *notes, *store.damage_notes()]

    def summary(self) -> pd.DataFrame:
        """The rows of summary.csv: one for each cell and criterion."""
        return self._typed(self._summary).astype({"published": float})

    def comparison(self) -> pd.DataFrame:
        """The rows of comparison.csv: paired differences from the baseline, and seconds per replication."""
        return self._typed(self._comparison)

    def to_frame(self) -> pd.DataFrame:
        """One row for each cell and replication, the failed ones included."""
        return self._typed(replications(self._design, self._records))

    @property
    def figures(self) -> list[str]:
        """The names of the figures, the main one first."""
        return list(self._drawings)

    def plot(self, name: str | None = None) -> "Figure":
        """The study's main figure, or the one of `figures` with this name."""
        if not self._drawings:
            raise InputError("There is nothing to plot: no replication has succeeded.")
        name = name or self.figures[0]
        require_choice("name", name, self._drawings)
        return self._drawings[name].figure()

    def __repr__(self) -> str:
        return tables.as_terminal(self._tables, self.notes)

    def _repr_html_(self) -> str:
        return Page(title=self._design.title, tables=self._tables, notes=self.notes).html(fragment=True)

    def _write(self) -> None:
        """Every output file but run.json. The caller holds the store's lock."""
        from studies.report.figures import save_all

        files = {
            "summary.csv": as_csv(self._without_lone_part(self._summary)),
            "table.md": tables.as_markdown(self._tables, self.notes),
            "table.tex": tables.as_latex(self._tables, self.notes),
            "table.csv": tables.as_csv(self._tables),
        }
        if len(self._comparison):
            files["comparison.csv"] = as_csv(self._without_lone_part(self._comparison))
        else:
            (self.directory / "comparison.csv").unlink(missing_ok=True)
        for name, content in files.items():
            write_atomically(self.directory / name, content)
        write_atomically(self.directory / "report.html", self._page(save_all(self._drawings, self.directory)).html())

    @cached_property
    def _tables(self) -> list[Table]:
        return study_tables(self._design, self._summary, self._comparison)

    @cached_property
    def _drawings(self) -> dict[str, "Drawing"]:
        from studies.report.figures import study_drawings

        return study_drawings(self._design, self._records, self._summary)

    def _page(self, images: dict[str, bytes]) -> Page:
        design, config = self._design, read_run_file(self.directory)["config"]
        listings = {
            "Failures and warnings": [
                ("kind", "replications", "message", "first cell", "replication"),
                *map(astuple, troubles(design, self._records)),
            ],
            "Conventions in force": [
                ("reading", "setting", "value"),
                *((reading, *item) for reading, settings in design.conventions.items() for item in settings.items()),
            ],
            "All settings": [
                ("part", "key", "value"),
                *((part, *item) for part, settings in config.items() for item in settings.items()),
            ],
        }
        return Page(
            title=design.title,
            tables=self._tables,
            notes=self.notes,
            images=images,
            listings=listings,
            commands=design.commands,
        )

    def _without_lone_part(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.drop(columns=["part"] * (len(self._design.parts) == 1))

    def _typed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A copy whose factors are numbers where all their levels are."""
        frame = self._without_lone_part(frame)
        for name in factor_names(self._design):
            numbers = pd.to_numeric(frame[name], errors="coerce")
            frame[name] = numbers if numbers.count() == frame[name].count() else frame[name]
        return frame
