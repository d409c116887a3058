"""What statistical offices pack into a cell: a flag after a value, and several keys in one label."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from studies.data.account import Account
from studies.data.options import ReadOptions
from studies.data.sheet import quoted
from studies.data.tables.numerals import is_number, to_numbers
from studies.data.tables.table import Column, Table, text_column
from studies.data.times.dates import looks_dated

# No letter here can be a multiplier, as k, M or B is.
_FLAG = r"(?: *[*#†‡]+| *[(\[][a-zA-Z]{1,3}[)\]]| +[bcdefnprsuz]{1,3}| *[epr]| +[EPR])"
_FLAGGED = rf"^(?P<value>[-+−]?[\d.,]*\d|:){_FLAG}$"


def without_flags(table: Table, account: Account) -> Table:
    """As in 80.7 p or 15.9*. A column in which every cell has one must be named like a point or a date."""
    columns = []
    flagged = []
    for column in table.columns:
        rows = _flagged_rows(column)
        if len(rows):
            bare = pc.replace_substring_regex(column.texts, _FLAGGED, r"\1")
            flagged += [(table.rows[row], column.text(row)) for row in rows]
            column = replace(
                column,
                numbers=np.where(np.isnan(column.numbers), to_numbers(bare, table.mark), column.numbers),
                cells=bare,
            )
        columns.append(column)
    if flagged:
        row, text = min(flagged)
        account.remark(f"Flags after {len(flagged):,} values were dropped, the first in row {row} ({quoted(text)}).")
    return replace(table, columns=columns)


def unpacked(table: Table, options: ReadOptions, account: Account) -> Table:
    r"""Eurostat's table, whose first name is like unit,sex,age,geo\time, with a row for each value."""
    first, *periods = table.columns
    keys, _, across = first.name.partition("\\")
    names = keys.split(",")
    if not across or not periods or options.curves == "rows":
        return table
    parts = [text.split(",") for text in first.texts.to_pylist()]
    if {len(part) for part in parts} != {len(names)}:
        return table
    account.found("keys", f"The first column packs {', '.join(names)}, and the header gives the {across}.")
    rows = np.repeat(np.arange(len(table)), len(periods))
    columns = [
        replace(text_column([part[at].strip() for part in parts]), name=name).take(rows)
        for at, name in enumerate(names)
    ]
    is_yearly = all(re.fullmatch(r"\d{4}", period.name) for period in periods)
    times = text_column([period.name for period in periods]).take(np.tile(np.arange(len(periods)), len(table)))
    texts = pa.concat_arrays([period.texts for period in periods])
    by_row = np.arange(len(texts)).reshape(len(periods), -1).T.ravel()
    numbers = np.column_stack([period.numbers for period in periods]).ravel()
    columns += [replace(times, name="year" if is_yearly else "date"), Column("value", 0, numbers, texts.take(by_row))]
    numbered = [replace(column, position=position) for position, column in enumerate(columns, 1)]
    return Table(numbered, table.rows[rows], True, {"curves": None})


def _flagged_rows(column: Column) -> np.ndarray:
    others = np.flatnonzero(np.isnan(column.numbers))
    if not len(others) or column.cells is None or column.stamps is not None:
        return others[:0]
    is_plain = len(others) < len(column.numbers)
    if not is_plain and not re.fullmatch(_FLAGGED, column.text(0)):
        return others[:0]
    if not is_plain and not (is_number(column.name) or looks_dated(column.name) or "." in column.text(0)):
        return others[:0]
    return others[pc.match_substring_regex(column.texts.take(others), _FLAGGED).to_numpy(zero_copy_only=False)]
