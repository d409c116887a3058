"""One part of a study, as a figure sees it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from studies.common.labels import NOT_APPLICABLE
from studies.common.plot_request import PlotRequest
from studies.experiments.declarations import REJECTION_RATE
from studies.report.cell_values import READING
from studies.report.display import Names, as_plain_text
from studies.report.layout import tells_apart
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part
from studies.store.records import CellRecords

Levels = Mapping[str, str]  # a cell's value on each axis, as text


@dataclass(frozen=True)
class Point:
    """An estimate or a paired difference in one cell, with its 95% interval.

    `nominal` is where its reference line lies. It is NaN if there is none, as is an unknown end of the interval.
    `is_size` says that it is a rejection rate under the null hypothesis.
    """

    cell: str
    levels: Levels
    criterion: str
    estimate: float
    lower: float
    upper: float
    se: float
    nominal: float
    is_size: bool = False

    @property
    def description(self) -> str:
        """The text that the page shows under the pointer."""
        if math.isnan(self.lower) or math.isnan(self.upper):
            return f"{self.cell}\n{self.estimate:.4g}"
        return f"{self.cell}\n{self.estimate:.4g} ({self.lower:.4g} to {self.upper:.4g})"


@dataclass(frozen=True, eq=False)
class View:
    """The results of one part, and the user's request for a figure of them.

    Attributes
    ----------
    cells
        The cells that have a result.
    rows, paired
        The rows of the summary and of the comparison that have a value of one of the figure's criteria.
    request
        The arguments of `Results.plot`. They take precedence over the study's key `plot`, which is `part.plot`.
    """

    part: Part
    cells: list[Cell]
    run: StoredRun
    rows: pd.DataFrame
    paired: pd.DataFrame | None = None
    request: PlotRequest = field(default_factory=PlotRequest)

    @cached_property
    def names(self) -> Names:
        return Names(self.part.style.get("labels", {}))

    @property
    def criteria(self) -> list[str]:
        return list(self.rows["criterion"].unique())

    def varying(self) -> list[str]:
        """Return the axes that have several values. The reading is one if cells differ in nothing else."""
        return list(self._varying)

    @cached_property
    def _varying(self) -> list[str]:
        axes = [name for name in self.part.axes if self.rows[name].nunique() > 1]
        if tells_apart(READING, self.rows, [*self.part.axes, "criterion"]):
            axes.append(READING)
        return axes

    def levels(self, axis: str) -> list[str]:
        """Return an axis's values in the order of the design, with those whose cells have all failed."""
        return self._levels[axis]

    @cached_property
    def _levels(self) -> dict[str, list[str]]:
        levels = {READING: list(self.rows[READING].unique())}
        for axis in self.part.axes:
            levels[axis] = sorted(self.run.design.levels(self.part, axis), key=lambda text: text == NOT_APPLICABLE)
        return levels

    def levels_of(self, cell: Cell) -> Levels:
        """Return a cell's value on each axis, with its reading."""
        return cell.factors | {READING: self.run.reading(cell)}

    def name(self, cell: Cell, without: Sequence[str] = ()) -> str:
        """Name a cell by the axes that vary, as in `n=50, m=1`."""
        levels = self.levels_of(cell)
        return ", ".join(f"{name}={levels[name]}" for name in self.varying() if name not in without)

    def records(self, cell: Cell) -> CellRecords:
        return self.run.records(cell)

    def criterion_label(self, name: str) -> str:
        """Return the user's label of a criterion, or else its display name."""
        if name in self.names:
            return self.names.of(name)
        return as_plain_text(self.run.declared(self.part, name).display_name)

    def heading(self, axes: Sequence[str], values: Sequence[str]) -> str:
        """Write the values of some axes for a title or a legend. One that does not apply is left out if others do."""
        settings = list(zip(axes, values, strict=True))
        applicable = [(axis, value) for axis, value in settings if value != NOT_APPLICABLE]
        return ", ".join(self._setting(axis, value) for axis, value in applicable or settings)

    def _setting(self, axis: str, value: str) -> str:
        """Write one value for a heading. A word among numbers, as in m = 1, 2, variance, keeps its axis as they do."""
        has_numbers = any(as_number(level) is not None for level in self.levels(axis))
        if has_numbers and f"{axis}={value}" not in self.names:
            return f"{self.names.of(axis)} = {self.names.of(value)}"
        return self.names.setting(axis, value)

    def points(self, rows: pd.DataFrame | None = None) -> list[Point]:
        """Return the estimates in these rows of the summary, by default in all."""
        if rows is None:
            rows = self.rows
        points = []
        for row in rows.to_dict("records"):
            cell = self.run.cell_of(row)
            nominal = self.run.nominal(cell, row["criterion"]) if cell else None
            if nominal is None:
                nominal = math.nan
            point = self._point(row, row["estimate"], nominal)
            if cell and row["criterion"] == REJECTION_RATE and self.run.is_null(cell):
                point = replace(point, is_size=True)
            points.append(point)
        return points

    def differences(self) -> list[Point]:
        """Return the paired differences of all cells but the baseline's own."""
        if self.paired is None:
            return []
        points = [self._point(row, row["difference"], 0.0) for row in self.paired.to_dict("records")]
        return [point for point in points if not self._is_baseline(point)]

    def _is_baseline(self, point: Point) -> bool:
        return all(point.levels[axis] in (text, NOT_APPLICABLE) for axis, text in self.part.baseline_levels.items())

    def _point(self, row: Mapping[Any, Any], value: float, nominal: float) -> Point:
        """Turn a row into a point. A criterion of several cells, such as a rate of convergence, lacks their axis."""
        levels = {axis: row[axis] for axis in (*self.part.axes, READING) if isinstance(row[axis], str)}
        name = row["cell"]
        if READING in self._varying:
            name = f"{name} ({row[READING]})"
        return Point(name, levels, row["criterion"], value, row["ci_lower"], row["ci_upper"], row["se"], nominal)

    def reported(self, rows: pd.DataFrame, name: str) -> list[float]:
        """Return, for each of these rows, a setting that the summary keeps."""
        by_id = {cell.id: cell.reported.get(name, math.nan) for cell in self.cells}
        return [by_id.get(cell.rpartition("/")[0], math.nan) for cell in rows["cell"]]


def as_number(level: str) -> float | None:
    """Return the finite number that a value of an axis stands for, or None if it is a word."""
    try:
        number = float(level)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def groups(rows: pd.DataFrame, names: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield a title and the rows for each combination of the values of these axes."""
    if not names:
        yield "", rows
        return
    for levels, group in rows.groupby(list(names), sort=False):
        yield ", ".join(f"{name}={level}" for name, level in zip(names, levels, strict=True)), group
