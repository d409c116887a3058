"""Totals and other summaries among the points, found by their names or their numbers. They never join the grid."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from sim.curves.series import Array
from studies.data.grid import SUMMARY_NAME, age_span, grid_of
from studies.data.log import ReadLog
from studies.data.tables.table import Column, Table

_NO_POINT = re.compile(r"all( ages)?|_t|unk(nown)?|not stated|y_open|age.standardi[sz]ed", re.I)
_SUMMARIES = (np.sum, np.mean, np.max, np.min)
_LEADING_COLUMNS = 12  # the labels of a long table stand among its first columns
_MOST_CLASSES = 400  # single ages and all their usual groups are fewer
_FEWEST_POINTS = 3  # so many points must remain beside the summaries
_FEWEST_ROWS = 5  # in fewer, a column may equal a summary by chance
_SAMPLE = 200  # a column is compared with the summaries in so many rows
_TOLERANCE = 0.05  # for rounding, as a share of a column's spread and of its distance from its neighbour


def are_summaries(labels: Sequence[str]) -> Array:
    """Tell for each label whether it is a total, an unknown class, or a class of ages that contains another.

    None is, unless the other labels then give a grid.
    """
    is_summary = np.array([bool(SUMMARY_NAME.fullmatch(label) or _NO_POINT.fullmatch(label)) for label in labels], bool)
    rest = list(compress(labels, ~is_summary))
    if _FEWEST_POINTS <= len(rest) <= _MOST_CLASSES:
        is_summary[~is_summary] = _contain_other_ages(rest)
    rest = list(compress(labels, ~is_summary))
    if len(rest) < _FEWEST_POINTS or grid_of(rest) is None:
        return np.zeros(len(labels), bool)
    return is_summary


def without_summary_rows(table: Table, log: ReadLog, candidates: Sequence[Column] | None = None) -> Table:
    """Drop the rows of totals, where a column of labels gives a grid but for them. Only `candidates` are looked at."""
    if candidates is None:
        candidates = table.columns[:-1][:_LEADING_COLUMNS]
    for column in filter(_may_label_points, candidates):
        codes, labels = column.levels
        is_summary = are_summaries(labels)
        if is_summary.any():
            names = ", ".join(np.array(labels)[is_summary][:6])
            log.remark(f"The rows for {names} in {column} are no points, and were left out.")
            return table.take(np.flatnonzero(~is_summary[codes]))
    return table


def summary_columns(columns: Sequence[Column]) -> list[Column]:
    """Return the last columns, or the first, if each is the sum, the mean or an extreme of the others."""
    if len(columns) <= _FEWEST_POINTS:
        return []
    values = np.column_stack([column.numbers[:_SAMPLE] for column in columns])
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) < _FEWEST_ROWS:
        return []
    for count in range(min(len(_SUMMARIES), len(columns) - _FEWEST_POINTS), 0, -1):
        points = values[:, :-count]
        if all(_sums_up(summary, points, points[:, -1]) for summary in values.T[-count:]):
            return list(columns[-count:])
    if _sums_up(values[:, 0], values[:, 1:], values[:, 1]):
        return [columns[0]]
    return []


def _contain_other_ages(labels: Sequence[str]) -> Array:
    """Tell for each label whether it is a class of ages that contains another. None is, unless all are such classes."""
    spans = [age_span(label) for label in labels]
    if None in spans:
        return np.zeros(len(labels), bool)
    first, last = np.array(spans).T
    contains = (first[:, None] <= first) & (last <= last[:, None])
    only_touches = first == last[:, None]  # 0-1 beside 1 means "under 1"
    return np.asarray((contains & ~contains.T & ~only_touches).any(axis=1))


def _sums_up(summary: Array, points: Array, neighbour: Array) -> bool:
    """Tell whether a column is a summary of the points in each row, and much nearer to that than to its neighbour."""
    tolerance = _TOLERANCE * min(_distance(summary, neighbour), summary.std())
    if (np.abs(summary[:, None] - points).max(axis=0) <= tolerance).any():
        return False  # it equals one of the points, as where a curve ends at its maximum or where it began
    return any(_distance(summary, function(points, axis=1)) < tolerance for function in _SUMMARIES)


def _distance(first: Array, second: Array) -> float:
    """Return the root mean square difference."""
    return float(np.sqrt(np.mean((first - second) ** 2)))


def _may_label_points(column: Column) -> bool:
    """Tell whether a column has few distinct cells, of which some are words and none are fractions."""
    if column.cells is None or column.stamps is not None or not np.isnan(column.numbers).any():
        return False
    if not column.is_text and (column.numbers % 1 > 0).any():
        return False
    has_few_at_top = len(set(column.texts[:2000].to_pylist())) <= _MOST_CLASSES  # cheaper than counting all
    return has_few_at_top and column.level_count <= _MOST_CLASSES
