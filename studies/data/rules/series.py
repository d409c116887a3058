"""Whether a table holds several series: one below the other, interleaved, or in families of columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sim.checks import InputError, suggest
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.grid import clock_hours, in_cycle
from studies.data.options import ReadOptions, as_list
from studies.data.remedies import Remedy, SeveralSeries, choose, give
from studies.data.rules.columns import SERIES_NAME, YEARS, families, named_column
from studies.data.sheet import first_few
from studies.data.tables.table import Column, Table
from studies.data.times.dates import looks_dated
from studies.data.times.rows import is_named

_STATUS_NAME = re.compile(
    r".*(flag|status|qual|qc|note|comment|remark|source|type|season|holiday|event|weather|tariff|_cd|unit|method).*",
    re.I,
)
_AS_ONE = "none"  # the value of `series` which says that the table is one series
_COLUMNS_LOOKED_AT = 30  # names stand at the left, and a wide table may have thousands of columns


def listed_series(table: Table, options: ReadOptions) -> list[str] | None:
    """Return the members of the panel that `series` asks for: an empty list for all, and None for a single series."""
    series = options.series
    if isinstance(series, list | tuple):
        return [str(name) for name in series]
    if series == "all":
        return []
    if not isinstance(series, str) or "," not in series:
        return None

    # The comma may be part of one name, such as "Korea, Rep."
    if options.series_column is not None:
        _, names = _names_of_rows(_series_columns(table, options))
        if series in names:
            return None
    if _likeliest_column_with(table, series):
        return None
    if all(_likeliest_column_with(table, part) for part in series.split("/")):
        return None
    return [name.strip(" '\"") for name in series.strip("[]").split(",")]


def is_ambiguous(table: Table, options: ReadOptions) -> bool:
    """Tell whether the name in `series` fails to point to one column for each of its parts."""
    asked = str(options.series)
    parts = [asked] if _likeliest_column_with(table, asked) else asked.split("/")
    column_counts = [len(list(_columns_with_cell(table, part))) for part in parts]
    if len(parts) == 1:
        return column_counts[0] > 1
    return set(column_counts) != {1}


def one_series(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """Keep the part of the table that `series` names, and return the keys that go with it.

    The name is a cell of a column of names, or several of these joined by `/`, or a family of columns, or a column.
    """
    if options.series_column is not None:
        return _rows_by_series_column(table, options), options
    if options.series is None and options.column is not None and _family(table, str(options.column)):
        options = replace(options, series=options.column, column=None)
    if options.series is None or (options.series == _AS_ONE and not _likeliest_column_with(table, _AS_ONE)):
        return table, options

    asked = str(options.series)
    is_cell = _likeliest_column_with(table, asked) is not None
    is_column = any(column.title.casefold() == asked.casefold() for column in table.columns)
    if is_column and not is_cell and options.column is None and options.value_columns is None:
        return table, replace(options, column=asked)
    names = [asked] if is_cell else asked.split("/")
    for name in names:
        table = _narrowed(table, name)
    return table, options


def rows_of(table: Table, columns: Sequence[Column], name: str) -> Table:
    """Keep the rows in which these columns spell the name, and drop the columns."""
    codes, names = _names_of_rows(columns)
    return table.without(columns).take(np.flatnonzero(codes == names.index(name)))


def refuse_several(
    table: Table, places: Array | None, taken: Sequence[Column], options: ReadOptions, point: Column | None = None
) -> None:
    """Raise `SeveralSeries` if some columns tell series apart.

    `places` has each row's time, or its place in the matrix of curves. The columns in `taken` have another use, and
    `point` is the one among them that gives the points.
    """
    free = [column for column in _possible_name_columns(table, taken) if column.level_count > 1]
    if columns := _columns_telling_apart(table, places, free):
        raise _several_series(columns)
    if options.series != _AS_ONE:
        for column in free:
            if _identifies_series(table, column, places, point):
                raise _several_series([column], give("if they are parts of one", series=_AS_ONE))


def possible_series(table: Table) -> list[Remedy]:
    """Advise `series` for the columns of names, for an error that may come from series that were not told apart."""
    remedies = []
    for column in _possible_name_columns(table):
        has_names = column.is_text or SERIES_NAME.fullmatch(column.name)
        if not has_names or column.level_count < 2 or _follows_time(column):
            continue
        codes, texts = column.levels
        commonest_first = np.argsort(-np.bincount(codes), kind="stable")
        names = [texts[code] for code in commonest_first if texts[code]]
        text = f"give series=NAME if {column} tells series apart ({first_few(names, 6)})"
        remedies.append(Remedy(text, choose("series", names[:3]).examples))
    return remedies[:3]


def _several_series(columns: Sequence[Column], *other_remedies: Remedy) -> SeveralSeries:
    """Make the error which says that these columns tell several series apart."""
    template = f"It holds several series, by {' and '.join(map(str, columns))}: {{names}}."
    positions = [column.position for column in columns]
    return SeveralSeries.named(template, _names_of_rows(columns)[1], "series", *other_remedies, positions=positions)


def _names_of_rows(columns: Sequence[Column]) -> tuple[Array, list[str]]:
    """Return the number of each row's series, and the names of the series in the order in which they come."""
    codes = columns[0].levels[0]
    for column in columns[1:]:
        codes = pd.factorize(codes * column.level_count + column.levels[0])[0]
    # The series are numbered as they come, so a series' first row is where the largest number so far goes up.
    first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    parts = []
    for column in columns:
        column_codes, texts = column.levels
        parts.append([texts[code] for code in column_codes[first_rows]])
    return codes, ["/".join(name_parts) for name_parts in zip(*parts, strict=True)]


def _series_columns(table: Table, options: ReadOptions) -> list[Column]:
    return [named_column(table, name, "series_column") for name in as_list(options.series_column)]


def _rows_by_series_column(table: Table, options: ReadOptions) -> Table:
    """Keep the rows of one series, by the columns in `series_column`. A part of its name will do if it is unique."""
    columns = _series_columns(table, options)
    codes, names = _names_of_rows(columns)
    if options.series is None:
        if len(names) > 1:
            raise _several_series(columns)
        return table
    asked = str(options.series).strip()
    matches = (
        [name for name in names if name == asked]
        or [name for name in names if name.casefold() == asked.casefold()]
        or [name for name in names if f"/{asked}/".casefold() in f"/{name}/".casefold()]
    )
    if len(matches) != 1:
        raise InputError(f"It has no series {asked}. {suggest(asked, matches or names[:500])}")
    return table.take(np.flatnonzero(codes == names.index(matches[0])))


def _narrowed(table: Table, name: str) -> Table:
    """Keep the rows that have this name in a column, without that column. Or keep the family of columns so named."""
    if match := _likeliest_column_with(table, name):
        column, code = match
        return table.without([column]).take(np.flatnonzero(column.levels[0] == code))
    if family := _family(table, name):
        in_families = {column for group in families(table).values() for column in group}
        return table.without(in_families - set(family))

    names = []
    for column in _possible_name_columns(table):
        if column.is_text:
            names += column.levels[1]
    if not names:
        names = [column.title for column in table.columns]
    raise InputError(f"It has no series {name}. {suggest(name, names[:500])}")


def _columns_telling_apart(table: Table, places: Array | None, free: Sequence[Column]) -> list[Column]:
    """Where over a fifth of the rows share their place with another, return the columns that set them apart."""
    if places is None or not free:
        return []
    place_count = len(calendar.distinct(places))
    if place_count > 0.8 * len(table):
        return []
    # A column with many more levels than there are rows in a place sets them apart by chance, as a count would.
    most_levels = 4 * len(table) / place_count + 20
    groups = pd.factorize(places)[0]
    columns = []
    for column in free:
        finer_groups = pd.factorize(groups * column.level_count + column.levels[0])[0]
        if finer_groups.max() > 1.2 * groups.max() and column.level_count <= most_levels:
            groups = finer_groups
            columns.append(column)
    return columns


def _follows_time(column: Column) -> bool:
    """Tell whether a column has dates, or parts of them such as weekdays."""
    if is_named(column, "date", "year", "quarter", "month", "week", "doy", "day", "hour", "period"):
        return True
    texts = column.levels[1]
    return looks_dated(texts[0]) or in_cycle(texts) is not None or clock_hours(texts) is not None


def _identifies_series(table: Table, column: Column, places: Array | None, point: Column | None) -> bool:
    """Tell whether a column names series that share no place: by its name, or as its values come in blocks or turns."""
    codes, texts = column.levels
    if _follows_time(column):
        return False
    if point and len(np.unique(point.levels[0] * len(texts) + codes)) == point.level_count:
        return False  # it is another name for the point
    columns_before = table.columns[: table.columns.index(column)]
    is_leading = all(other.is_text or other.is_whole or other.stamps is not None for other in columns_before)
    if SERIES_NAME.fullmatch(column.name):
        return column.is_text or column.name.lower().endswith("id") or (is_leading and column is not table.columns[-1])

    # Each value fills one block of rows, and the blocks are long enough to be series.
    is_in_blocks = bool(np.count_nonzero(np.diff(codes)) < len(texts) and 8 * len(texts) <= len(table))
    if not column.is_text:
        is_first = column is table.columns[0]
        return is_in_blocks and is_first and not column.is_whole_within(*YEARS) and places is not None
    if _STATUS_NAME.fullmatch(column.name) or "" in texts or not is_leading:
        return False
    return is_in_blocks or (places is not None and places.dtype.kind == "M" and _takes_turns(codes, places))


def _takes_turns(codes: Array, times: Array) -> bool:
    """Tell whether the rows of each id come at steady steps, which are longer than those of all rows together."""
    order = np.lexsort((times, codes))
    is_within_id = np.diff(codes[order]) == 0
    steps_within_ids = np.diff(times[order]).astype(float)[is_within_id]
    steps_of_all = np.diff(np.sort(times)).astype(float)
    usual_step = np.median(steps_within_ids)
    is_steady = np.mean(np.abs(steps_within_ids - usual_step) <= usual_step / 10) > 0.8
    return bool(is_steady and usual_step > 1.5 * np.quantile(steps_of_all, 0.25))


def _family(table: Table, name: str) -> list[Column]:
    """Return the family of columns with this name, unless a single column has it."""
    if any(column.name.casefold() == name.casefold() for column in table.columns):
        return []
    by_stem = {stem.casefold(): group for stem, group in families(table).items()}
    return by_stem.get(name.strip().casefold(), [])


def _possible_name_columns(table: Table, taken: Sequence[Column] = ()) -> list[Column]:
    """Return the columns of text or whole numbers whose cells repeat, with the likeliest names of series first."""
    columns = []
    for column in table.columns[:_COLUMNS_LOOKED_AT]:
        if column in taken or column.stamps is not None or not (column.is_text or column.is_whole):
            continue
        if column.is_repeating:
            columns.append(column)
    return sorted(
        columns, key=lambda column: (not SERIES_NAME.fullmatch(column.name), not column.is_text, column.level_count)
    )


def _columns_with_cell(table: Table, name: str) -> Iterator[tuple[Column, int]]:
    """Yield the columns that have this name as a cell, each with the number of that level."""
    name = name.strip()
    for column in _possible_name_columns(table):
        texts = column.levels[1]
        folded = [text.casefold() for text in texts]
        if name in texts:
            yield column, texts.index(name)
        elif name.casefold() in folded:
            yield column, folded.index(name.casefold())


def _likeliest_column_with(table: Table, name: str) -> tuple[Column, int] | None:
    """Return the likeliest column that has this name as a cell, with the number of that level, or None.

    A column that is the same in all rows chooses nothing, and is taken only if there is no other.
    """
    matches = list(_columns_with_cell(table, name))
    for column, code in matches:
        if column.level_count > 1:
            return column, code
    return matches[0] if matches else None
