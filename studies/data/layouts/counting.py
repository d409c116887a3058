"""One series, cut into curves of a number of values that is no day, week or year."""

from collections.abc import Sequence

import numpy as np

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.grid import grid_of
from studies.data.layouts.base import CurveMatrix, cell_numbers, labels_of, numbers_as_labels, scatter
from studies.data.log import ReadLog
from studies.data.rules.columns import is_counter
from studies.data.tables.table import Column, Table
from studies.data.times.rows import is_named


def by_time_steps(table: Table, value: Column, local: Array, period: int, log: ReadLog) -> CurveMatrix:
    """Count `period` steps of time from the first time on. An absent time is a gap, so it moves no later value."""
    local = calendar.coarsest(local)
    steps = calendar.ticks(local)
    log.remark(f"period={period} is counted from the first value. For the calendar's, give period=day, week or year.")
    curve_numbers, curve = np.unique(steps // period, return_inverse=True)
    starts = np.full(len(curve_numbers), local.max())
    np.minimum.at(starts, curve, local)
    return _matrix(table, value, curve, steps % period, period, labels_of(starts), starts)


def by_rows(
    table: Table, labels: Sequence[Column], value: Column, period: int, log: ReadLog, are_times: bool = False
) -> CurveMatrix:
    """Count `period` rows of a series without dates. One of the `labels` may show where rows are absent.

    With `are_times`, the user has said that the labels give the time, whatever their names are.
    """
    steps = _steps_of_rows(len(table), labels, period, are_times, log)
    curve_numbers, curve = np.unique(steps // period, return_inverse=True)
    return _matrix(table, value, curve, steps % period, period, numbers_as_labels(len(curve_numbers)), None)


def within_dates(table: Table, value: Column, local: Array, period: int, log: ReadLog) -> CurveMatrix:
    """Take the rows that share a date, but have no time of day, as its points in the file's order."""
    times, curve, counts = np.unique(local, return_inverse=True, return_counts=True)
    is_wrong = counts != period
    is_wrong[-1] = counts[-1] > period  # the last curve may be unfinished
    if is_wrong.any():
        first = is_wrong.argmax()
        raise InputError(
            f"{times[first]} has {counts[first]} rows, not period={period}, and no column says which points they "
            "are. Add one with the time of day, or the point."
        )
    log.remark("The rows of each date are taken as its points, in the file's order.")
    point = np.empty(len(curve), int)
    point[np.argsort(curve, kind="stable")] = np.arange(len(curve)) % period
    return _matrix(table, value, curve, point, period, labels_of(times), times)


def _steps_of_rows(count: int, labels: Sequence[Column], period: int, are_times: bool, log: ReadLog) -> Array:
    """Return each row's place in the series, by the last label that goes round with the period or counts the rows."""
    steps = np.arange(count)
    for column in labels[::-1]:
        codes, texts = column.levels
        grid = grid_of(texts) if len(texts) == period else None
        if grid is not None:
            rank_of_level = np.argsort(np.argsort(grid))
            point = rank_of_level[codes]
            mostly_counts_up = np.mean(np.diff(point) == 1) > 0.5 - 1 / period
            if mostly_counts_up and point[0] == 0:
                curve = np.append(0, np.cumsum(np.diff(point) <= 0))
                return period * curve + point
        if is_counter(column.numbers):
            if are_times or column.name == "t" or is_named(column, "date", "hour", "period", "month", "day"):
                distances = np.abs(np.diff(column.numbers))
                whole_steps = np.maximum(np.round(distances / np.median(distances)), 1)
                steps = np.append(0, np.cumsum(whole_steps)).astype(int)
            if column.numbers[0] > column.numbers[-1]:
                log.remark("The values ran newest first and were reversed.")
                return steps[-1] - steps
            return steps
    return steps


def _matrix(
    table: Table, value: Column, curve: Array, point: Array, period: int, labels: Array, times: Array | None
) -> CurveMatrix:
    """Put each row's value at its `curve` and `point`, on the grid 1, 2, …, `period`."""
    if len(table) < period:
        raise InputError(f"period={period} is longer than the series of {len(table)} values.")
    values, cells, repeats = scatter(curve, point, (len(labels), period), value.numbers, cell_numbers(table, value))
    grid = np.arange(1.0, period + 1)
    return CurveMatrix(values, cells, labels, times, grid, numbers_as_labels(period), repeats, is_cut=True)
