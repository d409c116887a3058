"""The curves from `since` to `until` and the points in `domain`, in order."""

import datetime
import re
from typing import Any

import numpy as np
import pyarrow as pa

from sim.checks import InputError, suggest
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.account import Account
from studies.data.grid import numbered
from studies.data.layouts.base import Layout
from studies.data.options import ReadOptions
from studies.data.sheet import quoted
from studies.data.times.dates import parse_stamps


def selected(layout: Layout, options: ReadOptions, account: Account) -> Layout:
    layout = _in_order(layout, account)
    curves = np.ones(len(layout.labels), bool)
    for key in ("since", "until"):
        if (bound := getattr(options, key)) is not None:
            curves &= _within(layout, key, bound, options.dates)
    if not curves.any():
        raise InputError(f"since and until leave no curve of those from {layout.labels[0]} to {layout.labels[-1]}.")
    points = np.ones(len(layout.grid), bool)
    if options.domain is not None:
        slack = 1e-6 * np.abs(layout.grid) + 1e-9 * np.ptp(layout.grid)
        points = (layout.grid >= options.domain[0] - slack) & (layout.grid <= options.domain[1] + slack)
        if not points.any():
            raise InputError(
                f"domain={list(options.domain)} holds no point of the grid "
                f"from {layout.grid[0]:g} to {layout.grid[-1]:g}."
            )
    return layout if curves.all() and points.all() else layout.part(curves, points)


def check_dates(layout: Layout, account: Account) -> None:
    """Refuse a date that comes twice, and report those that are absent."""
    times = layout.times
    if times is None or len(times) < 2:
        return
    if len(doubled := np.flatnonzero(times[1:] == times[:-1])):
        raise InputError(
            f"The date {quoted(layout.labels[doubled[0]])} is a duplicate ({len(doubled)} in all). Remove the repeats."
        )
    steps = np.diff(calendar.ticks(times))
    if len(times) > 2 and steps.max() > 1:
        what = "Weekdays" if calendar.is_weekdays_only(times) else "Dates"
        account.remark(
            f"{what} are missing: {(steps - 1).sum()} in all, the first after {layout.labels[np.argmax(steps > 1)]}. "
            "The curves are treated as consecutive."
        )


def _in_order(layout: Layout, account: Account) -> Layout:
    if layout.times is not None and (falls := layout.times[1:] < layout.times[:-1]).any():
        state = "ran newest first and were reversed" if falls.all() else "were out of order and were sorted by date"
        account.remark(f"The curves {state}.")
        layout = layout.part(np.argsort(layout.times, kind="stable"))
    if (np.diff(layout.grid) < 0).any():
        account.remark("The points were sorted by their labels.")
        layout = layout.part(points=np.argsort(layout.grid, kind="stable"))
    return layout


def _within(layout: Layout, key: str, bound: Any, convention: str | None) -> Array:
    """A year or a month as a bound takes in all of its curves."""
    labels = layout.labels.tolist()
    text = str(bound).strip()
    if layout.times is not None:
        limit = _time(key, bound, convention)
        unit = limit.dtype if np.can_cast(limit.dtype, layout.times.dtype) else layout.times.dtype
        places = layout.times.astype(unit)
        limit = limit.astype(unit)
    elif text in labels:
        places = np.arange(len(labels))
        limit = labels.index(text)
    elif (numbers := numbered([*labels, text])) is not None:
        places = numbers[:-1]
        limit = numbers[-1]
    else:
        raise InputError(f"{key}={text} is not the label of a curve. {suggest(text, labels[:3] + labels[-3:])}")
    return places >= limit if key == "since" else places <= limit


def _time(key: str, bound: Any, convention: str | None) -> Any:
    text = str(bound.replace(tzinfo=None) if isinstance(bound, datetime.datetime) else bound).strip()
    if re.fullmatch(r"\d{4}(\.0)?", text):
        return np.datetime64(text[:4], "Y")
    doubts = Account()
    try:
        limit = calendar.coarsest(parse_stamps(pa.array([text]), convention, doubts).local)[0]
    except InputError:
        doubts.remark("no date")
    if doubts.remarks:
        raise InputError(f"{key}={text} must be a year, a month or a date, such as 1990, 2020-03 or 2020-03-15.")
    return limit
