"""How a table holds its curves: wide, long, or as one series to be cut. The time of each row is found first."""

from sim.checks import InputError
from sim.curves import calendar
from studies.data.layouts import counting, cutting
from studies.data.layouts.base import Layout
from studies.data.layouts.long import long, long_keys
from studies.data.layouts.series import refuse_several
from studies.data.layouts.wide import wide
from studies.data.options import ReadOptions
from studies.data.tables.roles import Roles, named_column, roles_of, value_column
from studies.data.tables.table import Table
from studies.data.times.dates import looks_dated
from studies.data.times.rows import RowTimes, is_named, row_times


def arrange(table: Table, options: ReadOptions, remarks: list[str]) -> Layout:
    roles = roles_of(table, options)
    times = _times(table, roles, options, remarks)
    has_grid = len(roles.gridded) > 3 and options.column is None
    if options.period or (times and times.whole and options.layout != "wide" and not has_grid):
        return _cut(table, roles, times, options, remarks)
    if options.layout != "wide" and (keys := long_keys(table, roles, times, options)):
        return long(table, roles, keys, options, remarks)
    values = [value for value in roles.values if not times or value not in times.columns]
    if times and options.curves != "columns":
        refuse_several(table, times.local, [*times.columns, *(roles.gridded or values[-1:])])
    if options.column is not None or (len(values) == 1 and options.layout is None):
        raise InputError(f"It is read as one long series. Give {_period_advice(times)} to cut it into curves.")
    return wide(table, roles, times, options, remarks)


def _times(table: Table, roles: Roles, options: ReadOptions, remarks: list[str]) -> RowTimes | None:
    """Any label may give the time; a column of values only if its name or its text says so."""
    if options.curves == "columns" and options.layout != "long" and len(roles.values) > 1:
        return None
    chosen = None if options.column is None else named_column(table, options.column)
    others = set(roles.values + roles.extras) - set(roles.gridded) if options.labels is None else set()
    kinds = ("date", "year", "quarter", "month", "week", "doy", "day", "hour", "minute", "period")
    timed = {other for other in others if other.is_text or is_named(other, *kinds)}
    if not table.has_header and len(table.columns) <= 6:
        timed |= {value for value in roles.values[:-1] if value.is_whole}
    columns = [
        column for column in table.columns if (column in roles.labels or column in timed) and column is not chosen
    ]
    return row_times(columns, options, remarks, table.has_header)


def _cut(table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, remarks: list[str]) -> Layout:
    period = options.period or (times and times.whole)
    if times is None or (
        times.local.dtype == "M8[Y]" and isinstance(period, int) and len(calendar.distinct(times.local)) < len(table)
    ):
        return _cut_undated(table, roles, times, options, remarks)
    is_repeated = 2 * len(calendar.distinct(times.local)) <= len(table)
    if (
        is_repeated
        and not times.whole
        and times.local.dtype != "M8[s]"
        and (layout := _as_long(table, roles, times, options, remarks))
    ):
        return layout
    refuse_several(
        table, times.local, [*times.columns, *([] if options.column is None else [named_column(table, options.column)])]
    )
    otherwise = ", or give layout=wide if each row is a curve" if not options.period and not table.has_header else ""
    value = value_column(table, roles, times.columns, options, otherwise)
    if is_repeated and isinstance(period, int) and times.local.dtype != "M8[s]":
        return counting.within_dates(table, value, times.local, period, remarks)
    if len(times.local) > 1 and (times.local[1:] < times.local[:-1]).mean() > 0.01:
        remarks.append("The values were sorted by their times.")
    spacing = cutting.spacing_of(times, remarks)
    if unit := cutting.calendar_unit(period or "day", spacing):
        return cutting.by_calendar(table, value, times, spacing, unit, options, remarks)
    return counting.by_time_steps(table, value, spacing.local, int(period or 0), remarks)


def _cut_undated(
    table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, remarks: list[str]
) -> Layout:
    if not isinstance(options.period, int):
        raise InputError(
            f"period={options.period} needs dates, and none were found. Give the number of values in a curve."
        )
    if options.dates != "ignore" and (layout := _as_long(table, roles, times, options, remarks)):
        return layout
    value = value_column(table, roles, [], options)
    if times:
        return counting.within_dates(table, value, times.local, options.period, remarks)
    has_dates = any(looks_dated(label.text(0)) for label in roles.labels)
    return counting.by_rows(table, roles, value, options.period, has_dates, remarks)


def _as_long(
    table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, remarks: list[str]
) -> Layout | None:
    """A long table whose points are as many as the period is read as one, so that an absent row moves nothing."""
    keys = long_keys(table, roles, times, options)
    if keys and (
        len(keys.point.levels[1]) == options.period
        or (options.period == "day" and times and times.local.dtype == "M8[D]")
    ):
        return long(table, roles, keys, options, remarks)
    return None


def _period_advice(times: RowTimes | None) -> str:
    if times is None:
        return "period=POINTS"
    return (
        "period=day, week or year"
        if calendar.coarsest(times.local).dtype == "M8[s]"
        else "period=week or year, or a number,"
    )
