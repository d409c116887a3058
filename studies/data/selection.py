"""Putting curves and points in order, and keeping those that `since`, `until` and `domain` ask for."""

import datetime
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from sim.checks import InputError, suggest
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.grid import numbered
from studies.data.layouts.base import CurveMatrix
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.sheet import quoted
from studies.data.times.dates import parse_stamps


def selected(matrix: CurveMatrix, options: ReadOptions, log: ReadLog) -> CurveMatrix:
    """Sort the curves by time and the points by the grid, and return the part that the keys ask for."""
    matrix = _in_order(matrix, log)
    is_kept_curve = np.ones(len(matrix.labels), bool)
    for key in ("since", "until"):
        if (bound := getattr(options, key)) is not None:
            is_kept_curve &= _is_within(matrix, key, bound, options.dates)
    if not is_kept_curve.any():
        raise InputError(f"since and until leave no curve of those from {matrix.labels[0]} to {matrix.labels[-1]}.")

    grid = matrix.grid
    is_kept_point = np.ones(len(grid), bool)
    if options.domain is not None:
        tolerance = 1e-6 * np.abs(grid) + 1e-9 * np.ptp(grid)  # a user copies the ends as they are printed
        is_kept_point = (grid >= options.domain[0] - tolerance) & (grid <= options.domain[1] + tolerance)
        if not is_kept_point.any():
            raise InputError(
                f"domain={list(options.domain)} holds no point of the grid from {grid[0]:g} to {grid[-1]:g}."
            )
    if is_kept_curve.all() and is_kept_point.all():
        return matrix
    return matrix.part(is_kept_curve, is_kept_point)


def check_dates(matrix: CurveMatrix, log: ReadLog) -> None:
    """Refuse a date that comes twice, and report those that are absent."""
    times = matrix.times
    if times is None or len(times) < 2:
        return
    duplicates = np.flatnonzero(times[1:] == times[:-1])
    if len(duplicates):
        date = quoted(matrix.labels[duplicates[0]])
        raise InputError(f"The date {date} is a duplicate ({len(duplicates)} in all). Remove the repeats.")
    steps = np.diff(calendar.ticks(times))
    if len(times) > 2 and steps.max() > 1:
        noun = "Weekdays" if calendar.is_weekdays_only(times) else "Dates"
        log.remark(
            f"{noun} are missing: {(steps - 1).sum()} in all, the first after {matrix.labels[np.argmax(steps > 1)]}. "
            "The curves are treated as consecutive."
        )


def _in_order(matrix: CurveMatrix, log: ReadLog) -> CurveMatrix:
    """Sort the curves by their times and the points by the grid, with a remark if that changes anything."""
    if matrix.times is not None:
        is_earlier = matrix.times[1:] < matrix.times[:-1]
        if is_earlier.any():
            if is_earlier.all():
                log.remark("The curves ran newest first and were reversed.")
            else:
                log.remark("The curves were out of order and were sorted by date.")
            matrix = matrix.part(np.argsort(matrix.times, kind="stable"))
    if (np.diff(matrix.grid) < 0).any():
        log.remark("The points were sorted by their labels.")
        matrix = matrix.part(points=np.argsort(matrix.grid, kind="stable"))
    return matrix


def _is_within(matrix: CurveMatrix, key: str, bound: Any, date_order: str | None) -> Array:
    """Tell for each curve whether `since` or `until` keeps it. A year or a month includes all of its curves."""
    labels = matrix.labels.tolist()
    text = str(bound).strip()
    if matrix.times is not None:
        limit = _as_time(key, bound, date_order)
        coarser_unit = limit.dtype if np.can_cast(limit.dtype, matrix.times.dtype) else matrix.times.dtype
        positions = matrix.times.astype(coarser_unit)
        limit = limit.astype(coarser_unit)
    elif text in labels:
        positions = np.arange(len(labels))
        limit = labels.index(text)
    elif (numbers := numbered([*labels, text])) is not None:
        positions = numbers[:-1]
        limit = numbers[-1]
    else:
        raise InputError(f"{key}={text} is not the label of a curve. {suggest(text, labels[:3] + labels[-3:])}")
    return positions >= limit if key == "since" else positions <= limit


def _as_time(key: str, bound: Any, date_order: str | None) -> Any:
    """Parse a year, a month or a date. One that could be read only with a remark, such as 01/02/03, is refused."""
    if isinstance(bound, datetime.datetime):
        bound = bound.replace(tzinfo=None)
    text = str(bound).strip()
    if re.fullmatch(r"\d{4}(\.0)?", text):
        return np.datetime64(text[:4], "Y")
    log = ReadLog()
    with suppress(InputError):
        time = calendar.coarsest(parse_stamps(pa.array([text]), date_order, log).local)[0]
        if not log.remarks:
            return time
    raise InputError(f"{key}={text} must be a year, a month or a date, such as 1990, 2020-03 or 2020-03-15.")
