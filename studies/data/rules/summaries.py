"""Points that only sum up others, by their names or by their numbers. They never join the grid."""

import re
from collections.abc import Sequence

import numpy as np

from sim.curves.series import Array
from studies.data.account import Account
from studies.data.grid import SUMMARY_NAME, age_span, grid_of
from studies.data.tables.table import Column, Table

_NO_POINT = re.compile(r"all( ages)?|_t|unk(nown)?|not stated|y_open|age.standardi[sz]ed", re.I)
_MOST_SUMMARIES = 4
_MOST_CLASSES = 400
_FEWEST_ROWS = 5
_SAMPLE = 200
_NEAR = 0.05  # of a column's distance from its neighbour, and of its own spread


def are_summaries(labels: Sequence[str]) -> Array:
    """Among labels of points: a total, an unknown class, or a class of ages that contains another."""
    named = np.array([bool(SUMMARY_NAME.fullmatch(label) or _NO_POINT.fullmatch(label)) for label in labels])
    rest = [label for label, is_named in zip(labels, named, strict=True) if not is_named]
    spans = [age_span(label) for label in rest] if 3 <= len(rest) <= _MOST_CLASSES else [None]
    if None not in spans:
        first, last = np.array(spans).T
        contains = (first[:, None] <= first) & (last <= last[:, None])
        only_touches = first == last[:, None]  # 0-1 beside 1 means "under 1"
        named[~named] = (contains & ~contains.T & ~only_touches).any(axis=1)
    rest = [label for label, is_named in zip(labels, named, strict=True) if not is_named]
    return named if len(rest) >= 3 and grid_of(rest) is not None else np.zeros(len(labels), bool)


def without_summary_rows(table: Table, account: Account) -> Table:
    """Where a column of labels gives a grid but for its totals."""
    for column in table.columns[:12]:
        if column.cells is None or column.stamps is not None or not np.isnan(column.numbers).any():
            continue
        if len(set(column.texts[:2000].to_pylist())) > _MOST_CLASSES:
            continue
        codes, labels = column.levels
        if len(labels) <= _MOST_CLASSES and _may_be_labels(column, table) and (dropped := are_summaries(labels)).any():
            account.remark(
                f"The rows for {', '.join(np.array(labels)[dropped][:6])} in {column} are no points, and were left out."
            )
            return table.take(np.flatnonzero(~dropped[codes]))
    return table


def summarising(columns: Sequence[Column]) -> list[Column]:
    """The last columns, or the first, if each is the sum, the mean or an extreme of the others."""
    if len(columns) < 4:
        return []
    values = np.column_stack([column.numbers[:_SAMPLE] for column in columns])
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) < _FEWEST_ROWS:
        return []
    for count in range(min(_MOST_SUMMARIES, len(columns) - 3), 0, -1):
        if all(_sums_up(summary, values[:, :-count], -1) for summary in values.T[-count:]):
            return list(columns[-count:])
    return list(columns[:1]) if _sums_up(values[:, 0], values[:, 1:], 0) else []


def _sums_up(summary: Array, points: Array, neighbour: int) -> bool:
    allowed = _NEAR * min(np.sqrt(np.mean((summary - points[:, neighbour]) ** 2)), summary.std())
    is_flat_at = np.abs(summary[:, None] - points).max(axis=0) <= allowed  # a curve may end where it began
    found = (np.sqrt(np.mean((summary - rule(points, axis=1)) ** 2)) for rule in (np.sum, np.mean, np.max, np.min))
    return not is_flat_at.any() and any(distance < allowed for distance in found)


def _may_be_labels(column: Column, table: Table) -> bool:
    return column is not table.columns[-1] and (column.is_text or not (column.numbers % 1 > 0).any())
