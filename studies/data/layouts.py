"""Wide tables, long tables and cut series, each as the positions of its curves' cells in the table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sim.checks import InputError
from sim.curves import Array
from studies.data.columns import chosen_column, split_columns
from studies.data.grid import clock_hours, grid_of
from studies.data.options import ReadOptions
from studies.data.sheet import quoted
from studies.data.table import Table
from studies.data.times import Times, chronological, looks_dated, missing_dates, times_of

ABSENT = -1
_POINT_NAME = re.compile(r"point|grid|hour|month|mon|t|x|tau", re.I)
_VALUE_NAME = re.compile(r"values?|y", re.I)


@dataclass(frozen=True, eq=False)
class Layout:
    """`cells` (n, J) index the flattened table, or are ABSENT. `labels` are columns of text for the curves."""

    cells: Array
    labels: list[list[str]]
    point_labels: list[str] | None


def arrange(table: Table, options: ReadOptions, remarks: list[str]) -> Layout:
    labels, values = split_columns(table, options, remarks)
    if options.period:
        return _series(table, labels, values, options, remarks)
    keys = None if options.layout == "wide" else _long_keys(table, labels, values, options)
    if keys:
        return _long(table, keys, [column for column in values if column not in keys], options)
    if options.column is not None or (len(values) == 1 and options.layout is None):
        raise InputError("It is read as one long series. Give period=POINTS to cut it into curves.")
    return _wide(table, labels, values, options, remarks)


def joined(columns: Sequence[Sequence[str]]) -> list[str]:
    return [" ".join(parts).strip() for parts in zip(*columns, strict=True)]


def _wide(table: Table, labels: list[int], values: list[int], options: ReadOptions, remarks: list[str]) -> Layout:
    cells = np.arange(table.numbers.size).reshape(table.numbers.shape)[:, values]
    left = [table.texts(column) for column in labels]
    top = [table.name(column) for column in values] if table.header else None
    if (options.curves or _direction(left, top, remarks)) == "rows":
        return Layout(cells, left, top)
    return Layout(cells.T, [top] if top else [], left[-1] if left else None)


def _direction(left: list[list[str]], top: list[str] | None, remarks: list[str]) -> str:
    """Curves are rows, unless the header holds the dates."""
    times = times_of([top], None) if top and all(map(looks_dated, top)) else None
    if any(looks_dated(column[0]) for column in left):
        return "rows"
    if times:
        remarks.append("The header holds dates, so each column is a curve.")
        return "columns"
    has_years = top is not None and all(re.fullmatch(r"X?(19|20)\d\d", name) for name in top)
    if has_years or any(clock_hours(column) is not None or column[0].lower().startswith("jan") for column in left):
        cause = "The header looks like years" if has_years else "The rows are labelled like the points of a curve"
        raise InputError(f"{cause}, so each column may be a curve. Give curves=columns or curves=rows.")
    return "rows"


def _long_keys(table: Table, labels: list[int], values: list[int], options: ReadOptions) -> list[int] | None:
    """The curve's and the point's column, if two columns cross as they do in a long table."""
    n = len(table.rows)
    named = [column for column in values if _VALUE_NAME.fullmatch(table.name(column))]
    value = named if options.column is None else [chosen_column(table, values, options.column)]
    free = [column for column in sorted(labels + values) if column not in (value or values[-1:])]
    codes = {column: pd.factorize(np.array(table.texts(column)))[0] for column in free[:4]}
    keys = [column for column in codes if 1 < codes[column].max() + 1 <= n / 2][:2]
    if len(keys) == 2:
        curves, points = (codes[column].max() + 1 for column in keys)
        pairs = len(np.unique(codes[keys[0]] * points + codes[keys[1]]))
        has_grid = len(values) > 3 and bool(table.header) and grid_of([table.name(each) for each in values]) is not None
        is_crossed = pairs >= 0.9 * n and curves * points <= 1.5 * n
        if options.layout == "long" or (is_crossed and not has_grid and (labels or len(values) == 3)):
            is_point = [bool(_POINT_NAME.fullmatch(table.name(column))) for column in keys]
            first, second = (table.texts(column)[0] for column in keys)
            is_swapped = (is_point[0] and not is_point[1]) or (looks_dated(second) and not looks_dated(first))
            return keys[::-1] if is_swapped != (options.curves == "columns") else keys
    if options.layout == "long":
        raise InputError(
            "layout=long needs a column of curves, one of points and one of values, with repeats in the first two."
        )
    return None


def _long(table: Table, keys: list[int], values: list[int], options: ReadOptions) -> Layout:
    value = chosen_column(table, values, options.column, ", or give layout=wide if each row is a curve")
    (curve, curves), (point, points) = (pd.factorize(np.array(table.texts(column))) for column in keys)
    repeated = np.flatnonzero(pd.Series(curve * len(points) + point).duplicated())
    if len(repeated):
        row = repeated[0]
        raise InputError(
            f"Row {table.rows[row]} is a duplicate of curve {quoted(str(curves[curve[row]]))} "
            f"at point {quoted(str(points[point[row]]))}."
        )
    if len(curves) * len(points) > 4 * len(curve):
        raise InputError("The curves of this long table do not share one grid. Interpolate them to common points.")
    cells = np.full((len(curves), len(points)), ABSENT)
    cells[curve, point] = np.arange(len(curve)) * len(table.columns) + value
    times = times_of([curves.tolist()], options.dates)
    order = np.argsort(times.positions) if times and not times.dated else np.arange(len(curves))
    return Layout(cells[order], [curves[order].tolist()], points.tolist())


def _series(table: Table, labels: list[int], values: list[int], options: ReadOptions, remarks: list[str]) -> Layout:
    value, period = chosen_column(table, values, options.column), int(options.period or 0)
    columns = [table.texts(column) for column in labels if column != value]
    rows = _in_time_order(table, columns, options, remarks)
    if len(rows) < period:
        raise InputError(f"period={period} is longer than the series of {len(rows)} values.")
    if len(rows) % period:
        remarks.append(f"The last {len(rows) % period} values do not fill a curve and were left out.")
    rows = rows[: len(rows) - len(rows) % period].reshape(-1, period)
    cells = np.where(rows == ABSENT, ABSENT, rows * len(table.columns) + value)
    if not columns:
        return Layout(cells, [], None)
    # Split "2010-10-01 00:30" or "1950 1" into the curve's part and the point's, where the cut follows them.
    stamps = [re.split(r"[ T](?=[^ T]*$)", label) for label in joined(columns)]
    present = [[stamps[row] for row in curve if row != ABSENT] or [["?"]] for curve in rows]
    firsts = [{stamp[0] for stamp in curve} for curve in present]
    is_aligned = all(len(each) == 1 for each in firsts) and len(set().union(*firsts)) == len(firsts)
    names = [curve[0][0] if is_aligned else " ".join(curve[0]) for curve in present]
    whole = max(present, key=len)
    has_points = is_aligned and len({stamp[-1] for stamp in whole if len(stamp) == 2}) == period
    return Layout(cells, [names], [stamp[-1] for stamp in whole] if has_points else None)


def _in_time_order(table: Table, columns: list[list[str]], options: ReadOptions, remarks: list[str]) -> Array:
    """The table's rows from the oldest on, with ABSENT for a missing date, which would shift all later curves."""
    times: Times | None = times_of(columns, options.dates)
    if times is None:
        return np.arange(len(table.rows))
    labels = joined(columns)
    order = chronological(labels, times, remarks, "values")
    gaps = missing_dates([labels[row] for row in order], times)
    is_whole_curves = ((times.steps - 1) % int(options.period or 1) == 0).all()
    if not gaps or is_whole_curves:
        return order
    if options.missing != "interpolate" or times.steps.sum() > 2 * len(order):
        raise InputError(
            f"{gaps} Give missing=interpolate to fill them, or dates=ignore to cut the values as they come."
        )
    rows = np.full(times.steps.sum() + 1, ABSENT)
    rows[np.append(0, np.cumsum(times.steps))] = order
    return rows
