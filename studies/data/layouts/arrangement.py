"""How a table holds its curves: wide, long, or as one series to be cut. The time of each row is found first."""

from sim.curves import calendar
from studies.data.account import Account, Doubt, Offer, offer
from studies.data.layouts import counting, cutting
from studies.data.layouts.base import Layout
from studies.data.layouts.long import long, long_keys
from studies.data.layouts.wide import wide
from studies.data.options import ReadOptions
from studies.data.rules.columns import Roles, has_compact_dates, named_column, roles_of, value_column
from studies.data.rules.order import refuse_typical_year
from studies.data.rules.series import refuse_several
from studies.data.tables.table import Table
from studies.data.times.dates import looks_dated
from studies.data.times.rows import RowTimes, is_named, row_times


def arrange(table: Table, options: ReadOptions, account: Account) -> Layout:
    roles = roles_of(table, options)
    times = _times(table, roles, options, account)
    if times:
        refuse_typical_year(times, options)
    has_grid = len(roles.gridded) > 3 and options.column is None
    if options.period or (times and times.whole and options.layout != "wide" and not has_grid):
        return _cut(table, roles, times, options, account)
    if options.layout != "wide" and (keys := long_keys(table, roles, times, options)):
        return long(table, roles, keys, options, account)
    values = [value for value in roles.values if not times or value not in times.columns]
    if options.column is not None or (len(values) == 1 and options.layout is None):
        value = value_column(table, roles, times.columns if times else [], options)
        refuse_several(table, times.local if times else None, [value, *(times.columns if times else [])], options)
        raise Doubt("It is one long series, which must be cut into curves.", *_periods(times))
    return wide(table, roles, times, options, account)


def _times(table: Table, roles: Roles, options: ReadOptions, account: Account) -> RowTimes | None:
    """Any label may give the time; a column of values only if its name or its text says so."""
    if options.curves == "columns" and options.layout != "long" and len(roles.values) > 1:
        return None
    chosen = None if options.column is None else named_column(table, options.column)
    others = set(roles.values + roles.extras) - set(roles.gridded) if options.labels is None else set()
    kinds = ("date", "year", "quarter", "month", "week", "doy", "day", "hour", "minute", "period")
    timed = {other for other in others if other.is_text or is_named(other, *kinds) or has_compact_dates(other)}
    if not table.has_header and len(table.columns) <= 6:
        timed |= {value for value in roles.values[:-1] if value.is_whole}
    columns = [
        column for column in table.columns if (column in roles.labels or column in timed) and column is not chosen
    ]
    return row_times(columns, options, account, table.has_header)


def _cut(table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, account: Account) -> Layout:
    period = options.period or (times and times.whole)
    if times is None or (
        times.local.dtype == "M8[Y]" and isinstance(period, int) and len(calendar.distinct(times.local)) < len(table)
    ):
        return _cut_undated(table, roles, times, options, account)
    is_repeated = 2 * len(calendar.distinct(times.local)) <= len(table)
    if (
        is_repeated
        and not times.whole
        and times.local.dtype != "M8[s]"
        and (layout := _as_long(table, roles, times, options, account))
    ):
        return layout
    chosen = [] if options.column is None else [named_column(table, options.column)]
    refuse_several(table, times.local, [*times.columns, *(chosen or roles.values[-1:])], options)
    value = value_column(table, roles, times.columns, options, not options.period and not table.has_header)
    if is_repeated and isinstance(period, int) and times.local.dtype != "M8[s]":
        return counting.within_dates(table, value, times.local, period, account)
    if len(times.local) > 1 and (times.local[1:] < times.local[:-1]).mean() > 0.01:
        account.remark("The values were sorted by their times.")
    spacing = cutting.spacing_of(times, account)
    if unit := cutting.calendar_unit(period or "day", spacing):
        return cutting.by_calendar(table, value, times, spacing, unit, options, account)
    return counting.by_time_steps(table, value, spacing.local, int(period or 0), account)


def _cut_undated(table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, account: Account) -> Layout:
    if not isinstance(options.period, int):
        raise Doubt(f"period={options.period} needs dates, and none were found.", *_periods(None))
    if options.dates != "ignore" and (layout := _as_long(table, roles, times, options, account)):
        return layout
    value = value_column(table, roles, [], options)
    refuse_several(table, None, [value], options)
    if times:
        return counting.within_dates(table, value, times.local, options.period, account)
    has_dates = any(looks_dated(label.text(0)) for label in roles.labels)
    return counting.by_rows(table, roles, value, options.period, has_dates, account)


def _as_long(
    table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, account: Account
) -> Layout | None:
    """A long table whose points are as many as the period is read as one, so that an absent row moves nothing."""
    keys = long_keys(table, roles, times, options)
    if keys and (
        len(keys.point.levels[1]) == options.period
        or (options.period == "day" and times and times.local.dtype == "M8[D]")
    ):
        return long(table, roles, keys, options, account)
    return None


def _periods(times: RowTimes | None) -> list[Offer]:
    units = [] if times is None else ["day", "week", "year"]
    return [*(offer(period=unit) for unit in units), Offer("give period=POINTS", [{"period": 2}])]
