"""A table as curves: arrange it, select from it, and refuse or fill what is missing."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sim import Curves, InputError
from studies.data import covariates, gaps
from studies.data.account import Account, Doubt, SeveralSeries, advised
from studies.data.dataset import Dataset, Unfinished
from studies.data.formats.detection import read_table
from studies.data.formats.frames import table_of
from studies.data.layouts.arrangement import arrange
from studies.data.layouts.base import ABSENT, Layout
from studies.data.options import ReadOptions
from studies.data.panels import panel_of
from studies.data.rules.codes import with_codes_as_gaps
from studies.data.rules.columns import named_column
from studies.data.rules.marks import unpacked, without_flags
from studies.data.rules.series import listed_series, one_series
from studies.data.rules.summaries import without_summary_rows
from studies.data.selection import check_dates, selected
from studies.data.tables.table import Table

_MOST_TRIES = 80
_TRIED_BYTES = 30_000_000  # that may be read again to try the keys that a refusal offers


def read_file(path: Path, options: ReadOptions) -> Dataset:
    def read(keys: ReadOptions) -> Dataset:
        account = Account()
        return _of_table(path.name, read_table(path, keys, account), keys, account)

    try:
        return advised(read, options, _tries(path.stat().st_size if path.is_file() else 0))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_object(source: Any, options: ReadOptions) -> Dataset:
    values = source.values if isinstance(source, Curves) else source

    def read(keys: ReadOptions) -> Dataset:
        return _of_table("the table", table_of(values, keys), keys, Account())

    return advised(read, options, _tries(8 * getattr(values, "size", 0)))


def _tries(size: int) -> int:
    return min(_TRIED_BYTES // (size + 1), _MOST_TRIES)


def part_of(data: Dataset, options: ReadOptions) -> Dataset:
    """`covariates`, `since`, `until` and `domain` on curves that are read already."""
    if options.covariates is not None or options.lagged is not None:
        data = covariates.with_covariates(data, None, options, _load, _read)
    if options.since is options.until is options.domain is None:
        return data
    curves = data.curves
    n = len(data.curves)
    places = np.arange(curves.values.size).reshape(n, -1)
    layout = Layout(
        curves.values,
        places,
        np.array(data.labels, object),
        curves.times,
        curves.grid,
        np.array(data.point_labels, object),
    )
    part = selected(layout, options, Account())
    first = part.cells[0, 0] // curves.points
    points = part.cells[0] % curves.points
    weights = curves.weights[points] * curves.weights.sum() / curves.weights[points].sum()
    shown = {name: covariate[first:] for name, covariate in curves.covariates.items()}
    lagged = {name: other[first:] for name, other in curves.lagged.items()}
    kept = Curves(part.values, part.grid, weights, part.times, shown, lagged)
    return Dataset(data.name, kept, tuple(part.labels), tuple(part.point_labels), data.remarks)


def _of_table(name: str, table: Table, options: ReadOptions, account: Account) -> Dataset:
    """One series, or a panel of those that `series` lists."""
    table = without_summary_rows(unpacked(without_flags(table, account), options, account), account)
    names = listed_series(table, options.series)
    if names is None:
        return _with_covariates(name, table, options, account)
    if not names:
        try:
            return _with_covariates(name, table, replace(options, series=None), account.copy())
        except SeveralSeries as several:
            names = several.names
    members = {}
    for member in names:
        try:
            members[member] = _with_covariates(member, table, replace(options, series=member), account.copy())
        except Doubt as doubt:
            raise Doubt(f"In the series {member}: {doubt.cause}", *doubt.offers) from None
        except InputError as error:
            raise InputError(f"In the series {member}: {error}") from None
    return panel_of(name, members)


def _with_covariates(name: str, table: Table, options: ReadOptions, account: Account) -> Dataset:
    if options.covariates is None and options.lagged is None:
        return _dataset(name, table, options, account)
    sources = [source for key in (options.covariates, options.lagged) for source in covariates.listed(key).values()]
    taken = [named_column(table, source) for source in sources if covariates.is_column(source, table)]
    rest = replace(table, columns=[column for column in table.columns if column not in taken])
    return covariates.with_covariates(_dataset(name, rest, options, account), table, options, _load, _read)


def _load(source: Any, options: ReadOptions) -> Table:
    return (
        read_table(Path(source).expanduser(), options, Account())
        if isinstance(source, str | Path)
        else table_of(source, options)
    )


def _read(table: Table, options: ReadOptions) -> Dataset:
    return _dataset("", table, options, Account())


def _dataset(name: str, table: Table, options: ReadOptions, account: Account) -> Dataset:
    implied = {key: value for key, value in table.implied.items() if value is None or getattr(options, key) is None}
    table, options = one_series(table, replace(options, **implied))
    layout = with_codes_as_gaps(selected(arrange(table, options, account), options, account), options, account)
    gaps.refuse_repeats(layout, table, options, account)
    layout, last = gaps.without_unfinished(layout, table, account)
    check_dates(layout, account)
    curves = Curves(gaps.complete_values(layout, table, options, account), layout.grid, times=layout.times)
    unfinished = None if last is None else Unfinished(_printable(last.labels)[0], last.values[0])
    _describe(layout, table, account)
    findings = tuple(zip(account.findings, _printable(account.findings.values()), strict=True))
    labels = _printable(layout.labels)
    return Dataset(
        name, curves, labels, _printable(layout.point_labels), _printable(account.remarks), unfinished, findings
    )


def _describe(layout: Layout, table: Table, account: Account) -> None:
    """The findings that only the finished layout shows."""
    cells = layout.cells[layout.cells != ABSENT]
    if len(cells):
        rows, columns = np.divmod(cells, len(table.columns))
        counts = np.bincount(columns, minlength=len(table.columns))
        used = table.rows[np.flatnonzero(np.bincount(rows))]
        others = [str(column) for column, count in zip(table.columns, counts, strict=True) if not count]
        account.found("rows", f"{np.count_nonzero(np.diff(used)) + 1:,} rows, from {used[0]:,} to {used[-1]:,}.")
        account.found("other columns", f"{', '.join(others[:12])}{', …' * (len(others) > 12)}." if others else "None.")
    account.findings.setdefault("dates", "None, so the curves are in the order of their labels or of the file.")
    steps = np.diff(layout.grid)
    spacing = "equal" if np.allclose(steps, steps[:1]) else "unequal"
    account.found(
        "grid",
        f"{len(layout.grid)} points at {spacing} steps, from {layout.point_labels[0]} to {layout.point_labels[-1]}.",
    )


def _printable(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(re.sub(r"[\0-\x1f\x7f-\x9f]", " ", text) for text in texts)
