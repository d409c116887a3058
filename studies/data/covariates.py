"""Covariates from other files, other columns or objects in memory, joined to the curves by label."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sim import Curves, InputError
from sim.curves.series import Array, unmasked
from studies.common.labels import in_words
from studies.data.dataset import Dataset
from studies.data.grid import grid_of
from studies.data.options import ReadOptions
from studies.data.rules.columns import named_column, roles_of
from studies.data.sheet import quoted
from studies.data.tables.table import Table

_FURTHEST = 400  # curves beyond the last
Read = Callable[[Table, ReadOptions], Dataset]
Load = Callable[[Any, ReadOptions], Table]


def listed(covariates: Any) -> dict[str, Any]:
    """By name."""
    if covariates is None or isinstance(covariates, Mapping):
        return dict(covariates or {})
    is_list = isinstance(covariates, list | tuple) and not all(
        np.isscalar(covariate) and not isinstance(covariate, str) for covariate in covariates
    )
    found: dict[str, Any] = {}
    for number, source in enumerate(covariates if is_list else [covariates], 1):
        is_named = isinstance(source, str | os.PathLike)
        name = (
            (Path(source).stem if Path(source).is_file() else str(source))
            if is_named
            else getattr(source, "name", None)
        )
        found[str(name) if isinstance(name, str) and name not in found else f"covariate{number}"] = source
    return found


def is_column(source: Any, table: Table | None) -> bool:
    names = [column.name.casefold() for column in table.columns] if table else []
    return isinstance(source, str) and source.casefold() in names


def with_covariates(data: Dataset, table: Table | None, options: ReadOptions, load: Load, read: Read) -> Dataset:
    """With the keys `covariates` and `lagged`. `table` is the one that the curves came from."""
    whole = replace(options, covariates=None, lagged=None, until=None, domain=None)
    curves = data.curves
    covariates = curves.covariates | _found(data, table, options.covariates, whole, load, read)
    lagged = curves.lagged | _found(data, table, options.lagged, whole, load, read)
    curves = Curves(curves.values, curves.grid, curves.weights, curves.times, covariates, lagged)
    remarks = list(data.remarks)
    for title, series in (("Covariates", curves.covariates), ("Lagged series", curves.lagged)):
        sizes = {
            name: "a number" if values.shape[1] == 1 else f"{values.shape[1]} points" for name, values in series.items()
        }
        remarks += [f"{title}: {in_words([f'{name} ({size})' for name, size in sizes.items()])}."] * bool(series)
    return replace(data, curves=curves, remarks=tuple(remarks))


def _found(
    data: Dataset, table: Table | None, sources: Any, whole: ReadOptions, load: Load, read: Read
) -> dict[str, Array]:
    found = {}
    for name, source in listed(sources).items():
        try:
            if table and is_column(source, table):
                parts: Any = [(name, _from_column(table, source, whole, read))]
            elif isinstance(source, str | os.PathLike) and not Path(source).expanduser().exists():
                raise InputError("it is neither a file nor a column.")
            elif isinstance(source, str | os.PathLike) or _has_labels(source):
                parts = _from_table(name, data, source, whole, load, read)
            else:
                found[name] = np.asarray(unmasked(source), float)
                continue
            found |= {part: _joined(data, each) for part, each in parts}
        except (InputError, ValueError) as error:
            raise InputError(f"The covariate {name}: {error}") from None
    return found


def _has_labels(source: Any) -> bool:
    if not isinstance(source, pd.DataFrame | pd.Series):
        return False
    has_text = isinstance(source, pd.DataFrame) and any(dtype.kind not in "fiub" for dtype in source.dtypes)
    return has_text or not isinstance(source.index, pd.RangeIndex)


def _from_column(table: Table, name: str, options: ReadOptions, read: Read) -> Dataset:
    """Beside the points of a wide table it is a number for each curve. In a long table it is read as the values are."""
    column = named_column(table, name)
    others = replace(table, columns=[each for each in table.columns if each is not column])
    roles = roles_of(others, options)
    if options.period or options.column is not None or len(roles.values) <= 3:
        return read(table, replace(options, column=name, layout=None if options.layout == "wide" else options.layout))
    alone = replace(table, columns=[*roles.labels, column])
    return read(alone, replace(options, layout="wide", curves="rows", labels=len(roles.labels)))


def _from_table(
    name: str, data: Dataset, source: Any, options: ReadOptions, load: Load, read: Read
) -> Iterator[tuple[str, Dataset]]:
    """Each column by itself, unless their names form a grid. A finer series is cut as the curves were."""
    own = ReadOptions(missing=options.missing, dates=options.dates, codes=options.codes, since=options.since)
    table = load(source, own)
    roles = roles_of(table, own)
    values = [value for value in roles.values if not value.is_text]
    if len(values) > 1 and (not table.has_header or grid_of([value.name for value in values]) is not None):
        yield name, read(table, own)
        return
    for column in values:
        alone = replace(table, columns=[*roles.labels, column])
        part = name if len(values) == 1 else column.name
        with suppress(InputError):
            numbers = read(alone, replace(own, layout="wide", curves="rows", labels=len(roles.labels)))
            if _shortest_step(numbers) >= _shortest_step(data):
                yield part, numbers
                continue
        yield part, read(alone, replace(own, period=_unit_of(data), timezone=options.timezone))


def _shortest_step(data: Dataset) -> float:
    """In days."""
    times = data.curves.times
    return np.diff(times.astype("M8[s]").astype(float)).min() / 86400 if times is not None and len(times) > 1 else 1


def _unit_of(data: Dataset) -> str | None:
    return None if data.curves.times is None else {1: "day", 7: "week"}.get(round(_shortest_step(data)), "year")


def _joined(data: Dataset, covariate: Dataset) -> Array:
    """A row for each curve, and for as many of the next as it has."""
    rows = {label: row for row, label in enumerate(covariate.labels)}
    if absent := [label for label in data.labels if label not in rows]:
        raise InputError(
            f"it has no value for the curve {quoted(absent[0])} ({len(absent)} such in all). Its labels run from "
            f"{covariate.labels[0]} to {covariate.labels[-1]}. Mend it, or use since and until."
        )
    labels = list(data.labels)
    later = data.next_labels(_FURTHEST)
    if not any(label in rows for label in later[:1]) and "+" in later[0]:  # labels that cannot be foreseen
        later = covariate.labels[rows[labels[-1]] + 1 :]
    labels += later[: next((at for at, label in enumerate(later) if label not in rows), len(later))]
    values = covariate.curves.values[[rows[label] for label in labels]]
    return values[:, :1] if (values == values[:, :1]).all() else values
