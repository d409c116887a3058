"""Whether a table holds several series: one below the other, interleaved, or in families of columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sim.checks import InputError, suggest
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.account import SeveralSeries, offer
from studies.data.grid import clock_hours, in_cycle
from studies.data.options import ReadOptions
from studies.data.rules.columns import families
from studies.data.tables.table import Column, Table
from studies.data.times.dates import looks_dated
from studies.data.times.rows import is_named

SERIES_NAME = re.compile(
    r"(.*[_ .])?(series|station|site|zone|region|country|state|city|area|location|sex|gender|group"
    r"|ticker|symbol|sensor|meter|node|plant|household|store"
    r"|subject|patient|participant|user|device|customer|geo|id)([_ .]?(id|name|code|no))?",
    re.I,
)
_STATUS_NAME = re.compile(
    r".*(flag|status|qual|qc|note|comment|remark|source|type|season|holiday|event|weather|tariff|_cd|unit|method).*",
    re.I,
)
_AS_ONE = "none"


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
    if options.series is None and options.column is not None and _family(table, str(options.column)):
        options = replace(options, series=options.column, column=None)
    if options.series is None or (options.series == _AS_ONE and not _holding(table, _AS_ONE)):
        return table, options
    asked = str(options.series)
    if (
        options.column is None
        and not _holding(table, asked)
        and any(column.name.casefold() == asked.casefold() for column in table.columns)
    ):
        return table, replace(options, column=asked)
    for name in [asked] if _holding(table, asked) else asked.split("/"):
        if not _holding(table, name) and (family := _family(table, name)):
            others = {column for own in families(table).values() for column in own} - set(family)
            table = replace(table, columns=[column for column in table.columns if column not in others])
            continue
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


def refuse_several(
    table: Table, places: Array | None, taken: Sequence[Column], options: ReadOptions, point: Column | None = None
) -> None:
    """Name the columns that tell series apart. `places` are the rows' times, or else their cells among the curves."""
    free = [column for column in _naming(table, taken) if len(column.levels[1]) > 1]
    found = _telling_apart(table, places, free)
    otherwise = []
    if not found and options.series != _AS_ONE:
        found = [column for column in free if _is_id(table, column, places, point)][:1]
        otherwise = [offer("if they are parts of one", series=_AS_ONE)]
    if found:
        _, rows = np.unique(np.column_stack([column.levels[0] for column in found]), axis=0, return_index=True)
        names = ["/".join(column.text(row) for column in found) for row in np.sort(rows)]
        shown = ", ".join(names[:12]) + (" and more" if len(names) > 12 else "")
        holders = " and ".join(map(str, found))
        raise SeveralSeries.named(f"It holds several series, by {holders}: {shown}.", names, "series", *otherwise)


def _telling_apart(table: Table, places: Array | None, free: Sequence[Column]) -> list[Column]:
    """Where many rows share their place, the columns that set them apart."""
    if places is None or not free or (distinct := len(calendar.distinct(places))) > 0.8 * len(table):
        return []
    keys = pd.factorize(places)[0]
    found = []
    for column in free:
        finer = pd.factorize(keys * len(column.levels[1]) + column.levels[0])[0]
        if finer.max() > 1.2 * keys.max() and len(column.levels[1]) <= 4 * len(table) / distinct + 20:
            keys = finer
            found.append(column)
    return found


def _is_id(table: Table, column: Column, places: Array | None, point: Column | None) -> bool:
    """By its name, or as text whose values follow each other in blocks, or take turns at their own pace."""
    codes, texts = column.levels
    is_of_time = is_named(column, "date", "year", "quarter", "month", "week", "doy", "day", "hour", "period")
    if is_of_time or looks_dated(texts[0]) or in_cycle(texts) is not None or clock_hours(texts) is not None:
        return False
    if point and len(np.unique(point.levels[0] * len(texts) + codes)) == len(point.levels[1]):
        return False  # another name for the point
    is_leading = all(
        other.is_text or other.is_whole or other.stamps is not None
        for other in table.columns[: table.columns.index(column)]
    )
    if SERIES_NAME.fullmatch(column.name):
        return column.is_text or column.name.lower().endswith("id") or (is_leading and column is not table.columns[-1])
    in_blocks = bool(np.count_nonzero(np.diff(codes)) < len(texts) and 8 * len(texts) <= len(table))
    if not column.is_text:
        return in_blocks and column is table.columns[0] and not column.spans(1800, 2200) and places is not None
    if _STATUS_NAME.fullmatch(column.name) or "" in texts or not is_leading:
        return False
    return in_blocks or (places is not None and places.dtype.kind == "M" and _takes_turns(codes, places))


def _takes_turns(codes: Array, times: Array) -> bool:
    """Whether each id has steady steps of its own, which are longer than those of all rows together."""
    order = np.lexsort((times, codes))
    own = np.diff(times[order]).astype(float)[np.diff(codes[order]) == 0]
    together = np.diff(np.sort(times)).astype(float)
    usual = np.median(own)
    return bool(usual > 1.5 * np.quantile(together, 0.25) and np.mean(np.abs(own - usual) <= usual / 10) > 0.8)


def _family(table: Table, name: str) -> list[Column]:
    if any(column.name.casefold() == name.casefold() for column in table.columns):
        return []
    return {stem.casefold(): own for stem, own in families(table).items()}.get(name.strip().casefold(), [])


def _naming(table: Table, taken: Sequence[Column] = ()) -> list[Column]:
    """The columns that could name series, the likeliest first."""
    found = [column for column in table.columns[:30] if column not in taken and column.stamps is None]
    found = [column for column in found if column.is_text or column.is_whole]
    found = [column for column in found if 2 * len(column.levels[1]) <= len(table)]
    return sorted(found, key=lambda each: (not SERIES_NAME.fullmatch(each.name), not each.is_text, len(each.levels[1])))


def _holding(table: Table, name: str) -> tuple[Column, int] | None:
    for column in _naming(table):
        for fold in (str, str.casefold):
            texts = [fold(text) for text in column.levels[1]]
            if fold(name.strip()) in texts:
                return column, texts.index(fold(name.strip()))
    return None
