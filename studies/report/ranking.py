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
_MODELS_PRINTED = 12
_MODELS_NAMED = 3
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
        first = self.frame[self.frame["level"] == self.levels[0]]
        whole = first[(first["failed"] == 0) & first[SCORE].notna()]
        kept = [self.name_of(row) for _, row in whole[whole["in_confidence_set"]].iterrows()]
        return best_in_words(kept, len(whole), f"the interval score at {percent(self.levels[0])}", _at(self.task))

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
        for _, row in self.frame[(self.frame["rank"] == 1) & self.frame["undercovers"]].iterrows():
            yield Note(
                f"Warning: the {percent(row['level'])} band of {self.name_of(row)}{_at(self.task)} held only "
                f"{row['coverage_uniform']:.0%} of the curves.",
                "warning",
            )

    def table(self) -> ReportTable:
        columns: list[tuple[str, ...]] = [
            (percent(level), name) for level in self.levels for name in _BY_LEVEL.values()
        ]
        sizes = self.frame[[SCORE, "mae"]].median()
        rows = []
        for rank, model in self.frame.groupby("rank"):
            texts = []
            for _, row in model.set_index("level").reindex(self.levels).iterrows():
                score = _text(row[SCORE], sizes[SCORE])
                texts.append(f"{score}*" if row["in_confidence_set"] is True else score)
                texts += [_text(row["coverage_pointwise"]), _text(row["coverage_uniform"])]
            first = model.iloc[0]
            texts += [
                _text(first["mse"] ** 0.5, sizes["mae"]),
                _text(first["mae"], sizes["mae"]),
                _text(first["skill"]),
            ]
            place = f"{rank} [{first['failed']} failed]" if first["failed"] else str(rank)
            rows.append(((place, *first[self.names]), [TableEntry(text) for text in texts]))
        columns += [("rmse",), ("mae",), ("skill",)]
        return ReportTable(f"Ranking{_at(self.task)}", ["", *self.names], columns, rows)

    def short_table(self) -> ReportTable:
        """Return the best models, with the columns that fit a terminal."""
        whole = self.table()
        table = whole.with_columns([at for at, lines in enumerate(whole.columns) if lines[-1] not in ("points", "mae")])
        if len(table.rows) <= _MODELS_PRINTED:
            return table
        title = f"{table.title}: the first {_MODELS_PRINTED} of {len(table.rows)}"
        return replace(table, title=title, rows=table.rows[:_MODELS_PRINTED])

    def name_of(self, row: pd.Series) -> str:
        return " ".join(f"{name}={row[name]}" for name in self.names)

    def _row(self, cell: Cell, standing: Standing | None) -> dict[str, Any]:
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
        others = "The other is" if compared == 2 else f"The {compared - 1} others are"
        text = f"Best{where}: {kept[0]}, by {criterion}. {others} shown to be worse."
    elif len(kept) == compared:
        text = f"Best{where}: undecided. None of the {compared} models can be told from the others by {criterion}."
    else:
        names = list(kept[:_MODELS_NAMED])
        if len(kept) > _MODELS_NAMED:
            names.append(f"{len(kept) - _MODELS_NAMED} more")
        worse = "The other is" if compared - len(kept) == 1 else f"The {compared - len(kept)} others are"
        text = (
            f"Best{where}: one of {len(kept)} models that cannot be told apart by {criterion}, which are "
            f"{in_words(names)}. {worse} shown to be worse."
        )
    return Note(text, "finding")


def _overall_cells(run: StoredRun, part: Part) -> list[Cell]:
    """Return a part's cells without those of single members, since a panel is ranked by their mean."""
    return [cell for cell in run.design.cells_of(part) if cell.factors.get(AXIS, OVERALL) == OVERALL]


def _model_axes(run: StoredRun, part: Part) -> list[str]:
    return [axis for axis in part.axes if axis not in (*run.kinds[part.name].tasks, AXIS, "data")]


def _by_task(part: Part, cells: Sequence[Cell], within: Sequence[str]) -> list[tuple[dict[str, str], list[Cell]]]:
    """Group cells by their values on the axes that vary, apart from those `within` a task."""
    axes = [axis for axis in part.axes if axis not in within and len({cell.factors[axis] for cell in cells}) > 1]
    groups: dict[tuple[str, ...], list[Cell]] = {}
    for cell in cells:
        groups.setdefault(tuple(cell.factors[axis] for axis in axes), []).append(cell)
    return [(dict(zip(axes, values, strict=True)), group) for values, group in groups.items()]


def _at(task: dict[str, str]) -> str:
    if not task:
        return ""
    return " at " + ", ".join(f"{axis}={text}" for axis, text in task.items())


def _text(value: float, like: float | None = None) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.2f}" if like is None else number(value, like=like)
