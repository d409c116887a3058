"""Tables with a row, or a column, for each curve."""

import re

import numpy as np

from sim.checks import InputError
from sim.curves import Array, calendar
from studies.data.grid import clock_hours, common_start, grid_of, numbered
from studies.data.layouts.base import Layout, counted, grid_and_labels, labels_of
from studies.data.options import ReadOptions
from studies.data.tables.roles import Roles
from studies.data.tables.table import Column, Table, joined, text_column
from studies.data.times.dates import looks_dated
from studies.data.times.rows import RowTimes, row_times

_UNLIKE = 3  # neighbouring points of a curve differ by less than this in spread, and in spreads of level


def wide(table: Table, roles: Roles, times: RowTimes | None, options: ReadOptions, remarks: list[str]) -> Layout:
    columns = [value for value in roles.values if times is None or value not in times.columns]
    if not columns:
        raise InputError("It has no column of numbers besides its labels.")
    places = {column: at for at, column in enumerate(table.columns)}
    values = np.column_stack([column.numbers for column in columns])
    cells = np.arange(len(table))[:, None] * len(places) + [places[column] for column in columns]
    top = [column.name for column in columns] if table.has_header else None
    remarks += [f"The {extra} is not taken for data." for extra in roles.extras]
    if (options.curves or _direction(roles.labels, top, remarks)) == "rows":
        if top and options.layout is None and options.curves is None and grid_of(top) is None:
            _require_points(columns, times, remarks)
        labels = joined(roles.labels) if roles.labels else None
        points = top
    else:
        values = values.T
        cells = cells.T
        labels = top
        points = roles.labels[-1].texts.to_pylist() if roles.labels else None
        years = [re.sub(r"^[XY](?=\d{4}$)", "", name) for name in top or ()]
        times = row_times([text_column(years)], options, remarks, False) if top else None
    grid, point_labels = grid_and_labels(points, values.shape[1])
    if times is not None:
        return Layout(values, cells, labels_of(times.local), calendar.coarsest(times.local), grid, point_labels)
    layout = Layout(
        values, cells, np.array(labels, object) if labels else counted(len(values)), None, grid, point_labels
    )
    return _undated(layout, labels, options, remarks)


def _undated(layout: Layout, labels: list[str] | None, options: ReadOptions, remarks: list[str]) -> Layout:
    """The file's order holds, unless numbered labels run backwards."""
    if not labels or options.dates == "ignore":
        return layout
    numbers = numbered(labels)
    if numbers is None:
        remarks.append("The labels are not dates, so the first curve in the file counts as the oldest.")
    elif len(numbers) > 1 and (np.diff(numbers) < 0).all():
        remarks.append("The curves ran newest first and were reversed.")
        return layout.part(slice(None, None, -1))
    return layout


def _direction(left: list[Column], top: list[str] | None, remarks: list[str]) -> str:
    """Curves are rows, unless the header holds the dates."""
    if any(looks_dated(column.text(0)) for column in left):
        return "rows"
    if top and all(map(looks_dated, top)):
        remarks.append("The header holds dates, so each column is a curve.")
        return "columns"
    has_years = top is not None and all(re.fullmatch(r"X?(19|20)\d\d", name) for name in top)
    texts = [column.texts.to_pylist() for column in left]
    if has_years or any(
        clock_hours(text) is not None or text[0].lower().startswith("jan")
        for text in texts
        if len(left) == 1 or has_years
    ):
        cause = "The header looks like years" if has_years else "The rows are labelled like the points of a curve"
        raise InputError(f"{cause}, so each column may be a curve. Give curves=columns or curves=rows.")
    return "rows"


def _require_points(columns: list[Column], times: RowTimes | None, remarks: list[str]) -> None:
    """Columns whose names give no grid may be separate variables."""
    names = [column.name for column in columns]
    shown = ", ".join(names[:20])
    is_lettered = max(map(len, names)) - len(common_start(names)) <= 1
    is_hourly = times is not None and calendar.coarsest(times.local).dtype == "M8[s]"
    is_hourly = (
        is_hourly and times is not None and len(calendar.distinct(times.local.astype("M8[D]"))) * 2 <= len(times.local)
    )
    if not is_lettered and (is_hourly or _are_unlike([column.numbers for column in columns])):
        raise InputError(
            f"Its columns ({shown}) look like separate variables. Choose one with column=NAME and cut it with "
            "period=day, week, year or a number. If they are the points of a curve, give layout=wide."
        )
    remarks.append(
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
