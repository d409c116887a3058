"""Working out how a table holds its curves: wide, long, or as one series to be cut. The times are found first."""

from sim.curves import calendar
from studies.data.layouts import counting, cutting
from studies.data.layouts.base import CurveMatrix
from studies.data.layouts.long import LongColumns, long_columns, long_matrix
from studies.data.layouts.wide import wide_matrix
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys
from studies.data.rules.columns import Roles, has_compact_dates, named_column, roles_of, value_column
from studies.data.rules.order import refuse_typical_year
from studies.data.rules.series import refuse_several
from studies.data.tables.table import Table
from studies.data.times.dates import looks_dated
from studies.data.times.rows import RowTimes, is_named, row_times

_PARTS_OF_TIME = ("date", "year", "quarter", "month", "week", "doy", "day", "hour", "minute", "period")
_WIDEST_SERIES = 6  # columns of a series without a header: year, month, day, hour, minute and value


def arrange(table: Table, options: ReadOptions, log: ReadLog) -> CurveMatrix:
    """Guess what the columns are for, and arrange the values of one series."""
    roles = roles_of(table, options)
    times = _times(table, roles, options, log)
    if times:
        refuse_typical_year(times, options)
    has_grid = len(roles.gridded) > 3 and options.column is None
    has_implied_period = times is not None and times.implied_period is not None
    if options.period or (has_implied_period and options.layout != "wide" and not has_grid):
        return _cut(table, roles, times, options, log)
    if options.layout != "wide":
        columns = long_columns(table, roles, times, options)
        if columns:
            return _long(table, roles, columns, options, log)

    time_columns = times.columns if times else ()
    values = [column for column in roles.values if column not in time_columns]
    if options.column is not None or (len(values) == 1 and options.layout is None):
        value = value_column(table, roles, time_columns, options)
        local = times.local if times else None
        refuse_several(table, local, [value, *time_columns], options)
        raise NeedsKeys("It is one long series, which must be cut into curves.", *cutting.possible_periods(times))
    return wide_matrix(table, roles, times, options, log)


def _times(table: Table, roles: Roles, options: ReadOptions, log: ReadLog) -> RowTimes | None:
    """Find the time of each row. Any label may give it, but a column of values only if its name or text says so."""
    if options.curves == "columns" and options.layout != "long" and len(roles.values) > 1:
        return None
    candidates = set(roles.labels)
    if options.labels is None:
        for column in {*roles.values, *roles.extras} - set(roles.gridded):
            if column.is_text or is_named(column, *_PARTS_OF_TIME) or has_compact_dates(column):
                candidates.add(column)
    if not table.has_header and len(table.columns) <= _WIDEST_SERIES:
        candidates |= {column for column in roles.values[:-1] if column.is_whole}
    if options.column is not None:
        candidates.discard(named_column(table, options.column))
    return row_times([column for column in table.columns if column in candidates], options, log, table.has_header)


def _long(table: Table, roles: Roles, columns: LongColumns, options: ReadOptions, log: ReadLog) -> CurveMatrix:
    """Arrange a long table whose columns of curves and points have been found."""
    value = value_column(table, roles, columns.all, options, may_be_wide=True)
    return long_matrix(table, columns, value, options, log, may_hold_several=True)


def _cut(table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, log: ReadLog) -> CurveMatrix:
    """Cut one series into curves."""
    if times is None:
        return _cut_undated(table, roles, None, options, log)
    period = options.period or times.implied_period or "day"
    time_count = len(calendar.distinct(times.local))
    if times.local.dtype == "M8[Y]" and isinstance(period, int) and time_count < len(table):
        return _cut_undated(table, roles, times, options, log)

    has_repeated_dates = 2 * time_count <= len(table) and times.local.dtype != "M8[s]"
    if has_repeated_dates and not times.implied_period:
        matrix = _as_long(table, roles, times, options, log)
        if matrix:
            return matrix
    likely_values = roles.values[-1:] if options.column is None else [named_column(table, options.column)]
    refuse_several(table, times.local, [*times.columns, *likely_values], options)
    may_be_wide = not options.period and not table.has_header
    value = value_column(table, roles, times.columns, options, may_be_wide)
    if has_repeated_dates and isinstance(period, int):
        return counting.within_dates(table, value, times.local, period, log)
    return cutting.by_times(table, value, times, period, options, log)


def _cut_undated(table: Table, roles: Roles, years: RowTimes | None, options: ReadOptions, log: ReadLog) -> CurveMatrix:
    """Cut a series whose rows have no times, or only their years."""
    if not isinstance(options.period, int):
        raise NeedsKeys(f"period={options.period} needs dates, and none were found.", *cutting.possible_periods(None))
    if options.dates != "ignore":
        matrix = _as_long(table, roles, years, options, log)
        if matrix:
            return matrix
    value = value_column(table, roles, [], options)
    refuse_several(table, None, [value], options)
    if years:
        return counting.within_dates(table, value, years.local, options.period, log)
    labels = [label for label in roles.labels if label is not value]
    if any(looks_dated(label.text(0)) for label in roles.labels):
        log.remark(
            "With dates=ignore the rows are cut as they come. An absent or repeated row shifts all later curves."
        )
        labels = []
    return counting.by_rows(table, labels, value, options.period, log)


def _as_long(
    table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, log: ReadLog
) -> CurveMatrix | None:
    """Read the table as a long one if its points fill the period, so that an absent row moves no other value."""
    columns = long_columns(table, roles, times, options)
    if columns is None:
        return None
    are_curves_days = options.period == "day" and times is not None and times.local.dtype == "M8[D]"
    if columns.point.level_count == options.period or are_curves_days:
        return _long(table, roles, columns, options, log)
    return None
