"""Tables with a row, or a column, for each curve."""

import re

import numpy as np

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.common.labels import in_words
from studies.data.account import Account, Doubt, choice, offer
from studies.data.grid import common_start, grid_of, numbered
from studies.data.layouts.base import Layout, counted, grid_and_labels, labels_of
from studies.data.options import ReadOptions
from studies.data.rules.columns import Roles, point_names
from studies.data.rules.order import direction
from studies.data.rules.series import refuse_several
from studies.data.tables.table import Column, Table, joined, text_column
from studies.data.times.rows import RowTimes, row_times

_UNLIKE = 3  # neighbouring points of a curve differ by less than this in spread, and in spreads of level


def wide(table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, account: Account) -> Layout:
    columns = [value for value in roles.values if times is None or value not in times.columns]
    if not columns:
        raise InputError("It has no column of numbers besides its labels.")
    places = {column: at for at, column in enumerate(table.columns)}
    values = np.column_stack([column.numbers for column in columns])
    cells = np.arange(len(table))[:, None] * len(places) + [places[column] for column in columns]
    top = point_names(columns) if table.has_header else None
    if roles.extras:
        names = in_words([str(extra) for extra in roles.extras[:8]] + ["more"] * (len(roles.extras) > 8))
        account.remark(f"The {names} {'are' if roles.extras[1:] else 'is'} not taken for data.")
    if (options.curves or direction(roles.labels, top, account)) == "rows":
        refuse_several(table, times.local if times else None, [*columns, *(times.columns if times else [])], options)
        if top and options.layout is None and options.curves is None and grid_of(top) is None:
            _require_points(columns, times, account)
        labels = joined(roles.labels) if roles.labels else None
        points = top
    else:
        values = values.T
        cells = cells.T
        labels = top
        point = _point_column(roles.labels)
        points = point.texts.to_pylist() if point else None
        if point:
            refuse_several(table, point.levels[0], [*columns, point], options, point)
        years = [re.sub(r"^[XY](?=\d{4}$)", "", name) for name in top or ()]
        times = row_times([text_column(years)], options, account, False) if top else None
    grid, point_labels = grid_and_labels(points, values.shape[1])
    if times is not None:
        return Layout(values, cells, labels_of(times.local), calendar.coarsest(times.local), grid, point_labels)
    layout = Layout(
        values, cells, np.array(labels, object) if labels else counted(len(values)), None, grid, point_labels
    )
    return _undated(layout, labels, options, account)


def _point_column(labels: list[Column]) -> Column | None:
    """Of the labels of a turned table, the last that gives a grid, or else the last."""
    gridded = [label for label in labels if len(label.levels[1]) > 2 and grid_of(label.levels[1]) is not None]
    return (gridded or labels)[-1] if labels else None


def _undated(layout: Layout, labels: list[str] | None, options: ReadOptions, account: Account) -> Layout:
    """The file's order holds, unless numbered labels run backwards."""
    if not labels or options.dates == "ignore":
        return layout
    numbers = numbered(labels)
    if numbers is None:
        account.remark("The labels are not dates, so the first curve in the file counts as the oldest.")
    elif len(numbers) > 1 and (np.diff(numbers) < 0).all():
        account.remark("The curves ran newest first and were reversed.")
        return layout.part(slice(None, None, -1))
    return layout


def _require_points(columns: list[Column], times: RowTimes | None, account: Account) -> None:
    """Columns whose names give no grid may be separate variables."""
    names = [column.name for column in columns]
    shown = ", ".join(names[:20])
    is_lettered = max(map(len, names)) - len(common_start(names)) <= 1
    is_hourly = times is not None and calendar.coarsest(times.local).dtype == "M8[s]"
    is_hourly = (
        is_hourly and times is not None and len(calendar.distinct(times.local.astype("M8[D]"))) * 2 <= len(times.local)
    )
    if not is_lettered and (is_hourly or _are_unlike([column.numbers for column in columns])):
        cause = f"Its columns ({shown}) look like separate variables."
        raise Doubt(cause, choice("column", names), offer("if they are the points of a curve", layout="wide"))
    account.remark(
        f"The columns {shown} were taken as equally spaced points of one curve, since their names give no grid. "
        "If they are separate series, give column and period."
    )


def _are_unlike(columns: list[Array]) -> bool:
    known = [column[~np.isnan(column)] for column in columns]
    varying = [column for column in known if len(column) >= 8 and np.ptp(column) > 0]
    if len(varying) < 2:
        return False
    levels, spreads = np.array([[column.mean(), column.std()] for column in varying]).T
    apart = np.abs(np.diff(levels)) > _UNLIKE * np.maximum(spreads[1:], spreads[:-1])
    return bool(np.mean(apart | (np.abs(np.diff(np.log(spreads))) > np.log(_UNLIKE))) >= 0.2)
