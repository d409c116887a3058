"""One series with times, cut into curves by the calendar."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.common.labels import in_words
from studies.data.layouts import counting
from studies.data.layouts.base import ABSENT, CurveMatrix, labels_of
from studies.data.layouts.long import Axis, on_common_grid
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import AnyPeriod, NeedsKeys, Remedy, give
from studies.data.tables.table import Column, Table
from studies.data.times import clock_changes
from studies.data.times.clock_changes import DAY, HOUR
from studies.data.times.rows import RowTimes

WEEK = 7 * DAY
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_WEEKDAYS_IN_A_YEAR = 260  # 52 weeks of five, which every year has
_DAYS_BEFORE_LEAP_DAY = 59  # January's 31 and February's 28
_SAMPLE = 20_000  # times, enough to find the commonest step


@dataclass(frozen=True, eq=False)
class _Spacing:
    """How often a series has a value.

    Attributes
    ----------
    local
        The start of each row's interval, on the local clock.
    step
        The usual seconds from one value to the next, or 0 if the series counts months.
    is_ending
        Whether the file gives the ends of the intervals.
    """

    local: Array
    step: int
    is_ending: bool = False


def possible_periods(times: RowTimes | None) -> list[Remedy]:
    """Advise the periods by which a series could be cut."""
    units = [] if times is None else ["day", "week", "year"]
    return [give(period=period) for period in [*units, AnyPeriod(2)]]


def by_times(
    table: Table, value: Column, times: RowTimes, period: int | str, options: ReadOptions, log: ReadLog
) -> CurveMatrix:
    """Cut by the calendar if the period is or fills a day, a week or a year, and else count it off."""
    is_earlier = times.local[1:] < times.local[:-1]
    if len(is_earlier) and is_earlier.mean() > 0.01:  # a clock change alone turns back fewer
        log.remark("The values were sorted by their times.")
    spacing = _spacing_of(times, log)
    unit = _calendar_unit(period, spacing)
    if unit is None:
        return counting.by_time_steps(table, value, spacing.local, int(period), log)
    if times.is_zone_unknown:
        raise NeedsKeys(
            f"Its times are in the local time of whoever saved them. The file does not name that zone, which decides "
            f"where a {unit} begins.",
            Remedy("give timezone=ZONE, such as Europe/Vienna or UTC", [{"timezone": "UTC"}]),
        )
    return _by_calendar(table, value, times, spacing, unit, options, log)


def _spacing_of(times: RowTimes, log: ReadLog) -> _Spacing:
    """Find the usual step of a series, and the start of each row's interval. Times that jitter are evened out."""
    distinct = calendar.distinct(times.local)
    if len(distinct) < 2:
        raise InputError("All its rows have one and the same time.")
    if calendar.is_monthly(calendar.coarsest(distinct)):
        return _Spacing(times.local.astype("M8[M]"), 0)
    local = times.local.astype("M8[s]")
    seconds = distinct.astype("M8[s]").astype(np.int64)
    step = _usual_step(np.diff(seconds))
    if step >= DAY - HOUR:  # a day with a clock change may have 23 hours
        return _Spacing(local.astype("M8[D]").astype("M8[s]"), round(step / DAY) * DAY)

    local = _without_jitter(local, seconds, step, log)
    starts_after_midnight = local.min().astype(np.int64) % DAY == step
    ends_at_midnight = local.max().astype(np.int64) % DAY == 0
    if times.is_ending or (times.implied_period is None and starts_after_midnight and ends_at_midnight):
        log.remark("Times mark the ends of their periods, so midnight closes a day.")
        return _Spacing(local - step, step, is_ending=True)
    return _Spacing(local, step)


def _usual_step(distances: Array) -> int:
    """Return the usual distance between times, in seconds.

    Times may jitter, so it is rounded to whole minutes. A step that divides the day and that nearly all distances have
    exactly, such as 90 seconds, is kept as it is.
    """
    exact_step = _commonest(distances)
    if DAY % exact_step == 0 and np.mean(distances == exact_step) > 0.9:
        return exact_step
    rounded_step = _commonest(60 * np.round(distances / 60).astype(np.int64))
    return rounded_step if rounded_step > 0 else exact_step


def _without_jitter(local: Array, distinct_seconds: Array, step: int, log: ReadLog) -> Array:
    """Move a logger's times to the nearest regular ones, if none is off by more than a tenth of a step."""
    phase = 0  # the regular times are phase + k × step seconds
    if step % 60 == 0:
        nearest_minutes = (distinct_seconds + 30) // 60 * 60
        phase = _commonest(nearest_minutes % step)
    shifts = (local.astype(np.int64) - phase + step // 2) % step - step // 2
    largest_shift = np.abs(shifts).max()
    if not 0 < largest_shift <= step / 10:
        return local
    log.remark(f"Times were moved by up to {largest_shift} s, to steps of {step / 60:g} minutes.")
    return local - shifts


def _calendar_unit(period: int | str, spacing: _Spacing) -> str | None:
    """Return `day`, `week` or `year` if the period is one of these or its number of values fills one.

    A series of whole weeks or years without a gap may start on another day or month, as fiscal years do. Then the
    result is None, so that it is cut where it starts.
    """
    if isinstance(period, str):
        return period
    local = spacing.local
    step = spacing.step
    if 0 < step < DAY:
        times_of_day = calendar.distinct(local.astype(np.int64) % DAY)
        if period * step == DAY or period == len(times_of_day):
            return "day"
    if (step == WEEK and period in (52, 53)) or period * step in (365 * DAY, 366 * DAY):
        return "year"

    ticks = calendar.ticks(calendar.coarsest(calendar.distinct(local)))
    has_no_gap = ticks[-1] + 1 == len(ticks)
    is_whole_periods = has_no_gap and len(ticks) % period == 0
    if step == 0:
        months = calendar.distinct(local).astype(np.int64)
        fills_year = period * _commonest(np.diff(months)) == 12
        starts_with_year = months[0] % 12 < 12 / period
        return "year" if fills_year and (starts_with_year or not is_whole_periods) else None
    days_in_week = 5 if calendar.is_weekdays_only(calendar.distinct(local.astype("M8[D]"))) else 7
    fills_week = period * step == days_in_week * DAY
    starts_on_monday = (local.min().astype(np.int64) + 3 * DAY) % WEEK < step  # 1970 began on a Thursday
    return "week" if fills_week and (starts_on_monday or not is_whole_periods) else None


def _by_calendar(
    table: Table, value: Column, times: RowTimes, spacing: _Spacing, unit: str, options: ReadOptions, log: ReadLog
) -> CurveMatrix:
    """Cut a series into days, weeks or years, as `unit` says."""
    if spacing.step == 0:
        has_several_values = unit == "year" and times.local.dtype != "M8[Y]"
    else:
        has_several_values = spacing.step < {"day": DAY, "week": WEEK, "year": np.inf}[unit]
    if not has_several_values:
        raise InputError(
            f"period={unit} needs several values in each {unit}, and the times of this file are too far apart."
        )

    if unit == "year":
        starts, offsets, is_kept = _places_in_year(times, spacing, log)
    else:
        starts, offsets = _places_in_day_or_week(spacing, unit)
        is_kept = np.ones(len(starts), bool)
    kept_rows = np.flatnonzero(is_kept)
    if not is_kept.all():
        value_index = table.columns.index(value)
        table = table.take(kept_rows)
        value = table.columns[value_index]
        starts = starts[is_kept]
        offsets = offsets[is_kept]

    curve_times = calendar.distinct(starts)
    curves = Axis(np.searchsorted(curve_times, starts), labels_of(curve_times), curve_times)
    point_offsets = _offsets_of_points(offsets, spacing, options.period)
    grid, point_labels = _grid(point_offsets, times, spacing, unit)
    points = Axis(np.searchsorted(point_offsets, offsets), np.array(point_labels, object), grid.astype(float))
    matrix = on_common_grid(table, value, curves, points, options, log)
    if not is_kept.all():
        matrix = _with_cells_of_whole_table(matrix, kept_rows, len(table.columns))
    if matrix.has_own_points:
        return matrix
    if 0 < spacing.step <= HOUR:
        matrix = _across_clock_changes(matrix, _local_times(curve_times, point_offsets, unit), times, spacing.step, log)
    return replace(matrix, is_cut=True)


def _with_cells_of_whole_table(matrix: CurveMatrix, kept_rows: Array, width: int) -> CurveMatrix:
    """Renumber the cells of a matrix that was made from some of a table's rows."""

    def renumbered(cells: Array) -> Array:
        rows, columns = np.divmod(cells, width)
        return np.where(cells == ABSENT, ABSENT, kept_rows[rows] * width + columns)

    repeats = None if matrix.repeats is None else renumbered(matrix.repeats)
    return replace(matrix, cells=renumbered(matrix.cells), repeats=repeats)


def _commonest(numbers: Array) -> int:
    """Return the commonest of the numbers, or the least of several that are equally common."""
    stride = len(numbers) // _SAMPLE * 2 + 1  # odd, so that steps which alternate are both seen
    return int(pd.Series(numbers[::stride]).mode().min())


def _places_in_day_or_week(spacing: _Spacing, unit: str) -> tuple[Array, Array]:
    """Return the start of each row's curve, and the row's seconds since then. Weeks start on Monday."""
    days = spacing.local.astype("M8[D]")
    starts = days if unit == "day" else days - calendar.weekday(days)
    return starts, (spacing.local - starts).astype(np.int64)


def _places_in_year(times: RowTimes, spacing: _Spacing, log: ReadLog) -> tuple[Array, Array, Array]:
    """Return each row's year, its seconds or months since the year's start, and whether every year has that place."""
    years = spacing.local.astype("M8[Y]")
    days = spacing.local.astype("M8[D]")
    if spacing.step == 0:
        return years, (spacing.local - years).astype(np.int64), np.ones(len(years), bool)
    if spacing.step == WEEK:
        years, weeks = times.weeks or _iso_weeks(days)
        offsets = (weeks - 1) * WEEK
        is_kept = (weeks >= 1) & (weeks <= 52)
        left_out = "A week 0 or 53" if weeks.min() == 0 else "Week 53"
    elif spacing.step == DAY and calendar.is_weekdays_only(calendar.distinct(days)):
        weekdays = np.busday_count(years.astype("M8[D]"), days)
        offsets = weekdays * DAY
        is_kept = weekdays < _WEEKDAYS_IN_A_YEAR
        left_out = "What follows the 260th weekday"
    else:
        offsets = (spacing.local - years).astype(np.int64)
        is_in_leap_year = _is_leap(years)
        is_kept = ~(is_in_leap_year & (offsets // DAY == _DAYS_BEFORE_LEAP_DAY))
        offsets[is_in_leap_year & (offsets // DAY > _DAYS_BEFORE_LEAP_DAY)] -= DAY
        left_out = "29 February"
    if not is_kept.all():
        log.remark(f"{left_out} was left out, in {_listed(np.unique(years[~is_kept]))}.")
    return years, offsets, is_kept


def _iso_weeks(days: Array) -> tuple[Array, Array]:
    """Return the ISO year and week of each day. A week belongs to the year of its Thursday."""
    thursdays = days - calendar.weekday(days) + 3
    years = thursdays.astype("M8[Y]")
    return years, (thursdays - years).astype(np.int64) // 7 + 1


def _is_leap(years: Array) -> Array:
    lengths = (years + 1).astype("M8[D]") - years.astype("M8[D]")
    return lengths.astype(np.int64) == 366


def _offsets_of_points(offsets: Array, spacing: _Spacing, period: int | str | None) -> Array:
    """Return the offsets that occur, such as trading hours, or all of a day if the `period` fills one."""
    point_offsets = np.sort(pd.unique(offsets))
    if isinstance(period, int) and period * spacing.step == DAY:
        return np.union1d(point_offsets, point_offsets[0] % spacing.step + spacing.step * np.arange(period))
    return point_offsets


def _grid(point_offsets: Array, times: RowTimes, spacing: _Spacing, unit: str) -> tuple[Array, list[str]]:
    """Return the grid and its labels: hours if the steps are below a day, and else the number of the step, from 1."""
    step = spacing.step
    if step == 0 or step >= DAY:
        point_distance = WEEK if step == WEEK else DAY
        if step == 0:
            distances = np.append(point_offsets - point_offsets[0], 12)
            point_distance = np.gcd.reduce(distances)  # the months in a quarter, say
        grid = point_offsets // point_distance + 1
        if unit == "week":
            return grid, [_WEEKDAYS[point - 1] for point in grid]
        return grid, [f"{point:g}" for point in grid]
    if unit == "day" and times.counted_from is not None:
        grid = point_offsets / step + times.counted_from
        return grid, [f"{point:g}" for point in grid]

    shift = step if spacing.is_ending else 0
    grid = (point_offsets + shift) / HOUR
    if unit == "day" and times.hour_labels and all(hour in times.hour_labels for hour in grid):
        return grid, [times.hour_labels[hour] for hour in grid]
    has_hour_numbers = times.implied_period == "day" and times.columns[-1].is_whole_within(0, 24)
    if unit == "day" and has_hour_numbers and not (grid % 1).any():
        return grid, [f"{hour:g}" for hour in grid]
    return grid, [_clock_label(offset, shift, unit) for offset in point_offsets]


def _clock_label(offset: int, shift: int, unit: str) -> str:
    """Write a point as 13:30, Mon 13:30 or 45 13:30, for a day, a week or a year."""
    day = offset // DAY
    minutes, seconds = divmod(offset % DAY + shift, 60)
    clock = f"{minutes // 60:02}:{minutes % 60:02}"
    if seconds:
        clock += f":{seconds:02}"
    if unit == "week":
        return f"{_WEEKDAYS[day % 7]} {clock}"
    if unit == "year":
        return f"{day + 1} {clock}"
    return clock


def _local_times(starts: Array, point_offsets: Array, unit: str) -> Array:
    """Return the time on the clock of each point of each curve (n, J)."""
    local = starts.astype("M8[s]")[:, None] + point_offsets
    if unit == "year":
        local[np.outer(_is_leap(starts), point_offsets >= _DAYS_BEFORE_LEAP_DAY * DAY)] += DAY
    return local


def _across_clock_changes(matrix: CurveMatrix, local: Array, times: RowTimes, step: int, log: ReadLog) -> CurveMatrix:
    """Accept the mean of an hour that came twice, and mark an hour that never came, so that it is filled."""
    assert matrix.repeats is not None
    repeats = matrix.repeats
    first_time = local[matrix.cells != ABSENT].min()
    last_time = times.local.max() - step

    def explained(is_irregular: Array, may_be_change: Callable[[Array], Array], outcome: str) -> Array:
        """Tell which of the repeated or absent values a clock change explains: at most an hour of them in a day."""
        stamps = local[is_irregular]
        days = stamps.astype("M8[D]")
        _, day, counts = np.unique(days, return_inverse=True, return_counts=True)
        is_change = (counts[day] * step <= HOUR) & (stamps > first_time) & (stamps < last_time)
        is_known_day = np.zeros(len(days), bool) if times.changes is None else np.isin(days, times.changes)
        if times.changes is not None and times.counted_from is None:  # the offsets from UTC show every change
            is_change &= is_known_day
        else:
            is_change[is_change] = may_be_change(stamps[is_change]) | is_known_day[is_change]
        if is_change.any():
            log.remark(f"The clock changed on {_listed(np.unique(days[is_change]))}: the hour that {outcome}.")
        is_explained = np.zeros_like(is_irregular)
        is_explained[is_irregular] = is_change
        return is_explained

    came_twice = explained(repeats != ABSENT, clock_changes.is_repeated, "came twice was averaged")
    never_came = explained(np.isnan(matrix.values), clock_changes.is_skipped, "did not come was interpolated")
    return replace(matrix, repeats=np.where(came_twice, ABSENT, repeats), skipped=never_came)


def _listed(times: Array) -> str:
    """Name the first three times for a remark, and count the others."""
    names = [str(time) for time in times[:3]]
    if len(times) > 3:
        names.append(f"{len(times) - 3} more")
    return in_words(names)
