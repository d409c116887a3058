"""A comparison on one series as a ranking: a row for each model, the best first, with the confidence set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sim.bands.caveats import percent
from sim.curves.panel import OVERALL
from studies.common.labels import in_words
from studies.common.notes import Note
from studies.findings.ranking import SET_LEVEL, Standing
from studies.report.competition import standings
from studies.report.layout import number
from studies.report.members import AXIS
from studies.report.stored import StoredRun
from studies.report.table_model import ReportTable, TableEntry
from studies.store.design import Cell, Part

SCORE = "interval_score"
LEGEND = Note(
    f"A star marks the {percent(SET_LEVEL)} model confidence set: the models that cannot be told from the best. "
    "`score` is the interval score, for which lower is better, and `curves` the share of whole curves in the band."
)
_MODELS_PRINTED = 12  # in the terminal's table
_MODELS_NAMED = 3  # in a sentence
# The criteria that a table shows at each level, with their headings.
_BY_LEVEL = {SCORE: "score", "coverage_pointwise": "points", "coverage_uniform": "curves"}


@dataclass(frozen=True, eq=False)
class Ranking:
    """The models that were tried on one task, such as one horizon, in the order of their interval scores.

    Attributes
    ----------
    task
        The values of the axes that make this task differ from the others.
    names
        The axes that tell the models apart.
    estimates
        The summary, indexed by its columns `cell` and `reading`.
    """

    run: StoredRun
    part: Part
    task: dict[str, str]
    names: list[str]
    cells: list[Cell]
    estimates: pd.DataFrame

    @cached_property
    def levels(self) -> list[float]:
        return sorted({cell.reported["level"] for cell in self.cells})

    @cached_property
    def frame(self) -> pd.DataFrame:
        """A row for each model and level, in the order of the scores at the lowest level."""
        rows: list[dict[str, Any]] = []
        for level in self.levels:
            cells = [cell for cell in self.cells if cell.reported["level"] == level]
            rows += map(self._row, cells, standings(self.run, cells, SCORE, SET_LEVEL))
        frame = pd.DataFrame(rows)
        first = frame[frame["level"] == self.levels[0]].sort_values(["place", "failed", SCORE], kind="stable")
        ranks = first[self.names].assign(rank=range(1, len(first) + 1))
        ranked = ranks.merge(frame.drop(columns="place"), on=self.names)
        return ranked.sort_values(["rank", "level"], ignore_index=True)

    def conclusion(self) -> Note:
        """Say which models are best by the interval score at the lowest level."""
        first = self.frame[self.frame["level"] == self.levels[0]]
        complete = first[(first["failed"] == 0) & first[SCORE].notna()]
        kept = [self.name_of(row) for _, row in complete[complete["in_confidence_set"]].iterrows()]
        return best_in_words(kept, len(complete), f"the interval score at {percent(self.levels[0])}", _at(self.task))

    def lowest_scores(self) -> Iterator[Note]:
        """Name the lowest score at each level, and say how many other models cannot be told from it."""
        for level, rows in self.frame.groupby("level"):
            kept = rows[rows["in_confidence_set"]]
            if len(rows) < 2 or not len(kept):
                continue
            model = self.name_of(kept.loc[kept[SCORE].idxmin()])
            text = f"Lowest interval score: level={level:g} {model}{_at(self.task)}"
            if len(kept) > 1:
                others = "one other" if len(kept) == 2 else f"{len(kept) - 1} others"
                text += f", which {others} cannot be told from"
            yield Note(f"{text}.")

    def warnings(self) -> Iterator[Note]:
        """Warn of each band of the first model whose coverage is shown to be below its level."""
        for _, row in self.frame[(self.frame["rank"] == 1) & self.frame["undercovers"]].iterrows():
            yield Note(
                f"Warning: the {percent(row['level'])} band of {self.name_of(row)}{_at(self.task)} held only "
                f"{row['coverage_uniform']:.0%} of the curves.",
                "warning",
            )

    def table(self) -> ReportTable:
        """Return a row for each model, with its score and its coverages at each level, and then its point errors."""
        columns: list[tuple[str, ...]] = []
        for level in self.levels:
            columns += [(percent(level), heading) for heading in _BY_LEVEL.values()]
        columns += [("rmse",), ("mae",), ("skill",)]
        medians = self.frame[[SCORE, "mae"]].median()  # they set the decimals of whole columns
        rows = []
        for rank, model in self.frame.groupby("rank"):
            texts = []
            for _, row in model.set_index("level").reindex(self.levels).iterrows():
                score = _text(row[SCORE], medians[SCORE])
                if row["in_confidence_set"] is True:  # it is NaN at a level that the model lacks
                    score += "*"
                texts += [score, _text(row["coverage_pointwise"]), _text(row["coverage_uniform"])]
            first = model.iloc[0]
            rmse = first["mse"] ** 0.5
            texts += [_text(rmse, medians["mae"]), _text(first["mae"], medians["mae"]), _text(first["skill"])]
            place = str(rank)
            if first["failed"]:
                place += f" [{first['failed']} failed]"
            rows.append(((place, *first[self.names]), [TableEntry(text) for text in texts]))
        return ReportTable(f"Ranking{_at(self.task)}", ["", *self.names], columns, rows)

    def short_table(self) -> ReportTable:
        """Return the best models, with the columns that fit a terminal."""
        whole = self.table()
        kept = [column for column, heading in enumerate(whole.columns) if heading[-1] not in ("points", "mae")]
        table = whole.with_columns(kept)
        if len(table.rows) <= _MODELS_PRINTED:
            return table
        title = f"{table.title}: the first {_MODELS_PRINTED} of {len(table.rows)}"
        return replace(table, title=title, rows=table.rows[:_MODELS_PRINTED])

    def name_of(self, row: pd.Series) -> str:
        """Name the model in a row of `frame` by its keys, as in `predictor=far method=sieve`."""
        return " ".join(f"{name}={row[name]}" for name in self.names)

    def _row(self, cell: Cell, standing: Standing | None) -> dict[str, Any]:
        """Return the row of `frame` for one model at one level."""
        level = cell.reported["level"]
        row: dict[str, Any] = self.task | {name: cell.factors[name] for name in self.names} | {"level": level}
        row |= {name: self._in_summary(cell, name, "estimate") for name in (*_BY_LEVEL, "mse", "mae", "skill")}
        return row | {
            "score_se": self._in_summary(cell, SCORE, "se"),
            "failed": len(self.run.records(cell).failures),
            "undercovers": self._in_summary(cell, "coverage_uniform", "ci_upper") < level,
            "in_confidence_set": standing is not None and standing.in_set,
            "place": standing.rank if standing else np.inf,
        }

    def _in_summary(self, cell: Cell, criterion: str, column: str) -> float:
        return self.estimates[column].get((f"{cell.id}/{criterion}", self.run.reading(cell)), np.nan)


def rankings(run: StoredRun, summary: pd.DataFrame) -> list[Ranking]:
    """Return a ranking for each task of a study that compares bands on data, and none for any other study."""
    parts = [part for part in run.design.parts if run.kinds[part.name].ranked_by == SCORE]
    if not parts:
        return []
    estimates = summary.drop_duplicates(["cell", "reading"]).set_index(["cell", "reading"])
    ranked = []
    for part in parts:
        cells = _overall_cells(run, part)
        names = _model_axes(run, part)
        if names and len({cell.reading for cell in cells}) == 1 and "level" in cells[0].reported:
            for task, competing in _by_task(part, cells, [*names, "level"]):
                ranked.append(Ranking(run, part, task, names, competing, estimates))
    return ranked


def best_models(run: StoredRun, part: Part) -> Iterator[Note]:
    """Name the best model for each task of a comparison on data that has no ranking, such as one of point forecasts."""
    name = run.kinds[part.name].ranked_by
    axes = _model_axes(run, part)
    if name is None or not axes:
        return
    for task, cells in _by_task(part, _overall_cells(run, part), axes):
        places = standings(run, cells, name, SET_LEVEL)
        in_set = [(place.rank, cell) for cell, place in zip(cells, places, strict=True) if place and place.in_set]
        in_set.sort(key=lambda ranked: ranked[0])
        kept = [" ".join(f"{axis}={cell.factors[axis]}" for axis in axes) for _, cell in in_set]
        compared = sum(1 for cell in cells if run.outcome(cell, name) and not run.records(cell).failures)
        yield best_in_words(kept, compared, f"the {run.declared(part, name).display_name}", _at(task))


def best_in_words(kept: Sequence[str], compared: int, criterion: str, where: str) -> Note:
    """State which model is best, and no more than the confidence set allows.

    `kept` names the models in the set, the best estimate first, out of `compared` that have a complete result.
    """
    if not kept:
        text = f"No model has a complete result{where}."
    elif compared == 1:
        text = f"Only {kept[0]} has a complete result{where}, so no models are compared."
    elif len(kept) == 1:
        text = f"Best{where}: {kept[0]}, by {criterion}. {_others_are_worse(compared - 1)}"
    elif len(kept) == compared:
        text = f"Best{where}: undecided. None of the {compared} models can be told from the others by {criterion}."
    else:
        names = list(kept[:_MODELS_NAMED])
        if len(kept) > _MODELS_NAMED:
            names.append(f"{len(kept) - _MODELS_NAMED} more")
        text = (
            f"Best{where}: one of {len(kept)} models that cannot be told apart by {criterion}, which are "
            f"{in_words(names)}. {_others_are_worse(compared - len(kept))}"
        )
    return Note(text, "finding")


def _others_are_worse(count: int) -> str:
    if count == 1:
        return "The other is shown to be worse."
    return f"The {count} others are shown to be worse."


def _overall_cells(run: StoredRun, part: Part) -> list[Cell]:
    """Return a part's cells without those of single members, since a panel is ranked by their mean."""
    return [cell for cell in run.design.cells_of(part) if cell.factors.get(AXIS, OVERALL) == OVERALL]


def _model_axes(run: StoredRun, part: Part) -> list[str]:
    """Return the axes that make a model: all but those of the task, the panel's members and the data."""
    return [axis for axis in part.axes if axis not in (*run.kinds[part.name].tasks, AXIS, "data")]


def _by_task(part: Part, cells: Sequence[Cell], within: Sequence[str]) -> list[tuple[dict[str, str], list[Cell]]]:
    """Group cells by their values on the axes that vary, apart from those `within` a task."""
    axes = [axis for axis in part.axes if axis not in within and len({cell.factors[axis] for cell in cells}) > 1]
    groups: dict[tuple[str, ...], list[Cell]] = {}
    for cell in cells:
        groups.setdefault(tuple(cell.factors[axis] for axis in axes), []).append(cell)
    return [(dict(zip(axes, values, strict=True)), group) for values, group in groups.items()]


def _at(task: dict[str, str]) -> str:
    """Name a task for the middle of a sentence, as in " at horizon=2". The only task of a study needs no name."""
    if not task:
        return ""
    return " at " + ", ".join(f"{axis}={text}" for axis, text in task.items())


def _text(value: float, like: float | None = None) -> str:
    """Write a number with two decimals, or with those that suit `like`. A missing one stays blank."""
    if pd.isna(value):
        return ""
    return f"{value:.2f}" if like is None else number(value, like=like)
