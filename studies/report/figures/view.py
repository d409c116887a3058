"""One part of a study, as a figure sees it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from studies.report.layout import tells_apart
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part
from studies.store.records import CellRecords


@dataclass(frozen=True, eq=False)
class View:
    """`rows` are those of the part's table that have an estimate, and `cells` those with a result."""

    part: Part
    cells: list[Cell]
    run: StoredRun
    rows: pd.DataFrame

    def varying(self) -> list[str]:
        axes = [name for name in self.part.axes if self.rows[name].nunique() > 1]
        return [*axes, "reading"] if tells_apart("reading", self.rows, [*self.part.axes, "criterion"]) else axes

    def name(self, cell: Cell, without: Sequence[str] = ()) -> str:
        levels = cell.factors | {"reading": self.run.reading(cell)}
        return ", ".join(f"{name}={levels[name]}" for name in self.varying() if name not in without)

    def of(self, cell: Cell) -> CellRecords:
        return self.run.records(cell)

    def nominal(self, rows: pd.DataFrame) -> pd.Series:
        """Return the number that each row's criterion should be near, such as the level, or NaN if there is none."""
        values = []
        for row in rows.to_dict("records"):
            cell = self.run.cell_of(row)
            values.append(self.run.nominal(cell, row["criterion"]) if cell else None)
        return pd.Series(values, rows.index, float)

    def reported(self, rows: pd.DataFrame, name: str) -> list[float]:
        """A setting that the summary keeps, for each of these rows."""
        by_id = {cell.id: cell.reported.get(name, math.nan) for cell in self.cells}
        return [by_id.get(cell.rpartition("/")[0], math.nan) for cell in rows["cell"]]


def groups(rows: pd.DataFrame, names: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows of each combination of levels, under a title."""
    for levels, group in rows.groupby(list(names), sort=False) if names else [((), rows)]:
        yield ", ".join(f"{name}={level}" for name, level in zip(names, levels, strict=True)), group
