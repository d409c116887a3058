"""A table as curves: arrange it, select from it, and refuse or fill what is missing."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sim import Curves, InputError
from studies.data import covariates, gaps
from studies.data.dataset import Dataset, Unfinished
from studies.data.formats import read_table
from studies.data.formats.frames import table_of
from studies.data.layouts import arrange
from studies.data.layouts.base import Layout
from studies.data.layouts.series import listed_series, one_series
from studies.data.options import ReadOptions
from studies.data.panels import panel_of
from studies.data.selection import check_dates, selected
from studies.data.sheet import SeveralSeries
from studies.data.tables.table import Table


def read_file(path: Path, options: ReadOptions) -> Dataset:
    remarks: list[str] = []
    try:
        return _of_table(path.name, read_table(path, options, remarks), options, remarks)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_object(source: Any, options: ReadOptions) -> Dataset:
    return _of_table(
        "the table", table_of(source.values if isinstance(source, Curves) else source, options), options, []
    )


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
    part = selected(layout, options, [])
    first = part.cells[0, 0] // curves.points
    points = part.cells[0] % curves.points
    weights = curves.weights[points] * curves.weights.sum() / curves.weights[points].sum()
    shown = {name: covariate[first:] for name, covariate in curves.covariates.items()}
    lagged = {name: other[first:] for name, other in curves.lagged.items()}
    kept = Curves(part.values, part.grid, weights, part.times, shown, lagged)
    return Dataset(data.name, kept, tuple(part.labels), tuple(part.point_labels), data.remarks)


def _of_table(name: str, table: Table, options: ReadOptions, remarks: list[str]) -> Dataset:
    """One series, or a panel of those that `series` lists."""
    names = listed_series(table, options.series)
    if names is None:
        return _with_covariates(name, table, options, remarks)
    if not names:
        try:
            return _with_covariates(name, table, replace(options, series=None), remarks.copy())
        except SeveralSeries as several:
            names = several.names
    members = {}
    for member in names:
        try:
            members[member] = _with_covariates(member, table, replace(options, series=member), remarks.copy())
        except InputError as error:
            raise InputError(f"In the series {member}: {error}") from None
    return panel_of(name, members)


def _with_covariates(name: str, table: Table, options: ReadOptions, remarks: list[str]) -> Dataset:
    if options.covariates is None and options.lagged is None:
        return _dataset(name, table, options, remarks)
    sources = [source for key in (options.covariates, options.lagged) for source in covariates.listed(key).values()]
    taken = [source.casefold() for source in sources if covariates.is_column(source, table)]
    rest = replace(table, columns=[column for column in table.columns if column.name.casefold() not in taken])
    return covariates.with_covariates(_dataset(name, rest, options, remarks), table, options, _load, _read)


def _load(source: Any, options: ReadOptions) -> Table:
    return (
        read_table(Path(source).expanduser(), options, [])
        if isinstance(source, str | Path)
        else table_of(source, options)
    )


def _read(table: Table, options: ReadOptions) -> Dataset:
    return _dataset("", table, options, [])


def _dataset(name: str, table: Table, options: ReadOptions, remarks: list[str]) -> Dataset:
    implied = {key: value for key, value in table.implied.items() if value is None or getattr(options, key) is None}
    table, options = one_series(table, replace(options, **implied))
    layout = gaps.with_codes_as_gaps(selected(arrange(table, options, remarks), options, remarks))
    gaps.refuse_repeats(layout, table, options, remarks)
    layout, last = gaps.without_unfinished(layout, table, remarks)
    check_dates(layout, remarks)
    curves = Curves(gaps.complete_values(layout, table, options, remarks), layout.grid, times=layout.times)
    unfinished = None if last is None else Unfinished(_printable(last.labels)[0], last.values[0])
    return Dataset(
        name, curves, _printable(layout.labels), _printable(layout.point_labels), _printable(remarks), unfinished
    )


def _printable(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(re.sub(r"[\0-\x1f\x7f-\x9f]", " ", text) for text in texts)
