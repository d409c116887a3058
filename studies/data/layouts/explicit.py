"""A table whose columns the user has named. No column's role is guessed, and unnamed columns have no effect."""

from dataclasses import replace

import numpy as np

from sim.checks import InputError
from sim.curves import calendar
from studies.common.labels import in_words
from studies.data.layouts import counting, cutting
from studies.data.layouts.base import CurveMatrix
from studies.data.layouts.long import LongColumns, long_matrix
from studies.data.layouts.wide import curves_in_columns, curves_in_rows
from studies.data.log import ReadLog
from studies.data.options import ReadOptions, as_list
from studies.data.remedies import NeedsKeys
from studies.data.rules.columns import named_column, only_column
from studies.data.rules.summaries import without_summary_rows
from studies.data.rules.undated import without_undated_top
from studies.data.tables.table import Column, Table, joined, text_column
from studies.data.times.rows import RowTimes, row_times

_RANGE = ".."  # as in value_columns=jan..dec
_PARTS_OF_TIME = ("year", "month", "day", "hour", "minute")


def rows_with_data(table: Table, options: ReadOptions, log: ReadLog) -> Table:
    """Leave out the rows above the first time, and those whose point is a total."""
    if options.first_row is None:
        table = without_undated_top(table, _named(table, options, "time_column"), options, log)
    return without_summary_rows(table, log, _named(table, options, "point_column"))


def arrange(table: Table, options: ReadOptions, log: ReadLog) -> CurveMatrix:
    """Arrange the values of one series as the keys say."""
    time_columns = _named(table, options, "time_column")
    point_columns = _named(table, options, "point_column")
    point = point_columns[0] if point_columns else None
    layout = layout_of(table, options)
    if layout == "wide":
        return _wide(table, time_columns, point, options, log)

    value = _value_column(table, options)
    if layout == "series":
        return _series(table, time_columns, value, options, log)
    if not time_columns or point is None:
        raise InputError("layout=long needs time_column for the curve of each row, and point_column for its point.")
    curve = _times(time_columns, options, log) or _label_column(time_columns)
    return long_matrix(table, LongColumns(curve, point), value, options, log)


def layout_of(table: Table, options: ReadOptions) -> str:
    """Return the layout that is given, or the only one that has a use for the other keys."""
    if options.period:
        return "series"
    if options.layout:
        return options.layout
    if options.time_column is not None and options.point_column is not None:
        return "long"
    if options.point_column is not None:
        return "wide"
    if options.column is None and len(_value_columns(table, options)) > 1:
        return "wide"
    return "series"


def _wide(
    table: Table, time_columns: list[Column], point: Column | None, options: ReadOptions, log: ReadLog
) -> CurveMatrix:
    """Arrange a wide table. Its curves are its rows, unless it has a column of points."""
    values = _value_columns(table, options)
    log.conclude("layout", f"Wide: the values are in {len(values)} columns, from {values[0]} to {values[-1]}.")
    if point is None and options.curves != "columns":
        return curves_in_rows(table, values, time_columns, _times(time_columns, options, log), options, log)
    if time_columns or options.curves == "rows":
        raise InputError(
            "A wide table has its curves either in rows, with a time_column, or in columns, with a point_column. "
            "If it has both columns, its layout is long."
        )
    return curves_in_columns(table, values, point, options, log)


def _series(table: Table, time_columns: list[Column], value: Column, options: ReadOptions, log: ReadLog) -> CurveMatrix:
    """Cut one series into curves: by its times if it has any, and else by counting its rows."""
    log.conclude("layout", f"One series: the values are in {value}.")
    times = _times(time_columns, options, log)
    if times is None and len(time_columns) == 1:  # so that a spreadsheet's days and Unix times are recognised
        as_dates = replace(time_columns[0], name=f"{time_columns[0].name} date")
        times = row_times([as_dates], options, log, has_header=True)
    period = options.period
    if not period and times:
        period = times.implied_period
    if not period:
        raise NeedsKeys("It is one long series, which must be cut into curves.", *cutting.possible_periods(times))
    if times is None:
        if not isinstance(period, int):
            raise NeedsKeys(f"period={period} needs dates, and none were found.", *cutting.possible_periods(None))
        if time_columns and time_columns[0].is_text and options.dates != "ignore":
            named = in_words([str(column) for column in time_columns])
            raise InputError(f"The times in {named}, such as {joined(time_columns)[0]!r}, are in no known form.")
        counters = [column for column in time_columns if not column.is_text]
        return counting.by_rows(table, counters, value, period, log, are_times=True)
    if times.is_repeating and isinstance(period, int) and times.local.dtype != "M8[s]":
        return counting.within_dates(table, value, times.local, period, log)
    return cutting.by_times(table, value, times, period, options, log)


def _times(columns: list[Column], options: ReadOptions, log: ReadLog) -> RowTimes | None:
    """Parse the time of each row from all of these columns, or return None if they are labels of another kind.

    Where their names do not say what they are, they are a date or a year, and then its parts from the largest on.
    """
    namings = [columns]
    if len(columns) > 1:
        after_date = ("date", "hour", "minute")
        for names in (after_date, _PARTS_OF_TIME):
            if len(columns) <= len(names):
                namings.append([replace(column, name=name) for column, name in zip(columns, names, strict=False)])
    for naming in namings:
        trial_log = ReadLog()
        times = row_times(naming, options, trial_log, has_header=True)
        if times is None:
            continue
        uses_all_columns = len(times.columns) == len(columns)
        if uses_all_columns or len(calendar.distinct(times.local)) == len(times.local):
            log.conclusions |= trial_log.conclusions
            log.remarks += trial_log.remarks
            return times
    return None


def _label_column(columns: list[Column]) -> Column:
    """Return one column that labels the curves, with the texts of several joined."""
    return columns[0] if len(columns) == 1 else text_column(joined(columns))


def _named(table: Table, options: ReadOptions, key: str) -> list[Column]:
    """Return the columns that one of the reader's keys names."""
    return [named_column(table, name, key) for name in as_list(getattr(options, key))]


def _label_columns(table: Table, options: ReadOptions) -> list[Column]:
    """Return the columns that the keys name for the times, the series and the points."""
    columns = []
    for key in ("time_column", "series_column", "point_column"):
        columns += _named(table, options, key)
    return columns


def _value_column(table: Table, options: ReadOptions) -> Column:
    """Return the one column of values of a long table or a series."""
    if options.column is not None:
        return named_column(table, options.column)
    if options.value_columns is None:
        labels = _label_columns(table, options)
        return only_column(table, [column for column in table.columns if column not in labels and not column.is_text])
    columns = _value_columns(table, options)
    if len(columns) > 1:
        raise InputError(f"value_columns names {len(columns)} columns, but only layout=wide takes more than one.")
    return columns[0]


def _value_columns(table: Table, options: ReadOptions) -> list[Column]:
    """Return the columns in `value_columns`. By default they are the columns of numbers after the named ones."""
    labels = _label_columns(table, options)
    if options.value_columns is None:
        numeric = [column for column in table.columns if column not in labels and not column.is_text]
        last_label = max((column.position for column in labels), default=0)
        columns = [column for column in numeric if column.position > last_label] or numeric
    else:
        columns = []
        for item in as_list(options.value_columns):
            columns += _column_range(table, str(item))
    if not columns:
        raise InputError("It has no column of numbers besides its labels.")
    if len({*columns, *labels}) < len(columns) + len(set(labels)):
        twice = next(column for column in columns if column in labels or columns.count(column) > 1)
        raise InputError(f"The keys name {twice} twice. Leave it out of value_columns.")
    return columns


def _column_range(table: Table, text: str) -> list[Column]:
    """Return the column that is named, or all from one to another, as in `jan..dec`, `3..26` or `3..` for the rest.

    The ends are names if the header has both, and else numbers of columns.
    """
    names = {column.name.casefold() for column in table.columns}
    if _RANGE not in text or text.casefold() in names:
        return [named_column(table, text, "value_columns")]
    ends = [end.strip() for end in text.split(_RANGE, 1)]
    given_ends = [end for end in ends if end]
    are_numbers = all(end.isdecimal() for end in given_ends) and not all(end in names for end in given_ends)

    def position_of(end: str) -> int:
        return int(end) if are_numbers else named_column(table, end, "value_columns").position

    first = position_of(ends[0]) if ends[0] else 0
    last = position_of(ends[1]) if ends[1] else np.inf
    ends_beyond_table = table.columns[-1].position < last < np.inf
    if first > last or ends_beyond_table:
        raise InputError(f"value_columns={text} must run from left to right within the table's columns.")
    return [column for column in table.columns if first <= column.position <= last]
