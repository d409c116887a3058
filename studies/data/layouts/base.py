"""Values arranged as curves, before anything is selected, checked or filled."""

from dataclasses import dataclass, replace

import numpy as np

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.grid import grid_of
from studies.data.sheet import quoted
from studies.data.tables.table import Column, Table

ABSENT = -1


@dataclass(frozen=True, eq=False)
class Layout:
    """`values` (n, J) are NaN where there is no number. `cells` say where each stands in the table, or are ABSENT.

    `repeats` are cells that give a value a second time. `skipped` marks the hours that a clock change took away.
    With `is_cut` the curves are pieces of one series, and with `has_own_points` each was observed at other points.
    `codes` are the numbers that were taken for gaps.
    """

    values: Array
    cells: Array
    labels: Array
    times: Array | None
    grid: Array
    point_labels: Array
    repeats: Array | None = None
    skipped: Array | None = None
    is_cut: bool = False
    has_own_points: bool = False
    codes: tuple[float, ...] = ()

    def part(self, curves: Array | slice = slice(None), points: Array | slice = slice(None)) -> "Layout":
        """Some curves and points, or all in another order."""
        tables = {name: getattr(self, name) for name in ("values", "cells", "repeats", "skipped")}
        return replace(
            self,
            **{name: table[curves][:, points] for name, table in tables.items() if table is not None},
            labels=self.labels[curves],
            times=None if self.times is None else self.times[curves],
            grid=self.grid[points],
            point_labels=self.point_labels[points],
        )


def cell_numbers(table: Table, column: Column) -> Array:
    return np.arange(len(table)) * len(table.columns) + table.columns.index(column)


def labels_of(times: Array) -> Array:
    texts = np.datetime_as_string(calendar.coarsest(times))
    return np.array([text.replace("T", " ") for text in texts], object)


def counted(count: int) -> Array:
    return np.array([str(number) for number in range(1, count + 1)], object)


def grid_and_labels(labels: list[str] | None, count: int) -> tuple[Array, Array]:
    """Points whose labels give no grid are equally spaced."""
    grid = grid_of(labels) if labels else None
    if labels and grid is not None and len(doubled := np.flatnonzero(np.diff(np.sort(grid)) == 0)):
        label = labels[np.argsort(grid, kind="stable")[doubled[0]]]
        raise InputError(f"The point {quoted(label)} is a duplicate. If the first row is a curve, give header=false.")
    return np.arange(1.0, count + 1) if grid is None else grid, np.array(labels, object) if labels else counted(count)


def scatter(
    curve: Array, point: Array, shape: tuple[int, int], numbers: Array, cells: Array
) -> tuple[Array, Array, Array]:
    """The values, their cells, and the cells that repeat one. Repeated values are averaged."""
    place = curve * shape[1] + point
    size = shape[0] * shape[1]
    known = ~np.isnan(numbers)
    first = np.full(size, ABSENT)
    last = np.full(size, ABSENT)
    first[place[::-1]] = cells[::-1]
    last[place] = cells
    with np.errstate(invalid="ignore"):
        values = np.bincount(place[known], numbers[known], size) / np.bincount(place[known], minlength=size)
    return values.reshape(shape), first.reshape(shape), np.where(last == first, ABSENT, last).reshape(shape)
