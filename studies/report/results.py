"""A study's stored results, as frames, tables, figures and files."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from sim.checks import InputError, require_choice
from studies.common.criterion import Best, Criterion
from studies.common.labels import NOT_APPLICABLE
from studies.common.notes import Note, as_note, of_kind
from studies.common.plot_request import PlotRequest
from studies.findings.choice import ChoiceRequest
from studies.findings.claims import read_claims
from studies.findings.selection import Selection
from studies.report import latex, tables
from studies.report.arrays import MeanArray, array_frame, mean_arrays
from studies.report.cell_values import part_for
from studies.report.choice import Choice, choice_in
from studies.report.claims import claims_frame, claims_notes, further_claims
from studies.report.competition import confidence_sets
from studies.report.description.draft import Description
from studies.report.escaping import as_csv
from studies.report.findings import FILES, Findings
from studies.report.importance import importance_in
from studies.report.journal import JournalTable
from studies.report.layout import require_criteria, shown_rows, study_tables
from studies.report.notes import comparison_notes, error_notes, meaning_notes, table_notes, troubles
from studies.report.page import Page
from studies.report.ranking import LEGEND, Ranking, best_models, rankings
from studies.report.result import Result
from studies.report.screen import LINES, screenful
from studies.report.selection import selected
from studies.report.sizes import size_notes
from studies.report.stored import StoredRun
from studies.report.summary import MISSING, compare, factor_names, replications, summarise
from studies.report.table_model import ReportTable
from studies.report.worst import worst_replications
from studies.store.design import Cell, Part
from studies.store.directory import Store
from studies.store.provenance import RunFile
from studies.store.restyling import restyled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from studies.report.figures.canvas import Drawing
    from studies.report.figures.catalogue import Catalogue

_TALL_SCREEN = 54  # lines; a study's table is its answer, so it gets more room than other results


class Results(Result):
    """The results of a study, with its tables, findings and figures.

    `run` and `open_results` return it. Printing it gives the findings, the table and the notes.

    Attributes
    ----------
    directory : Path
        The folder that holds the files.
    notes : list of Note
        The findings, and then the sentences that accompany the table. Each is a string with a `kind`.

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
        self._given_notes = [*notes, *store.damage_notes(), *self._file.notes()]

    @cached_property
    def notes(self) -> list[str]:  # type: ignore[override]
        """The findings, and then the sentences that accompany the table."""
        notes = [
            *self._findings(),
            *(warning for ranking in self._rankings for warning in ranking.warnings()),
            *([LEGEND] if self._rankings else []),
            *table_notes(self._run, self._summary),
            *comparison_notes(self._run, self._comparison),
            *self._given_notes,
            *(note for ranking in self._rankings for note in ranking.lowest_scores()),
            *self._explanations,
        ]
        return [as_note(note) for note in notes]

    def summary(self, **where: Any) -> pd.DataFrame:
        """Return the rows of summary.csv: one for each cell and criterion.

        Parameters
        ----------
        **where
            The value to keep, or a list of values, for any of the axes, `criterion`, `reading` or `part`. For example,
            `summary(m=1)` selects m = 1 even where that axis also holds a word such as `variance`.
        """
        return self._selected(self._summary, where).astype({"published": float})

    def comparison(self, **where: Any) -> pd.DataFrame:
        """Return the rows of comparison.csv: paired differences from the baseline, and seconds per replication.

        Parameters
        ----------
        **where
            The values of the axes to keep, as for `summary`.
        """
        return self._selected(self._comparison, where)

    def ranking(self, **where: Any) -> pd.DataFrame:
        """Return the ranking of `evaluate`: a row for each model and level, with the 90% model confidence set.

        Parameters
        ----------
        **where
            The values of the axes to keep, as for `summary`.
        """
        if not self._rankings:
            raise InputError("Only a comparison of bands on one series, under one reading, has a ranking.")
        frame = pd.concat([ranking.frame for ranking in self._rankings], ignore_index=True)
        return selected(frame, where, [*factor_names(self._design), "level"])

    def to_frame(self, **where: Any) -> pd.DataFrame:
        """Return one row for each cell and replication, the failed ones included.

        Parameters
        ----------
        **where
            The values of the axes to keep, as for `summary`.
        """
        return self._selected(replications(self._run), where)

    def arrays(self, **where: Any) -> pd.DataFrame:
        """Return the rows of arrays.csv: the mean of each entry of the results that are curves or matrices.

        Parameters
        ----------
        **where
            The values of the axes to keep, as for `summary`, and the `name` of the result.
        """
        return selected(array_frame(self._run, self._means), where, [*factor_names(self._design), "reading", "name"])

    def worst(self, criterion: str, count: int = 5, *, best: Any = None, **where: Any) -> pd.DataFrame:
        """Return the `cell`, `rep` and `value` of the replications in which a criterion came out worst.

        `ftslab.inspect` computes one of them again, and draws it.

        Parameters
        ----------
        criterion : str
            The criterion. The worst values are those farthest from its target.
        count : int, default 5
            The number of replications, over all cells.
        best : str or float, optional
            The target, `lowest`, `highest` or a number, where the criterion has none or another.
        **where
            The values of the axes to keep, as for `summary`.
        """
        return worst_replications(self._run, criterion, count, best, where)

    def criterion(self, name: str, /, **where: Any) -> Criterion:
        """Return what is declared of a criterion: its display name, its meaning and its target.

        Parameters
        ----------
        name : str
            The criterion, such as `coverage_uniform` or `mse.q90`.
        **where
            The values of the axes that select a cell, as for `summary`. The target is that of the first such cell.
        """
        rows = selected(self._summary, where, self._selectable)
        cells = [cell for cell in map(self._run.cell_of, rows.to_dict("records")) if cell]
        for cell in cells:
            if self._run.outcome(cell, name):
                return self._run.criterion(cell, name)
        require_choice("name", name, rows["criterion"].unique())
        part = next(part for part in self._design.parts if name in set(rows[rows["part"] == part.name]["criterion"]))
        return self._run.declared(part, name)

    def table(
        self,
        rows: str | Sequence[str] | None = None,
        columns: str | Sequence[str] | None = None,
        criteria: str | Sequence[str] | None = None,
        *,
        part: str | None = None,
        **style: Any,
    ) -> JournalTable:
        """Return a table for a journal, from the stored replications. What is not given is as in the study's file.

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
            `none`. The values of the axis or axes `over` compete, by default the methods. `best` is `lowest`, `highest`
            or a number to be near, or a dict of these by criterion. `labels` is a dict of display names for axes,
            criteria, values or `"AXIS=VALUE"`. They and the `caption` may hold `$mathematics$`. `label` is LaTeX's.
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
        self, criterion: str, over: str | Sequence[str] = "predictor", level: float = 0.9, best: Best = None
    ) -> list[str] | dict[str, list[str]]:
        """Return the values of an axis that cannot be told from the best, as by `ftslab.confidence_set`.

        Parameters
        ----------
        criterion : str
            The criterion to compare by, such as `mse`.
        over : str or list of str, default "predictor"
            The axis whose values compete, or several axes whose combinations do.
        level : float, default 0.9
            The probability that all of the best are kept.
        best : {"lowest", "highest"} or float, optional
            Which value is best, or a number to be near. By default it is the criterion's target, as in `table`. If that
            is not known, a warning says which value was taken.

        Returns
        -------
        list or dict
            The values that are kept, written as `m=2/p=1` if several axes compete. If other axes vary too, there is a
            list for each of their combinations, such as `n=100/level=0.8`.
        """
        sets = confidence_sets(self._run, criterion, over, level, best)
        return next(iter(sets.values())) if len(sets) == 1 else sets

    def importance(
        self, criterion: str, *, part: str | None = None, where: Mapping[str, Any] | None = None
    ) -> pd.DataFrame:
        """Say which axis matters: split the variance of the cells' true means into the shares of the axes.

        The Monte Carlo noise is taken out. If the cells cannot be told apart, a warning says so and the shares are NaN.

        Parameters
        ----------
        criterion : str
            The criterion, such as `coverage_uniform` or `mse.q90`.
        part : str, optional
            The part, in a study with several tables. By default it is the first that has the criterion.
        where : dict, optional
            The value to keep, or a list of values, for some of the axes. By default all cells count.

        Returns
        -------
        DataFrame
            A row for each axis, for each interaction of two axes, such as `n:m`, and for the `rest`. The columns are
            `term`, `share`, the ends `ci_lower` and `ci_upper` of its 95% interval, and `range`, which is the largest
            difference between the term's estimated effects, in the criterion's own units.

        Examples
        --------
        >>> import ftslab
        >>> def noisy(rng, a=0, b=0):
        ...     return {"value": 2 * a + b + rng.normal()}
        >>> results = ftslab.run(noisy, a=[0, 1], b=[0, 1], reps=50, jobs=1, out="noisy")
        >>> results.importance("value")["share"].round(2).tolist()
        [0.8, 0.2, 0.0, 0.0]
        """
        selection = Selection.from_words("where", where) if where else None
        stated = importance_in(self._run, part_for(self._run, criterion, part), criterion, selection)
        _warn(stated.warnings())
        return stated.frame

    def choose(
        self,
        criterion: str,
        over: str | Sequence[str],
        subject_to: Mapping[str, Mapping[str, float]] | None = None,
        *,
        best: Best = None,
        part: str | None = None,
        where: Mapping[str, Any] | None = None,
    ) -> Choice:
        """Say which setting to use: the one whose largest gap to the best, over all scenarios, is smallest.

        It warns if that setting lies on the edge of a numeric axis, or if the runner-up cannot be told from it.

        Parameters
        ----------
        criterion : str
            The criterion to be best in, such as `interval_score`.
        over : str or list of str
            The axes whose values are yours to choose. Each combination of the other axes is a scenario.
        subject_to : dict, optional
            Limits on other criteria, such as `{"coverage_uniform": {"at_least": 0.77}}`. They take `at_least`,
            `at_most`, or `near` with `within`. A cell is feasible if its estimates meet them.
        best : {"lowest", "highest"} or float, optional
            Which value is best, or a number to be near. By default it is the criterion's target.
        part : str, optional
            The part, in a study with several tables. By default it is the first that has the criterion and the axes.
        where : dict, optional
            The value to keep, or a list of values, for some of the axes. By default all cells count.

        Returns
        -------
        Choice

        References
        ----------
        Hsu (1984), for the comparisons with the best.

        Examples
        --------
        >>> import ftslab
        >>> def shrunk(rng, factor=1.0):
        ...     return {"loss": (factor * rng.normal(1, 1) - 1) ** 2}
        >>> results = ftslab.run(shrunk, factor=[0.0, 0.5, 1.5], reps=200, jobs=1, out="shrunk")
        >>> results.choose("loss", over="factor").recommended
        {'factor': 0.5}
        """
        words = {"criterion": criterion, "over": over, "subject_to": subject_to, "best": best, "where": where}
        request = ChoiceRequest.from_words(words)
        choice = choice_in(self._run, part_for(self._run, criterion, part, request.over), request)
        _warn(of_kind(choice.notes, "warning"))
        return choice

    def claims(self, claims: Mapping[str, Mapping[str, Any]] | None = None) -> pd.DataFrame:
        """Say whether each claim holds, fails, or is undecided.

        A false claim is said to hold, and a true one to fail, each in at most 5% of runs, however many cells it has.

        Parameters
        ----------
        claims : dict, optional
            Claims by name. By default they are the study's own. Each has a `criterion` and one statement: `at_least`,
            `at_most`, or `near` with `within`; `of` with `below`, `above` or `better_than`; or `falls_with`,
            `rises_with` or `improves_with`. It is about every cell that `where` selects, or with `averaged` about their
            mean. `says` is its sentence in a report.

        Returns
        -------
        DataFrame
            A row for each claim, with `claim`, `verdict`, the deciding `cell`, its `estimate`, and the bounds
            `ci_lower` and `ci_upper` that decide. For a comparison these are of the difference. `reps_needed` estimates
            the replications that would decide an undecided claim. A run with several readings has a row for each.

        References
        ----------
        Berger (1982), for claims about many cells; Robbins (1970), for those of a run with `stop=decided`.

        Examples
        --------
        >>> import ftslab
        >>> def mean_of(rng, n=10):
        ...     return {"error": abs(rng.normal(size=n).mean())}
        >>> results = ftslab.run(mean_of, n=[10, 100], reps=50, jobs=1, out="means")
        >>> results.claims({"consistent": {"criterion": "error", "falls_with": "n"}})["verdict"].tolist()
        ['holds']
        """
        judged = self._study_findings.claims if claims is None else further_claims(self._run, read_claims(claims))
        _warn(of_kind(claims_notes(judged, self._design.study), "warning"))
        return claims_frame(judged)

    def describe(self) -> Description:
        """Write a draft of the simulation section of a paper, from the stored run alone.

        It gives the aims, the processes with their formulas and values, the estimands, the methods with their sources,
        the performance measures, and the precision. What only you can know is marked in bold brackets.

        Returns
        -------
        Description
            It has `to_markdown()` and `to_latex()`.

        References
        ----------
        Morris, White and Crowther (2019), for the order of the sections.
        """
        return Description(self._run, self._summary, self._comparison, self._file)

    @property
    def figures(self) -> list[str]:
        """The names of the figures, the main one first."""
        return list(self._drawings())

    def plot(
        self,
        name: str | None = None,
        ax: Any = None,
        *,
        criterion: str | Sequence[str] | None = None,
        x: str | Sequence[str] | None = None,
        series: str | Sequence[str] | None = None,
        panels: str | Sequence[str] | None = None,
        part: str | None = None,
    ) -> "Figure":
        """Draw one of the study's figures, or arrange a new one from the stored replications.

        An axis that is given no place gets one, so that no figure averages over cells.

        Parameters
        ----------
        name : str, optional
            One of `figures`, or `lines`, `heat`, `differences`, `nested_loop`, `lollipop`, `importance`, `p_values`,
            `size_power` or `zip`. By default it is the main figure.
        ax : matplotlib.axes.Axes or list of them, optional
            Where to draw its first panels. By default all go into a new figure.
        criterion : str or list of str, optional
            What to draw, such as `mse` or `mse.q90`. By default it is the criteria of the table. For `p_values` and
            `size_power` it is the result that holds the p-values, by default `p_value`.
        x : str or list of str, optional
            The axis along x. `nested_loop` takes several, of which the last changes fastest.
        series : str or list of str, optional
            The axes whose values make the lines, or the one that makes the rows of a heat map.
        panels : str or list of str, optional
            The axes whose values make the panels.
        part : str, optional
            The part, in a study with several tables. By default it is the first that can give the figure.

        Examples
        --------
        >>> import ftslab
        >>> def mean_of(rng, n=10, scale=1):
        ...     return {"error": abs(rng.normal(0, scale, n).mean())}
        >>> results = ftslab.run(mean_of, n=[10, 40, 160], scale=[1, 2], reps=20, jobs=1, out="means")
        >>> results.plot("lines", x="n", series="scale").axes[0].get_xticks().round().tolist()
        [10.0, 40.0, 160.0]
        """
        words = {"name": name, "criterion": criterion, "x": x, "series": series, "panels": panels}
        request = PlotRequest.from_words(words)
        drawings = self._drawings()
        if not drawings:
            raise InputError("There is nothing to plot: no replication has succeeded.")
        if not request.given_words and part is None and (name is None or name in drawings):
            return drawings[name or self.figures[0]].figure(ax)
        return self._catalogue.arranged(request, part).figure(ax)

    def _findings(self) -> list[Note]:
        """Return the study's conclusions. Those of the kind `finding` open the terminal's output and the page."""
        findings = [ranking.conclusion() for ranking in self._rankings]
        if not self._rankings:
            findings += [note for part in self._design.parts for note in best_models(self._run, part)]
        findings += size_notes(self._run)
        findings += self._study_findings.notes()
        return findings

    @cached_property
    def _study_findings(self) -> Findings:
        """A ranking is the finding of a comparison on one series, so that gets no shares of the variation."""
        parts = [] if self._rankings else self._design.parts
        return Findings(
            self._run, {part.name: list(shown_rows(part, self._summary)["criterion"].unique()) for part in parts}
        )

    def __repr__(self) -> str:
        """Give a study's whole table, and of a ranking one screen."""
        if self._rankings:
            return self._screen("`summary()` and `notes`")
        conclusion = self._conclusion()
        rest = [note for note in self.notes if note not in conclusion]
        return "\n\n".join(filter(None, [tables.wrapped(conclusion), tables.as_terminal(self._estimate_tables, rest)]))

    def _screen(self, page: str | None = None) -> str:
        place = page or self._page_file
        if not self._rankings:
            return screenful(self._conclusion(), self._screen_body(), self.notes, place, _TALL_SCREEN)
        body = tables.as_terminal([ranking.short_table() for ranking in self._rankings])
        return screenful(self._conclusion(), body, self._notes_on_rankings(), place, LINES)

    def _repr_html_(self) -> str:
        from studies.report.figures.canvas import as_image

        page = self._page(as_image(self._drawings()[self.figures[0]]) if self.figures else {})
        if self._rankings:
            page = replace(page, tables=page.tables[: page.leads], notes=self._notes_on_rankings())
        return page.html(fragment=True)

    def _notes_on_rankings(self) -> list[str]:
        """Return the notes for a view that has the rankings, but not the tables of all estimates."""
        return [note for note in self.notes if note not in self._explanations]

    def _title(self) -> str:
        return self._design.title

    def _tables(self) -> list[ReportTable]:
        """Below any rankings, the tables of all estimates have the levels in their columns."""
        if not self._rankings:
            return self._estimate_tables
        parts = [_with_level_in_columns(part) for part in self._design.parts]
        details = study_tables(self._run, self._summary, self._comparison, parts)
        return [*(ranking.table() for ranking in self._rankings), *details]

    def _page(self, images: dict[str, bytes]) -> Page:
        return replace(super()._page(images), leads=len(self._rankings) or None)

    def _whole_page(self, images: dict[str, bytes]) -> Page:
        design = self._design
        causes = [("kind", "replications", "message", "first cell", "replication"), *map(astuple, troubles(self._run))]
        folded: dict[str, list[Any]] = {
            **{FILES[name]: _listing(frame) for name, frame in self._study_findings.frames.items()},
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
        commands = [*design.commands, ""] if design.objects else design.commands
        return replace(self._page(images), listings={"Failures and warnings": causes}, folded=folded, commands=commands)

    def _write(self, has_figures: bool = True) -> None:
        """Write every output file but run.json. The caller holds the store's lock."""
        for name, is_written in (("comparison.csv", len(self._comparison)), ("arrays.csv", self._means)):
            if not is_written:
                (self.directory / name).unlink(missing_ok=True)
        for name in FILES.keys() - self._study_findings.frames.keys():
            (self.directory / f"{name}.csv").unlink(missing_ok=True)
        self._write_files(self.directory, has_figures)
        self._faults += self._study_findings.faults()

    def _files(self) -> dict[str, str]:
        files = {
            "summary.csv": as_csv(self._needed_columns(self._summary)),
            **self._table_files(),
            "table.csv": tables.as_csv(self._estimate_tables),
            **self.describe()._files(),
        }
        if len(self._comparison):
            files["comparison.csv"] = as_csv(self._needed_columns(self._comparison))
        if self._means:
            files["arrays.csv"] = as_csv(self.arrays())
        for name, frame in self._study_findings.frames.items():
            files[f"{name}.csv"] = as_csv(frame)
        return files

    def _table_files(self) -> dict[str, str]:
        """A study that has any key of a journal's table gets those tables alone, with a word if they are partial."""
        if any(part.style for part in self._design.parts):
            shown = [JournalTable(self._run, part, self._summary)._table for part in self._design.parts]
            notes = of_kind(self.notes, "partial")
        else:
            shown = self._estimate_tables
            notes = [as_note(note) for note in self.notes if note is not LEGEND]
        return {"table.md": tables.as_markdown(shown, notes), "table.tex": latex.as_latex(shown, notes)}

    def _save_figures(self, directory: Path) -> dict[str, bytes]:
        from studies.report.figures.canvas import FigureFault

        try:
            return super()._save_figures(directory)
        except FigureFault as fault:
            self._faults += fault.faults
            self.notes += [Note(text, "warning") for text in fault.faults]
            return fault.images

    def _drawings(self) -> dict[str, "Drawing"]:
        return self._all_drawings

    @cached_property
    def _catalogue(self) -> "Catalogue":
        from studies.report.figures.catalogue import Catalogue

        inputs: dict[str, Any] = {"summary": self.summary, "replications": self.to_frame, "comparison": self.comparison}
        inputs["results"] = lambda: self
        importances = self._study_findings.importances
        return Catalogue(self._run, self._summary, self._means, inputs, self._comparison, importances)

    @cached_property
    def _all_drawings(self) -> dict[str, "Drawing"]:
        from studies.report.figures import ranking
        from studies.report.figures.canvas import Drawing

        drawings = self._catalogue.drawings
        if drawings and self._rankings:
            return {"ranking": Drawing(ranking.CAPTION, partial(ranking.ranking_figure, self._rankings))} | drawings
        return drawings

    @cached_property
    def _explanations(self) -> list[Note]:
        """The notes that explain the brackets and the criteria in the tables of all estimates."""
        return [*error_notes(self._run, self._summary, self._comparison), *meaning_notes(self._run, self._summary)]

    @cached_property
    def _rankings(self) -> list[Ranking]:
        return rankings(self._run, self._summary)

    @cached_property
    def _means(self) -> dict[str, list[tuple[Cell, MeanArray]]]:
        return mean_arrays(self._run)

    @cached_property
    def _estimate_tables(self) -> list[ReportTable]:
        return study_tables(self._run, self._summary, self._comparison)

    @property
    def _selectable(self) -> list[str]:
        return [*factor_names(self._design), "criterion", "reading", "part"]

    def _needed_columns(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Drop the columns that say nothing in this study."""
        unneeded = ["part"] if len(self._design.parts) == 1 else []
        if "weak" in frame and frame["weak"].isna().all():
            unneeded.append("weak")
        if MISSING in frame and not frame[MISSING].any():
            unneeded.append(MISSING)
        return frame.drop(columns=unneeded)

    def _selected(self, frame: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
        """Return a copy of the rows that `where` selects. An axis is numeric there if all its values in the study are.

        The columns and their types do not depend on the selection.
        """
        rows = selected(frame, where, self._selectable)[self._needed_columns(frame).columns].copy()
        for name in factor_names(self._design):
            values = frame[name].mask(frame[name] == NOT_APPLICABLE)
            if pd.to_numeric(values, errors="coerce").count() == values.count():
                rows[name] = pd.to_numeric(rows[name], errors="coerce")
        return rows


def _warn(notes: Sequence[str]) -> None:
    for note in notes:
        warnings.warn(str(note), stacklevel=3)


def _listing(frame: pd.DataFrame) -> list[Sequence[Any]]:
    """Return a frame's header and rows for the page, with three significant digits and empty cells for NaN."""

    def shown(value: Any) -> Any:
        if pd.isna(value):
            return ""
        return float(f"{value:.3g}") if isinstance(value, float) else value

    return [list(frame.columns), *([shown(value) for value in row] for row in frame.itertuples(index=False))]


def _with_level_in_columns(part: Part) -> Part:
    if "level" not in part.rows:
        return part
    return replace(part, rows=[name for name in part.rows if name != "level"], columns=["level", *part.columns])
