"""Values arranged as curves, before anything is selected, checked or filled."""

from dataclasses import dataclass, replace

import numpy as np

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.grid import grid_of
from studies.data.remedies import NeedsKeys, give
from studies.data.sheet import quoted
from studies.data.tables.numerals import is_number
from studies.data.tables.table import Column, Table

ABSENT = -1  # in place of a cell's number, where the table has no cell for a value


@dataclass(frozen=True, eq=False)
class CurveMatrix:
    """The values of one series with a row for each curve, and where in the table each came from.

    Attributes
    ----------
    values
        The values (n, J), with NaN where there is no number.
    cells
        The number of each value's cell (n, J), which is row × width of the table + column, or `ABSENT`.
    labels, times
        The label of each curve (n,), and its time if the curves have times.
    grid, point_labels
        The points (J,), and the label of each.
    repeats
        The cells that give a value a second time (n, J), and `ABSENT` elsewhere.
    skipped
        True for the hours that a clock change took away (n, J).
    is_cut
        Whether the curves are pieces of one series.
    has_own_points
        Whether each curve was observed at other points.
    codes
        The numbers that were taken for gaps.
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

    def part(self, curves: Array | slice = slice(None), points: Array | slice = slice(None)) -> "CurveMatrix":
        """Return some of the curves and points, or all of them in another order."""
        return replace(
            self,
            values=self.values[curves][:, points],
            cells=self.cells[curves][:, points],
            repeats=None if self.repeats is None else self.repeats[curves][:, points],
            skipped=None if self.skipped is None else self.skipped[curves][:, points],
            labels=self.labels[curves],
            times=None if self.times is None else self.times[curves],
            grid=self.grid[points],
            point_labels=self.point_labels[points],
        )


def cell_numbers(table: Table, column: Column) -> Array:
    """Return the numbers of a column's cells, as `CurveMatrix.cells` has them."""
    return np.arange(len(table)) * len(table.columns) + table.columns.index(column)


def labels_of(times: Array) -> Array:
    """Label curves by their times, without a time of day if all are at midnight."""
    texts = np.datetime_as_string(calendar.coarsest(times))
    return np.array([text.replace("T", " ") for text in texts], object)


def numbers_as_labels(count: int) -> Array:
    """Return the labels 1, 2, …, `count`."""
    return np.array([str(number) for number in range(1, count + 1)], object)


def grid_and_labels(labels: list[str] | None, count: int) -> tuple[Array, Array]:
    """Return the grid and the labels of `count` points. Points whose labels give no grid are equally spaced."""
    if not labels:
        return np.arange(1.0, count + 1), numbers_as_labels(count)
    grid = grid_of(labels)
    if grid is None:
        return np.arange(1.0, count + 1), np.array(labels, object)
    order = np.argsort(grid, kind="stable")
    duplicates = np.flatnonzero(np.diff(grid[order]) == 0)
    if len(duplicates):
        cause = f"The point {quoted(labels[order[duplicates[0]]])} is a duplicate."
        if all(map(is_number, labels)):
            raise NeedsKeys(cause, give("if the first row is a curve", header=False))
        raise InputError(cause)
    return grid, np.array(labels, object)


def scatter(
    curve: Array, point: Array, shape: tuple[int, int], numbers: Array, cells: Array
) -> tuple[Array, Array, Array]:
    """Put each row's number at its curve and point. Numbers with the same place are averaged.

    The result is the `values`, `cells` and `repeats` of a `CurveMatrix` of this shape.
    """
    place = curve * shape[1] + point  # the index in the flattened matrix
    size = shape[0] * shape[1]
    first_cells = np.full(size, ABSENT)
    first_cells[place[::-1]] = cells[::-1]  # where an index repeats, the last assignment stays
    last_cells = np.full(size, ABSENT)
    last_cells[place] = cells
    repeats = np.where(last_cells == first_cells, ABSENT, last_cells)

    is_known = ~np.isnan(numbers)
    sums = np.bincount(place[is_known], numbers[is_known], size)
    counts = np.bincount(place[is_known], minlength=size)
    with np.errstate(invalid="ignore"):  # 0 / 0 gives the NaN of a gap
        values = sums / counts
    return values.reshape(shape), first_cells.reshape(shape), repeats.reshape(shape)
