"""A study's stored results, as frames, tables, figures and files."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from sim.checks import InputError, require_choice
from studies.common.files import write_atomically
from studies.report import tables
from studies.report.arrays import MeanArray, array_frame, mean_arrays
from studies.report.escaping import as_csv
from studies.report.journal import JournalTable
from studies.report.layout import Table, require_criteria, study_tables
from studies.report.notes import table_notes, troubles
from studies.report.page import Page
from studies.report.ranking import LEGEND, Ranking, rankings
from studies.report.screen import LINES, screenful
from studies.report.sets import confidence_sets
from studies.report.stored import StoredRun
from studies.report.summary import compare, factor_names, replications, summarise
from studies.store.design import Cell, Part
from studies.store.directory import Store
from studies.store.provenance import RunFile
from studies.store.restyling import restyled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from studies.report.figures.canvas import Drawing

_TALL_SCREEN = 54


class Results:
    """What `run` and `open_results` return. Printing it gives the table.

    Attributes
    ----------
    directory : Path
        Holds the files.
    notes : list of str
        The lines below the table.

    Examples
    --------
    >>> import ftslab
    >>> results = ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, out="bands")
    >>> results.figures, len(results.to_frame())
    (['sweep'], 4)
    """

    def __init__(self, store: Store, notes: Sequence[str] = (), code: Mapping[str, Any] | None = None) -> None:
        self.directory: Path = store.directory
        design = store.read_design()
        self._run = StoredRun(design, store.records({cell.key for cell in design.cells}), self.directory, code or {})
        self._design = self._run.design
        self._summary = summarise(self._run)
        self._comparison = compare(self._run)
        self._file = RunFile.read(self.directory)
        self._faults = list(self._run.lost.values())
        self.notes: list[str] = [*table_notes(self._run, self._summary), *notes, *store.damage_notes()]
        self.notes += self._file.notes()

    def summary(self) -> pd.DataFrame:
        """The rows of summary.csv: one for each cell and criterion."""
        return self._typed(self._summary).astype({"published": float})

    def comparison(self) -> pd.DataFrame:
        """The rows of comparison.csv: paired differences from the baseline, and seconds per replication."""
        return self._typed(self._comparison)

    def ranking(self) -> pd.DataFrame:
        """Of `evaluate`: a row for each model and level, the best first, with the 90% model confidence set."""
        if not self._rankings:
            raise InputError("Only a comparison of bands on one series, under one reading, has a ranking.")
        return pd.concat([own.frame for own in self._rankings], ignore_index=True)

    def to_frame(self) -> pd.DataFrame:
        """One row for each cell and replication, the failed ones included."""
        return self._typed(replications(self._run))

    def arrays(self) -> pd.DataFrame:
        """The rows of arrays.csv: the mean of each entry of the results that are curves or matrices."""
        return array_frame(self._run, self._means)

    def table(
        self,
        rows: str | Sequence[str] | None = None,
        columns: str | Sequence[str] | None = None,
        criteria: str | Sequence[str] | None = None,
        *,
        part: str | None = None,
        **style: Any,
    ) -> JournalTable:
        """A table for a journal, from the stored replications. What is not given is as in the study's file.

        Parameters
        ----------
        rows, columns : str or list of str, optional
            Axes or `criterion`, the outermost first. An axis in neither list joins the other one, or else the rows.
        criteria : str or list of str, optional
            Those to show.
        part : str, optional
            Of a study with several tables. By default the first.
        **style
            `digits` (3) counts decimals, and `percent` shows rates in percent. `errors` is `brackets`, `note` for a
            sentence with the largest, or `none`. `bold` is `best`, `set` for all that cannot be told from the best, or
            `none`. The values of the axis `over` compete, by default the methods. `best` is `lowest`, `highest` or a
            number to be near, or a dict of these by criterion. `labels` is a dict of display names for axes, criteria,
            values or `"AXIS=VALUE"`. They and the `caption` may hold `$mathematics$`. `label` is LaTeX's.
        """
        placed = {"rows": rows, "columns": columns, "criteria": criteria}
        design = restyled(
            self._run.stored[0], {key: value for key, value in placed.items() if value is not None} | style
        )
        run = self._run.under(design)
        parts = {known.name: known for known in run.design.parts}
        require_choice("part", part or design.parts[0].name, parts)
        chosen = parts[part or design.parts[0].name]
        if criteria is None:
            return JournalTable(run, chosen, self._summary)
        summary = summarise(run)
        require_criteria(chosen.criteria, summary[summary["part"] == chosen.name])
        return JournalTable(run, chosen, summary)

    def confidence_set(
        self, criterion: str, over: str = "predictor", level: float = 0.9, best: str | None = None
    ) -> list[str] | dict[str, list[str]]:
        """The values of an axis that cannot be told from the best, as by `ftslab.confidence_set`.

        Parameters
        ----------
        criterion : str
            The loss, such as `mse`.
        over : str, default "predictor"
            The axis whose values compete.
        level : float, default 0.9
            The probability that all of the best are kept.
        best : {"lowest", "highest"}, optional
            By default the lowest, but the highest skill, rejection rate, corrected power or share of right counts.

        Returns
        -------
        list or dict
            The values kept. If other axes vary too, a list for each of their combinations, such as `n=100/level=0.8`.
        """
        sets = confidence_sets(self._run, criterion, over, level, best)
        return next(iter(sets.values())) if len(sets) == 1 else sets

    @property
    def figures(self) -> list[str]:
        """The names of the figures, the main one first."""
        return list(self._drawings)

    def plot(self, name: str | None = None, ax: Any = None) -> "Figure":
        """One of the study's figures.

        Parameters
        ----------
        name : str, optional
            One of `figures`. By default the main one.
        ax : matplotlib.axes.Axes or list of them, optional
            Where to draw its first panels. By default all go into a new figure.
        """
        if not self._drawings:
            raise InputError("There is nothing to plot: no replication has succeeded.")
        name = name or self.figures[0]
        require_choice("name", name, self._drawings)
        return self._drawings[name].figure(ax)

    def __repr__(self) -> str:
        return (
            self._screen("`summary()` and `notes`") if self._rankings else tables.as_terminal(self._tables, self.notes)
        )

    def _screen(self, page: str = "report.html") -> str:
        """A study's table is its answer, so it gets a tall screen."""
        shown = [own.short_table() for own in self._rankings] or self._tables
        lines = LINES if self._rankings else _TALL_SCREEN
        return screenful(self._conclusion(), tables.as_terminal(shown, []), self._shown_notes(), page, lines)

    def _conclusion(self) -> list[str]:
        found = [own.conclusion() for own in self._rankings]
        return found or [note for note in self.notes if note.startswith(("Verdicts (", "Lowest "))]

    def _shown_notes(self) -> list[str]:
        if not self._rankings:
            return self.notes
        warnings = [warning for own in self._rankings for warning in own.warnings()]
        return [
            *warnings,
            LEGEND,
            *sorted(self.notes, key=lambda note: note.startswith(("Lowest ", "Where a standard"))),
        ]

    def _repr_html_(self) -> str:
        from studies.report.figures.canvas import as_image

        page = self._page(as_image(self._drawings[self.figures[0]]) if self.figures else {})
        return replace(page, tables=page.tables[: page.leads]).html(fragment=True)

    def _page(self, images: dict[str, bytes]) -> Page:
        """Below a ranking, the details have the levels in their columns."""
        shown = self._tables
        if self._rankings:
            parts = [_with_level_in_columns(part) for part in self._design.parts]
            details = study_tables(replace(self._design, parts=parts), self._summary, self._comparison)
            shown = [*(own.table() for own in self._rankings), *details]
        notes = self._shown_notes()
        leads = len(self._rankings) or None
        return Page(
            title=self._design.title,
            conclusion=self._conclusion(),
            tables=shown,
            notes=notes,
            images=images,
            leads=leads,
        )

    def _write(self, has_figures: bool = True) -> None:
        """Every output file but run.json. The caller holds the store's lock."""
        files = {
            "summary.csv": as_csv(self._needed_columns(self._summary)),
            **self._table_files(),
            "table.csv": tables.as_csv(self._tables),
        }
        if len(self._comparison):
            files["comparison.csv"] = as_csv(self._needed_columns(self._comparison))
        if self._means:
            files["arrays.csv"] = as_csv(self.arrays())
        for name in {"comparison.csv", "arrays.csv"} - files.keys():
            (self.directory / name).unlink(missing_ok=True)
        for name, content in files.items():
            write_atomically(self.directory / name, content)
        write_atomically(
            self.directory / "report.html", self._whole_page(self._save_figures() if has_figures else {}).html()
        )

    def _table_files(self) -> dict[str, str]:
        """A study that has any key of a journal's table gets those tables alone, with a word if they are partial."""
        if not any(part.style for part in self._design.parts):
            return {
                "table.md": tables.as_markdown(self._tables, self.notes),
                "table.tex": tables.as_latex(self._tables, self.notes),
            }
        styled = [JournalTable(self._run, part, self._summary) for part in self._design.parts]
        notes = [note for note in self.notes if note.startswith("This table is partial")]
        return {
            "table.md": "\n".join([*(table.to_markdown() for table in styled), *notes]),
            "table.tex": tables.as_latex([], notes, [table.to_latex() for table in styled]),
        }

    def _save_figures(self) -> dict[str, bytes]:
        from studies.report.figures.canvas import FigureFault, save_all

        try:
            return save_all(self._drawings, self.directory)
        except FigureFault as fault:
            self._faults += fault.faults
            self.notes += fault.faults
            return fault.images

    @cached_property
    def _rankings(self) -> list[Ranking]:
        return rankings(self._run, self._summary)

    @cached_property
    def _means(self) -> dict[str, list[tuple[Cell, MeanArray]]]:
        return mean_arrays(self._run)

    @cached_property
    def _tables(self) -> list[Table]:
        return study_tables(self._design, self._summary, self._comparison)

    @cached_property
    def _drawings(self) -> dict[str, "Drawing"]:
        from studies.report.figures import ranking
        from studies.report.figures.canvas import Drawing
        from studies.report.figures.catalogue import study_drawings

        inputs = {"summary": self.summary, "replications": self.to_frame, "comparison": self.comparison}
        drawings = study_drawings(self._run, self._summary, self._means, inputs | {"results": lambda: self})
        if drawings and self._rankings:
            return {"ranking": Drawing(ranking.CAPTION, partial(ranking.ranking_figure, self._rankings))} | drawings
        return drawings

    def _whole_page(self, images: dict[str, bytes]) -> Page:
        design = self._design
        trouble = [("kind", "replications", "message", "first cell", "replication"), *map(astuple, troubles(self._run))]
        folded = {
            "Conventions in force": [
                ("reading", "setting", "value"),
                *((reading, *item) for reading, settings in design.conventions.items() for item in settings.items()),
            ],
            "Papers behind the methods": [("paper", "for"), *self._file.papers],
            "All settings": [
                ("part", "key", "value"),
                *((part, *item) for part, settings in self._file.config.items() for item in settings.items()),
            ],
        }
        commands = [*design.commands, *[""] * bool(design.objects)]
        return replace(
            self._page(images), listings={"Failures and warnings": trouble}, folded=folded, commands=commands
        )

    def _needed_columns(self, frame: pd.DataFrame) -> pd.DataFrame:
        unneeded = ["part"] if len(self._design.parts) == 1 else []
        if "weak" in frame and frame["weak"].isna().all():
            unneeded.append("weak")
        return frame.drop(columns=unneeded)

    def _typed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A copy whose factors are numbers where all their levels are."""
        frame = self._needed_columns(frame)
        for name in factor_names(self._design):
            numbers = pd.to_numeric(frame[name], errors="coerce")
            frame[name] = numbers if numbers.count() == frame[name].count() else frame[name]
        return frame


def _with_level_in_columns(part: Part) -> Part:
    if "level" not in part.rows:
        return part
    return replace(part, rows=[name for name in part.rows if name != "level"], columns=["level", *part.columns])
