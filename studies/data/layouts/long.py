"""Tables with a row for each value, beside its curve and its point."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.account import Account, Doubt, offer
from studies.data.grid import age_span, grid_of, numbered
from studies.data.layouts.base import ABSENT, Layout, cell_numbers, grid_and_labels, labels_of, scatter
from studies.data.options import ReadOptions
from studies.data.rules.columns import Roles, named_column, value_column
from studies.data.rules.series import SERIES_NAME, refuse_several
from studies.data.sheet import quoted
from studies.data.tables.table import Column, Table
from studies.data.times.dates import looks_dated
from studies.data.times.rows import RowTimes

_POINT_NAME = re.compile(
    r"point|grid|hour|month|mon|t|x|s|tau|time|age|maturity|tenor|wavelength|depth|arg(val)?s?", re.I
)
_VALUE_NAME = re.compile(r"values?|y", re.I)
_FINEST_UNION = 200


@dataclass(frozen=True)
class Keys:
    """The curve of a row is given by a column or by its time."""

    curve: Column | RowTimes
    point: Column

    @property
    def columns(self) -> list[Column]:
        return [*self.curve.columns, self.point] if isinstance(self.curve, RowTimes) else [self.curve, self.point]


def long_keys(table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions) -> Keys | None:
    """The keys of a long table: a curve's label repeats, and its points do not."""
    is_asked = options.layout == "long"
    if len(roles.gridded) > 3 and not is_asked and options.column is None:
        return None
    named = [value for value in roles.values if _VALUE_NAME.fullmatch(value.name)]
    value = named if options.column is None else [named_column(table, options.column)]
    unlike_points = [each for each in roles.values if not _is_like_points(each, table)] or roles.values
    free = [column for column in table.columns if column not in (value or unlike_points[-1:])]
    is_named_curve = any(column.name.lower() == "curve" and not looks_dated(column.text(0)) for column in free)
    if times is not None and 2 * len(calendar.distinct(times.local)) <= len(table) and not is_named_curve:
        keys = _by_time(table, times, [column for column in free if column not in times.columns], is_asked)
    else:
        keys = (
            _by_label(table, roles, free[:5], options)
            if times is None or is_asked or is_named_curve or times.whole
            else None
        )
    if keys is None and is_asked:
        raise InputError(
            "layout=long needs a column of curves, one of points and one of values, with repeats in the first."
        )
    if keys and options.curves == "columns":
        return Keys(keys.point, keys.columns[0])
    return keys


def long(table: Table, roles: Roles, keys: Keys, options: ReadOptions, account: Account) -> Layout:
    value = value_column(table, roles, keys.columns, options, may_be_wide=True)
    account.found("layout", f"Long: the values are in {value}, and their points in {keys.point}.")
    if isinstance(keys.curve, RowTimes):
        times, curve = np.unique(calendar.coarsest(keys.curve.local), return_inverse=True)
        labels = labels_of(times)
    else:
        times = None
        (curve, labels) = _in_order(keys.curve, options, account)
    point, texts = keys.point.levels
    places = grid_of(texts)
    if places is not None:  # 0.5 and 0.50 are one point
        _, firsts, merged = np.unique(places, return_index=True, return_inverse=True)
        point = merged[point]
        texts = [texts[at] for at in firsts]
        grid = places[firsts]
    elif 2 * np.isnan(keys.point.numbers).sum() < len(table):
        row = int(np.isnan(keys.point.numbers).argmax())
        raise InputError(
            f"Row {table.rows[row]}, {keys.point} is {quoted(keys.point.text(row))}, which is no point of the grid."
        )
    else:
        grid, _ = grid_and_labels(texts, len(texts))
    refuse_several(table, curve * len(texts) + point, [*keys.columns, value], options, keys.point)
    return placed(table, value, (curve, labels, times), (point, grid, np.array(texts, object)), options, account)


def placed(
    table: Table,
    value: Column,
    curves: tuple[Array, Array, Array | None],
    points: tuple[Array, Array, Array],
    options: ReadOptions,
    account: Account,
) -> Layout:
    """From each row's curve with the curves' labels and times, and its point with the grid and its labels."""
    (curve, labels, times) = curves
    (point, grid, point_labels) = points
    usual = int(np.median(np.bincount(curve)))
    has_own_points = len(grid) > 1.5 * usual
    if has_own_points and options.missing == "error":
        cause = f"Its curves have their own points: about {usual} each, and {len(grid)} in all."
        raise Doubt(cause, offer(missing="interpolate"), offer("to put them on a common grid", missing="pace"))
    if len(grid) <= max(4 * usual, _FINEST_UNION):
        if has_own_points:
            account.remark(
                f"Each curve has its own points, about {usual}. The grid is all {len(grid)} of them together."
            )
        values, cells, repeats = scatter(
            curve, point, (len(labels), len(grid)), value.numbers, cell_numbers(table, value)
        )
        return Layout(values, cells, labels, times, grid, point_labels, repeats, has_own_points=has_own_points)
    even = np.linspace(grid[0], grid[-1], max(2 * usual + 1, 51 if options.missing == "pace" else 11))
    names = np.array([f"{column:.6g}" for column in even], object)
    if options.missing == "pace":
        account.remark(
            f"Each curve has its own points, about {usual}. They went to the nearest of {len(even)} equal steps."
        )
        nearest = np.round((grid[point] - grid[0]) / (even[1] - even[0])).astype(int)
        values, cells, _ = scatter(curve, nearest, (len(labels), len(even)), value.numbers, cell_numbers(table, value))
        return Layout(values, cells, labels, times, even, names, has_own_points=True)
    values = np.full((len(labels), len(even)), np.nan)
    means = pd.Series(value.numbers).groupby([curve, grid[point]]).mean().dropna()
    for number, own in means.groupby(level=0):
        at = own.index.get_level_values(1).to_numpy()
        inside = (even >= at[0] - (even[1] - even[0]) / 2) & (even <= at[-1] + (even[1] - even[0]) / 2)
        values[number, inside] = np.interp(even[inside], at, own.to_numpy())
    account.remark(f"Each curve has its own points, about {usual}. All were interpolated to {len(even)} equal steps.")
    return Layout(values, np.full(values.shape, ABSENT), labels, times, even, names, has_own_points=True)


def _by_time(table: Table, times: RowTimes, columns: list[Column], is_asked: bool) -> Keys | None:
    """The point is what tells the rows of one time apart. Names of places or groups are series instead."""
    curve = np.unique(times.local, return_inverse=True)[1]
    points = [column for column in columns[:8] if is_asked or (not _names_series(column) and _gives_grid(column))]
    points = [point for point in points if len(point.levels[1]) > 1]
    shared = [point for point in points if 2 * len(point.levels[1]) <= len(table) or _POINT_NAME.fullmatch(point.name)]
    best = max(
        shared,
        key=lambda each: (
            bool(_POINT_NAME.fullmatch(each.name)),
            _distinct(curve, each) >= 0.9 * len(table),
            -len(each.levels[1]),
        ),
        default=None,
    )
    if best and (_POINT_NAME.fullmatch(best.name) or _is_crossed(curve, best) or is_asked):
        return Keys(times, best)
    crossed = [
        column
        for column in shared
        if _distinct(curve, column) >= 0.67 * (curve.max() + 1) * len(column.levels[1]) and len(column.levels[1]) > 2
    ]
    point = next((point for point in points if _runs_along(curve, point)), None) or next(iter(crossed), None)
    return Keys(times, point) if point else None


def _by_label(table: Table, roles: Roles, columns: list[Column], options: ReadOptions) -> Keys | None:
    repeating = [column for column in columns if 1 < len(column.levels[1]) <= len(table) / 2]
    if not repeating or not (roles.labels or len(roles.values) == 3 or options.layout == "long"):
        return None
    if len(repeating) > 2:  # the others name series
        repeating = [
            column for column in repeating if column.name.lower() == "id" or not _names_series(column)
        ] or repeating
    first, *others = sorted(repeating[:2], key=lambda each: bool(_POINT_NAME.fullmatch(each.name)))
    if others and (
        _is_crossed(first.levels[0], others[0]) or options.layout == "long" or _POINT_NAME.fullmatch(others[0].name)
    ):
        is_swapped = looks_dated(others[0].text(0)) and not looks_dated(first.text(0))
        return Keys(others[0], first) if is_swapped else Keys(first, others[0])
    if not (first.is_text or first.is_whole):
        return None
    for column in columns:
        is_point_column = (
            _POINT_NAME.fullmatch(column.name) or options.layout == "long" or _runs_along(first.levels[0], column)
        )
        if column is not first and not column.is_text and column not in roles.labels[:1] and is_point_column:
            return Keys(first, column)
    return None


def _is_like_points(column: Column, table: Table) -> bool:
    return bool(_POINT_NAME.fullmatch(column.name)) and 2 * len(column.levels[1]) <= len(table)


def _names_series(column: Column) -> bool:
    """Groups of ages are points, whatever their column is called."""
    if not SERIES_NAME.fullmatch(column.name):
        return False
    spans = [age_span(text) for text in column.levels[1][:200]] if column.is_text else []
    are_ages = len(spans) > 2 and None not in spans and any(span and span[0] < span[1] for span in spans)
    return not are_ages and not re.match(r"ages?([ _.]|$|gr)", column.name, re.I)


def _gives_grid(column: Column) -> bool:
    return not column.is_text or grid_of(column.levels[1]) is not None


def _distinct(curve: Array, point: Column) -> int:
    return len(np.unique(curve * len(point.levels[1]) + point.levels[0]))


def _is_crossed(curve: Array, point: Column) -> bool:
    """Nearly every pair of a curve and a point has one row."""
    return _distinct(curve, point) >= 0.9 * len(curve) and (curve.max() + 1) * len(point.levels[1]) <= 1.5 * len(curve)


def _runs_along(curve: Array, point: Column) -> bool:
    """Whether the numbers rise within every curve, and start again with the next."""
    order = np.argsort(curve, kind="stable")
    steps = np.diff(point.numbers[order])
    is_within = np.diff(curve[order]) == 0
    return bool(is_within.sum() >= 10 and (steps[is_within] > 0).all() and np.mean(steps[~is_within] < 0) > 0.5)


def _in_order(column: Column, options: ReadOptions, account: Account) -> tuple[Array, Array]:
    """Each row's curve and the curves' labels: by their numbers, or else as they come."""
    codes, texts = column.levels
    numbers = None if options.dates == "ignore" else numbered(texts)
    if numbers is None and options.dates != "ignore":
        account.remark("The labels are not dates, so the first curve in the file counts as the oldest.")
    order = np.arange(len(texts)) if numbers is None else np.argsort(numbers, kind="stable")
    return np.argsort(order)[codes], np.array(texts, object)[order]
