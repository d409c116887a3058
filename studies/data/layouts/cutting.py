"""One series, cut into curves by the calendar."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.common.labels import in_words
from studies.data.account import Account
from studies.data.layouts.base import ABSENT, Layout, labels_of
from studies.data.layouts.long import placed
from studies.data.options import ReadOptions
from studies.data.tables.table import Column, Table
from studies.data.times import clock_changes
from studies.data.times.clock_changes import DAY, HOUR
from studies.data.times.rows import RowTimes

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_WEEKDAYS_IN_A_YEAR = 260


@dataclass(frozen=True, eq=False)
class Spacing:
    """The `step` of a series in seconds, or 0 if it counts months. `local` are the starts of its periods."""

    local: Array
    step: int
    is_ending: bool = False


def spacing_of(times: RowTimes, account: Account) -> Spacing:
    distinct = calendar.distinct(times.local)
    if len(distinct) < 2:
        raise InputError("All its rows have one and the same time.")
    if calendar.is_monthly(calendar.coarsest(distinct)):
        return Spacing(times.local.astype("M8[M]"), 0)
    local = times.local.astype("M8[s]")
    seconds = distinct.astype("M8[s]").astype(np.int64)
    gaps = np.diff(seconds)
    step = _commonest(60 * np.round(gaps / 60).astype(np.int64)) or _commonest(gaps)
    if step >= DAY - HOUR:
        return Spacing(local.astype("M8[D]").astype("M8[s]"), round(step / DAY) * DAY)
    phase = _commonest((seconds + 30) // 60 * 60 % step) if step >= 60 else 0
    shifts = (local.astype(np.int64) - phase + step // 2) % step - step // 2
    if shifts.any() and np.abs(shifts).max() <= step / 10:
        account.remark(f"Times were moved by up to {np.abs(shifts).max()} s, to steps of {step / 60:g} minutes.")
        local = local - shifts
    ends = local.min().astype(np.int64) % DAY, local.max().astype(np.int64) % DAY
    if times.is_ending or (times.whole is None and ends == (step, 0)):
        account.remark("Times mark the ends of their periods, so midnight closes a day.")
        return Spacing(local - step, step, True)
    return Spacing(local, step)


def calendar_unit(period: int | str, spacing: Spacing) -> str | None:
    """`day`, `week` or `year` if a number of values fills one.

    Whole weeks, or years of months, may also start on another day or month, as fiscal years do. They are left so.
    """
    if isinstance(period, str):
        return period
    local = spacing.local
    step = spacing.step
    if 0 < step < DAY and (period * step == DAY or period == len(calendar.distinct(local.astype(np.int64) % DAY))):
        return "day"
    if (step == 7 * DAY and period in (52, 53)) or period * step in (365 * DAY, 366 * DAY):
        return "year"
    ticks = calendar.ticks(calendar.coarsest(calendar.distinct(local)))
    is_whole = ticks[-1] + 1 == len(ticks) and len(ticks) % period == 0
    if step == 0:
        months = calendar.distinct(local).astype(np.int64)
        is_year = period * _commonest(np.diff(months)) == 12
        return "year" if is_year and (not is_whole or months[0] % 12 < 12 / period) else None
    days = 5 if calendar.is_weekdays_only(calendar.distinct(local.astype("M8[D]"))) else 7
    starts_on_monday = (local.min().astype(np.int64) + 3 * DAY) % (7 * DAY) < step
    return "week" if period * step == days * DAY and (starts_on_monday or not is_whole) else None


def by_calendar(
    table: Table, value: Column, times: RowTimes, spacing: Spacing, unit: str, options: ReadOptions, account: Account
) -> Layout:
    if not 0 < spacing.step < {"day": DAY, "week": 7 * DAY}.get(unit, np.inf) and not (
        unit == "year" and not spacing.step and times.local.dtype != "M8[Y]"
    ):
        raise InputError(
            f"period={unit} needs several values in each {unit}, and the times of this file are too far apart."
        )
    starts, offsets, kept = (_in_year if unit == "year" else _in_day_or_week)(times, spacing, unit, account)
    if not kept.all():
        position = table.columns.index(value)
        table = table.take(np.flatnonzero(kept))
        value = table.columns[position]
        starts = starts[kept]
        offsets = offsets[kept]
    curve_times = calendar.distinct(starts)
    curve = np.searchsorted(curve_times, starts)
    slots = _slots(offsets, spacing, options.period)
    grid, names = _grid(slots, times, spacing, unit)
    points = np.searchsorted(slots, offsets), grid, names
    layout = placed(table, value, (curve, labels_of(curve_times), curve_times), points, options, account)
    if not kept.all():  # cells refer to the whole table
        rows = np.flatnonzero(kept)
        width = len(table.columns)
        cells, repeats = (
            None if array is None else np.where(array == ABSENT, ABSENT, rows[array // width] * width + array % width)
            for array in (layout.cells, layout.repeats)
        )
        layout = replace(layout, cells=np.asarray(cells), repeats=repeats)
    if 0 < spacing.step <= HOUR and not layout.has_own_points:
        layout = _across_clock_changes(layout, _local_times(curve_times, slots, unit), times, spacing.step, account)
    return replace(layout, is_cut=not layout.has_own_points)


def _commonest(numbers: Array) -> int:
    return int(pd.Series(numbers[:: len(numbers) // 20_000 * 2 + 1]).mode().min())


def _in_day_or_week(times: RowTimes, spacing: Spacing, unit: str, account: Account) -> tuple[Array, Array, Array]:
    """Each row's curve, its seconds since the curve's start, and whether it is kept. Weeks start on Monday."""
    days = spacing.local.astype("M8[D]")
    starts = days if unit == "day" else days - calendar.weekday(days)
    return starts, (spacing.local - starts).astype(np.int64), np.ones(len(days), bool)


def _in_year(times: RowTimes, spacing: Spacing, unit: str, account: Account) -> tuple[Array, Array, Array]:
    """As `_in_day_or_week`, with months in place of seconds where the series counts them."""
    years = spacing.local.astype("M8[Y]")
    days = spacing.local.astype("M8[D]")
    if spacing.step == 0:
        return years, (spacing.local - years).astype(np.int64), np.ones(len(years), bool)
    if spacing.step == 7 * DAY:
        thursdays = days - calendar.weekday(days) + 3
        iso = thursdays.astype("M8[Y]"), (thursdays - thursdays.astype("M8[Y]")).astype(np.int64) // 7 + 1
        years, weeks = times.weeks or iso
        offsets = (weeks - 1) * 7 * DAY
        kept = (weeks >= 1) & (weeks <= 52)
        what = "Week 53" if weeks.min() else "A week 0 or 53"
    elif spacing.step == DAY and calendar.is_weekdays_only(calendar.distinct(days)):
        weekdays = np.busday_count(years.astype("M8[D]"), days)
        offsets = weekdays * DAY
        kept = weekdays < _WEEKDAYS_IN_A_YEAR
        what = "What follows the 260th weekday"
    else:
        offsets = (spacing.local - years).astype(np.int64)
        leap_days = _is_leap(years) * (offsets // DAY - 58).clip(0, 2)  # 1 on 29 February, and 2 after it
        offsets = offsets - DAY * (leap_days == 2)
        kept = leap_days != 1
        what = "29 February"
    if not kept.all():
        account.remark(f"{what} was left out, in {_listed(np.unique(years[~kept]))}.")
    return years, offsets, kept


def _is_leap(years: Array) -> Array:
    return ((years + 1).astype("M8[D]") - years.astype("M8[D]")).astype(np.int64) == 366


def _slots(offsets: Array, spacing: Spacing, period: int | str | None) -> Array:
    """The offsets that occur, such as trading hours. A `period` that fills the day asks for all of its points."""
    slots = np.sort(pd.unique(offsets))
    if isinstance(period, int) and period * spacing.step == DAY:
        return np.union1d(slots, slots[0] % spacing.step + spacing.step * np.arange(period))
    return slots


def _grid(slots: Array, times: RowTimes, spacing: Spacing, unit: str) -> tuple[Array, Array]:
    """Hours within a day or a week of hours, and else the number of the period, day, week or month, from 1."""
    step = spacing.step
    if step == 0 or step >= DAY:
        grid = (
            slots / (step if step == 7 * DAY else DAY if step else np.gcd.reduce(np.append(slots - slots[0], 12))) // 1
            + 1
        )
        names = [_WEEKDAYS[int(point) - 1] if unit == "week" else f"{point:g}" for point in grid]
    elif unit == "day" and times.counted_from is not None:
        grid = slots / step + times.counted_from
        names = [f"{point:g}" for point in grid]
    else:
        grid = (slots + step * spacing.is_ending) / HOUR
        is_numbered = unit == "day" and times.whole == "day" and times.columns[-1].spans(0, 24) and not (grid % 1).any()
        names = [
            f"{hours:g}" if is_numbered else _clock(slot, step * spacing.is_ending, unit)
            for slot, hours in zip(slots, grid, strict=True)
        ]
    return grid.astype(float), np.array(names, object)


def _clock(slot: int, shift: int, unit: str) -> str:
    day = slot // DAY
    seconds = slot % DAY + shift
    clock = f"{seconds // HOUR:02}:{seconds % HOUR // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")
    return {"day": clock, "week": f"{_WEEKDAYS[day % 7]} {clock}", "year": f"{day + 1} {clock}"}[unit]


def _local_times(starts: Array, slots: Array, unit: str) -> Array:
    local = starts.astype("M8[s]")[:, None] + slots
    return local + DAY * np.outer(_is_leap(starts), slots >= 59 * DAY) if unit == "year" else local


def _across_clock_changes(layout: Layout, local: Array, times: RowTimes, step: int, account: Account) -> Layout:
    """An hour that came twice keeps its mean, and one that never came is marked to be filled."""
    assert layout.repeats is not None
    found = {}
    for name, marked, is_change in (
        ("twice", layout.repeats != ABSENT, clock_changes.is_repeated),
        ("never", np.isnan(layout.values), clock_changes.is_skipped),
    ):
        stamps = local[marked]
        days = stamps.astype("M8[D]")
        _, day, counts = np.unique(days, return_inverse=True, return_counts=True)
        chosen = (
            (counts[day] * step <= HOUR)
            & (stamps > local[layout.cells != ABSENT].min())
            & (stamps < times.local.max() - step)
        )
        known = np.isin(days, times.changes) if times.changes is not None else False
        if times.changes is not None and times.counted_from is None:  # the offsets tell all
            chosen &= known
        else:
            chosen[chosen] = is_change(stamps[chosen]) | (known[chosen] if times.changes is not None else False)  # type: ignore[index]
        found[name] = np.zeros_like(marked)
        found[name][marked] = chosen
        if chosen.any():
            action = "came twice was averaged" if name == "twice" else "did not come was interpolated"
            account.remark(f"The clock changed on {_listed(np.unique(days[chosen]))}: the hour that {action}.")
    return replace(layout, repeats=np.where(found["twice"], ABSENT, layout.repeats), skipped=found["never"])


def _listed(times: Array) -> str:
    names = [str(time) for time in times[:3]]
    return in_words(names if len(times) <= 3 else [*names, f"{len(times) - 3} more"])
