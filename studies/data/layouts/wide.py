"""Tables with a row, or a column, for each curve."""

import re
from collections.abc import Sequence

import numpy as np

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.common.labels import in_words
from studies.data.grid import common_start, grid_of, label_numbers
from studies.data.layouts.base import CurveMatrix, grid_and_labels, labels_of, numbers_as_labels
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, choose, give
from studies.data.rules.columns import Roles, point_names
from studies.data.rules.order import direction
from studies.data.rules.series import refuse_several
from studies.data.tables.table import Column, Table, joined, text_column
from studies.data.times.rows import RowTimes, row_times

# Neighbouring points of a curve are alike: their standard deviations differ by less than this factor, and their means
# by less than so many standard deviations. A curve may have a jump or two, but not at a fifth of its points.
_UNLIKE_FACTOR = 3
_UNLIKE_SHARE = 0.2
_FEWEST_FOR_SPREAD = 8  # values; with fewer, standard deviations differ that much by chance


def wide_matrix(table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, log: ReadLog) -> CurveMatrix:
    """Arrange a wide table whose roles were guessed, after checking that it is one series of curves."""
    time_columns = times.columns if times else ()
    columns = [column for column in roles.values if column not in time_columns]
    if not columns:
        raise InputError("It has no column of numbers besides its labels.")
    if roles.extras:
        names = [str(extra) for extra in roles.extras[:8]]
        if len(roles.extras) > len(names):
            names.append("more")
        verb = "are" if len(names) > 1 else "is"
        log.remark(f"The {in_words(names)} {verb} not taken for data.")

    header = point_names(columns) if table.has_header else None
    if (options.curves or direction(roles.labels, header, log)) == "columns":
        point = _point_column(roles.labels)
        if point:
            refuse_several(table, point.levels[0], [*columns, point], options, point)
        return curves_in_columns(table, columns, point, options, log)
    # Where the times repeat, a column outside the grid may number the series instead of holding values.
    surely_values = columns
    if times and times.is_repeating:
        surely_values = roles.gridded or [column for column in columns if 8 * column.level_count > len(table)]
    local = times.local if times else None
    refuse_several(table, local, [*surely_values, *time_columns], options)
    if header and options.layout is None and options.curves is None and grid_of(header) is None:
        _refuse_variables(columns, times, log)
    if options.labels is None and (not header or grid_of(header) is None):
        _remark_on_constant_start(columns[0], len(roles.labels), log)
    return curves_in_rows(table, columns, roles.labels, times, options, log)


def curves_in_rows(
    table: Table,
    columns: Sequence[Column],
    label_columns: Sequence[Column],
    times: RowTimes | None,
    options: ReadOptions,
    log: ReadLog,
) -> CurveMatrix:
    """Make each row a curve, with a point for each of the `columns`."""
    values, cells = _values_and_cells(table, columns)
    labels = joined(label_columns) if label_columns and times is None else None
    points = point_names(columns) if table.has_header else None
    return _labelled_matrix(values, cells, labels, times, points, options, log)


def curves_in_columns(
    table: Table, columns: Sequence[Column], point: Column | None, options: ReadOptions, log: ReadLog
) -> CurveMatrix:
    """Make each of the `columns` a curve, whose label or time is its name."""
    values, cells = _values_and_cells(table, columns)
    labels = None
    times = None
    if table.has_header:
        labels = point_names(columns)
        bare_labels = [re.sub(r"^[XY](?=\d{4}$)", "", label) for label in labels]  # R writes X1990
        times = row_times([text_column(bare_labels)], options, log, has_header=False)
    points = point.texts.to_pylist() if point else None
    return _labelled_matrix(values.T, cells.T, labels, times, points, options, log)


def _values_and_cells(table: Table, columns: Sequence[Column]) -> tuple[Array, Array]:
    """Return the numbers in these columns as a matrix, and the numbers of their cells for `CurveMatrix.cells`."""
    index_of = {column: index for index, column in enumerate(table.columns)}
    values = np.column_stack([column.numbers for column in columns])
    cells = np.arange(len(table))[:, None] * len(table.columns) + [index_of[column] for column in columns]
    return values, cells


def _labelled_matrix(
    values: Array,
    cells: Array,
    labels: list[str] | None,
    times: RowTimes | None,
    points: list[str] | None,
    options: ReadOptions,
    log: ReadLog,
) -> CurveMatrix:
    """Label the curves and the points. Without times the file's order holds, unless numbered labels run backwards."""
    grid, point_labels = grid_and_labels(points, values.shape[1])
    if times is not None:
        return CurveMatrix(values, cells, labels_of(times.local), calendar.coarsest(times.local), grid, point_labels)
    if not labels:
        return CurveMatrix(values, cells, numbers_as_labels(len(values)), None, grid, point_labels)
    matrix = CurveMatrix(values, cells, np.array(labels, object), None, grid, point_labels)
    if options.dates == "ignore":
        return matrix
    numbers = label_numbers(labels)
    if numbers is None:
        log.remark("The labels are not dates, so the first curve in the file counts as the oldest.")
    elif len(numbers) > 1 and (np.diff(numbers) < 0).all():
        log.remark("The curves ran newest first and were reversed.")
        return matrix.part(slice(None, None, -1))
    return matrix


def _point_column(labels: list[Column]) -> Column | None:
    """Of the labels of a table with a column for each curve, return the last that gives a grid, or else the last."""
    gridded = [label for label in labels if label.level_count > 2 and grid_of(label.levels[1]) is not None]
    candidates = gridded or labels
    return candidates[-1] if candidates else None


def _remark_on_constant_start(first: Column, label_count: int, log: ReadLog) -> None:
    """Point out a constant first column that could not be told from a point of the curves."""
    if len(first.numbers) >= _FEWEST_FOR_SPREAD and first.is_constant and first.numbers[0] != 0:
        log.remark(
            f"The {first} is {first.text(0)} in every row, and was taken as the first point of the curves. "
            f"If it is a code, give labels={label_count + 1}."
        )


def _refuse_variables(columns: list[Column], times: RowTimes | None, log: ReadLog) -> None:
    """Refuse columns whose names give no grid if they are likely to be separate variables."""
    names = [column.name for column in columns]
    shown = ", ".join(names[:20])
    is_lettered = max(map(len, names)) - len(common_start(names)) <= 1  # a, b, c
    if not is_lettered and (_has_several_a_day(times) or _are_unlike([column.numbers for column in columns])):
        cause = f"Its columns ({shown}) look like separate variables."
        raise NeedsKeys(cause, choose("column", names), give("if they are the points of a curve", layout="wide"))
    log.remark(
        f"The columns {shown} were taken as equally spaced points of one curve, since their names give no grid. "
        "If they are separate series, give column and period."
    )


def _has_several_a_day(times: RowTimes | None) -> bool:
    """Tell whether the rows have times of day, and there are two or more of them in a day on average."""
    if times is None or calendar.coarsest(times.local).dtype != "M8[s]":
        return False
    return 2 * len(calendar.distinct(times.local.astype("M8[D]"))) <= len(times.local)


def _are_unlike(columns: list[Array]) -> bool:
    """Tell whether neighbouring columns differ too often in mean or in spread to be points of one curve."""
    known = [column[~np.isnan(column)] for column in columns]
    varying = [column for column in known if len(column) >= _FEWEST_FOR_SPREAD and np.ptp(column) > 0]
    if len(varying) < 2:
        return False
    means = np.array([column.mean() for column in varying])
    deviations = np.array([column.std() for column in varying])
    differ_in_mean = np.abs(np.diff(means)) > _UNLIKE_FACTOR * np.maximum(deviations[1:], deviations[:-1])
    differ_in_spread = np.abs(np.diff(np.log(deviations))) > np.log(_UNLIKE_FACTOR)
    return bool(np.mean(differ_in_mean | differ_in_spread) >= _UNLIKE_SHARE)
