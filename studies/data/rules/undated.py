"""Rows without a time above the dated ones, such as the settings with which a sensor starts its export."""

from collections.abc import Sequence

import numpy as np

from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.sheet import LEADING_COLUMNS
from studies.data.tables.numerals import is_missing
from studies.data.tables.table import Column, Table
from studies.data.times.dates import is_compact, looks_dated
from studies.data.times.rows import is_named


def without_undated_top(table: Table, candidates: Sequence[Column], options: ReadOptions, log: ReadLog) -> Table:
    """Leave out the rows above the first time, which one of the `candidates` holds.

    A row that is as complete as the dated ones is kept. It is data whose time was lost, and will be refused.
    """
    if options.dates == "ignore":
        return table
    column = next(filter(_holds_times, candidates[:LEADING_COLUMNS]), None)
    if column is None:
        return table
    undated_count = 0
    while _is_empty(column, undated_count):
        undated_count += 1
    if not undated_count:
        return table
    others = [other for other in table.columns if other is not column]
    is_empty = np.array([[_is_empty(other, row) for other in others] for row in range(undated_count + 1)])
    is_like_first_dated_row = (is_empty[:undated_count] == is_empty[undated_count]).all(axis=1)
    if is_like_first_dated_row.any():
        return table
    log.remark(f"The rows above row {table.rows[undated_count]} have no time in {column}, and were skipped.")
    return table.take(np.arange(undated_count, len(table)))


def _holds_times(column: Column) -> bool:
    """Tell by its middle cell, or by its name, whether a column holds times."""
    middle = len(column.numbers) // 2
    if _is_empty(column, middle):
        return False
    text = column.text(middle)
    return column.stamps is not None or looks_dated(text) or is_compact(text) or is_named(column, "date")


def _is_empty(column: Column, row: int) -> bool:
    if column.stamps is not None:
        return bool(column.stamps[row : row + 1].hasnans)
    return is_missing(column.text(row))
