"""A comparison on one series as a ranking: a row for each model, the best first, with the confidence set."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sim.bands.caveats import percent
from sim.curves.panel import OVERALL
from studies.report.layout import Entry, Table, number
from studies.report.members import AXIS
from studies.report.sets import kept_cells
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part

SET_LEVEL = 0.9
SCORE = "interval_score"
LEGEND = (
    f"A star marks the {percent(SET_LEVEL)} model confidence set: the models that cannot be told from the best. "
    "Coverage is the share of whole `curves` in the band, or of `points` in their intervals."
)
_MODELS_PRINTED = 12
_BY_LEVEL = {SCORE: "score", "coverage_pointwise": "points", "coverage_uniform": "curves"}


@dataclass(frozen=True, eq=False)
class Ranking:
    """The cells of one `task`, such as a horizon. `names` are the axes that tell its models apart."""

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
        rows = []
        for level in self.levels:
            cells = [cell for cell in self.cells if cell.reported["level"] == level]
            whole = [cell for cell in cells if len(self.run.records(cell).reps) and not self.run.records(cell).failures]
            kept = kept_cells(self.run, self.part, whole, SCORE, SET_LEVEL, -np.inf) if whole else []
            for cell in cells:
                row = self.task | {name: cell.factors[name] for name in self.names} | {"level": level}
                row |= {name: self._found(cell, name, "estimate") for name in (*_BY_LEVEL, "mse", "mae", "skill")}
                row |= {"score_se": self._found(cell, SCORE, "se"), "failed": len(self.run.records(cell).failures)}
                row |= {"undercovers": self._found(cell, "coverage_uniform", "ci_upper") < level}
                rows.append(row | {"in_confidence_set": cell in kept})
        frame = pd.DataFrame(rows)
        first = frame[frame["level"] == self.levels[0]].sort_values(["failed", SCORE], kind="stable")
        ranks = first[self.names].assign(rank=range(1, len(first) + 1))
        return ranks.merge(frame, on=self.names).sort_values(["rank", "level"], ignore_index=True)

    def conclusion(self) -> str:
        first = self.frame[self.frame["level"] == self.levels[0]]
        best = first.iloc[0]
        if pd.isna(best[SCORE]):
            return "No model has a result."
        others = int(first["in_confidence_set"].iloc[1:].sum())
        if len(first) == 1:
            rivals = ""
        elif len(first) == 2:
            rivals = f" The other {'cannot be told from it' if others else 'is clearly worse'}."
        else:
            rivals = f" {others} of the {len(first) - 1} others cannot be told from it."
        return f"Best{self._where()}: {self.name_of(best)}, by the interval score at {percent(self.levels[0])}.{rivals}"

    def warnings(self) -> Iterator[str]:
        for _, row in self.frame[(self.frame["rank"] == 1) & self.frame["undercovers"]].iterrows():
            yield (
                f"Warning: the {percent(row['level'])} band of {self.name_of(row)}{self._where()} held only "
                f"{row['coverage_uniform']:.0%} of the curves."
            )

    def table(self) -> Table:
        columns = [(percent(level), name) for level in self.levels for name in _BY_LEVEL.values()]
        rows = []
        sizes = self.frame[[SCORE, "mae"]].median()
        for rank, model in self.frame.groupby("rank"):
            entries = []
            for _, row in model.set_index("level").reindex(self.levels).iterrows():
                entries.append(_text(row[SCORE], sizes[SCORE]) + "*" * (row["in_confidence_set"] is True))
                entries += [_text(row[name], None) for name in list(_BY_LEVEL)[1:]]
            first = model.iloc[0]
            entries += [
                _text(first["mse"] ** 0.5, sizes["mae"]),
                _text(first["mae"], sizes["mae"]),
                _text(first["skill"], None),
            ]
            failed = f" [{first['failed']} failed]" * bool(first["failed"])
            rows.append(((f"{rank}{failed}", *first[self.names]), list(map(Entry, entries))))
        return Table(
            f"Ranking{self._where()}", ["", *self.names], [*columns, ("rmse",), ("mae",), ("skill",)], rows, ""
        )

    def short_table(self) -> Table:
        """For a terminal: the best models, with the columns that fit."""
        whole = self.table()
        kept = [at for at, column in enumerate(whole.columns) if column[-1] not in ("points", "mae")]
        rows = [(names, [entries[at] for at in kept]) for names, entries in whole.rows[:_MODELS_PRINTED]]
        title = whole.title + f": the first {len(rows)} of {len(whole.rows)}" * (len(rows) < len(whole.rows))
        return replace(whole, title=title, columns=[whole.columns[at] for at in kept], rows=rows)

    def name_of(self, row: pd.Series) -> str:
        return " ".join(f"{name}={row[name]}" for name in self.names)

    def _where(self) -> str:
        return " at " + ", ".join(f"{axis}={text}" for axis, text in self.task.items()) if self.task else ""

    def _found(self, cell: Cell, criterion: str, column: str) -> float:
        return self.estimates[column].get((f"{cell.id}/{criterion}", self.run.reading(cell)), np.nan)


def rankings(run: StoredRun, summary: pd.DataFrame) -> list[Ranking]:
    """None unless the study compares bands on data. A panel is ranked by the mean over its members."""
    found = []
    estimates = summary.drop_duplicates(["cell", "reading"]).set_index(["cell", "reading"])
    for part in run.design.parts:
        kind = run.kinds[part.name]
        cells = [cell for cell in run.design.cells_of(part) if cell.factors.get(AXIS, OVERALL) == OVERALL]
        names = [axis for axis in part.axes if axis not in (*kind.tasks, AXIS, "data")]
        if (
            kind.ranked_by != SCORE
            or not names
            or len({cell.reading for cell in cells}) != 1
            or "level" not in cells[0].reported
        ):
            continue
        varying = [
            axis
            for axis in part.axes
            if axis not in (*names, "level") and len({cell.factors[axis] for cell in cells}) > 1
        ]
        tasks: dict[tuple[str, ...], list[Cell]] = {}
        for cell in cells:
            tasks.setdefault(tuple(cell.factors[axis] for axis in varying), []).append(cell)
        found += [
            Ranking(run, part, dict(zip(varying, task, strict=True)), names, own, estimates)
            for task, own in tasks.items()
        ]
    return found


def _text(value: float, like: float | None) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.2f}" if like is None else number(value, like=like)
