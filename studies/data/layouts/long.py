"""Tables with a row for each value, beside its curve and its point."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.grid import age_span, grid_of, label_numbers
from studies.data.layouts.base import ABSENT, CurveMatrix, cell_numbers, labels_of, scatter
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, give
from studies.data.rules.columns import SERIES_NAME, Roles, named_column
from studies.data.rules.series import refuse_several
from studies.data.sheet import quoted
from studies.data.tables.table import Column, Table
from studies.data.times.dates import looks_dated
from studies.data.times.rows import RowTimes

_POINT_NAME = re.compile(
    r"point|grid|hour|month|mon|t|x|s|tau|time|age|maturity|tenor|wavelength|depth|arg(val)?s?", re.I
)
_VALUE_NAME = re.compile(r"values?|y", re.I)
# Curves have their own points if all together have this many times the points of one. Fewer are ordinary gaps.
_OWN_POINTS_FACTOR = 1.5
# The union of the points is the grid up to this size, or four times a curve's. A larger one would be mostly gaps.
_LARGEST_UNION = 200
# The fewest equal steps that replace a larger union. PACE pools all curves, so it supports a finer grid.
_FEWEST_POINTS = {"pace": 51, "interpolate": 11}


@dataclass(frozen=True)
class LongColumns:
    """Where a long table has the `curve` of each row, which is a column of labels or a time, and its `point`."""

    curve: Column | RowTimes
    point: Column

    @property
    def all(self) -> list[Column]:
        """The columns of the curve, followed by that of the point."""
        if isinstance(self.curve, RowTimes):
            return [*self.curve.columns, self.point]
        return [self.curve, self.point]


class Axis(NamedTuple):
    """The curves or the points of a matrix that is to be filled from the rows of a table.

    Attributes
    ----------
    positions
        The index of each row's curve or point.
    labels
        The label of each curve or point.
    coordinates
        The times of the curves, if they have any, or the grid.
    """

    positions: Array
    labels: Array
    coordinates: Array | None


def long_columns(table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions) -> LongColumns | None:
    """Find the columns of a long table, in which a curve's label repeats and its points do not, or return None."""
    must_be_long = options.layout == "long"
    if len(roles.gridded) > 3 and not must_be_long and options.column is None:
        return None
    values = _likely_values(table, roles, options)
    free = [column for column in table.columns if column not in values]
    has_curve_column = any(column.name.lower() == "curve" and not looks_dated(column.text(0)) for column in free)

    columns = None
    if times is not None and times.is_repeating and not has_curve_column:
        columns = _by_time(table, times, [column for column in free if column not in times.columns], must_be_long)
    elif times is None or must_be_long or has_curve_column or times.implied_period:
        columns = _by_label(table, roles, free[:5], options)
    if columns is None and must_be_long:
        raise InputError(
            "layout=long needs a column of curves, one of points and one of values, with repeats in the first."
        )
    if columns and options.curves == "columns":
        return LongColumns(columns.point, columns.all[0])
    return columns


def long_matrix(
    table: Table,
    columns: LongColumns,
    value: Column,
    options: ReadOptions,
    log: ReadLog,
    may_hold_several: bool = False,
) -> CurveMatrix:
    """Arrange a long table. With `may_hold_several`, it is refused if further columns tell series apart."""
    log.conclude("layout", f"Long: the values are in {value}, and their points in {columns.point}.")
    if isinstance(columns.curve, RowTimes):
        times, index = np.unique(calendar.coarsest(columns.curve.local), return_inverse=True)
        curves = Axis(index, labels_of(times), times)
    else:
        curves = _labelled_curves(columns.curve, options, log)
    points = _points(table, columns.point)
    if may_hold_several:
        places = curves.positions * len(points.labels) + points.positions
        refuse_several(table, places, [*columns.all, value], options, columns.point)
    return on_common_grid(table, value, curves, points, options, log)


def on_common_grid(
    table: Table, value: Column, curves: Axis, points: Axis, options: ReadOptions, log: ReadLog
) -> CurveMatrix:
    """Put each row's value at its curve and point. Curves with many points of their own get an even grid."""
    grid = points.coordinates
    assert grid is not None
    usual_count = int(np.median(np.bincount(curves.positions)))
    has_own_points = len(grid) > _OWN_POINTS_FACTOR * usual_count
    if has_own_points and options.missing not in ("interpolate", "pace"):
        cause = f"Its curves have their own points: about {usual_count} each, and {len(grid)} in all."
        raise NeedsKeys(cause, give(missing="interpolate"), give("to put them on a common grid", missing="pace"))

    opening = f"Each curve has its own points, about {usual_count}."
    times = curves.coordinates
    value_cells = cell_numbers(table, value)
    if len(grid) <= max(4 * usual_count, _LARGEST_UNION):
        if has_own_points:
            log.remark(f"{opening} The grid is all {len(grid)} of them together.")
        shape = len(curves.labels), len(grid)
        values, cells, repeats = scatter(curves.positions, points.positions, shape, value.numbers, value_cells)
        return CurveMatrix(
            values, cells, curves.labels, times, grid, points.labels, repeats, has_own_points=has_own_points
        )

    even_grid = np.linspace(grid[0], grid[-1], max(2 * usual_count + 1, _FEWEST_POINTS[options.missing]))
    shape = len(curves.labels), len(even_grid)
    if options.missing == "pace":
        log.remark(f"{opening} They went to the nearest of {len(even_grid)} equal steps.")
        nearest = np.round((grid[points.positions] - grid[0]) / (even_grid[1] - even_grid[0])).astype(int)
        values, cells, _ = scatter(curves.positions, nearest, shape, value.numbers, value_cells)
    else:
        log.remark(f"{opening} All were interpolated to {len(even_grid)} equal steps.")
        values = _interpolated(value.numbers, curves, grid[points.positions], even_grid)
        cells = np.full(shape, ABSENT)
    point_labels = np.array([f"{point:.6g}" for point in even_grid], object)
    return CurveMatrix(values, cells, curves.labels, times, even_grid, point_labels, has_own_points=True)


def _interpolated(numbers: Array, curves: Axis, row_points: Array, even_grid: Array) -> Array:
    """Interpolate each curve linearly, up to half a step beyond its own first and last point."""
    values = np.full((len(curves.labels), len(even_grid)), np.nan)
    half_step = (even_grid[1] - even_grid[0]) / 2
    means = pd.Series(numbers).groupby([curves.positions, row_points]).mean().dropna()
    for curve, observed in means.groupby(level=0):
        points = observed.index.get_level_values(1).to_numpy()
        is_inside = (even_grid >= points[0] - half_step) & (even_grid <= points[-1] + half_step)
        values[curve, is_inside] = np.interp(even_grid[is_inside], points, observed.to_numpy())
    return values


def _points(table: Table, column: Column) -> Axis:
    """Return the points in the order of their grid. Labels that give no grid are equally spaced, as they come."""
    codes, texts = column.levels
    level_points = grid_of(texts)
    if level_points is not None:
        # Two levels may be one point, as 0.5 and 0.50 are.
        grid, first_levels, point_of_level = np.unique(level_points, return_index=True, return_inverse=True)
        return Axis(point_of_level[codes], np.array(texts, object)[first_levels], grid)
    is_no_number = np.isnan(column.numbers)
    if 2 * is_no_number.sum() < len(table):
        row = int(is_no_number.argmax())
        raise InputError(
            f"Row {table.rows[row]}, {column} is {quoted(column.text(row))}, which is no point of the grid."
        )
    return Axis(codes, np.array(texts, object), np.arange(1.0, len(texts) + 1))


def _labelled_curves(column: Column, options: ReadOptions, log: ReadLog) -> Axis:
    """Return the curves in the order of the numbers in their labels, or else as they come."""
    codes, texts = column.levels
    order = np.arange(len(texts))
    if options.dates != "ignore":
        numbers = label_numbers(texts)
        if numbers is None:
            log.remark("The labels are not dates, so the first curve in the file counts as the oldest.")
        else:
            order = np.argsort(numbers, kind="stable")
    return Axis(np.argsort(order)[codes], np.array(texts, object)[order], None)


def _likely_values(table: Table, roles: Roles, options: ReadOptions) -> list[Column]:
    """Return the columns that cannot give the curve or the point, since they most likely hold the values."""
    if options.column is not None:
        return [named_column(table, options.column)]
    if named := [column for column in roles.values if _VALUE_NAME.fullmatch(column.name)]:
        return named
    unlike_points = [column for column in roles.values if not (_has_point_name(column) and column.is_repeating)]
    return (unlike_points or roles.values)[-1:]


def _by_time(table: Table, times: RowTimes, columns: list[Column], must_be_long: bool) -> LongColumns | None:
    """Find the point as the column that tells the rows of one time apart. Names of places or groups are series."""
    curve = np.unique(times.local, return_inverse=True)[1]
    candidates = []
    for column in columns[:8]:
        may_be_points = must_be_long or (not _names_series(column) and _gives_grid(column))
        if may_be_points and column.level_count > 1:
            candidates.append(column)
    shared = [column for column in candidates if column.is_repeating or _has_point_name(column)]

    def score(column: Column) -> tuple[bool, bool, int]:
        tells_rows_apart = _pair_count(curve, column) >= 0.9 * len(table)
        return _has_point_name(column), tells_rows_apart, -column.level_count

    best = max(shared, key=score, default=None)
    if best and (_has_point_name(best) or _is_crossed(curve, best) or must_be_long):
        return LongColumns(times, best)
    for column in candidates:
        if _rises_within_curves(curve, column):
            return LongColumns(times, column)
    # With several series a pair has several rows, and it is enough that two thirds of the pairs occur. A column with
    # only a few values more likely numbers the series.
    curve_count = curve.max() + 1
    for column in shared:
        if column.level_count > 4 and _pair_count(curve, column) >= 0.67 * curve_count * column.level_count:
            return LongColumns(times, column)
    return None


def _by_label(table: Table, roles: Roles, columns: list[Column], options: ReadOptions) -> LongColumns | None:
    """Find the curve and the point among the columns whose cells repeat."""
    must_be_long = options.layout == "long"
    repeating = [column for column in columns if column.level_count > 1 and column.is_repeating]
    if not repeating or not (roles.labels or len(roles.values) == 3 or must_be_long):
        return None
    if len(repeating) > 2:  # the others name series
        unlike_series = [column for column in repeating if column.name.lower() == "id" or not _names_series(column)]
        repeating = unlike_series or repeating
    curve, *others = sorted(repeating[:2], key=_has_point_name)
    for point in others:
        if _is_crossed(curve.levels[0], point) or must_be_long or _has_point_name(point):
            is_swapped = looks_dated(point.text(0)) and not looks_dated(curve.text(0))
            return LongColumns(point, curve) if is_swapped else LongColumns(curve, point)

    # Each curve may have its own points, which then do not repeat.
    if not (curve.is_text or curve.is_whole):
        return None
    for column in columns:
        if column is curve or column.is_text or column in roles.labels[:1]:
            continue
        if _has_point_name(column) or must_be_long or _rises_within_curves(curve.levels[0], column):
            return LongColumns(curve, column)
    return None


def _has_point_name(column: Column) -> bool:
    return bool(_POINT_NAME.fullmatch(column.name))


def _names_series(column: Column) -> bool:
    """Tell whether a column is named like one of series. Groups of ages are points, whatever it is called."""
    if not SERIES_NAME.fullmatch(column.name) or re.match(r"ages?([ _.]|$|gr)", column.name, re.I):
        return False
    if not column.is_text:
        return True
    spans = [age_span(text) for text in column.levels[1][:200]]
    has_range_of_ages = any(span and span[0] < span[1] for span in spans)
    are_ages = len(spans) > 2 and None not in spans and has_range_of_ages
    return not are_ages


def _gives_grid(column: Column) -> bool:
    """Tell whether a column has numbers, or labels that can be read as a grid."""
    return not column.is_text or grid_of(column.levels[1]) is not None


def _pair_count(curve: Array, point: Column) -> int:
    """Count the distinct pairs of a curve and a point."""
    return len(np.unique(curve * point.level_count + point.levels[0]))


def _is_crossed(curve: Array, point: Column) -> bool:
    """Tell whether few rows repeat a pair of a curve and a point, and most pairs have a row."""
    possible_pairs = (curve.max() + 1) * point.level_count
    return _pair_count(curve, point) >= 0.9 * len(curve) and possible_pairs <= _OWN_POINTS_FACTOR * len(curve)


def _rises_within_curves(curve: Array, point: Column) -> bool:
    """Tell whether the numbers rise within every curve, and start again with the next."""
    order = np.argsort(curve, kind="stable")
    steps = np.diff(point.numbers[order])
    is_within = np.diff(curve[order]) == 0
    if is_within.sum() < 10:  # so few steps may all rise by chance
        return False
    return bool((steps[is_within] > 0).all() and np.mean(steps[~is_within] < 0) > 0.5)
