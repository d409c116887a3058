"""A file as curves: find the table, arrange it, put it in order, and refuse or fill what is missing."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sim import Curves, InputError
from sim.curves import Array
from studies.data.dataset import Dataset
from studies.data.formats import read_sheet, sheet_of
from studies.data.grid import grid_of
from studies.data.layouts import ABSENT, arrange, joined
from studies.data.numerals import is_missing
from studies.data.options import ReadOptions
from studies.data.sheet import Sheet, quoted
from studies.data.table import Table, find_table
from studies.data.times import chronological, missing_dates, times_of

_MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999)
_LARGEST = 1e100  # squares of sums must not overflow


def read_file(path: Path, options: ReadOptions) -> Dataset:
    try:
        return _dataset(path.name, read_sheet(path, options), options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_object(source: Any, options: ReadOptions) -> Dataset:
    return _dataset("the table", sheet_of(source.values if isinstance(source, Curves) else source), options)


def _dataset(name: str, sheet: Sheet, options: ReadOptions) -> Dataset:
    options = replace(options, **{key: value for key, value in sheet.implied.items() if getattr(options, key) is None})
    remarks = list(sheet.remarks)
    table = find_table(sheet, options, remarks)
    layout = arrange(table, options, remarks)
    labels = joined(layout.labels) or [str(number) for number in range(1, len(layout.cells) + 1)]
    times = times_of(layout.labels, options.dates)
    order = chronological(labels, times, remarks)
    labels = [labels[row] for row in order]
    if gaps := missing_dates(labels, times):
        remarks.append(f"{gaps} The curves are treated as consecutive.")
    if layout.labels and times is None and options.dates != "ignore":
        remarks.append("The labels are not dates, so the first curve in the file counts as the oldest.")
    grid, point_labels, across = _grid(layout.point_labels, layout.cells.shape[1], remarks)
    cells = layout.cells[order][:, across]
    values = _complete_values(table, cells, grid, (labels, point_labels), options, remarks)
    return Dataset(name, Curves(values, grid), *map(_printable, (labels, point_labels, remarks)))


def _printable(texts: list[str]) -> tuple[str, ...]:
    return tuple(re.sub(r"[\0-\x1f\x7f-\x9f]", " ", text) for text in texts)


def _grid(labels: list[str] | None, points: int, remarks: list[str]) -> tuple[Array, list[str], Array]:
    """The rising grid, its labels, and the order of the points that gives it."""
    grid = grid_of(labels) if labels else None
    if labels is None or grid is None:
        names = labels or [str(number) for number in range(1, points + 1)]
        return np.arange(1.0, points + 1), names, np.arange(points)
    order = np.argsort(grid, kind="stable")
    if len(doubled := np.flatnonzero(np.diff(grid[order]) == 0)):
        raise InputError(
            f"The point {quoted(labels[order[doubled[0]]])} is a duplicate. "
            "If the first row is a curve, give header=false."
        )
    if (np.diff(grid) < 0).any():
        remarks.append("The points were sorted by their labels.")
    return grid[order], [labels[point] for point in order], order


def _complete_values(
    table: Table,
    cells: Array,
    grid: Array,
    labels: tuple[list[str], list[str]],
    options: ReadOptions,
    remarks: list[str],
) -> Array:
    values = np.where(cells == ABSENT, np.nan, table.numbers.ravel()[cells])
    values[_coded_as_missing(values) | (np.abs(values) > _LARGEST)] = np.nan
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    curve, point = np.argwhere(gaps)[0]
    if cells[curve, point] == ABSENT:
        first = f"Curve {quoted(labels[0][curve])} is missing point {labels[1][point]}"
    else:
        row, column = divmod(cells[curve, point], len(table.columns))
        cell = table.cells[row, column]
        fault = "is missing" if is_missing(cell) else f"is {quoted(cell)}, not a usable number"
        first = f"Row {table.rows[row]}, {table.describe(column)} {fault}"
    if 2 * gaps.sum() > gaps.size:
        raise InputError(f"{first}, like most cells. Check the keys delimiter, decimal, labels and skip.")
    if options.missing != "interpolate":
        raise InputError(f"{first} ({gaps.sum()} such in all). Mend the file, or give missing=interpolate.")
    remarks.append(
        f"Filled {gaps.sum()} missing value{'s' * int(gaps.sum() > 1)} by interpolation. The first: {first}."
    )
    return _interpolated(_interpolated(values, grid).T, np.arange(len(values))).T


def _coded_as_missing(values: Array) -> Array:
    """Codes such as −999, where they lie far below all other values."""
    coded = np.isin(values, _MISSING_CODES)
    others = values[~coded & np.isfinite(values)]
    return coded & (values < others.min() - np.ptp(others) / 2) if len(others) else coded


def _interpolated(values: Array, grid: Array) -> Array:
    """Linear along each row, and constant beyond its ends. A row without values stays as it is."""
    for row in values:
        known = np.isfinite(row)
        if known.any() and not known.all():
            row[~known] = np.interp(grid[~known], grid[known], row[known])
    return values
