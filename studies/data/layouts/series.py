"""Files with several series, one below the other or interleaved."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sim.checks import InputError, suggest
from sim.curves import Array, calendar
from studies.data.options import ReadOptions
from studies.data.sheet import SeveralSeries
from studies.data.tables.table import Column, Table

SERIES_NAME = re.compile(
    r"(.*[_ .])?(series|station|site|zone|region|country|state|city|area|location|sex|gender|group"
    r"|ticker|symbol|sensor|meter|node|plant|household|store|id)([_ .]?(id|name|code|no))?",
    re.I,
)


def listed_series(table: Table, series: object) -> list[str] | None:
    """The members of a panel, none for all of them, or None for a single series. An id in the table comes first."""
    if isinstance(series, list | tuple):
        return [str(name) for name in series]
    if (
        not isinstance(series, str)
        or (series != "all" and "," not in series)
        or (series != "all" and _holding(table, series))
    ):
        return None
    return [] if series == "all" else [name.strip(" '\"") for name in series.strip("[]").split(",")]


def one_series(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """The rows of `series`, without the columns that name it. Several names are joined by /. A column will do too."""
    if options.series is None:
        return table, options
    asked = str(options.series)
    if (
        options.column is None
        and not _holding(table, asked)
        and any(column.name.casefold() == asked.casefold() for column in table.columns)
    ):
        return table, replace(options, column=asked)
    for name in [asked] if _holding(table, asked) else asked.split("/"):
        if (found := _holding(table, name)) is None:
            names = [text for column in _naming(table) if column.is_text for text in column.levels[1]] or [
                column.title for column in table.columns
            ]
            raise InputError(f"It has no series {name}. {suggest(name, names[:500])}")
        column, code = found
        table = replace(table, columns=[each for each in table.columns if each is not column]).take(
            np.flatnonzero(column.levels[0] == code)
        )
    return table, options


def refuse_several(table: Table, places: Array, taken: Sequence[Column]) -> None:
    """Where many rows share their place, name the columns that tell them apart."""
    distinct = len(calendar.distinct(places))
    if distinct > 0.8 * len(table):
        return
    keys = pd.factorize(places)[0]
    found = list[Column]()
    for column in (column for column in _naming(table) if column not in taken):
        finer = pd.factorize(keys * len(column.levels[1]) + column.levels[0])[0]
        if finer.max() > 1.2 * keys.max() and len(column.levels[1]) <= 4 * len(table) / distinct + 20:
            keys = finer
            found = [*found, column]
    if found:
        _, rows = np.unique(np.column_stack([column.levels[0] for column in found]), axis=0, return_index=True)
        names = ["/".join(column.text(row) for column in found) for row in np.sort(rows)]
        shown = ", ".join(names[:12]) + (" and more" if len(names) > 12 else "")
        holders = " and ".join(map(str, found))
        raise SeveralSeries(
            f"It holds several series, by {holders}: {shown}. Choose one with series=NAME, or give series=all.", names
        )


def _naming(table: Table) -> list[Column]:
    """The columns that could name series, the likeliest first."""
    found = [column for column in table.columns[:30] if column.stamps is None and (column.is_text or column.is_whole)]
    found = [column for column in found if 2 * len(column.levels[1]) <= len(table)]
    return sorted(found, key=lambda each: (not SERIES_NAME.fullmatch(each.name), not each.is_text, len(each.levels[1])))


def _holding(table: Table, name: str) -> tuple[Column, int] | None:
    for column in _naming(table):
        texts = [each.casefold() for each in column.levels[1]]
        if name.strip().casefold() in texts:
            return column, texts.index(name.strip().casefold())
    return None
