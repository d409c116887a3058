"""What statistical offices pack into a cell: a flag after a value, and several keys in one label."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.curves.series import Array
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.sheet import quoted
from studies.data.tables.numerals import is_number, to_numbers
from studies.data.tables.table import Column, Table, text_column
from studies.data.times.dates import looks_dated

# A flag is a footnote's sign, letters in brackets, or a few certain letters. None can be a multiplier, as k, M or B is.
_FLAG = r"(?: *[*#†‡]+| *[(\[][a-zA-Z]{1,3}[)\]]| +[bcdefnprsuz]{1,3}| *[epr]| +[EPR])"
_FLAGGED_VALUE = rf"^(?P<value>[-+−]?[\d.,]*\d|:){_FLAG}$"


def without_flags(table: Table, log: ReadLog) -> Table:
    """Drop the flags after values, as in `80.7 p` or `15.9*`."""
    columns = []
    count = 0
    first_cells = []
    for column in table.columns:
        rows = _flagged_rows(column)
        if len(rows):
            count += len(rows)
            first_cells.append((table.rows[rows[0]], column.text(rows[0])))
            bare_texts = pc.replace_substring_regex(column.texts, _FLAGGED_VALUE, r"\1")
            numbers = np.where(np.isnan(column.numbers), to_numbers(bare_texts, table.decimal_mark), column.numbers)
            column = replace(column, numbers=numbers, cells=bare_texts)
        columns.append(column)
    if count:
        row, text = min(first_cells)
        log.remark(f"Flags after {count:,} values were dropped, the first in row {row} ({quoted(text)}).")
    return replace(table, columns=columns)


def with_keys_unpacked(table: Table, options: ReadOptions, log: ReadLog) -> Table:
    r"""Turn a Eurostat table, whose first column is named like `unit,sex,age,geo\time`, into a long one.

    The result has a column for each key, one for the time and one for the value. Other tables are left as they are.
    """
    first, *periods = table.columns
    packed_names, _, header_key = first.name.partition("\\")
    if not header_key or not periods or options.curves == "rows":
        return table
    names = packed_names.split(",")
    keys_of_rows = [text.split(",") for text in first.texts.to_pylist()]
    if any(len(keys) != len(names) for keys in keys_of_rows):
        return table
    log.conclude("keys", f"The first column packs {', '.join(names)}, and the header gives the {header_key}.")

    row_of_value = np.repeat(np.arange(len(table)), len(periods))
    period_of_value = np.tile(np.arange(len(periods)), len(table))
    columns = []
    for index, name in enumerate(names):
        key_column = text_column([keys[index].strip() for keys in keys_of_rows])
        columns.append(replace(key_column, name=name).take(row_of_value))
    is_yearly = all(re.fullmatch(r"\d{4}", period.name) for period in periods)
    times = text_column([period.name for period in periods]).take(period_of_value)
    time_name = "year" if is_yearly else "date"
    columns.append(replace(times, name=time_name))
    numbers = np.column_stack([period.numbers for period in periods]).ravel()
    texts_by_period = pa.concat_arrays([period.texts for period in periods])
    texts = texts_by_period.take(period_of_value * len(table) + row_of_value)
    columns.append(Column("value", 0, numbers, texts))
    columns = [replace(column, position=position) for position, column in enumerate(columns, 1)]
    return Table(columns, table.rows[row_of_value], has_header=True, implied_keys={"curves": None})


def _flagged_rows(column: Column) -> Array:
    """Return the rows whose cell is a value with a flag."""
    no_rows = np.empty(0, int)
    other_rows = np.flatnonzero(np.isnan(column.numbers))
    if not len(other_rows) or column.cells is None or column.stamps is not None:
        return no_rows
    if len(other_rows) == len(column.numbers):
        # Cells that all have a letter may be labels, such as 1e and 2e. Values have decimals or a point as their name.
        first = column.text(0)
        are_values = "." in first or is_number(column.name) or looks_dated(column.name)
        if not re.fullmatch(_FLAGGED_VALUE, first) or not are_values:
            return no_rows
    is_flagged = pc.match_substring_regex(column.texts.take(other_rows), _FLAGGED_VALUE)
    return other_rows[is_flagged.to_numpy(zero_copy_only=False)]
