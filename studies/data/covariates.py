"""Covariates from other files, other columns or objects in memory, joined to the curves by label."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sim import Curves, InputError
from sim.curves.series import Array, unmasked
from studies.common.labels import in_words
from studies.data.dataset import Dataset
from studies.data.grid import grid_of
from studies.data.layouts.explicit import layout_of
from studies.data.options import ReadOptions
from studies.data.rules.columns import named_column, roles_of
from studies.data.sheet import quoted
from studies.data.tables.table import Table
from studies.data.times.clock_changes import DAY

_FURTHEST_AHEAD = 400  # curves beyond the last for which a covariate is kept: over a year of days
Load = Callable[[Any, ReadOptions], Table]  # parses a file or an object
Read = Callable[[Table, ReadOptions], Dataset]  # turns a table into curves


def by_name(covariates: Any) -> dict[str, Any]:
    """Name the sources in the key `covariates` or `lagged`: by their file, their column or their place in the list."""
    if covariates is None:
        return {}
    if isinstance(covariates, Mapping):
        return dict(covariates)
    is_list_of_sources = isinstance(covariates, list | tuple) and not all(map(_is_number, covariates))
    if not is_list_of_sources:
        covariates = [covariates]
    sources: dict[str, Any] = {}
    for number, source in enumerate(covariates, 1):
        name = _name_of(source)
        if name is None or name in sources:
            name = f"covariate{number}"
        sources[name] = source
    return sources


def is_column(source: Any, table: Table | None) -> bool:
    """Tell whether a source is the name of one of the table's columns."""
    if table is None or not isinstance(source, str):
        return False
    return any(column.name.casefold() == source.casefold() for column in table.columns)


def with_covariates(data: Dataset, table: Table | None, options: ReadOptions, load: Load, read: Read) -> Dataset:
    """Add the series in the keys `covariates` and `lagged`. `table` is the one that the curves came from."""
    # A covariate may go on after the last curve, and has a grid of its own.
    unbounded = replace(options, covariates=None, lagged=None, until=None, domain=None)
    curves = data.curves
    covariates = curves.covariates | _values_by_name(data, table, options.covariates, unbounded, load, read)
    lagged = curves.lagged | _values_by_name(data, table, options.lagged, unbounded, load, read)
    curves = Curves(curves.values, curves.grid, curves.weights, curves.times, covariates, lagged)

    remarks = list(data.remarks)
    for title, series in (("Covariates", curves.covariates), ("Lagged series", curves.lagged)):
        descriptions = []
        for name, values in series.items():
            size = "a number" if values.shape[1] == 1 else f"{values.shape[1]} points"
            descriptions.append(f"{name} ({size})")
        if descriptions:
            remarks.append(f"{title}: {in_words(descriptions)}.")
    return replace(data, curves=curves, remarks=tuple(remarks))


def _is_number(value: Any) -> bool:
    return np.isscalar(value) and not isinstance(value, str)


def _name_of(source: Any) -> str | None:
    """Return the name of a source's file or column, or None if it has none."""
    if isinstance(source, str | os.PathLike):
        return Path(source).stem if Path(source).is_file() else str(source)
    name = getattr(source, "name", None)  # a pandas Series or an xarray has one
    return str(name) if isinstance(name, str) else None


def _values_by_name(
    data: Dataset, table: Table | None, sources: Any, options: ReadOptions, load: Load, read: Read
) -> dict[str, Array]:
    """Read each source as an array with a row for each curve. A file with several columns gives several arrays."""
    arrays = {}
    for name, source in by_name(sources).items():
        is_path = isinstance(source, str | os.PathLike)
        try:
            if table and is_column(source, table):
                arrays[name] = _matched(data, _from_column(table, source, options, read))
            elif is_path and not Path(source).expanduser().exists():
                raise InputError("it is neither a file nor a column.")
            elif is_path or _has_labels(source):
                for part_name, part in _from_table(name, data, source, options, load, read):
                    arrays[part_name] = _matched(data, part)
            else:
                arrays[name] = _as_numbers(source)
        except ValueError as error:
            raise InputError(f"The covariate {name}: {error}") from None
    return arrays


def _as_numbers(source: Any) -> Array:
    try:
        return np.asarray(unmasked(source), float)
    except TypeError:
        raise InputError(
            f"this {type(source).__name__} is no array of numbers. Give one, a file or a column."
        ) from None


def _has_labels(source: Any) -> bool:
    """Tell whether a source is a pandas object whose rows have labels, by which they can be matched to the curves."""
    if not isinstance(source, pd.DataFrame | pd.Series):
        return False
    has_text = isinstance(source, pd.DataFrame) and any(dtype.kind not in "fiub" for dtype in source.dtypes)
    return has_text or not isinstance(source.index, pd.RangeIndex)


def _from_column(table: Table, name: str, options: ReadOptions, read: Read) -> Dataset:
    """Read another column of the curves' table: as a number for each row of a wide table, or else like the values."""
    column = named_column(table, name)
    others = table.without([column])
    if options.is_explicit:
        return read(table, replace(options, column=None, value_columns=name, layout=layout_of(others, options)))
    roles = roles_of(others, options)
    if options.period or options.column is not None or len(roles.values) <= 3:
        layout = None if options.layout == "wide" else options.layout
        return read(table, replace(options, column=name, layout=layout))
    with_labels = replace(table, columns=[*roles.labels, column])
    return read(with_labels, replace(options, layout="wide", curves="rows", labels=len(roles.labels)))


def _from_table(
    name: str, data: Dataset, source: Any, options: ReadOptions, load: Load, read: Read
) -> Iterator[tuple[str, Dataset]]:
    """Read a table as curves if its columns form a grid, and else each column as a covariate of its own.

    A column with shorter steps than the curves have is cut into days, weeks or years, as they were.
    """
    shared_keys = ReadOptions(missing=options.missing, dates=options.dates, codes=options.codes, since=options.since)
    table = load(source, shared_keys)
    roles = roles_of(table, shared_keys)
    columns = [column for column in roles.values if not column.is_text]
    names = [column.name for column in columns]
    if len(columns) > 1 and (not table.has_header or grid_of(names) is not None):
        yield name, read(table, shared_keys)
        return
    for column in columns:
        with_labels = replace(table, columns=[*roles.labels, column])
        covariate = None
        with suppress(InputError):
            covariate = read(with_labels, replace(shared_keys, layout="wide", curves="rows", labels=len(roles.labels)))
        if covariate is None or _shortest_step_in_days(covariate) < _shortest_step_in_days(data):
            covariate = read(with_labels, replace(shared_keys, period=_period_of(data), timezone=options.timezone))
        covariate_name = name if len(columns) == 1 else column.name
        yield covariate_name, covariate


def _shortest_step_in_days(data: Dataset) -> float:
    """Return the least time from one curve to the next. Curves without times count as daily."""
    times = data.curves.times
    if times is None or len(times) < 2:
        return 1
    return float(np.diff(times.astype("M8[s]").astype(float)).min() / DAY)


def _period_of(data: Dataset) -> str | None:
    """Return the period that one curve covers: a day, a week, or else a year. It is None without times."""
    if data.curves.times is None:
        return None
    return {1: "day", 7: "week"}.get(round(_shortest_step_in_days(data)), "year")


def _has_dates_or_numbers(data: Dataset) -> bool:
    """Tell whether the labels of the next curves can be foreseen."""
    return data.curves.times is not None or all(label.isdecimal() for label in data.labels[-2:])


def _matched(data: Dataset, covariate: Dataset) -> Array:
    """Return the covariate's row for each curve, and for as many of the next curves as it has.

    A covariate that is constant within every curve is reduced to one number for each.
    """
    row_of_label = {label: row for row, label in enumerate(covariate.labels)}
    if absent := [label for label in data.labels if label not in row_of_label]:
        raise InputError(
            f"it has no value for the curve {quoted(absent[0])} ({len(absent)} such in all). Its labels run from "
            f"{covariate.labels[0]} to {covariate.labels[-1]}. Mend it, or use since and until."
        )
    next_labels = data.next_labels(_FURTHEST_AHEAD)
    if next_labels[0] not in row_of_label and not _has_dates_or_numbers(data):
        next_labels = covariate.labels[row_of_label[data.labels[-1]] + 1 :]
    known_next_labels = takewhile(lambda label: label in row_of_label, next_labels)
    rows = [row_of_label[label] for label in (*data.labels, *known_next_labels)]
    values = covariate.curves.values[rows]
    at_first_point = values[:, :1]
    return at_first_point if (values == at_first_point).all() else values
