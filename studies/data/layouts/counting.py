"""One series, cut into curves of a number of values that is no day, week or year."""

import numpy as np

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.account import Account
from studies.data.grid import grid_of
from studies.data.layouts.base import Layout, cell_numbers, counted, labels_of, scatter
from studies.data.rules.columns import Roles, is_counter
from studies.data.tables.table import Column, Table
from studies.data.times.rows import is_named


def by_time_steps(table: Table, value: Column, local: Array, period: int, account: Account) -> Layout:
    """From the first time on. An absent time is a gap, so it moves no later value."""
    local = calendar.coarsest(local)
    steps = calendar.ticks(local)
    account.remark(
        f"period={period} is counted from the first value. For the calendar's, give period=day, week or year."
    )
    firsts, curve = np.unique(steps // period, return_inverse=True)
    starts = np.full(len(firsts), local.max())
    np.minimum.at(starts, curve, local)
    return _cut(table, value, curve, steps % period, period, labels_of(starts), starts)


def by_rows(table: Table, roles: Roles, value: Column, period: int, has_dates: bool, account: Account) -> Layout:
    """Without dates. A column that counts the rows, or goes round with the period, shows where rows are absent."""
    steps = np.arange(len(table))
    labels = [label for label in roles.labels if label is not value]
    if has_dates:
        account.remark(
            "With dates=ignore the rows are cut as they come. An absent or repeated row shifts all later curves."
        )
    for column in [] if has_dates else labels[::-1]:
        codes, texts = column.levels
        if len(texts) == period and (grid := grid_of(texts)) is not None:
            point = np.argsort(np.argsort(grid))[codes]
            if np.mean(np.diff(point) == 1) > 0.5 - 1 / period and not point[0]:
                steps = period * np.append(0, np.cumsum(np.diff(point) <= 0)) + point
                break
        if is_counter(column.numbers):
            gaps = np.abs(np.diff(column.numbers))
            if is_named(column, "date", "hour", "period", "month", "day") or column.name == "t":
                steps = np.append(0, np.cumsum(np.maximum(np.round(gaps / np.median(gaps)), 1))).astype(int)
            if column.numbers[0] > column.numbers[-1]:
                account.remark("The values ran newest first and were reversed.")
                steps = steps[-1] - steps
            break
    numbers, curve = np.unique(steps // period, return_inverse=True)
    return _cut(table, value, curve, steps % period, period, counted(len(numbers)), None)


def _cut(
    table: Table, value: Column, curve: Array, point: Array, period: int, labels: Array, times: Array | None
) -> Layout:
    if len(table) < period:
        raise InputError(f"period={period} is longer than the series of {len(table)} values.")
    values, cells, repeats = scatter(curve, point, (len(labels), period), value.numbers, cell_numbers(table, value))
    return Layout(values, cells, labels, times, np.arange(1.0, period + 1), counted(period), repeats, is_cut=True)


def within_dates(table: Table, value: Column, local: Array, period: int, account: Account) -> Layout:
    """Rows that share a date but have no time of day are its points, in the file's order."""
    times, curve, counts = np.unique(local, return_inverse=True, return_counts=True)
    wrong = np.flatnonzero((counts != period) & ((np.arange(len(times)) < len(times) - 1) | (counts > period)))
    if len(wrong):
        raise InputError(
            f"{times[wrong[0]]} has {counts[wrong[0]]} rows, not period={period}, and no column says which points they "
            "are. Add one with the time of day, or the point."
        )
    account.remark("The rows of each date are taken as its points, in the file's order.")
    point = np.empty(len(curve), int)
    point[np.argsort(curve, kind="stable")] = np.arange(len(curve)) % period
    return _cut(table, value, curve, point, period, labels_of(times), times)
